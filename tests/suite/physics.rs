//! Each kind of datum, support and load against a closed form, and ill-posed problems.

use std::f64::consts::{FRAC_PI_2, PI};

use serde_json::Value;

use crate::support::{Scratch, assert_near, case};

const STEEL: &str =
    r#"material = { young = "210 GPa", poisson = 0.3, density = "7850 kg/m^3", expansion = "1e-5 1/K" }"#;
const LAMBDA: f64 = 210e3 * 0.3 / (1.3 * 0.4);
const MU: f64 = 210e3 / 2.6;

/// The faces of the quarter pipe, whose radii are 10 and 20 and whose height is 10.
const BORE: &str = "{ near = [7, 7, 5] }";
const OUTSIDE: &str = "{ near = [14, 14, 5] }";
const MIRRORS: &str =
    r#"{ faces = "xmin", fixed = "x" }, { faces = "ymin", fixed = "y" }, { faces = "zmin", fixed = "z" }"#;

fn posed(model: &str, analysis: &str, rest: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("a.toml", format!("model = '{}'\nanalysis = \"{analysis}\"\n{rest}", case(&format!("{model}.step"))));
    scratch
}

#[track_caller]
pub fn solved(model: &str, analysis: &str, rest: &str) -> Value {
    posed(model, analysis, rest).json(&["run", "a.toml", "--no-files"])
}

#[track_caller]
fn refused(model: &str, analysis: &str, rest: &str, cause: &str) {
    posed(model, analysis, rest).refuse(&["run", "a.toml", "--no-files", "--cells", "6"], cause);
}

#[track_caller]
fn assert_small(value: &Value, bound: f64) {
    assert!(value.as_f64().is_some_and(|value| value.abs() <= bound), "{value} should be within {bound:.1e} of zero");
}

#[test]
fn a_quadratic_is_exact_under_a_variable_anisotropic_diffusivity_at_any_continuity_on_a_refined_grid() {
    for (degree, continuity) in [(2, 0), (2, 1), (3, 0), (3, 1), (3, 2), (4, 1), (4, 3)] {
        let problem = format!(
            r#"exact = "x^2 + x*y"
            grid = {{ cells = 7, degree = {degree}, continuity = {continuity} }}
            refine = [{{ at = [0.1, 0.2], radius = 0.05, size = 0.02 }}]
            material.diffusivity = [["1 + x", 0.2], [0.2, "2 + y"]]
            load.source = "-(5*x + y + 2.4)"
            boundary = [
                {{ faces = "xmin", value = 0 }},
                {{ faces = "ymin", value = "x^2" }},
                {{ faces = "rest", flux = "nx * ((1+x) * (2*x+y) + 0.2*x) + ny * (0.2 * (2*x+y) + (2+y) * x)" }},
            ]"#
        );
        let result = solved("paper_disc", "poisson", &problem);
        assert_eq!(result["cells"]["levels"], 3);
        assert_small(&result["errors"]["h1"], 1e-4);
        assert_small(&result["balance"]["imbalance"], 1e-9);
    }
}

#[test]
fn a_mapping_in_space_keeps_a_linear_solution_and_scales_the_volume() {
    let problem = r#"exact = "x + 2*y + 3*z"
        grid.cells = 5
        mapping = { x = "u + 0.01*v^2", y = "v", z = "2*w" }
        boundary = [{ faces = "xmin", value = "x + 2*y + 3*z" }, { faces = "rest", flux = "nx + 2*ny + 3*nz" }]"#;
    let result = solved("thick_pipe", "poisson", problem);
    assert_near(&result["volume"], 1500.0 * PI, 1e-4);
    assert_near(&result["centroid"][2], 10.0, 1e-6);
    assert_small(&result["errors"]["h1"], 1e-3);
}

#[test]
fn data_need_not_be_finite_outside_the_part() {
    let problem = format!(
        r#"grid.cells = 5
        load.source = "1 + 0 * sqrt(400.5 - x^2 - y^2)"
        boundary = [{{ faces = {BORE}, value = 0 }}]"#
    );
    assert_near(&solved("thick_pipe", "poisson", &problem)["boundaries"][0]["heat"], -750.0 * PI, 1e-4);
}

#[test]
fn heat_crosses_a_pipe_wall_and_a_film_in_series() {
    let problem = format!(
        r#"grid.cells = 8
        material.conductivity = "50 W/(m*K)"
        boundary = [
            {{ faces = {BORE}, temperature = "120 degC" }},
            {{ faces = {OUTSIDE}, convection = {{ coefficient = "2000 W/(m^2*K)", ambient = "20 degC" }} }},
        ]"#
    );
    let result = solved("thick_pipe", "heat", &problem);
    let watts = 100.0 * FRAC_PI_2 * 0.01 / (2f64.ln() / 50.0 + 1.0 / (2000.0 * 0.02));
    assert_near(&result["boundaries"][0]["heat"], watts, 5e-4);
    assert_near(&result["boundaries"][1]["heat"], -watts, 5e-4);
    assert_near(&result["peaks"][0]["value"], 120.0, 2e-3);
}

