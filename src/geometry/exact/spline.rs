//! Rational B-spline curves and surfaces.

use nalgebra::Vector4;
use serde::{Deserialize, Serialize};
use smallvec::{SmallVec, smallvec};

use crate::geometry::Vec3;

/// The B-spline basis along one parameter.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Knots {
    /// The degree.
    pub degree: usize,
    /// The knots, each as often as its multiplicity: `degree + 1` more than there are functions.
    pub values: Vec<f64>,
    /// Whether parameters beyond the ends wrap around. Otherwise the end spans are extended.
    pub periodic: bool,
}

/// A rational B-spline curve.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SplineCurve {
    /// The basis.
    pub knots: Knots,
    /// Control points as (wx, wy, wz, w).
    pub points: Vec<Vector4<f64>>,
}

/// A rational B-spline surface.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SplineSurface {
    /// The bases in u and v.
    pub knots: [Knots; 2],
    /// Control points as (wx, wy, wz, w), with the index in v running fastest.
    pub points: Vec<Vector4<f64>>,
}

type Values = SmallVec<[f64; 12]>;

impl Knots {
    /// The number of functions.
    pub fn count(&self) -> usize {
        self.values.len() - self.degree - 1
    }

    /// The range of the parameter.
    pub fn range(&self) -> [f64; 2] {
        [self.values[self.degree], self.values[self.count()]]
    }

    /// The knots strictly inside `within`, ascending, each with the number of derivatives that are continuous there.
    pub fn breaks(&self, within: [f64; 2]) -> Vec<(f64, usize)> {
        let [low, high] = self.range();
        let turns = |t: f64| if self.periodic { ((t - low) / (high - low)).floor() as i64 } else { 0 };
        let knots = || {
            self.values
                .chunk_by(|a, b| a == b)
                .filter(move |run| run[0] < high && (run[0] > low || (self.periodic && run[0] == low)))
        };
        (turns(within[0])..=turns(within[1]))
            .flat_map(|turn| {
                knots().map(move |run| (run[0] + turn as f64 * (high - low), self.degree.saturating_sub(run.len())))
            })
            .filter(|&(t, _)| within[0] < t && t < within[1])
            .collect()
    }

    /// The first function alive at `t`, and the values and slopes from it on, by the Cox–de Boor recurrence.
    fn basis(&self, t: f64) -> (usize, Values, Values) {
        let degree = self.degree;
        let knots = &self.values;
        let [low, high] = self.range();
        let t = if self.periodic && (t < low || t > high) { low + (t - low).rem_euclid(high - low) } else { t };
        let inner = &knots[degree + 1..self.count()];
        let span = degree + inner.partition_point(|&knot| knot <= t.max(low) && knot < high);
        let mut values: Values = smallvec![0.0; degree + 1];
        let mut slopes: Values = smallvec![0.0; degree + 1];
        values[0] = 1.0;
        for order in 1..=degree {
            let mut carried = 0.0;
            let mut last_share = 0.0;
            for i in 0..order {
                let left = knots[span + 1 + i - order];
                let right = knots[span + 1 + i];
                let share = values[i] / (right - left);
                values[i] = carried + (right - t) * share;
                slopes[i] = order as f64 * (last_share - share);
                (carried, last_share) = ((t - left) * share, share);
            }
            (values[order], slopes[order]) = (carried, order as f64 * last_share);
        }
        (span - degree, values, slopes)
    }
}

fn combine(weights: &[f64], points: &[Vector4<f64>]) -> Vector4<f64> {
    weights.iter().zip(points).map(|(weight, point)| *weight * point).sum()
}

/// The derivative of a projected point, from the homogeneous point and its derivative.
fn quotient_rule(point: Vector4<f64>, slope: Vector4<f64>) -> Vec3 {
    (slope.xyz() - point.xyz() * (slope.w / point.w)) / point.w
}

impl SplineCurve {
    /// The point at `t` and the derivative there.
    pub fn jet(&self, t: f64) -> [Vec3; 2] {
        let (first, values, slopes) = self.knots.basis(t);
        let point = combine(&values, &self.points[first..]);
        [point.xyz() / point.w, quotient_rule(point, combine(&slopes, &self.points[first..]))]
    }
}

impl SplineSurface {
    /// Its middle and the unit normal there, if no control point is further from that plane than `noise`.
    pub fn plane(&self, noise: f64) -> Option<[Vec3; 2]> {
        let [u, v] = self.knots.each_ref().map(|knots| 0.5 * (knots.range()[0] + knots.range()[1]));
        let [point, by_u, by_v] = self.jet(u, v);
        let normal = by_u.cross(&by_v).try_normalize(0.0)?;
        let is_flat = self.points.iter().all(|control| normal.dot(&(control.xyz() / control.w - point)).abs() <= noise);
        is_flat.then_some([point, normal])
    }

    /// The point at (u, v) and the derivatives by u and v.
    pub fn jet(&self, u: f64, v: f64) -> [Vec3; 3] {
        let (first_u, values_u, slopes_u) = self.knots[0].basis(u);
        let (first_v, values_v, slopes_v) = self.knots[1].basis(v);
        let [mut point, mut by_u, mut by_v] = [Vector4::zeros(); 3];
        for (i, (value, slope)) in values_u.iter().zip(&slopes_u).enumerate() {
            let row = &self.points[(first_u + i) * self.knots[1].count() + first_v..];
            let along = combine(&values_v, row);
            point += *value * along;
            by_u += *slope * along;
            by_v += *value * combine(&slopes_v, row);
        }
        [point.xyz() / point.w, quotient_rule(point, by_u), quotient_rule(point, by_v)]
    }
}
