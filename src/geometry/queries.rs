//! Questions about faces and lumps: what lies inside, and what is nearest.

use std::borrow::Cow;

use nalgebra::SVector;
use nalgebra::{Matrix2, Matrix3};
use smallvec::SmallVec;

use super::{Aabb, Curve, Lump, Patch, TrimmedFace, Vec2, Vec3};
use crate::bernstein::Polynomial;

/// How often a curve is halved before it is taken for its chord.
const HALVINGS: usize = 24;

/// The point of a face that is nearest to a given one.
#[derive(Clone, Copy, Debug)]
pub struct Closest {
    /// Its parameters.
    pub at: Vec2,
    /// The point.
    pub point: Vec3,
    /// How far away it is.
    pub distance: f64,
}

/// The control points of the two parts of a Bézier curve, before and after `t`, by de Casteljau's algorithm.
///
/// The curve's own ends are kept to the last bit, and the two parts share their new end likewise.
pub fn split_bezier<const D: usize>(points: &[SVector<f64, D>], t: f64) -> [SmallVec<[SVector<f64, D>; 5]>; 2] {
    let mut before = SmallVec::new();
    let mut after: SmallVec<[SVector<f64, D>; 5]> = SmallVec::from_slice(points);
    for count in (0..points.len()).rev() {
        before.push(after[0]);
        (0..count).for_each(|i| after[i] = after[i] + t * (after[i + 1] - after[i]));
    }
    [before, after]
}

/// The least and the greatest corner of the rectangle around some points.
pub fn corners_around(points: impl Iterator<Item = Vec2>) -> [Vec2; 2] {
    let nothing = [Vec2::repeat(f64::INFINITY), Vec2::repeat(f64::NEG_INFINITY)];
    points.fold(nothing, |[low, high], point| [low.inf(&point), high.sup(&point)])
}

/// Reports the u of each crossing of a curve with the line at `v`, and whether it goes up. On the line counts as above.
fn crossings(points: &[Vec2], v: f64, halvings: usize, report: &mut impl FnMut(f64, bool)) {
    let above = |point: &Vec2| point.y >= v;
    let start = points[0];
    let end = points[points.len() - 1];
    if points.iter().all(|point| above(point) == above(&start)) {
        return;
    }
    if points.len() > 2 && halvings < HALVINGS {
        split_bezier(points, 0.5).iter().for_each(|half| crossings(half, v, halvings + 1, report));
    } else if above(&start) != above(&end) {
        report(start.x + (end.x - start.x) * (v - start.y) / (end.y - start.y), above(&end));
    }
}

/// The upward crossings of a curve with the ray from a point along u, less the downward ones.
fn winding(points: &[Vec2], at: Vec2, halvings: usize) -> i32 {
    let above = |point: &Vec2| point.y >= at.y;
    let start = points[0];
    let end = points[points.len() - 1];
    let ahead = points.iter().filter(|point| point.x > at.x).count();
    if ahead == 0 || points.iter().all(|point| above(point) == above(&start)) {
        return 0;
    }
    let net = i32::from(above(&end)) - i32::from(above(&start));
    if ahead == points.len() {
        net
    } else if points.len() > 2 && halvings < HALVINGS {
        split_bezier(points, 0.5).iter().map(|half| winding(half, at, halvings + 1)).sum()
    } else {
        net * i32::from(start.x + (end.x - start.x) * (at.y - start.y) / (end.y - start.y) > at.x)
    }
}

impl Curve {
    /// u or v as a polynomial in the first variable.
    pub fn coordinate(&self, axis: usize) -> Polynomial {
        Polynomial::new([self.points.len() - 1, 0, 0], self.points.iter().map(|point| point[axis]).collect())
    }
}

impl Patch {
    /// The point with these parameters, and the derivatives by u and v.
    pub fn jet(&self, at: Vec2) -> [Vec3; 3] {
        let jets = self.coordinates.each_ref().map(|x| x.jet([at.x, at.y, 0.0]));
        [jets.map(|jet| jet.0), jets.map(|jet| jet.1[0]), jets.map(|jet| jet.1[1])].map(Vec3::from)
    }

    /// The unit normal. At a pole it is lost in rounding, and is taken a little way toward the middle.
    pub(crate) fn normal(&self, at: Vec2) -> Option<Vec3> {
        const NUDGE: f64 = 1e-3;
        let cross = |at: Vec2| {
            let [_, by_u, by_v] = self.jet(at);
            by_u.cross(&by_v)
        };
        let middle = Vec2::repeat(0.5);
        let sound = cross(at).try_normalize(NUDGE * cross(middle).norm());
        sound.or_else(|| cross(at.lerp(&middle, NUDGE)).try_normalize(0.0))
    }

