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
mod found;
mod gather;
mod guide;
mod kernel;
mod level;
mod nodes;
mod outline;
mod piece;
mod prepare;
mod refine;
mod section;
mod shell;
mod subject;
#[cfg(test)]
pub(crate) mod tests;
mod trace;
mod wire;

use rayon::prelude::*;

use accuracy::Accuracy;
pub use accuracy::Fit;
pub use piece::{Contact, Piece};
pub use refine::{Slice, Slicer};
use subject::Subject;

use crate::geometry::exact::Solid;
use crate::geometry::{Grid, Lump, Part};
use crate::{Error, Result, cad};

/// How to slice.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// The slicer; by default `Trace`, and `Kernel` with a warning if that fails its check.
    pub slicer: Option<Slicer>,
    /// The fit of the faces.
    pub fit: Fit,
}

/// Slices a part with a grid that holds it, and checks the result.
pub fn slice(part: &Part, grid: &Grid, options: &Options) -> Result<Slice> {
    let prepare = |solid: &&Solid| Subject::new(solid, &part.bounds, grid, options.fit);
    let subjects: Vec<Subject> =
        part.solids().par_iter().map(prepare).collect::<std::result::Result<_, _>>().map_err(unusable)?;
    let overhang = 2.0 * part.tolerance.min(1e-3 * grid.cell_size(0));
    let mut warnings = Vec::new();
    for (index, Subject { reference, .. }) in subjects.iter().enumerate() {
        if let Some(other) = cad::other_volume(part, index, reference.volume, reference.volume_doubt) {
            let ours = reference.volume;
            return Err(unusable(format!("its faces enclose {ours:.5e} mm³, but {other:.5e} mm³ by the CAD kernel")));
        }
    }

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
