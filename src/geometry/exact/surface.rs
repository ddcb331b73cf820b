//! Exact surfaces.

use serde::{Deserialize, Serialize};

use super::curve::{STEP, rougher};
use super::{Curve, SplineSurface};
use crate::geometry::{Vec2, Vec3};

/// An origin and three orthonormal axes X, Y and Z, of either handedness.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Frame {
    /// The origin O.
    pub origin: Vec3,
    /// X, Y and Z.
    pub axes: [Vec3; 3],
}

/// A surface. Below, R stands for `cos u X + sin u Y`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Surface {
    /// `O + u X + v Y`.
    Plane(Frame),
    /// `O + (radius + v sin angle) R + v cos angle Z`; a cylinder has angle 0.
    Cone { frame: Frame, radius: f64, angle: f64 },
    /// `O + (major + minor cos v) R + minor sin v Z`; a sphere has major radius 0.
    Torus { frame: Frame, major: f64, minor: f64 },
    /// `curve(u) + v direction`.
    Extrusion { curve: Curve, direction: Vec3 },
    /// `curve(v)`, turned by u about the line through `origin` along the unit vector `axis`.
    Revolution { curve: Curve, origin: Vec3, axis: Vec3 },
    /// A B-spline or Bézier surface.
    Spline(SplineSurface),
    /// `basis`, moved by `distance` along its unit normal.
    Offset { basis: Box<Surface>, distance: f64 },
}

impl Frame {
    /// The jet of a surface of revolution, from its profile (radius, height) and that profile's derivative.
    fn revolve(&self, u: f64, profile: [f64; 2], slope: [f64; 2]) -> [Vec3; 3] {
        let [x, y, z] = self.axes;
        let (sin, cos) = u.sin_cos();
        let radial = cos * x + sin * y;
        [
            self.origin + (profile[0] * radial + profile[1] * z),
            profile[0] * (cos * y - sin * x),
            slope[0] * radial + slope[1] * z,
        ]
    }
}

impl Surface {
    /// The point with these parameters.
    pub fn point(&self, at: Vec2) -> Vec3 {
        let Self::Offset { basis, distance } = self else { return self.jet(at)[0] };
        let normal = |at| {
            let [_, by_u, by_v] = basis.jet(at);
            by_u.cross(&by_v).try_normalize(1e-12 * by_u.norm_squared().max(by_v.norm_squared()))
        };
        let direction = normal(at).or_else(|| normal(basis.beside_pole(at))).unwrap_or_else(Vec3::zeros);
        basis.point(at) + *distance * direction
    }

    /// Parameters next to a pole, where the normal is defined: towards the middle of a spline's ranges.
    fn beside_pole(&self, at: Vec2) -> Vec2 {
        let middle = |knots: &super::Knots| 0.5 * (knots.range()[0] + knots.range()[1]);
        let toward = match self {
            Self::Spline(spline) => Vec2::new(middle(&spline.knots[0]), middle(&spline.knots[1])),
            Self::Revolution { curve: Curve::Spline(spline), .. } => Vec2::new(at.x, middle(&spline.knots)),
            _ => Vec2::new(at.x, 0.0),
        };
        at.lerp(&toward, 1e-9)
    }

    /// The point and the derivatives by u and v. Those of an offset surface are central differences.
    pub fn jet(&self, at: Vec2) -> [Vec3; 3] {
        let u = at.x;
        let v = at.y;
        match self {
            Self::Plane(Frame { origin, axes: [x, y, _] }) => [origin + (u * x + v * y), *x, *y],
            Self::Cone { frame, radius, angle } => {
                let (sin, cos) = angle.sin_cos();
                frame.revolve(u, [radius + v * sin, v * cos], [sin, cos])
            }
            Self::Torus { frame, major, minor } => {
                let (sin, cos) = v.sin_cos();
                frame.revolve(u, [major + minor * cos, minor * sin], [-minor * sin, minor * cos])
            }
            Self::Extrusion { curve, direction } => {
                let [point, tangent] = curve.jet(u);
                [point + v * direction, tangent, *direction]
            }
            Self::Revolution { curve, origin, axis } => {
                let [point, tangent] = curve.jet(v);
                let (sin, cos) = u.sin_cos();
                let turn = |w: Vec3| cos * w + sin * axis.cross(&w) + (1.0 - cos) * axis.dot(&w) * axis;
                let arm = turn(point - origin);
                [origin + arm, axis.cross(&arm), turn(tangent)]
            }
            Self::Spline(spline) => spline.jet(u, v),
            Self::Offset { .. } => {
                let slope = |step: Vec2| (self.point(at + step) - self.point(at - step)) / (2.0 * STEP);
                [self.point(at), slope(STEP * Vec2::x()), slope(STEP * Vec2::y())]
            }
        }
    }

    /// Where the formula changes inside a range of u (0) or v (1), with the number of continuous derivatives there.
    pub fn breaks(&self, direction: usize, within: [f64; 2]) -> Vec<(f64, usize)> {
        match (self, direction) {
            (Self::Spline(spline), _) => spline.knots[direction].breaks(within),
            (Self::Extrusion { curve, .. }, 0) | (Self::Revolution { curve, .. }, 1) => curve.breaks(within),
            (Self::Offset { basis, .. }, _) => rougher(basis.breaks(direction, within)),
            _ => Vec::new(),
        }
    }
}
