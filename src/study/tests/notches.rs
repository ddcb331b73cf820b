//! The peak stress, a linear field and the rise of the energy hold wherever a notch lies against the grid.

use nalgebra::Isometry3;

use crate::geometry::{Aabb, Vec3};
use crate::post::Summary;
use crate::problem::Problem;
use crate::slice::tests::random_vector;
use crate::slice::tests::shapes::{Placement, Shape};
use crate::study::{Settings, run};

const ELASTIC: &str = "analysis = 'elasticity'\nmaterial = { young = '1000 MPa', poisson = 0.25 }\n";

/// Solves in a grid of six cells, 3 wide, about a center.
fn solve(shape: &Shape, center: Vec3, text: &str) -> Summary {
    let bounds = Aabb { min: center, max: center }.widened(1.5);
    let [min, max]: [[f64; 3]; 2] = [bounds.min.into(), bounds.max.into()];
    let text = format!("model = 'shape.step'\ngrid.cells = 6\ngrid.box = {{ min = {min:?}, max = {max:?} }}\n{text}");
    let problem = Problem::parse(&text, "notch.toml").unwrap();
    run(&problem, &shape.part(bounds), &Settings::default(), &|_| ()).unwrap().summary
}

/// Shifts of 1e-13 to 1e-3 of a cell, some with a turn of that size.
fn hairs(seed: u64, digits_apart: usize) -> Vec<Isometry3<f64>> {
    let mut random = fastrand::Rng::with_seed(seed);
    let hair = |digits: i32| {
        let shift = 0.5 * 0.1f64.powi(digits);
        let turn = if random.bool() { shift } else { 0.0 };
        Isometry3::new(shift * random_vector(&mut random), turn * random_vector(&mut random))
    };
    (3..=13).step_by(digits_apart).map(hair).collect()
}

fn turns(seed: u64, count: usize) -> Vec<Isometry3<f64>> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..count).map(|_| Isometry3::new(0.1 * random_vector(&mut random), 3.0 * random_vector(&mut random))).collect()
}

#[test]
fn the_peak_at_a_small_cavity_is_within_its_estimate() {
    // By Lamé, for a ball with a void of an eighth of its radius whose outside is stretched by 1e-3.
    let bulk = 1000.0 / 1.5;
    let shear = 400.0;
    let truth = 4.5 * bulk * 1e-3 / (1.0 + 0.75 * bulk / shear / 512.0);
    let text = format!(
        "{ELASTIC}grid.tolerance = 0.05\ngrid.goals = ['peak_stress']\n\
         boundary = [{{ faces = 1, displacement = ['1e-3 * x', '1e-3 * y', '1e-3 * z'] }}]"
    );
    for motion in [hairs(6, 5), turns(7, 1)].concat() {
        let shape = &Placement { scale: 1.0, motion }.shapes()[1];
        let peak = solve(shape, Vec3::zeros(), &text).peak_stress.unwrap();
        let error = (peak.value / truth - 1.0).abs();
        assert!(error <= peak.estimate && peak.estimate <= 0.05, "{motion}: {peak:?} for {truth}");
        assert_eq!(peak.face, Some(2));
    }
}

#[test]
fn an_inner_corner_a_hair_off_a_grid_line_keeps_a_linear_field() {
    let text = "analysis = 'poisson'\nexact = 'x + 2*y + 3*z'\nboundary = [{ faces = 'all', value = 'x + 2*y + 3*z' }]";
    for motion in [hairs(8, 1), hairs(9, 1)].concat() {
        let summary = solve(&Placement { scale: 1.0, motion }.fork(), Vec3::new(0.0, 0.1, 0.0), text);
        let error = summary.errors.unwrap().h1;
        assert!(error < 1e-6, "{motion}: {error}");
    }
}

#[test]
fn refinement_never_lowers_the_energy_of_a_turned_fork() {
    // The end of the block is held, and a pressure in the slit opens it.
    let text = format!(
        "{ELASTIC}grid.tolerance = 0.04\ngrid.goals = ['strain_energy']\n\
         boundary = [{{ faces = 8, fixed = true }}, {{ faces = [3, 5], pressure = '1 MPa' }}]"
    );
    let mut last = Vec::new();
    for motion in turns(10, 3) {
        let summary = solve(&Placement { scale: 1.0, motion }.fork(), Vec3::zeros(), &text);
        let energies: Vec<f64> = summary.steps.iter().map(|step| step.quantity).collect();
        assert!(energies.len() > 2 && energies.is_sorted(), "{motion}: {energies:?}");
        last.extend(summary.strain_energy);
    }
    assert!(last.iter().all(|energy| (energy / last[0] - 1.0).abs() < 0.04), "{last:?}");
}
