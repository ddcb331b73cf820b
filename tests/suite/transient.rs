//! Heat over time. The ball has a radius of 25, and the wall runs from x = 0 to 100 and is 10 by 10.

use std::f64::consts::PI;

use serde_json::json;

use crate::assemblies::{assembly, warns};
use crate::buckling::{answer, study};
use crate::support::{Scratch, assert_near, number, python};

/// ρ c is 4 mJ/(mm³ K).
const METAL: &str =
    "material = { conductivity = '50 W/(m*K)', density = '8000 kg/m^3', specific_heat = '500 J/(kg*K)' }";
/// Its diffusivity, in mm²/s.
const DIFFUSIVITY: f64 = 12.5;

fn warming(part: &str, time: &str, text: &str) -> Scratch {
    study(part, "heat", &format!("{METAL}\ntime = {{ {time} }}\n{text}"))
}

#[test]
fn a_sudden_quench_follows_its_series_and_never_overshoots() {
    let text = "probe = [{ name = 'deep', at = <0, 0, 20> }]\nboundary = [{ faces = 'all', temperature = '20 degC' }]";
    let scratch = warming("ball", "end = '10 s', initial = '820 degC', outputs = ['0 s', '4 s', '500 ms']", text);
    let result = scratch.json(&["run", "a.toml", "--out", "out", "--tolerance", "0.03"]);
    let history = result["history"].as_array().unwrap();
    assert_eq!(Vec::from_iter(history.iter().map(|own| number(&own["time"]))), [0.5, 4.0, 10.0]);
    for own in history {
        let decay = |n: f64| (-(n * PI / 25.0).powi(2) * DIFFUSIVITY * number(&own["time"])).exp();
        let sum = |term: fn(f64) -> f64| 20.0 + 800.0 * (1..99).map(|n| term(n.into()) * decay(n.into())).sum::<f64>();
        let deep = sum(|n| -2.0 * (n * PI).cos() * (0.8 * n * PI).sin() / (0.8 * n * PI));
        let errors =
            [number(&own["probes"]["deep"]["value"]) - deep, number(&own["mean"]) - sum(|n| 6.0 / (n * PI).powi(2))];
        let allowed = 800.0 * (2.0 * number(&own["estimate"])).min(0.03);
        assert!(errors.iter().all(|error| error.abs() < allowed), "{errors:?} in {own}");
        assert!(
            number(&own["estimate"]) <= 0.03 && number(&own["max"]) <= 820.0 && number(&own["min"]) >= 20.0,
            "{own}"
        );
    }
    let series = python(&scratch, "read_series.py", &["out/series.pvd", "temperature"]);
    assert_eq!(series["times"], json!([0.5, 4.0, 10.0]));
    for (range, own) in series["ranges"].as_array().unwrap().iter().zip(history) {
        assert!(number(&range[0]) >= 20.0 && number(&range[1]) <= 820.0, "{range}");
        assert_near(&range[1], number(&own["max"]), 5e-3);
    }
}

#[test]
fn a_pulse_is_not_stepped_over_however_it_is_written() {
    for (formula, seconds) in [
        ("step(t - 37.3) * step(37.301 - t)", 1e-3),
        ("step(t - 37.3) - step(t - 37.301)", 1e-3),
        ("exp(-((t - 61.7) / 0.001)^2)", 1e-3 * PI.sqrt()),
        ("max(0, 1 - abs(t - 5.55) / 0.001)", 1e-3),
        ("step(0.001 - t)", 1e-3),
    ] {
        let source = format!("load.source = {{ formula = '{formula}', unit = 'W/mm^3' }}");
        let result =
            answer(&warming("wall", "end = '100 s', initial = '0 degC', outputs = 1", &source), &["--cells", "4"]);
        assert_near(&result["mean"], 1e3 * seconds / 4.0, 2e-3);
    }
}

#[test]
fn the_hottest_instant_is_found_between_the_outputs() {
    let text = "[[boundary]]\nfaces = { near = <0, 0, 0> }\nflux = { formula = 'step(t - 7) * step(7.5 - t)', unit = 'W/mm^2' }";
    let result =
        answer(&warming("wall", "end = '40 s', initial = '0 degC', outputs = 2", text), &["--tolerance", "0.03"]);
    let worst = &result["worst_instant"];
    assert_near(&worst["time"], 7.5, 2e-3);
    assert_near(&worst["max"], 2.0 * 1e3 / 50.0 * (DIFFUSIVITY * 0.5 / PI).sqrt(), number(&worst["estimate"]));
    assert_eq!(result["history"].as_array().unwrap().len(), 2);
}

#[test]
fn a_fan_that_starts_later_cools_by_its_coefficient_in_each_case() {
    // The wall is all of one temperature, since its Biot number is 0.005 at most.
    let case = |name: &str, ambient: &str| {
        format!(
            "[[case]]\nname = '{name}'\n[[case.boundary]]\nfaces = 'all'
            convection = {{ coefficient = {{ formula = '10 + 40 * step(t - 33)', unit = 'W/(m^2*K)' }}, ambient = '{ambient} degC' }}\n"
        )
    };
    let scratch =
        warming("wall", "end = '100 s', initial = '100 degC', outputs = 2", &(case("cold", "0") + &case("hot", "200")));
    let result = answer(&scratch, &["--cells", "6"]);
    let left = (-4200.0 / 4e4 * (0.01 * 33.0 + 0.05 * 67.0f64)).exp();
    assert_near(&result["cases"]["cold"]["mean"], 100.0 * left, 1e-3);
    assert_near(&result["cases"]["hot"]["mean"], 200.0 - 100.0 * left, 1e-3);
    assert_near(&result["cases"]["cold"]["boundaries"][0]["heat"], -4200.0 * 0.05e-3 * 100.0 * left, 4e-3);
    assert_eq!(result["worst_case"], "hot");
}

