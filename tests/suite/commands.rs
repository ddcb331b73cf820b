//! Every command, used as intended.

use std::f64::consts::PI;
use std::process::Stdio;

use serde_json::json;

use crate::support::{Finished, Scratch, assert_near, case, project};

/// The quarter pipe has radii of 10 and 20 mm and is 10 mm long.
const PIPE_VOLUME: f64 = 750.0 * PI;
/// Half the work of 100 MPa on the bore, which moves by Lamé's 0.009079365 mm.
pub const PIPE_ENERGY: f64 = 0.5 * 100.0 * 50.0 * PI * 0.009079365;

#[test]
fn a_part_alone_gets_the_default_problem_and_is_told_so() {
    let scratch = Scratch::with_case("thick_pipe");
    let said = scratch.succeed(&["run", "thick_pipe.step", "--cells", "6"]).stdout;
    assert!(said.contains("default problem") && said.contains("qfiga init thick_pipe.step"), "{said}");
    assert_eq!(scratch.list("thick_pipe.results"), ["report.html", "summary.json", "surface.vtu", "volume.vtu"]);
    // With u = 0 on the outer wall, u = (400 - r²)/4 + 50 ln(r/20).
    let saved: serde_json::Value = serde_json::from_str(&scratch.read("thick_pipe.results/summary.json")).unwrap();
    assert_near(&saved["mean"], 12.5 + 50.0 / 3.0 * 2f64.ln(), 1e-3);
}

#[test]
fn json_has_the_documented_keys() {
    let scratch = Scratch::with_case("thick_pipe");
    let result = scratch.json(&["run", "thick_pipe.toml", "--cells", "8", "--out", "a/b"]);
    assert_near(&result["volume"], PIPE_VOLUME, 1e-4);
    assert_near(&result["area"], 300.0 * PI + 200.0, 1e-4);
    assert_near(&result["strain_energy"], PIPE_ENERGY, 1e-3);
    assert_near(&result["reaction"][0], -10_000.0, 1e-3);
    assert_near(&result["probes"]["bore"]["displacement"][0], 0.009079365, 2e-3);
    assert_near(&result["boundaries"][3]["area"], 50.0 * PI, 1e-4);
    let stages = ["read", "slice", "integrate", "assemble", "solve", "write", "total"].map(|s| format!("/seconds/{s}"));
    let others =
        ["/centroid/2", "/cells/cut", "/dofs", "/estimate", "/probes/bore/stress/yy", "/probes/bore/von_mises"];
    for key in stages.iter().map(String::as_str).chain(others) {
        assert!(result.pointer(key).and_then(|value| value.as_f64()).is_some_and(|value| value > 0.0), "{key}");
    }
    assert!(result["cells"]["inside"].is_u64() && result.get("mean").is_none());
    assert_eq!(result["warnings"], json!([]));
    assert_eq!(result["files"], json!(["a/b/report.html", "a/b/summary.json", "a/b/surface.vtu", "a/b/volume.vtu"]));
}

#[test]
fn flags_override_the_file_and_the_summary_reads_well() {
    let scratch = Scratch::with_case("thick_pipe");
    scratch.write("p.toml", scratch.read("thick_pipe.toml") + "[grid]\ncells = [3, 4, 1]\ndegree = 3\n");
    let said = scratch.succeed(&["run", "p.toml", "--no-files", "--threads", "1"]).stdout;
    for part in ["3 × 4 × 1 cells", "degree 3", "pressure", "157.08 mm²", "strain energy", "balance", "bore"] {
        assert!(said.contains(part), "{part} in\n{said}");
    }
    let result = scratch.json(&["run", "p.toml", "--no-files", "--cells", "4", "--degree", "1"]);
    assert_eq!((&result["cells"]["grid"], &result["degree"]), (&json!([4, 4, 2]), &json!(1)));
    assert_eq!(scratch.list(""), ["p.toml", "thick_pipe.step", "thick_pipe.toml"]);
}

#[test]
fn solvers_and_slicers_can_be_chosen_and_the_system_exported() {
    let scratch = Scratch::with_case("thick_pipe");
    for flags in [["--solver", "cholesky"], ["--solver", "multigrid"], ["--slicer", "kernel"], ["--export-system", "s"]]
    {
        let result = scratch.json(&[&["run", "thick_pipe.toml", "--no-files", "--cells", "6"], &flags[..]].concat());
        assert_near(&result["strain_energy"], PIPE_ENERGY, 2e-3);
    }
    let files = scratch.list("s");
    assert_eq!(files.len(), 2);
    assert!(files.iter().all(|file| scratch.read(&format!("s/{file}")).starts_with("%%MatrixMarket")));
}

