//! A first problem file for a part.

use serde_json::Value;

use super::examples::{EXAMPLES, Example};
use crate::geometry::{Part, Vec3};
use crate::measure::{FaceMeasure, measure_faces};
use crate::problem::{Analysis, spell_point};
use crate::slice::{self, Fit};
use crate::{Error, Result};

/// A commented problem file that runs as it is. `model` is the part's path as seen from that file.
///
/// It holds each separate body on its largest face, and loads a face far from those.
pub fn template(part: &Part, model: &str, bodies: &[String], analysis: Analysis) -> Result<String> {
    let (held, loaded) = choose_faces(part)?;
    let point = |face: &FaceMeasure| spell_point(&face.point.into(), part);
    let near = |face: &FaceMeasure| format!("{{ near = {} }}", point(face));
    let held = match &held[..] {
        [only] => near(only),
        several => format!("[\n{}]", several.iter().map(|face| format!("    {},\n", near(face))).collect::<String>()),
    };
    let downward = |size: &str, unit: &str| {
        format!("[{}\"-{size} {unit}\"]", format!("\"0 {unit}\", ").repeat(part.dimension - 1))
    };
    let (material, support, volume_load, face_load) = match analysis {
        Analysis::Poisson => (DIFFUSIVE, "value = 0", "source = 1".to_owned(), "flux = 0  # inward".to_owned()),
        Analysis::Heat => (
            CONDUCTING,
            "temperature = \"20 degC\"",
            "source = \"100 kW/m^3\"".to_owned(),
            "flux = \"10 kW/m^2\"  # inward".to_owned(),
        ),
        Analysis::Elasticity | Analysis::Modal { .. } => (
            ELASTIC,
            "fixed = true  # or only some axes, as in \"xz\"",
            format!(
                "gravity = {}\n# temperature = \"50 K\"  # the rise above the stress-free state\n{SPIN}",
                downward("9.81", "m/s^2")
            ),
            format!("force = {}  # in total", downward("100", "N")),
        ),
    };

    let mut text = format!("{INTRODUCTION}model = {}\nanalysis = \"{}\"\n", Value::from(model), analysis.name());
    if !bodies.is_empty() {
        text += &format!("bodies = {}\n", Value::from(bodies));
    }
    if let Analysis::Modal { modes } = analysis {
        text += &format!("modes = {modes}\n");
    }
    if analysis == Analysis::Elasticity {
        text += "# inertia_relief = true  # for a part that nothing holds\n";
    }
    text += &format!("\n{GRID}\n[material]\n{material}\n\n{SELECTORS}[[boundary]]\nfaces = {held}\n{support}\n");
    let is_modal = matches!(analysis, Analysis::Modal { .. });
    let loaded = loaded.filter(|_| !is_modal);
    if let Some(face) = &loaded {
        text += &format!("\n[[boundary]]\nname = \"load\"\nfaces = {}\n{face_load}\n", near(face));
        text += &format!("# spot = {{ at = {}, radius = 1 }}  # only within this ball\n", point(face));
    }
    text += &other_entries(analysis, part.dimension);
    text += &assembly_entries(part, analysis);
    if is_modal {
        return Ok(text);
    }
    text.extend(loaded.iter().map(|face| format!("\n[[probe]]\nname = \"far\"\nat = {}\n", point(face))));
    text += &format!("\n[load]\n{volume_load}\n");
    let case = |face| format!("\n{CASES}# faces = {}\n# {face_load}\n", near(face));
    Ok(text + &loaded.as_ref().map(case).unwrap_or_default())
}

/// The kinds of entry that suit an analysis, as comments.
fn other_entries(analysis: Analysis, dimension: usize) -> String {
    let suits = |example: &&Example| match analysis {
        Analysis::Poisson => false,
        Analysis::Heat => example.is_thermal,
        Analysis::Elasticity => !example.is_thermal,
        Analysis::Modal { .. } => {
            ["fixed", "sliding", "pinned", "spring", "mass"].iter().any(|key| example.lines(dimension).starts_with(key))
        }
    };
    let line = |example: &Example| format!("#   {}\n", example.lines(dimension).replace('\n', "  with  "));
    let list: String = EXAMPLES.iter().filter(suits).map(line).collect();
    if list.is_empty() { list } else { format!("\n# An entry has one of these:\n{list}") }
}

