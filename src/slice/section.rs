//! The section of a chart by an axis plane: the zero set of one polynomial.

use super::bezier::{Bezier, rising_root};
use super::chart::Chart;
use super::divide::follow_line;
use super::guide::Guide;
use super::nodes::{self, MAX};
use crate::geometry::{Vec2, Vec3};

/// Follows sections of one chart by one plane.
pub struct Tracer<'a> {
    pub chart: &'a Chart,
    pub guide: Guide,
    pub axis: usize,
    pub level: f64,
    pub tolerance: f64,
}

/// A point of a section, in parameters and in space.
pub type Station = (Vec2, Vec3);

/// How often a section may be halved. Only the sharp turn beside a pole or a saddle needs more than a few times.
const DEPTH: usize = 40;

impl Tracer<'_> {
    /// Gives `emit` the curves in space, the trimming curves and the slack of edges along the section between two
    /// crossings. The curves in space lie exactly in the plane.
    pub fn trace(&self, ends: [Station; 2], emit: &mut dyn FnMut(Bezier<3>, Bezier<2>, f64)) {
        self.stretch(ends, 0, &mut 400, &mut |mut curve, trim, slack| {
            curve.points.iter_mut().for_each(|point| point[self.axis] = self.level);
            emit(curve, trim, slack);
        });
    }

    fn height(&self, at: &Vec2) -> (f64, Vec2) {
        self.chart.height(self.axis, self.level, at)
    }

    fn stretch(
        &self,
        ends: [Station; 2],
        depth: usize,
        halvings_left: &mut usize,
        emit: &mut dyn FnMut(Bezier<3>, Bezier<2>, f64),
    ) {
        // A gap in the file leaves the crossings off the chart. The height followed then passes evenly from the one's
        // to the other's, and nothing is gained by following it much more closely than the gap.
        let offsets = ends.map(|(at, point)| point - self.chart.point(&at));
        let offset = |t: f64| offsets[0].lerp(&offsets[1], t);
        let gap = offsets[0].norm().max(offsets[1].norm());
        let tolerance = self.tolerance.max(0.1 * gap);
        let chord = Bezier::line(ends[0].0, ends[1].0);
        let stray = |t: f64| (self.chart.point(&chord.point(t))[self.axis] - self.level + offset(t)[self.axis]).abs();
        let strayed = [0.17, 0.5, 0.79].map(stray).into_iter().fold(0.0, f64::max);

        let give_up = depth == DEPTH || *halvings_left == 0 || self.guide.uphill == Vec2::zeros();
        if strayed <= 0.1 * tolerance || give_up {
            let surface = |at: &Vec2| self.chart.point(at);
            return follow_line(ends, &surface, tolerance, 0, &mut |curve, trim, slack| {
                emit(curve, trim, slack + strayed)
            });
        }
        if let Some(trim) = self.bend(&chord, &|t| -offset(t)[self.axis], tolerance) {
            let point = |t: f64| self.chart.point(&trim.point(t)) + offset(t);
            let mut values: [Vec3; MAX + 1] = std::array::from_fn(|i| point(nodes::degree(MAX).nodes[i]));
            (values[0], values[MAX]) = (ends[0].1, ends[1].1);
            values.iter_mut().for_each(|value| value[self.axis] = self.level);
            let curve = Bezier::interpolate(&values);
            let error = |t: f64| (curve.point(t) - point(t)).norm();
            let miss = [0.025, 0.13, 0.3, 0.5, 0.7, 0.87, 0.975].map(error).into_iter().fold(0.0, f64::max);
            if miss <= tolerance {
                return emit(curve, trim, gap + miss);
            }
        }
        *halvings_left -= 1;
        let at = self.climb(chord.point(0.5), -offset(0.5)[self.axis]);
        let mut point = self.chart.point(&at) + offset(0.5);
        point[self.axis] = self.level;
        self.stretch([ends[0], (at, point)], depth + 1, halvings_left, emit);
        self.stretch([(at, point), ends[1]], depth + 1, halvings_left, emit);
    }

    /// The section as a graph over its chord, if Newton's method finds it at every node and in order.
    fn bend(&self, chord: &Bezier<2>, wanted: &dyn Fn(f64) -> f64, tolerance: f64) -> Option<Bezier<2>> {
        let middle = chord.point(0.5);
        let run = chord.end() - chord.start();
        // The direction that is at right angles to the chord in space, not in the parameters.
        let rows = [0, 1, 2].map(|k| self.chart.height(k, 0.0, &middle).1);
        let pulled: Vec2 = rows.iter().map(|row| row * row.dot(&run)).sum();
        let across = Vec2::new(-pulled.y, pulled.x).try_normalize(0.0)?;

        let mut values = [chord.start(); MAX + 1];
        values[MAX] = chord.end();
        let mut distance = 0.0;
        for (value, &t) in values.iter_mut().zip(&nodes::degree(MAX).nodes).take(MAX).skip(1) {
            let found = (0..10).any(|_| {
                let (height, gradient) = self.height(&(chord.point(t) + distance * across));
                distance -= (height - wanted(t)) / gradient.dot(&across);
                (height - wanted(t)).abs() <= 0.25 * tolerance
            });
            *value = chord.point(t) + distance * across;
            if !(found && self.guide.within.unit(value).iter().all(|x| (-0.01..=1.01).contains(x))) {
                return None;
            }
        }
        let order = values.map(|at| self.guide.order(&at));
        let total = order[MAX] - order[0];
        let noise = 1e-12;
        let in_order = order.windows(2).all(|pair| (pair[1] - pair[0]) * total.signum() >= -0.05 * total.abs() - noise);
        in_order.then(|| Bezier::interpolate(&values))
    }

    /// The point at a height on the uphill line through another, or the nearest to it that the rectangle holds.
    fn climb(&self, from: Vec2, wanted: f64) -> Vec2 {
        let start = self.guide.within.unit(&from);
        let uphill = self.guide.uphill;
        let mut bracket = [f64::NEG_INFINITY, f64::INFINITY];
        for k in (0..2).filter(|&k| uphill[k].abs() > 1e-9) {
            let a = -start[k] / uphill[k];
            let b = (1.0 - start[k]) / uphill[k];
            bracket = [bracket[0].max(a.min(b)).min(0.0), bracket[1].min(a.max(b)).max(0.0)];
        }
        let step = uphill.component_mul(&self.guide.within.size());
        from + step
            * rising_root(bracket, 0.0, |s| {
                let (height, gradient) = self.height(&(from + s * step));
                [height - wanted, gradient.dot(&step)]
            })
    }
}
