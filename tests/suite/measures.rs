//! Mass properties and error norms against closed forms.

use std::f64::consts::PI;

use serde_json::Value;

use crate::support::{Scratch, assert_near, case, project};

#[test]
fn a_cone_has_its_inertia() {
    let info = Scratch::new().json(&["info", &project("tests/fixtures/cone.step")]);
    let volume = 100.0 * PI;
    assert_near(&info["volume"], volume, 1e-6);
    assert_near(&info["area"], 90.0 * PI, 1e-6);
    assert_near(&info["centroid"][2], 3.0, 1e-6);
    assert_near(&info["inertia"][0][0], volume * (0.15 * 25.0 + 0.0375 * 144.0), 1e-6);
    assert_near(&info["inertia"][2][2], volume * 0.3 * 25.0, 1e-6);
}

#[test]
fn a_slanted_torus_has_products_of_inertia() {
    let info = Scratch::new().json(&["info", &project("tests/fixtures/torus.step")]);
    // Its axis is (2, 3, 6) / 7, and its radii are 10 and 3.
    let volume = 180.0 * PI * PI;
    let axial = 100.0 + 0.75 * 9.0;
    let diametral = 50.0 + 0.625 * 9.0;
    assert_near(&info["inertia"][1][2], volume * (axial - diametral) * 18.0 / 49.0, 1e-6);
}

#[test]
fn sheets_sum_by_the_parallel_axis_theorem() {
    let info = Scratch::new().json(&["info", &project("tests/fixtures/two_sheets.step")]);
    assert_near(&info["volume"], 24.0, 1e-12);
    assert_near(&info["inertia"][0][0], 8.0 * 27.0 / 12.0, 1e-12);
    assert_near(&info["inertia"][1][1], 3.0 * 512.0 / 12.0, 1e-12);
}

/// The errors of a linear solution, which the splines hold exactly, against another function.
fn errors(model: &str, solution: &str, exact: &str, rest: &str, cells: &str) -> Value {
    let scratch = Scratch::new();
    let head = format!("model = {model:?}\nanalysis = 'poisson'\nexact = '{exact}'\n{rest}\n");
    scratch.write("p.toml", format!("{head}[[boundary]]\nfaces = 'all'\nvalue = '{solution}'"));
    scratch.json(&["run", "p.toml", "--cells", cells, "--no-files"])["errors"].take()
}

#[test]
fn errors_are_measured_in_the_material_alone() {
    // The cavity holds a pole of 1/r, and at one cell it lies inside that cell.
    for cells in ["1", "5"] {
        let found = errors(&case("hollow_ball.step"), "1", "50 / sqrt(x^2 + y^2 + z^2)", "", cells);
        // With r in units of 50 mm, ∫ (1 − 1/r)² r² dr = 1/24 and ∫ dr = 1/2.
        assert_near(&found["l2"], (1.0f64 / 12.0).sqrt(), 5e-3);
        assert_near(&found["h1"], 1.0, 1e-3);
    }
}

#[test]
fn errors_are_measured_in_the_mapped_domain() {
    let mapping = "mapping = { x = 'u + u^2 / 8', y = 'v' }";
    let found = errors(&project("tests/fixtures/two_sheets.step"), "y", "y + x / 16", mapping, "4");
    // The domain is 16 by 3, so the means of (x/16)², 2 y x/16 and y² are 1/3, 3/2 and 3.
    assert_near(&found["l2"], (2.0f64 / 29.0).sqrt(), 1e-5);
    assert_near(&found["h1"], (1.0f64 / 257.0).sqrt(), 1e-5);
}
