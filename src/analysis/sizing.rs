//! The first grid, the accuracy of the geometry, and the memory that they will take.

use rayon::prelude::*;

use super::memory;
use crate::geometry::{Aabb, Cell, Grid, Part};
use crate::physics::Equation;
use crate::problem::{Analysis, Cells};
use crate::slice::{self, Fit, Slice};
use crate::{Error, Result, moments};

/// The thickest sliver that a neighbor absorbs, as a share of a cell.
const LONGEST_REACH: f64 = 0.03;
/// A fit that is good enough for counting cells.
const ROUGH: Fit = Fit { degree: 3, tolerance: 2e-2 };
/// The most cells along a side that are chosen without being asked for.
const MOST_CELLS: u32 = 400;
/// The least tolerance that counts as loose.
const LOOSE: f64 = 2e-3;

/// The discretization, with every choice made.
#[derive(Clone, Debug)]
pub(super) struct Sizing {
    pub grid: Grid,
    pub fit: Fit,
    pub degree: usize,
    pub continuity: usize,
    /// The thickest sliver that is absorbed, as a share of a cell.
    pub reach: f64,
    memory: f64,
    prices: Prices,
}

/// Bytes of memory for a cell.
#[derive(Clone, Copy, Debug)]
struct Prices {
    /// What every cell keeps.
    any: f64,
    /// What a cut cell keeps besides.
    cut: f64,
    /// What the leanest solver needs for it.
    solver: f64,
}

/// A part's volume and the area of its CAD faces, roughly.
#[derive(Clone, Copy)]
struct Bulk {
    volume: f64,
    area: f64,
}

impl Sizing {
    /// Chooses what the problem leaves open, and refuses a grid that would not fit in `memory` bytes.
    pub fn new(equation: &Equation, part: &Part, memory: Option<u64>) -> Result<Self> {
        let wishes = &equation.problem.grid;
        let degree = wishes.spline_degree();
        let continuity = wishes.continuity.unwrap_or(if chases_edges(equation) { 0 } else { degree - 1 });
        let grid_with = |cells: Cells| grid(wishes.bounds, part, cells);
        let mut bulk = None;
        let cells = match wishes.cells {
            Some(cells) => cells,
            None => {
                Cells::Longest(default_cells(equation, *bulk.insert(Bulk::of(part)?), |n| grid_with(Cells::Longest(n))))
            }
        };
        let grid = grid_with(cells);
        let mut fit = Fit::for_splines(degree, &grid);
        if let Some(tolerance) = wishes.tolerance {
            // A probe reads the stress near one face, which is more delicate than an integral over the part.
            let share = if equation.problem.probes.is_empty() { 0.05 } else { 0.01 };
            fit.tolerance = (share * tolerance).clamp(1e-10, 1e-3);
        }
        fit.degree = wishes.geometry_degree.unwrap_or(fit.degree);
        let reach = fit.tolerance.powf(1.0 / (continuity + 1) as f64).min(LONGEST_REACH);
        let memory = memory.unwrap_or_else(memory::available) as f64;
        let sizing =
            Self { grid, fit, degree, continuity, reach, memory, prices: Prices::new(equation, degree, continuity) };

        let boxful = grid.cells.map(f64::from).iter().product::<f64>();
        if sizing.prices.total([boxful; 2]) > memory {
            let bulk = bulk.map_or_else(|| Bulk::of(part), Ok)?;
            let need = |grid: &Grid| sizing.prices.total(bulk.counts(grid));
            if need(&grid) > memory {
                let longest = grid.cells.into_iter().max().unwrap_or(1);
                let fitting =
                    (1..longest.min(100_000)).take_while(|&n| need(&grid_with(Cells::Longest(n))) < memory).count();
                let (need, advice) = (sizing.shortage(need(&grid)), format!("about {fitting} cells would fit"));
                return Err(equation
                    .problem
                    .fault("grid.cells", &format!("{longest} cells along a side {need}; {advice}")));
            }
        }
        Ok(sizing)
    }

    /// Checks that there is memory for a slice once these cells, which are sorted, are refined.
    pub fn admit(&self, slice: &Slice, cells: &[Cell]) -> std::result::Result<(), String> {
        let (children, mut counts) = (f64::from(1 << slice.grid.dimension), counts(slice));
        for piece in slice.pieces.iter().filter(|piece| cells.binary_search(&piece.cell).is_ok()) {
            counts[0] += if piece.full { children - 1.0 } else { 0.75 * children - 1.0 };
            counts[1] += if piece.full { 0.0 } else { 0.5 * children };
        }
        let need = self.prices.total(counts);
        if need > self.memory { Err(self.shortage(need)) } else { Ok(()) }
    }

    /// The bytes that a slice and its elements leave.
    pub fn left_for_solver(&self, slice: &Slice) -> u64 {
        let [all, cut] = counts(slice);
        (self.memory - all * self.prices.any - cut * self.prices.cut).max(all * self.prices.solver) as u64
    }

    fn shortage(&self, need: f64) -> String {
        let gigabytes =
            |bytes: f64| if bytes < 1e10 { format!("{:.2} GB", bytes / 1e9) } else { format!("{:.0} GB", bytes / 1e9) };
        format!("would take about {} of memory, where {} is available", gigabytes(need), gigabytes(self.memory))
    }
}

