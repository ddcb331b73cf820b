//! A total force, which acts at a point or is spread evenly.

use crate::Result;
use crate::geometry::{Vec3, Wrench};
use crate::model::{FaceCondition, LoadCase, Role};

#[derive(Debug)]
pub struct Force {
    /// In N.
    pub force: Vec3,
    /// Where it acts, by default at the centroid of the faces.
    pub at: Option<Vec3>,
}

impl FaceCondition for Force {
    fn role(&self) -> Role {
        Role::Neumann
    }

    fn resultant(&self, _case: &LoadCase, centroid: &Vec3) -> Result<Option<Wrench>> {
        Ok(Some(Wrench::of_force(self.force, &(self.at.unwrap_or(*centroid) - centroid))))
    }

    fn lever(&self) -> Option<Vec3> {
        self.at
    }

    fn is_homogeneous(&self) -> bool {
        self.force == Vec3::zeros()
    }
}
