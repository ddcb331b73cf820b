//! Dividing a face along a line of its parameters.

use super::bezier::{self, Bezier, Parameters};
use super::chart::Rectangle;
use super::nodes::{self, MAX};
use super::shell::{Edge, Fault, Shell, Side, Use, named, successive};
use crate::geometry::{Vec2, Vec3};

/// A line on which one parameter is constant.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    pub direction: usize,
    pub value: f64,
    /// Points closer than this are moved onto the line.
    snap: f64,
}

impl Line {
    pub fn new(direction: usize, value: f64, within: &Rectangle) -> Self {
        Self { direction, value, snap: 1e-14 * within.size()[direction] + 4.0 * f64::EPSILON * value.abs() }
    }

    /// A line near the middle of a rectangle, through a corner of the outline if there is one, to spare a split.
    pub fn halving(direction: usize, within: &Rectangle, corners: impl Iterator<Item = Vec2>) -> Self {
        let middle = within.at(Vec2::repeat(0.5))[direction];
        let off = |value: &f64| (value - middle).abs();
        let near = corners.map(|corner| corner[direction]).filter(|value| off(value) < 0.05 * within.size()[direction]);
        Self::new(direction, near.min_by(|a, b| off(a).total_cmp(&off(b))).unwrap_or(middle), within)
    }

    /// Where a curve crosses, and whether it starts on the upper side. One that runs along the line goes with the
    /// region that it bounds, which is on its left if `forward`.
    fn meet(&self, curve: &mut Bezier<2>, forward: bool) -> (Parameters, bool) {
        for which in 0..2 {
            let tip = &mut curve.tip_mut(which)[self.direction];
            if (*tip - self.value).abs() <= self.snap {
                *tip = self.value;
            }
        }
        let mut heights = curve.heights(self.direction, self.value);
        let clear = |height: &f64| height.abs() > self.snap;
        let (Some(first), Some(last)) = (heights.iter().position(clear), heights.iter().rposition(clear)) else {
            let ascends = curve.end()[1 - self.direction] > curve.start()[1 - self.direction];
            return (Parameters::new(), ascends ^ forward ^ (self.direction == 1));
        };
        // An end on the line counts with the side that the curve leaves it for.
        let leading = 1e-200f64.copysign(heights[first]);
        let trailing = 1e-200f64.copysign(heights[last]);
        heights[..first].fill(leading);
        heights[last + 1..].fill(trailing);
        (bezier::crossings(&heights), bezier::above(heights[0]))
    }

    fn pin(&self, before: &mut Bezier<2>, after: &mut Bezier<2>) {
        before.tip_mut(1)[self.direction] = self.value;
        after.tip_mut(0)[self.direction] = self.value;
    }

    /// The stretches of the line that close the lower part, given its boundary as (tail, head) pairs. Pairing the
    /// k-th exit with the k-th entry closes it even where a gap in the file lets the outline overlap itself.
    fn closures<T: Copy>(&self, lower: impl Iterator<Item = [(Vec2, T); 2]>) -> Option<Vec<[(Vec2, T); 2]>> {
        let mut tips = [Vec::new(), Vec::new()];
        for (which, tip) in lower.flat_map(|pair| pair.into_iter().enumerate()) {
            if tip.0[self.direction] == self.value {
                tips[which].push(tip);
            }
        }
        for tips in &mut tips {
            tips.sort_by(|a, b| a.0[1 - self.direction].total_cmp(&b.0[1 - self.direction]));
        }
        let [entries, exits] = tips;
        (entries.len() == exits.len())
            .then(|| exits.into_iter().zip(entries).filter(|(a, b)| a.0 != b.0).map(<[_; 2]>::from).collect())
    }

    /// The closed outlines of a region's lower and upper part.
    pub fn divide_outline(&self, outline: Vec<Bezier<2>>) -> Option<[Vec<Bezier<2>>; 2]> {
        let mut parts = [Vec::new(), Vec::new()];
        for mut curve in outline {
            let (crossings, mut upper) = self.meet(&mut curve, true);
            for t in successive(&crossings) {
                let mut after = curve.split_off(t);
                self.pin(&mut curve, &mut after);
                parts[usize::from(upper)].push(std::mem::replace(&mut curve, after));
                upper = !upper;
            }
            parts[usize::from(upper)].push(curve);
        }
        for [(exit, ()), (entry, ())] in self.closures(parts[0].iter().map(|c| [(c.start(), ()), (c.end(), ())]))? {
            parts[0].push(Bezier::line(exit, entry));
            parts[1].push(Bezier::line(entry, exit));
        }
        Some(parts)
    }
}

