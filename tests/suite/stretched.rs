//! Cells that are long along a notch or an edge, and steps that halve a cell several times, against NGSolve.

use serde_json::Value;

use crate::support::{case, number, project, solve};

fn grid(result: &Value) -> [f64; 3] {
    [0, 1, 2].map(|axis| number(&result["cells"]["grid"][axis]))
}

pub fn assert_honest(result: &Value, truth: f64, tolerance: f64) {
    let peak = &result["peak_stress"];
    let error = (number(&peak["value"]) / truth - 1.0).abs();
    assert!(error <= number(&peak["estimate"]) && number(&peak["estimate"]) <= tolerance, "{peak}");
}

#[test]
fn a_small_hole_through_a_plate_is_resolved_in_fewer_steps_than_levels() {
    let result = solve(&case("hole_small.toml"), &["--tolerance", "0.02"]);
    assert_honest(&result, 292.0, 0.02);
    assert!((result["steps"].as_array().unwrap().len() as f64) < number(&result["cells"]["levels"]));
    // Cubes, which a given number of cells asks for, need far more.
    let cubes = solve(&case("hole_small.toml"), &["--tolerance", "0.02", "--cells", &grid(&result)[0].to_string()]);
    assert_honest(&cubes, 292.0, 0.02);
    assert!(2.0 * number(&result["dofs"]) < number(&cubes["dofs"]));
}

/// The part is 100 long, 30 wide and 30 high. What the solver leaves of the peak's adjoint must not pass for an error.
#[test]
fn cells_stay_cubes_around_a_ring_and_its_peak_is_not_chased_around_it() {
    let result = solve(&case("shoulder.toml"), &["--tolerance", "0.022"]);
    assert_honest(&result, 242.47, 0.022);
    let [x, y, z] = grid(&result);
    assert!(x == y && (0.3 * z - x).abs() <= 1.0, "{x}, {y}, {z}");
    assert!(result["steps"].as_array().unwrap().len() <= 6, "{}", result["steps"]);
}

/// Its holes all run along z, but so does the thickness of its base, which bends.
#[test]
fn cells_stay_cubes_where_stretching_them_raises_the_error() {
    let result = solve(&project("models/bracket_stress.toml"), &[]);
    let [x, _, z] = grid(&result);
    assert!((x - z).abs() <= 1.0 && result["steps"].as_array().unwrap().len() <= 6, "{}", result["steps"]);
}
