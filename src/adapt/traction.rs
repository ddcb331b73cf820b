//! A stress made to meet the known traction on a face.
//!
//! The strains along a face are more accurate than those across it. So they are kept, and the others are changed until
//! σ n is the load. That is the least change in energy that does it.

use nalgebra::Matrix3;

use crate::geometry::Vec3;
use crate::model::LoadCase;
use crate::physics::{Domain, Law};

/// The boundary condition at one point of a face.
#[derive(Clone, Copy)]
pub struct Traction<'a> {
    law: &'a dyn Law,
    point: Vec3,
    normal: Vec3,
    load: Vec3,
    /// From a misfit of the traction to the jump in the gradient that causes it. It is zero where a support or a bed acts.
    compliance: Matrix3<f64>,
}

impl<'a> Traction<'a> {
    /// The condition of a CAD face in a load case, unless its data have no value there.
    pub fn new(domain: &'a Domain, case: &LoadCase, element: usize, point: Vec3, side: (usize, Vec3)) -> Option<Self> {
        let (face, normal) = side;
        let data = domain.model().face_data(case, face, &point, &normal).ok()?;
        let law = domain.law(element);
        let acoustic = law.acoustic(&point, &normal).ok()?;
        let held = data.restrained();
        let free = Matrix3::identity() - held;
        let compliance = free * (free * acoustic * free + acoustic.trace() * held).try_inverse()? * free;
        Some(Self { law, point, normal, load: data.load, compliance })
    }

    /// The stress that meets the condition.
    pub fn impose(&self, stress: &Matrix3<f64>) -> Matrix3<f64> {
        let jump = self.compliance * (stress * self.normal - self.load);
        stress - self.law.true_flux(&self.point, &(jump * self.normal.transpose()))
    }

    /// The same condition with no load.
    pub fn unloaded(self) -> Self {
        Self { load: Vec3::zeros(), ..self }
    }
}