impl Shell {
    /// Divides a face. It keeps the lower part; the upper part's index is returned. The new edges between them follow
    /// `surface` to the tolerance.
    pub fn divide(
        &mut self,
        face: usize,
        line: Line,
        surface: &dyn Fn(&Vec2) -> Vec3,
        tolerance: f64,
    ) -> Result<usize, Fault> {
        // Splitting an edge appends to this list, twice if it is a seam.
        let mut next = 0;
        while let Some(&of) = self.faces[face].uses.get(next) {
            next += 1;
            if self.side(of).upper.is_none() {
                self.split_at_line(of, line);
            }
        }
        let other = self.add_face(self.faces[face].bare());
        for of in std::mem::take(&mut self.faces[face].uses) {
            let side = self.side_mut(of);
            let owner = if side.upper.take() == Some(true) { other } else { face as u32 };
            side.face = owner;
            self.faces[owner as usize].uses.push(of);
        }
        let tips = |&of: &Use| [of.tail(), of.head()].map(|k| (self.side(of).trim.tip(k), self.edge(of).curve.tip(k)));
        let closures = line.closures(self.faces[face].uses.iter().map(tips));
        for ends in closures.ok_or_else(|| format!("the outline of {} is open", named(self.faces[face].origin)))? {
            follow_line(ends, surface, tolerance, 0, &mut |curve, trim, slack| {
                let sides = [Side::new(face as u32, trim.clone()), Side::new(other, trim)];
                self.add_edge(Edge { curve, sides, slack });
            });
        }
        Ok(other as usize)
    }

    fn split_at_line(&mut self, mut of: Use, line: Line) {
        let (crossings, mut upper) = line.meet(&mut self.side_mut(of).trim, of.side == 0);
        for t in successive(&crossings) {
            let mut after = self.edges[of.edge as usize].split_off(t);
            line.pin(&mut self.side_mut(of).trim, &mut after.sides[of.side as usize].trim);
            self.side_mut(of).upper = Some(upper);
            of.edge = self.add_edge(after);
            upper = !upper;
        }
        self.side_mut(of).upper = Some(upper);
    }
}

/// Gives `emit` the curves in space, the trimming curves and the slack of edges along a straight line of parameters.
/// Ends that lie off the surface, through a gap in the file, are met by blending.
pub fn follow_line(
    ends: [(Vec2, Vec3); 2],
    surface: &dyn Fn(&Vec2) -> Vec3,
    tolerance: f64,
    depth: usize,
    emit: &mut dyn FnMut(Bezier<3>, Bezier<2>, f64),
) {
    let trim = Bezier::line(ends[0].0, ends[1].0);
    let offsets = ends.map(|(at, point)| point - surface(&at));
    let gap = offsets[0].norm().max(offsets[1].norm());
    let point = |t: f64| surface(&trim.point(t)) + offsets[0].lerp(&offsets[1], t);
    let error =
        |curve: &Bezier<3>, at: &[f64]| at.iter().map(|&t| (curve.point(t) - point(t)).norm()).fold(0.0, f64::max);

    let mut curve = Bezier::line(ends[0].1, ends[1].1);
    let mut miss = error(&curve, &[0.17, 0.5, 0.79]);
    if miss > 0.01 * tolerance {
        let mut values: [Vec3; MAX + 1] = std::array::from_fn(|i| point(nodes::degree(MAX).nodes[i]));
        (values[0], values[MAX]) = (ends[0].1, ends[1].1);
        curve = Bezier::interpolate(&values);
        miss = error(&curve, &[0.025, 0.13, 0.3, 0.5, 0.7, 0.87, 0.975]);
    }
    if miss > tolerance && depth < 8 {
        let middle = (trim.point(0.5), point(0.5));
        follow_line([ends[0], middle], surface, tolerance, depth + 1, emit);
        follow_line([middle, ends[1]], surface, tolerance, depth + 1, emit);
    } else {
        emit(curve, trim, gap + miss);
    }
}
