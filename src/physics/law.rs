//! What a constitutive law must be able to do.

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use nalgebra::Matrix3;

use super::site::{ShapeFunctions, Site};
use super::stiffness::Stiffness;
use crate::Result;
use crate::geometry::Vec3;
use crate::moments::Table;
use crate::space::Gradient;

/// The linear map σ from a gradient to a flux or stress. Both have a row for each component and a column for each axis.
///
/// Points, gradients and fluxes are in the model's coordinates, so a mapping is part of the law.
pub trait Law: Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// The flux of a gradient at a point.
    fn flux(&self, point: &Vec3, gradient: &Matrix3<f64>) -> Result<Matrix3<f64>>;

    /// The acoustic tensor A, for which σ n · A⁻¹ σ n ≤ σ : ∇u whatever the gradient. It scales Nitsche's penalty.
    fn acoustic(&self, point: &Vec3, normal: &Vec3) -> Result<Matrix3<f64>>;

    /// The matrix of ∫ σ(u) : ∇v over an element.
    fn stiffness(&self, site: Site, volume: &VolumeIntegrals) -> Result<Stiffness>;

    /// The flux of a polynomial gradient on an element.
    fn flux_field(&self, site: Site, gradient: &Gradient) -> Result<FluxField>;

    /// The degree along each axis of the polynomials that stand for the law in an element.
    fn degree(&self) -> [usize; 3] {
        [0; 3]
    }

    /// The largest ratio between the energies of one gradient at two points of an element.
    fn contrast(&self, _site: Site) -> Result<f64> {
        Ok(1.0)
    }

    /// For a nearly incompressible solid, the part of Lamé's λ beyond that of an ordinary one, and the modulus λ + 2μ.
    fn excess_bulk(&self) -> Option<[f64; 2]> {
        None
    }

    /// The flux in the true domain, of a gradient there. It is for display, so it may be asked outside the material.
    fn true_flux(&self, point: &Vec3, gradient: &Matrix3<f64>) -> Matrix3<f64> {
        self.flux(point, gradient).unwrap_or_default()
    }
}

/// What is known of an element's volume.
pub struct VolumeIntegrals<'a> {
    /// The shape functions.
    pub shapes: &'a ShapeFunctions,
    /// The Bernstein moments.
    pub table: &'a Table,
    /// The Gram matrix of the frame's basis, with the stabilization.
    pub gram: Arc<[f64]>,
    /// What the stabilization added to its diagonal.
    pub stabilization: Vec<f64>,
}

/// A flux on an element.
#[derive(Clone, Debug)]
pub struct FluxField {
    /// The flux, as a polynomial.
    pub flux: Gradient,
    /// A typical ratio of flux to gradient, by which residuals are turned into energies.
    pub modulus: f64,
}
