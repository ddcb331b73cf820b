//! Load cases, their envelope and the safety factor, in the JSON, the terminal and the VTK files.

use serde_json::Value;

use crate::support::{assert_near, number, python};
use crate::turned::{STEEL, assert_vector, posed, refused, solved};

/// With no lateral contraction these give 100 MPa in bending, and 30 and 130 MPa with a pull.
const CASES: &str = r#"material = { young = "200 GPa", poisson = 0, yield = "260 MPa" }
    boundary = [{ faces = { near = <0, 0, 0> }, fixed = true }]
    probe = [{ name = "top", at = <30, 0, 4> }]
    [[case]]
    name = "bend"
    boundary = [{ faces = { near = <60, 0, 0> }, moment = <0, -12.8, 0, N*m> }]
    [[case]]
    name = 'both & "more"'
    boundary = [{ faces = { near = <60, 0, 0> }, force = <2880, 0, 0, N>, at = <60, 0, 4.444444444444> }]
    [[case]]
    name = "pull"
    boundary = [{ faces = { near = <60, 0, 0> }, force = <2880, 0, 0, N> }]"#;
const WORST: &str = r#"both & "more""#;

#[test]
fn the_worst_case_heads_the_results_and_every_file_has_all() {
    let scratch = posed("bar", "elasticity", CASES);
    let result = scratch.json(&["run", "a.toml", "--cells", "5"]);
    for (name, peak) in [("bend", 100.0), (WORST, 130.0), ("pull", 30.0)] {
        let own = &result["cases"][name];
        assert_near(&own["peak_stress"]["value"], peak, 1e-3);
        assert_near(&own["safety_factor"], 260.0 / peak, 1e-3);
        assert_eq!(own["boundaries"].as_array().unwrap().len(), 2);
    }
    assert_eq!(result["worst_case"], WORST);
    assert_eq!(result["strain_energy"], result["cases"][WORST]["strain_energy"]);
    assert_near(&result["safety_factor"], 2.0, 1e-3);
    assert_eq!(result.get("yield_typical_of"), None);
    assert_eq!(result["envelope"]["probes"]["top"]["case"], WORST);
    assert_near(&result["envelope"]["boundaries"][0]["value"], 2880.0, 1e-6);

    let surface = &python(&scratch, "read_vtu.py", &["a.results/surface.vtu"])[0]["at_points"];
    let values = |name: &str| -> Vec<f64> { surface[name].as_array().unwrap().iter().map(number).collect() };
    let [bend, both, pull] = ["bend", WORST, "pull"].map(|name| values(&format!("cases.{name}.von_mises")));
    assert_eq!(values("von_mises"), both);
    assert!(pull.iter().all(|stress| (stress - 30.0).abs() < 0.1));
    let highest: Vec<f64> = (0..both.len()).map(|point| bend[point].max(both[point]).max(pull[point])).collect();
    assert!(values("envelope.von_mises") == highest && highest != both);

    let text = scratch.succeed(&["run", "a.toml", "--cells", "5", "--no-files"]).stdout;
    assert!(text.contains("stays under the yield strength") && text.contains("\nCases\n"), "{text}");
}

#[test]
fn one_grid_is_refined_until_every_case_is_within_the_tolerance() {
    let head = "material.name = 'steel'\ninertia_relief = true\n";
    let case = |name: &str, x: f64, force: f64| {
        let pull = format!("{{ faces = {{ near = <{x}, 4, 3> }}, bearing = <{force}, 0, 0, N> }}");
        format!("[[case]]\nname = '{name}'\nboundary = [{pull}]\n")
    };
    // The link is symmetric, so the peaks lie at different holes and are as one to ten.
    let result =
        solved("link", "elasticity", &format!("{head}{}{}", case("left", 0.0, -100.0), case("right", 80.0, 1000.0)));
    let [left, right] = ["left", "right"].map(|name| &result["cases"][name]["peak_stress"]);
    assert!(number(&left["estimate"]).max(number(&right["estimate"])) <= 0.05, "{left} {right}");
    assert_near(&right["value"], 10.0 * number(&left["value"]), 0.03);
    assert!(number(&right["at"][0]) > number(&left["at"][0]) + 40.0);
    assert_eq!((&result["yield"], &result["yield_typical_of"]), (&Value::from(235.0), &Value::from("S235 steel")));
}

#[test]
fn cases_may_prescribe_different_values_on_the_same_faces() {
    let case = |name: &str, shift: f64| {
        format!(
            "[[case]]\nname = '{name}'\nboundary = [{{ faces = {{ near = <60, 0, 0> }}, displacement = <{shift}, 0, 0,> }}]\n"
        )
    };
    let head = format!("{STEEL}\ngrid.cells = 4\nboundary = [{{ faces = {{ near = <0, 0, 0> }}, fixed = true }}]\n");
    let cases = &solved("bar", "elasticity", &format!("{head}{}{}", case("out", 0.03), case("in", -0.06)))["cases"];
    assert_vector(&cases["out"]["boundaries"][1]["force"], [9600.0, 0.0, 0.0], 0.01);
    assert_vector(&cases["in"]["boundaries"][1]["force"], [-19_200.0, 0.0, 0.0], 0.01);

    refused("bar", &format!("{head}{}{}", case("out", 1.0), case("out", 2.0)), "\"out\" is given to two cases");
    refused("bar", &format!("{head}{}[[case]]\nname = 'idle'", case("out", 1.0)), "Cases share their supports");
}

#[test]
fn a_part_that_expands_freely_has_no_safety_factor() {
    let result =
        solved("bar", "elasticity", "material.name = 'steel'\ninertia_relief = true\nload.temperature = '80 K'");
    assert_eq!((result.get("safety_factor"), &result["yield"]), (None, &Value::from(235.0)));
}

#[test]
fn the_hottest_case_of_a_heat_problem_is_the_worst() {
    let case = |name: &str, base: f64, power: f64| {
        format!(
            "[[case]]\nname = '{name}'\nboundary = [{{ faces = {{ near = <0, 0, 0> }}, temperature = '{base} degC' }},
            {{ faces = {{ near = <60, 0, 0> }}, power = '{power} W' }}]\n"
        )
    };
    let result = solved(
        "bar",
        "heat",
        &format!("material.name = 'steel'\n{}{}", case("summer", 40.0, 0.8), case("peak", 0.0, 4.8)),
    );
    assert_near(&result["cases"]["summer"]["mean"], 45.0, 1e-6);
    assert_eq!(result["worst_case"], "peak");
    assert_near(&result["envelope"]["max"]["value"], 60.0, 1e-5);
}
