//! A first problem file for a part.

use serde_json::Value;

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
            "flux = \"10 kW/m^2\"  # inward\n\
             # convection = { coefficient = \"10 W/(m^2*K)\", ambient = \"20 degC\" }"
                .to_owned(),
        ),
        Analysis::Elasticity | Analysis::Modal { .. } => (
            ELASTIC,
            "fixed = true  # or only some axes, as in \"xz\"; or `sliding = true`",
            format!(
                "gravity = {}\n# temperature = \"50 K\"  # the rise above the stress-free state",
                downward("9.81", "m/s^2")
            ),
            format!("force = {}  # in total\n# pressure = \"1 MPa\"", downward("100", "N")),
        ),
    };

    let mut text = format!("{INTRODUCTION}model = {}\nanalysis = \"{}\"\n", Value::from(model), analysis.name());
    if !bodies.is_empty() {
        text += &format!("bodies = {}\n", Value::from(bodies));
    }
    if let Analysis::Modal { modes } = analysis {
        text += &format!("modes = {modes}\n");
    }
    text += &format!("\n{GRID}\n[material]\n{material}\n\n{SELECTORS}[[boundary]]\nfaces = {held}\n{support}\n");
    match loaded {
        _ if matches!(analysis, Analysis::Modal { .. }) => return Ok(text),
        Some(face) => {
            text += &format!("\n# An entry has one condition.\n[[boundary]]\nfaces = {}\n{face_load}\n", near(&face));
            text += &format!("\n[[probe]]\nname = \"far\"\nat = {}\n", point(&face));
        }
        None => {}
    }
    Ok(text + &format!("\n[load]\n{volume_load}\n"))
}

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
# density = \"7850 kg/m^3\"";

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
