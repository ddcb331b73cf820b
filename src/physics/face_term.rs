//! The weak form of a boundary condition.
//!
//! Every term has the same shape, and differs only in its densities. With a sum over the axes k, it adds
//!
//! ```text
//! to the matrix    ∫ γ v · H u − v · Tₖ ∂̄ₖu − u · Tₖ ∂̄ₖv
//! to the load      ∫ (t + γ p) · v − Q : ∇̄v
//! ```
//!
//! The bar marks the projection of a gradient onto total degree p − 1 in the element. γ is Nitsche's penalty for a
//! term that asks for it, and 1 otherwise.

use nalgebra::Matrix3;

use super::Law;
use crate::Result;
use crate::geometry::Vec3;
use crate::model::{Body, FaceData, LoadCase, Model};

/// A kind of boundary condition, as densities on a face.
pub trait FaceTerm: Sync {
    /// Whether it adds to the matrix.
    fn has_matrix(&self) -> bool;

    /// Its densities in the matrix. They are the same in all load cases.
    fn matrix(&self, at: &FaceSite, data: &FaceData) -> Result<MatrixDensities>;

    /// Its densities in the load of one case, given the term's data in that case.
    fn load(&self, at: &FaceSite, data: &FaceData, case: &LoadCase) -> Result<LoadDensities>;

    /// Whether the densities of a term on a face depend on the point, other than through the normal.
    fn varies(&self, model: &Model, term: usize, _face: usize) -> bool {
        model.varies(term)
    }
}

/// A point of a face, in the model's coordinates, and the body behind it.
pub struct FaceSite<'a> {
    pub model: &'a Model,
    pub law: &'a dyn Law,
    pub body: &'a Body,
    /// The index of the CAD face.
    pub face: usize,
    pub point: &'a Vec3,
    /// The outward unit normal.
    pub normal: &'a Vec3,
}

/// The densities of a term in the matrix.
#[derive(Default)]
pub struct MatrixDensities {
    /// Whether γ is Nitsche's penalty.
    pub penalized: bool,
    /// H.
    pub spring: Matrix3<f64>,
    /// Tₖ for each axis.
    pub traction: [Matrix3<f64>; 3],
}

/// The densities of a term in the load.
#[derive(Default)]
pub struct LoadDensities {
    /// t.
    pub traction: Vec3,
    /// p.
    pub spring: Vec3,
    /// Q.
    pub flux: Matrix3<f64>,
}
