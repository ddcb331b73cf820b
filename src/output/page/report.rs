//! The report of a run.

use std::io::{self, Write};

use askama::Template;
use serde_json::{Value, json};

use super::bodies::contact_patches;
use super::frame::{Page, REPORT_SCRIPT};
use super::marks::Mark;
use super::panel::Panel;
use super::pins::{pins, pins_at};
use super::scene::Scene;
use crate::output::drawing::{Drawing, Mesh, Swatch};
use crate::output::fields::{component_names, label, main_field};
use crate::output::text::digits;
use crate::post::{Field, Layer, Snapshot, Solution, Summary};
use crate::problem::Problem;

/// The most values that a page carries for its section plane, at two bytes each.
const MOST_INSIDE: usize = 12_000_000;
/// The most columns of all times together. With more output times than fit, the slider skips some.
const MOST_COLUMNS: usize = 200;

#[derive(Template)]
#[template(path = "report.html")]
struct Report<'a> {
    title: &'a str,
    page: Page,
    panel: Panel<'a>,
}

/// The view of a solution over time that a report shows: evenly chosen output times, the end and each worst instant.
pub fn playable(solution: &Solution, summary: &Summary) -> Option<Solution> {
    let room = MOST_COLUMNS / (solution.layer_width() * summary.cases.len().max(1));
    let stride = Some(summary.history.len().div_ceil(room.max(1))).filter(|&stride| stride > 0)?;
    let chosen = summary.history.iter().rev().step_by(stride);
    let worst = [summary].into_iter().chain(summary.cases.values()).flat_map(|own| &own.worst_instant);
    let times: Vec<f64> = chosen.chain(worst).map(|own| own.time).collect();
    Some(solution.view(|own| times.contains(&own.time)))
}

/// Writes `report.html`, given what there is to see of the outside, and the mesh of the volume.
pub fn write_report(
    drawing: &Drawing,
    (swatches, inside): (&[&Swatch], Option<&Mesh>),
    problem: &Problem,
    summary: &Summary,
    out: &mut dyn Write,
) -> io::Result<()> {
    let part = drawing.part;
    let solution = drawing.solution;
    let title = &problem.title();
    let width = solution.width();
    let value = |swatch: &Swatch, point: usize, column: usize| match column.checked_sub(width) {
        None => swatch.values[point * width + column],
        Some(grade) => swatch.grades[grade],
    };
    let mut scene = Scene::new(part, swatches, width + 2, value);
    if let Some(inside) = inside.filter(|_| part.dimension == 3)
        && let Some(columns) = inside_columns(solution, inside)
    {
        scene.add_inside(inside, &columns);
    }
    scene.add_contacts(&contact_patches(part, solution.assembly()), part.dimension, |point| solution.position(point));
    let gain = solution.fields().iter().copied().find(|field| matches!(field, Field::Gain(_)));
    scene.facts["extra"] = json!({
        "fields": fields(solution, summary),
        "first": gain.unwrap_or(main_field(solution.fields())).key(),
        "layers": layers(solution, summary),
        "worst": solution.snapshots().nth(solution.worst()).map(|own| own.case),
        "marks": marks(problem, summary),
    });
    Report { title, page: Page::new(&scene, REPORT_SCRIPT)?, panel: Panel::new(problem, part, summary) }.write_into(out)
}

/// All columns, or if they are too many those of the unknown and the main field, or else none.
fn inside_columns(solution: &Solution, inside: &Mesh) -> Option<Vec<usize>> {
    let fields = solution.fields();
    let column_to_field: Vec<Field> = fields.iter().flat_map(|&field| vec![field; field.components()]).collect();
    let is_chief =
        |column: &usize| [fields[0], main_field(fields)].contains(&column_to_field[column % column_to_field.len()]);
    let all = 0..solution.width();
    let choices: [Vec<usize>; 2] = [all.clone().collect(), all.filter(is_chief).collect()];
    // A point and its cell take as much room as a dozen values.
    choices.into_iter().find(|columns| (columns.len() + 12) * inside.points.len() <= MOST_INSIDE)
}

