//! A point mass, which stands for something that is fixed to faces and adds no stiffness.

use crate::Result;
use crate::geometry::{Vec3, Wrench};
use crate::model::{FaceCondition, LoadCase, PointMass, Role};

impl FaceCondition for PointMass {
    fn role(&self) -> Role {
        Role::Neumann
    }

    fn resultant(&self, case: &LoadCase, centroid: &Vec3) -> Result<Option<Wrench>> {
        let at = self.at.unwrap_or(*centroid);
        Ok(Some(Wrench::of_force(self.mass * case.per_mass(&at)?, &(at - centroid))))
    }

    fn point_mass(&self) -> Option<PointMass> {
        Some(*self)
    }

    fn lever(&self) -> Option<Vec3> {
        self.at
    }

    fn is_homogeneous(&self) -> bool {
        false
    }
}
