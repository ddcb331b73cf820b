//! Files and flags as people get them wrong, or merely save them.

use std::io::Write;

use crate::commands::PIPE_ENERGY;
use crate::support::{Scratch, assert_near};

#[test]
fn a_file_that_is_no_part_is_refused_by_name() {
    let scratch = Scratch::with_case("thick_pipe");
    scratch.write("empty.step", "");
    scratch.write("short.step", &scratch.read("thick_pipe.step")[..9000]);
    scratch.write("noise.step", Vec::from_iter((0..=255).cycle().take(10_000)));
    scratch.write("noise.toml", Vec::from_iter((0..=255).cycle().take(10_000)));
    scratch.write("empty.toml", "");
    for file in ["missing.step", "empty.step", "short.step", "noise.step", "missing.toml", "noise.toml", "empty.toml"] {
        for command in ["run", "info", "init", "view", "study", "moments"] {
            scratch.refuse(&[command, file], file);
        }
    }
    assert_eq!(scratch.list("").len(), 7, "nothing is left behind");
}

#[test]
fn a_faulty_problem_is_refused_with_its_cause() {
    let scratch = Scratch::with_case("thick_pipe");
    let nested = format!("{{ formula = \"{}1{}\", unit = \"MPa\" }}", "(".repeat(99_999), ")".repeat(99_999));
    for (old, new, cause) in [
        ("young", "yuong", "did you mean `young`"),
        ("210 GPa", "210 mm", "`young`"),
        ("\"210 GPa\"", "210", "needs a unit"),
        ("0.3", "0.5", "`poisson`"),
        ("0.3", "0,3", "decimal comma"),
        ("thick_pipe.step", "Thick_Pipe.STEP.step", "there is no file"),
        ("\"xmin\"", "999", "999 matches no face"),
        ("\"ymin\"\nfixed = \"y\"", "\"xmin\"\nfixed = true", "conflicts"),
        ("fixed = \"z\"", "pressure = \"0 MPa\"", "along z"),
        ("[10, 0, 5]", "[500, 0, 5]", "bore"),
        ("[10, 0, 5]", "[10, 0]", "three values"),
        ("\"100 MPa\"", "{ formula = \"sqrt(-1 - x^2)\", unit = \"MPa\" }", "`pressure` (p.toml, line"),
        ("\"100 MPa\"", &nested, "nested"),
        ("[material]", "[grid]\nbox = { min = [0, 0, 0], max = [9, 9, 9] }\n[material]", "must hold the whole part"),
        ("[material]", "bodies = [2]\n[material]", "2"),
    ] {
        scratch.write("p.toml", scratch.read("thick_pipe.toml").replacen(old, new, 1));
        scratch.refuse(&["run", "p.toml", "--cells", "4"], cause);
    }
    assert!(!scratch.path("p.results").exists());
}

#[test]
fn impossible_flags_are_refused_at_once() {
    let scratch = Scratch::with_case("thick_pipe");
    for (flag, value, cause) in [
        ("--cells", "100000", "--cells"),
        ("--cells", "5000", "cells"),
        ("--cells", "0", "--cells"),
        ("--degree", "5", "--degree"),
        ("--tolerance", "0,01", "decimal comma"),
        ("--tolerance", "nan", "positive"),
        ("--tolerance", "2", "1%"),
        ("--threads", "0", "--threads"),
        ("--slicer", "saw", "trace"),
        ("--out", "thick_pipe.step/results", "cannot write into"),
    ] {
        scratch.refuse(&["run", "thick_pipe.toml", flag, value], cause);
    }
}

#[test]
fn an_error_under_json_is_one_object_too() {
    let finished = Scratch::new().attempt(&["run", "missing.step", "--json"]);
    let said: serde_json::Value = serde_json::from_str(&finished.stdout).unwrap();
    assert!(finished.status == Some(2) && said["error"].as_str().unwrap().contains("missing.step"));
}

#[test]
fn files_saved_on_windows_give_the_same_result() {
    let scratch = Scratch::with_case("thick_pipe");
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(scratch.read("thick_pipe.step").replace('\n', "\r\n").as_bytes()).unwrap();
    scratch.write("teile/Träger (v2).STPZ", packer.finish().unwrap());
    let text = scratch.read("thick_pipe.toml").replace("thick_pipe.step", r"..\teile\Träger (v2).STPZ");
    let text = text.replace('\n', "\r\n").replace("210 GPa", "210GPa").replace("100 MPa", "100 N/mm²");
    scratch.write("in/wide.TOML", Vec::from_iter(format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes)));
    scratch.write("in/ansi.toml.txt", encoding_rs::WINDOWS_1252.encode(&text).0);
    for (file, warnings) in [("in/wide.TOML", 0), ("in/ansi.toml.txt", 1)] {
        let result = scratch.json(&["run", file, "--cells", "6", "--no-files"]);
        assert_near(&result["strain_energy"], PIPE_ENERGY, 2e-3);
        assert_eq!(result["warnings"].to_string().matches("Windows-1252").count(), warnings);
    }
}

#[test]
fn names_cannot_steer_the_terminal() {
    let scratch = Scratch::with_case("thick_pipe");
    let text = scratch.read("thick_pipe.toml").replace("\"bore\"", r#""\u001b[2Jbore""#);
    scratch.write("inside.toml", &text);
    scratch.write("outside.toml", text.replace("[10, 0, 5]", "[500, 0, 5]"));
    for file in ["inside.toml", "outside.toml"] {
        let finished = scratch.attempt(&["run", file, "--cells", "4", "--no-files"]);
        let said = finished.stdout + &finished.stderr;
        assert!(said.contains("[2Jbore") && !said.contains('\u{1b}'), "{said:?}");
    }
}
