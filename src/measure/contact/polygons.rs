//! The common part of two regions of a plane, in trapezoids.

use crate::bernstein::gauss;
use crate::geometry::{Vec2, corners_around};

/// A side of a polygon, with the region on its left.
pub type Segment = [Vec2; 2];

/// Lengths under this share of the common box are rounding.
const ROUNDING: f64 = 1e-9;

/// The region between two lines, over a range of x.
#[derive(Clone, Copy, Debug)]
pub struct Trapezoid {
    x: [f64; 2],
    /// The y of the lower line at both ends.
    bottom: [f64; 2],
    top: [f64; 2],
}

impl Trapezoid {
    pub fn area(&self) -> f64 {
        0.5 * (self.x[1] - self.x[0]) * (self.top[0] - self.bottom[0] + self.top[1] - self.bottom[1])
    }

    /// The point at some shares of the width and the height.
    pub fn at(&self, across: f64, up: f64) -> Vec2 {
        let along = |ends: [f64; 2]| ends[0] + across * (ends[1] - ends[0]);
        Vec2::new(along(self.x), along(self.bottom) + up * (along(self.top) - along(self.bottom)))
    }

    /// Its lengths across and up.
    pub fn extent(&self) -> [f64; 2] {
        let side = |from: Vec2, to: Vec2| (to - from).norm();
        let [a, b, c, d] = [self.at(0.0, 0.0), self.at(1.0, 0.0), self.at(0.0, 1.0), self.at(1.0, 1.0)];
        [side(a, b).max(side(c, d)), side(a, c).max(side(b, d))]
    }

    /// Its parts of about some length at most.
    pub fn divided(self, length: f64) -> impl Iterator<Item = Self> {
        let [across, up] = self.extent().map(|own| (own / length).ceil().max(1.0) as usize);
        (0..across * up).map(move |index| {
            let corner = |i: usize, j: usize| {
                self.at((index / up + i) as f64 / across as f64, (index % up + j) as f64 / up as f64)
            };
            let [bottom, top] = [0, 1].map(|j| [0, 1].map(|i| corner(i, j).y));
            Self { x: [0, 1].map(|i| corner(i, 0).x), bottom, top }
        })
    }

    /// Gauss's points and weights: `order` of them along a length of `size`, and fewer along less.
    pub fn rule(self, order: usize, size: f64) -> impl Iterator<Item = (Vec2, f64)> {
        let count = |length: f64| ((order as f64 * (2.0 * length / size).cbrt()).ceil() as usize).clamp(2, order);
        let [across, up] = self.extent().map(|length| gauss(count(length)));
        across.points.iter().zip(&across.weights).flat_map(move |(&s, weight)| {
            let area = weight * (self.x[1] - self.x[0]) * (self.at(s, 1.0).y - self.at(s, 0.0).y);
            up.points.iter().zip(&up.weights).map(move |(&t, share)| (self.at(s, t), share * area))
        })
    }
}

/// The signed area that some closed loops hold.
pub fn area(outline: &[Segment]) -> f64 {
    let origin = outline.first().map_or(Vec2::zeros(), |[start, _]| *start);
    outline.iter().map(|[start, end]| 0.5 * (start - origin).perp(&(end - origin))).sum()
}

