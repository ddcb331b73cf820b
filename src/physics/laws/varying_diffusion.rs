//! Diffusion whose matrix varies from point to point, by a formula or through a mapping.
//!
//! As in the paper, the matrix is pulled back to the model's coordinates and projected onto polynomials in each element,
//! so that the stiffness still follows from moments alone.

use nalgebra::Matrix3;

use super::diffusion::{Diffusion, diffusion_matrix};
use crate::Result;
use crate::geometry::Vec3;
use crate::model::{Coordinates, Model};
use crate::physics::gram::{add_diagonal, gram};
use crate::physics::law::{FluxField, Law, VolumeIntegrals};
use crate::physics::{Site, Stiffness, principal};
use crate::problem::{Datum, Diffusivity};
use crate::space::{Expansion, Gradient, Legendre, contract};

/// The largest contrast that is reckoned with, since a projected matrix may be indefinite outside the material.
const HIGHEST_CONTRAST: f64 = 1e6;

/// Fourier's or Fick's law with any diffusivity.
#[derive(Debug)]
pub struct VaryingDiffusion {
    diffusivity: Diffusivity,
    coordinates: Coordinates,
    degree: [usize; 3],
}

impl VaryingDiffusion {
    pub fn new(model: &Model, diffusivity: &Diffusivity) -> Self {
        let degree = model.degree_for(diffusivity.entries().iter().map(Datum::degree));
        Self { diffusivity: diffusivity.clone(), coordinates: model.coordinates.clone(), degree }
    }

    /// The law at a point: K pulled back to |J| J⁻¹ K J⁻ᵀ.
    fn at(&self, point: &Vec3) -> Result<Diffusion> {
        let image = self.coordinates.image(point)?;
        let given = self.diffusivity.at(&image.point)?;
        let diffusivity = image.stretch * image.inverse * given * image.inverse.transpose();
        Ok(Diffusion { diffusivity, dimension: self.coordinates.dimension })
    }

    /// The nine entries of the pulled-back matrix, as polynomials on an element.
    fn projected(&self, site: Site) -> Result<Expansion> {
        site.project(self.degree, 9, &|point, row| {
            row.copy_from_slice(self.at(point)?.diffusivity.as_slice());
            Ok(())
        })
    }
}

impl Law for VaryingDiffusion {
    fn flux(&self, point: &Vec3, gradient: &Matrix3<f64>) -> Result<Matrix3<f64>> {
        self.at(point)?.flux(point, gradient)
    }

    fn acoustic(&self, point: &Vec3, normal: &Vec3) -> Result<Matrix3<f64>> {
        self.at(point)?.acoustic(point, normal)
    }

    fn stiffness(&self, site: Site, volume: &VolumeIntegrals) -> Result<Stiffness> {
        let diffusivity = self.projected(site)?;
        let contrast = contrast(&diffusivity);
        let weighted = |a: usize, b: usize| {
            let entry = diffusivity.bernstein(3 * a + b);
            let mean = diffusivity.coefficients[3 * a + b];
            (entry.range() != [0.0; 2]).then(|| {
                let mut weighted = gram(&volume.table.times(&entry), volume.shapes.frame.degree);
                add_diagonal(&mut weighted, &volume.stabilization, contrast * mean);
                (1.0, weighted.into())
            })
        };
        Ok(Stiffness::of_entries(diffusion_matrix(site, volume.shapes, weighted), false))
    }

    fn flux_field(&self, site: Site, gradient: &Gradient) -> Result<FluxField> {
        let frame = site.space.frame(site.index);
        // Nine entries of the flux, and then the diagonal of K.
        let projected = site.project(frame.degree, 12, &|point, row| {
            let diffusivity = self.at(point)?.diffusivity;
            row[..9].copy_from_slice((gradient.combine(&frame.values(point)) * diffusivity).as_slice());
            row[9..].copy_from_slice(diffusivity.diagonal().as_slice());
            Ok(())
        })?;
        let terms = projected.coefficients.chunks_exact(12).map(|row| Matrix3::from_column_slice(&row[..9])).collect();
        let diagonal = Vec3::from_column_slice(&projected.coefficients[9..12]);
        let mean = Diffusion { diffusivity: Matrix3::from_diagonal(&diagonal), dimension: self.coordinates.dimension };
        Ok(FluxField { flux: Gradient { terms }, modulus: mean.modulus() })
    }

    fn degree(&self) -> [usize; 3] {
        self.degree
    }

    fn contrast(&self, site: Site) -> Result<f64> {
        Ok(contrast(&self.projected(site)?))
    }

    fn true_flux(&self, point: &Vec3, gradient: &Matrix3<f64>) -> Matrix3<f64> {
        let mapped = self.coordinates.image(point).map_or(*point, |image| image.point);
        gradient * self.diffusivity.unchecked(&mapped)
    }
}

/// The ratio of the extreme eigenvalues of a diffusivity at its Gauss points, each taken relative to its mean.
fn contrast(diffusivity: &Expansion) -> f64 {
    let mean = Matrix3::from_column_slice(&diffusivity.coefficients[..9]);
    let whiten = mean.cholesky().and_then(|factor| factor.l().try_inverse()).unwrap_or_else(Matrix3::identity);
    let to_values = Legendre::factors(diffusivity.frame.degree, |line| &line.to_values);
    let mut least = 1.0;
    let mut most = 1.0;
    for entries in contract(to_values, 9, &diffusivity.coefficients).chunks_exact(9) {
        let [high, _, low] = principal(&(whiten * Matrix3::from_column_slice(entries) * whiten.transpose()));
        least = low.min(least);
        most = high.max(most);
    }
    most / least.max(HIGHEST_CONTRAST.recip() * most)
}
