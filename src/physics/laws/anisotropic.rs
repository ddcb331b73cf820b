//! Linear elasticity whose stiffness depends on the direction: σ = C : ε.

use std::array::from_fn;
use std::sync::Arc;

use nalgebra::{Matrix3, Matrix6, Vector6};

use super::hooke::elastic_stiffness;
use crate::geometry::Vec3;
use crate::physics::law::{FluxField, Law, VolumeIntegrals};
use crate::physics::{ENTRIES, Moduli, Site, Stiffness, symmetric};
use crate::problem::Orthotropic;
use crate::space::Gradient;
use crate::{Error, Result};

/// Hooke's law by its whole matrix.
#[derive(Debug)]
pub struct Anisotropic {
    /// From the strain, with engineering shears, to the stress.
    matrix: Matrix6<f64>,
    /// The same, as elements keep it.
    moduli: Moduli,
    /// The harmonic mean of the moduli of pressure waves and shear waves along the material's axes.
    modulus: f64,
    dimension: usize,
}

impl Anisotropic {
    /// The law of an orthotropic solid, or of a sheet of it in plane stress.
    pub fn new(constants: &Orthotropic, dimension: usize) -> Result<Self> {
        let singular = || Error::Input("the orthotropic constants are not positive definite".into());
        // Column k is the stress in the material's axes that a unit of stress k causes.
        let turn = Matrix6::from_columns(&from_fn::<_, 6, _>(|k| {
            let own = constants.axes.tr_mul(&symmetric(Vector6::ith(k, 1.0).into())) * constants.axes;
            Vector6::from(ENTRIES.map(|entry| own[entry]))
        }));
        let compliance = turn.tr_mul(&constants.compliance()) * turn;
        let kept = Matrix6::from_diagonal(&ENTRIES.map(|(_, j)| f64::from(j < dimension)).into());
        let padded = kept * compliance * kept + compliance.m11 * (Matrix6::identity() - kept);
        let matrix = kept * padded.cholesky().ok_or_else(singular)?.inverse() * kept;
        let per_double_strain = |i: usize, j: usize| matrix[(i, j)] * if j < 3 { 0.5 } else { 1.0 };
        let in_own_axes = constants.compliance().cholesky().ok_or_else(singular)?.inverse();
        Ok(Self {
            matrix,
            moduli: Moduli::Anisotropic(Arc::new(from_fn(|i| from_fn(|j| per_double_strain(i, j))))),
            modulus: 6.0 / in_own_axes.diagonal().map(f64::recip).sum(),
            dimension,
        })
    }

    fn stress(&self, gradient: &Matrix3<f64>) -> Matrix3<f64> {
        let strain = ENTRIES.map(|(i, j)| gradient[(i, j)] + if i == j { 0.0 } else { gradient[(j, i)] });
        symmetric((self.matrix * Vector6::from(strain)).into())
    }
}

impl Law for Anisotropic {
    fn flux(&self, _point: &Vec3, gradient: &Matrix3<f64>) -> Result<Matrix3<f64>> {
        Ok(self.stress(gradient))
    }

    fn acoustic(&self, _point: &Vec3, normal: &Vec3) -> Result<Matrix3<f64>> {
        // A sheet does not move along z, but the tensor must have an inverse.
        let column = |k: usize| match k < self.dimension {
            true => self.stress(&(Vec3::ith(k, 1.0) * normal.transpose())) * normal,
            false => Vec3::ith(k, self.modulus),
        };
        Ok(Matrix3::from_columns(&[0, 1, 2].map(column)))
    }

    fn stiffness(&self, site: Site, volume: &VolumeIntegrals) -> Result<Stiffness> {
        Ok(elastic_stiffness(self.moduli.clone(), site, volume))
    }

    fn flux_field(&self, _site: Site, gradient: &Gradient) -> Result<FluxField> {
        let terms = gradient.terms.iter().map(|term| self.stress(term)).collect();
        Ok(FluxField { flux: Gradient { terms }, modulus: self.modulus })
    }
}
