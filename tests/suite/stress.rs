//! The peak stress, the hot spots and the singular edges, against NGSolve and closed forms.

use serde_json::Value;

use crate::physics::solved;
use crate::support::{assert_near, case, number, solve};

fn warnings(result: &Value) -> String {
    result["warnings"].to_string()
}

#[test]
fn a_hole_far_smaller_than_a_cell_is_found_with_no_settings() {
    let result = solve(&case("hole_small.toml"), &[]);
    let peak = &result["peak_stress"];
    assert_near(&peak["value"], 292.0, 0.05);
    assert!(number(&peak["at"][0]).hypot(number(&peak["at"][1])) < 1.01, "{peak}");
    assert_eq!(peak, &result["hot_spots"][0]);
    for key in ["peak_stress", "strain_energy", "displacement"] {
        assert!(number(&result["estimates"][key]) <= 0.05, "{key}");
    }
    // The second is across the hole.
    let second = &result["hot_spots"][1];
    assert_near(&second["value"], 292.0, 0.05);
    assert!(number(&second["at"][1]) * number(&peak["at"][1]) < -0.9, "{second}");
}

#[test]
fn one_solve_on_a_coarse_grid_says_that_its_peak_is_wrong() {
    for (name, truth) in [("hole_small.toml", 292.0), ("shoulder.toml", 242.47)] {
        let result = solve(&case(name), &["--cells", "16"]);
        let peak = &result["peak_stress"];
        assert!((number(&peak["value"]) / truth - 1.0).abs() < number(&peak["estimate"]), "{peak}");
        assert!(warnings(&result).contains("error of the peak stress"), "{}", warnings(&result));
    }
}

#[test]
fn a_probe_in_a_notch_does_not_spoil_the_peak_beside_it() {
    let result = solve(&case("pinhole.toml"), &["--tolerance", "0.01"]);
    // Both are at the middle plane, where the hoop stress is 313.29 MPa by NGSolve.
    assert_near(&result["probes"]["notch"]["stress"]["xx"], 313.29, 0.01);
    assert_near(&result["peak_stress"]["value"], number(&result["probes"]["notch"]["von_mises"]), 0.01);
    assert_eq!(result["singular_edges"], Value::Array(Vec::new()));
}

#[test]
fn the_peak_beside_a_sharp_edge_lies_at_the_margin_on_any_first_grid() {
    for cells in ["11", "17"] {
        let result = solve(&case("fillet_sharp.toml"), &["--tolerance", "0.05", "--cells", cells]);
        // By NGSolve, with the mesh graded toward the edge.
        assert_near(&result["peak_stress"]["value"], 82.8, 0.05);
        assert_eq!(result["peak_stress"]["at_margin"], true);
        // The inner edge, and the four around the clamp.
        assert_eq!(result["singular_edges"].as_array().unwrap().len(), 5);
        assert!(warnings(&result).contains("lies at that margin"));
    }
}

#[test]
fn the_margin_can_be_set() {
    let problem = r#"material = { young = "210 GPa", poisson = 0.3 }
        results.margin = "0.3 cm"
        boundary = [{ faces = "zmin", fixed = true }, { faces = "zmax", pressure = "1 MPa" }]"#;
    let result = solved("thick_pipe", "elasticity", problem);
    assert_near(&result["margin"], 3.0, 1e-12);
    let [x, y, z] = [0, 1, 2].map(|axis| number(&result["peak_stress"]["at"][axis]));
    let inward = [x, y, x.hypot(y) - 10.0, 20.0 - x.hypot(y)].into_iter().fold(f64::INFINITY, f64::min);
    assert!(inward.hypot(z) > 2.99, "{x}, {y}, {z}");
}

#[test]
fn an_exact_stress_has_no_error_even_where_its_von_mises_value_is_zero() {
    let result = solve(&case("held_hot.toml"), &["--cells", "6"]);
    // −E α ΔT / (1 − 2ν).
    assert_near(&result["probes"]["c"]["stress"]["zz"], -630.0, 1e-3);
    assert!(number(&result["probes"]["c"]["estimate"]) < 0.01);
}

#[test]
fn a_turned_slit_stays_open_under_refinement() {
    let result = solve(&case("slanted_fork.toml"), &["--tolerance", "0.02", "--goal", "strain_energy"]);
    assert_near(&result["strain_energy"], 34.03, 0.02);
    let energies: Vec<f64> = result["steps"].as_array().unwrap().iter().map(|step| number(&step["quantity"])).collect();
    assert!(energies.is_sorted(), "{energies:?}");
}

#[test]
fn a_hole_that_touches_a_side_converges() {
    let flags = ["--tolerance", "0.02", "--memory", "1", "--goal", "strain_energy"];
    let result = solve(&case("tangent_hole.toml"), &flags);
    // By NGSolve, with the line of contact slit open.
    assert_near(&result["strain_energy"], 0.0653, 0.02);
    assert!(!warnings(&result).contains("deflection"));
}

#[test]
fn the_estimate_holds_on_rubber() {
    let result = solve(&case("rubber49.toml"), &["--tolerance", "0.05", "--goal", "strain_energy"]);
    // By NGSolve, with axial symmetry.
    let ratio = number(&result["estimate"]) / (number(&result["strain_energy"]) / 9.8945 - 1.0).abs();
    assert!((1.0 / 3.0..3.0).contains(&ratio), "{ratio}");
}

#[test]
fn reactions_balance_on_a_thin_part() {
    let result = solve(&case("thin_arc.toml"), &["--tolerance", "0.05"]);
    assert!(number(&result["reaction"][0]).abs() < 1e-3);
    assert_near(&result["reaction"][1], 1.0, 1e-3);
}
