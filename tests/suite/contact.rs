//! Contacts that slide, open or are too tight, and bolts, on the parts of `assemblies.rs`.

use std::f64::consts::PI;

use crate::assemblies::{ROOT, assembly, elastic, warns};
use crate::support::{assert_near, number, python};
use crate::turned::{STEEL, assert_vector, local};

#[test]
fn leaves_that_slide_bend_four_times_as_far() {
    for (kind, deflection) in [("bonded", 0.15625), ("sliding", 0.625)] {
        let text = format!(
            r#"{STEEL}
            contact = [{{ kind = "{kind}" }}]
            probe = [{{ name = "tip", at = <150, 10, 1> }}]
            boundary = [
                {{ faces = [{{ near = <0, 9, 1> }}, {{ near = <0, 9, -1> }}], fixed = true }},
                {{ faces = [{{ near = <150, 9, 1> }}, {{ near = <150, 9, -1> }}], force = <0, 0, 10, N> }},
            ]"#
        );
        let result = elastic("leaves", &text, &["--cells", "12", "--degree", "3"]);
        assert_near(&local(&result["probes"]["tip"]["displacement"]).z.into(), deflection, 3e-3);
    }
}

#[test]
fn a_gap_must_close_before_it_carries_load() {
    let case = |name: &str, push: f64| {
        format!(
            "[[case]]\nname = '{name}'\nboundary = [{{ faces = {{ near = <80.05, 5, 5> }}, displacement = <{push}, 0, 0, mm> }}]\n"
        )
    };
    let cases = [case("far", -0.13), case("short", -0.03), case("back", 0.1)].concat();
    let scratch =
        assembly("bars_gap", "elasticity", &format!("{STEEL}\ncontact = [{{ kind = 'separating' }}]\n{ROOT}{cases}"));
    let result = scratch.json(&["run", "a.toml", "--cells", "10", "--out", "out"]);
    let closed = &result["cases"]["far"]["contacts"][0];
    assert_vector(&closed["force"], [-20_000.0, 0.0, 0.0], 2.0);
    assert_near(&closed["pressure"], 200.0, 1e-3);
    for open in ["short", "back"].map(|name| &result["cases"][name]["contacts"][0]) {
        assert_vector(&open["force"], [0.0; 3], 1e-6);
        assert_eq!([number(&open["area"]), number(&open["pressure"])], [0.0; 2]);
    }

    let meshes = python(&scratch, "read_vtu.py", &["out/surface.vtu", "out/volume.vtu"]);
    let pressures = |name: &str| Vec::from_iter(meshes[0]["at_points"][name].as_array().unwrap().iter().map(number));
    let pressed: Vec<f64> = pressures("contact_pressure").into_iter().filter(|&own| own != 0.0).collect();
    assert!(pressed.len() > 8 && pressed.iter().all(|own| (own - 200.0).abs() < 0.5), "{pressed:?}");
    assert!(pressures("cases.back.contact_pressure").iter().all(|&own| own == 0.0));
    assert!(meshes[1]["at_points"].get("contact_pressure").is_none());
    assert!(meshes[1]["in_cells"]["body"].as_array().unwrap().iter().any(|body| number(body) == 2.0));
}

#[test]
fn an_overlap_stresses_only_a_press_fit() {
    for (is_fit, force) in [(true, 5000.0), (false, 0.0)] {
        let far_end = "[[boundary]]\nfaces = { near = <79.98, 5, 5> }\nfixed = true";
        let text = format!("{STEEL}\ncontact = [{{ interference = {is_fit} }}]\n{ROOT}{far_end}");
        assert_vector(
            &elastic("bars_overlap", &text, &["--cells", "10"])["contacts"][0]["force"],
            [-force, 0.0, 0.0],
            3.0,
        );
    }
}

