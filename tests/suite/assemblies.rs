//! Bonded bodies of different materials. `models/make_assembly_fixtures.py` draws the parts, which are turned off the axes.
//!
//! Values that are no closed form are NGSolve's, from `docs/validation/assemblies_reference.py`.

use serde_json::{Value, json};

use crate::support::{Scratch, assert_near, number, project, python};
use crate::turned::{STEEL, assert_vector, local, posed_on};

/// Holds the bars at x = 0.
pub const ROOT: &str = "[[boundary]]\nfaces = { near = <0, 5, 5> }\nfixed = true\n";

pub fn assembly(name: &str, analysis: &str, text: &str) -> Scratch {
    posed_on(&format!("assemblies/{name}"), analysis, text)
}

#[track_caller]
pub fn elastic(name: &str, text: &str, flags: &[&str]) -> Value {
    assembly(name, "elasticity", text).json(&[&["run", "a.toml", "--no-files"], flags].concat())
}

pub fn warns(result: &Value, words: &str) -> bool {
    result["warnings"].to_string().contains(words)
}

#[test]
fn each_bar_has_its_own_strain_mass_and_safety_factor() {
    let text = format!(
        r#"material = {{ young = "200 GPa", poisson = 0, density = "8000 kg/m^3", yield = "300 MPa" }}
        body = [{{ bodies = ["right"], material = {{ young = "100 GPa", poisson = 0, density = "2 g/cm^3", yield = "50 MPa" }} }}]
        probe = [{{ name = "tip", at = <80, 5, 5> }}]
        {ROOT}[[boundary]]
        faces = {{ near = <80, 5, 5> }}
        force = <1000, 0, 0, N>"#
    );
    let result = elastic("bars", &text, &[]);
    assert_vector(&result["probes"]["tip"]["displacement"], [0.006, 0.0, 0.0], 1e-6);
    for (body, mass, factor) in [(0, 0.032, 30.0), (1, 0.008, 5.0)] {
        assert_near(&result["bodies"][body]["mass"], mass, 1e-6);
        assert_near(&result["bodies"][body]["peak_stress"]["value"], 10.0, 1e-3);
        assert_near(&result["bodies"][body]["safety_factor"], factor, 1e-3);
    }
    assert_near(&result["safety_factor"], 5.0, 1e-3);
    assert_eq!(result["weakest_body"], 2);
    let contact = &result["contacts"][0];
    assert_eq!((&contact["between"], &contact["kind"]), (&json!([1, 2]), &json!("bonded")));
    assert_near(&contact["area"], 100.0, 1e-6);
    assert_vector(&contact["force"], [1000.0, 0.0, 0.0], 0.2);
    assert_near(&contact["normal_force"], -1000.0, 2e-4);
}

