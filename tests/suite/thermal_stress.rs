//! The stress of solved temperatures. The wall runs from x = 0 to 100 and is 10 by 10.

use crate::assemblies::{assembly, warns};
use crate::buckling::{answer, study};
use crate::support::{assert_near, case, number, python, solve};
use crate::turned::assert_vector;

/// E α is 2 MPa/K, and ρ c is 4 mJ/(mm³ K).
const METAL: &str = "[material]\nyoung = '200 GPa'\npoisson = 0.3\nexpansion = '10e-6 1/K'\nconductivity = '50 W/(m*K)'
    density = '8000 kg/m^3'\nspecific_heat = '500 J/(kg*K)'\nyield = '200 MPa'\nstress_free = '10 degC'\n";
/// The ends of the wall are held along it, and it is free to swell.
const BETWEEN_WALLS: &str = "[[boundary]]\nfaces = [{ near = <0, 0, 0> }, { near = <100, 0, 0> }]\nsliding = true
    [[boundary]]\nfaces = [{ near = <50, -5, 0> }, { near = <50, 0, -5> }]\nsliding = true\n";

#[test]
fn entries_of_both_kinds_stand_side_by_side_in_each_case() {
    let case = |name: &str, degrees: f64| {
        format!(
            "[[case]]\nname = '{name}'\n[[case.boundary]]\nfaces = {{ near = <100, 0, 0> }}\ntemperature = '{degrees} degC'\n"
        )
    };
    let text = format!(
        "probe = [{{ name = 'p', at = <50, 0, 0> }}]\n{METAL}[[boundary]]\nfaces = {{ near = <0, 0, 0> }}\ntemperature = '10 degC'
        {BETWEEN_WALLS}{}{}",
        case("warm", 30.0),
        case("hot", 110.0)
    );
    let scratch = study("wall", "thermal-stress", &text);
    let result = scratch.json(&["run", "a.toml", "--out", "out", "--goal", "strain_energy"]);
    assert_eq!(result["worst_case"], "hot");
    // The mean rise of 50 K is pressed back. The slope of the temperature strains the wall only near its supports.
    assert_near(&result["probes"]["p"]["von_mises"], 100.0, 0.01);
    assert_near(&result["probes"]["p"]["value"], 60.0, 1e-6);
    assert_near(&result["cases"]["warm"]["probes"]["p"]["von_mises"], 20.0, 0.01);
    assert_near(&result["boundaries"][0]["heat"], -5.0, 1e-6);
    assert_vector(&result["boundaries"][1]["groups"][0]["force"], [1e4, 0.0, 0.0], 100.0);
    assert_near(&result["boundaries"][3]["heat"], 5.0, 1e-6);
    assert!(
        scratch.read("out/report.html").contains("Heat flux") && !scratch.list("out").contains(&"series.pvd".into())
    );
}

#[test]
fn a_free_part_at_one_temperature_has_no_stress() {
    let text =
        "inertia_relief = true\nmaterial.name = 'steel'\nboundary = [{ faces = 'all', temperature = '120 degC' }]";
    let result = answer(&study("angle", "thermal-stress", text), &[]);
    assert!(
        number(&result["peak_stress"]["value"]) < 0.05 && result["steps"].as_array().unwrap().len() == 1,
        "{result}"
    );
    assert!(warns(&result, "no `stress_free` temperature, so 20 °C is taken"));
}

#[test]
fn two_bonded_leaves_bend_as_timoshenko_says() {
    let text = format!(
        "body = [{{ bodies = ['upper'], material = {{ expansion = '20e-6 1/K' }} }}]\nprobe = [{{ name = 'top', at = <75, 10, 3> }}]
        inertia_relief = true\nboundary = [{{ faces = {{ near = <0, 10, -1> }}, temperature = '110 degC' }}]\n{METAL}"
    );
    let result = answer(&assembly("leaves", "thermal-stress", &text), &["--goal", "strain_energy"]);
    // Equal leaves have a quarter of E Δα ΔT / (1 − ν) on their outer faces.
    assert_near(&result["probes"]["top"]["von_mises"], 0.25 * 200.0 / 0.7, 0.05);
    assert_near(&result["bodies"][1]["max"], 110.0, 1e-6);
}