#[test]
fn a_sheet_is_in_plane_stress() {
    let problem = format!(
        r#"{STEEL}
        grid.cells = 6
        boundary = [
            {{ faces = "xmin", fixed = "x" }},
            {{ faces = "ymin", sliding = true }},
            {{ faces = "rest", pressure = "10 MPa" }},
        ]
        probe = [{{ name = "p", at = [0.1, 0.35] }}]"#
    );
    let probe = &solved("paper_disc", "elasticity", &problem)["probes"]["p"];
    assert_near(&probe["displacement"][1], -0.35 * 10.0 * 0.7 / 210e3, 1e-4);
    assert_near(&probe["von_mises"], 10.0, 1e-4);
    assert_eq!(probe["stress"]["zz"], 0.0);
}

#[test]
fn a_pipe_slides_in_a_rigid_sleeve() {
    let problem = format!(
        r#"{STEEL}
        grid.cells = 10
        boundary = [
            {MIRRORS},
            {{ faces = ["zmax", {OUTSIDE}], sliding = true }},
            {{ faces = {BORE}, pressure = "100 MPa" }},
        ]
        probe = [{{ name = "p", at = [10, 0, 5] }}]"#
    );
    // u = c (r − 400 / r), with the radial stress −100 at r = 10.
    let c = -100.0 / (2.0 * (LAMBDA + MU) + 8.0 * MU);
    let result = solved("thick_pipe", "elasticity", &problem);
    assert_near(&result["probes"]["p"]["displacement"][0], -30.0 * c, 1e-3);
    assert_near(&result["reaction"][0], -1e4, 1e-5);
}

#[test]
fn a_prescribed_displacement_gives_its_reaction_and_energy() {
    let problem = format!(
        r#"{STEEL}
        grid.cells = 5
        boundary = [{MIRRORS}, {{ faces = "zmax", displacement = {{ z = "0.01 mm" }} }}]"#
    );
    let result = solved("thick_pipe", "elasticity", &problem);
    let force = 210.0 * 75.0 * PI;
    assert_near(&result["boundaries"][3]["force"][2], force, 1e-4);
    assert_near(&result["strain_energy"], 0.5 * force * 0.01, 1e-4);
}

#[test]
fn a_support_reacts_to_weight_and_to_loads_on_its_own_face() {
    // In the wider box no face lies in a side, so Nitsche's method takes the place of fixed unknowns.
    for grid in ["{ cells = 5 }", "{ cells = 6, box = { min = [-1, -1, -1], max = [21, 21, 11] } }"] {
        let problem = format!(
            r#"{STEEL}
            grid = {grid}
            load.gravity = ["0 m/s^2", "0 m/s^2", "-1e5 m/s^2"]
            boundary = [{MIRRORS}, {{ faces = "zmin", force = ["30 N", "0 N", "500 N"] }}]"#
        );
        let result = solved("thick_pipe", "elasticity", &problem);
        assert_near(&result["boundaries"][2]["force"][2], 7850e-9 * 750.0 * PI * 1e5 - 500.0, 1e-4);
        assert_near(&result["boundaries"][0]["force"][0], -30.0, 1e-4);
    }
}

#[test]
fn free_expansion_causes_no_stress_and_no_refinement() {
    let problem = format!(
        r#"{STEEL}
        grid = {{ cells = 6, tolerance = 0.01, box = {{ min = [-1, -1, -1], max = [21, 21, 11] }} }}
        load.temperature = "100 K"
        boundary = [{MIRRORS}]
        probe = [{{ name = "p", at = [15, 0, 10] }}]"#
    );
    let result = solved("thick_pipe", "elasticity", &problem);
    assert_near(&result["probes"]["p"]["displacement"][0], 15e-3, 1e-4);
    assert_small(&result["probes"]["p"]["von_mises"], 0.05);
    assert_eq!(result["steps"].as_array().unwrap().len(), 1);
}

#[test]
fn a_ball_in_a_socket_keeps_its_torsional_modes() {
    let problem = format!("modes = 5\n{STEEL}\ngrid.cells = 6\nboundary = [{{ faces = \"all\", sliding = true }}]");
    // Lamb's lowest torsional modes move along the surface, so the socket leaves them as they are.
    assert_near(&solved("ball", "modal", &problem)["frequencies"][0], 25537.3, 5e-3);
}

#[test]
fn ill_posed_problems_are_refused_with_their_cause() {
    let elastic = |boundary: &str, cause| {
        refused("thick_pipe", "elasticity", &format!("{STEEL}\nboundary = [{boundary}]"), cause)
    };
    elastic(r#"{ faces = "xmin", fixed = "xy" }"#, "free to move along z");
    elastic(
        &format!(r#"{{ faces = ["zmin", {BORE}], sliding = true }}"#),
        "free to turn about the axis along z through (0, 0, ",
    );
    elastic(r#"{ faces = "xmin", pressure = "1 MPa" }"#, "has no support");
    let heated = "material.conductivity = \"50 W/(m*K)\"\nload.source = \"1 W/m^3\"";
    refused("thick_pipe", "heat", heated, "nothing sets the level of the temperature in body 1");

    let held = r#"boundary = [{ faces = "xmin", value = 0 }]"#;
    let poisson = |rest: &str, cause| refused("thick_pipe", "poisson", &format!("{held}\n{rest}"), cause);
    poisson(r#"probe = [{ name = "air", at = [3, 4, 5] }]"#, "\"air\" lies 5.000");
    poisson(r#"mapping = { x = "(u - 15)^2", y = "v", z = "w" }"#, "folds near (u, v, w) = (1");
    poisson(r#"material.diffusivity = "x - 5""#, "`diffusivity`");
    poisson(r#"refine = [{ at = [90, 0, 0], radius = 1, size = 1 }]"#, "does not meet the part");
}
