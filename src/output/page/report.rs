//! The report of a run.

use std::io::{self, Write};

use askama::Template;
use serde_json::{Value, json};

use super::frame::{Page, REPORT_SCRIPT};
use super::panel::{Panel, entry_color};
use super::scene::Scene;
use crate::geometry::Vec3;
use crate::output::drawing::{Drawing, Swatch};
use crate::output::fields::{component_names, label, main_field};
use crate::output::text::{digits, give_or_take, with_unit};
use crate::post::{BoundaryResult, Field, Sense, Solution, Summary};
use crate::problem::{Condition, Problem};

#[derive(Template)]
#[template(path = "report.html")]
struct Report<'a> {
    title: &'a str,
    page: Page,
    panel: Panel<'a>,
}

/// Writes `report.html`.
pub fn write_report(
    drawing: &Drawing,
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
    let mut scene = Scene::new(part, &swatches, width + 2, value)?;
    let entries = problem.boundaries.iter().zip(&summary.boundaries).enumerate();
    scene.facts["extra"] = json!({
        "fields": fields(solution, summary),
        "first": main_field(solution.fields()).key(),
        "entries": entries.map(|(index, (boundary, result))| entry(index, &boundary.condition, result)).collect::<Vec<_>>(),
        "pins": pins(solution, summary),
        "singularEdges": summary.singular_edges.iter().flatten().map(|edge| &edge.points).collect::<Vec<_>>(),
    });
    Report { title, page: Page { scene, script: REPORT_SCRIPT }, panel: Panel::new(problem, part, summary) }
        .write_into(out)
}

/// The fields of the solution, and then the two that are constant in each piece.
fn fields(solution: &Solution, summary: &Summary) -> Vec<Value> {
    let displacement = (solution.fields()[0] == Field::Displacement).then_some(0);
    let singular = summary.extremes.iter().any(|extreme| extreme.singular);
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
            "singular": singular && field.is_stress(),
            "motion": mode.map(|_| column).or(displacement),
        }));
        column += field.components();
    }
    let by_piece = [("error", "Error estimate", "relative, by cell"), ("level", "Refinement level", "")];
    let shown = if summary.cells.levels > 0 { 2 } else { 1 };
    list.extend(by_piece.into_iter().take(shown).zip(column..).map(|((name, label, unit), column)| {
        json!({
            "name": name, "label": label, "unit": unit, "column": column, "components": [],
            "vector": false, "mode": false, "singular": false, "motion": null,
        })
    }));
    list
}

/// How to mark the faces of a boundary entry.
fn entry(index: usize, condition: &Condition, result: &BoundaryResult) -> Value {
    let direction = match condition {
        Condition::Force(force) => Some(*force),
        Condition::Traction(traction) => match traction.each_ref().map(|datum| datum.constant()) {
            [Some(x), Some(y), Some(z)] => Some(Vec3::new(x, y, z)),
            _ => result.force.map(Vec3::from),
        },
        Condition::Displacement(held) if held.iter().flatten().count() == 1 => {
            Some(Vec3::from_fn(|k, _| f64::from(u8::from(held[k].is_some()))))
        }
        _ => None,
    };
    let outward = match condition {
        Condition::Pressure(pressure) => pressure.constant().is_some_and(|value| value < 0.0),
        Condition::Flux(_) | Condition::Convection { .. } => result.heat.is_some_and(|heat| heat < 0.0),
        _ => false,
    };
    json!({
        "faces": result.faces,
        "color": entry_color(index),
        "support": condition.is_support(),
        "direction": direction.filter(|direction| direction.norm() > 0.0),
        "outward": outward,
    })
}

/// The labels of probes, and of peaks for the field that they belong to.
fn pins(solution: &Solution, summary: &Summary) -> Vec<Value> {
    let pin = |text: &str, at: [f64; 3], field: Option<Field>| json!({ "text": text, "at": solution.position(&at.into()), "field": field.map(Field::key) });
    let probes = summary.probes.iter().map(|(name, reading)| pin(name, reading.at, None));
    let maxima = summary.extremes.iter().filter(|extreme| extreme.sense == Sense::Max && !extreme.field.is_stress());
    let maxima = maxima
        .map(|own| pin(&format!("max {}", with_unit(digits(own.value, 4), own.field.unit())), own.at, Some(own.field)));
    let peak = summary.peak_stress.iter().map(|peak| {
        let text = format!("peak {} MPa{}", digits(peak.value, 4), give_or_take(Some(peak.estimate)));
        pin(&text, peak.at, Some(Field::VonMises))
    });
    probes.chain(maxima).chain(peak).collect()
}
