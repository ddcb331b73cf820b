//! The error estimate against true errors, local refinement, and singular stress.

use serde_json::Value;

use crate::physics::solved;
use crate::support::{Scratch, assert_near, case, number, solve};

#[test]
fn the_estimate_is_within_a_factor_of_three() {
    // By Lamé, by the closed form 50 / r − 1, by Lamb, and for the fork from a fine mesh in NGSolve.
    let cases = [
        ("thick_pipe", "/strain_energy", 71.30917, &[(1, 8), (2, 6), (3, 4)][..]),
        ("hollow_ball", "/mean", 2.0 / 7.0, &[(2, 16)]),
        ("ball", "/frequencies/9", 27018.6, &[(1, 8), (2, 4)]),
        ("fork", "/strain_energy", 34.03, &[(2, 20), (2, 33)]),
    ];
    for (name, key, truth, grids) in cases {
        for (degree, cells) in grids {
            let result = solve(
                &case(&format!("{name}.toml")),
                &["--degree", &degree.to_string(), "--cells", &cells.to_string()],
            );
            let ratio = number(&result["estimate"]) / (number(result.pointer(key).unwrap()) / truth - 1.0).abs();
            assert!((1.0 / 3.0..3.0).contains(&ratio), "{name}, degree {degree}, {cells} cells: {ratio}");
        }
    }
}

#[test]
fn a_tolerance_is_met_at_continuity_zero_unless_another_is_asked_for() {
    let problem = r#"material = { young = "210 GPa", poisson = 0.3 }
        boundary = [{ faces = "xmin", fixed = true }, { faces = { near = [100, 9.5, 4] }, force = ["0 N", "100 N", "0 N"] }]
        grid.tolerance = 0.01
        grid.goals = ["strain_energy"]
        "#;
    for (more, continuity) in [("", 0), ("grid.degree = 2", 0), ("grid.continuity = 1", 1)] {
        let result = solved("fork", "elasticity", &format!("{problem}{more}"));
        assert_eq!(result["continuity"], continuity);
        assert_near(&result["strain_energy"], 34.03, 0.01);
    }
}

#[test]
fn the_file_that_init_writes_gets_the_default_method() {
    let scratch = Scratch::new();
    scratch.succeed(&["init", &case("thick_pipe.step"), "--analysis", "heat", "--out", "first.toml"]);
    let [written, bare] = ["first.toml", &case("thick_pipe.step")].map(|input| solve_in(&scratch, input));
    assert_eq!([&written["continuity"], &written["cells"]["grid"]], [&0.into(), &bare["cells"]["grid"]]);
}

fn solve_in(scratch: &Scratch, input: &str) -> Value {
    scratch.json(&["run", input, "--tolerance", "0.05", "--no-files"])
}

#[test]
fn a_small_hole_takes_few_unknowns_and_is_not_singular() {
    let result = solve(&case("pinhole.toml"), &["--tolerance", "0.03", "--cells", "12"]);
    assert_near(&result["probes"]["notch"]["stress"]["xx"], 313.29, 0.03);
    let (cells, levels) = (&result["cells"]["grid"], number(&result["cells"]["levels"]));
    let coarser_uniform: f64 = (0..3).map(|axis| number(&cells[axis]) * 2f64.powf(levels - 2.0)).product();
    assert!(number(&result["dofs"]) < 3.0 * coarser_uniform / 20.0, "{}", result["dofs"]);
    assert_eq!(result["warnings"], Value::Array(Vec::new()));
}

#[test]
fn stress_on_a_clamped_edge_is_called_singular_and_not_chased() {
    let problem = r#"material = { young = "210 GPa", poisson = 0.3 }
        grid = { cells = 6, tolerance = 0.05, goals = ["strain_energy"] }
        boundary = [{ faces = "zmin", fixed = true }, { faces = "zmax", pressure = "1 MPa" }]
        probe = [{ name = "edge", at = [16, 12, 0] }, { name = "top", at = [12, 9, 10] }]"#;
    let result = solved("thick_pipe", "elasticity", problem);
    assert_eq!(result["probes"]["edge"]["singular"], true);
    assert_eq!(result["probes"]["top"].get("singular"), None);
    assert_eq!(result["peaks"][1]["singular"], true);
    assert!(number(&result["cells"]["levels"]) <= 2.0);
}

#[test]
fn faces_are_refined_by_hand_and_a_slit_stays_open() {
    let problem = r#"material = { young = "210 GPa", poisson = 0.3 }
        grid.cells = 20
        refine = [{ faces = { near = [20, 6.25, 4] }, size = 0.7 }]
        boundary = [{ faces = "xmin", fixed = true }, { faces = { near = [100, 9.5, 4] }, force = ["0 N", "100 N", "0 N"] }]"#;
    let result = solved("fork", "elasticity", problem);
    assert_eq!(result["cells"]["levels"], 3);
    assert_near(&result["strain_energy"], 34.03, 0.02);
}

#[test]
fn a_grid_that_would_not_fit_is_refused_with_one_that_would() {
    Scratch::new().refuse(&["run", &case("thick_pipe.toml"), "--cells", "2000", "--memory", "1"], "cells would fit");
}