#[test]
fn a_formula_may_give_the_start_and_mix_the_time_with_the_place() {
    // The distance along the wall is s. With u = cos(π s / 100 − t / 10) the source is ρ c u′ − k u″.
    let phase = "(pi * (2 * (x - 100) + 2 * (y - 200) - (z - 300)) / 300 - t / 10)";
    let wave = format!("{{ formula = 'cos{phase}', unit = 'degC' }}");
    let text = format!(
        "load.source = {{ formula = '0.4 * sin{phase} + 50 * (pi / 100)^2 * cos{phase}', unit = 'mW/mm^3' }}
        probe = [{{ name = 'p', at = <30, 0, 0> }}]
        boundary = [{{ faces = [{{ near = <0, 0, 0> }}, {{ near = <100, 0, 0> }}], temperature = {wave} }}]"
    );
    let result =
        answer(&warming("wall", &format!("end = '5 s', initial = {wave}, outputs = 1"), &text), &["--cells", "10"]);
    assert_near(&result["probes"]["p"]["value"], (0.3 * PI - 0.5).cos(), 1e-3);
}

#[test]
fn two_bodies_share_their_heat_through_a_joint() {
    let text = "material = { conductivity = '1e5 W/(m*K)', density = '8000 kg/m^3', specific_heat = '500 J/(kg*K)' }
        body = [{ bodies = ['left'], power = '8 W' }, { bodies = ['right'], material = { specific_heat = '1500 J/(kg*K)' } }]
        contact = [{ conductance = '1000 W/(m^2*K)' }]
        time = { end = '2 min', initial = '0 degC' }";
    let result = answer(&assembly("bars", "heat", text), &[]);
    // The capacities are 16 and 48 J/K, and the joint has 0.1 W/K. So the difference tends to 60 K, with a time of 120 s.
    let difference = 60.0 * (1.0 - (-1f64).exp());
    assert_near(&result["contacts"][0]["heat"], -0.1 * difference, 3e-3);
    assert_near(&result["bodies"][1]["max"], 15.0 - difference / 4.0, 3e-3);
}

#[test]
fn a_jump_that_no_grid_resolves_is_warned_of() {
    let text = "[[boundary]]\nfaces = { near = <0, 0, 0> }\ntemperature = { formula = '500 * step(t - 3) * step(3.1 - t)', unit = 'degC' }";
    let result = answer(&warming("wall", "end = '40 s', initial = '0 degC', outputs = 2", text), &[]);
    assert!(warns(&result, "jumps at t = 3.0"), "{}", result["warnings"]);
}

#[test]
fn what_time_lacks_or_cannot_have_is_named() {
    let time = "time = { end = '1 s', initial = '0 degC' }";
    let timed = "{ formula = 't', unit = 'W/(m*K)' }";
    for (analysis, text, cause) in [
        (
            "heat",
            format!("{time}\nmaterial = {{ conductivity = '1 W/(m*K)', density = '1 g/cm^3' }}"),
            "`specific_heat` is needed for heat over time",
        ),
        (
            "heat",
            format!("{time}\nmaterial = {{ conductivity = '1 W/(m*K)', specific_heat = '1 kJ/kgK' }}"),
            "`density` is needed for heat over time",
        ),
        (
            "heat",
            format!("{time}\nmaterial = {{ name = 'steel', conductivity = {timed} }}"),
            "`conductivity` cannot change over time",
        ),
        ("heat", format!("material = {{ conductivity = {timed} }}"), "only in a problem with a [time] table"),
        ("heat", format!("{METAL}\ntime = {{ end = '1 s' }}"), "`initial` is missing"),
        ("heat", format!("{METAL}\ntime = {{ end = 1, initial = '0 degC' }}"), "a time needs a unit"),
        ("heat", format!("{METAL}\ntime = {{ end = '0 s', initial = '0 degC' }}"), "a time after 0"),
        (
            "heat",
            format!("{METAL}\ntime = {{ end = '1 s', initial = '0 degC', outputs = ['2 s'] }}"),
            "from 0 to the end",
        ),
        (
            "heat",
            format!("{METAL}\ntime = {{ end = '1 s', initial = '0 degC', outputs = 0 }}"),
            "a count from 1 to 200",
        ),
        (
            "heat",
            format!("{METAL}\n{time}\nload.source = {{ formula = 'sqrt(0.5 - t)', unit = 'W/m^3' }}"),
            "no finite value for t = 1",
        ),
        ("elasticity", format!("material.name = 'steel'\n{time}"), "`time` has no meaning"),
    ] {
        study("wall", analysis, &text).refuse(&["run", "a.toml", "--no-files"], cause);
    }
}

/// The wall takes in 0.1 W/mm² on 100 mm² for 4.3 s, and holds 40 J/K.
#[test]
fn a_timed_flux_on_a_uniform_start_is_not_followed_into_rounding() {
    let text =
        "boundary = [{ faces = { near = <0, 0, 0> }, flux = { formula = '10 * step(4.3 - t)', unit = 'W/cm^2' } }]";
    let result = warming("wall", "end = '10 s', initial = '1000 degC'", text).json(&[
        "run",
        "a.toml",
        "--cells",
        "8",
        "--no-files",
    ]);
    assert_near(&(number(&result["mean"]) - 1000.0).into(), 1.075, 2e-3);
    assert!(number(&result["time_steps"]) < 200.0, "{}", result["time_steps"]);
}
