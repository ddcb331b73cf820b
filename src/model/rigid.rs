//! Rigid motions, and the error for a body that is free to make one.

use super::{Model, Unknown};
use crate::geometry::Vec3;
use crate::{Error, Result};

/// A motion of one body without strain, with the velocity `shift + spin × (x − center)`.
///
/// In a scalar problem the only one is a change of level, which is a shift along x.
#[derive(Clone, Copy, Debug)]
pub struct RigidMotion {
    /// The index of the body.
    pub body: usize,
    /// The velocity of the center.
    pub shift: Vec3,
    /// The angular velocity.
    pub spin: Vec3,
    /// The point of reference.
    pub center: Vec3,
}

impl RigidMotion {
    /// The velocity at a point of the body.
    pub fn velocity(&self, point: &Vec3) -> Vec3 {
        self.shift + self.spin.cross(&(point - self.center))
    }

    /// A multiple.
    pub fn times(&self, factor: f64) -> Self {
        Self { shift: factor * self.shift, spin: factor * self.spin, ..*self }
    }

    /// "move along z", or "turn about the axis along z through (0, 0, 5)".
    fn describe(&self) -> String {
        if self.spin == Vec3::zeros() {
            return format!("move along {}", direction(self.shift));
        }
        let on_axis = self.center + self.spin.cross(&self.shift) / self.spin.norm_squared();
        // The axis of a fitted face is known to a few digits of the support's size.
        let step = 10f64.powf((3e-3 / self.spin.norm()).log10().round());
        let on_axis = on_axis.map(|value| (value / step).round() * step);
        format!("turn about the axis along {} through {}", direction(self.spin), rounded(on_axis))
    }
}

impl Model {
    /// Fails if there are any free motions, and names those of the first body. They are listed body by body.
    pub fn refuse_free_motions(&self, motions: &[RigidMotion]) -> Result<()> {
        let Some(free) = motions.chunk_by(|a, b| a.body == b.body).next() else { return Ok(()) };
        let body = &self.bodies[free[0].body].label;
        Err(Error::Input(match self.unknown {
            Unknown::Potential => {
                format!("nothing sets the level of the solution in {body}: give one of its faces a `value`")
            }
            Unknown::Temperature => format!(
                "nothing sets the level of the temperature in {body}: give one of its faces a `temperature` or `convection`"
            ),
            Unknown::Displacement if free.len() == 3 * (self.dimension() - 1) => format!(
                "{body} has no support, so it is free to move along any axis and to turn: make one of its faces `fixed`, \
                 or set `inertia_relief = true`"
            ),
            Unknown::Displacement => {
                let motions: Vec<String> = free.iter().map(RigidMotion::describe).collect();
                let has_pin = self.entries.iter().any(|entry| entry.key == "pinned");
                let hint = if has_pin { ". A `pinned` face lets the part turn about its pin" } else { "" };
                format!("{body} is free to {}: add a support that prevents this{hint}", motions.join(", and free to "))
            }
        }))
    }
}

fn direction(vector: Vec3) -> String {
    let axis = vector.iamax();
    let unit = vector.normalize() * vector[axis].signum();
    if unit[axis] > 1.0 - 1e-6 { ["x", "y", "z"][axis].into() } else { rounded(unit) }
}

fn rounded(vector: Vec3) -> String {
    // Adding zero turns −0 into 0.
    let [x, y, z]: [f64; 3] = vector.map(|value| (value * 1e3).round() / 1e3 + 0.0).into();
    format!("({x}, {y}, {z})")
}
