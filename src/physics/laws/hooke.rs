//! Isotropic linear elasticity: σ = λ tr ε + 2 μ ε.

use std::sync::Arc;

use nalgebra::Matrix3;

use crate::Result;
use crate::geometry::Vec3;
use crate::physics::law::{FluxField, Law, VolumeIntegrals};
use crate::physics::stress::identity;
use crate::physics::{Moduli, Site, SolidStiffness, Stiffness};
use crate::space::Gradient;

/// Hooke's law by Lamé's parameters.
#[derive(Debug)]
pub struct Hooke {
    /// The first parameter, which plane stress lowers.
    lambda: f64,
    /// The shear modulus.
    mu: f64,
    dimension: usize,
}

impl Hooke {
    /// The law of a solid, or of a sheet in plane stress.
    pub fn new(young: f64, poisson: f64, dimension: usize) -> Self {
        let compressibility = if dimension == 2 { 1.0 - poisson } else { 1.0 - 2.0 * poisson };
        let mu = young / (2.0 * (1.0 + poisson));
        Self { lambda: 2.0 * mu * poisson / compressibility, mu, dimension }
    }

    fn stress(&self, gradient: &Matrix3<f64>) -> Matrix3<f64> {
        self.mu * (gradient + gradient.transpose()) + identity(self.dimension) * (self.lambda * gradient.trace())
    }
}

impl Law for Hooke {
    fn flux(&self, _point: &Vec3, gradient: &Matrix3<f64>) -> Result<Matrix3<f64>> {
        Ok(self.stress(gradient))
    }

    fn acoustic(&self, _point: &Vec3, normal: &Vec3) -> Result<Matrix3<f64>> {
        Ok(self.mu * Matrix3::identity() + (self.lambda + self.mu) * normal * normal.transpose())
    }

    fn stiffness(&self, site: Site, volume: &VolumeIntegrals) -> Result<Stiffness> {
        Ok(elastic_stiffness(Moduli::Isotropic([self.lambda, self.mu]), site, volume))
    }

    fn excess_bulk(&self) -> Option<[f64; 2]> {
        // At a Poisson's ratio of 1/3, λ is 2μ.
        let excess = self.lambda - 2.0 * self.mu;
        (self.dimension == 3 && excess > 0.0).then_some([excess, self.lambda + 2.0 * self.mu])
    }

    fn flux_field(&self, _site: Site, gradient: &Gradient) -> Result<FluxField> {
        let terms = gradient.terms.iter().map(|term| self.stress(term)).collect();
        // The harmonic mean of the moduli of pressure waves and shear waves.
        let modulus = 2.0 / (1.0 / (self.lambda + 2.0 * self.mu) + 1.0 / self.mu);
        Ok(FluxField { flux: Gradient { terms }, modulus })
    }
}

/// The stiffness of an element: matrix-free in a solid, and by its entries in a sheet.
pub fn elastic_stiffness(moduli: Moduli, site: Site, volume: &VolumeIntegrals) -> Stiffness {
    let shapes = volume.shapes;
    let gram = (!site.element.full).then(|| volume.gram.clone());
    let solid = SolidStiffness::new(moduli, shapes.frame, shapes.extraction.clone(), gram);
    if site.space.grid.dimension == 3 {
        return Stiffness { solid: Some(Arc::new(solid)), entries: None };
    }
    let mut entries = Vec::new();
    solid.write(&mut entries);
    Stiffness::of_entries(entries, site.element.full)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::physics::von_mises;

    #[test]
    fn uniaxial_strain_with_free_contraction_gives_uniaxial_stress() {
        for dimension in [2, 3] {
            let strain = Matrix3::from_diagonal(&Vec3::new(1.0, -0.3, -0.3)) * identity(dimension);
            let stress = Hooke::new(200.0, 0.3, dimension).stress(&strain);
            assert!((stress - Matrix3::from_diagonal(&Vec3::new(200.0, 0.0, 0.0))).norm() < 1e-12);
            assert!((von_mises(&stress) - 200.0).abs() < 1e-12);
        }
    }
}
