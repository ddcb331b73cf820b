//! The memory that a grid will take, against what there is.

use super::bulk::Counts;
use super::fitted::{bytes, step};
use crate::geometry::Cell;
use crate::model::Model;
use crate::slice::Slice;
use crate::system::Basis;

/// What a study needs of a discretization.
#[derive(Clone, Copy, Debug, Default)]
pub struct Needs {
    /// Whether it needs a mass matrix.
    pub has_mass: bool,
    /// How many vectors of the system's size it holds, besides those of one solve.
    pub vectors: usize,
    /// How many numbers it keeps for each node of each cell, such as a stress as a polynomial.
    pub node_numbers: usize,
    /// The fewest cells with material that the first grid may have under a tolerance, at degree 2.
    pub least_cells: f64,
}

/// The memory at hand, and the price of a cell. All are in bytes.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    available: f64,
    /// What every cell keeps.
    per_cell: f64,
    /// What a cut cell keeps besides.
    per_cut_cell: f64,
    /// What the leanest solver needs for a cell.
    solver_per_cell: f64,
}

impl Budget {
    pub(super) fn new(model: &Model, basis: Basis, needs: Needs, available: u64) -> Self {
        const NUMBER: f64 = size_of::<f64>() as f64;
        let dimension = model.dimension() as i32;
        let components = model.components() as f64;
        let nodes = ((basis.degree + 1) as f64).powi(dimension);
        let unknowns = components * ((basis.degree - basis.continuity) as f64).powi(dimension);

        let block = NUMBER * nodes * nodes;
        // An elastic solid has no element matrices but on weak supports.
        let stiffness_blocks = if model.components() == 3 { bytes::SOLID_MATRICES } else { components * components };
        let mass_blocks = if needs.has_mass { components * components } else { 0.0 };
        let matrices = block * (stiffness_blocks + mass_blocks);
        let further_cases = (model.posed_cases().len() - 1) as f64;
        // Under a uniform law, uncut cells share their matrices.
        let is_shared = model.has_uniform_laws();
        Self {
            available: available as f64,
            per_cell: bytes::CELL
                + NUMBER * nodes * (2.0 + components + needs.node_numbers as f64)
                + further_cases * bytes::CASE
                + if is_shared { 0.0 } else { matrices },
            per_cut_cell: bytes::CUT_CELL + block + if is_shared { matrices } else { 0.0 },
            solver_per_cell: unknowns * (bytes::UNKNOWN + NUMBER * needs.vectors as f64),
        }
    }

    /// Checks that there is memory for a slice once these cells, which are sorted, are refined.
    pub fn admit(&self, slice: &Slice, cells: &[Cell]) -> Result<(), String> {
        let children = f64::from(1 << slice.grid.dimension);
        let mut counts = Counts::of(slice);
        for piece in slice.pieces.iter().filter(|piece| cells.binary_search(&piece.cell).is_ok()) {
            counts.all += if piece.full { children - 1.0 } else { step::FILLED_CHILDREN * children - 1.0 };
            counts.cut += if piece.full { 0.0 } else { bytes::CUT_CHILDREN * children };
        }
        self.afford(counts.summed())
    }

    /// The bytes that a slice and its elements leave.
    pub fn left_for_solver(&self, slice: &Slice) -> u64 {
        let Counts { all, cut } = Counts::of(slice).summed();
        (self.available - all * self.per_cell - cut * self.per_cut_cell).max(all * self.solver_per_cell) as u64
    }

    /// Checks that there is memory for so many cells, and otherwise says how much they would take.
    pub(super) fn afford(&self, counts: Counts) -> Result<(), String> {
        let need = counts.all * (self.per_cell + self.solver_per_cell) + counts.cut * self.per_cut_cell;
        if need <= self.available {
            return Ok(());
        }
        Err(format!("would take about {} of memory, where {} is available", gigabytes(need), gigabytes(self.available)))
    }
}

fn gigabytes(bytes: f64) -> String {
    if bytes < 1e10 { format!("{:.2} GB", bytes / 1e9) } else { format!("{:.0} GB", bytes / 1e9) }
}
