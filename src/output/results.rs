//! The files of a run.

use std::io::{self, Write};

use super::Staging;
use super::drawing::{Drawing, Mesh};
use super::page::{self, playable};
use super::series::write_series;
use super::vtu::write_vtu;
use crate::Result;
use crate::geometry::Part;
use crate::problem::Problem;
use crate::study::Outcome;

/// Writes `surface.vtu`, `volume.vtu` and `report.html`, and over time a series.
pub fn write_results(staging: &Staging, problem: &Problem, part: &Part, outcome: &Outcome) -> Result<()> {
    let drawing = Drawing::new(part, &outcome.solution);
    let surface = || staging.write("surface.vtu", |out| write_vtu(&drawing, &drawing.surface_mesh(), true, out));
    let (inside, surface) = rayon::join(|| drawing.volume_mesh(), surface);
    let volume = || staging.write("volume.vtu", |out| write_vtu(&drawing, &inside, false, out));
    let report = || staging.write("report.html", |out| report(problem, part, outcome, Some((&drawing, &inside)), out));
    let (volume, report) = rayon::join(volume, report);
    surface.and(volume).and(report)?;
    write_series(staging, part, &outcome.solution)
}

/// Writes the report alone.
pub fn write_report(problem: &Problem, part: &Part, outcome: &Outcome, out: &mut dyn Write) -> io::Result<()> {
    report(problem, part, outcome, None, out)
}

/// The solution's drawing and the mesh of its volume may be at hand. A report over time needs others.
fn report(
    problem: &Problem,
    part: &Part,
    outcome: &Outcome,
    drawn: Option<(&Drawing, &Mesh)>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut write = |drawing: &Drawing, inside: &Mesh| {
        page::write_report(drawing, inside, problem, &outcome.summary, &problem.title(), out)
    };
    match (playable(&outcome.solution, &outcome.summary), drawn) {
        (None, Some((drawing, inside))) => write(drawing, inside),
        (view, _) => {
            let drawing = Drawing::new(part, view.as_ref().unwrap_or(&outcome.solution));
            write(&drawing, &drawing.volume_mesh())
        }
    }
}
