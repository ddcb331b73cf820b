//! Finds what healing left open, and says where it is.

use super::bounds::samples;
use crate::geometry::exact::{EdgeUse, Solid};
use crate::geometry::{Origin, Vec3};

/// Why a solid encloses no definite volume, naming the faces at fault. It completes "The body ...".
pub fn find(solid: &Solid) -> Option<String> {
    let mut balance = vec![0; solid.edges.len()];
    for used in solid.faces.iter().flat_map(|face| face.loops.iter().flatten()) {
        balance[used.edge] += if used.forward { 1 } else { -1 };
    }
    let is_open = |edge: usize| balance[edge] != 0 && solid.edges[edge].curve.is_some();
    let open: Vec<usize> = (0..solid.edges.len()).filter(|&edge| is_open(edge)).collect();
    if !open.is_empty() {
        let faces = faces_where(solid, |uses| uses.iter().any(|used| is_open(used.edge)));
        let (width, at) = widest_gap(solid, &open);
        return Some(format!(
            "is not closed: there is a gap of up to {} mm at {faces}, widest near ({:.6}, {:.6}, {:.6})",
            rounded(width),
            at.x as f32,
            at.y as f32,
            at.z as f32
        ));
    }
    let widest = solid.faces.iter().flat_map(|face| &face.loops).map(|uses| loop_gap(solid, uses)).fold(0.0, f64::max);
    (widest > 0.0).then(|| {
        let faces = faces_where(solid, |uses| loop_gap(solid, uses) > 0.0);
        format!("is not closed: there is a gap of up to {} mm in the outline of {faces}", rounded(widest))
    })
}

/// A size with two significant digits.
pub fn rounded(size: f64) -> f64 {
    format!("{size:.1e}").parse().unwrap_or(size)
}

/// The greatest distance from the end of one edge of a loop to the start of the next.
fn loop_gap(solid: &Solid, uses: &[EdgeUse]) -> f64 {
    let vertex = |used: &EdgeUse, last: bool| solid.edges[used.edge].ends[usize::from(used.forward == last)];
    let joints = uses.iter().zip(uses.iter().cycle().skip(1));
    joints.map(|(before, after)| (vertex(before, true) - vertex(after, false)).norm()).fold(0.0, f64::max)
}

/// Names the faces that have a loop at fault.
fn faces_where(solid: &Solid, at_fault: impl Fn(&[EdgeUse]) -> bool) -> String {
    const MOST: usize = 12;
    let faces = solid.faces.iter().filter(|face| face.loops.iter().any(|uses| at_fault(uses)));
    let ids: Vec<String> = faces
        .filter_map(|face| if let Origin::Cad(index) = face.origin { Some((index + 1).to_string()) } else { None })
        .collect();
    match ids.len() {
        0 => "the sheet's face".into(),
        1 => format!("face {}", ids[0]),
        2..=MOST => format!("faces {}", ids.join(", ")),
        count => format!("faces {} and {} more", ids[..MOST].join(", "), count - MOST),
    }
}

/// The width and place of the widest gap: how far the middle of an open edge is from the nearest other one.
fn widest_gap(solid: &Solid, open: &[usize]) -> (f64, Vec3) {
    const STEPS: usize = 32;
    let polyline = |&index: &usize| {
        let edge = &solid.edges[index];
        let curve = edge.curve.as_ref()?;
        Some(samples(edge.range, Vec::new(), STEPS, STEPS).into_iter().map(|t| curve.point(t)).collect::<Vec<_>>())
    };
    let lines: Vec<Vec<Vec3>> = open.iter().filter_map(polyline).collect();
    let width = |(index, line): (usize, &Vec<Vec3>)| {
        let middle = line[STEPS / 2];
        let chords =
            lines.iter().enumerate().filter(|&(other, _)| other != index).flat_map(|(_, line)| line.windows(2));
        let to_others = chords.map(|chord| {
            let along = chord[1] - chord[0];
            let share = ((middle - chord[0]).dot(&along) / along.norm_squared()).clamp(0.0, 1.0);
            (chord[0] + share * along - middle).norm()
        });
        // A closed edge may be the whole rim of a hole.
        let across = if (line[0] - line[STEPS]).norm() < (line[0] - line[1]).norm() {
            (line[0] - middle).norm()
        } else {
            f64::INFINITY
        };
        let nearest = to_others.fold(across, f64::min);
        (if nearest.is_finite() { nearest } else { (line[0] - line[STEPS]).norm() }, middle)
    };
    // A sample of the edges keeps the search short when there are very many.
    let widths = lines.iter().enumerate().step_by(lines.len().div_ceil(500).max(1)).map(width);
    widths.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
}
