//! The files of a run.

use super::Staging;
use super::drawing::Drawing;
use super::page::write_report;
use super::vtu::write_vtu;
use crate::Result;
use crate::geometry::Part;
use crate::problem::Problem;
use crate::study::Outcome;

/// Writes `surface.vtu`, `volume.vtu` and `report.html`. The title heads the report.
pub fn write_results(staging: &Staging, problem: &Problem, part: &Part, outcome: &Outcome, title: &str) -> Result<()> {
    let drawing = Drawing::new(part, &outcome.solution);
    let surface = || staging.write("surface.vtu", |out| write_vtu(&drawing, &drawing.surface_mesh(), true, out));
    let (inside, surface) = rayon::join(|| drawing.volume_mesh(), surface);
    let volume = || staging.write("volume.vtu", |out| write_vtu(&drawing, &inside, false, out));
    let report =
        || staging.write("report.html", |out| write_report(&drawing, &inside, problem, &outcome.summary, title, out));
    let (volume, report) = rayon::join(volume, report);
    surface.and(volume).and(report)
}
