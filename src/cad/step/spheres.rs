//! Spherical faces whose outline runs through a pole. The kernel may take the wrong side of such an outline.

use super::exchange::Exchange;
use super::shapes::{Axes, is_face, real};
use crate::geometry::Vec3;

/// The angle in radians within which a point counts as at a pole.
const AT_POLE: f64 = 0.01;

/// Gives each such face a sphere whose poles are clear of its outline. Tells whether there was any.
pub fn move_poles(exchange: &mut Exchange) -> bool {
    let mut has_moved = false;
    for face in exchange.find(is_face) {
        let sphere = exchange.surface_of(face).and_then(|surface| {
            let surface = exchange.entity(surface)?;
            let [axes, radius] = surface.last("SPHERICAL_SURFACE")?;
            exchange.axes(axes).zip(radius.number())
        });
        let Some((axes, radius)) = sphere else { continue };
        let arms =
            exchange.outline_points(face).into_iter().filter_map(|point| (point - axes.origin).try_normalize(0.0));
        if let Some(clear) = clear_axes(&axes, &arms.collect::<Vec<_>>()) {
            let placement = exchange.placement(&clear);
            let placement = exchange.add(&placement);
            let surface = exchange.add(&format!("SPHERICAL_SURFACE('',#{placement},{})", real(radius)));
            exchange.set_surface(face, surface);
            has_moved = true;
        }
    }
    has_moved
}

/// Axes whose poles are far from some directions and whose seam faces away from them, unless the given ones will do.
fn clear_axes(given: &Axes, directions: &[Vec3]) -> Option<Axes> {
    let clearance = |z: &Vec3| directions.iter().map(|own| own.cross(z).norm()).fold(1.0, f64::min);
    if directions.len() < 2 || clearance(&given.z) > AT_POLE {
        return None;
    }
    let steps = || [-1.0, 0.0, 1.0].into_iter();
    let mixes = steps().flat_map(|a| steps().flat_map(move |b| steps().map(move |c| [a, b, c])));
    let candidates = mixes.filter_map(|[a, b, c]| (a * given.x + b * given.y() + c * given.z).try_normalize(0.0));
    let z = candidates.max_by(|a, b| clearance(a).total_cmp(&clearance(b)))?;
    Axes::new(given.origin, Some(z), Some(-directions.iter().sum::<Vec3>()))
}
