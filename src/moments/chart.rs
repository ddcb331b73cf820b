//! A face in the centred variables that keep powers well conditioned, and the way back to Bernstein moments.

use std::array::from_fn;
use std::borrow::Cow;

use nalgebra::DMatrix;

use super::Table;
use super::powers::{Powers, bernstein_in_powers};
use super::region::Points;
use super::split::halves;
use crate::bernstein::{Polynomial, transform};
use crate::geometry::{Aabb, TrimmedFace, Vec2, Vec3, corners_around};

/// A curved face is cut up while the terms of an integrand may be this many times larger than its values. The bound is
/// pessimistic: the errors that remain are near 1e-14 of the total.
const GROWTH: f64 = 1e6;
/// How often a face may be halved.
const MOST_CUTS: usize = 6;

/// Coordinates in space that run from −1 to 1 across a box.
#[derive(Clone, Copy)]
pub struct Centered {
    /// The point where they vanish.
    pub center: Vec3,
    /// The length of a unit along each axis.
    pub radius: Vec3,
}

impl Centered {
    /// The coordinates of a box, which may be flat.
    pub fn on(bounds: &Aabb) -> Self {
        let least = (1e-6 * bounds.diagonal()).max(1e-30);
        Self { center: bounds.center(), radius: bounds.size().map(|side| (0.5 * side).max(least)) }
    }

    /// The Bernstein moments in a frame, from the moments of the powers of these coordinates.
    pub fn table(&self, moments: Vec<f64>, frame: &Aabb, degree: [usize; 3]) -> Table {
        let mut shape = degree.map(|d| d + 1);
        let values = (0..3).filter(|&k| degree[k] > 0).fold(moments, |values, k| {
            let rows = bernstein_in_powers(degree[k], [frame.min[k], frame.max[k]], self.center[k], self.radius[k]);
            let matrix = DMatrix::from_row_slice(shape[k], shape[k], &rows);
            transform(&values, &mut shape, k, &matrix)
        });
        Table { degree, frame: *frame, values }
    }
}

/// A face whose parameters run from −1 to 1 across its trimmed region.
pub struct Chart {
    /// The centred coordinates in space.
    pub coordinates: [Powers; 3],
    /// The region's boundary.
    pub boundary: Vec<Points>,
    /// The middle of the region in the patch's own parameters.
    center: [f64; 2],
    /// The region's half sides there.
    radius: [f64; 2],
}

impl Chart {
    /// Charts that cover a face, each fit for polynomials of these degrees on a box. As a rule one does.
    pub fn covering(
        face: &TrimmedFace,
        space: &Centered,
        bounds: &Aabb,
        degree: [usize; 3],
        visit: &mut dyn FnMut(Self),
    ) {
        // No number of cuts would do for the thin side of a sliver.
        let radius = 0.5 * bounds.size();
        let scale = space.radius.component_div(&radius.map(|side| side.max(0.1 * radius.max())));
        let mut pending = Vec::new();
        let mut next = Some((Cow::Borrowed(face), 0));
        while let Some((face, cuts)) = next.take().or_else(|| pending.pop()) {
            let Some(chart) = Self::new(&face, space) else { continue };
            let reach = |k: usize| (chart.coordinates[k].bound() * scale[k]).max(1.0).powi(degree[k] as i32);
            if cuts == MOST_CUTS || chart.is_affine() || reach(0) * reach(1) * reach(2) <= GROWTH {
                visit(chart);
                continue;
            }
            let terms = (0..3).flat_map(|k| chart.coordinates[k].terms().map(move |(a, b, c)| (a, b, c * scale[k])));
            let more_in_v = terms.map(|(a, b, c)| (b as f64 - a as f64) * c.abs()).sum::<f64>() > 0.0;
            let parts = halves(&face, usize::from(more_in_v)).into_iter().filter(|part| !part.boundary.is_empty());
            pending.extend(parts.map(|part| (Cow::Owned(part), cuts + 1)));
        }
    }

    fn is_affine(&self) -> bool {
        self.coordinates.iter().all(Powers::is_affine)
    }

    /// The chart of a face, unless its region has no width.
    pub fn new(face: &TrimmedFace, space: &Centered) -> Option<Self> {
        let [low, high] = face.window();
        let center = 0.5 * (low + high);
        let radius = 0.5 * (high - low);
        if radius.min() <= 0.0 {
            return None;
        }
        let centered = |point: &Vec2| (point - center).component_div(&radius);
        let boundary = face.curves().iter().map(|curve| curve.points.iter().map(centered).collect()).collect();
        let center = center.into();
        let radius = radius.into();
        let coordinates = from_fn(|k| {
            Powers::over_window(&face.patch.coordinates[k], space.center[k], center, radius)
                .scaled(1.0 / space.radius[k])
        });
        Some(Self { coordinates, boundary, center, radius })
    }

    /// A weight for the patch's own parameters as one for the chart's.
    pub fn weight(&self, weight: &Polynomial) -> Powers {
        Powers::over_window(weight, 0.0, self.center, self.radius).scaled(self.radius[0] * self.radius[1])
    }

    /// If the patch is affine, takes two coordinates in space as its parameters, so that it cannot reach far beyond
    /// its region. Returns the factor that this gives a constant weight, the only kind that still applies.
    pub fn flatten(&mut self) -> f64 {
        let old = &self.coordinates;
        if !self.is_affine() {
            return 1.0;
        }
        let slopes = old.each_ref().map(|x| Vec2::new(x.coefficient(1, 0), x.coefficient(0, 1)));
        let normal = Vec3::from_fn(|k, _| slopes[(k + 1) % 3].perp(&slopes[(k + 2) % 3]));
        let axis = normal.iamax();
        let a = (axis + 1) % 3;
        let b = (axis + 2) % 3;
        if normal[axis] == 0.0 {
            return 1.0;
        }
        let origin = old.each_ref().map(|x| x.coefficients[0]);
        let projected = |point: &Vec2| Vec2::new(origin[a] + slopes[a].dot(point), origin[b] + slopes[b].dot(point));
        let [low, high] = corners_around(self.boundary.iter().flatten().map(projected));
        let level = normal[a] == 0.0 && normal[b] == 0.0 && low.min() >= -2.0 && high.max() <= 2.0;
        let (center, radius) =
            if level { (Vec2::zeros(), Vec2::repeat(1.0)) } else { (0.5 * (low + high), 0.5 * (high - low)) };
        if radius.min() <= 0.0 {
            return 1.0;
        }
        for point in self.boundary.iter_mut().flatten() {
            *point = (projected(point) - center).component_div(&radius);
        }
        let tilt = -Vec2::new(normal[a], normal[b]) / normal[axis];
        let height = origin[axis] + tilt.dot(&(center - Vec2::new(origin[a], origin[b])));
        self.coordinates[a] = Powers::affine(center.x, radius.x, 0.0);
        self.coordinates[b] = Powers::affine(center.y, 0.0, radius.y);
        self.coordinates[axis] = Powers::affine(height, tilt.x * radius.x, tilt.y * radius.y);
        radius.x * radius.y / normal[axis]
    }

    /// The axis to which the face is normal, if the next two coordinates are the parameters themselves.
    pub fn normal_axis(&self) -> Option<usize> {
        let is = |k: usize, degree| {
            self.coordinates[k % 3].degree == degree && self.coordinates[k % 3].coefficients[..] == [0.0, 1.0]
        };
        (0..3).find(|&k| self.coordinates[k].is_constant() && is(k + 1, [1, 0]) && is(k + 2, [0, 1]))
    }
}
