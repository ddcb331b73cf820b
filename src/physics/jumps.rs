//! The jumps of the flux between cells, which splines without a continuous derivative have.

use super::samples::side_samples;
use super::{Operators, Setting, State};
use crate::geometry::Vec3;
use crate::space::{Frame, basis_indices};

/// A solution's flux through each side of an element's cell.
#[derive(Clone, Debug)]
pub struct Traces {
    frame: Frame,
    /// For each axis, the low side's coefficients and then the high one's, in the frame's basis without that axis.
    terms: [Vec<Vec3>; 3],
}

impl Traces {
    /// The traces of a state.
    pub fn new(setting: Setting, state: &State) -> Self {
        let (frame, grid) = (state.value.frame, &setting.space.grid);
        let cell = grid.cell_bounds(setting.element(state.element).cell);
        let (low, high) = (frame.lines(&cell.min), frame.lines(&cell.max));
        let terms = [0, 1, 2].map(|axis| {
            let [a, b] = others(axis);
            let (columns, count) = (frame.degree[b] + 1, (frame.degree[a] + 1) * (frame.degree[b] + 1));
            let mut terms = vec![Vec3::zeros(); 2 * count];
            for (index, flux) in basis_indices(frame.degree).zip(&state.flux.terms) {
                let at = index[a] * columns + index[b];
                terms[at] += low[axis][index[axis]] * flux.column(axis);
                terms[count + at] += high[axis][index[axis]] * flux.column(axis);
            }
            terms
        });
        Self { frame, terms }
    }

    fn at(&self, axis: usize, high: bool, point: &Vec3) -> Vec3 {
        let ([a, b], terms) = (others(axis), &self.terms[axis]);
        let (outer, inner) = (self.frame.line(a, point[a]), self.frame.line(b, point[b]));
        let rows = terms[usize::from(high) * terms.len() / 2..].chunks_exact(self.frame.degree[b] + 1);
        let row = |row: &[Vec3]| row.iter().zip(&inner).map(|(term, value)| *value * term).sum::<Vec3>();
        outer[..=self.frame.degree[a]].iter().zip(rows).map(|(value, terms)| *value * row(terms)).sum()
    }
}

fn others(axis: usize) -> [usize; 2] {
    [(axis + 1) % 3, (axis + 2) % 3]
}

/// Calls `visit` with the area and the jump at points of the material between two elements that touch.
pub fn for_jumps(
    setting: Setting,
    operators: &[Operators],
    traces: &[Traces],
    mut pair: [usize; 2],
    mut visit: impl FnMut(f64, Vec3),
) {
    // The side is sampled from the smaller cell, or from the same of two equals whichever asks.
    pair.sort_unstable_by_key(|&element| (setting.element(element).cell.level, element));
    let [large, small] = pair.map(|element| setting.element(element));
    let from = small.cell.ancestor(large.cell.level).index;
    let Some(axis) = (0..3).find(|&k| from[k] != large.cell.index[k]) else { return };
    let (high, known) = (from[axis] < large.cell.index[axis], &operators[pair[1]].sides);
    let wanted = |side: (u8, bool)| side == (axis as u8, high);
    let fresh = known.is_empty().then(|| side_samples(setting.slice, small, setting.space.degree[0], wanted));
    // The large cell may hold other elements too.
    let reach = large.bounds.widened(0.1 * setting.space.grid.cell_size(small.cell.level));
    for sample in fresh.as_deref().unwrap_or(known) {
        if wanted(sample.side) && reach.distance(&sample.point) == 0.0 {
            let jump = traces[pair[1]].at(axis, high, &sample.point) - traces[pair[0]].at(axis, !high, &sample.point);
            visit(sample.weight.into(), jump);
        }
    }
}
