//! Derivatives by faces, against differences between parts that were rebuilt with those faces moved, and closed forms.
//!
//! The angle has a foot from x = 0 to 60 with a hole, and a leg up to z = 50 that meets it in a sharp edge.

use serde_json::Value;

use crate::assemblies::assembly;
use crate::buckling::{answer, study};
use crate::support::{Scratch, assert_near, number};
use crate::turned::{STEEL, assert_vector};

const PARAMETERS: &str =
    "parameter = [{ name = 'leg', faces = { near = <6, 10, 30> } }, { name = 'hole', faces = { near = <39, 10, 3> } }]";
const FOOT: &str = "[[boundary]]\nfaces = { near = <60, 10, 3> }\n";
const TOP: &str = "[[boundary]]\nfaces = { near = <3, 10, 50> }\n";

/// Holds some derivatives to within 3% of the differences between two parts that are `apart` by so many mm.
#[track_caller]
fn assert_differences(derivatives: &Value, [less, more]: [Value; 2], apart: f64, results: &[&str]) {
    for result in ["/volume"].iter().chain(results) {
        let [less, more] = [&less, &more].map(|own| number(own.pointer(result).unwrap()));
        assert_near(derivatives.pointer(result).unwrap(), (more - less) / apart, 0.03);
    }
}

/// A difference magnifies the errors of the rebuilt parts, so they have a tolerance of their own.
#[track_caller]
fn assert_on_angle(analysis: &str, text: &str, goal: &str, [of_derivative, tolerance]: [&str; 2], results: &[&str]) {
    let own = study("angle", analysis, &format!("{PARAMETERS}\nmaterial.name = 'steel'\n{text}"));
    let found = answer(&own, &["--goal", "derivatives", "--tolerance", of_derivative]);
    for parameter in ["leg", "hole"] {
        let rebuilt = |side: &str| {
            study(&format!("angle_{parameter}_{side}"), analysis, &format!("material.name = 'steel'\n{text}"))
        };
        let both = ["less", "more"].map(|side| answer(&rebuilt(side), &["--goal", goal, "--tolerance", tolerance]));
        assert_differences(&found["derivatives"][parameter], both, 0.4, results);
    }
}

#[test]
fn stiffness_changes_as_on_the_rebuilt_angle() {
    let text = format!("{FOOT}fixed = true\n{TOP}force = <100, 30, 0, N>");
    assert_on_angle("elasticity", &text, "strain_energy", ["0.04", "0.003"], &["/strain_energy"]);
}

#[test]
fn temperatures_change_as_on_the_rebuilt_angle() {
    let text = format!(
        "probe = [{{ name = 'p', at = <45, 3, 3> }}]\n{FOOT}temperature = '20 degC'\n{TOP}power = '5 W'
        [[boundary]]\nfaces = 'rest'\nconvection = {{ coefficient = '10 W/(m^2*K)', ambient = '10 degC' }}"
    );
    assert_on_angle("heat", &text, "mean", ["0.01", "0.00002"], &["/mean"]);
}

#[test]
fn frequencies_change_as_on_the_rebuilt_angle() {
    let text = format!("modes = 1\n{FOOT}fixed = true\n{TOP}mass = '20 g'");
    assert_on_angle("modal", &text, "frequencies", ["0.04", "0.0005"], &["/frequencies/0"]);
}

#[test]
fn a_joint_grows_with_its_body_and_a_power_spreads() {
    let text = "material.name = 'steel'\nbody = [{ bodies = ['block'], power = '10 W' }]\ncontact = [{ conductance = '5000 W/(m^2*K)' }]
        probe = [{ name = 'p', at = <22, 15, 14> }]\nboundary = [{ faces = { near = <5, 5, -10> }, temperature = '20 degC' }]\n";
    let own =
        assembly("step", "heat", &format!("{text}parameter = [{{ name = 'end', faces = {{ near = <40, 15, 7> }} }}]"));
    let both = ["step_less", "step_more"]
        .map(|part| answer(&study(part, "heat", text), &["--goal", "mean", "--tolerance", "0.001"]));
    assert_differences(&answer(&own, &["--tolerance", "0.02"])["derivatives"]["end"], both, 1.0, &["/probes/p/value"]);
}

fn column(analysis: &str, text: &str) -> Scratch {
    let parameters = "parameter = [{ name = 'top', faces = { near = <100, 0, 2.5> } }, { name = 'end', faces = { near = <200, 0, 0> } }]";
    study(
        "column",
        analysis,
        &format!("{STEEL}\n{parameters}\n{text}\n[[boundary]]\nfaces = {{ near = <0, 0, 0> }}\nfixed = true"),
    )
}