fn block_on_base(kind: &str, force: &str) -> String {
    format!(
        r#"{STEEL}
        contact = [{{ between = ["block", "base"], kind = "{kind}" }}]
        boundary = [{{ faces = {{ near = <9, 9, -10> }}, fixed = true }}, {{ faces = {{ near = <30, 15, 15> }}, force = <{force}, N> }}]"#
    )
}

/// The resultant lies 6 mm off the middle, so a rigid block would touch on 12 of its 20 mm.
#[test]
fn a_rough_block_carries_shear_and_lifts_its_heel() {
    let contact = &elastic("step", &block_on_base("rough", "400, 0, -1000"), &["--cells", "24"])["contacts"][0];
    assert_vector(&contact["force"], [-400.0, 0.0, 1000.0], 0.5);
    assert!((100.0..170.0).contains(&number(&contact["area"])), "{contact}");
}

#[test]
fn a_block_that_nothing_keeps_down_is_named() {
    for (kind, force, cause) in [
        ("separating", "0, 0, -1000", "body 2 (block) is free to"),
        ("rough", "0, 0, 1000", "the contact between body 2 (block) and body 1 (base) closed"),
        ("rough", "1000, 0, -1000", "the contact between body 2 (block) and body 1 (base) closed"),
    ] {
        assembly("step", "elasticity", &block_on_base(kind, force))
            .refuse(&["run", "a.toml", "--no-files", "--cells", "12"], cause);
    }
}

/// The load acts on the bolt's heads. Past the preload the sleeves part, and the bolt carries all of it.
#[test]
fn a_bolt_keeps_its_preload_until_the_joint_opens() {
    let case = |name: &str, force: f64| {
        format!(
            "[[case]]\nname = '{name}'\nboundary = [{{ faces = {{ near = <0, 0, 47> }}, force = <0, 0, {force}, N> }}]\n"
        )
    };
    let text = format!(
        r#"{STEEL}
        body = [{{ bodies = ["bolt"], preload = "20 kN" }}]
        contact = [{{ between = ["upper", "lower"], kind = "separating" }}]
        probe = [{{ name = "shank", at = <2, 0, 21> }}]
        boundary = [{{ faces = {{ near = <0, 0, -7> }}, fixed = true }}]
        {}"#,
        [case("rest", 0.0), case("work", 9e3), case("over", 5e4)].concat()
    );
    let result = elastic("bolted", &text, &["--cells", "16"]);
    let forces = |name: &str| {
        let case = &result["cases"][name];
        let force = number(&case["bodies"][0]["force"]);
        assert_near(&case["probes"]["shank"]["von_mises"], force / (25.0 * PI), 0.01);
        [force, number(&case["contacts"][2]["normal_force"])]
    };
    for (name, expected) in [("rest", [2e4, 2e4]), ("over", [5e4, 0.0])] {
        assert!(forces(name).iter().zip(expected).all(|(own, exact)| (own - exact).abs() < 5.0), "{:?}", forces(name));
    }
    // As springs side by side, the bolt would take a third of the load, and less for the give of its heads.
    let [bolt, joint] = forces("work");
    assert!((bolt - joint - 9e3).abs() < 5.0 && (22e3..23.3e3).contains(&bolt), "{bolt} and {joint}");
}

#[test]
fn a_shank_that_fills_its_hole_clamps_with_its_preload_unless_it_can_stick_there() {
    let text = r#"inertia_relief = true
        material = { name = "steel" }
        body = [{ bodies = ["bolt"], preload = "20 kN" }]
        contact = [{ kind = "rough" }]"#;
    let result = elastic("bolted_snug", text, &["--cells", "10"]);
    assert!(warns(&result, "body 1 (bolt) is held by its hole"), "{}", result["warnings"]);

    let result = elastic("bolted_snug", &text.replace("rough", "separating"), &["--cells", "10"]);
    assert_near(&result["contacts"][2]["normal_force"], 2e4, 1e-3);
    assert!(!warns(&result, "held by"), "{}", result["warnings"]);
}
