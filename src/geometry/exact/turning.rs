//! A solid's own axes, and the same solid in other coordinates.

use nalgebra::{Matrix3, Vector4};

use super::{Curve, Face, Frame, Solid, Surface};
use crate::geometry::{Aabb, Vec3};

/// The sine of the angle up to which two directions are the same.
const PARALLEL: f64 = 1e-6;
/// A smaller component of a unit vector is what a file's twelve digits leave of zero.
const ROUNDING: f64 = 1e-11;
/// By what share of its size a spline may leave its plane. Some CAD systems write every plane as one.
const FLAT: f64 = 1e-8;
/// The share of a solid's faces that its own axes must serve beyond those which x, y and z serve.
const LEAST_GAIN: f64 = 0.2;
/// The most faces whose directions are tried, from the largest down.
const MOST_TRIED: usize = 48;

impl Solid {
    /// Right-handed axes, as columns, that far more of its faces are square to than to x, y and z; if there are any.
    pub fn own_axes(&self) -> Option<Matrix3<f64>> {
        let whole: f64 = self.faces.iter().map(|face| self.perimeter(face)).sum();
        let weighted = |face: &Face| Some((face.surface.direction()?, self.perimeter(face)));
        let mut directions: Vec<(Vec3, f64)> = self.faces.iter().filter_map(weighted).collect();
        directions.sort_by(|a, b| b.1.total_cmp(&a.1));
        let served = |axis: &Vec3| -> f64 {
            directions.iter().filter(|(own, _)| own.cross(axis).norm() < PARALLEL).map(|(_, weight)| weight).sum()
        };
        let tried = || directions.iter().take(MOST_TRIED).map(|&(direction, _)| direction);
        let axes_around = |first: Vec3| {
            let across =
                tried().filter(move |other| other.dot(&first).abs() < PARALLEL).chain([Vec3::ith(first.iamin(), 1.0)]);
            across.map(move |other| {
                let third = first.cross(&other).normalize();
                Matrix3::from_columns(&[first, third.cross(&first), third])
            })
        };
        let merit = |axes: &Matrix3<f64>| axes.column_iter().map(|axis| served(&axis.into())).sum::<f64>();
        // Of equals the first is taken, which comes from the largest faces.
        let better =
            |best: (f64, Matrix3<f64>), other: (f64, _)| if other.0 > best.0 + ROUNDING * whole { other } else { best };
        let upright = merit(&Matrix3::identity());
        if directions.iter().map(|(_, weight)| weight).sum::<f64>() <= upright + LEAST_GAIN * whole {
            return None;
        }
        let (best, axes) = tried().flat_map(axes_around).map(|axes| (merit(&axes), axes)).reduce(better)?;
        (best > upright + LEAST_GAIN * whole).then_some(axes)
    }

    /// The same after a rotation about the origin.
    pub fn turned(&self, rotation: &Matrix3<f64>) -> Self {
        let turn = Turn(rotation);
        let mut turned = self.clone();
        for edge in &mut turned.edges {
            edge.ends.iter_mut().for_each(|end| turn.point(end));
            edge.curve.iter_mut().for_each(|curve| turn.curve(curve));
        }
        turned.faces.iter_mut().for_each(|face| turn.surface(&mut face.surface));
        turned
    }

    /// About the length around a face.
    fn perimeter(&self, face: &Face) -> f64 {
        const CHORDS: usize = 4;
        let edges = face.loops.iter().flatten().map(|used| &self.edges[used.edge]);
        let chords =
            edges.filter_map(|edge| Some((edge.curve.as_ref()?, edge.range))).flat_map(|(curve, [from, to])| {
                let point = move |step: usize| curve.point(from + (to - from) * step as f64 / CHORDS as f64);
                (0..CHORDS).map(move |step| (point(step + 1) - point(step)).norm())
            });
        chords.sum()
    }
}

impl Surface {
    /// The unit normal of a plane, or the axis of a swept surface.
    fn direction(&self) -> Option<Vec3> {
        match self {
            Self::Plane(frame) | Self::Cone { frame, .. } => frame.axes[0].cross(&frame.axes[1]).try_normalize(0.0),
            // A ball has no axis of its own.
            Self::Torus { frame, major, .. } => frame.axes[2].try_normalize(0.0).filter(|_| *major != 0.0),
            Self::Extrusion { direction, .. } | Self::Revolution { axis: direction, .. } => {
                direction.try_normalize(0.0)
            }
            Self::Offset { basis, .. } => basis.direction(),
            Self::Spline(spline) => {
                let size = Aabb::around(spline.points.iter().map(|control| control.xyz() / control.w)).diagonal();
                spline.plane(FLAT * size).map(|[_, normal]| normal)
            }
        }
    }
}

struct Turn<'a>(&'a Matrix3<f64>);

impl Turn<'_> {
    fn point(&self, point: &mut Vec3) {
        *point = self.0 * *point;
    }

    /// A face that comes to be square to an axis must be so exactly, or it would not lie in a side of the grid.
    fn vector(&self, vector: &mut Vec3) {
        let least = ROUNDING * vector.norm();
        *vector = (self.0 * *vector).map(|part| if part.abs() < least { 0.0 } else { part });
    }

    fn frame(&self, frame: &mut Frame) {
        self.point(&mut frame.origin);
        frame.axes.iter_mut().for_each(|axis| self.vector(axis));
    }

    fn control_points(&self, points: &mut [Vector4<f64>]) {
        points.iter_mut().for_each(|point| *point = (self.0 * point.xyz()).push(point.w));
    }

    fn curve(&self, curve: &mut Curve) {
        match curve {
            Curve::Line { origin, direction } => {
                self.point(origin);
                self.vector(direction);
            }
            Curve::Ellipse { center, axes }
            | Curve::Hyperbola { center, axes }
            | Curve::Parabola { vertex: center, axes } => {
                self.point(center);
                axes.iter_mut().for_each(|axis| self.vector(axis));
            }
            Curve::Spline(spline) => self.control_points(&mut spline.points),
            Curve::Offset { basis, normal, .. } => {
                self.curve(basis);
                self.vector(normal);
            }
        }
    }

    fn surface(&self, surface: &mut Surface) {
        match surface {
            Surface::Plane(frame) | Surface::Cone { frame, .. } | Surface::Torus { frame, .. } => self.frame(frame),
            Surface::Extrusion { curve, direction } => {
                self.curve(curve);
                self.vector(direction);
            }
            Surface::Revolution { curve, origin, axis } => {
                self.curve(curve);
                self.point(origin);
                self.vector(axis);
            }
            Surface::Spline(spline) => self.control_points(&mut spline.points),
            Surface::Offset { basis, .. } => self.surface(basis),
        }
    }
}
