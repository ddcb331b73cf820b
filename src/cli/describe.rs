//! The commands that describe a part: `info`, `view` and `moments`.

use std::borrow::Cow;

use serde_json::json;

use super::answer::Answer;
use super::arguments::{Common, Input, Moments};
use crate::geometry::Part;
use crate::measure::{self, MomentTables};
use crate::output::{self, counted, printable};
use crate::problem::Problem;
use crate::problem::{Assembly, Cells};
use crate::study::Stage;
use crate::{Result, cad};

const DEFAULT_CELLS: u32 = 16;

/// Reads the part, or a problem file's model, with its bodies apart.
pub fn read(input: &Input, stage: &dyn Fn(Stage)) -> Result<(Problem, Part)> {
    let problem = input.problem()?;
    stage(Stage::Read);
    let part = problem.read_part()?;
    stage(Stage::Integrate);
    Ok((problem, part))
}

pub fn info(input: &Input, stage: &dyn Fn(Stage)) -> Result<Answer> {
    let (problem, part) = read(input, stage)?;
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

pub fn view(input: &Input, common: &Common, stage: &dyn Fn(Stage)) -> Result<Answer> {
    let (problem, part) = read(input, stage)?;
    let mut answer = Answer { json: json!({}), warnings: part.warnings.clone(), ..Answer::default() };
    if let Some(path) = common.folder(input)?.map(|folder| folder.join("view.html")) {
        stage(Stage::Write);
        answer.warnings = output::write_view(&path, &part, &problem, input.is_problem_file())?;
        answer.text = "Open the page in a browser, and click faces to get an entry for a problem file.\n".into();
        answer.files.push(path);
    }
    Ok(answer)
}

pub fn moments(arguments: &Moments, common: &Common, stage: &dyn Fn(Stage)) -> Result<(Answer, MomentTables)> {
    let (problem, mut part) = read(&arguments.input, stage)?;
    cad::unite(&mut part)?;
    let path = common.folder(&arguments.input)?.map(|folder| folder.join("moments.npz"));
    let degree = arguments.moment_degree.unwrap_or(2 * arguments.degree.unwrap_or(problem.grid.spline_degree()));
    let cells = match (arguments.cells, problem.grid.cells) {
        (Some(cells), _) | (None, Some(Cells::Longest(cells))) => cells,
        _ => DEFAULT_CELLS,
    };
    let tables = measure::moment_tables(&part, cells, degree, arguments.slicer.map(Into::into))?;
    if let Some(path) = &path {
        stage(Stage::Write);
        output::write_file(path, |out| output::write_npz(&tables, out))?;
    }
    let grid = tables.grid.cells;
    let lumps = tables.lumps.len();
    let volume: f64 = tables.lumps.iter().map(|lump| lump.volume.total()).sum();
    let sides: Vec<String> = grid[..part.dimension].iter().map(u32::to_string).collect();
    let answer = Answer {
        text: format!(
            "Moments of degree {degree} for {} in a grid of {} cells.\n",
            counted(lumps, "lump"),
            sides.join(" × ")
        ),
        json: json!({ "moment_degree": degree, "grid": grid, "lumps": lumps, "volume": volume }),
        files: path.into_iter().collect(),
        warnings: tables.warnings.clone(),
        shortfall: None,
    };
    Ok((answer, tables))
}
