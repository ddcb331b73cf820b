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
mod division;
mod finish;
mod found;
mod gather;
mod guide;
mod halo;
mod kernel;
mod level;
mod nodes;
mod outline;
mod piece;
mod pieces;
mod prepare;
mod refine;
mod section;
mod sharing;
mod shell;
mod source;
mod subject;
#[cfg(test)]
pub(crate) mod tests;
mod trace;
mod wire;

use std::sync::Arc;

use rayon::prelude::*;

use accuracy::Accuracy;
pub use accuracy::Fit;
use found::{Found, named};
pub use piece::{Contact, Piece};
pub use pieces::{Slice, Slicer};
use shell::Fault;
use source::{First, Source, trace_together};
use subject::Subject;
use trace::Block;

use crate::geometry::exact::Solid;
use crate::geometry::{Grid, Lump, Part};
use crate::{Error, Result, cad, ranks};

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
    let (mut slice, _, found) = first_pieces(part, grid, options, |subjects, overhang| {
        let trace = |(index, subject): (usize, &Subject)| subject.trace(grid, index as u32, overhang);
        subjects.par_iter().enumerate().map(trace).collect()
    })?;
    slice.add(named(found, None));
    slice.drop_specks();
    Ok(slice)
}

/// Gives this rank its share of such a slice, given how far the contacts of each face reach. It is collective.
pub fn share(part: &Part, grid: &Grid, options: &Options, face_to_reach: Vec<Option<f64>>) -> Result<Slice> {
    // Until the costs are known, each rank speaks for an equal block of the grid.
    let own = Block::all(grid).part(ranks::own(), ranks::count());
    let reach = face_to_reach.iter().flatten().copied().reduce(f64::max);
    let across = |axis: usize| reach.map_or(0, |reach| 2 * (2 + (reach / grid.step(0)[axis]) as u32));
    let held = own.widened([0, 1, 2].map(|axis| halo::HALO + across(axis)));
    let mut tries = Vec::new();
    let (mut slice, subjects, mut found) = first_pieces(part, grid, options, |subjects, overhang| {
        let trace = |(solid, subject)| trace_together(subject, grid, solid, overhang, [own, held]);
        let found;
        (found, tries) = (0..).zip(subjects).map(trace).collect::<std::result::Result<_, _>>()?;
        Ok(found)
    })?;
    let first = match slice.slicer {
        Slicer::Trace => First::Traced(subjects.into_iter().zip(tries).collect()),
        Slicer::Kernel => First::Split(found.clone()),
    };
    found.retain(|piece| held.meets(&Block::of(piece.cell)));
    let source = Arc::new(Source { first, face_to_reach });
    slice.memory.source = Some(source.clone());
    slice.add(named(found, None));
    slice.share_out(&source, |cell| own.meets(&Block::of(cell)))?;
    Ok(slice)
}

/// An empty slice, the solids, and what `trace` finds of each with some overhang, or else the kernel.
fn first_pieces(
    part: &Part,
    grid: &Grid,
    options: &Options,
    trace: impl FnOnce(&[Subject], f64) -> std::result::Result<Vec<Vec<Found>>, Fault>,
) -> Result<(Slice, Vec<Subject>, Vec<Found>)> {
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
        match trace(&subjects, overhang) {
            Ok(found) => {
                let slice = Slice::empty(*grid, Slicer::Trace, warnings, &subjects, overhang);
                return Ok((slice, subjects, found.into_iter().flatten().collect()));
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
    Ok((Slice::empty(grid, Slicer::Kernel, warnings, &subjects, kernel::overhang(part)), subjects, found))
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
