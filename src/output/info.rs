//! What a part is made of, as text and as JSON.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::members::drawn_contacts;
use super::text::{counted, digits, number, row, section, table, vector};
use super::words::Words;
use crate::geometry::{Body, Part};
use crate::measure::{FaceMeasure, Mass, Measures};
use crate::post::ContactResult;
use crate::problem::{Assembly, ContactKind, hex};

/// The description of a part for a terminal.
pub fn info_text(part: &Part, measures: &Measures, assembly: &Assembly) -> String {
    let words = Words::of(part);
    let point = |at: &[f64]| vector(&at[..part.dimension], part.bounds.diagonal());
    let mut content = format!("{}, {}", counted(part.bodies.len(), "body"), counted(measures.faces.len(), words.face));
    if part.bodies.len() > 1 {
        let groups = assembly.groups(part.bodies.len(), |joint| joint.kind != ContactKind::None);
        let groups = counted(BTreeSet::from_iter(groups).len(), "separate group");
        content += &format!("; {}, {groups}", counted(assembly.joints.len(), "contact"));
    }
    let [min, max, size] =
        [part.bounds.min, part.bounds.max, part.bounds.size()].map(|corner| point(corner.as_slice()));
    let mut overview = vec![
        row![if part.dimension == 2 { "flat sheet" } else { "solid" }, content],
        row!["unit", format!("{} in the file; all below is in mm", part.unit)],
        row!["box", format!("{min} to {max}, size {size}")],
        row!["tolerance", digits(part.tolerance, 2)],
    ];
    overview.extend(part.warnings.iter().map(|warning| row!["note", warning]));

    let several = part.bodies.len() > 1;
    let mut faces = vec![row!["id", "body", "kind", "radius", words.area.name, "point", "color", "name"]];
    for face in &measures.faces {
        let label = &part.faces[face.id - 1];
        let body = several.then(|| label.body.to_string());
        let [body, radius, color, name] =
            [body, label.radius.map(number), label.color.map(hex), label.name.clone()].map(Option::unwrap_or_default);
        faces.push(row![face.id, body, label.kind, radius, number(face.area), point(&face.point), color, name]);
    }

    let mass = |mass: &Mass| {
        let largest = (0..3).map(|axis| mass.inertia[axis][axis]).fold(0.0, f64::max);
        let [first, second, third] = mass.inertia.map(|inertia_row| vector(&inertia_row, largest));
        let unit = if part.dimension == 2 { "mm⁴" } else { "mm⁵" };
        vec![
            row![words.volume.name, format!("{} {}", digits(mass.volume, 7), words.volume.unit)],
            row![words.area.name, format!("{} {}", digits(mass.area, 7), words.area.unit)],
            row!["centroid", point(&mass.centroid)],
            row!["inertia", format!("{first} {unit}, about the centroid")],
            row!["", second],
            row!["", third],
        ]
    };
    let mut text = table(&overview, 0) + &section(if part.dimension == 2 { "Edges" } else { "Faces" }, &faces, 1);
    for (body, own) in part.bodies.iter().zip(&measures.bodies) {
        let name = body.name.iter().map(|name| row!["name", name]);
        text += &section(&format!("Body {}", body.number), &name.chain(mass(own)).collect::<Vec<_>>(), 0);
    }
    if several {
        text += &section("Sum of the bodies", &mass(&measures.total), 0);
    }
    text + &section("Contacts", &drawn_contacts(part, &ContactResult::drawn(part, assembly)).lines(usize::MAX), 1)
}

/// The description of a part for programs.
pub fn info_json(part: &Part, measures: &Measures, assembly: &Assembly) -> Value {
    let body = |(body, mass): (&Body, &Mass)| merged(json!({ "number": body.number, "name": body.name }), json!(mass));
    let face = |face: &FaceMeasure| {
        let label = &part.faces[face.id - 1];
        let body = label.body;
        let kind = &label.kind;
        let radius = label.radius;
        let name = &label.name;
        let own = json!({ "body": body, "kind": kind, "radius": radius, "name": name, "color": label.color.map(hex) });
        merged(json!(face), own)
    };
    let details = json!({
        "dimension": part.dimension,
        "unit": part.unit,
        "box": part.bounds,
        "tolerance": part.tolerance,
        "bodies": part.bodies.iter().zip(&measures.bodies).map(body).collect::<Value>(),
        "faces": measures.faces.iter().map(face).collect::<Value>(),
        "contacts": ContactResult::drawn(part, assembly),
        "warnings": part.warnings.iter().chain(&assembly.warnings).collect::<Vec<_>>(),
    });
    merged(json!(measures.total), details)
}

/// The keys of two JSON objects together. Where both have one, the second's value counts.
pub fn merged(mut first: Value, second: Value) -> Value {
    if let (Value::Object(all), Value::Object(more)) = (&mut first, second) {
        all.extend(more);
    }
    first
}
