//! Material that a slicer has found.

use super::shell::Shell;
use crate::geometry::{Cell, Grid, Lump};

/// Connected material in a cell, before it is numbered.
pub struct Found {
    pub cell: Cell,
    pub solid: u32,
    pub full: bool,
    pub volume: f64,
    /// The boundary, unless the cell is full and no CAD face touches it.
    pub boundary: Option<Boundary>,
}

/// A lump, with the working geometry that it was fitted to.
pub struct Boundary {
    pub lump: Lump,
    pub shell: Shell,
    pub volume: f64,
}

impl Found {
    /// A full cell that no CAD face touches.
    pub fn inside(grid: &Grid, cell: Cell, solid: u32) -> Self {
        Self { cell, solid, full: true, volume: grid.step(cell.level).product(), boundary: None }
    }
}
