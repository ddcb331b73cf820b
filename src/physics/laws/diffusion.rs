//! Diffusion or conduction with a constant matrix: σ = K ∇u.

use std::sync::Arc;

use nalgebra::Matrix3;

use crate::Result;
use crate::geometry::Vec3;
use crate::physics::gram::symmetric;
use crate::physics::law::{FluxField, Law, VolumeIntegrals};
use crate::physics::site::ShapeFunctions;
use crate::physics::solid::ROUNDING;
use crate::physics::{Site, Stiffness};
use crate::space::{Gradient, Turned};

/// Fourier's or Fick's law.
#[derive(Debug)]
pub struct Diffusion {
    /// K, which is symmetric.
    pub diffusivity: Matrix3<f64>,
    pub dimension: usize,
}

/// A factor, and a Gram matrix of the frame's basis. Their product is the Gram matrix weighted by one entry of K.
pub type WeightedGram = (f64, Arc<[f64]>);

impl Diffusion {
    /// The geometric mean of the diffusivities along the axes.
    pub fn modulus(&self) -> f64 {
        let product: f64 = (0..self.dimension).map(|axis| self.diffusivity[(axis, axis)]).product();
        product.powf(1.0 / self.dimension as f64)
    }
}

impl Law for Diffusion {
    fn flux(&self, _point: &Vec3, gradient: &Matrix3<f64>) -> Result<Matrix3<f64>> {
        Ok(gradient * self.diffusivity)
    }

    fn acoustic(&self, _point: &Vec3, normal: &Vec3) -> Result<Matrix3<f64>> {
        Ok(Matrix3::from_diagonal_element(normal.dot(&(self.diffusivity * normal))))
    }

    fn stiffness(&self, site: Site, volume: &VolumeIntegrals) -> Result<Stiffness> {
        let weighted = |a: usize, b: usize| {
            let entry = self.diffusivity[(a, b)];
            (entry != 0.0).then(|| (entry, volume.gram.clone()))
        };
        Ok(Stiffness::of_entries(diffusion_matrix(site, volume.shapes, weighted), site.element.full))
    }

    fn flux_field(&self, _site: Site, gradient: &Gradient) -> Result<FluxField> {
        let terms = gradient.terms.iter().map(|term| term * self.diffusivity).collect();
        Ok(FluxField { flux: Gradient { terms }, modulus: self.modulus() })
    }
}

/// The matrix of ∫ Kₐᵦ ∂ₐu ∂ᵦv, given the weighted Gram matrix of each pair of axes whose entry of K is not zero.
pub fn diffusion_matrix(
    site: Site,
    shapes: &ShapeFunctions,
    weighted: impl Fn(usize, usize) -> Option<WeightedGram>,
) -> Vec<f64> {
    let nodes = shapes.count();
    let derivatives = [0, 1, 2].map(|axis| shapes.derivative(axis));
    let mut matrix = vec![0.0; nodes * nodes];
    for (a, b) in (0..site.space.grid.dimension).flat_map(|a| (0..=a).map(move |b| (a, b))) {
        if let Some((factor, gram)) = weighted(a, b) {
            // Taking the symmetric part below turns twice the block of (a, b) into those of (a, b) and (b, a).
            let factor = if a == b { factor } else { 2.0 * factor };
            let block = Turned::new(&gram, derivatives[b].each_ref()).finish(derivatives[a].each_ref());
            matrix.iter_mut().zip(block).for_each(|(sum, entry)| *sum += factor * entry);
        }
    }
    if !site.element.full {
        matrix.iter_mut().step_by(nodes + 1).for_each(|entry| *entry *= 1.0 + ROUNDING);
    }
    symmetric(&matrix, 1.0)
}
