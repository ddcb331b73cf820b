//! Several load cases on one factorization, and bodies of different materials.
//!
//! The shape is a tube of height 1 that is held at zero at its bottom. With s the height above that, −k u″ = f.

use std::sync::Arc;

use nalgebra::Isometry3;

use super::{OPTIONS, assembled};
use crate::Result;
use crate::geometry::{Aabb, Body, Grid, Part, Vec3};
use crate::model::{BodyLoad, LoadCase, Material, MaterialLaw, Model, Source};
use crate::problem::Problem;
use crate::slice::slice;
use crate::slice::tests::shapes::Placement;
use crate::solve::dot;
use crate::system::{Forecast, System};

/// A kind of load that the product does not have: f = s.
#[derive(Debug)]
struct Ramp;

impl BodyLoad for Ramp {
    fn density(&self, _body: &crate::model::Body, point: &Vec3, _time: Option<f64>) -> Result<Vec3> {
        Ok(Vec3::x() * (point.z + 0.5))
    }

    fn degree(&self) -> Option<[usize; 3]> {
        Some([0, 0, 1])
    }
}

/// Tubes side by side, with their axes at these values of x.
fn tubes(places: &[f64]) -> Part {
    let tube = |x: f64| Placement { scale: 1.0, motion: Isometry3::translation(x, 0.0, 0.0) }.shapes().swap_remove(2);
    let mut part = tube(0.0).part(Aabb::new([-1.0, -1.0, -0.5], [places[places.len() - 1] + 1.0, 1.0, 0.5]));
    part.bodies = places
        .iter()
        .zip(1..)
        .map(|(&x, number)| Body { number, name: None, aliases: Vec::new(), solid: tube(x).solid })
        .collect();
    part
}

/// A unit source, with the second term a flux of 2 into the top.
fn model(part: &Part) -> Model {
    let text = "model = 'a'\nanalysis = 'poisson'\nload.source = 1\n\
                [[boundary]]\nfaces = 'zmin'\nvalue = 0\n[[boundary]]\nfaces = 'zmax'\nflux = 2";
    let problem = Problem::parse(text, "tubes.toml").unwrap();
    Model::new(&problem, &crate::problem::resolve(&problem, part).unwrap()).unwrap()
}

fn cubic_system(model: Model, part: &Part, cells: u32) -> System {
    assembled(model, slice(part, &Grid::filling(part.bounds, cells, 3), &OPTIONS).unwrap(), 3, 2)
}

#[test]
fn one_factorization_serves_every_load_case() {
    let part = tubes(&[0.0]);
    let mut model = model(&part);
    model.cases.extend([
        LoadCase { body_loads: vec![Arc::new(Source(1.0.into()))], ..LoadCase::default() },
        LoadCase { terms: vec![1], ..LoadCase::default() },
        LoadCase { body_loads: vec![Arc::new(Ramp)], ..LoadCase::default() },
    ]);
    let system = cubic_system(model, &part, 4);
    let factorization = system.factorize(Forecast::default()).unwrap();
    // The last three solutions are s − s²/2, 2s and s/2 − s³/6, and the first is the sum of the two after it.
    for (case, expected) in [4.0 / 3.0, 1.0 / 3.0, 1.0, 5.0 / 24.0].into_iter().enumerate() {
        let solution = factorization.solve_homogeneous(&system.load(case), 1e-10).unwrap();
        let mean = dot(system.weights(), &solution) / system.volume();
        assert!((mean / expected - 1.0).abs() < 1e-5, "case {case} gives {mean}");
    }
}

#[test]
fn each_body_has_its_own_law() {
    let part = tubes(&[0.0, 2.5]);
    let mut model = model(&part);
    let conductive = Material { law: MaterialLaw::Diffusion(4.0.into()), ..(*model.bodies[1].material).clone() };
    model.bodies[1].material = Arc::new(conductive);
    // On this grid both tubes have uncut cells, which must not share a stiffness.
    let system = cubic_system(model, &part, 18);
    let solution = system.factorize(Forecast::default()).unwrap().solve_homogeneous(&system.load(0), 1e-10).unwrap();
    let mean = dot(system.weights(), &solution) / system.volume();
    assert!((mean / (0.5 * (4.0 / 3.0 + 1.0 / 3.0)) - 1.0).abs() < 1e-5, "{mean}");
}