/// One for each load case, with its times if it has any, and one for the envelope.
fn layers(solution: &Solution, whole: &Summary) -> Vec<Value> {
    let snapshots = solution.snapshots().map(Some).chain([None]);
    let all = Vec::from_iter(solution.layers().into_iter().zip(snapshots).enumerate());
    let case_of = |own: &(usize, (Layer, Option<&Snapshot>))| own.1.1.map(|snapshot| snapshot.case);
    let of_case = |run: &[(usize, (Layer, Option<&Snapshot>))]| {
        let last = &run[run.len() - 1];
        let (name, summary) = match last.1.0 {
            Layer::Case(name) => (name, whole.cases.get(name).unwrap_or(whole)),
            Layer::Only => ("", whole),
            Layer::Envelope => ("Envelope of all cases", whole),
        };
        let earlier = run[..run.len() - 1].iter().filter_map(|(index, (_, snapshot))| {
            let time = snapshot.as_ref()?.time;
            Some(json!({ "time": time, "column": index * solution.layer_width(), "pins": pins_at(summary, time) }))
        });
        let mut shown = [summary].into_iter().chain(summary.cases.values());
        json!({
            "name": name,
            "case": case_of(last),
            "column": last.0 * solution.layer_width(),
            "time": summary.history.last().map(|own| own.time),
            "earlier": Vec::from_iter(earlier),
            "singular": shown.any(|own| own.extremes.iter().any(|extreme| extreme.singular)),
            "pins": pins(solution, summary),
            "singularEdges": summary.singular_edges.iter().flatten().map(|edge| json!({ "points": edge.points, "face": edge.faces[0] })).collect::<Vec<_>>(),
        })
    };
    all.chunk_by(|a, b| case_of(a) == case_of(b)).map(of_case).collect()
}

fn marks(problem: &Problem, summary: &Summary) -> Vec<Mark> {
    let results = || [summary].into_iter().chain(summary.cases.values()).flat_map(|own| &own.entries);
    let entries = problem.entries().into_iter().enumerate().filter_map(|(index, listed)| {
        let result = results().find(|result| result.listed == index)?;
        Some(Mark::of_entry(index, &listed, &result.face_indices, &result.plain))
    });
    entries.chain(Mark::of_volume(problem)).collect()
}

/// The fields of the solution, and then the two that are constant in each piece.
fn fields(solution: &Solution, summary: &Summary) -> Vec<Value> {
    let displacement = (solution.fields()[0] == Field::Displacement).then_some(0);
    let mut column = 0;
    let mut list = Vec::new();
    for &field in solution.fields() {
        let mode = if let Field::Mode(index) = field { Some(index) } else { None };
        // Each case has modes of its own.
        let of_mode =
            |all: &Option<Vec<f64>>| Some(digits(*all.as_ref().filter(|_| summary.cases.is_empty())?.get(mode?)?, 5));
        let frequency = of_mode(&summary.frequencies).map(|hertz| format!(", {hertz} Hz"));
        let suffix = frequency
            .or(of_mode(&summary.buckling_factors).map(|factor| format!(", factor {factor}")))
            .unwrap_or_default();
        list.push(json!({
            "name": field.key(),
            "label": label(field) + &suffix,
            "unit": field.unit(),
            "column": column,
            "components": component_names(field),
            "vector": field.is_vector(),
            "mode": mode.is_some(),
            "stress": field.is_stress() || matches!(field, Field::Gain(_)),
            "layered": true,
            "motion": mode.map(|_| column).or(displacement),
        }));
        column += field.components();
    }
    let by_piece = [("error", "Error estimate", "relative, by cell"), ("level", "Refinement level", "")];
    let shown = if summary.cells.levels > 0 { 2 } else { 1 };
    list.extend(by_piece.into_iter().take(shown).zip(solution.width()..).map(|((name, label, unit), column)| {
        json!({
            "name": name, "label": label, "unit": unit, "column": column, "components": [],
            "vector": false, "mode": false, "stress": false, "layered": false, "motion": null,
        })
    }));
    list
}
