//! The moments of a solid, from those of its faces by the divergence theorem.

use super::Table;
use super::chart::{Centered, Chart};
use super::pullback::add_moments;
use crate::geometry::{Aabb, Lump, Origin, TrimmedFace};

/// The integrals over a lump of the Bernstein basis of `frame`.
///
/// They are found around the lump's own center, so a tiny lump keeps its digits in a large frame.
pub fn volume(lump: &Lump, frame: &Aabb, degree: [usize; 3]) -> Table {
    crate::interrupt::check();
    // Where the faces leave gaps, the error grows with the length of the rays, so ties go to the thinnest direction.
    let size = lump.bounds.size();
    let ranks = [0, 1, 2].map(|k| (lump.faces.iter().filter_map(|face| cost(face, k)).sum::<usize>(), size[k]));
    let axis = (1..3).fold(0, |best, axis| if ranks[axis] < ranks[best] { axis } else { best });
    volume_along(lump, frame, degree, axis)
}

/// The moments by antiderivatives along a given axis.
pub(super) fn volume_along(lump: &Lump, frame: &Aabb, degree: [usize; 3], axis: usize) -> Table {
    let space = Centered::on(&lump.bounds);
    let faces = || lump.faces.iter().filter(|face| cost(face, axis).is_some());
    let base = base_level(faces(), axis).unwrap_or(space.center[axis]);
    let mut counts = degree.map(|d| d + 1);
    counts[axis] += 1;

    let mut fluxes = vec![0.0; counts.iter().product()];
    for face in faces().filter(|face| level(face, axis) != Some(base)) {
        Chart::covering(face, &space, &lump.bounds, degree, &mut |mut chart| {
            chart.flatten();
            let normal = chart.coordinates[(axis + 1) % 3].jacobian(&chart.coordinates[(axis + 2) % 3]);
            if normal.bound() > 0.0 {
                add_moments(&chart, &[normal], counts, &mut fluxes);
            }
        });
    }

    // The antiderivative of xⁱ that vanishes at the base b is (xⁱ⁺¹ − bⁱ⁺¹) / (i + 1).
    let base = (base - space.center[axis]) / space.radius[axis];
    let step: usize = counts[axis + 1..].iter().product();
    let mut moments = Vec::with_capacity(fluxes.len());
    for block in fluxes.chunks_exact(counts[axis] * step) {
        let mut at_base = 1.0;
        for (i, raised) in block.chunks_exact(step).enumerate().skip(1) {
            at_base *= base;
            let factor = space.radius.product() / i as f64;
            moments.extend(raised.iter().zip(block).map(|(raised, plain)| factor * (raised - at_base * plain)));
        }
    }
    space.table(moments, frame, degree)
}

/// A rough measure of the work on a face, unless its degrees show it to be parallel to the axis.
fn cost(face: &TrimmedFace, axis: usize) -> Option<usize> {
    let degrees = face.patch.coordinates.each_ref().map(|x| x.degree());
    let a = degrees[(axis + 1) % 3];
    let b = degrees[(axis + 2) % 3];
    if a[0] * b[1] + a[1] * b[0] == 0 || level(face, (axis + 1) % 3).or(level(face, (axis + 2) % 3)).is_some() {
        return None;
    }
    let [in_u, in_v] = [0, 1].map(|k| degrees.iter().map(|degree| degree[k]).sum::<usize>());
    Some(if level(face, axis).is_some() { 0 } else { in_u * in_v })
}

/// The coordinate of a face that is normal to an axis.
fn level(face: &TrimmedFace, axis: usize) -> Option<f64> {
    let (first, rest) = face.patch.coordinates[axis].coefficients().split_first()?;
    rest.iter().all(|c| c == first).then_some(*first)
}

/// Where the antiderivatives are to vanish: on a face normal to the axis, which then drops out. Caps come first.
fn base_level<'a>(faces: impl Iterator<Item = &'a TrimmedFace>, axis: usize) -> Option<f64> {
    let flat = faces.filter(|face| level(face, axis).is_some());
    level(flat.max_by_key(|face| (matches!(face.origin, Origin::Cap { .. }), face.boundary.len()))?, axis)
}