#[test]
fn info_lists_faces_and_mass_properties() {
    let scratch = Scratch::with_case("thick_pipe");
    let info = scratch.json(&["info", "thick_pipe.step"]);
    assert_near(&info["volume"], PIPE_VOLUME, 1e-6);
    assert_near(&info["centroid"][0], 280.0 / (9.0 * PI), 1e-6);
    assert_near(&info["bodies"][0]["volume"], PIPE_VOLUME, 1e-6);
    let bore = info["faces"].as_array().unwrap().iter().find(|face| face["radius"] == 10.0).unwrap();
    assert_near(&bore["area"], 50.0 * PI, 1e-6);
    assert_eq!(bore["kind"], "cylinder");
    let said = scratch.succeed(&["info", &project("models/bracket.toml")]).stdout;
    assert!(["1 body", "bolt hole", "#ff0000", "inertia"].iter().all(|part| said.contains(part)), "{said}");
}

#[test]
fn init_writes_files_that_run_and_overwrites_none() {
    let scratch = Scratch::new();
    for (name, file) in
        [("pipe \"1\" ä.STP", "thick_pipe.step"), ("sheet.step", "paper_disc.step"), ("ball.step", "ball.step")]
    {
        let part = format!("parts/{name}");
        scratch.write(&part, std::fs::read(case(file)).unwrap());
        for (kind, key) in
            [("poisson", "/mean"), ("heat", "/mean"), ("elasticity", "/strain_energy"), ("modal", "/frequencies/0")]
        {
            let written = scratch.json(&["init", &part, "--analysis", kind, "--out", "work"]);
            let result = scratch.json(&["run", written["files"][0].as_str().unwrap(), "--no-files", "--cells", "4"]);
            assert!(result.pointer(key).unwrap().as_f64().unwrap() > 0.0, "{name}, {kind}");
        }
    }
    assert_eq!(scratch.list("work").len(), 12);
    scratch.write("parts/column.step", std::fs::read(project("tests/fixtures/studies/column.step")).unwrap());
    for (words, key) in [
        (&["buckling"][..], "/buckling_factors/0"),
        (&["thermal-stress"], "/peak_stress/value"),
        (&["heat", "--time"], "/history/0/max"),
        (&["thermal-stress", "--time"], "/worst_instant/time"),
    ] {
        let written = scratch.json(&[&["init", "parts/column.step", "--out", "more", "--analysis"], words].concat());
        let result = scratch.json(&["run", written["files"][0].as_str().unwrap(), "--no-files", "--cells", "20"]);
        assert!(result.pointer(key).unwrap().as_f64().unwrap() > 0.0, "{words:?}");
    }
    assert!(scratch.read("work/ball.toml").contains("model = \"../parts/ball.step\""));
    scratch.refuse(&["init", "parts/ball.step", "--out", "work/ball.toml"], "exists already");
}

#[test]
fn study_shows_the_optimal_rates_as_text_csv_and_svg() {
    let scratch = Scratch::with_case("paper_disc");
    let words = ["study", "paper_disc.toml", "--degree", "1,2", "--cells", "32,8"];
    assert!(scratch.succeed(&words).stdout.contains("l2_rate"));
    let csv = scratch.read("paper_disc.results/study.csv");
    let rows: Vec<Vec<&str>> = csv.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!(rows[0][..7], ["degree", "cells", "dofs", "l2", "l2_rate", "h1", "h1_rate"]);
    for (row, degree) in [(2, 1.0), (4, 2.0)] {
        let [l2, h1] = [4, 6].map(|column| rows[row][column].parse::<f64>().unwrap());
        assert!((l2 - degree - 1.0).abs() < 0.3 && (h1 - degree).abs() < 0.3, "{csv}");
    }
    assert!(scratch.read("paper_disc.results/study.svg").contains("p = 2, H¹"));
    assert_eq!(scratch.json(&words)["rows"].as_array().unwrap().len(), 4);
}

#[test]
fn moments_and_view_write_their_files() {
    let scratch = Scratch::with_case("thick_pipe");
    let moments = scratch.json(&["moments", "thick_pipe.step", "--moment-degree", "2", "--cells", "4"]);
    assert_near(&moments["volume"], PIPE_VOLUME, 1e-4);
    scratch.succeed(&["view", "thick_pipe.step"]);
    assert_eq!(scratch.list("thick_pipe.results"), ["moments.npz", "view.html"]);
}

