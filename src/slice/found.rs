//! Material that a slicer has found.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::shell::Shell;
use crate::geometry::{Cell, Grid, Lump};

/// Connected material in a cell, before it is numbered.
#[derive(Clone)]
pub struct Found {
    pub cell: Cell,
    pub solid: u32,
    pub full: bool,
    pub volume: f64,
    /// The boundary, unless the cell is full and no CAD face touches it.
    pub boundary: Option<Boundary>,
}

/// A lump, with the working geometry that it was fitted to.
#[derive(Clone)]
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

/// The same with the [`name`](super::Piece::name) and the [`parent`](super::Piece::parent) that its piece will have.
pub struct Named {
    pub found: Found,
    pub name: u64,
    pub parent: u64,
}

/// Names what was found on the first grid, or else in the piece with some name and parent. That of one cell lies together.
pub fn named(all: Vec<Found>, origin: Option<[u64; 2]>) -> Vec<Named> {
    let mut last = None;
    let mut ordinal = 0u32;
    let name = |found: Found| {
        let place = Some((found.cell, found.solid));
        ordinal = if std::mem::replace(&mut last, place) == place { ordinal + 1 } else { 0 };
        let mut hasher = DefaultHasher::new();
        (origin.map(|[name, _]| name), place, ordinal).hash(&mut hasher);
        let name = hasher.finish();
        Named { found, name, parent: origin.map_or(name, |[_, parent]| parent) }
    };
    all.into_iter().map(name).collect()
}
