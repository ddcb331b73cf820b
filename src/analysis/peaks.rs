//! The extremes of a solution's fields.

use rayon::prelude::*;

use super::model::Model;
use super::probes::Spot;
use crate::geometry::{Vec2, Vec3};
use crate::physics::outline_points;
use crate::space::{Expansion, basis_indices};

/// How many of the best elements are searched again, more closely.
const FINALISTS: usize = 4;
/// The steps along each axis of that search.
const STEPS: usize = 8;

/// The largest of some measures of a field, each with its place. `measures` makes their function on one element.
pub(super) fn highest<const N: usize, F: Fn(&Vec3) -> [f64; N]>(
    model: &Model,
    field: &[f64],
    measures: impl Fn(Expansion) -> F + Sync,
) -> [(f64, Spot); N] {
    let search = |element: usize, closely: bool| {
        let measure = measures(model.space.restrict(element, model.equation.components, field));
        let mut best = [(f64::NEG_INFINITY, Spot { element, point: Vec3::zeros() }); N];
        for point in points(model, element, closely) {
            for (best, value) in best.iter_mut().zip(measure(&point)).filter(|(best, value)| *value > best.0) {
                *best = (value, Spot { element, point });
            }
        }
        best
    };
    let all: Vec<[f64; N]> =
        (0..model.operators.len()).into_par_iter().map(|element| search(element, false).map(|best| best.0)).collect();
    std::array::from_fn(|which| {
        let mut order: Vec<usize> = (0..all.len()).collect();
        let count = FINALISTS.min(order.len());
        order.select_nth_unstable_by(count - 1, |&a, &b| all[b][which].total_cmp(&all[a][which]).then(a.cmp(&b)));
        let closely = order[1..count].iter().map(|&element| search(element, true)[which]);
        closely.fold(search(order[0], true)[which], |best, other| if other.0 > best.0 { other } else { best })
    })
}

/// Points of an element: the corners of its faces, or a lattice on them and in a full cell.
fn points(model: &Model, element: usize, closely: bool) -> Vec<Vec3> {
    let (grid, mut points) = (&model.slice.grid, Vec::new());
    let along: Vec<f64> = (0..if closely { STEPS } else { 1 }).map(|i| i as f64 / STEPS as f64).collect();
    for piece in model.space.elements.list[element].pieces.iter().map(|&piece| &model.slice.pieces[piece as usize]) {
        let Some(lump) = piece.lump.as_ref().filter(|_| !piece.full) else {
            let (cell, steps) = (grid.cell_bounds(piece.cell), along.len());
            let lattice = basis_indices([0, 1, 2].map(|axis| if axis < grid.dimension { steps } else { 0 }));
            points.extend(lattice.map(|index| cell.at(&index.map(|i| i as f64 / steps as f64).into())));
            continue;
        };
        for face in lump.faces.iter().filter(|face| closely || face.cad_face().is_some()) {
            let ([low, high], steps) = (face.window(), along.len());
            let lattice = basis_indices([steps - 1, steps - 1, 0]).filter(|_| closely);
            let inner = lattice.map(|[i, j, _]| low + (high - low).component_mul(&Vec2::new(along[i], along[j])));
            let outline = outline_points(face, &along).into_iter().map(|[at, _]| at);
            points.extend(outline.chain(inner.filter(|&at| face.contains(at))).map(|at| face.patch.point(at)));
        }
    }
    points
}
