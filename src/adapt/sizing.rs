//! The choices that a problem leaves open: the splines, the first grid and the accuracy of the geometry.

use super::bulk::{Bulk, Counts};
use super::fitted::{sizing as fitted, stretch};
use super::{Budget, Needs, memory};
use crate::Result;
use crate::geometry::{Grid, Part};
use crate::model::Model;
use crate::problem::Cells;
use crate::slice::Fit;
use crate::system::Basis;

/// The fewest cells along a side that are chosen without being asked for.
const FEWEST_CELLS: u32 = 4;
/// And the most.
const MOST_CELLS: u32 = 400;
/// The most cells along a side that are tried, in advising what would fit in memory.
const MOST_ADVISED: u32 = 100_000;

/// The discretization, with every choice made.
#[derive(Clone, Debug)]
pub struct Sizing {
    /// The first grid.
    pub grid: Grid,
    /// The axis along which its cells are stretched, if any.
    pub long_axis: Option<usize>,
    /// How closely polynomials follow the faces.
    pub fit: Fit,
    /// The splines.
    pub basis: Basis,
    /// The memory that refinement may take.
    pub budget: Budget,
}

impl Sizing {
    /// Chooses what the problem leaves open, and refuses a grid that would not fit in `memory` bytes.
    pub fn new(model: &Model, part: &Part, needs: Needs, memory: Option<u64>) -> Result<Self> {
        let degree = model.grid.spline_degree();
        let continuity = model.grid.continuity.unwrap_or(default_continuity(model));
        let cells = match model.grid.cells {
            Some(cells) => cells,
            None => default_cells(model, part, needs)?,
        };
        let grid = grid(model, part, cells);
        let fit = fit(model, &grid);
        // Aggregating a sliver leaves a jump at its far side, which must stay within the tolerance of the geometry.
        let aggregation = fit.tolerance.powf(1.0 / (continuity + 1) as f64).min(fitted::THICKEST_SLIVER);
        let basis = Basis { degree, continuity, aggregation };
        let budget = Budget::new(model, basis, needs, memory.unwrap_or_else(memory::available));
        refuse_excess(model, part, &grid, &budget)?;
        Ok(Self { grid, long_axis: None, fit, basis, budget })
    }

    /// The same with cells that are longer along one axis, by about some factor.
    pub fn stretched(&self, part: &Part, axis: usize, factor: f64) -> Self {
        let width = self.grid.cell_size(0);
        let size = part.bounds.size();
        let mut grid = Grid::around(part.bounds, (size.max() / width).round() as u32, part.dimension);
        // The longest side is a whole number of widths, so ties are common. Rounding must not decide them.
        let cells = (1.0 + 1e-6) * size[axis] / (factor * width);
        grid.cells[axis] = cells.round().max(1.0) as u32;
        // A shorter part lies at the bottom of its cells, and fills them once they are halved so often.
        let halvings = (-cells.log2()).round().clamp(0.0, stretch::MOST_EMPTY_HALVINGS);
        grid.bounds.max[axis] = part.bounds.max[axis] + (halvings.exp2() - 1.0) * size[axis];
        // The faces' error is a share of the longest side, and must stay that of the others.
        let tolerance = self.fit.tolerance * (self.grid.cell_size(0) / grid.cell_size(0)).min(1.0);
        let is_long = grid.step(0).imax() == axis;
        Self { grid, long_axis: is_long.then_some(axis), fit: Fit { tolerance, ..self.fit }, ..self.clone() }
    }
}

/// Quadratics on a grid that is refined have no continuous slope. The error then lies along edges and in notches, and such
/// splines need far fewer cells there, since a cell can be refined without its neighbors.
fn default_continuity(model: &Model) -> usize {
    let degree = model.grid.spline_degree();
    if degree == 2 && model.aim.tolerance().is_some() { 0 } else { degree - 1 }
}

fn grid(model: &Model, part: &Part, cells: Cells) -> Grid {
    let given = model.grid.bounds;
    let mut bounds = given.unwrap_or(part.bounds);
    if part.dimension == 2 {
        bounds.min.z = 0.0;
        bounds.max.z = 1.0;
    }
    match cells {
        Cells::PerAxis(cells) => Grid { bounds, cells, dimension: part.dimension },
        Cells::Longest(longest) if given.is_some() => Grid::filling(bounds, longest, part.dimension),
        Cells::Longest(longest) => Grid::around(bounds, longest, part.dimension),
    }
}

fn fit(model: &Model, grid: &Grid) -> Fit {
    let mut fit = Fit::for_splines(model.grid.spline_degree(), grid);
    if let Some(tolerance) = model.aim.tolerance() {
        let [least, most] = fitted::GEOMETRY_TOLERANCES;
        fit.tolerance = (fitted::GEOMETRY_SHARE * tolerance).clamp(least, most);
    }
    fit.degree = model.grid.geometry_degree.unwrap_or(fit.degree);
    fit
}

/// The grid that has a target number of cells with material, or more where that brings them down to the walls' thickness.
fn default_cells(model: &Model, part: &Part, needs: Needs) -> Result<Cells> {
    let quadratic_target = fitted::ADAPTIVE_CELLS.max(needs.least_cells);
    // The work in a cell grows with the number of its functions.
    let target = quadratic_target * (3.0 / (model.grid.spline_degree() + 1) as f64).powi(3);
    let bulk = Bulk::of(part)?;
    let is_enough = |&cells: &u32| {
        let grid = grid(model, part, Cells::Longest(cells));
        let count = bulk.counts(&grid).all;
        let resolves_walls = grid.cell_size(0) <= fitted::THICKNESSES_PER_CELL * bulk.thickness();
        count >= target && (resolves_walls || count >= fitted::THIN_WALL_GROWTH * target)
    };
    Ok(Cells::Longest((FEWEST_CELLS..MOST_CELLS).find(is_enough).unwrap_or(MOST_CELLS)))
}

/// Refuses a first grid that would not fit in memory, and says which would.
fn refuse_excess(model: &Model, part: &Part, first: &Grid, budget: &Budget) -> Result<()> {
    if budget.afford(Counts::at_most(first)).is_ok() {
        return Ok(());
    }
    let bulk = Bulk::of(part)?;
    let Err(need) = budget.afford(bulk.counts(first)) else { return Ok(()) };
    let longest = first.cells.into_iter().max().unwrap_or(1);
    let fits = |&cells: &u32| budget.afford(bulk.counts(&grid(model, part, Cells::Longest(cells)))).is_ok();
    let fitting = (1..longest.min(MOST_ADVISED)).take_while(fits).count();
    Err(model.fault("grid.cells", &format!("{longest} cells along a side {need}; about {fitting} cells would fit")))
}
