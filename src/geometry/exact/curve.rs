//! Exact curves.

use serde::{Deserialize, Serialize};

use super::SplineCurve;
use crate::geometry::Vec3;

/// A curve in space, or with z = 0 in a parameter plane.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Curve {
    /// `origin + t direction`.
    Line { origin: Vec3, direction: Vec3 },
    /// `center + cos t axes[0] + sin t axes[1]`, which includes circles.
    Ellipse { center: Vec3, axes: [Vec3; 2] },
    /// `center + cosh t axes[0] + sinh t axes[1]`.
    Hyperbola { center: Vec3, axes: [Vec3; 2] },
    /// `vertex + t² axes[0] + t axes[1]`.
    Parabola { vertex: Vec3, axes: [Vec3; 2] },
    /// A B-spline or Bézier curve.
    Spline(SplineCurve),
    /// `basis`, moved by `distance` along the unit cross product of its tangent and `normal`.
    Offset { basis: Box<Curve>, distance: f64, normal: Vec3 },
}

impl Curve {
    /// The point at `t`.
    pub fn point(&self, t: f64) -> Vec3 {
        match self {
            Self::Offset { basis, distance, normal } => {
                let [point, tangent] = basis.jet(t);
                point + *distance * tangent.cross(normal).normalize()
            }
            _ => self.jet(t)[0],
        }
    }

    /// The point at `t` and the derivative there. That of an offset curve is a central difference.
    pub fn jet(&self, t: f64) -> [Vec3; 2] {
        match self {
            Self::Line { origin, direction } => [origin + t * direction, *direction],
            Self::Ellipse { center, axes: [a, b] } => {
                let (sin, cos) = t.sin_cos();
                [center + (cos * a + sin * b), cos * b - sin * a]
            }
            Self::Hyperbola { center, axes: [a, b] } => {
                [center + (t.cosh() * a + t.sinh() * b), t.sinh() * a + t.cosh() * b]
            }
            Self::Parabola { vertex, axes: [a, b] } => [vertex + t * (t * a + b), 2.0 * t * a + b],
            Self::Spline(spline) => spline.jet(t),
            Self::Offset { .. } => [self.point(t), (self.point(t + STEP) - self.point(t - STEP)) / (2.0 * STEP)],
        }
    }

    /// Where the curve's formula changes inside a range, with the number of derivatives that are continuous there.
    pub fn breaks(&self, within: [f64; 2]) -> Vec<(f64, usize)> {
        match self {
            Self::Spline(spline) => spline.knots.breaks(within),
            Self::Offset { basis, .. } => rougher(basis.breaks(within)),
            _ => Vec::new(),
        }
    }
}

/// The step of central differences, which only offsets of offsets need.
pub(super) const STEP: f64 = 1e-6;

/// The breaks of an offset, which has one continuous derivative fewer than its basis.
pub(super) fn rougher(breaks: Vec<(f64, usize)>) -> Vec<(f64, usize)> {
    breaks.into_iter().map(|(t, smoothness)| (t, smoothness.saturating_sub(1))).collect()
}
