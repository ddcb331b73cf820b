//! Integrals of products of three polynomials over an element, from its moments.

use std::sync::Arc;

use super::gram::{gram, moments};
use super::laws::diffusion_matrix;
use super::{Domain, ElementMatrices, Stiffness};
use crate::geometry::Vec3;
use crate::space::{Expansion, Gradient, HIGHEST_DEGREE, Legendre, contract};

impl Domain {
    /// The geometric stiffness ∫ σ ∇u · ∇v of one component, for a stress σ.
    pub fn geometric_stiffness(&self, element: usize, matrices: &ElementMatrices, stress: &Gradient) -> Stiffness {
        let site = self.site(element);
        let shapes = site.shape_functions();
        let frame = shapes.frame;
        let table = self.kept_moments(element, matrices).lowered(frame.degree.map(|p| 3 * p));
        let weighted = |a: usize, b: usize| {
            let entry =
                Expansion { frame, width: 1, coefficients: stress.terms.iter().map(|term| term[(a, b)]).collect() };
            Some((1.0, Arc::from(gram(&table.times(&entry.bernstein(0)), frame.degree))))
        };
        Stiffness::of_entries(diffusion_matrix(site, &shapes, weighted), false)
    }

    /// Points of the frame, with the weights that take a product's values there to its integral by the moments.
    pub fn moment_weights(&self, element: usize, matrices: &ElementMatrices) -> Vec<(Vec3, f64)> {
        // In a whole frame the odd powers cancel, and half as many points are exact.
        let is_full = self.site(element).element.full;
        let degree = self.space.degree.map(|p| if is_full { 3 * p / 2 } else { (3 * p).min(HIGHEST_DEGREE) });
        let legendre = moments(&self.kept_moments(element, matrices), degree);
        let factors = degree.map(|own| Legendre::of(own).from_values.transposed());
        let points = self.space.frame(element).with_degree(degree).points();
        points.into_iter().zip(contract(factors.each_ref(), 1, &legendre)).collect()
    }
}
