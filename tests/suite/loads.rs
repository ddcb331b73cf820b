//! Totals, pins, beds, masses, spots, inertia relief and orthotropy against statics and closed forms, off all axes.

use std::f64::consts::{PI, TAU};

use crate::physics;
use crate::support::{assert_near, number};
use crate::turned::{STEEL, assert_vector, local, posed, refused, solved};

const ROOT: &str = "{ faces = { near = <0, 0, 0> }, fixed = true }";
const TIP: &str = "faces = { near = <60, 0, 0> }";
const FIRST_HOLE: &str = "faces = { near = <0, 4, 3> }";
const SECOND_HOLE: &str = "faces = { near = <80, 4, 3> }";

#[test]
fn totals_reach_the_support_whole_on_the_coarsest_grids() {
    for grid in ["cells = 3, degree = 1", "cells = 7", "cells = 5, degree = 3"] {
        let problem = format!(
            r#"{STEEL}
            grid = {{ {grid} }}
            load.gravity = <0, 0, -10, m/s^2>
            refine = [{{ {SECOND_HOLE}, size = 8 }}]
            boundary = [
                {{ name = "pin", {FIRST_HOLE}, fixed = true }},
                {{ {SECOND_HOLE}, bearing = <30, 40, 0, N> }},
                {{ {SECOND_HOLE}, force = <0, 0, 10, N>, at = <100, 20, 3> }},
                {{ {SECOND_HOLE}, moment = <1, 0, 2, N*m> }},
                {{ {SECOND_HOLE}, mass = "3 kg", at = <80, 0, 50> }},
            ]"#
        );
        let result = solved("link", "elasticity", &problem);
        let entries = &result["boundaries"];
        let totals = [
            ([30.0, 40.0, 0.0], [0.0; 3]),
            ([0.0, 0.0, 10.0], [200.0, -200.0, 0.0]),
            ([0.0; 3], [1e3, 0.0, 2e3]),
            ([0.0, 0.0, -30.0], [0.0; 3]),
        ];
        for (index, (force, moment)) in totals.into_iter().enumerate() {
            assert_vector(&entries[index + 1]["force"], force, 1e-9);
            assert_vector(&entries[index + 1]["moment"], moment, 0.05);
        }
        let weight = 8e-5 * (12_000.0 - 12.0 * 16.0 * PI);
        assert_eq!(entries[0]["name"], "pin");
        assert_vector(&entries[0]["force"], [-30.0, -40.0, 20.0 + weight], 1e-3);
        assert_vector(&entries[0]["moment"], [-1200.0, -1400.0 - 40.0 * weight, -5200.0], 0.2);
    }
}

/// With no lateral contraction, pure bending is a quadratic.
#[test]
fn a_moment_bends_a_bar_as_beam_theory_says() {
    let problem = format!(
        "{STEEL}\ngrid.cells = 6\nprobe = [{{ name = 'top', at = <30, 0, 4> }}]
        boundary = [{ROOT}, {{ {TIP}, moment = <0, 12.8, 0, N*m> }}]"
    );
    let result = solved("bar", "elasticity", &problem);
    assert_near(&result["probes"]["top"]["von_mises"], 100.0, 1e-4);
    assert_near(&result["strain_energy"], 12_800f64.powi(2) * 60.0 / (2.0 * 2e5 * 512.0), 1e-5);
}

#[test]
fn two_pins_share_a_load_by_the_lever_rule_and_take_no_torque() {
    let problem = format!(
        r#"{STEEL}
        grid.cells = 16
        boundary = [
            {{ faces = [{{ near = <0, 4, 3> }}, {{ near = <80, 4, 3> }}], pinned = true }},
            {{ faces = {{ near = <90, 0, 3> }}, force = <0, 80, 0, N>, at = <120, 0, 3> }},
        ]"#
    );
    let pins = &solved("link", "elasticity", &problem)["boundaries"][0];
    for (index, group) in pins["groups"].as_array().unwrap().iter().enumerate() {
        let is_first = number(&group["centroid"][0]) < 120.0;
        assert!((local(&group["force"]).y - if is_first { 40.0 } else { -120.0 }).abs() < 0.02, "{group}");
        assert!(local(&group["moment"]).z.abs() < 1.0, "{group}");
        assert_eq!(group["force"], pins["faces_force"][index]);
    }
    assert_eq!(pins["faces_force"].as_array().unwrap().len(), 2);
}

