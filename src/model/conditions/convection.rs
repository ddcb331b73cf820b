//! Newton's law of cooling.

use nalgebra::Matrix3;

use crate::Result;
use crate::geometry::Vec3;
use crate::model::{FaceCondition, FaceData, FacePoint, Role};
use crate::problem::Datum;

/// An inward flux of `coefficient` × (`ambient` − u).
#[derive(Debug)]
pub struct Convection {
    pub coefficient: Datum,
    pub ambient: Datum,
}

impl FaceCondition for Convection {
    fn role(&self) -> Role {
        Role::Robin
    }

    fn at(&self, place: &FacePoint) -> Result<FaceData> {
        let transfer = place.stretch * place.value(&self.coefficient)?;
        let load = Vec3::new(transfer * place.value(&self.ambient)?, 0.0, 0.0);
        if transfer < 0.0 {
            return Err(self.coefficient.fault("is negative", &place.point));
        }
        Ok(FaceData { load, transfer: Matrix3::from_partial_diagonal(&[transfer]), ..FaceData::default() })
    }

    fn data(&self) -> Vec<&Datum> {
        vec![&self.coefficient, &self.ambient]
    }

    fn coefficient(&self) -> Option<&Datum> {
        Some(&self.coefficient)
    }

    fn attractor(&self) -> Option<&Datum> {
        Some(&self.ambient)
    }

    fn is_homogeneous(&self) -> bool {
        self.ambient.is_zero()
    }
}
