//! The inertia of the bodies and of the point masses.

use rayon::prelude::*;

use super::System;
use crate::geometry::{LinearField, Vec3, Wrench};
use crate::model::RigidMotion;
use crate::solve::{Matrix, Operator};
use crate::{Error, Result};

/// A point mass on a system.
#[derive(Clone, Copy, Debug)]
pub struct Rider {
    /// The index of its term.
    pub term: usize,
    /// Its mass.
    pub mass: f64,
    /// The vector to it from the centroid of its faces.
    pub arm: Vec3,
}

/// M, with the point masses.
struct WholeMass<'a> {
    system: &'a System,
    bodies: Matrix<'a>,
}

impl System {
    /// The point masses among some terms.
    pub fn riders(&self, terms: &[usize]) -> Vec<Rider> {
        let rider = |&term: &usize| {
            let own = &self.model().terms()[term];
            let mass = own.condition.point_mass()?;
            Some(Rider { term, mass: mass.mass, arm: mass.at.map_or(Vec3::zeros(), |at| at - own.footing.centroid) })
        };
        terms.iter().filter_map(rider).collect()
    }

    /// M, with the point masses.
    pub fn whole_mass(&self) -> Result<impl Operator + '_> {
        let bodies = self.mass().ok_or_else(|| Error::Failed("the equation has no mass matrix".into()))?;
        Ok(WholeMass { system: self, bodies })
    }

    /// M u for the clusters of a motion, without their point masses. It needs no mass matrix.
    pub(super) fn body_inertia(&self, motions: &[RigidMotion], field: &[f64]) -> Vec<f64> {
        let domain = &self.domain;
        let on_element = |element: usize| {
            let mut own = domain.restrict(element, field);
            own.coefficients.iter_mut().for_each(|value| *value *= domain.material(element).density);
            (element, self.source_load(element, &own))
        };
        let elements = (0..self.elements.len())
            .into_par_iter()
            .filter(|&element| motions.iter().any(|own| own.cluster == domain.body(element).cluster));
        self.scattered(elements.map(on_element).collect::<Vec<_>>())
    }
}

impl Rider {
    /// Its mass times its displacement in a field, as a wrench about the centroid of its faces.
    pub fn inertia(&self, system: &System, field: &[f64]) -> Wrench {
        let motion = system.footprint(self.term).average_motion(field);
        Wrench::of_force(self.mass * motion.at(&(motion.center + self.arm)), &self.arm)
    }

    /// The traction by which it passes on a wrench, with the index of its term.
    pub fn traction(&self, system: &System, wrench: Wrench) -> (usize, LinearField) {
        (self.term, system.model().terms()[self.term].footing.traction(wrench))
    }
}

impl Operator for WholeMass<'_> {
    fn size(&self) -> usize {
        self.bodies.size()
    }

    fn apply(&self, vectors: &[f64], products: &mut [f64]) {
        self.bodies.apply(vectors, products);
        for rider in self.system.riders(&self.system.model().cases[0].terms) {
            for (field, product) in vectors.chunks_exact(self.size()).zip(products.chunks_exact_mut(self.size())) {
                self.system.footprint(rider.term).add_load(rider.inertia(self.system, field), product);
            }
        }
    }
}
