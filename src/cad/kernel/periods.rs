//! Tells whether a range of parameters winds around a periodic spline so often that its knots cannot be listed.

use crate::geometry::exact::{Curve, Knots, Surface};

/// A sound edge or face goes around once, and the trimming curve of a thread as often as that has turns.
const MOST_TURNS: f64 = 1e4;

/// Whether [`Curve::breaks`] would take too long on a range.
pub fn curve_is_overwound(curve: &Curve, range: [f64; 2]) -> bool {
    match curve {
        Curve::Spline(spline) => is_overwound(&spline.knots, range),
        Curve::Offset { basis, .. } => curve_is_overwound(basis, range),
        _ => false,
    }
}

/// Whether [`Surface::breaks`] would take too long on a range.
pub fn surface_is_overwound(surface: &Surface, direction: usize, range: [f64; 2]) -> bool {
    match (surface, direction) {
        (Surface::Spline(spline), _) => is_overwound(&spline.knots[direction], range),
        (Surface::Extrusion { curve, .. }, 0) | (Surface::Revolution { curve, .. }, 1) => {
            curve_is_overwound(curve, range)
        }
        (Surface::Offset { basis, .. }, _) => surface_is_overwound(basis, direction, range),
        _ => false,
    }
}

fn is_overwound(knots: &Knots, [start, end]: [f64; 2]) -> bool {
    let [low, high] = knots.range();
    let turns = (end - start) / (high - low);
    knots.periodic && (turns.is_nan() || turns > MOST_TURNS)
}