#[test]
fn the_stress_jumps_between_leaves_that_are_stretched_alike() {
    let text = format!(
        r#"{STEEL}
        body = [{{ bodies = ["upper"], material = {{ young = "50 GPa", poisson = 0 }} }}]
        probe = [{{ name = "below", at = <70, 9, -0.02> }}, {{ name = "above", at = <70, 9, 0.02> }}, {{ name = "on", at = <70, 9, 0> }}]
        boundary = [
            {{ faces = [{{ near = <0, 9, 1> }}, {{ near = <0, 9, -1> }}], fixed = true }},
            {{ faces = [{{ near = <150, 9, 1> }}, {{ near = <150, 9, -1> }}], displacement = <0.15, 0, 0, mm> }},
        ]"#
    );
    let result = elastic("leaves", &text, &["--cells", "16"]);
    assert_near(&result["probes"]["below"]["von_mises"], 200.0, 1e-3);
    assert_near(&result["probes"]["above"]["von_mises"], 50.0, 1e-3);
    assert_near(&result["bodies"][1]["peak_stress"]["value"], 50.0, 1e-3);
    assert!(warns(&result, r#"on\" lies where"#) && !warns(&result, r#"above\" lies"#), "{}", result["warnings"]);
}

/// A block on a steel base, pushed sideways at its top.
fn step(material: &str, force: f64, flags: &[&str]) -> Value {
    let text = format!(
        r#"material = {{ young = "210 GPa", poisson = 0.3 }}
        body = [{{ bodies = ["block"], material = {material} }}]
        boundary = [{{ faces = {{ near = <9, 9, -10> }}, fixed = true }}, {{ faces = {{ near = <30, 15, 15> }}, force = <{force}, 0, 0, N> }}]"#
    );
    elastic("step", &text, &[&["--goal", "strain_energy"], flags].concat())
}

#[test]
fn a_block_on_a_stiffer_base_is_within_its_estimate_even_if_it_is_rubber() {
    for (material, force, energy) in [
        ("{ young = '70 GPa', poisson = 0.33 }", 1000.0, 3.292),
        ("{ young = '2.1 MPa', poisson = 0.45 }", 1.0, 0.0964),
    ] {
        let result = step(material, force, &["--tolerance", "0.02"]);
        assert_near(&result["strain_energy"], energy, number(&result["estimates"]["strain_energy"]).min(0.02));
        assert_vector(&result["contacts"][0]["force"], [force, 0.0, 0.0], 2e-3 * force);
        assert!(result["singular_edges"].as_array().unwrap().len() >= 4);
    }
}

#[test]
fn multigrid_and_cholesky_agree_on_rubber_and_steel() {
    let energy = |solver| step("{ young = '2.1 MPa', poisson = 0.45 }", 1.0, &["--cells", "16", "--solver", solver]);
    let direct = energy("cholesky");
    assert_near(&energy("multigrid")["strain_energy"], number(&direct["strain_energy"]), 1e-6);
    // More would mean that the matrix which was factorized is not the one that multiplies.
    assert!(number(&direct["iterations"]) <= 2.0);
}

#[test]
fn a_lap_joint_swings_with_the_mass_of_each_body() {
    let text = r#"modes = 3
        material = { young = "210 GPa", poisson = 0.3, density = "7850 kg/m^3" }
        body = [{ bodies = ["upper"], material = { young = "70 GPa", poisson = 0.33, density = "2700 kg/m^3" } }]
        boundary = [{ faces = { near = <0, 9, -2> }, fixed = true }]"#;
    let result = assembly("lap", "modal", text).json(&["run", "a.toml", "--no-files", "--tolerance", "0.02"]);
    for (mode, hertz) in [501.2, 2192.0, 2294.0].into_iter().enumerate() {
        assert_near(&result["frequencies"][mode], hertz, 0.02);
    }
}

#[test]
fn a_bond_across_a_gap_turns_for_free_and_keeps_the_moment() {
    let bonded = format!("{STEEL}\ncontact = [{{ gap = 0.1 }}]\n");
    let turned = "[[boundary]]\nfaces = { near = <0, 5, 5> }\ndisplacement = ['-1e-3*y', '1e-3*x', 0]";
    let result = elastic("bars_gap", &(bonded.clone() + turned), &["--cells", "12"]);
    // A strain as large as the turn would store 800 mJ.
    assert!(number(&result["strain_energy"]) < 1e-9, "{}", result["strain_energy"]);
    assert_near(&result["contacts"][0]["gap"], 0.05, 1e-4);

    let bent = format!("{bonded}{ROOT}[[boundary]]\nfaces = {{ near = <80.05, 5, 5> }}\nforce = <0, 100, 0, N>");
    let result = elastic("bars_gap", &bent, &["--cells", "12"]);
    assert_vector(&result["contacts"][0]["moment"], [0.0, 0.0, 4002.5], 0.2);
    assert_vector(&result["boundaries"][0]["moment"], [0.0, 0.0, -8005.0], 0.2);
}

#[test]
fn heat_from_one_body_crosses_a_joint_with_a_conductance() {
    let text = r#"material = { conductivity = "16 W/(m*K)" }
        body = [{ bodies = ["block"], material = { conductivity = "390 W/(m*K)" }, power = "5 W" }]
        contact = [{ between = ["base", "block"], conductance = "5000 W/(m^2*K)" }]
        boundary = [{ faces = "all", convection = { coefficient = "50 W/(m^2*K)", ambient = "20 degC" } }]"#;
    let result = assembly("step", "heat", text).json(&["run", "a.toml", "--no-files", "--tolerance", "0.002"]);
    assert_near(&(number(&result["mean"]) - 20.0).into(), 16.04283, 2e-3);
    assert_near(&(number(&result["bodies"][1]["max"]) - 20.0).into(), 24.211, 2e-3);
    assert!(number(&result["bodies"][0]["max"]) < 42.0);
    assert_near(&result["contacts"][0]["heat"], 3.67397, 2e-3);
}

/// The coefficient is as good as a fixed temperature, and bodies cover parts of the faces that it acts on.
#[test]
fn a_quench_reaches_only_what_is_uncovered() {
    let text = r#"material = { conductivity = "1 W/(m*K)" }
        load = { source = "1 MW/m^3" }
        boundary = [{ faces = "all", convection = { coefficient = "1 MW/(m^2*K)", ambient = "20 degC" } }]
        probe = [{ name = "axis", at = <0, 0, 20> }]"#;
    let result = assembly("bolted", "heat", text).json(&["run", "a.toml", "--no-files", "--cells", "12"]);
    // The shank is a long cylinder, whose axis is warmer by q r² / 4k.
    assert_near(&result["probes"]["axis"]["value"], 26.25, 2e-3);
    let result = assembly("step", "heat", &text.replace("<0, 0, 20>", "<30, 15, 0>"));
    assert_near(&result.json(&["run", "a.toml", "--no-files", "--cells", "9"])["boundaries"][0]["heat"], -21.0, 1e-5);
}

/// The gradient in a disc is 2 k / (k + its own k) of that far away.
#[test]
fn a_disc_in_a_sheet_has_maxwells_gradient() {
    let text = r#"material = { conductivity = "1 W/(m*K)" }
        body = [{ bodies = ["disc"], material = { conductivity = "3 W/(m*K)" } }]
        boundary = [{ faces = "xmin", temperature = "-50 degC" }, { faces = "xmax", temperature = "50 degC" }]
        probe = [{ name = "inside", at = [1.5, 0.3] }]"#;
    let result = assembly("disc_in_sheet", "heat", text).json(&["run", "a.toml", "--no-files", "--tolerance", "1e-5"]);
    assert_near(&result["probes"]["inside"]["value"], 0.75, 3e-3);
    assert_near(&result["contacts"][0]["area"], 4.0 * std::f64::consts::PI, 1e-3);
}

#[test]
fn a_deep_overlap_is_cut_out_of_the_larger_body() {
    let pulled = "[[boundary]]\nfaces = { near = <80, 5, 5> }\nforce = <360, 0, 0, N>";
    let text = format!("{STEEL}\ncontact = [{{}}]\nprobe = [{{ name = 'p', at = <65, 5, 5> }}]\n{ROOT}{pulled}");
    let result = elastic("bars_deep", &text, &["--cells", "20"]);
    assert_near(&result["volume"], 5440.0, 1e-6);
    assert_near(&result["contacts"][0]["area"], 180.0, 1e-5);
    assert_near(&result["probes"]["p"]["von_mises"], 10.0, 1e-2);
    assert!(warns(&result, "body 2 (right) out of body 1 (left)"), "{}", result["warnings"]);
}

/// The screw has a hundredth of the frame's width, and is bent by 1 N at 4 mm from the probe.
#[test]
fn a_small_screw_is_resolved_in_a_coarse_frame() {
    let text = r#"material = { name = "aluminum" }
        body = [{ bodies = ["screw"], material = { young = "200 GPa", poisson = 0 } }]
        boundary = [{ faces = { near = <-100, 0, -5> }, fixed = true }, { faces = { near = <30, 20, 8> }, force = <1, 0, 0, N> }]
        probe = [{ name = "shank", at = <31, 20, 4> }]"#;
    let result = elastic("screw", text, &["--tolerance", "0.05", "--goal", "strain_energy"]);
    assert_near(&result["probes"]["shank"]["von_mises"], 16.0 / std::f64::consts::PI, 0.05);
    // Cells of 1 mm throughout would be 400,000.
    assert!(number(&result["cells"]["cut"]) + number(&result["cells"]["inside"]) < 10_000.0, "{}", result["cells"]);
    assert!(local(&result["contacts"][0]["force"]).x > 0.99);
}

#[test]
fn info_lists_the_contacts_and_a_shim_keeps_its_neighbors_apart() {
    let scratch =
        assembly("shim", "elasticity", &format!("{STEEL}\ncontact = [{{ gap = 0.1, kind = 'sliding' }}]\n{ROOT}"));
    let contacts = scratch.json(&["info", "a.toml"])["contacts"].clone();
    let pairs = Vec::from_iter(contacts.as_array().unwrap().iter().map(|own| own["between"].clone()));
    assert_eq!(pairs, [json!([1, 2]), json!([2, 3])]);
    assert_near(&contacts[1]["area"], 100.0, 1e-6);
    let text = scratch.succeed(&["info", "a.toml"]).stdout;
    assert!(
        text.contains("2 contacts, 1 separate group") && text.contains("2: shim – 3: right  sliding  100 mm²"),
        "{text}"
    );
    assert_eq!(scratch.json(&["info", &project("tests/fixtures/assemblies/bars_gap.step")])["contacts"], json!([]));
}

#[test]
fn bonded_bodies_are_one_solid_in_the_vtk_files() {
    let scratch = assembly("bars", "elasticity", &format!("{STEEL}\n{ROOT}"));
    scratch.succeed(&["run", "a.toml", "--cells", "6", "--out", "out"]);
    let cells = &python(&scratch, "read_vtu.py", &["out/surface.vtu"])[0]["in_cells"];
    let highest = |name: &str| cells[name].as_array().unwrap().iter().map(number).fold(0.0, f64::max);
    assert_eq!([highest("solid"), highest("body")], [1.0, 2.0]);
}

#[test]
fn the_hints_of_a_template_can_be_taken_up() {
    for analysis in ["heat", "elasticity", "modal"] {
        let scratch = Scratch::new();
        scratch.succeed(&["init", &project("tests/fixtures/assemblies/bars.step"), "--analysis", analysis]);
        let text = scratch.read("bars.toml");
        let (before, hints) = text.split_once("# [[body]]\n").unwrap();
        let (hints, after) = hints.split_once("\n\n").unwrap_or((hints, ""));
        let hints: Vec<&str> = hints.lines().map(|line| &line[2..]).collect();
        scratch.write("bars.toml", format!("{before}[[body]]\n{}\n{after}", hints.join("\n")));
        assert_eq!(scratch.json(&["info", "bars.toml"])["contacts"][0]["between"], json!([1, 2]));
    }
}

#[test]
fn bad_bodies_and_pairs_are_refused_by_name() {
    for (text, cause) in [
        ("body = [{ bodies = ['left'], material = { name = 'steel' } }]", "body 2 (right)"),
        ("material.name = 'steel'\ncontact = [{ between = ['left', 'rihgt'] }]", "there is no body \"rihgt\""),
        ("material.name = 'steel'\nbody = [{ bodies = [3], preload = '1 kN' }]", "there is no body \"3\""),
        ("material.name = 'steel'\ncontact = [{ kind = 'glued' }]", "separating"),
        (
            "material.name = 'steel'\ncontact = [{ kind = 'none' }]",
            "body 2 (right) has no support, so it is free to move",
        ),
        ("material.name = 'steel'\ncontact = [{ kind = 'sliding' }]", "body 2 (right) is free to"),
    ] {
        let scratch = assembly("bars", "elasticity", &format!("{text}\n{ROOT}"));
        scratch.refuse(&["run", "a.toml", "--no-files", "--cells", "8"], cause);
    }
}
