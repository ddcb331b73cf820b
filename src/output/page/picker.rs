//! The page on which clicking faces gives their selector.

use std::borrow::Cow;
use std::path::Path;

use askama::Template;
use serde_json::json;

use super::bodies::{Table, contact_patches};
use super::frame::{PICKER_SCRIPT, Page};
use super::marks::Mark;
use super::scene::Scene;
use crate::Result;
use crate::geometry::Part;
use crate::measure::{FaceMeasure, measure_faces};
use crate::output::drawing::{bare_part, whole_solids};
use crate::output::examples::EXAMPLES;
use crate::output::members::drawn_contacts;
use crate::output::text::digits;
use crate::output::write_file;
use crate::post::{BoundaryResult, ContactResult};
use crate::problem::{Assembly, Faces, Problem, Selector, hex, resolve};

#[derive(Template)]
#[template(path = "picker.html")]
struct Picker<'a> {
    title: &'a str,
    page: Page,
    /// The sides of the part's box.
    sides: Vec<String>,
    /// "faces", or on a sheet "edges".
    nouns: &'a str,
    /// The heading of their sizes.
    size: &'a str,
    warnings: &'a [String],
    rows: Vec<Row<'a>>,
    bodies: Table,
    contacts: Table,
}

/// One face in the list.
struct Row<'a> {
    id: usize,
    color: Option<String>,
    kind: String,
    name: Option<&'a str>,
    size: String,
}

/// Writes the page, whole or not at all. If the problem `is_posed`, its entries are drawn, or else a warning says why not.
pub fn write_view(path: &Path, part: &Part, problem: &Problem, is_posed: bool) -> Result<Vec<String>> {
    let mut fitted = Cow::Borrowed(part);
    let assembly = Assembly::fitted(problem, &mut fitted)?;
    let mut warnings = [part.warnings.clone(), assembly.warnings.clone()].concat();
    let posed = is_posed.then_some(problem);
    let selection = posed.map(|problem| resolve(problem, part)).transpose().unwrap_or_else(|fault| {
        warnings.push(format!("The supports and loads are not drawn: {fault}"));
        None
    });
    let entries = selection.iter().flat_map(|own| own.entries.iter().zip(&own.entry_to_faces).enumerate());
    let mut marks: Vec<Mark> = entries
        .map(|(index, (listed, faces))| Mark::of_entry(index, listed, faces, &BoundaryResult::default()))
        .collect();
    marks.extend(posed.into_iter().flat_map(Mark::of_volume));
    let marked: &Part = selection.as_ref().map_or(&fitted, |own| &own.part);

    let lumps = whole_solids(part)?;
    let mut measures: Vec<FaceMeasure> = lumps.iter().flat_map(|lump| measure_faces(lump, part.dimension)).collect();
    measures.sort_by_key(|face| face.id);
    measures.dedup_by_key(|face| face.id);
    let mut faces = Faces::new(part);
    let mut choices = vec![json!({ "selector": "", "color": null }); part.faces.len()];
    for face in &measures {
        let color = part.faces[face.id - 1].color.map(hex);
        choices[face.id - 1] = json!({ "selector": selector(part, &mut faces, face), "color": color });
    }

    let (nouns, size) = if part.dimension == 2 { ("edges", "Length, mm") } else { ("faces", "Area, mm²") };
    let sides: Vec<_> = part.bounds.size().iter().take(part.dimension).map(|side| digits(*side, 4)).collect();
    let rows = measures.iter().map(|face| row(part, face)).collect();
    let swatches = if marked.reshaped.is_some() || marked.faces.len() > part.faces.len() {
        bare_part(marked, &whole_solids(marked)?)
    } else {
        bare_part(part, &lumps)
    };
    let ids: Vec<usize> = (0..marked.faces.len()).map(|face| marked.face_id(face)).collect();
    let examples = EXAMPLES.map(|example| (example.label, example.lines(part.dimension)));
    write_file(path, |out| {
        let mut scene = Scene::new(marked, &swatches.iter().collect::<Vec<_>>(), 0, |_, _, _| 0.0);
        scene.add_contacts(&contact_patches(marked, &assembly), part.dimension, |point| *point);
        scene.facts["extra"] = json!({ "choices": choices, "ids": ids, "marks": marks, "examples": examples });
        let page = Page::new(&scene, PICKER_SCRIPT)?;
        let bodies = Table::of_bodies(marked, None);
        let contacts = Table::of_contacts(drawn_contacts(part, &ContactResult::drawn(part, &assembly)));
        let title = &problem.title();
        Picker { title, page, sides, nouns, size, warnings: &warnings, rows, bodies, contacts }.write_into(out)
    })?;
    Ok(warnings)
}

/// The shortest point that is found to select this face beyond doubt, or else its id.
fn selector(part: &Part, faces: &mut Faces, face: &FaceMeasure) -> String {
    let magnitude = part.bounds.size().rows(0, part.dimension).max().log10().floor() as i32;
    for places in [3, 5, 7] {
        let scale = 10f64.powi((places - magnitude).max(0));
        // Adding zero turns −0 into 0.
        let point = face.point.map(|coordinate| (coordinate * scale).round() / scale + 0.0);
        faces.doubts.clear();
        let found = faces.select(&Selector::Near(point.into()));
        if found.is_ok_and(|found| found.contains(&(face.id - 1))) && faces.doubts.is_empty() {
            return format!("{{ near = [{}] }}", point.map(|c| c.to_string())[..part.dimension].join(", "));
        }
    }
    face.id.to_string()
}

fn row<'a>(part: &'a Part, face: &FaceMeasure) -> Row<'a> {
    let label = &part.faces[face.id - 1];
    let radius = label.radius.map(|radius| format!(", r {}", radius as f32)).unwrap_or_default();
    let kind = format!("{}{radius}", label.kind);
    Row { id: face.id, color: label.color.map(hex), kind, name: label.name.as_deref(), size: digits(face.area, 4) }
}
