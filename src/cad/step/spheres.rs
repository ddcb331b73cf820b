//! Spherical faces whose outline runs through a pole. If the seam crosses such a face, the kernel may take the wrong side
//! of the outline.

use super::exchange::Exchange;
use super::shapes::{Axes, is_face, real};
use crate::geometry::Vec3;

/// The angle in radians within which a point counts as at a pole, and a seam as where it should be.
const LEEWAY: f64 = 0.01;

/// Gives each such face a sphere whose seam faces away from it. Tells whether there was any.
pub fn move_seams(exchange: &mut Exchange) -> bool {
    let mut has_moved = false;
    for face in exchange.find(is_face) {
        let sphere = exchange.surface_of(face).and_then(|surface| {
            let surface = exchange.entity(surface)?;
            let [axes, radius] = surface.last("SPHERICAL_SURFACE")?;
            exchange.axes(axes).zip(radius.number())
        });
        let Some((axes, radius)) = sphere else { continue };
        if let Some(turned) = turned_away(&axes, &exchange.outline_points(face)) {
            let placement = exchange.placement(&turned);
            let placement = exchange.add(&placement);
            let surface = exchange.add(&format!("SPHERICAL_SURFACE('',#{placement},{})", real(radius)));
            exchange.set_surface(face, surface);
            has_moved = true;
        }
    }
    has_moved
}

/// The poles stay, so that edges along meridians keep their exact trimming curves.
fn turned_away(given: &Axes, outline: &[Vec3]) -> Option<Axes> {
    let directions = || outline.iter().filter_map(|point| (point - given.origin).try_normalize(0.0));
    directions().find(|own| own.cross(&given.z).norm() < LEEWAY)?;
    let away = given.z.cross(&given.z.cross(&directions().sum())).try_normalize(LEEWAY)?;
    ((away - given.x).norm() > LEEWAY).then_some(Axes { x: away, ..*given })
}
