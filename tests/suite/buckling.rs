//! Buckling, and modes under load. `models/make_study_fixtures.py` draws the parts, which are turned off the axes.
//!
//! The column runs from x = 0 to 200, and is 8 wide in y and 5 high in z.

use std::f64::consts::{PI, TAU};

use serde_json::{Value, json};

use crate::assemblies::{ROOT, assembly, warns};
use crate::support::{Scratch, assert_near, number, project, solve};
use crate::turned::{STEEL, posed_on};

/// E I of the column about its weak axis.
const BENDING: f64 = 200e3 * 8.0 * 125.0 / 12.0;
/// Its mass for each mm, in t.
const MASS: f64 = 8e-9 * 40.0;
const EULER: f64 = PI * PI * BENDING / (400.0 * 400.0);
const CLAMP: &str = "[[boundary]]\nfaces = { near = <0, 0, 0> }\nfixed = true\n";

pub fn study(part: &str, analysis: &str, text: &str) -> Scratch {
    posed_on(&format!("studies/{part}"), analysis, text)
}

#[track_caller]
pub fn answer(scratch: &Scratch, flags: &[&str]) -> Value {
    scratch.json(&[&["run", "a.toml", "--no-files"], flags].concat())
}

fn column(analysis: &str, text: &str) -> Scratch {
    study("column", analysis, &format!("modes = 2\n{STEEL}\n{text}\n{CLAMP}"))
}

fn end_force(newtons: f64) -> String {
    format!("faces = {{ near = <200, 0, 0> }}\nforce = <{newtons}, 0, 0, N>\n")
}

#[test]
fn each_case_has_its_factors_and_one_in_tension_says_that_it_must_be_reversed() {
    let case = |name: &str, force: f64| format!("[[case]]\nname = '{name}'\n[[case.boundary]]\n{}", end_force(force));
    let weight = "[[case]]\nname = 'standing'\nload.gravity = <-1000, 0, 0, m/s^2>\n";
    let result =
        answer(&column("buckling", &format!("{}{}{weight}", case("pulled", 200.0), case("pushed", -100.0))), &[]);
    assert_eq!(result["worst_case"], "pushed");
    assert_near(&result["buckling_factors"][0], EULER / 100.0, 2e-3);
    // Greenhill's column, under its own weight.
    assert_near(&result["cases"]["standing"]["buckling_factors"][0], 7.837 * BENDING / 8e6 / (MASS * 1e6), 2e-3);
    assert_eq!(result["cases"]["pulled"]["buckling_factors"], json!([]));
    assert_near(&result["cases"]["pulled"]["reversed_buckling_factor"], EULER / 200.0, 2e-3);
    assert!(warns(&result, "only when they are reversed"));
}

#[test]
fn a_force_on_a_lever_buckles_a_column_sooner() {
    // k L tan k L = L / a, for a rigid lever of a = L / 4.
    let result = answer(&column("buckling", &format!("[[boundary]]\n{}at = <250, 0, 0>", end_force(-100.0))), &[]);
    assert_near(&result["buckling_factors"][0], (1.2646f64 / 200.0).powi(2) * BENDING / 100.0, 3e-3);
}

#[test]
fn a_pressure_turns_with_a_ring_and_keeps_its_direction_on_a_plane() {
    let text = format!(
        "modes = 1\n{STEEL}\nboundary = [
            {{ faces = [{{ near = <50, 0, 1> }}, {{ near = <0, 50, 1> }}, {{ near = <30, 40, 0> }}], sliding = true }},
            {{ faces = {{ near = <30.3, 40.4, 1> }}, pressure = '0.1 MPa' }},
        ]"
    );
    // A pressure that kept its direction would give 4 in place of 3.
    let expected = 3.0 * 200e3 / 12.0 / 50f64.powi(3) / 0.1;
    assert_near(
        &answer(&study("ring", "buckling", &text), &["--tolerance", "0.01"])["buckling_factors"][0],
        expected,
        0.015,
    );
    let pressed = column("buckling", "[[boundary]]\nfaces = { near = <200, 0, 0> }\npressure = '1 MPa'");
    assert_near(&answer(&pressed, &[])["buckling_factors"][0], EULER / 40.0, 2e-3);
}

#[test]
fn a_stub_has_no_factor_on_any_grid() {
    let text =
        format!("material.name = 'steel'\n{CLAMP}[[boundary]]\nfaces = {{ near = <30, 0, 0> }}\npressure = '10 MPa'");
    for cells in ["5", "9"] {
        let result = answer(&study("stub", "buckling", &text), &["--cells", cells]);
        assert_eq!(result["buckling_factors"], json!([]));
        assert!(warns(&result, "do not buckle the part"));
    }
}

