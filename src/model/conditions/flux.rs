//! A given flow of heat, or of whatever diffuses, through faces.

use crate::Result;
use crate::geometry::Vec3;
use crate::model::{FaceCondition, FaceData, FacePoint, Role};
use crate::problem::Datum;

/// The inward flux, for heat in mW/mm².
#[derive(Debug)]
pub struct Flux(pub Datum);

impl FaceCondition for Flux {
    fn role(&self) -> Role {
        Role::Neumann
    }

    fn at(&self, place: &FacePoint) -> Result<FaceData> {
        Ok(FaceData::of_load(Vec3::new(place.stretch * place.value(&self.0)?, 0.0, 0.0)))
    }

    fn data(&self) -> Vec<&Datum> {
        vec![&self.0]
    }

    fn is_homogeneous(&self) -> bool {
        self.0.is_zero()
    }
}
