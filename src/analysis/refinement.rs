//! Which cells to refine: those that the problem asks for, and those that the estimate marks.

use rustc_hash::FxHashSet;

use super::estimate::Goal;
use super::pipeline::Solved;
use super::sizing::Sizing;
use crate::geometry::{Cell, Vec3};
use crate::physics::tune;
use crate::problem::{Problem, Region, Selection};
use crate::slice::{Piece, Slice};
use crate::space::{Elements, piece_bounds};
use crate::{Error, Result};

/// How often a cell may be halved.
const DEEPEST: u8 = 16;

/// Refines a slice until it meets the problem's `[[refine]]` entries.
pub(super) fn as_wished(slice: &mut Slice, problem: &Problem, selection: &Selection, sizing: &Sizing) -> Result<()> {
    for (entry, (wish, faces)) in problem.refinements.iter().zip(&selection.refinement_to_faces).enumerate() {
        let grid = slice.grid;
        let fault = |key: &str, why: &str| {
            problem.fault(&format!("refine.{entry}.{key}"), &format!("[[refine]] {}: {why}", entry + 1))
        };
        let is_named = |piece: &Piece| match wish.region {
            Region::Faces(_) => (piece.lump.iter().flat_map(|lump| &lump.faces))
                .any(|face| face.cad_face().is_some_and(|face| faces.binary_search(&face).is_ok())),
            Region::Ball { at, radius } => {
                piece_bounds(&grid, piece).distance(&Vec3::new(
                    at.x,
                    at.y,
                    if grid.dimension == 2 { 0.5 } else { at.z },
                )) <= radius
            }
        };
        if grid.cell_size(DEEPEST) > wish.size {
            return Err(fault(
                "size",
                &format!("cells can be no smaller than {:.3e} mm on this grid", grid.cell_size(DEEPEST)),
            ));
        }
        loop {
            let named: Vec<usize> = (0..slice.pieces.len()).filter(|&piece| is_named(&slice.pieces[piece])).collect();
            if named.is_empty() {
                return Err(fault("at", "the ball does not meet the part"));
            }
            let elements = Elements::new(slice, sizing.reach);
            let coarse = named
                .into_iter()
                .filter(|&piece| grid.cell_size(slice.pieces[piece].cell.level) > wish.size * (1.0 + 1e-9));
            let mut plan = Plan::new(slice, &elements, sizing.degree);
            coarse.for_each(|piece| plan.add(elements.piece_to_element[piece] as usize));
            let cells = plan.cells();
            if cells.is_empty() {
                break;
            }
            sizing.admit(slice, &cells).map_err(|need| fault("size", &format!("cells of this size {need}")))?;
            slice.refine(&cells)?;
        }
    }
    Ok(())
}

/// The sorted cells whose refinement should bring the estimates toward a tolerance.
pub(super) fn marked(solved: &Solved, tolerance: f64) -> Result<Vec<Cell>> {
    let model = &solved.model;
    let mut plan = Plan::new(&model.slice, &model.space.elements, model.space.degree[0]);
    for goal in solved.estimate.goals().filter(|goal| goal.total > tolerance) {
        plan.serve(goal, tolerance);
    }
    let cells = plan.cells();
    if cells.is_empty() || cells.iter().any(|cell| cell.level >= DEEPEST) {
        return Err(Error::Failed(format!(
            "the cells that cause it have been halved {DEEPEST} times, which is the limit"
        )));
    }
    Ok(cells)
}

/// A growing set of elements to be refined.
struct Plan<'a> {
    slice: &'a Slice,
    elements: &'a Elements,
    neighbors: Vec<smallvec::SmallVec<[u32; 6]>>,
    /// How many cells around an element must be refined with it, for all its finer functions to become unknowns.
    margin: u32,
    chosen: Vec<bool>,
}

impl<'a> Plan<'a> {
    fn new(slice: &'a Slice, elements: &'a Elements, degree: usize) -> Self {
        let chosen = vec![false; elements.list.len()];
        Self { slice, elements, neighbors: elements.neighbors(), margin: degree.div_ceil(2) as u32, chosen }
    }

    /// Dörfler's marking: takes the worst elements until they hold a share of the error. That share is just what should
    /// reach the tolerance, where one step can.
    fn serve(&mut self, goal: &Goal, tolerance: f64) {
        let wanted =
            ((1.0 - tune(15, 0.9) * tolerance / goal.total) / tune(16, 0.55)).clamp(0.2, tune(17, 0.7)) * goal.total;
        let mut order: Vec<usize> = (0..goal.shares.len()).collect();
        order.sort_unstable_by(|&a, &b| goal.shares[b].total_cmp(&goal.shares[a]).then(a.cmp(&b)));
        let mut held = 0.0;
        for element in order {
            if held >= wanted {
                break;
            }
            held += goal.shares[element];
            self.add(element);
        }
    }

    /// Chooses an element, and those within the margin that are connected to it there and are no finer.
    fn add(&mut self, element: usize) {
        let center = self.elements.list[element].cell;
        let is_near = |cell: Cell| {
            let level = cell.level.min(center.level);
            let (cell, up) = (cell.ancestor(level), center.level - level);
            let range = |i: u32| i.saturating_sub(self.margin) >> up..=(i + self.margin) >> up;
            (0..3).all(|k| range(center.index[k]).contains(&cell.index[k]))
        };
        let (mut open, mut seen) = (vec![element as u32], FxHashSet::from_iter([element as u32]));
        while let Some(next) = open.pop() {
            self.chosen[next as usize] |= self.elements.list[next as usize].cell.level <= center.level;
            let others = self.neighbors[next as usize].iter().copied();
            open.extend(others.filter(|&other| is_near(self.elements.list[other as usize].cell) && seen.insert(other)));
        }
    }

    /// The sorted cells of the chosen elements. A sliver and its host are refined together, so that they stay one element.
    fn cells(mut self) -> Vec<Cell> {
        let cell_of = |piece: &u32| self.slice.pieces[*piece as usize].cell;
        let mut cells = FxHashSet::default();
        loop {
            let before = cells.len();
            for (element, chosen) in self.elements.list.iter().zip(&mut self.chosen) {
                let alike = || element.pieces.iter().map(cell_of).filter(|cell| cell.level <= element.cell.level);
                *chosen |= alike().any(|cell| cells.contains(&cell));
                if *chosen {
                    cells.extend(alike());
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
}
