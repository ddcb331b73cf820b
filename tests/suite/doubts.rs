//! What a run aims for, narrow loads, and the warnings of a model that is not what its user thinks.

use crate::support::{Scratch, assert_near, case, number, project, solve};

#[test]
fn a_narrow_load_keeps_its_total() {
    for name in ["chip_patch.toml", "laser_spot.toml"] {
        for flags in [&["--cells", "7"][..], &[]] {
            let result = solve(&case(name), flags);
            assert_near(&result["boundaries"][1]["heat"], 10.0, 2e-3);
            assert_near(&result["boundaries"][0]["heat"], -10.0, 2e-3);
        }
    }
}

#[test]
fn a_narrow_source_keeps_its_total() {
    let scratch = Scratch::with_case("chip_patch");
    let problem = "model = 'chip_patch.step'\nanalysis = 'poisson'\nboundary = [{ faces = 'zmin', value = 0 }]
        load.source = 'exp(-((x - 40)^2 + (y - 40)^2 + (z - 1)^2) / 0.04)'";
    scratch.write("a.toml", problem);
    let result = scratch.json(&["run", "a.toml", "--cells", "7", "--no-files"]);
    assert_near(&result["boundaries"][0]["heat"], -(0.04 * std::f64::consts::PI).powf(1.5), 2e-3);
}

#[test]
fn a_heat_tolerance_does_not_depend_on_where_zero_lies() {
    let scratch = Scratch::with_case("fin300");
    scratch.write("cold.toml", scratch.read("fin300.toml").replace("305 degC", "5 degC").replace("300 degC", "0 degC"));
    let [hot, cold] =
        ["fin300.toml", "cold.toml"].map(|name| scratch.json(&["run", name, "--tolerance", "0.02", "--no-files"]));
    // By NGSolve.
    assert_near(&hot["boundaries"][0]["heat"], 0.635, 0.02);
    assert_near(&hot["dofs"], number(&cold["dofs"]), 0.02);
    assert_near(&hot["estimates"]["mean"], number(&cold["estimates"]["mean"]), 0.05);
}

#[test]
fn a_goal_narrows_the_tolerance() {
    let result = solve(&case("shoulder.toml"), &["--tolerance", "0.02", "--goal", "strain_energy"]);
    assert!(number(&result["estimates"]["strain_energy"]) <= 0.02);
    let peak = &result["peak_stress"];
    assert!(number(&peak["estimate"]) > (number(&peak["value"]) / 242.47 - 1.0).abs().max(0.02), "{peak}");
    Scratch::new().refuse(&["run", &case("shoulder.toml"), "--goal", "strain_enrgy"], "strain_energy");
    Scratch::new().refuse(&["run", &case("shoulder.toml"), "--goal", "mean"], "mean");
}

#[test]
fn a_missed_aim_is_a_warning_and_a_missed_tolerance_is_a_failure() {
    let problem = case("shoulder.toml");
    let words = ["run", &problem, "--no-files", "--memory", "0.03"];
    assert!(Scratch::new().succeed(&words).stderr.contains("error of the peak stress"));
    let missed = Scratch::new().attempt(&[&words[..], &["--tolerance", "0.05"]].concat());
    assert!(missed.status == Some(1) && missed.stderr.contains("for the peak stress"), "{}", missed.stderr);
}

#[test]
fn a_loose_body_is_named_with_its_gap() {
    let warnings = solve(&case("loose_body.toml"), &[])["warnings"].to_string();
    assert!(warnings.contains("body 2") && warnings.contains("0.005 mm"), "{warnings}");
}

#[test]
fn a_plate_that_sags_by_more_than_its_thickness_earns_a_warning() {
    let scratch = Scratch::with_case("drum_skin");
    scratch.write("gentle.toml", scratch.read("drum_skin.toml").replace("0.5 bar", "0.005 bar"));
    let warns = |name: &str| {
        scratch.succeed(&["run", name, "--no-files", "--goal", "strain_energy"]).stderr.contains("deflection")
    };
    assert!(warns("drum_skin.toml") && !warns("gentle.toml"));
}

#[test]
fn an_inner_corner_beside_a_grid_line_is_solved_exactly() {
    for name in ["corner_wrong.toml", "corner_stops.toml"] {
        for cells in ["4", "12"] {
            assert!(number(&solve(&case(name), &["--cells", cells])["errors"]["h1"]) < 1e-6, "{name}, {cells}");
        }
    }
}

/// Where a shear τ ends at a free, square corner, Airy's function r² (A θ + B + C cos 2θ + D sin 2θ) gives a normal stress
/// of π τ / 2 along the loaded side, and its opposite along the free one.
#[test]
fn a_stress_that_jumps_at_a_corner_is_not_chased() {
    let scratch = Scratch::new();
    let problem = format!(
        "model = '{}'\nanalysis = 'elasticity'\ninertia_relief = true\nmaterial.name = 'steel'
        boundary = [{{ faces = 'ymax', traction = ['1 MPa', '0 MPa'] }}, {{ faces = 'ymin', traction = ['-1 MPa', '0 MPa'] }}]",
        project("tests/fixtures/two_sheets.step")
    );
    scratch.write("a.toml", problem);
    let result = scratch.json(&["run", "a.toml", "--no-files"]);
    assert!(result["warnings"].to_string().contains("the stress jumps at the edge"), "{}", result["warnings"]);
    assert!(result["steps"].as_array().unwrap().len() <= 8, "{}", result["steps"]);
    let peak = &result["peak_stress"];
    let at_corner = (std::f64::consts::FRAC_PI_2.powi(2) + 3.0).sqrt();
    assert!(number(&peak["value"]) * (1.0 + number(&peak["estimate"])) > at_corner, "{peak}");
}