    /// The parameters at which a line meets the patch, by Newton's method from some, and the distance along the line.
    pub(crate) fn pierce(&self, origin: &Vec3, direction: &Vec3, mut at: Vec2) -> Option<(Vec2, f64)> {
        for _ in 0..20 {
            let [point, by_u, by_v] = self.jet(at);
            let step = Matrix3::from_columns(&[by_u, by_v, -direction]).try_inverse()? * (origin - point);
            at += step.xy();
            if step.xy().norm() < 1e-7 {
                return Some((at, step.z));
            }
        }
        None
    }

    /// Whether the patch is of the first degree and, but for rounding, a parallelogram.
    pub fn is_affine(&self) -> bool {
        self.coordinates.iter().all(|x| match (x.degree(), x.coefficients()) {
            ([1, 1, 0], &[a, b, c, d]) => (a - b - c + d).abs() <= 4.0 * f64::EPSILON * (a.abs() + b.abs() + c.abs()),
            (_, coefficients) => coefficients.len() <= 2,
        })
    }
}

#[doc(hidden)]
impl TrimmedFace {
    /// The least and the greatest corner of a rectangle around the region.
    pub fn window(&self) -> [Vec2; 2] {
        if self.boundary.is_empty() {
            return [Vec2::zeros(), Vec2::repeat(1.0)];
        }
        corners_around(self.boundary.iter().flat_map(|curve| curve.points.iter().copied()))
    }

    /// The region's boundary, which for an untrimmed patch is the sides of the square.
    pub fn curves(&self) -> Cow<'_, [Curve]> {
        if !self.boundary.is_empty() {
            return Cow::Borrowed(&self.boundary);
        }
        let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]].map(Vec2::from);
        (0..4).map(|i| Curve { points: vec![corners[i], corners[(i + 1) % 4]] }).collect()
    }

    /// A box that holds the face, from control points.
    pub fn hull(&self) -> Aabb {
        if self.patch.is_affine() && !self.boundary.is_empty() {
            let [origin, by_u, by_v] = self.patch.jet(Vec2::zeros());
            let points = self.boundary.iter().flat_map(|curve| &curve.points);
            return Aabb::around(points.map(|at| origin + at.x * by_u + at.y * by_v));
        }
        let [start, end] = self.window().map(|corner| [corner.x, corner.y, 0.0]);
        let ranges = self.patch.coordinates.each_ref().map(|x| x.restricted(start, end).range());
        Aabb::new(ranges.map(|range| range[0]), ranges.map(|range| range[1]))
    }

    /// Whether parameters lie in the region.
    pub fn contains(&self, at: Vec2) -> bool {
        if self.boundary.is_empty() {
            return at.min() >= 0.0 && at.max() <= 1.0;
        }
        self.boundary.iter().map(|curve| winding(&curve.points, at, 0)).sum::<i32>() > 0
    }

    /// Parameters well inside the region: the middle of the widest span on a few lines across it.
    pub fn inner_point(&self) -> Vec2 {
        let [low, high] = self.window();
        let mut best = (0.0, self.boundary.first().map_or(Vec2::repeat(0.5), |curve| curve.points[0]));
        for share in [0.5, 0.37, 0.63, 0.24, 0.76, 0.11, 0.89] {
            let v = low.y + share * (high.y - low.y);
            let mut found = Vec::new();
            self.boundary.iter().for_each(|curve| crossings(&curve.points, v, 0, &mut |u, up| found.push((u, up))));
            found.sort_by(|a, b| a.0.total_cmp(&b.0));
            for pair in found.windows(2).filter(|pair| !pair[0].1 && pair[1].1) {
                let middle = Vec2::new(0.5 * (pair[0].0 + pair[1].0), v);
                let score = (pair[1].0 - pair[0].0) * share * (1.0 - share);
                // The line may run along a side of the region, and then its middle is on the boundary.
                let clear = |side: f64| self.contains(middle + Vec2::new(0.0, side * (high.y - low.y)));
                let score = if score > best.0 && clear(-0.01) && clear(0.01) { score } else { 1e-3 * score };
                if score > best.0 {
                    best = (score, middle);
                }
            }
        }
        best.1
    }

    /// The nearest point of the face.
    pub fn closest(&self, target: &Vec3) -> Closest {
        let candidate = |at: Vec2| {
            let point = self.patch.point(at);
            Closest { at, point, distance: (point - target).norm() }
        };
        let nearer = |a: Closest, b: Closest| if b.distance < a.distance { b } else { a };
        let feet = self.seeds().map(|seed| self.foot(target, seed)).filter(|&at| self.contains(at));
        let curves = self.curves();
        let on_curves = curves.iter().map(|curve| curve.point(least(|t| candidate(curve.point(t)).distance)));
        feet.chain(on_curves).map(candidate).reduce(nearer).expect("a region has a boundary")
    }

    /// Starting points for Newton's method, spread over the region's window.
    fn seeds(&self) -> impl Iterator<Item = Vec2> {
        let [low, high] = self.window();
        let count = if self.patch.is_affine() { 1 } else { 3 };
        (0..count * count).map(move |i| {
            let share = Vec2::new(f64::from(i / count), f64::from(i % count)).add_scalar(0.5) / f64::from(count);
            low + share.component_mul(&(high - low))
        })
    }

    /// Descends to a point of the window that is locally nearest, by damped Gauss–Newton steps.
    fn foot(&self, target: &Vec3, mut at: Vec2) -> Vec2 {
        let [low, high] = self.window();
        for _ in 0..40 {
            let [point, by_u, by_v] = self.patch.jet(at);
            let gap = target - point;
            let mixed = by_u.dot(&by_v);
            let metric = Matrix2::new(by_u.norm_squared(), mixed, mixed, by_v.norm_squared());
            let Some(inverse) = metric.try_inverse() else { break };
            let step = inverse * Vec2::new(by_u.dot(&gap), by_v.dot(&gap));
            let mut trials = (0..8).map(|halvings| (at + step * 0.5f64.powi(halvings)).sup(&low).inf(&high));
            match trials.find(|&next| (target - self.patch.point(next)).norm() < gap.norm()) {
                Some(next) => at = next,
                None => break,
            }
        }
        at
    }

    /// The unit normal in the middle of the region's window.
    pub(crate) fn middle_normal(&self) -> Option<Vec3> {
        let [low, high] = self.window();
        self.patch.normal(0.5 * (low + high))
    }

    /// The parameters at which a line passes through the face, each with its distance along the line.
    pub(crate) fn piercings(&self, origin: &Vec3, direction: &Vec3) -> Vec<(Vec2, f64)> {
        let mut found: Vec<(Vec2, f64)> = Vec::new();
        for (at, distance) in self.seeds().filter_map(|seed| self.patch.pierce(origin, direction, seed)) {
            if found.iter().all(|known| (known.0 - at).norm() > 1e-6) {
                found.push((at, distance));
            }
        }
        found.retain(|&(at, _)| self.contains(at));
        found
    }

    /// How often a ray leaves the material through this face, less how often it enters.
    fn exits(&self, origin: &Vec3, direction: &Vec3) -> i32 {
        let sense = |(at, _): (Vec2, f64)| {
            let [_, by_u, by_v] = self.patch.jet(at);
            if by_u.cross(&by_v).dot(direction) > 0.0 { 1 } else { -1 }
        };
        self.piercings(origin, direction).into_iter().filter(|&(_, distance)| distance > 0.0).map(sense).sum()
    }
}

