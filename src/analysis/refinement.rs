//! Which cells to refine: those that the problem asks for, and those that the estimate marks.

use rustc_hash::FxHashSet;

use super::estimate::Goal;
use super::pipeline::Solved;
use super::sizing::Sizing;
use crate::geometry::{Cell, Vec3};
use crate::problem::{Problem, Region, Selection};
use crate::slice::{Piece, Slice};
use crate::space::{Elements, piece_bounds};
use crate::{Error, Result};

/// How often a cell may be halved.
const DEEPEST: u8 = 16;
/// The share of the tolerance that a step aims at.
const AIM: f64 = 0.9;
/// The most that the error can fall in one step, as a factor.
const REACH: f64 = 3.3;
/// The factor that an earlier step leaves for the last one.
const LAST_FALL: f64 = 2.2;
/// The most of the error whose elements a step refines, and the last step.
const BULK: [f64; 2] = [0.88, 0.96];
/// The least factor by which a step means to multiply the cells.
const LEAST_GROWTH: f64 = 1.25;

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
            // With so wide a margin, no coarser function is left alive where the small cells are wanted.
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
    let mut plan = Plan::new(&model.slice, &model.space.elements, model.space.degree[0].div_ceil(2));
    for goal in solved.estimate.goals().filter(|goal| goal.total > tolerance) {
        plan.serve(goal, tolerance, |plan, element| {
            if model.space.has_bubbles() {
                return plan.choose(element);
            }
            // An element that lacks most functions of its own level gains more from those than from smaller cells.
            let lacking = model.space.coarse_share(element, &model.operators[element].weights);
            if !(plan.complete(element) && lacking > 0.5 || plan.chosen[element]) {
                plan.add_best_block(element, &goal.shares);
            }
        });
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
    /// How many cells around an element go with it. Half the degree makes all its finer functions unknowns.
    margin: u32,
    chosen: Vec<bool>,
    count: usize,
}

impl<'a> Plan<'a> {
    fn new(slice: &'a Slice, elements: &'a Elements, margin: usize) -> Self {
        let chosen = vec![false; elements.list.len()];
        Self { slice, elements, neighbors: elements.neighbors(), margin: margin as u32, chosen, count: 0 }
    }

    /// Dörfler's marking: takes the worst elements until they hold most of the error, or until the grid has grown by
    /// what should reach the tolerance. On singular edges the error falls about as fast as the cells multiply. Every step
    /// costs a whole solve, so the one before the last stops well short.
    fn serve(&mut self, goal: &Goal, tolerance: f64, take: impl Fn(&mut Self, usize)) {
        let wanted = goal.total / (AIM * tolerance);
        let (fall, bulk) = if wanted <= REACH { (wanted, BULK[1]) } else { (wanted / LAST_FALL, BULK[0]) };
        let growth = fall.powf(1.1).max(LEAST_GROWTH);
        // About three quarters of the children of a cell at the boundary hold material.
        let gain = 0.75 * f64::from(1 << self.slice.grid.dimension) - 1.0;
        let most = self.count + ((growth - 1.0) * self.chosen.len() as f64 / gain).min(1e9) as usize;
        let mut order: Vec<usize> = (0..goal.shares.len()).collect();
        order.sort_unstable_by(|&a, &b| goal.shares[b].total_cmp(&goal.shares[a]).then(a.cmp(&b)));
        let mut held = 0.0;
        for element in order {
            if held >= bulk * goal.total || self.count > most {
                break;
            }
            held += goal.shares[element];
            take(self, element);
        }
    }

    fn choose(&mut self, element: usize) {
        self.count += usize::from(!std::mem::replace(&mut self.chosen[element], true));
    }

    /// Chooses an element with the whole margin around it.
    fn add(&mut self, element: usize) {
        self.around(element).into_iter().for_each(|other| self.choose(other));
    }

    /// Chooses the coarser elements that keep an element from having the functions of its own level.
    /// Tells whether there are any.
    fn complete(&mut self, element: usize) -> bool {
        let level = |element: usize| self.elements.list[element].cell.level;
        if level(element) == 0 {
            return false;
        }
        let coarser: Vec<usize> =
            self.around(element).into_iter().filter(|&other| level(other) < level(element)).collect();
        coarser.iter().for_each(|&other| self.choose(other));
        !coarser.is_empty()
    }

    /// Chooses the least block of cells around an element that holds a whole finer function: of those, the one with the
    /// most error.
    fn add_best_block(&mut self, element: usize, shares: &[f64]) {
        let (center, around) = (self.elements.list[element].cell, self.around(element));
        let within = |corner: u32| {
            let low = [0, 1, 2].map(|k| center.index[k].saturating_sub(self.margin * (corner >> k & 1)));
            let high = [0, 1, 2].map(|k| center.index[k] + self.margin * (!corner >> k & 1));
            let list = &self.elements.list;
            around.iter().copied().filter(move |&other| overlaps(list[other].cell, center.level, low, high))
        };
        // Cells that are chosen anyway come free, and a block with coarser cells yields no function yet.
        let worth = |corner: u32| {
            let own = |other: usize| shares[other] + if self.chosen[other] { 0.3 * shares[element] } else { 0.0 };
            let is_level = within(corner).all(|other| self.elements.list[other].cell.level == center.level);
            let added = within(corner).filter(|&other| !self.chosen[other]).count();
            within(corner).map(own).sum::<f64>() / added as f64 * if is_level { 1.0 } else { 0.3 }
        };
        let corners = (0..1 << self.slice.grid.dimension).map(|corner| (worth(corner), corner));
        let best = corners.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, corner)| corner);
        let block: Vec<usize> = within(best).collect();
        block.into_iter().for_each(|other| self.choose(other));
    }

    /// The elements within the margin of one that are connected to it there and are no finer.
    fn around(&self, element: usize) -> Vec<usize> {
        let (list, center) = (&self.elements.list, self.elements.list[element].cell);
        let (low, high) = (center.index.map(|i| i.saturating_sub(self.margin)), center.index.map(|i| i + self.margin));
        let (mut open, mut seen, mut found) = (vec![element], FxHashSet::from_iter([element]), Vec::new());
        while let Some(next) = open.pop() {
            found.extend((list[next].cell.level <= center.level).then_some(next));
            let others = self.neighbors[next].iter().map(|&other| other as usize);
            open.extend(
                others.filter(|&other| overlaps(list[other].cell, center.level, low, high) && seen.insert(other)),
            );
        }
        found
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

/// Whether a cell meets the block of cells of some level between two corners.
fn overlaps(cell: Cell, level: u8, low: [u32; 3], high: [u32; 3]) -> bool {
    let (index, up) = (cell.ancestor(cell.level.min(level)).index, level.saturating_sub(cell.level));
    (0..3).all(|k| (low[k] >> up..=high[k] >> up).contains(&index[k]))
}
