//! An elastic bed, after Winkler.

use nalgebra::Matrix3;

use crate::Result;
use crate::model::{FaceCondition, FaceData, FacePoint, Role};

/// The traction per displacement in N/mm³, across the faces and along them. It pulls as well as it pushes.
#[derive(Debug)]
pub struct Spring {
    pub normal: f64,
    pub tangential: f64,
}

impl FaceCondition for Spring {
    fn role(&self) -> Role {
        Role::Robin
    }

    fn at(&self, place: &FacePoint) -> Result<FaceData> {
        let across = place.normal * place.normal.transpose();
        let transfer = self.normal * across + self.tangential * (Matrix3::identity() - across);
        Ok(FaceData { transfer, ..FaceData::default() })
    }

    fn is_homogeneous(&self) -> bool {
        true
    }

    fn follows_normal(&self) -> bool {
        self.tangential == 0.0
    }
}