/// The results of three load cases on the column.
fn cantilever_cases() -> Value {
    let text = "probe = [{ name = 'p', at = <100, 0, 0> }]
        [[case]]\nname = 'pulled'\nboundary = [{ faces = { near = <200, 0, 0> }, force = <400, 0, 0, N> }]
        [[case]]\nname = 'pressed'\nboundary = [{ faces = { near = <200, 0, 0> }, pressure = '10 MPa' }]
        [[case]]\nname = 'hanging'\nload.gravity = <1000, 0, 0, m/s^2>";
    answer(&column("elasticity", text), &[])["cases"].take()
}

#[test]
fn a_loaded_face_grows_at_its_edge() {
    let cases = cantilever_cases();
    assert_vector(&cases["pulled"]["derivatives"]["top"]["probes"]["p"]["displacement"], [-0.001, 0.0, 0.0], 2e-5);
    assert_near(&cases["pressed"]["derivatives"]["top"]["strain_energy"], 2.0 / 5.0, 1e-3);
}

#[test]
fn each_case_of_a_cantilever_has_its_closed_forms() {
    let cases = cantilever_cases();
    // A force of 400 N, or its pressure, stores 2 mJ and moves the probe by 0.005 mm.
    let pulled = &cases["pulled"]["derivatives"];
    assert_near(&pulled["top"]["strain_energy"], -2.0 / 5.0, 1e-3);
    assert_near(&pulled["end"]["strain_energy"], 2.0 / 200.0, 1e-3);
    assert_near(&pulled["top"]["probes"]["p"]["von_mises"], -10.0 / 5.0, 1e-3);
    // The weight of 8e-3 N/mm³ stores w² A L³ / 6 E.
    assert_near(&cases["hanging"]["derivatives"]["end"]["strain_energy"], 64e-6 * 40.0 * 4e4 / 4e5, 1e-3);
}

#[test]
fn a_heated_wall_between_supports_stores_more_as_it_grows() {
    let text = "material = { young = '200 GPa', poisson = 0.3, expansion = '1e-5 1/K' }\nload.temperature = '50 K'
        parameter = [{ name = 'top', faces = { near = <50, 0, 5> } }, { name = 'end', faces = { near = <100, 0, 0> } }]
        boundary = [{ faces = [{ near = <0, 0, 0> }, { near = <100, 0, 0> }, { near = <50, -5, 0> }, { near = <50, 0, -5> }], sliding = true }]";
    let result = answer(&study("wall", "elasticity", text), &[]);
    // 100 MPa store 0.025 mJ in each mm³.
    assert_near(&result["derivatives"]["top"]["strain_energy"], 25.0, 2e-3);
    assert_near(&result["derivatives"]["end"]["strain_energy"], 2.5, 2e-3);
}

#[test]
fn twin_frequencies_are_split_by_the_face() {
    let text = format!(
        "modes = 2\n{STEEL}\nparameter = [{{ name = 'top', faces = {{ near = <50, 0, 5> }} }}]
        boundary = [{{ faces = {{ near = <0, 0, 0> }}, fixed = true }}]"
    );
    let result = answer(&study("wall", "modal", &text), &[]);
    // A square bar's mode across the face rises in proportion to the thickness, less 1.2% for shear, and the other stays.
    let slopes = &result["derivatives"]["top"]["frequencies"];
    assert!(number(&slopes[0]).abs() < 0.05, "{slopes}");
    assert_near(&slopes[1], 0.988 * number(&result["frequencies"][0]) / 10.0, 5e-3);
}

#[test]
fn parameters_that_cannot_be_served_are_refused() {
    let run = ["run", "a.toml", "--no-files"];
    column("buckling", "").refuse(&run, "`parameter` has no meaning");
    let twice = "parameter = [{ name = 'a', faces = 1 }, { name = 'a', faces = 2 }]";
    study("wall", "modal", &format!("{STEEL}\n{twice}")).refuse(&run, "given to two parameters");
    study("wall", "modal", &format!("{STEEL}\nparameter = [{{ name = 'a', faces = 9 }}]"))
        .refuse(&run, "[[parameter]] \"a\": 9 matches no face");
    let timed =
        "material.name = 'steel'\ntime = { end = '1 s', initial = '0 degC' }\nparameter = [{ name = 'a', faces = 1 }]";
    study("wall", "heat", timed).refuse(&run, "cannot stand with [time]");
}
