//! A part and a grid in; whole cells and lumps out, each face piece remembering its CAD face.

mod accuracy;
mod atlas;
mod bezier;
mod chart;
mod check;
mod components;
mod contacts;
mod cut;
mod divide;
mod finish;
mod gather;
mod kernel;
mod level;
mod nodes;
mod outline;
mod prepare;
mod refine;
mod section;
mod shell;
mod subject;
#[cfg(test)]
pub(crate) mod tests;
mod trace;
mod wire;

use std::sync::Arc;

use rayon::prelude::*;

use accuracy::Accuracy;
pub use accuracy::Fit;
use gather::Found;
use refine::Memory;
use subject::Subject;

use crate::geometry::exact::Solid;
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
    /// The id of the piece that it was cut from; its own on the first grid.
    pub parent: u64,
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
    /// The grid. The kernel's slicer may have shifted the one that it was given.
    pub grid: Grid,
    /// The pieces of the finest cells, sorted by cell.
    pub pieces: Vec<Piece>,
    /// Which pieces touch, at equal or different levels.
    pub contacts: Vec<Contact>,
    /// The slicer that made it.
    pub slicer: Slicer,
    /// A sentence for each doubt.
    pub warnings: Vec<String>,
    memory: Memory,
}

/// Slices a part with a grid that holds it, and checks the result.
pub fn slice(part: &Part, grid: &Grid, options: &Options) -> Result<Slice> {
    let prepare = |solid: &&Solid| Subject::new(solid, &part.bounds, grid, options.fit);
    let subjects: Vec<Subject> =
        part.solids().par_iter().map(prepare).collect::<std::result::Result<_, _>>().map_err(unusable)?;
    let overhang = 2.0 * part.tolerance.min(1e-3 * grid.cell_size(0));
    let mut warnings = Vec::new();

    if options.slicer != Some(Slicer::Kernel) {
        let trace = |(index, subject): (usize, &Subject)| subject.trace(grid, index as u32, overhang);
        match subjects.par_iter().enumerate().map(trace).collect::<std::result::Result<Vec<_>, _>>() {
            Ok(found) => {
                let found = found.into_iter().flatten().collect();
                return Ok(Slice::new(*grid, Slicer::Trace, warnings, &subjects, overhang, found));
            }
            Err(fault) if options.slicer.is_none() && !part.native.is_empty() => {
                warnings.push(format!("Tracing failed its check ({fault}), so the kernel's slower splitter was used."));
            }
            Err(fault) => {
                return Err(Error::Failed(format!("slicing failed its check: {fault}; try another number of cells")));
            }
        }
    }
    let (found, grid, fault) = kernel::slice(part, &subjects, grid).map_err(|fault| {
        let before: String = warnings.iter().map(|warning| format!(" {warning}")).collect();
        Error::Failed(format!(
            "the kernel's splitter failed on every grid tried: {fault}; try another number of cells.{before}"
        ))
    })?;
    warnings.extend(
        fault.map(|fault| format!("The kernel's splitter failed its check ({fault}), so the grid was shifted.")),
    );
    Ok(Slice::new(grid, Slicer::Kernel, warnings, &subjects, kernel::overhang(part), found))
}

/// A solid as one lump of Bézier faces, uncut. The tolerance is a share of the solid's size, or of a feature's.
pub fn whole(solid: &Solid, fit: Fit) -> Result<Lump> {
    let bounds = prepare::rough_bounds(solid);
    let accuracy = Accuracy::new(fit, bounds.diagonal(), &bounds);
    let everywhere = bounds.widened(f64::INFINITY);
    Ok(prepare::prepare(solid, &accuracy).map_err(unusable)?.lump(&accuracy, &everywhere))
}

fn unusable(fault: String) -> Error {
    Error::Input(format!("the part is not a sound solid: {fault}"))
}

impl Slice {
    fn new(
        grid: Grid,
        slicer: Slicer,
        warnings: Vec<String>,
        subjects: &[Subject],
        overhang: f64,
        found: Vec<Found>,
    ) -> Self {
        let memory = Memory::new(subjects.iter().map(|subject| subject.accuracy).collect(), overhang);
        let mut slice = Self { grid, pieces: Vec::new(), contacts: Vec::new(), slicer, warnings, memory };
        slice.add(found.into_iter().map(|found| (found, None)).collect());
        slice
    }
}
