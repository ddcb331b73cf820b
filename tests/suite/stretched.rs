//! Cells that are long along a notch or an edge, and steps that halve a cell several times, against NGSolve.

use serde_json::Value;

use crate::support::{Scratch, assert_near, case, number, project, solve};

fn grid(result: &Value) -> [f64; 3] {
    [0, 1, 2].map(|axis| number(&result["cells"]["grid"][axis]))
}

fn assert_honest(result: &Value, truth: f64, tolerance: f64) {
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

/// The bush with 10 MPa in its bore. The true stresses are from an axisymmetric model at order 7.
fn bush(text: &str, flags: &[&str]) -> Value {
    let scratch = Scratch::new();
    let problem = format!(
        "model = '{}'\nanalysis = 'elasticity'\ninertia_relief = true
        material = {{ young = '200 GPa', poisson = 0.3, density = '8000 kg/m^3' }}
        boundary = [{{ faces = {{ near = [10, 0, 0] }}, pressure = '10 MPa' }}]\n{text}",
        project("tests/fixtures/bush.step")
    );
    scratch.write("a.toml", problem);
    scratch.json(&[&["run", "a.toml", "--no-files"], flags].concat())
}

#[test]
fn cells_stay_cubes_along_a_chamfered_bore() {
    let result = bush("", &["--tolerance", "0.02"]);
    assert_honest(&result, 21.332, 0.02);
    assert!(number(&result["dofs"]) < 1e5, "{}", result["steps"]);
}

/// The grid plane x = 10 touches the bore, and the probe lies at the tip of the cusp between them.
#[test]
fn tiny_cells_where_a_grid_plane_touches_a_bore_have_no_false_stress() {
    let text = "grid = { continuity = 0, cells = [4, 4, 1] }
        probe = [{ name = 'tip', at = [10, 0.008, 7.89] }]
        refine = [{ at = [10, 0.008, 7.89], radius = 0.001, size = '0.002 mm' }]";
    let result = bush(text, &[]);
    assert_near(&result["probes"]["tip"]["von_mises"], 18.14, 3e-3);
    assert!(number(&result["probes"]["tip"]["estimate"]) < 0.05, "{}", result["probes"]);
}
