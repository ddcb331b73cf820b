//! A pressure on faces.

use crate::Result;
use crate::model::{FaceCondition, FaceData, FacePoint, Role};
use crate::problem::Datum;

/// The pressure in MPa, which pushes against the outward normal.
#[derive(Debug)]
pub struct Pressure(pub Datum);

impl FaceCondition for Pressure {
    fn role(&self) -> Role {
        Role::Neumann
    }

    fn at(&self, place: &FacePoint) -> Result<FaceData> {
        Ok(FaceData::of_load(-place.value(&self.0)? * place.normal))
    }

    fn data(&self) -> Vec<&Datum> {
        vec![&self.0]
    }

    fn is_pressure(&self) -> bool {
        true
    }

    fn is_homogeneous(&self) -> bool {
        self.0.is_zero()
    }
}