#[test]
fn a_lever_that_turns_by_a_degree_on_a_soft_pad_is_not_stretched() {
    let problem = r#"material.name = "steel"
        boundary = [
            { faces = { cylinder = { radius = 0.27 } }, pinned = true },
            { faces = "ymin", spring = { normal = "1000 N/mm^3" } },
            { faces = "xmax", moment = "1.5 N*mm" },
        ]"#;
    let result = physics::solved("paper_disc", "elasticity", problem);
    assert_near(&result["boundaries"][1]["moment"][2], -1.5, 0.01);
    assert!(!result["warnings"].to_string().contains("deflection"), "{}", result["warnings"]);
}

#[test]
fn a_bearing_presses_with_the_cosine() {
    let problem = format!(
        "{STEEL}\ngrid.cells = 20\nprobe = [{{ name = 'crown', at = <84, 0, 3> }}, {{ name = 'side', at = <82, 3.4641, 3> }}]
        refine = [{{ {SECOND_HOLE}, size = 2.5 }}]
        boundary = [{{ {FIRST_HOLE}, fixed = true }}, {{ {SECOND_HOLE}, bearing = <1000, 0, 0, N> }}]"
    );
    let probes = &solved("link", "elasticity", &problem)["probes"];
    let crown = 2.0 * 1000.0 / (PI * 4.0 * 6.0);
    assert_near(&probes["crown"]["principal"][2], -crown, 0.01);
    assert_near(&probes["side"]["principal"][2], -0.5 * crown, 0.01);
}

#[test]
fn a_bed_gives_way_by_its_stiffness_and_its_energy_is_not_the_parts() {
    let problem = format!(
        r#"{STEEL}
        grid.cells = 5
        probe = [{{ name = "root", at = <0, 0, 0> }}]
        boundary = [
            {{ faces = {{ near = <0, 0, 0> }}, spring = {{ normal = "500 N/mm^3", tangential = "100 N/mm^3" }} }},
            {{ {TIP}, force = <960, 0, 0, N> }},
        ]"#
    );
    let result = solved("bar", "elasticity", &problem);
    assert_vector(&result["probes"]["root"]["displacement"], [0.02, 0.0, 0.0], 1e-7);
    assert_near(&result["strain_energy"], 0.5 * 960.0 * 10.0 / 2e5 * 60.0, 1e-5);
    assert_vector(&result["reaction"], [-960.0, 0.0, 0.0], 1e-4);
}

/// The bar is a cantilever with EI = 1.024e8 N·mm², whose own mass is under a thousandth of the one that it carries.
#[test]
fn a_mass_on_an_arm_swings_at_the_frequency_of_its_spring() {
    let problem = format!(
        r#"{STEEL}
        modes = 1
        grid = {{ cells = 8, degree = 3 }}
        boundary = [{ROOT}, {{ {TIP}, mass = "50 kg", at = <160, 0, 0> }}]"#
    );
    let result = solved("bar", "modal", &problem);
    let compliance = (160f64.powi(3) - 1e6) / (3.0 * 1.024e8) + 1.2 * 60.0 / (1e5 * 96.0);
    assert_near(&result["frequencies"][0], (1.0 / (0.05 * compliance)).sqrt() / TAU, 5e-4);
    assert!(number(&result["estimate"]) < 1e-3);
}

#[test]
fn a_spinning_bar_pulls_at_its_root_with_its_mass_and_the_one_that_it_carries() {
    let problem = format!(
        r#"{STEEL}
        grid.cells = 6
        load.spin = {{ speed = "100 rad/s", axis = <0, 0, 2,>, at = <-20, 0, 9> }}
        boundary = [{ROOT}, {{ {TIP}, mass = "0.1 kg", at = <80, 0, 0> }}]"#
    );
    let force = 1e4 * (8e-9 * 5760.0 * 50.0 + 1e-4 * 100.0);
    assert_vector(&solved("bar", "elasticity", &problem)["reaction"], [-force, 0.0, 0.0], 1e-4);
}

