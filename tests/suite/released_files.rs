//! Files that version 0.1.0 wrote or accepted. They must go on opening, so those in `tests/fixtures/released` never change.

use std::f64::consts::PI;

use serde_json::Value;

use crate::support::{Scratch, assert_near, case, project, python, solve};

fn released(name: &str) -> String {
    project(&format!("tests/fixtures/released/{name}"))
}

#[test]
fn a_problem_file_that_init_wrote_still_solves() {
    let result = solve(&released("init.toml"), &["--cells", "4"]);
    // The support bears 100 N and the weight of a quarter of a steel pipe.
    assert_near(&result["reaction"][2], 100.0 + 750.0 * PI * 7850e-9 * 9.81, 1e-5);
    assert!(result["probes"]["far"]["von_mises"].is_number());
}

#[test]
fn a_problem_file_with_every_table_still_solves() {
    let result = solve(&released("heat.toml"), &[]);
    assert_near(&result["mean"], 110.0 / 3.0, 1e-5);
    assert_near(&result["probes"]["top"]["value"], 50.0, 1e-5);
    assert!(result["cells"]["levels"] == 1 && result["errors"]["l2"].as_f64().unwrap() < 1e-5);
}

#[test]
fn stored_moments_are_read_as_new_ones_are() {
    let scratch = Scratch::new();
    scratch.succeed(&["moments", &case("thick_pipe.step"), "--cells", "2", "--moment-degree", "3", "--out", "."]);
    let [stored, new] =
        [&released("moments.npz"), "moments.npz"].map(|file| python(&scratch, "read_npz.py", &[file, "3", "1", "2"]));
    for found in [&stored, &new] {
        // The integral of x³ y z² over the quarter ring between radii 10 and 20, from z = 0 to 10.
        let integral: f64 = found["by_lump"].as_array().unwrap().iter().filter_map(Value::as_f64).sum();
        assert_near(&integral.into(), (20f64.powi(6) - 1e6) / 24.0 * 1e3 / 3.0, 1e-5);
    }
    for key in ["format_version", "cell", "full", "contacts"] {
        assert_eq!(stored[key], new[key], "{key}");
    }
}
