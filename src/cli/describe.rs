//! The commands that describe a part: `info`, `view` and `moments`.

use std::borrow::Cow;
use std::path::Path;

use anyhow::Result;
use qfiga::Problem;
use qfiga::internal::geometry::Part;
use qfiga::internal::output::{self, counted, printable};
use qfiga::internal::problem::{Assembly, Cells};
use qfiga::internal::study::Stage;
use qfiga::internal::{cad, measure};
use serde_json::json;

use super::answer::Answer;
use super::arguments::{Common, Input, Moments};
use super::terminal::Meter;

const DEFAULT_CELLS: u32 = 16;

/// [`cad::read`], which unites the bodies, or [`cad::read_apart`].
type Reader = fn(&Path, &[String]) -> qfiga::Result<Part>;

/// Reads the part, or a problem file's model, and leaves the meter running.
pub fn read(input: &Input, reader: Reader) -> Result<(Problem, Part, Meter)> {
    let problem = input.problem()?;
    let meter = Meter::new(1, false);
    meter.stage(Stage::Read);
    let part = reader(&problem.model, &problem.bodies)?;
    meter.stage(Stage::Integrate);
    Ok((problem, part, meter))
}

pub fn info(input: &Input) -> Result<Answer> {
    let (problem, part, _meter) = read(input, cad::read_apart)?;
    let measures = measure::measure(&part)?;
    let assembly = Assembly::fitted(&problem, &mut Cow::Borrowed(&part))?;
    Ok(Answer {
        text: format!(
            "{}\n{}",
            printable(&problem.model.to_string_lossy()),
            output::info_text(&part, &measures, &assembly)
        ),
        json: output::info_json(&part, &measures, &assembly),
        warnings: [part.warnings, assembly.warnings].concat(),
        ..Answer::default()
    })
}

pub fn view(input: &Input, common: &Common) -> Result<Answer> {
    let (problem, part, meter) = read(input, cad::read_apart)?;
    let mut answer = Answer { json: json!({}), warnings: part.warnings.clone(), ..Answer::default() };
    if let Some(path) = common.folder(input)?.map(|folder| folder.join("view.html")) {
        meter.stage(Stage::Write);
        answer.warnings = output::write_view(&path, &part, &problem, input.is_problem_file())?;
        answer.text = "Open the page in a browser, and click faces to get an entry for a problem file.\n".into();
        answer.files.push(path);
    }
    Ok(answer)
}

pub fn moments(arguments: &Moments, common: &Common) -> Result<Answer> {
    let (problem, part, meter) = read(&arguments.input, cad::read)?;
    let path = common.folder(&arguments.input)?.map(|folder| folder.join("moments.npz"));
    let degree = arguments.moment_degree.unwrap_or(2 * arguments.degree.unwrap_or(problem.grid.spline_degree()));
    let cells = match (arguments.cells, problem.grid.cells) {
        (Some(cells), _) | (None, Some(Cells::Longest(cells))) => cells,
        _ => DEFAULT_CELLS,
    };
    let tables = measure::moment_tables(&part, cells, degree, arguments.slicer.map(Into::into))?;
    if let Some(path) = &path {
        meter.stage(Stage::Write);
        output::write_file(path, |out| output::write_npz(&tables, out))?;
    }
    let grid = tables.grid.cells;
    let lumps = tables.lumps.len();
    let volume: f64 = tables.lumps.iter().map(|lump| lump.volume.total()).sum();
    let sides: Vec<String> = grid[..part.dimension].iter().map(u32::to_string).collect();
    Ok(Answer {
        text: format!(
            "Moments of degree {degree} for {} in a grid of {} cells.\n",
            counted(lumps, "lump"),
            sides.join(" × ")
        ),
        json: json!({ "moment_degree": degree, "grid": grid, "lumps": lumps, "volume": volume }),
        files: path.into_iter().collect(),
        warnings: tables.warnings,
        shortfall: None,
    })
}