/// What may be said of the bodies and their contacts, as comments.
fn assembly_entries(part: &Part, analysis: Analysis) -> String {
    let [first, second, ..] = &part.bodies[..] else { return String::new() };
    let (of_body, of_contact) = match analysis {
        Analysis::Poisson => return String::new(),
        Analysis::Heat => ("# power = \"5 W\"  # made in it\n", "conductance = \"5000 W/(m^2*K)\""),
        Analysis::Elasticity => ("# preload = \"10 kN\"  # if it is a bolt\n", KINDS),
        Analysis::Modal { .. } => ("", "kind = \"sliding\""),
    };
    let [first, second] = [first.number, second.number];
    format!(
        "\n# `qfiga info` lists the bodies and their contacts, which are bonded unless an entry says otherwise.\n\
         # [[body]]\n# bodies = [{second}]  # numbers or names\n# material = {{ name = \"aluminium\" }}\n{of_body}\
         # [[contact]]\n# between = [{first}, {second}]  # left out, all pairs\n# {of_contact}\n"
    )
}

const KINDS: &str = r#"kind = "separating"  # or "bonded", "sliding", "rough", "none""#;

const SPIN: &str = r#"# spin = { speed = "3000 rpm", axis = [0, 0, 1], at = [0, 0, 0] }"#;

const CASES: &str = "\
# All of the above acts in every load case. Each [[case]] adds loads of its own.
# [[case]]
# name = \"overload\"
# [[case.boundary]]
";

const INTRODUCTION: &str = "\
# Solve this with `qfiga run` and the name of this file. Its supports and loads are only examples.
# Bare lengths are in mm. Other physical quantities need their unit, in SI or US measure.
";

const GRID: &str = "\
[grid]
# degree = 2  # of the splines, 1 to 4
# tolerance = 0.01  # refine until every result is within 1%, and not 5%
# cells = 32  # along the longest side; with no tolerance, solve just once
";

const SELECTORS: &str = "\
# `qfiga view` gives the selector of a face that you click, and `qfiga info` lists them all. Others are
# an id, \"xmin\" to \"zmax\", \"rest\", { name = \"inlet\" }, { cylinder = { radius = 4 } }, or a list of these.
# The first entry is on the largest face of each separate body.
";

const DIFFUSIVE: &str = "diffusivity = 1  # or a formula such as \"1 + x^2\", or a symmetric matrix";

const CONDUCTING: &str =
    "name = \"steel\"  # a value given below overrides the named one\n# conductivity = \"50 W/(m*K)\"";

const ELASTIC: &str = "\
name = \"steel\"  # a value given below overrides the named one
# young = \"210 GPa\"
# poisson = 0.3
# density = \"7850 kg/m^3\"
# yield = \"235 MPa\"  # for the safety factor";

/// The largest face of each separate solid, and a face that is both large and far from the first of them.
fn choose_faces(part: &Part) -> Result<(Vec<FaceMeasure>, Option<FaceMeasure>)> {
    let mut held = Vec::new();
    let mut others = Vec::new();
    for solid in part.solids() {
        let mut faces = measure_faces(&slice::whole(solid, Fit { degree: 4, tolerance: 1e-6 })?, part.dimension);
        faces.sort_by(|a, b| a.area.total_cmp(&b.area));
        held.push(faces.pop().ok_or_else(|| Error::Failed("a body has no faces".into()))?);
        if held.len() == 1 {
            others = faces;
        }
    }
    let merit = |face: &FaceMeasure| (Vec3::from(face.point) - Vec3::from(held[0].point)).norm() * face.area.powf(0.25);
    let loaded = others.into_iter().max_by(|a, b| merit(a).total_cmp(&merit(b)));
    Ok((held, loaded))
}
