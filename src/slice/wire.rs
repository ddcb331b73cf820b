//! Fitting an exact edge, and its trimming curves on both faces, with Bézier segments that share their parameter.

use super::accuracy::Accuracy;
use super::atlas::{Knots, Oriented};
use super::bezier::Bezier;
use super::nodes::{self, MAX};
use super::shell::{Edge, Side};
use crate::geometry::{Vec2, Vec3, exact};

/// One of the two faces of an exact edge.
#[derive(Clone, Copy)]
pub struct Flank<'a> {
    pub face: u32,
    pub shape: Shape<'a>,
}

#[derive(Clone, Copy)]
pub enum Shape<'a> {
    /// There is no face: the edge is a single point in space.
    Absent,
    Plane {
        point: Vec3,
        normal: Vec3,
    },
    Curved {
        surface: Oriented<'a>,
        trim: &'a exact::Curve,
    },
}

/// An exact edge between its faces.
pub struct Wire<'a> {
    pub edge: &'a exact::Edge,
    pub flanks: [Flank<'a>; 2],
}

/// A point of the edge, in space and in the parameters of both faces.
struct Sample {
    point: Vec3,
    trims: [Vec2; 2],
}

const DEPTH: usize = 14;

impl Wire<'_> {
    /// The segments, in order. `size` is that of the smaller face.
    pub fn fit(&self, accuracy: &Accuracy, size: f64) -> Vec<Edge> {
        let [from, to] = self.edge.range;
        let gap =
            (0..9).map(|i| self.gap(&self.sample(from + (to - from) * (f64::from(i) + 0.5) / 9.0))).fold(0.0, f64::max);
        let smooth = self.knots(self.edge.range).is_empty();
        // Trimming curves that were found by projection wander by about the gap, and following that has no use.
        let tolerance = accuracy.working(size, gap, smooth).max(if smooth { 0.0 } else { 0.1 * gap });
        let mut segments = Vec::new();
        self.fit_range(self.edge.range, tolerance, 0, &mut segments);
        for i in 1..segments.len() {
            *segments[i].curve.tip_mut(0) = segments[i - 1].curve.end();
        }
        segments
    }

    fn sample(&self, t: f64) -> Sample {
        let trims = self.flanks.map(|flank| match flank.shape {
            Shape::Curved { surface, trim } => surface.flip(trim.point(t).xy()),
            _ => Vec2::zeros(),
        });
        Sample { point: self.edge.curve.as_ref().map_or(self.edge.ends[0], |curve| curve.point(t)), trims }
    }

    fn gap(&self, sample: &Sample) -> f64 {
        let to_face = |k: usize| match self.flanks[k].shape {
            Shape::Absent => 0.0,
            Shape::Plane { point, normal } => normal.dot(&(sample.point - point)).abs(),
            Shape::Curved { surface, .. } => (surface.point(&sample.trims[k]) - sample.point).norm(),
        };
        to_face(0).max(to_face(1))
    }

    fn knots(&self, range: [f64; 2]) -> Knots {
        let trims = self.flanks.iter().filter_map(|flank| match flank.shape {
            Shape::Curved { trim, .. } => Some(trim),
            _ => None,
        });
        let mut breaks: Vec<_> = trims.chain(&self.edge.curve).flat_map(|curve| curve.breaks(range)).collect();
        breaks.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        breaks.dedup_by(|a, b| a.0 == b.0);
        Knots::new(range, breaks)
    }

    fn fit_range(&self, [from, to]: [f64; 2], tolerance: f64, depth: usize, segments: &mut Vec<Edge>) {
        let at = |t: f64| self.sample(if t == 1.0 { to } else { from + t * (to - from) });
        let samples: [Sample; MAX + 1] = std::array::from_fn(|i| at(nodes::degree(MAX).nodes[i]));
        let curve = Bezier::interpolate(&samples.each_ref().map(|sample| sample.point));
        let trims = [0, 1].map(|k| Bezier::interpolate(&samples.each_ref().map(|sample| sample.trims[k])));

        let knots = self.knots([from, to]);
        let mut error = 0.0f64;
        let mut gap = self.gap(&samples[0]).max(self.gap(&samples[MAX]));
        let mut speeds = [Vec2::zeros(); 2];
        for t in knots.test_points(MAX) {
            let sample = at(t);
            error = error.max((curve.point(t) - sample.point).norm());
            for (k, flank) in self.flanks.iter().enumerate() {
                match flank.shape {
                    Shape::Absent => {}
                    Shape::Plane { point, normal } => gap = gap.max(normal.dot(&(sample.point - point)).abs()),
                    Shape::Curved { surface, .. } => {
                        let [point, by_u, by_v] = surface.jet(&sample.trims[k]);
                        let off = trims[k].point(t) - sample.trims[k];
                        error = error.max((off.x * by_u + off.y * by_v).norm());
                        gap = gap.max((point - sample.point).norm());
                        speeds[k] = speeds[k].sup(&Vec2::new(by_u.norm(), by_v.norm()));
                    }
                }
            }
            if error > tolerance && depth < DEPTH {
                let middle = knots.best().unwrap_or(0.5 * (from + to));
                self.fit_range([from, middle], tolerance, depth + 1, segments);
                return self.fit_range([middle, to], tolerance, depth + 1, segments);
            }
        }
        let negligible = (0.01 * tolerance).max(error.min(tolerance));
        let sides = [0, 1].map(|k| match self.flanks[k].shape {
            Shape::Curved { .. } => Side::new(self.flanks[k].face, simplified(&trims[k], &speeds[k], negligible)),
            _ => Side::flat(self.flanks[k].face),
        });
        let curve = match self.edge.curve {
            Some(exact::Curve::Line { .. }) => Bezier::line(curve.start(), curve.end()),
            Some(_) => simplified(&curve, &Vec3::repeat(1.0), negligible),
            None => Bezier::constant(self.edge.ends[0]),
        };
        segments.push(Edge { curve, sides, slack: gap + error });
    }
}

/// The curve at its true degree, if that is lower. Rounding alone must not keep a straight line curved.
fn simplified<const D: usize>(curve: &Bezier<D>, scale: &nalgebra::SVector<f64, D>, negligible: f64) -> Bezier<D> {
    let chord = Bezier::line(curve.start(), curve.end());
    let noise = 8.0 * f64::EPSILON * (curve.start().amax() + curve.end().amax());
    if nodes::degree(MAX).nodes.iter().all(|&t| (curve.point(t) - chord.point(t)).amax() <= noise) {
        return chord;
    }
    curve.lowered(MAX, scale, negligible).unwrap_or_else(|| curve.clone())
}