/// Whether all that is asked is an integral over a solid, to a loose tolerance. Its error then lies along singular edges.
/// Splines without a continuous slope need far fewer cells there, since a cell can be refined without its neighbors.
fn chases_edges(equation: &Equation) -> bool {
    let (problem, wishes) = (&equation.problem, &equation.problem.grid);
    let is_open = wishes.cells.is_none() && wishes.degree.is_none() && wishes.continuity.is_none();
    let is_local = !(problem.probes.is_empty() && problem.exact.is_empty() && problem.refinements.is_empty());
    let is_static_solid = equation.dimension == 3 && equation.inertia().is_none();
    is_open && !is_local && is_static_solid && wishes.tolerance.is_some_and(|tolerance| tolerance >= LOOSE)
}

/// The number of pieces, and of those that are cut.
fn counts(slice: &Slice) -> [f64; 2] {
    [slice.pieces.len() as f64, slice.pieces.iter().filter(|piece| !piece.full).count() as f64]
}

fn grid(given: Option<Aabb>, part: &Part, cells: Cells) -> Grid {
    let mut bounds = given.unwrap_or(part.bounds);
    if part.dimension == 2 {
        (bounds.min.z, bounds.max.z) = (0.0, 1.0);
    }
    match cells {
        Cells::PerAxis(cells) => Grid { bounds, cells, dimension: part.dimension },
        Cells::Longest(longest) if given.is_some() => Grid::filling(bounds, longest, part.dimension),
        Cells::Longest(longest) => Grid::around(bounds, longest, part.dimension),
    }
}

/// The number of cells along the longest side that spends a budget of unknowns, or up to four times as much where that
/// brings the cells down to a few times the walls' thickness.
fn default_cells(equation: &Equation, bulk: Bulk, grid: impl Fn(u32) -> Grid) -> u32 {
    let (wishes, scalar) = (&equation.problem.grid, equation.components == 1);
    let budget = match (wishes.tolerance, equation.problem.analysis) {
        (Some(_), Analysis::Modal { modes }) => f64::max(400.0, 20.0 * modes as f64),
        (Some(_), _) if chases_edges(equation) => 150.0,
        (Some(_), _) => 400.0,
        (None, _) if scalar => 5000.0,
        (None, _) => 2500.0,
    };
    let budget = budget * (3.0 / (wishes.spline_degree() + 1) as f64).powi(3);
    let is_enough = |&cells: &u32| {
        let grid = grid(cells);
        let [count, _] = bulk.counts(&grid);
        count >= budget && (grid.cell_size(0) <= 3.0 * bulk.thickness() || count >= 4.0 * budget)
    };
    (4..MOST_CELLS).find(is_enough).unwrap_or(MOST_CELLS)
}

impl Bulk {
    fn of(part: &Part) -> Result<Self> {
        let measure = |solid: &&crate::geometry::exact::Solid| {
            let lump = slice::whole(solid, ROUGH)?;
            let area: f64 = lump.faces.iter().filter(|face| face.cad_face().is_some()).map(moments::area).sum();
            Ok([moments::volume(&lump, &lump.bounds, [0; 3]).total(), area])
        };
        let solids: Vec<[f64; 2]> = part.solids().par_iter().map(measure).collect::<Result<_>>()?;
        let [volume, area] = [0, 1].map(|k| solids.iter().map(|solid| solid[k]).sum::<f64>());
        if area > 0.0 {
            Ok(Self { volume: volume.max(0.0), area })
        } else {
            Err(Error::Input("the part has no faces".into()))
        }
    }

    /// The mean thickness of the walls.
    fn thickness(&self) -> f64 {
        2.0 * self.volume / self.area
    }

    /// How many cells of a grid hold material, and how many are cut. A surface meets 1.5 cells per square of their side.
    fn counts(&self, grid: &Grid) -> [f64; 2] {
        let cell = grid.step(0).product();
        let cut = 1.5 * self.area * cell.powf(1.0 / grid.dimension as f64) / cell;
        let all = (self.volume / cell + 0.5 * cut).min(grid.cells.map(f64::from).iter().product());
        [all, cut.min(all)]
    }
}

impl Prices {
    fn new(equation: &Equation, degree: usize, continuity: usize) -> Self {
        let dimension = equation.dimension as i32;
        let (nodes, width) = (((degree + 1) as f64).powi(dimension), equation.components as f64);
        let unknowns = width * ((degree - continuity) as f64).powi(dimension);
        // An elastic solid has no cell matrices but on weak supports.
        let stiffness = if equation.components == 3 { 2.0 } else { width * width };
        let (matrices, vectors) = match equation.problem.analysis {
            Analysis::Modal { modes } => (stiffness + width * width, 24.0 * (modes + 3) as f64),
            _ => (stiffness, 2.0 * equation.problem.probes.len() as f64),
        };
        let matrix = 8.0 * nodes * nodes * matrices;
        let (own, shared) = if equation.uniform_law.is_some() { (0.0, matrix) } else { (matrix, 0.0) };
        Self {
            any: 700.0 + 8.0 * nodes * (2.0 + width) + own,
            cut: 12_000.0 + 8.0 * nodes * nodes + shared,
            solver: unknowns * (600.0 + 8.0 * vectors),
        }
    }

    fn total(&self, [all, cut]: [f64; 2]) -> f64 {
        all * (self.any + self.solver) + cut * self.cut
    }
}
