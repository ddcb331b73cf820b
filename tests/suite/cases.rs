//! Results against closed forms, NAFEMS benchmarks and another program, as `tests/cases/expected.tsv` lists them.

use std::collections::HashMap;

use crate::support::{case, project, solve};

/// Checks the rows of a section that are cheap enough to be marked as tested. `make paper` checks them all.
fn check(section: &str) {
    let table = std::fs::read_to_string(case("expected.tsv")).unwrap();
    let mut results = HashMap::new();
    for line in table.lines().filter(|line| line.starts_with(section) && line.ends_with("yes")) {
        let [_, problem, flags, key, value, tolerance, ..] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let run = || solve(&project(problem), &flags.split(' ').collect::<Vec<_>>());
        let found = results.entry((problem, flags)).or_insert_with(run).pointer(&format!("/{}", key.replace('.', "/")));
        let error = (found.unwrap().as_f64().unwrap() / value.parse::<f64>().unwrap() - 1.0).abs();
        assert!(error <= tolerance.parse().unwrap(), "off by {error:.1e}: {line}");
    }
    assert!(!results.is_empty());
}

#[test]
fn volumes_and_linear_solutions_are_exact() {
    check("geometry");
}

#[test]
fn industrial_parts_agree_with_a_mesh() {
    check("industrial");
}

#[test]
fn textbook_and_nafems_results_are_met() {
    check("physics");
}

#[test]
fn assemblies_meet_hertz_lame_and_a_mesh() {
    check("assemblies");
}

#[test]
fn the_studies_meet_their_closed_forms() {
    check("studies");
}

#[test]
fn refinement_meets_its_tolerance() {
    check("refinement");
}

#[test]
fn the_studies_of_the_paper_converge_at_the_optimal_rates() {
    let flat = [("disc", 1..=4, 8), ("blob", 1..=4, 8), ("annulus", 2..=3, 16)];
    let solid = [("freeform", 2..=2, 4), ("cylinder", 1..=1, 4), ("sphere", 2..=2, 4)];
    for (name, degrees, cells) in flat.into_iter().chain(solid) {
        for degree in degrees {
            let [coarse, fine] = [cells, 4 * cells].map(|cells: u32| {
                solve(
                    &case(&format!("paper_{name}.toml")),
                    &["--degree", &degree.to_string(), "--cells", &cells.to_string()],
                )
            });
            let rate = |norm: &str| {
                (coarse["errors"][norm].as_f64().unwrap() / fine["errors"][norm].as_f64().unwrap()).log(4.0)
            };
            let l2 = rate("l2");
            let h1 = rate("h1");
            assert!((l2 - 1.0).min(h1) >= f64::from(degree) - 0.3, "{name} at degree {degree}: {l2:.2} and {h1:.2}");
        }
    }
}
