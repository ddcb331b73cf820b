//! A part and a grid in; whole cells and lumps out, each face piece remembering its CAD face.

use std::sync::Arc;

use crate::geometry::{Cell, Grid, Lump, Part};
use crate::{Error, Result};

/// Who intersects the faces with the grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slicer {
    /// Our own tracing of plane sections.
    Trace,
    /// OpenCASCADE's splitter.
    Kernel,
}

/// How closely Bézier faces follow the exact ones.
#[derive(Clone, Copy, Debug)]
pub struct Fit {
    /// The highest degree of a patch or curve, 1 to 6. Each gets the lowest degree that meets the tolerance.
    pub degree: usize,
    /// The distance allowed from the exact face, as a share of the cell's size, or of a smaller feature's.
    pub tolerance: f64,
}

impl Fit {
    /// A fit that does not limit the accuracy of splines of this degree on this grid.
    pub fn for_splines(degree: usize, _grid: &Grid) -> Self {
        Self { degree: degree.max(2), tolerance: 1e-4 }
    }
}

/// How to slice.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// The slicer; by default `Trace`, and `Kernel` with a warning if that fails its check.
    pub slicer: Option<Slicer>,
    /// The fit of the faces.
    pub fit: Fit,
}

/// Connected material in one cell.
#[derive(Clone, Debug)]
pub struct Piece {
    /// A number that the piece keeps, and no other gets, as the slice is refined.
    pub id: u64,
    /// The cell.
    pub cell: Cell,
    /// The index in [`Part::solids`].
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
    /// The indices in [`Slice::pieces`] of the lower and the upper piece.
    pub pieces: [u32; 2],
    /// The axis normal to the side.
    pub axis: u8,
}

/// A part in pieces.
///
/// A face that lies in a grid plane may leave a piece of next to no thickness on the far side of it.
#[derive(Clone, Debug)]
pub struct Slice {
    /// The grid.
    pub grid: Grid,
    /// The pieces of the finest cells, sorted by cell.
    pub pieces: Vec<Piece>,
    /// Which pieces touch, at equal or different levels.
    pub contacts: Vec<Contact>,
    /// The slicer that made it.
    pub slicer: Slicer,
    /// A sentence for each doubt.
    pub warnings: Vec<String>,
}

/// Slices a part with a grid that holds it, and checks the result.
pub fn slice(_part: &Part, _grid: &Grid, _options: &Options) -> Result<Slice> {
    Err(Error::Failed("slicing is not available".into()))
}

/// A solid as one lump of Bézier faces, uncut. The tolerance is a share of the solid's size, or of a feature's.
pub fn whole(_solid: &crate::geometry::exact::Solid, _fit: Fit) -> Result<Lump> {
    Err(Error::Failed("slicing is not available".into()))
}

impl Slice {
    /// Replaces these cells by their children. Only their own lumps are sliced again.
    pub fn refine(&mut self, _cells: &[Cell]) -> Result<()> {
        Err(Error::Failed("slicing is not available".into()))
    }
}
