//! A force per area on faces.

use crate::Result;
use crate::geometry::Vec3;
use crate::model::{FaceCondition, FaceData, FacePoint, Role};
use crate::problem::Datum;

/// The traction along x, y and z, in MPa.
#[derive(Debug)]
pub struct Traction(pub [Datum; 3]);

impl FaceCondition for Traction {
    fn role(&self) -> Role {
        Role::Neumann
    }

    fn at(&self, place: &FacePoint) -> Result<FaceData> {
        let [x, y, z] = &self.0;
        Ok(FaceData::of_load(Vec3::new(place.value(x)?, place.value(y)?, place.value(z)?)))
    }

    fn data(&self) -> Vec<&Datum> {
        self.0.iter().collect()
    }

    fn is_homogeneous(&self) -> bool {
        self.0.iter().all(Datum::is_zero)
    }
}
