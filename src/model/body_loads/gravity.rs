//! A body's own weight.

use crate::Result;
use crate::geometry::Vec3;
use crate::model::BodyLoad;
use crate::problem::Datum;

/// The acceleration along x, y and z, in mm/s².
#[derive(Debug)]
pub struct Gravity(pub [Datum; 3]);

impl BodyLoad for Gravity {
    fn per_mass(&self, point: &Vec3) -> Result<Vec3> {
        let [x, y, z] = &self.0;
        Ok(Vec3::new(x.at(point)?, y.at(point)?, z.at(point)?))
    }

    fn data(&self) -> Vec<&Datum> {
        self.0.iter().collect()
    }
}
