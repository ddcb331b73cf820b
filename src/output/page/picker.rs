//! The page on which clicking faces gives their selector.

use std::path::Path;

use serde_json::json;

use super::html::{Html, cells, dot, section, table, text, warnings};
use super::{PICKER_SCRIPT, Scene, write_page};
use crate::Result;
use crate::analysis::{FaceMeasure, measure_faces};
use crate::geometry::Part;
use crate::output::drawing::{bare_part, whole_solids};
use crate::output::text::digits;
use crate::output::write_file;
use crate::problem::{Faces, Selector, hex};

const CONTROLS: &str = r#"
<textarea id="selector" rows="5" readonly aria-label="Selector" placeholder="Nothing is chosen yet"></textarea>
<p class="group">
  <select id="style" aria-label="Kind of selector">
    <option value="near">By position</option>
    <option value="id">By id</option>
  </select>
  <button id="copy">Copy</button>
  <button id="clear">Clear</button>
</p>
<p class="faint">Paste it into a <code>[[boundary]]</code> entry. A position survives a new export of the part;
an id may not.</p>"#;

/// Writes the page, whole or not at all.
pub fn write_view(path: &Path, part: &Part, title: &str) -> Result<()> {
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
    let list = table(&["Id", "Kind", size], measures.iter().map(|face| row(part, face)));
    let panel = text(format!("{} mm · {} {nouns}", sides.join(" × "), measures.len())).classed("p", "faint")
        + warnings(&part.warnings)
        + section("Selector", text(format!("Click {nouns} to choose them.")).within("p") + Html::own(CONTROLS))
        + section(nouns, list.within_with("div", &[("id", "face-table")]));
    let swatches = bare_part(part, &lumps);
    write_file(path, |out| {
        let mut scene = Scene::new(part, &swatches.iter().collect::<Vec<_>>(), 0, |_, _, _| 0.0)?;
        scene.facts["extra"] = json!({ "choices": choices });
        write_page(title, panel, &scene, PICKER_SCRIPT, out)
    })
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

fn row(part: &Part, face: &FaceMeasure) -> Html {
    let label = &part.faces[face.id - 1];
    let color = label.color.map(|color| dot(&hex(color))).unwrap_or_default();
    let radius = label.radius.map(|radius| format!(", r {}", radius as f32)).unwrap_or_default();
    let name = label.name.as_ref().map(|name| text(name).within("small")).unwrap_or_default();
    let contents = [color + text(face.id), text(format!("{}{radius}", label.kind)) + name, text(digits(face.area, 4))];
    cells(contents).within_with("tr", &[("data-faces", &face.id.to_string())])
}
