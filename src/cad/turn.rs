//! A part in other coordinates.

use nalgebra::Matrix3;

use super::bounds::tight_box;
use crate::geometry::{Aabb, Part};

/// A solid part after a rotation about the origin. The kernel keeps it as it was, and so must not split it.
pub fn turned(part: &Part, rotation: &Matrix3<f64>) -> Option<Part> {
    let mut turned = part.clone();
    let solids = turned.bodies.iter_mut().map(|body| &mut body.solid).chain(turned.reshaped.iter_mut().flatten());
    solids.for_each(|solid| *solid = solid.turned(rotation));
    turned.bounds =
        turned.bodies.iter().fold(Aabb::EMPTY, |all, body| all.union(&tight_box(&body.solid, part.tolerance)));
    turned.bounds.diagonal().is_finite().then_some(turned)
}
