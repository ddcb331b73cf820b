//! What a slice is made of.

use std::sync::Arc;

use crate::geometry::{Cell, Lump};

/// Connected material in one cell.
#[derive(Clone, Debug)]
pub struct Piece {
    /// A number that the piece keeps, and no other gets, as the slice is refined. Later pieces get higher ones.
    pub id: u64,
    /// A hash of its descent, by which every rank that holds it knows it.
    pub name: u64,
    /// The name of the piece that held it before the last refinement, which may be itself.
    pub parent: u64,
    /// The cell.
    pub cell: Cell,
    /// The index in [`Part::solids`](crate::geometry::Part::solids).
    pub solid: u32,
    /// Whether the material fills the cell. It still has a lump if a CAD face lies in one of the cell's sides.
    pub full: bool,
    /// The boundary, unless the piece is a full cell that no CAD face touches.
    pub lump: Option<Arc<Lump>>,
    /// The volume.
    pub volume: f64,
}

/// Two pieces whose material is continuous across a cell side.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Contact {
    /// The indices in [`Slice::pieces`](super::Slice::pieces) of the lower and the upper piece.
    pub pieces: [u32; 2],
    /// The axis normal to the side.
    pub axis: u8,
}
