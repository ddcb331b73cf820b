//! A source of heat, or the right-hand side of Poisson's equation.

use crate::Result;
use crate::geometry::Vec3;
use crate::model::{Body, BodyLoad};
use crate::problem::Datum;

/// The source per volume, for heat in mW/mm³.
#[derive(Debug)]
pub struct Source(pub Datum);

impl BodyLoad for Source {
    fn density(&self, _body: &Body, point: &Vec3) -> Result<Vec3> {
        Ok(Vec3::x() * self.0.at(point)?)
    }

    fn data(&self) -> Vec<&Datum> {
        vec![&self.0]
    }
}
