//! A source of heat, or the right-hand side of Poisson's equation.

use crate::Result;
use crate::geometry::Vec3;
use crate::model::{Body, BodyLoad};
use crate::problem::Datum;

/// The source per volume, for heat in mW/mm³.
#[derive(Debug)]
pub struct Source(pub Datum);

impl BodyLoad for Source {
    fn density(&self, _body: &Body, point: &Vec3, time: Option<f64>) -> Result<Vec3> {
        Ok(Vec3::x() * self.0.when(point, &Vec3::zeros(), time)?)
    }

    fn data(&self) -> Vec<&Datum> {
        vec![&self.0]
    }
}

/// The sources that single bodies have.
#[derive(Debug)]
pub struct OwnSources {
    /// For each `[[body]]` entry.
    pub sources: Vec<Option<Datum>>,
    /// For each body, the index of its entry.
    pub body_to_source: Vec<Option<usize>>,
}

impl BodyLoad for OwnSources {
    fn density(&self, body: &Body, point: &Vec3, time: Option<f64>) -> Result<Vec3> {
        let source = self.body_to_source[body.index].and_then(|entry| self.sources[entry].as_ref());
        source.map_or(Ok(Vec3::zeros()), |source| Ok(Vec3::x() * source.when(point, &Vec3::zeros(), time)?))
    }

    fn data(&self) -> Vec<&Datum> {
        self.sources.iter().flatten().collect()
    }
}
