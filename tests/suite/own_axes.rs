//! A grid that is turned with its part: all results come in the user's coordinates, and meet closed forms there.

use std::f64::consts::PI;

use nalgebra::Matrix3;
use serde_json::Value;

use crate::support::{assert_near, number, python};
use crate::turned::{STEEL, Vec3, assert_vector, local, local_point, posed, solved};

const ROOT: &str = "{ faces = { near = <0, 0, 0> }, fixed = true }";
const TIP: &str = "faces = { near = <60, 0, 0> }";
const PROBE: &str = "probe = [{ name = 'p', at = <30, 2, 3> }]";

/// With no lateral contraction, this bends the bar to a curvature of 1.25e-4, with 25 MPa for each mm of height.
fn bent(further: &str) -> String {
    format!("{STEEL}\n{further}\nboundary = [{ROOT}, {{ {TIP}, moment = <0, 12.8, 0, N*m> }}]")
}

fn bent_displacement(at: &Vec3) -> [f64; 3] {
    [1.25e-4 * at.x * at.z, 0.0, -0.625e-4 * at.x * at.x]
}

/// The stress along the bar, from the six components in the order of the result files.
fn assert_uniaxial([xx, yy, zz, xy, yz, xz]: [f64; 6], expected: f64) {
    let along = Vec3::new(2.0, 2.0, -1.0) / 3.0;
    let missed = Matrix3::new(xx, xy, xz, xy, yy, yz, xz, yz, zz) - expected * along * along.transpose();
    assert!(missed.norm() < 0.1, "{missed} is left of {expected}");
}

#[test]
fn the_summary_is_in_the_users_coordinates() {
    let result = posed("bar", "elasticity", &bent(PROBE)).json(&["run", "a.toml", "--no-files", "--tolerance", "1e-4"]);
    for axis in result["grid_axes"].as_array().unwrap() {
        assert!((local(axis).amax() - 1.0).abs() < 1e-9, "{axis}");
    }
    assert_eq!(result["cells"]["levels"], 0);
    assert!((local_point(&result["centroid"]) - Vec3::new(30.0, 0.0, 0.0)).norm() < 1e-6);
    let probe = &result["probes"]["p"];
    assert!((local_point(&probe["at"]) - Vec3::new(30.0, 2.0, 3.0)).norm() < 1e-9);
    assert_vector(&probe["displacement"], bent_displacement(&Vec3::new(30.0, 2.0, 3.0)), 1e-5);
    assert_uniaxial(["xx", "yy", "zz", "xy", "yz", "xz"].map(|key| number(&probe["stress"][key])), 75.0);
    assert_near(&result["peak_stress"]["value"], 100.0, 1e-3);
    assert!((local_point(&result["peak_stress"]["at"]).z.abs() - 4.0).abs() < 1e-3);
    assert_vector(&result["boundaries"][0]["moment"], [0.0, -12_800.0, 0.0], 1.0);
    let largest = result["peaks"].as_array().unwrap().iter().find(|peak| peak["unit"] == "mm").unwrap();
    assert!((local_point(&largest["at"]).x - 60.0).abs() < 1e-3);
}

/// The splines hold this solution exactly, so the solver's error is all that there is.
#[test]
fn an_estimate_covers_what_the_solver_leaves() {
    let result =
        posed("bar", "elasticity", &bent(PROBE)).json(&["run", "a.toml", "--no-files", "--solver", "multigrid"]);
    let probe = &result["probes"]["p"];
    let exact = bent_displacement(&Vec3::new(30.0, 2.0, 3.0));
    assert_vector(&probe["displacement"], exact, number(&probe["estimate"]) * Vec3::from(exact).norm());
    assert_near(&result["peak_stress"]["value"], 100.0, number(&result["peak_stress"]["estimate"]));
    assert_near(&result["strain_energy"], 48.0, number(&result["estimates"]["strain_energy"]));
}

#[test]
fn the_result_files_are_in_the_users_coordinates() {
    let scratch = posed("bar", "elasticity", &bent(""));
    assert!(scratch.json(&["run", "a.toml", "--out", "out", "--tolerance", "1e-4"])["grid_axes"].is_array());
    for mesh in python(&scratch, "read_vtu.py", &["out/surface.vtu", "out/volume.vtu"]).as_array().unwrap() {
        let points = mesh["points"].as_array().unwrap();
        assert!(points.len() >= 8);
        for (index, at) in points.iter().map(local_point).enumerate() {
            assert!((at - Vec3::new(30.0, 0.0, 0.0)).abs() < Vec3::new(30.01, 6.01, 4.01), "{at}");
            assert_vector(&mesh["at_points"]["displacement"][index], bent_displacement(&at), 1e-4);
            assert_uniaxial(std::array::from_fn(|k| number(&mesh["at_points"]["stress"][index][k])), 25.0 * at.z);
        }
    }
}

/// The first mode of a slender cantilever has 61.3% of the mass, all along the part's own z.
#[test]
fn effective_masses_are_along_the_users_axes() {
    let result = solved("bar", "modal", &format!("{STEEL}\nmodes = 1\nboundary = [{ROOT}]"));
    assert!(result["grid_axes"].is_array());
    for (axis, share) in [4.0 / 9.0, 1.0 / 9.0, 4.0 / 9.0].into_iter().enumerate() {
        assert_near(&result["effective_mass"][0][axis], 0.613 * share, 0.02);
    }
}

/// A spinning bar is pulled with ρ ω² A L² / 2.
#[test]
fn loads_on_the_volume_turn_with_the_part() {
    let load =
        "load.gravity = <0, 0, -10, m/s^2>\nload.spin = { speed = '3000 rpm', axis = <0, 1, 0,>, at = <0, 0, 0> }";
    let result = solved("bar", "elasticity", &format!("{STEEL}\n{load}\nboundary = [{ROOT}]"));
    assert!(result["grid_axes"].is_array());
    let pull = 8e-9 * (100.0 * PI).powi(2) * 96.0 * 1800.0;
    assert_vector(&result["reaction"], [-pull, 0.0, 8e-5 * 5760.0], 1e-3 * pull);
}

/// Between the holes, the pull of 2400 N spreads over 120 mm².
#[test]
fn planes_that_are_written_as_splines_give_the_axes_too() {
    let text = format!(
        "{STEEL}\nprobe = [{{ name = 'p', at = <40, 0, 6> }}]
        boundary = [{{ faces = {{ near = <-10, 0, 3> }}, fixed = true }}, {{ faces = {{ near = <90, 0, 3> }}, force = <2400, 0, 0, N> }}]"
    );
    let result = solved("link", "elasticity", &text);
    for axis in result["grid_axes"].as_array().unwrap() {
        assert!((local(axis).amax() - 1.0).abs() < 1e-9, "{axis}");
    }
    assert_near(&result["volume"], 6.0 * (2000.0 - 32.0 * PI), 1e-5);
    assert_near(&result["probes"]["p"]["von_mises"], 20.0, 0.01);
}

#[test]
fn the_grid_stays_upright_where_the_problem_speaks_of_the_users_axes() {
    let is_upright = |result: &Value| result.get("grid_axes").is_none();
    assert!(is_upright(&solved("bar", "elasticity", &bent("grid.cells = 6"))));
    // The mean of a harmonic function that is linear is its value at the centroid.
    let result = solved("bar", "poisson", "boundary = [{ faces = 'all', value = 'x' }]");
    assert!(is_upright(&result));
    assert_near(&result["mean"], 120.0, 1e-6);
}
