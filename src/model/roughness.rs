//! Where data vary too fast for the polynomials of a cell.

use super::Model;
use crate::geometry::Aabb;
use crate::problem::{Datum, Interval};

/// What is known of some data over a box.
#[derive(Clone, Copy, Debug, Default)]
pub struct Variation {
    /// By how much those that are rough there may vary; zero if a polynomial follows them all.
    pub rough_range: f64,
    /// About the size of the same data, wherever they are smooth too.
    pub size: f64,
}

impl Model {
    /// How some data vary over a box of the model's points, with outward normals in another.
    pub fn variation(&self, data: &[&Datum], points: &Aabb, normals: &Aabb) -> Variation {
        let range = |bounds: &Aabb, axis: usize| Interval::new(bounds.min[axis], bounds.max[axis]);
        let flat = Aabb { min: self.coordinates.flattened(points.min), max: self.coordinates.flattened(points.max) };
        let mut variables = [0, 1, 2, 3, 4, 5].map(|index| range(if index < 3 { &flat } else { normals }, index % 3));
        if let Some(mapping) = &self.coordinates.mapping {
            let [x, y, z] = mapping.over(&variables);
            let any = Interval::new(-1.0, 1.0);
            variables = [x, y, z, any, any, any];
        }
        let mut sum = Variation::default();
        for interval in data.iter().map(|datum| datum.over(&variables)) {
            // An unbounded range must still shrink with its box, once it is multiplied by that box's size.
            sum.rough_range += if interval.is_rough { interval.width().min(1e100) } else { 0.0 };
            sum.size += interval.low.max(-interval.high).clamp(0.0, 1e100);
        }
        sum
    }
}
