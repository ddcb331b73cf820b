//! The files of a run.

use std::io::{self, Write};

use super::Staging;
use super::drawing::{Drawing, Mesh};
use super::fields::main_field;
use super::page::{self, playable};
use super::pieces::write_pieces;
use super::series::write_series;
use super::vtu::write_vtu;
use crate::geometry::Part;
use crate::problem::Problem;
use crate::study::Outcome;
use crate::{Result, ranks};

/// Writes `surface.vtu`, `volume.vtu` and `report.html`, and over time a series.
pub fn write_results(staging: &Staging, problem: &Problem, part: &Part, outcome: &Outcome) -> Result<()> {
    if ranks::is_job() {
        return write_shares(staging, problem, part, outcome);
    }
    let drawing = Drawing::new(part, &outcome.solution);
    let surface = || staging.write("surface.vtu", |out| write_vtu(&drawing, &drawing.surface_mesh(), true, out));
    let (inside, surface) = rayon::join(|| drawing.volume_mesh(), surface);
    let volume = || staging.write("volume.vtu", |out| write_vtu(&drawing, &inside, false, out));
    let report = || staging.write("report.html", |out| report(problem, part, outcome, Some((&drawing, &inside)), out));
    let (volume, report) = rayon::join(volume, report);
    surface.and(volume).and(report)?;
    write_series(staging, part, &outcome.solution)
}

/// The same in a job: each rank writes its pieces, and the first the report.
fn write_shares(staging: &Staging, problem: &Problem, part: &Part, outcome: &Outcome) -> Result<()> {
    let mut drawing = Drawing::new(part, &outcome.solution);
    write_pieces(staging, "surface", &drawing, true)?;
    write_pieces(staging, "volume", &drawing, false)?;
    write_series(staging, part, &outcome.solution)?;

    let view = playable(&outcome.solution, &outcome.summary);
    if let Some(view) = &view {
        drawing = Drawing::new(part, view);
    }
    let solution = drawing.solution;
    let before_main = solution.fields().iter().take_while(|&&field| field != main_field(solution.fields()));
    let column = solution.worst() * solution.layer_width() + before_main.map(|field| field.components()).sum::<usize>();
    let outside = drawing.gathered_outside(column);
    let inside = drawing.gathered_inside();
    if !ranks::is_first() {
        return Ok(());
    }
    let shown = (&Vec::from_iter(&outside)[..], inside.as_ref());
    staging.write("report.html", |out| page::write_report(&drawing, shown, problem, &outcome.summary, out))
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
        // The surface of a sheet is its edges, and its volume is what there is to see.
        let rest = if part.dimension == 2 { drawing.volume().collect() } else { drawing.edges() };
        let outside = Vec::from_iter(drawing.surface.iter().chain(&rest));
        page::write_report(drawing, (&outside, Some(inside)), problem, &outcome.summary, out)
    };
    match (playable(&outcome.solution, &outcome.summary), drawn) {
        (None, Some((drawing, inside))) => write(drawing, inside),
        (view, _) => {
            let drawing = Drawing::new(part, view.as_ref().unwrap_or(&outcome.solution));
            write(&drawing, &drawing.volume_mesh())
        }
    }
}
