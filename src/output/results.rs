//! The files of a run.

use super::Staging;
use super::drawing::{Drawing, Mesh};
use super::page::{playable, write_report};
use super::series::write_series;
use super::vtu::write_vtu;
use crate::Result;
use crate::geometry::Part;
use crate::problem::Problem;
use crate::study::Outcome;

/// Writes `surface.vtu`, `volume.vtu` and `report.html`, and over time a series. The title heads the report.
pub fn write_results(staging: &Staging, problem: &Problem, part: &Part, outcome: &Outcome, title: &str) -> Result<()> {
    let drawing = Drawing::new(part, &outcome.solution);
    let surface = || staging.write("surface.vtu", |out| write_vtu(&drawing, &drawing.surface_mesh(), true, out));
    let (inside, surface) = rayon::join(|| drawing.volume_mesh(), surface);
    let volume = || staging.write("volume.vtu", |out| write_vtu(&drawing, &inside, false, out));
    let report = |drawing: &Drawing, inside: &Mesh| {
        staging.write("report.html", |out| write_report(drawing, inside, problem, &outcome.summary, title, out))
    };
    let report = || match playable(&outcome.solution, &outcome.summary) {
        Some(view) => {
            let drawing = Drawing::new(part, &view);
            report(&drawing, &drawing.volume_mesh())
        }
        None => report(&drawing, &inside),
    };
    let (volume, report) = rayon::join(volume, report);
    surface.and(volume).and(report)?;
    write_series(staging, part, &outcome.solution)
}