#[test]
fn the_error_of_the_temperature_counts_in_that_of_the_stress() {
    // A fin that is cooled so hard that its heat dies away within one cell. The mean temperature is all that stresses it.
    let text = format!(
        "probe = [{{ name = 'p', at = <70, 0, 0> }}]\n{}{BETWEEN_WALLS}[[boundary]]\nfaces = {{ near = <0, 0, 0> }}\ntemperature = '110 degC'
        [[boundary]]\nfaces = 'rest'\nconvection = {{ coefficient = '20000 W/(m^2*K)', ambient = '10 degC' }}",
        METAL.replace("poisson = 0.3", "poisson = 0")
    );
    let scratch = study("wall", "thermal-stress", &text);
    // The series for a square fin at a Biot number of 2 gives ∫ T dx = 100 K × 3.1352 mm, over its section.
    let error = |result: &serde_json::Value| (number(&result["probes"]["p"]["von_mises"]) / (2.0 * 3.1352) - 1.0).abs();
    let coarse = answer(&scratch, &["--cells", "6"]);
    assert!((0.02..number(&coarse["probes"]["p"]["estimate"])).contains(&error(&coarse)), "{}", coarse["probes"]);
}

#[test]
fn over_time_the_safety_factor_is_that_of_the_worst_instant() {
    // The source warms the wall by 50 K until t = 7, and takes 40 K away again by t = 15.
    let source =
        "load.source = { formula = '200 / 7 * step(7 - t) - 20 * step(t - 7) * step(15 - t)', unit = 'mW/mm^3' }";
    let pull =
        "[[boundary]]\nfaces = { near = <50, 5, 0> }\npressure = { formula = '10 * step(t - 18)', unit = 'MPa' }";
    let text =
        format!("{source}\ntime = {{ end = '20 s', initial = '10 degC', outputs = 4 }}\n{METAL}{BETWEEN_WALLS}{pull}");
    let scratch = study("wall", "thermal-stress", &text);
    let result = scratch.json(&["run", "a.toml", "--out", "out", "--cells", "6"]);
    assert_near(&result["worst_instant"]["time"], 7.0, 2e-3);
    assert_near(&result["worst_instant"]["peak_stress"]["value"], 100.0, 2e-3);
    assert_near(&result["safety_factor"], 2.0, 2e-3);
    assert_near(&result["history"][2]["peak_stress"]["value"], 20.0, 0.01);
    // The pressure adds 3 MPa along the wall to its own 10 across.
    assert_near(&result["peak_stress"]["value"], (23.0f64 * 23.0 - 230.0 + 100.0).sqrt(), 0.01);
    let series = python(&scratch, "read_series.py", &["out/series.pvd", "von_mises"]);
    assert_near(&series["ranges"][1][1], 100.0, 5e-3);
}

#[test]
fn the_highest_stress_of_a_quench_is_found_before_the_first_output() {
    let worst = &solve(&case("quenched_ball.toml"), &["--cells", "6"])["worst_instant"];
    assert_near(&worst["time"], 2.46, 0.15);
    assert_near(&worst["peak_stress"]["value"], 567.7, 0.03);
}

#[test]
fn what_thermal_stress_lacks_is_named() {
    let heat = "[[boundary]]\nfaces = 'all'\ntemperature = '50 degC'";
    for (text, cause) in [
        (
            format!("{}{BETWEEN_WALLS}{heat}", METAL.replace("expansion", "# ")),
            "`expansion` is needed for thermal stress",
        ),
        (format!("{}{BETWEEN_WALLS}{heat}", METAL.replace("conductivity", "# ")), "`conductivity` is needed for heat"),
        (format!("load.temperature = '5 K'\n{METAL}{BETWEEN_WALLS}{heat}"), "`temperature` has no meaning"),
        (format!("{METAL}{heat}"), "free to"),
        (format!("{METAL}{BETWEEN_WALLS}"), "temperature"),
    ] {
        study("wall", "thermal-stress", &text).refuse(&["run", "a.toml", "--no-files"], cause);
    }
}
