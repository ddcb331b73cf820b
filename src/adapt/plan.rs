//! A growing set of elements to be refined, with the neighbors that they need.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::fitted::step::{MARKED_WORTH, UNEVEN_WORTH, WELL_FILLED};
use crate::geometry::Cell;
use crate::slice::Slice;
use crate::space::Elements;

/// How often a cell may be halved.
pub const DEEPEST_LEVEL: u8 = 16;

/// The elements that are marked so far.
pub struct Plan<'a> {
    slice: &'a Slice,
    elements: &'a Elements,
    neighbors: Vec<SmallVec<[u32; 6]>>,
    /// How many cells around an element go with it. Half the degree makes all its finer functions unknowns.
    margin: u32,
    marked: Vec<bool>,
    count: usize,
    /// Those that were marked and set aside.
    aside: Vec<bool>,
}

impl<'a> Plan<'a> {
    pub fn new(slice: &'a Slice, elements: &'a Elements, margin: usize) -> Self {
        let marked = vec![false; elements.list.len()];
        Self {
            slice,
            elements,
            neighbors: elements.neighbors(),
            margin: margin as u32,
            aside: marked.clone(),
            marked,
            count: 0,
        }
    }

    /// The number of marked elements.
    pub fn count(&self) -> usize {
        self.count
    }

    pub fn is_marked(&self, element: usize) -> bool {
        self.marked[element]
    }

    /// Marks one element.
    pub fn mark(&mut self, element: usize) {
        self.count += usize::from(!std::mem::replace(&mut self.marked[element], true));
    }

    /// Takes back the marks that were not set aside.
    pub fn clear(&mut self) {
        self.marked.fill(false);
        self.count = 0;
    }

    /// Adds the marks of other ranks, without counting them.
    pub fn agree(&mut self) {
        self.elements.copies().raise_flags(&mut self.marked);
    }

    /// Keeps the marks for the end, and starts afresh.
    pub fn set_aside(&mut self) {
        self.aside.iter_mut().zip(&mut self.marked).for_each(|(aside, marked)| *aside |= std::mem::take(marked));
        self.count = 0;
    }

    /// Marks an element with those that its values depend on most.
    pub fn mark_surroundings(&mut self, element: usize, has_bubbles: bool) {
        if !has_bubbles {
            return self.mark_with_margin(element);
        }
        self.mark(element);
        self.mark_coarser_neighbors(element);
        let site = &self.elements.list[element];
        let volume = self.slice.pieces[site.pieces[0] as usize].volume;
        if volume < WELL_FILLED * self.slice.grid.step(site.cell.level).product() {
            for other in self.neighbors[element].clone() {
                if self.elements.list[other as usize].cell.level == site.cell.level {
                    self.mark(other as usize);
                }
            }
        }
    }

    /// Marks an element with the whole margin around it.
    pub fn mark_with_margin(&mut self, element: usize) {
        self.around(element).into_iter().for_each(|other| self.mark(other));
    }

    /// Marks the coarser elements that keep an element from having the functions of its own level, and tells whether
    /// there are any.
    pub fn mark_coarser_neighbors(&mut self, element: usize) -> bool {
        let level = |element: usize| self.elements.list[element].cell.level;
        if level(element) == 0 {
            return false;
        }
        let coarser: Vec<usize> =
            self.around(element).into_iter().filter(|&other| level(other) < level(element)).collect();
        coarser.iter().for_each(|&other| self.mark(other));
        !coarser.is_empty()
    }

    /// Marks the least block of cells around an element that holds a whole finer function: of those, the one with the
    /// most error.
    pub fn mark_best_block(&mut self, element: usize, shares: &[f64]) {
        let list = &self.elements.list;
        let center = list[element].cell;
        let around = self.around(element);
        let block = |corner: u32| {
            let low = [0, 1, 2].map(|k| center.index[k].saturating_sub(self.margin * (corner >> k & 1)));
            let high = [0, 1, 2].map(|k| center.index[k] + self.margin * (!corner >> k & 1));
            around.iter().copied().filter(move |&other| overlaps(list[other].cell, center.level, low, high))
        };
        let worth = |corner: u32| {
            let own =
                |other: usize| shares[other] + if self.marked[other] { MARKED_WORTH * shares[element] } else { 0.0 };
            let is_even = block(corner).all(|other| list[other].cell.level == center.level);
            let added = block(corner).filter(|&other| !self.marked[other]).count();
            block(corner).map(own).sum::<f64>() / added as f64 * if is_even { 1.0 } else { UNEVEN_WORTH }
        };
        let corners = (0..1 << self.slice.grid.dimension).map(|corner| (worth(corner), corner));
        let best = corners.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, corner)| corner);
        let best: Vec<usize> = block(best).collect();
        best.into_iter().for_each(|other| self.mark(other));
    }

    /// The sorted cells of the marked elements. A sliver and its root are refined together, so that they stay one element.
    pub fn into_cells(mut self) -> Vec<Cell> {
        self.set_aside();
        self.elements.copies().raise_flags(&mut self.aside);
        let cell_of = |piece: &u32| self.slice.pieces[*piece as usize].cell;
        let mut cells = FxHashSet::default();
        loop {
            let before = cells.len();
            for (element, marked) in self.elements.list.iter().zip(&mut self.aside) {
                let own = || element.pieces.iter().map(cell_of).filter(|cell| cell.level <= element.cell.level);
                *marked |= own().any(|cell| cells.contains(&cell));
                if *marked {
                    cells.extend(own());
                }
            }
            if cells.len() == before {
                break;
            }
        }
        let mut cells: Vec<Cell> = cells.into_iter().collect();
        cells.sort_unstable();
        cells
    }

    /// The elements within the margin of one that are connected to it there and are no finer.
    fn around(&self, element: usize) -> Vec<usize> {
        let list = &self.elements.list;
        let center = list[element].cell;
        let low = center.index.map(|i| i.saturating_sub(self.margin));
        let high = center.index.map(|i| i + self.margin);
        let mut open = vec![element];
        let mut seen = FxHashSet::from_iter([element]);
        let mut found = Vec::new();
        while let Some(next) = open.pop() {
            found.extend((list[next].cell.level <= center.level).then_some(next));
            let others = self.neighbors[next].iter().map(|&other| other as usize);
            open.extend(
                others.filter(|&other| overlaps(list[other].cell, center.level, low, high) && seen.insert(other)),
            );
        }
        found
    }
}

/// Whether a cell meets the block of cells of some level between two corners.
fn overlaps(cell: Cell, level: u8, low: [u32; 3], high: [u32; 3]) -> bool {
    let index = cell.ancestor(cell.level.min(level)).index;
    let up = level.saturating_sub(cell.level);
    (0..3).all(|k| (low[k] >> up..=high[k] >> up).contains(&index[k]))
}
