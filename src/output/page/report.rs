//! The report of a run.

use std::io::{self, Write};

use askama::Template;
use serde_json::{Value, json};

use super::bodies::contact_patches;
use super::frame::{Page, REPORT_SCRIPT};
use super::marks::Mark;
use super::panel::Panel;
use super::scene::Scene;
use crate::output::drawing::{Drawing, Mesh, Swatch};
use crate::output::fields::{component_names, label, main_field};
use crate::output::text::{digits, give_or_take, with_unit};
use crate::post::{Field, HotSpot, Layer, Sense, Solution, Summary};
use crate::problem::Problem;

/// The most values that a page carries for its section plane, at two bytes each.
const MOST_INSIDE: usize = 12_000_000;

#[derive(Template)]
#[template(path = "report.html")]
struct Report<'a> {
    title: &'a str,
    page: Page,
    panel: Panel<'a>,
}

/// Writes `report.html`. `inside` is the mesh of the volume.
pub fn write_report(
    drawing: &Drawing,
    inside: &Mesh,
    problem: &Problem,
    summary: &Summary,
    title: &str,
    out: &mut dyn Write,
) -> io::Result<()> {
    let part = drawing.part;
    let solution = drawing.solution;
    // The surface of a sheet is its edges, and its volume is what there is to see.
    let rest = if part.dimension == 2 { drawing.volume().collect() } else { drawing.edges() };
    let swatches: Vec<&Swatch> = drawing.surface.iter().chain(&rest).collect();
    let width = solution.width();
    let value = |swatch: &Swatch, point: usize, column: usize| match column.checked_sub(width) {
        None => swatch.values[point * width + column],
        Some(0) => solution.error(swatch.piece) as f32,
        Some(_) => solution.slice().pieces[swatch.piece].cell.level.into(),
    };
    let mut scene = Scene::new(part, &swatches, width + 2, value);
    if let Some(columns) = inside_columns(solution, inside).filter(|_| part.dimension == 3) {
        scene.add_inside(inside, &columns);
    }
    scene.add_contacts(&contact_patches(part, solution.assembly()), part.dimension, |point| solution.position(point));
    scene.facts["extra"] = json!({
        "fields": fields(solution, summary),
        "first": main_field(solution.fields()).key(),
        "layers": solution.layers().into_iter().enumerate().map(|(index, own)| layer(solution, summary, index, own)).collect::<Vec<_>>(),
        "worst": solution.worst(),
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

/// What belongs to one load case, or to the envelope.
fn layer(solution: &Solution, whole: &Summary, index: usize, layer: Layer) -> Value {
    let (name, summary) = match layer {
        Layer::Case(name) => (name, whole.cases.get(name).unwrap_or(whole)),
        Layer::Only => ("", whole),
        Layer::Envelope => ("Envelope of all cases", whole),
    };
    let is_envelope = layer == Layer::Envelope;
    let mut shown = [summary].into_iter().chain(summary.cases.values());
    json!({
        "name": name,
        "case": (!is_envelope).then_some(index),
        "column": index * solution.layer_width(),
        "singular": shown.any(|own| own.extremes.iter().any(|extreme| extreme.singular)),
        "pins": pins(solution, summary),
        "singularEdges": summary.singular_edges.iter().flatten().map(|edge| json!({ "points": edge.points, "face": edge.faces[0] })).collect::<Vec<_>>(),
    })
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
        let frequency = mode.and_then(|index| summary.frequencies.as_ref()?.get(index));
        let suffix = frequency.map(|hertz| format!(", {} Hz", digits(*hertz, 5))).unwrap_or_default();
        list.push(json!({
            "name": field.key(),
            "label": label(field) + &suffix,
            "unit": field.unit(),
            "column": column,
            "components": component_names(field),
            "vector": field.is_vector(),
            "mode": mode.is_some(),
            "stress": field.is_stress(),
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

/// The labels of probes, and of peaks and hot spots for the field that they belong to.
fn pins(solution: &Solution, summary: &Summary) -> Vec<Value> {
    let pin = |text: &str, at: [f64; 3], field: Option<Field>, rank: Option<usize>| json!({ "text": text, "at": solution.position(&at.into()), "field": field.map(Field::key), "rank": rank });
    let probes = summary.probes.iter().map(|(name, reading)| pin(name, reading.at, None, None));
    let maxima = summary.extremes.iter().filter(|extreme| extreme.sense == Sense::Max && !extreme.field.is_stress());
    let maxima = maxima.map(|own| {
        pin(&format!("max {}", with_unit(digits(own.value, 4), own.field.unit())), own.at, Some(own.field), None)
    });
    let hot_spot = |(rank, own): (usize, &HotSpot)| {
        let name = if rank == 0 { "peak".into() } else { format!("hot spot {}:", rank + 1) };
        let text = format!("{name} {} MPa{}", digits(own.value, 4), give_or_take(Some(own.estimate)));
        let mut facts = pin(&text, own.at, Some(Field::VonMises), Some(rank));
        facts["face"] = own.face.into();
        facts
    };
    probes.chain(maxima).chain(summary.hot_spots.iter().flatten().enumerate().map(hot_spot)).collect()
}