/// Where on [0, 1] a function is least: the best of some samples, improved by golden sections.
fn least(function: impl Fn(f64) -> f64) -> f64 {
    let samples = (0..=8).map(|i| f64::from(i) / 8.0).map(|t| (t, function(t)));
    let (mut best, mut value) = samples.fold((0.0, f64::INFINITY), |a, b| if b.1 < a.1 { b } else { a });
    let mut low = (best - 0.125).max(0.0);
    let mut high = (best + 0.125).min(1.0);
    for _ in 0..48 {
        let trial = best + 0.382 * if high - best > best - low { high - best } else { low - best };
        let found = function(trial);
        let mut worse = trial;
        if found < value {
            (worse, best, value) = (best, trial, found);
        }
        *(if worse < best { &mut low } else { &mut high }) = worse;
    }
    best
}

#[doc(hidden)]
impl Lump {
    /// Whether a point lies inside. Three rays vote, since one may slip through a gap between faces.
    pub fn contains(&self, point: &Vec3) -> bool {
        let rays = [[0.83, 0.47, 0.29], [-0.41, 0.31, -0.86], [-0.23, -0.89, 0.37]].map(Vec3::from);
        let inside = |ray: &&Vec3| self.faces.iter().map(|face| face.exits(point, ray)).sum::<i32>() > 0;
        self.bounds.distance(point) == 0.0 && rays.iter().filter(inside).count() >= 2
    }

    /// The index of the nearest face among those that `wanted` accepts, and its nearest point.
    pub fn closest(&self, point: &Vec3, wanted: impl Fn(&TrimmedFace) -> bool) -> Option<(usize, Closest)> {
        let faces = self.faces.iter().enumerate().filter(|(_, face)| wanted(face));
        let mut bounds: Vec<(f64, usize)> = faces.map(|(index, face)| (face.hull().distance(point), index)).collect();
        bounds.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut best: Option<(usize, Closest)> = None;
        for (bound, index) in bounds {
            let so_far = best.map_or(f64::INFINITY, |(_, closest)| closest.distance);
            if bound >= so_far {
                break;
            }
            best = Some((index, self.faces[index].closest(point))).filter(|new| new.1.distance < so_far).or(best);
        }
        best
    }

    /// How far a point lies outside; zero inside.
    pub fn distance(&self, point: &Vec3) -> f64 {
        if self.contains(point) {
            return 0.0;
        }
        self.closest(point, |_| true).map_or(f64::INFINITY, |(_, closest)| closest.distance)
    }
}
