//! The direction along which a plane section of a chart is followed.

use super::chart::{Net, Rectangle};
use crate::geometry::Vec2;

/// A rectangle in which a coordinate is monotone along one direction, so that each of its level sets is the graph of
/// a function across that direction, with no closed loops.
#[derive(Clone, Copy, Debug)]
pub struct Guide {
    pub within: Rectangle,
    /// The direction in which the coordinate rises, in the rectangle's unit square. It is zero if the coordinate is
    /// constant to the tolerance: then any curve is a section.
    pub uphill: Vec2,
}

impl Guide {
    /// The guide for a coordinate's net over a rectangle, or else the direction in which to divide it.
    pub fn find(net: &Net, within: Rectangle, tolerance: f64) -> Result<Self, usize> {
        let [low, high] = net.hull();
        if high - low <= tolerance {
            return Ok(Self::level(within));
        }
        let slopes = [net.slopes(0), net.slopes(1)];
        let steepest = slopes.map(|[least, most]| most.max(-least));
        let rise = |[least, most]: [f64; 2]| {
            let monotone = least.max(-most) >= -0.25 * tolerance;
            if monotone { 0.5 * (least + most) } else { 0.0 }
        };
        let uphill = Vec2::from(slopes.map(rise));
        // A barely monotone direction would order the crossings by their noise.
        if uphill.amax() > 0.05 * steepest[0].max(steepest[1]) {
            return Ok(Self { within, uphill: uphill.normalize() });
        }
        Err(usize::from(steepest[1] > steepest[0]))
    }

    /// The guide of a face that is parallel to the planes, as far as can be told.
    pub fn level(within: Rectangle) -> Self {
        Self { within, uphill: Vec2::zeros() }
    }

    /// A number that orders the points of a section along it.
    pub fn order(&self, at: &Vec2) -> f64 {
        if self.uphill == Vec2::zeros() { at.x + 0.618 * at.y } else { self.uphill.perp(&self.within.unit(at)) }
    }
}