#[test]
fn a_point_load_has_no_mode_of_its_own() {
    // At Euler's load the strain under the spot is 60%, at which the material there is unstable.
    let text = format!(
        "[[boundary]]\n{}spot = {{ at = <200, 0, 0>, radius = 0.05 }}\n[[refine]]\nat = <200, 0, 0>\nradius = 0.06\nsize = 0.03",
        end_force(-100.0)
    );
    let result = answer(&column("buckling", &text), &["--cells", "40"]);
    assert_near(&result["buckling_factors"][0], EULER / 100.0, 0.01);
    assert_near(&result["buckling_factors"][1], EULER / 100.0 * 64.0 / 25.0, 0.01);
}

#[test]
fn two_materials_buckle_as_a_stepped_column_and_yield_first() {
    let text = format!(
        "modes = 1\nmaterial = {{ young = '200 GPa', poisson = 0, yield = '200 MPa' }}
        body = [{{ bodies = ['right'], material = {{ young = '50 GPa', poisson = 0 }} }}]
        {ROOT}[[boundary]]\nfaces = {{ near = <80, 5, 5> }}\nforce = <-1000, 0, 0, N>"
    );
    // With shear, each half has B = I (E − P/A) and k² = P / B (1 − P/κGA). Then tan k₁l · tan k₂l = B₁k₁ / B₂k₂.
    let is_stable = |load: &f64| {
        let [(stiff, first), (soft, second)] = [200e3, 50e3].map(|young| {
            let bending = 1e4 / 12.0 * (young - load / 100.0);
            (bending, (load / bending / (1.0 - load / (5.0 / 12.0 * young * 100.0))).sqrt())
        });
        (40.0 * first).tan() * (40.0 * second).tan() < stiff * first / (soft * second)
    };
    let expected = (1..50_000).map(f64::from).take_while(is_stable).last().unwrap() / 1000.0;
    let result = answer(&assembly("bars", "buckling", &text), &[]);
    assert_near(&result["buckling_factors"][0], expected, 0.01);
    assert!(warns(&result, "over the yield strength"));
}

#[test]
fn the_estimate_of_a_twisting_beam_is_corrected_by_its_fall() {
    // The refinement's own limit is no reference, so this asks only that a run keeps its word against a far finer one.
    let [rough, fine] = ["0.05", "0.02"].map(|own| solve(&project("models/beam_buckling.toml"), &["--tolerance", own]));
    let error = number(&rough["buckling_factors"][0]) / number(&fine["buckling_factors"][0]) - 1.0;
    assert!((0.0..number(&rough["estimates"]["buckling_factors"][0])).contains(&error), "{error}");
}

#[test]
fn a_spin_stiffens_a_blade_and_softens_it_in_its_plane() {
    // At a speed of 6 in units of (E I / m L⁴)^½, Wright and others (1982) give 7.3604 for a blade that flaps.
    let unit = (BENDING / (MASS * 200f64.powi(4))).sqrt();
    let spun = |axis: &str| {
        let text = format!("load.spin = {{ speed = '{} rad/s', axis = <{axis}, >, at = <0, 0, 0> }}", 6.0 * unit);
        answer(&column("modal", &text), &[])["frequencies"].clone()
    };
    assert_near(&spun("0, 0, 1")[1], 7.3604 * unit / TAU, 3e-3);
    assert_near(&spun("0, 1, 0")[0], (7.3604f64.powi(2) - 36.0).sqrt() * unit / TAU, 5e-3);
}

#[test]
fn a_cantilever_moves_its_known_share_of_the_mass() {
    let result = answer(&column("modal", ""), &[]);
    // The first mode is along the column's z, which the turn takes to (2, −1, 2) / 3.
    for (axis, square) in [4.0, 1.0, 4.0].into_iter().enumerate() {
        assert_near(&result["effective_mass"][0][axis], 0.6131 * square / 9.0, 2e-3);
    }
}

#[test]
fn loads_that_leave_no_answer_are_refused() {
    let run = ["run", "a.toml", "--no-files"];
    column("modal", &format!("[[boundary]]\n{}", end_force(-2.0 * EULER)))
        .refuse(&run, "past buckling, so the part has no modes: it buckles under 0.500");
    column("buckling", "").refuse(&run, "no load stresses the part");
    study("column", "buckling", &format!("{STEEL}\n[[boundary]]\n{}", end_force(-1.0))).refuse(&run, "free to");
    column("buckling", &format!("[[boundary]]\n{}", end_force(-1.0)))
        .refuse(&[&run[..], &["--export-system"]].concat(), "no one system");
}
