//! The jumps of the flux between cells, which splines without a continuous derivative have.

use super::fitted::wall::SIDE_LEEWAY;
use crate::geometry::{Aabb, Vec3};
use crate::physics::{Site, State, side_samples};
use crate::space::{Frame, basis_indices};
use crate::system::System;

/// A solution's flux through each side of an element's cell.
#[derive(Clone, Debug)]
pub struct Traces {
    frame: Frame,
    /// For each axis, the low side's coefficients and then the high one's, in the frame's basis without that axis.
    terms: [Vec<Vec3>; 3],
}

impl Traces {
    /// The traces of a state.
    pub fn new(site: Site, state: &State) -> Self {
        let frame = state.value.frame;
        let cell = site.space.grid.cell_bounds(site.element.cell);
        let low = frame.lines(&cell.min);
        let high = frame.lines(&cell.max);
        let terms = [0, 1, 2].map(|axis| {
            let [a, b] = other_axes(axis);
            let columns = frame.degree[b] + 1;
            let count = (frame.degree[a] + 1) * columns;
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

    /// The coefficients on one side.
    fn side(&self, axis: usize, high: bool) -> &[Vec3] {
        let count = self.terms[axis].len() / 2;
        &self.terms[axis][usize::from(high) * count..][..count]
    }

    #[inline]
    fn at(&self, axis: usize, high: bool, point: &Vec3) -> Vec3 {
        let [a, b] = other_axes(axis);
        let terms = self.side(axis, high);
        let outer = self.frame.line(a, point[a]);
        let inner = self.frame.line(b, point[b]);
        let rows = terms.chunks_exact(self.frame.degree[b] + 1).zip(outer);
        rows.map(|(row, outer)| outer * row.iter().zip(inner).map(|(term, inner)| inner * term).sum::<Vec3>()).sum()
    }
}

fn other_axes(axis: usize) -> [usize; 2] {
    [(axis + 1) % 3, (axis + 2) % 3]
}

/// Calls `visit` with the axis, the area and the jump at points of the material between two elements that touch.
pub fn for_jumps(system: &System, traces: &[Traces], mut pair: [usize; 2], mut visit: impl FnMut(usize, f64, Vec3)) {
    // The side is sampled from the one with less material, whichever asks. The other's may border on several elements,
    // and a small element's polynomials are wild beyond it.
    let volume = |element: usize| system.elements[element].measures.volume;
    pair.sort_unstable_by(|&a, &b| volume(a).total_cmp(&volume(b)).then(a.cmp(&b)));
    let space = &system.domain.space;
    let [small, large] = pair.map(|element| &space.elements.list[element]);
    let [own, theirs] = pair.map(|element| &traces[element]);
    let [from, to] = [small, large].map(|one| one.cell.ancestor(small.cell.level.min(large.cell.level)).index);
    let Some(axis) = (0..3).find(|&k| from[k] != to[k]) else { return };
    let high = from[axis] < to[axis];
    if small.full && large.full && small.cell.level == large.cell.level {
        // Both have the same orthonormal basis on the side, so its coefficients serve as points.
        let area = small.bounds.volume() / small.bounds.size()[axis];
        let terms = own.side(axis, high).iter().zip(theirs.side(axis, !high));
        return terms.for_each(|(own, theirs)| visit(axis, area, own - theirs));
    }
    let wanted = |side: (u8, bool)| side == (axis as u8, high);
    let known = &system.elements[pair[0]].measures.sides;
    let fresh = known.is_empty().then(|| side_samples(system.domain.site(pair[0]), space.degree[0], wanted));
    let leeway = SIDE_LEEWAY * space.grid.step(small.cell.level.max(large.cell.level));
    let reach = Aabb { min: large.bounds.min - leeway, max: large.bounds.max + leeway };
    for sample in fresh.as_deref().unwrap_or(known) {
        if wanted(sample.side) && reach.distance(&sample.point) == 0.0 {
            visit(
                axis,
                sample.weight.into(),
                own.at(axis, high, &sample.point) - theirs.at(axis, !high, &sample.point),
            );
        }
    }
}
