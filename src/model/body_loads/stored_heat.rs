//! The heat that the bodies hold at the start. As a load, it is the mass matrix times the first temperature.

use crate::Result;
use crate::geometry::Vec3;
use crate::model::{Body, BodyLoad};
use crate::problem::Datum;

/// ρ c times this temperature.
#[derive(Debug)]
pub struct StoredHeat(pub Datum);

impl BodyLoad for StoredHeat {
    fn density(&self, body: &Body, point: &Vec3, _time: Option<f64>) -> Result<Vec3> {
        Ok(Vec3::x() * body.material.inertia * self.0.at(point)?)
    }

    fn data(&self) -> Vec<&Datum> {
        vec![&self.0]
    }
}
