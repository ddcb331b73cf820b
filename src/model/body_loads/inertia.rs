//! The inertia of bodies that their loads accelerate.

use crate::Result;
use crate::geometry::Vec3;
use crate::model::{Body, BodyLoad, RigidMotion};

/// D'Alembert's force −ρ a, where the acceleration a of a cluster is the sum of its motions in this list.
#[derive(Debug)]
pub struct Inertia(pub Vec<RigidMotion>);

impl BodyLoad for Inertia {
    fn density(&self, body: &Body, point: &Vec3, _time: Option<f64>) -> Result<Vec3> {
        let own = self.0.iter().filter(|motion| motion.cluster == body.cluster);
        Ok(-body.material.density * own.map(|motion| motion.velocity(point)).sum::<Vec3>())
    }

    fn degree(&self) -> Option<[usize; 3]> {
        Some([1; 3])
    }
}
