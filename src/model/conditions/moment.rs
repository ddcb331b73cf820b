//! A torque or a bending moment.

use crate::Result;
use crate::geometry::{Vec3, Wrench};
use crate::model::{FaceCondition, LoadCase, Role};

/// The moment in N·mm.
#[derive(Debug)]
pub struct Moment(pub Vec3);

impl FaceCondition for Moment {
    fn role(&self) -> Role {
        Role::Neumann
    }

    fn resultant(&self, _case: &LoadCase, _centroid: &Vec3) -> Result<Option<Wrench>> {
        Ok(Some(Wrench { force: Vec3::zeros(), moment: self.0 }))
    }

    fn is_homogeneous(&self) -> bool {
        self.0 == Vec3::zeros()
    }
}
