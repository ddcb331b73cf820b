//! A first problem file for a part.

use serde_json::Value;

use super::examples::{EXAMPLES, Example};
use crate::geometry::{Part, Vec3};
use crate::measure::{FaceMeasure, measure_faces};
use crate::problem::{AnalysisKind, Headline, spell_point};
use crate::slice::{self, Fit};
use crate::{Error, Result};

/// A commented problem file that runs as it is. `model` is the part's path as seen from that file.
///
/// It holds each separate body on one face, and loads a face far from those.
pub fn template(part: &Part, model: &str, bodies: &[String], analysis: AnalysisKind, is_timed: bool) -> Result<String> {
    let (held, loaded) = choose_faces(part, analysis)?;
    let point = |face: &FaceMeasure| spell_point(&face.point.into(), part);
    let near = |face: &FaceMeasure| format!("{{ near = {} }}", point(face));
    let held_at = Vec3::from(held[0].point);
    let held = match &held[..] {
        [only] => near(only),
        several => format!("[\n{}]", several.iter().map(|face| format!("    {},\n", near(face))).collect::<String>()),
    };
    let downward = |size: &str, unit: &str| {
        format!("[{}\"-{size} {unit}\"]", format!("\"0 {unit}\", ").repeat(part.dimension - 1))
    };
    let (material, support, volume_load, face_load) = match analysis {
        AnalysisKind::Poisson => (DIFFUSIVE, "value = 0", "source = 1".to_owned(), "flux = 0  # inward".to_owned()),
        AnalysisKind::Heat => (
            CONDUCTING,
            "temperature = \"20 degC\"",
            "source = \"100 kW/m^3\"".to_owned(),
            "flux = \"10 kW/m^2\"  # inward".to_owned(),
        ),
        AnalysisKind::ThermalStress => {
            (EXPANDING, FIXED, "source = \"100 kW/m^3\"".to_owned(), "flux = \"10 kW/m^2\"  # inward".to_owned())
        }
        AnalysisKind::Buckling { .. } => (
            ELASTIC,
            FIXED,
            format!("# gravity = {}  # the factors multiply this too", downward("9.81", "m/s^2")),
            format!("force = {}  # in total", toward_support(&held_at, loaded.as_ref(), part.dimension)),
        ),
        AnalysisKind::Elasticity | AnalysisKind::Modal { .. } => (
            ELASTIC,
            FIXED,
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
    if let Some(modes) = analysis.modes() {
        text += &format!("modes = {modes}\n");
    }
    if analysis == AnalysisKind::Elasticity {
        text += "# inertia_relief = true  # for a part that nothing holds\n";
    }
    text += if is_timed { TIME } else { "" };
    text += &format!("\n{GRID}\n[material]\n{material}\n\n{SELECTORS}[[boundary]]\nfaces = {held}\n{support}\n");
    if analysis == AnalysisKind::ThermalStress {
        text += &format!(
            "\n# Entries for heat stand beside those for the stress.\n[[boundary]]\nfaces = {held}\ntemperature = \"20 degC\"\n"
        );
    }
    let parameter = loaded.iter().filter(|_| !is_timed && analysis.headlines().contains(&Headline::Derivatives));
    let parameter: String = parameter.map(|face| format!("\n{PARAMETER}# faces = {}\n", near(face))).collect();
    let preload: String =
        loaded.iter().map(|face| format!("\n{PRESTRESS}# faces = {}\n# {face_load}\n", near(face))).collect();
    let is_modal = matches!(analysis, AnalysisKind::Modal { .. });
    let loaded = loaded.filter(|_| !is_modal);
    if let Some(face) = &loaded {
        text += &format!("\n[[boundary]]\nname = \"load\"\nfaces = {}\n{face_load}\n", near(face));
        text += &format!("# spot = {{ at = {}, radius = 1 }}  # only within this ball\n", point(face));
    }
    text += &other_entries(analysis, part.dimension);
    text += &assembly_entries(part, analysis);
    text += &parameter;
    if is_modal {
        return Ok(text + &preload);
    }
    text.extend(
        loaded
            .iter()
            .filter(|_| analysis.modes().is_none())
            .map(|face| format!("\n[[probe]]\nname = \"far\"\nat = {}\n", point(face))),
    );
    text += &format!("\n[load]\n{volume_load}\n");
    let case = |face| format!("\n{CASES}# faces = {}\n# {face_load}\n", near(face));
    Ok(text + &loaded.as_ref().map(case).unwrap_or_default())
}

/// The kinds of entry that suit an analysis, as comments.
fn other_entries(analysis: AnalysisKind, dimension: usize) -> String {
    let suits = |example: &&Example| match analysis {
        AnalysisKind::Poisson => false,
        AnalysisKind::Heat => example.is_thermal,
        AnalysisKind::ThermalStress => true,
        AnalysisKind::Elasticity | AnalysisKind::Buckling { .. } => !example.is_thermal,
        AnalysisKind::Modal { .. } => {
            ["fixed", "sliding", "pinned", "spring", "mass"].iter().any(|key| example.lines(dimension).starts_with(key))
        }
    };
    let line = |example: &Example| format!("#   {}\n", example.lines(dimension).replace('\n', "  with  "));
    let list: String = EXAMPLES.iter().filter(suits).map(line).collect();
    if list.is_empty() { list } else { format!("\n# An entry has one of these:\n{list}") }
}

/// What may be said of the bodies and their contacts, as comments.
fn assembly_entries(part: &Part, analysis: AnalysisKind) -> String {
    let [first, second, ..] = &part.bodies[..] else { return String::new() };
    let (of_body, of_contact) = match analysis {
        AnalysisKind::Poisson => return String::new(),
        AnalysisKind::Heat | AnalysisKind::ThermalStress => {
            ("# power = \"5 W\"  # made in it\n", "conductance = \"5000 W/(m^2*K)\"")
        }
        AnalysisKind::Elasticity | AnalysisKind::Buckling { .. } => {
            ("# preload = \"10 kN\"  # if it is a bolt\n", KINDS)
        }
        AnalysisKind::Modal { .. } => ("", "kind = \"sliding\""),
    };
    let [first, second] = [first.number, second.number];
    format!(
        "\n# `qfiga info` lists the bodies and their contacts, which are bonded unless an entry says otherwise.\n\
         # [[body]]\n# bodies = [{second}]  # numbers or names\n# material = {{ name = \"aluminium\" }}\n{of_body}\
         # [[contact]]\n# between = [{first}, {second}]  # left out, all pairs\n# {of_contact}\n"
    )
}

/// A force of 100 N that presses the loaded face toward the support, as an array.
fn toward_support(support: &Vec3, loaded: Option<&FaceMeasure>, dimension: usize) -> String {
    let direction = loaded.and_then(|face| (support - Vec3::from(face.point)).try_normalize(0.0)).unwrap_or_default();
    let parts = direction.iter().take(dimension).map(|part| format!("\"{} N\"", (100.0 * part).round() + 0.0));
    format!("[{}]", Vec::from_iter(parts).join(", "))
}

const FIXED: &str = r#"fixed = true  # or only some axes, as in "xz""#;

const TIME: &str = "
[time]
end = \"60 s\"
initial = \"20 degC\"
outputs = 10  # or a list of times
# A formula may use t, in s, as in: flux = { formula = \"10 * step(30 - t)\", unit = \"kW/m^2\" }
";

const PARAMETER: &str = "\
# A [[parameter]] gives the change of the results for each mm that its faces move out of the material.
# [[parameter]]
# name = \"thicker\"
";

const PRESTRESS: &str = "\
# With any load, the modes are those of the stressed part.
# [[boundary]]
";

const EXPANDING: &str = "\
name = \"steel\"  # a value given below overrides the named one
stress_free = \"20 degC\"  # the temperature of no thermal strain
# expansion = \"12e-6 1/K\"
# conductivity = \"50 W/(m*K)\"
# yield = \"235 MPa\"  # for the safety factor";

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
# The first entry is on one face of each separate body.
";

const DIFFUSIVE: &str = "diffusivity = 1  # or a formula such as \"1 + x^2\", or a symmetric matrix";

const CONDUCTING: &str = "name = \"steel\"  # a value given below overrides the named one\n# conductivity = \"50 W/(m*K)\"\n# specific_heat = \"470 J/(kg*K)\"  # with [time], as is density";

const ELASTIC: &str = "\
name = \"steel\"  # a value given below overrides the named one
# young = \"210 GPa\"
# poisson = 0.3
# density = \"7850 kg/m^3\"
# yield = \"235 MPa\"  # for the safety factor";

/// The largest face of each separate solid, and a face that is both large and far from the first of them.
///
/// A part that lies on its largest face does not buckle, so for that the far face is held, and the opposite one loaded.
fn choose_faces(part: &Part, analysis: AnalysisKind) -> Result<(Vec<FaceMeasure>, Option<FaceMeasure>)> {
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
    let far_from = |start: &FaceMeasure| {
        let merit =
            |face: &FaceMeasure| (Vec3::from(face.point) - Vec3::from(start.point)).norm() * face.area.powf(0.25);
        others.iter().max_by(|a, b| merit(a).total_cmp(&merit(b))).copied()
    };
    if matches!(analysis, AnalysisKind::Buckling { .. }) && others.len() > 1 {
        held[0] = far_from(&held[0]).unwrap_or(held[0]);
    }
    let loaded = far_from(&held[0]);
    Ok((held, loaded))
}