#[test]
fn inertia_balances_a_towed_bar_and_the_mass_behind_it() {
    let problem = |more: &str| {
        let boundary = format!("boundary = [{{ {TIP}, force = <9600, 0, 0, N> }}{more}]");
        solved("bar", "elasticity", &format!("{STEEL}\ninertia_relief = true\ngrid.cells = 5\n{boundary}"))
    };
    let pulled = 9600f64.powi(2) * 60.0 / (2.0 * 2e5 * 96.0);
    let alone = problem("");
    assert_near(&alone["strain_energy"], pulled / 3.0, 1e-5);
    assert_vector(&alone["accelerations"][0]["linear"], [9600.0 / 46.08e-6, 0.0, 0.0], 1e3);
    // With as much mass behind, the force in the bar runs from a half to the whole.
    let laden = problem(r#", { faces = { near = <0, 0, 0> }, mass = "46.08 g" }"#);
    assert_near(&laden["strain_energy"], pulled * 7.0 / 12.0, 1e-5);
    assert_vector(&laden["boundaries"][1]["force"], [-4800.0, 0.0, 0.0], 0.01);
    assert!(number(&laden["estimate"]) < 1e-6 && number(&laden["balance"]["imbalance"]) < 1e-9, "{laden}");
}

#[test]
fn a_part_in_free_fall_has_no_stress() {
    let result =
        solved("link", "elasticity", &format!("{STEEL}\ninertia_relief = true\nload.gravity = <0, 0, -10, m/s^2>"));
    assert_eq!(result["strain_energy"], 0.0);
    assert_eq!(result["steps"].as_array().unwrap().len(), 1);
    assert_vector(&result["accelerations"][0]["linear"], [0.0, 0.0, -1e4], 1e-3);
}

/// The fibers lie at 45° in the xy plane, so 1/E = (1/E₁ + 1/E₂ + 1/G − 2ν/E₁) / 4 along the bar.
const COMPOSITE: &str = r#"material.density = "1600 kg/m^3"
    material.orthotropic.young = ["100 GPa", "10 GPa", "8 GPa"]
    material.orthotropic.poisson = [0.25, 0.4, 0.3]
    material.orthotropic.shear = ["5 GPa", "3 GPa", "4 GPa"]
    material.orthotropic.expansion = ["0 1/K", "4e-5 1/K", "1e-5 1/K"]
    inertia_relief = true
    grid.cells = 5"#;
const COMPLIANCE: f64 = (1e-5 + 1e-4 + 2e-4 - 0.5e-5) / 4.0;

#[test]
fn an_orthotropic_bar_stretches_and_expands_by_its_turned_constants() {
    let head = format!(
        "{COMPOSITE}\nmaterial.orthotropic.axes = [<1, 1, 0,>, <-1, 1, 0,>]
        probe = [{{ name = 'root', at = <0, 0, 0> }}, {{ name = 'tip', at = <60, 0, 0> }}]"
    );
    let pulls = format!(
        "boundary = [{{ {TIP}, pressure = '-50 MPa' }}, {{ faces = {{ near = <0, 0, 0> }}, force = <-4800, 0, 0, N> }}]"
    );
    for solver in ["cholesky", "multigrid"] {
        let result = posed("bar", "elasticity", &format!("{head}\n{pulls}")).json(&[
            "run",
            "a.toml",
            "--no-files",
            "--solver",
            solver,
        ]);
        assert_near(&result["strain_energy"], 0.5 * 2500.0 * COMPLIANCE * 5760.0, 1e-6);
        assert_near(&result["peak_stress"]["value"], 50.0, 1e-3);
    }
    let heated = solved("bar", "elasticity", &format!("{head}\nload.temperature = '100 K'"));
    let [root, tip] = ["root", "tip"].map(|name| local(&heated["probes"][name]["displacement"]));
    assert!(((tip - root).x / (60.0 * 100.0 * 2e-5) - 1.0).abs() < 1e-6, "{heated}");
    assert!(number(&heated["peak_stress"]["value"]) < 1e-3);
}

#[test]
fn an_orthotropic_cantilever_is_the_same_by_every_solver() {
    let material =
        COMPOSITE.replace("inertia_relief = true", "").replace("cells = 5", "cells = 24\ngrid.continuity = 0");
    let problem = format!("{material}\nboundary = [{ROOT}, {{ {TIP}, force = <0, 10, 10, N> }}]");
    let run =
        |flags: &[&str]| posed("bar", "elasticity", &problem).json(&[&["run", "a.toml", "--no-files"], flags].concat());
    assert_near(&run(&[])["strain_energy"], number(&run(&["--solver", "cholesky"])["strain_energy"]), 1e-6);
}

#[test]
fn an_orthotropic_sheet_is_in_plane_stress() {
    let problem = format!(
        "{COMPOSITE}\nmaterial.orthotropic.axes = [[1, 1, 0], [-1, 1, 0]]
        boundary = [{{ faces = 'all', traction = [{{ formula = '50 * nx', unit = 'MPa' }}, '0 MPa'] }}]"
    );
    let result = physics::solved("paper_disc", "elasticity", &problem);
    assert_near(&result["strain_energy"], 0.5 * 2500.0 * COMPLIANCE * 0.770_977_9, 1e-4);
}

#[test]
fn a_power_flows_along_the_fibers_by_their_conductivity() {
    let problem = format!(
        r#"material.orthotropic = {{ conductivity = ["1 W/(m*K)", "20 W/(m*K)", "3 W/(m*K)"], axes = [<0, 0, 1,>, <1, 0, 0,>] }}
        grid.cells = 4
        boundary = [{{ faces = {{ near = <0, 0, 0> }}, temperature = "0 degC" }}, {{ {TIP}, power = "4.8 W" }}]"#
    );
    let result = solved("bar", "heat", &problem);
    assert_near(&result["boundaries"][1]["heat"], 4.8, 1e-12);
    assert_near(&result["mean"], 0.5 * 50.0 * 60.0 / 20.0, 1e-6);
}

/// Under an even pressure p on a circle of a half space with no lateral contraction, the von Mises stress along the axis
/// is p (3/2 (1 − s³) − (1 − s)), where s is the depth over the distance from the rim. It peaks at s² = 2/9.
#[test]
fn the_peak_under_a_tiny_spot_is_boussinesqs() {
    let problem = format!(
        r#"{STEEL}
        boundary = [
            {{ faces = {{ near = <30, 0, -4> }}, fixed = true }},
            {{ faces = {{ near = <30, 0, 4> }}, spot = {{ at = <21, 1, 4>, radius = 0.2 }}, pressure = "100 MPa" }},
        ]"#
    );
    let result = solved("bar", "elasticity", &problem);
    let s = (2.0f64 / 9.0).sqrt();
    assert_near(&result["boundaries"][1]["area"], 0.04 * PI, 1e-3);
    assert_near(&result["peak_stress"]["value"], 100.0 * (0.5 + s - 1.5 * s.powi(3)), 0.05);
    assert!(number(&result["peak_stress"]["estimate"]) <= 0.05);
    assert!(number(&result["boundaries"][1]["faces"][0]) <= 6.0);
}

#[test]
fn a_spot_reaches_around_an_edge() {
    let problem = format!(
        "{STEEL}\ngrid.cells = 5
        boundary = [{ROOT}, {{ faces = 'rest', spot = {{ at = <40, 6, 4>, radius = 3 }}, pressure = '1 MPa' }}]"
    );
    let spot = &solved("bar", "elasticity", &problem)["boundaries"][1];
    assert_vector(&spot["force"], [0.0, -4.5 * PI, -4.5 * PI], 0.01);
    assert_eq!(spot["faces"].as_array().unwrap().len(), 2);
}

#[test]
fn what_cannot_be_meant_is_refused_by_name() {
    let pull = format!("{{ {SECOND_HOLE}, force = <0, 1, 0, N> }}");
    let side = "faces = { near = <40, 10, 3> }";
    for (entries, cause) in [
        (format!("{{ {side}, pinned = true }}, {pull}"), "is no cylinder"),
        (format!("{{ name = 'lug', {side}, bearing = <0, 1, 0, N> }}"), "\"lug\": `bearing` needs round faces"),
        (format!("{{ {FIRST_HOLE}, pinned = true }}, {pull}"), "turn about its pin"),
        (format!("{{ {FIRST_HOLE}, fixed = true }}, {{ {SECOND_HOLE}, bearing = <0, 0, 1, N> }}"), "along the axis"),
        (format!("{{ {side}, fixed = true, spot = {{ at = <40, 0, 3>, radius = 2 }} }}"), "`spot` misses"),
        (format!("{{ {side}, spring = {{ normal = '1 N/mm^3' }} }}, {pull}"), "free to move along"),
        (format!("{{ {side}, pressure = '1 MPa', at = <0, 0, 0> }}"), "acts at a point"),
        (pull, "inertia_relief"),
    ] {
        refused("link", &format!("{STEEL}\nboundary = [{entries}]"), cause);
    }
    refused("bar", &COMPOSITE.replace("0.25, 0.4", "0.25, 1.4"), "not positive definite");
}
