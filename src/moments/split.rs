//! Cutting a face's region in two, for patches that wind too much or reach too far to be taken whole.

use crate::geometry::{Curve, TrimmedFace, Vec2, split_bezier};

/// The number of chords by which a curve's crossings are found.
const CHORDS: u32 = 16;

/// Two faces whose integrals add up to this one's, on either side of the middle of one parameter.
///
/// Green's theorem asks only for closed chains of curves. So the sum is exact however roughly the cut is placed, but
/// the curves are in no order.
pub fn halves(face: &TrimmedFace, parameter: usize) -> [TrimmedFace; 2] {
    let [low, high] = face.window();
    let middle = 0.5 * (low + high)[parameter];
    let mut sides = [Vec::new(), Vec::new()];
    for curve in face.curves().iter() {
        let height = |t: f64| curve.point(t)[parameter] - middle;
        let mut rest = curve.points.clone();
        let mut done = 0.0;
        let mut keep =
            |points: Vec<Vec2>, around: f64| sides[usize::from(height(around) >= 0.0)].push(Curve { points });
        for [start, end] in (0..CHORDS).map(|i| [i, i + 1].map(|i| f64::from(i) / f64::from(CHORDS))) {
            let t = start + (end - start) * height(start) / (height(start) - height(end));
            if (height(start) >= 0.0) != (height(end) >= 0.0) && done < t && t < 1.0 {
                let [before, after] = split_bezier(&rest, (t - done) / (1.0 - done));
                keep(before.to_vec(), 0.5 * (done + t));
                (rest, done) = (after.to_vec(), t);
            }
        }
        keep(rest, 0.5 * (done + 1.0));
    }
    sides.map(|curves| TrimmedFace { patch: face.patch.clone(), boundary: closed(curves), origin: face.origin })
}

/// Joins every loose end to a loose start by a straight line.
fn closed(mut curves: Vec<Curve>) -> Vec<Curve> {
    let mut starts: Vec<Vec2> = curves.iter().map(|curve| curve.points[0]).collect();
    let mut ends: Vec<Vec2> = curves.iter().map(|curve| curve.points[curve.points.len() - 1]).collect();
    ends.retain(|end| starts.iter().position(|start| start == end).map(|index| starts.swap_remove(index)).is_none());
    curves.extend(ends.into_iter().zip(starts).map(|(end, start)| Curve { points: vec![end, start] }));
    curves
}