#[test]
fn every_command_has_help_with_examples_and_completions() {
    let scratch = Scratch::new();
    let script = scratch.succeed(&["completions", "bash"]).stdout;
    assert!(script.contains("--moment-degree"));
    for command in ["run", "info", "init", "view", "study", "moments", "completions"] {
        assert!(scratch.succeed(&[command, "--help"]).stdout.contains(&format!("qfiga {command} ")), "{command}");
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let scratch = Scratch::new();
    let mut command = scratch.command(&["info", &case("thick_pipe.step")]);
    let finished = Finished::from(command.stdout(writer).stderr(Stdio::piped()).output().unwrap());
    assert_eq!((finished.status, finished.stderr.as_str()), (Some(0), ""));
}

#[test]
fn a_killed_or_failed_run_leaves_the_previous_results() {
    let scratch = Scratch::with_case("thick_pipe");
    scratch.write("out/notes.txt", "mine");
    scratch.succeed(&["run", "thick_pipe.toml", "--cells", "4", "--out", "out"]);
    let snapshot = || ["notes.txt", "report.html", "summary.json"].map(|name| scratch.read(&format!("out/{name}")));
    let before = snapshot();

    // The first step of a refinement is announced long before its results can be written.
    let mut command = scratch.command(&["run", "thick_pipe.toml", "--tolerance", "1e-9", "--out", "out"]);
    let mut child = command.stderr(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap();
    std::io::Read::read_exact(child.stderr.as_mut().unwrap(), &mut [0]).unwrap();
    child.kill().unwrap();
    assert!(!child.wait().unwrap().success());
    assert!(snapshot() == before);

    std::fs::remove_file(scratch.path("out/volume.vtu")).unwrap();
    scratch.write("out/volume.vtu/blocker", "");
    scratch.refuse(&["run", "thick_pipe.toml", "--cells", "5", "--out", "out"], "volume.vtu");
    assert!(snapshot() == before);
    assert_eq!(scratch.list("out").len(), 5);
}

#[test]
fn a_missed_tolerance_writes_what_it_has_and_exits_1() {
    let scratch = Scratch::with_case("thick_pipe");
    let finished = scratch.attempt(&["run", "thick_pipe.toml", "--tolerance", "1e-9", "--memory", "0.1", "--json"]);
    assert_eq!(finished.status, Some(1), "{}", finished.stderr);
    let result: serde_json::Value = serde_json::from_str(&finished.stdout).unwrap();
    assert!(finished.stderr.contains(result["shortfall"].as_str().unwrap()));
    assert_near(&result["strain_energy"], PIPE_ENERGY, 1e-3);
    assert!(scratch.path("thick_pipe.results/surface.vtu").is_file());
}

#[test]
fn the_library_solves_a_problem_file_as_the_program_does() {
    let mut problem = qfiga::Problem::read(case("thick_pipe.toml")).unwrap();
    problem.grid.cells = Some(qfiga::setup::Cells::Longest(6));
    let simulation = qfiga::Simulation::run(&problem).unwrap();
    assert_near(&json!(simulation.summary().strain_energy), PIPE_ENERGY, 2e-3);
    assert!(simulation.to_string().starts_with("thick_pipe.toml: elasticity"));
}

#[test]
#[cfg(not(feature = "petsc"))]
fn a_build_without_mpi_does_not_solve_once_for_each_rank() {
    let scratch = Scratch::with_case("thick_pipe");
    let launched = |rank: &str, further: &[(&str, &str)]| {
        let mut command = scratch.command(&["run", "thick_pipe.toml", "--cells", "4"]);
        command.envs([("OMPI_COMM_WORLD_RANK", rank), ("OMPI_COMM_WORLD_SIZE", "2")]).envs(further.iter().copied());
        crate::support::Finished::from(command.output().unwrap())
    };
    for own in ["0", "1"].map(|rank| launched(rank, &[])) {
        assert!(own.status == Some(2) && own.stderr.contains("without the feature `petsc`"), "{}", own.stderr);
    }
    assert_eq!(scratch.list(""), ["thick_pipe.step", "thick_pipe.toml"]);
    assert!(launched("1", &[("QFIGA_ALONE", "1")]).stdout.contains("strain energy"));
}
