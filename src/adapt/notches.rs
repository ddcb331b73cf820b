//! Several levels of refinement in one step, at notches that are far smaller than their cells.
//!
//! Until a cell is down to the radius of its notch, a solve says little but that it must be halved again.

use rustc_hash::FxHashMap;

use super::Sizing;
use super::fitted::step::{LEAST_DESCENT, SEEN_AT};
use super::plan::{DEEPEST_LEVEL, Plan};
use super::span::Span;
use crate::geometry::Cell;
use crate::slice::Slice;
use crate::space::{Element, Elements};
use crate::system::System;
use crate::{Result, ranks};

/// The hollow faces in some cells that are about to be halved.
pub struct Notches {
    /// The index of each, and the level at which the splines will see it.
    cell_to_faces: FxHashMap<Cell, Vec<(usize, u8)>>,
    /// How many elements the grid has before the step.
    elements: usize,
}

impl Notches {
    /// None yet, on the grid of a system.
    pub(super) fn new(system: &System) -> Self {
        Self { cell_to_faces: FxHashMap::default(), elements: ranks::total(system.own_elements().len()) }
    }

    /// With those of all ranks, since any may get the cells.
    pub(super) fn of_all(self) -> Self {
        let mut cell_to_faces: FxHashMap<Cell, Vec<_>> = FxHashMap::default();
        for (cell, faces) in ranks::listed(Vec::from_iter(self.cell_to_faces)) {
            cell_to_faces.entry(cell).or_default().extend(faces);
        }
        Self { cell_to_faces, ..self }
    }

    /// Notes those of an element, if halving it once will not do.
    pub(super) fn add(&mut self, system: &System, element: usize) {
        let cell = system.domain.site(element).element.cell;
        let size = Span::of(system, element).across;
        for piece in system.elements[element].measures.samples.chunk_by(|a, b| a.face == b.face) {
            let hollow = piece.iter().map(|own| -f64::from(own.curvature)).fold(0.0, f64::max);
            let halvings = (size * hollow / SEEN_AT).log2().ceil().min(DEEPEST_LEVEL.into());
            if halvings > 1.0 {
                let level = (cell.level + halvings as u8).min(DEEPEST_LEVEL - 1);
                self.cell_to_faces.entry(cell).or_default().push((piece[0].face as usize, level));
            }
        }
    }

    /// Goes on refining toward them, for as long as the new cells cost less than the solves that they spare.
    pub fn descend(&self, slice: &mut Slice, sizing: &Sizing) -> Result<()> {
        let mut room = self.elements.max(LEAST_DESCENT);
        while !self.cell_to_faces.is_empty() {
            let elements = Elements::new(slice, sizing.basis.aggregation);
            let mut plan = Plan::new(slice, &elements, sizing.basis.degree.div_ceil(2));
            for element in (0..elements.own).filter(|&element| self.is_unseen(slice, &elements.list[element])) {
                plan.mark_surroundings(element, sizing.basis.has_bubbles());
            }
            let cells = plan.into_cells();
            let count = ranks::total(cells.iter().filter(|&&cell| slice.owns_cell(cell)).count());
            let left = room.checked_sub(count << slice.grid.dimension);
            let Some(left) = left.filter(|_| count > 0 && sizing.budget.admit(slice, &cells).is_ok()) else {
                break;
            };
            room = left;
            if slice.refine_further(&cells)?.is_some() {
                break;
            }
        }
        Ok(())
    }

    fn is_unseen(&self, slice: &Slice, element: &Element) -> bool {
        let cell = element.cell;
        let known = (0..cell.level).filter_map(|level| self.cell_to_faces.get(&cell.ancestor(level))).flatten();
        let lumps = || element.pieces.iter().flat_map(|&piece| &slice.pieces[piece as usize].lump);
        known
            .filter(|&&(_, level)| cell.level < level)
            .any(|&(index, _)| lumps().flat_map(|lump| &lump.faces).any(|face| face.cad_face() == Some(index)))
    }
}
