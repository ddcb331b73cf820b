//! No grid is unlucky: a linear solution comes out wherever a solid lies against it.

use nalgebra::Isometry3;

use crate::geometry::{Aabb, Vec3};
use crate::problem::Problem;
use crate::slice::tests::random_vector;
use crate::slice::tests::shapes::Placement;
use crate::study::{Settings, run};

/// Solves on every shape, in a grid three times the shapes' radius wide, and holds the results to closed forms.
fn assert_linear(placement: Placement, center: Vec3, cells: u32, case: &str) {
    let bounds = Aabb { min: center, max: center }.widened(1.5 * placement.scale);
    let [x, y, z]: [f64; 3] = center.into();
    let [min, max]: [[f64; 3]; 2] = [bounds.min.into(), bounds.max.into()];
    let linear = format!("(x - ({x:?})) + 2*(y - ({y:?})) + 3*(z - ({z:?}))");
    for shape in placement.shapes() {
        let rest =
            if shape.solid.faces.len() > 1 { "[[boundary]]\nfaces = 'rest'\nflux = 'nx + 2*ny + 3*nz'" } else { "" };
        let text = format!(
            "model = 'shape.step'\nanalysis = 'poisson'\nexact = '{linear}'\n\
             [grid]\ncells = {cells}\nbox = {{ min = {min:?}, max = {max:?} }}\n\
             [[boundary]]\nfaces = 1\nvalue = '{linear}'\n{rest}"
        );
        let problem = Problem::parse(&text, "linear.toml").unwrap();
        let outcome = run(&problem, &shape.part(bounds), &Settings::default(), &|_| ());
        let summary = outcome.unwrap_or_else(|error| panic!("{}, {case}: {error}", shape.name)).summary;
        // The faces are fitted to 1e-4 of a cell: that bounds the gradient's error, and means are far closer.
        let means = [
            summary.volume / shape.volume - 1.0,
            (Vec3::from(summary.centroid) - shape.centroid).norm() / placement.scale,
            (summary.mean.unwrap() - (shape.centroid - center).dot(&Vec3::new(1.0, 2.0, 3.0))) / placement.scale,
        ];
        let gradient = summary.errors.unwrap().h1;
        assert!(
            means.iter().all(|off| off.abs() < 5e-5) && gradient < 1e-3,
            "{}, {case}: {means:?}, {gradient}",
            shape.name
        );
    }
}

#[test]
fn on_the_grid_or_a_hair_beside_it() {
    let mut random = fastrand::Rng::with_seed(4);
    for shift in (3..=14).map(|digits| 0.5 * 0.1f64.powi(digits)).chain([0.0]) {
        let turn = if random.bool() { shift } else { 0.0 };
        let motion = Isometry3::new(shift * random_vector(&mut random), turn * random_vector(&mut random));
        assert_linear(Placement { scale: 1.0, motion }, Vec3::zeros(), 6, &format!("shift {shift:e}, turn {turn:e}"));
    }
}

#[test]
fn turned_tiny_huge_far_away_or_in_one_cell() {
    let mut random = fastrand::Rng::with_seed(5);
    for (scale, away, cells) in [(0.05, 0.0, 5), (5e4, 0.0, 5), (1.0, 1e6, 5), (1.0, 0.0, 1)] {
        let center = away * random_vector(&mut random);
        let motion =
            Isometry3::new(center + 0.1 * scale * random_vector(&mut random), 3.0 * random_vector(&mut random));
        assert_linear(
            Placement { scale, motion },
            center,
            cells,
            &format!("scale {scale}, {away} away, {cells} cells"),
        );
    }
}
