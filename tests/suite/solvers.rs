//! Multigrid against Cholesky on whole problems, with Nitsche's terms, thin walls and refined grids.

use std::fs;

use serde_json::Value;

use crate::support::{Scratch, assert_near, project, solve};

/// Solves by both methods, compares a result, and returns multigrid's results.
fn agree(problem: &str, flags: &[&str], pointer: &str) -> Value {
    let [direct, iterative] = ["cholesky", "multigrid"].map(|name| {
        let result = solve(problem, &[flags, &["--solver", name]].concat());
        assert_eq!(result["solver"], name);
        result
    });
    assert_near(iterative.pointer(pointer).unwrap(), direct.pointer(pointer).and_then(Value::as_f64).unwrap(), 1e-6);
    iterative
}

#[test]
fn multigrid_copes_with_thin_fins_on_any_grid() {
    let scratch = Scratch::new();
    let problem = format!(
        "model = '{}'\nanalysis = 'elasticity'\nmaterial.name = 'steel'\n\
         load.gravity = ['5 m/s^2', '5 m/s^2', '0 m/s^2']\n[[boundary]]\nfaces = {{ name = 'chip' }}\nfixed = true\n",
        project("models/heat_sink.step")
    );
    scratch.write("fins.toml", problem);
    let path = scratch.path("fins.toml").display().to_string();
    for cells in ["8", "16"] {
        let iterations = &agree(&path, &["--cells", cells], "/strain_energy")["iterations"];
        assert!(iterations.as_u64().unwrap() <= 25, "{iterations} iterations on {cells} cells");
    }
}

#[test]
fn multigrid_copes_with_a_refined_grid() {
    let scratch = Scratch::new();
    scratch.write("bracket.step", fs::read(project("models/bracket.step")).unwrap());
    let problem = fs::read_to_string(project("models/bracket.toml")).unwrap();
    scratch.write("refined.toml", problem + "[[refine]]\nfaces = { name = 'bolt hole' }\nsize = 2.5\n");
    let result = agree(&scratch.path("refined.toml").display().to_string(), &["--cells", "8"], "/mean");
    assert!(result["cells"]["levels"].as_u64().unwrap() >= 1 && result["iterations"].as_u64().unwrap() <= 20);
}

#[test]
fn multigrid_finds_the_same_modes() {
    agree(&project("models/tuning_fork.toml"), &["--cells", "16"], "/frequencies/2");
}

#[test]
fn threads_change_nothing_but_rounding() {
    let problem = project("models/bracket.toml");
    for name in ["cholesky", "multigrid"] {
        let [one, three] =
            ["1", "3"].map(|threads| solve(&problem, &["--cells", "16", "--solver", name, "--threads", threads]));
        assert_near(&three["mean"], one["mean"].as_f64().unwrap(), 1e-11);
    }
}