/// What lies inside both of two outlines.
pub fn common(outlines: [&[Segment]; 2]) -> Vec<Trapezoid> {
    let [first, second] = outlines.map(|outline| corners_around(outline.iter().flatten().copied()));
    let low = first[0].sup(&second[0]);
    let high = first[1].inf(&second[1]);
    let least = ROUNDING * (high - low).norm();
    if (high - low).min() <= least {
        return Vec::new();
    }
    let is_near = |[start, end]: &&Segment| start.x.max(end.x) > low.x && start.x.min(end.x) < high.x;
    let outlines: [Vec<Segment>; 2] = outlines.map(|outline| outline.iter().filter(is_near).copied().collect());

    let is_level = |[start, end]: &&Segment| start.y.max(end.y) >= low.y && start.y.min(end.y) <= high.y;
    let [first, second] = outlines.each_ref().map(|outline| Vec::from_iter(outline.iter().filter(is_level)));
    let crossings = first.iter().flat_map(|own| second.iter().filter_map(|other| crossing(own, other)));
    let corners = first.iter().chain(&second).flat_map(|segment| segment.map(|end| end.x));
    let mut stops: Vec<f64> = corners.chain(crossings).filter(|&x| x > low.x && x < high.x).collect();
    stops.extend([low.x, high.x]);
    stops.sort_unstable_by(f64::total_cmp);
    stops.dedup_by(|later, earlier| *later - *earlier <= least);
    let strips = stops.windows(2).flat_map(|ends| strip(&outlines, [ends[0], ends[1]]));
    strips.filter(|own| own.area() > least * (high - low).min()).collect()
}

/// The x at which two segments cross.
fn crossing([a, b]: &Segment, [c, d]: &Segment) -> Option<f64> {
    let turn = (b - a).perp(&(d - c));
    let own = (c - a).perp(&(d - c)) / turn;
    let other = (c - a).perp(&(b - a)) / turn;
    ((0.0..=1.0).contains(&own) && (0.0..=1.0).contains(&other)).then(|| a.x + own * (b.x - a.x))
}

/// The trapezoids over a range of x in which no segments cross.
fn strip(outlines: &[Vec<Segment>; 2], x: [f64; 2]) -> Vec<Trapezoid> {
    let middle = 0.5 * (x[0] + x[1]);
    let mut lines: Vec<([f64; 2], usize, i32)> = Vec::new();
    for (which, outline) in outlines.iter().enumerate() {
        for [start, end] in outline.iter().filter(|[start, end]| (start.x <= middle) != (end.x <= middle)) {
            let height = |x: f64| start.y + ((x - start.x) / (end.x - start.x)).clamp(0.0, 1.0) * (end.y - start.y);
            lines.push((x.map(height), which, if start.x < end.x { 1 } else { -1 }));
        }
    }
    lines.sort_unstable_by(|a, b| (a.0[0] + a.0[1]).total_cmp(&(b.0[0] + b.0[1])));
    let mut windings = [0; 2];
    let inside = lines.windows(2).filter(|pair| {
        windings[pair[0].1] += pair[0].2;
        windings.iter().all(|&winding| winding > 0)
    });
    inside
        .map(|pair| Trapezoid { x, bottom: pair[0].0, top: [0, 1].map(|end| pair[1].0[end].max(pair[0].0[end])) })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn polygon(corners: &[[f64; 2]]) -> Vec<Segment> {
        (0..corners.len()).map(|at| [corners[at].into(), corners[(at + 1) % corners.len()].into()]).collect()
    }

    #[test]
    fn a_frame_and_a_diamond_share_what_the_hole_leaves() {
        let outer = polygon(&[[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]]);
        let hole = polygon(&[[-0.5, -0.5], [-0.5, 0.5], [0.5, 0.5], [0.5, -0.5]]);
        let diamond = polygon(&[[1.5, 0.0], [0.0, 1.5], [-1.5, 0.0], [0.0, -1.5]]);
        let trapezoids = common([&[outer, hole].concat(), &diamond]);
        let points = || trapezoids.iter().flat_map(|own| own.rule(4, 2.0));
        assert!((points().map(|(_, weight)| weight).sum::<f64>() - 2.5).abs() < 1e-12);
        // The square's 4/3, less the hole's 1/12 and four corners of 17/192 each.
        assert!((points().map(|(at, weight)| weight * at.x * at.x).sum::<f64>() - 43.0 / 48.0).abs() < 1e-12);
    }

    #[test]
    fn neighbors_share_nothing() {
        let left = polygon(&[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]);
        assert!(common([&left, &polygon(&[[1.0, 0.0], [1.0, 1.0], [0.0, 1.0]])]).is_empty());
    }
}
