//! Covering the parameter rectangle of an exact surface with charts.

use std::sync::Arc;

use super::chart::{Chart, Net, Rectangle};
use super::divide::Line;
use super::nodes::{self, MAX, Square};
use crate::geometry::exact::{Face, Surface};
use crate::geometry::{Vec2, Vec3};

/// A face's surface, with u negated if the face is reversed, so that every outline runs anticlockwise.
#[derive(Clone, Copy)]
pub struct Oriented<'a> {
    surface: &'a Surface,
    sign: f64,
}

impl<'a> Oriented<'a> {
    pub fn of(face: &'a Face) -> Self {
        Self { surface: &face.surface, sign: if face.reversed { -1.0 } else { 1.0 } }
    }

    /// Turns the surface's own parameters into these, or back.
    pub fn flip(&self, at: Vec2) -> Vec2 {
        Vec2::new(self.sign * at.x, at.y)
    }

    pub fn point(&self, at: &Vec2) -> Vec3 {
        self.surface.point(self.flip(*at))
    }

    pub fn jet(&self, at: &Vec2) -> [Vec3; 3] {
        let [point, by_u, by_v] = self.surface.jet(self.flip(*at));
        [point, self.sign * by_u, by_v]
    }

    /// The knots inside a rectangle, in one direction.
    pub fn knots(&self, direction: usize, within: &Rectangle) -> Knots {
        let [low, high] = within.range(direction);
        let sign = if direction == 0 { self.sign } else { 1.0 };
        let breaks = self.surface.breaks(direction, if sign > 0.0 { [low, high] } else { [-high, -low] });
        Knots::new([low, high], breaks.into_iter().map(|(t, smoothness)| (sign * t, smoothness)).collect())
    }
}

/// A range of a parameter, and where in it a shape changes its formula, each with its smoothness.
pub struct Knots {
    range: [f64; 2],
    breaks: Vec<(f64, usize)>,
}

impl Knots {
    pub fn new(range: [f64; 2], mut breaks: Vec<(f64, usize)>) -> Self {
        let margin = 1e-9 * (range[1] - range[0]);
        breaks.retain(|&(t, _)| range[0] + margin < t && t < range[1] - margin);
        breaks.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self { range, breaks }
    }

    pub fn is_empty(&self) -> bool {
        self.breaks.is_empty()
    }

    /// Where in [0, 1] to test a fit of degree `n`: between its nodes, and at the knots, so that no detail slips through.
    pub fn test_points(&self, n: usize) -> Vec<f64> {
        let between = nodes::degree(n).nodes.windows(2).map(|pair| 0.5 * (pair[0] + pair[1]));
        let knots = self.breaks.iter().map(|&(t, _)| (t - self.range[0]) / (self.range[1] - self.range[0]));
        between.chain(knots).collect()
    }

    /// The roughest knot that is well inside, and of those the most central.
    pub fn best(&self) -> Option<f64> {
        let off = |t: f64| ((t - self.range[0]) / (self.range[1] - self.range[0]) - 0.5).abs();
        let rank = |&(t, smoothness): &(f64, usize)| smoothness.min(2) as f64 + off(t);
        let inside = self.breaks.iter().filter(|&&(t, _)| off(t) < if self.breaks.len() > 2 { 0.35 } else { 0.48 });
        inside.min_by(|a, b| rank(a).total_cmp(&rank(b))).map(|&(t, _)| t)
    }
}

/// A tree of lines that divide a rectangle, with a chart and its error at each leaf.
pub enum Atlas {
    Chart(Arc<Chart>, f64),
    Divided(Line, Box<[Atlas; 2]>),
}

/// Where a surface is singular no division helps, so it must end somewhere.
const DEPTH: usize = 18;

/// What the charts of one face are fitted to.
pub struct Survey<'a> {
    pub surface: Oriented<'a>,
    pub tolerance: f64,
    /// The corners of the outline.
    pub corners: Vec<Vec2>,
}

impl Survey<'_> {
    pub fn atlas(&self, domain: Rectangle, depth: usize) -> Atlas {
        let ruled = matches!(self.surface.surface, Surface::Cone { .. } | Surface::Extrusion { .. });
        let degree = [MAX, if ruled { 1 } else { MAX }];
        let chart = self.interpolate(domain, degree);
        let knots = [0, 1].map(|direction| self.surface.knots(direction, &domain));
        let errors = [0, 1].map(|direction| {
            let mut worst = 0.0f64;
            for along in knots[direction].test_points(degree[direction]) {
                for &other in &nodes::degree(degree[1 - direction].min(4)).nodes {
                    let other = if degree[1 - direction] > 4 { nearest_node(other) } else { other };
                    let at = domain.at(if direction == 0 { Vec2::new(along, other) } else { Vec2::new(other, along) });
                    worst = worst.max((chart.point(&at) - self.surface.point(&at)).norm());
                }
            }
            worst
        });
        let direction = usize::from(errors[1] > errors[0]);
        if errors[direction] <= self.tolerance || depth == DEPTH {
            return Atlas::Chart(Arc::new(self.simplified(chart)), errors[0] + errors[1]);
        }
        let line = match knots[direction].best() {
            Some(knot) => Line::new(direction, knot, &domain),
            None => Line::halving(direction, &domain, self.corners.iter().copied()),
        };
        let [lower, upper] = domain.halves(direction, line.value);
        Atlas::Divided(
            line,
            Box::new(rayon::join(|| self.atlas(lower, depth + 1), || self.atlas(upper, depth + 1)).into()),
        )
    }

    fn interpolate(&self, domain: Rectangle, degree: [usize; 2]) -> Chart {
        let anchor = self.surface.point(&domain.at(Vec2::repeat(0.5)));
        let mut values = [Square::zeros(); 3];
        for (i, &u) in nodes::degree(degree[0]).nodes.iter().enumerate() {
            for (j, &v) in nodes::degree(degree[1]).nodes.iter().enumerate() {
                let offset = self.surface.point(&domain.at(Vec2::new(u, v))) - anchor;
                (0..3).for_each(|k| values[k][(i, j)] = offset[k]);
            }
        }
        Chart { domain, anchor, nets: values.map(|values| Net::interpolate(degree, &values)) }
    }

    /// The chart at its true degrees, where it is a polynomial of lower ones.
    fn simplified(&self, chart: Chart) -> Chart {
        let mut degree = [1, 1];
        for net in &chart.nets {
            let needed = net.lowered(MAX, 1e-3 * self.tolerance).map_or(net.degree, |net| net.degree);
            degree = [0, 1].map(|k| degree[k].max(needed[k]));
        }
        Chart { nets: chart.nets.each_ref().map(|net| net.at_degree(degree)), ..chart }
    }
}

/// On a line of nodes the error comes from the other direction alone, which tells the two apart.
fn nearest_node(t: f64) -> f64 {
    nodes::degree(MAX).nodes.iter().copied().min_by(|a, b| (a - t).abs().total_cmp(&(b - t).abs())).unwrap_or(t)
}
