//! Trimmed Bézier faces, and the closed boundaries made of them.

use serde::{Deserialize, Serialize};

use super::{Aabb, Vec2, Vec3};
use crate::bernstein::Polynomial;

/// A non-rational Bézier curve in a patch's parameter square.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    /// The control points; at least two.
    pub points: Vec<Vec2>,
}

/// A non-rational Bézier patch over the unit square.
#[derive(Clone, Debug, PartialEq)]
pub struct Patch {
    /// x, y and z as polynomials in (u, v). Each has its own degrees, since the integrator's cost grows with them.
    pub coordinates: [Polynomial; 3],
}

/// What a face is part of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Origin {
    /// The CAD face with this index, counted from 0. Users see the index plus one.
    Cad(u32),
    /// The low or high side of a cell, inside the material.
    Cap {
        /// The axis normal to the side.
        axis: u8,
        /// Whether the outward normal points up that axis.
        high: bool,
    },
}

/// A region of a patch. The cross product of the derivatives by u and v points out of the material.
#[derive(Clone, Debug, PartialEq)]
pub struct TrimmedFace {
    /// The surface.
    pub patch: Patch,
    /// Closed loops with the region on their left, one after another: each curve ends exactly where the next of its
    /// loop starts. No curves at all means the whole square.
    pub boundary: Vec<Curve>,
    /// What the face is part of.
    pub origin: Origin,
}

/// A connected solid bounded by trimmed faces. Neighboring faces meet to within the tolerance of their fit.
#[derive(Clone, Debug, PartialEq)]
pub struct Lump {
    /// The whole boundary.
    pub faces: Vec<TrimmedFace>,
    /// A close box around the trimmed faces. Their untrimmed patches may reach beyond it.
    pub bounds: Aabb,
}

impl Curve {
    /// The point at a parameter in [0, 1].
    pub fn point(&self, t: f64) -> Vec2 {
        fn reduced(work: &mut [Vec2], t: f64) -> Vec2 {
            for count in (1..work.len()).rev() {
                for i in 0..count {
                    work[i] = (1.0 - t) * work[i] + t * work[i + 1];
                }
            }
            work[0]
        }
        match self.points[..] {
            [a, b] => reduced(&mut [a, b], t),
            [a, b, c] => reduced(&mut [a, b, c], t),
            [a, b, c, d] => reduced(&mut [a, b, c, d], t),
            [a, b, c, d, e] => reduced(&mut [a, b, c, d, e], t),
            _ => reduced(&mut self.points.clone(), t),
        }
    }
}

impl Patch {
    /// The point with these parameters.
    pub fn point(&self, at: Vec2) -> Vec3 {
        Vec3::from_fn(|k, _| self.coordinates[k].evaluate([at.x, at.y, 0.0]))
    }
}

impl TrimmedFace {
    /// The index of the CAD face, unless this is a cap.
    pub fn cad_face(&self) -> Option<usize> {
        match self.origin {
            Origin::Cad(index) => Some(index as usize),
            Origin::Cap { .. } => None,
        }
    }
}
