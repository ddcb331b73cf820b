//! Rigid motions, and the error for a body that is free to make one.

use super::{Model, Unknown};
use crate::geometry::Vec3;
use crate::problem::ContactKind;
use crate::{Error, Result};

/// A motion of one cluster of bonded bodies without strain, with the velocity `shift + spin × (x − center)`.
///
/// In a scalar problem the only one is a change of level, which is a shift along x.
#[derive(Clone, Copy, Debug)]
pub struct RigidMotion {
    /// The index of the cluster's first body.
    pub cluster: usize,
    /// The velocity of the center.
    pub shift: Vec3,
    /// The angular velocity.
    pub spin: Vec3,
    /// The point of reference.
    pub center: Vec3,
}

/// A motion without strain that no support or contact opposes.
#[derive(Clone, Debug)]
pub struct FreeMotion {
    /// The same number for all motions of clusters that act on each other.
    pub group: usize,
    /// One for each cluster that moves, ascending.
    pub parts: Vec<RigidMotion>,
}

impl FreeMotion {
    /// The part that messages name.
    pub fn lead(&self) -> &RigidMotion {
        &self.parts[0]
    }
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
    /// "body 2 (bolt)", and how many bodies are bonded to it.
    pub fn cluster_label(&self, cluster: usize) -> String {
        let label = &self.bodies[cluster].label;
        match self.bodies.iter().filter(|body| body.cluster == cluster).count() - 1 {
            0 => label.clone(),
            others => format!("{label}, with {others} more bonded to it,"),
        }
    }

    /// Of the motions that move the fewest clusters, all that the first one's lead has, with what it is free to do.
    pub fn name_motions<'a>(&self, motions: &'a [FreeMotion]) -> Option<(Vec<&'a FreeMotion>, String)> {
        let first = motions.iter().min_by_key(|motion| motion.parts.len())?;
        let is_alike =
            |own: &&FreeMotion| own.lead().cluster == first.lead().cluster && own.parts.len() == first.parts.len();
        let alike: Vec<&FreeMotion> = motions.iter().filter(is_alike).collect();
        let described: Vec<String> = alike.iter().map(|own| own.lead().describe()).collect();
        let others = first.parts[1..].iter().take(3).map(|part| self.bodies[part.cluster].label.as_str());
        let company = if first.parts.len() > 1 {
            format!(", together with {}", Vec::from_iter(others).join(", "))
        } else {
            String::new()
        };
        Some((alike, format!("free to {}{company}", described.join(", and free to "))))
    }

    /// Fails if there are any free motions, and names some.
    pub fn refuse_free_motions(&self, motions: &[FreeMotion]) -> Result<()> {
        let Some((free, freedom)) = self.name_motions(motions) else { return Ok(()) };
        let body = self.cluster_label(free[0].lead().cluster);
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
                let has_pin = self.entries.iter().any(|entry| entry.key == "pinned");
                let slides = self
                    .joints()
                    .iter()
                    .any(|joint| matches!(joint.kind, ContactKind::Sliding | ContactKind::Separating));
                let hint = match (slides, has_pin) {
                    (true, _) => ". A sliding or separating contact has no friction; a \"rough\" one does not slip",
                    (false, true) => ". A `pinned` face lets the part turn about its pin",
                    (false, false) => "",
                };
                format!("{body} is {freedom}: add a support that prevents this{hint}")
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
