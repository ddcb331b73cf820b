//! Charts: polynomial patches of high degree that stand in for a stretch of an exact surface.

use super::bezier::{Bezier, span};
use super::nodes::{self, Square};
use crate::geometry::{Vec2, Vec3};

/// A rectangle of parameters.
#[derive(Clone, Copy, Debug)]
pub struct Rectangle {
    pub min: Vec2,
    pub max: Vec2,
}

/// A polynomial in two variables, with the index in u along the rows of its Bernstein coefficients.
#[derive(Clone, Debug)]
pub struct Net {
    pub degree: [usize; 2],
    pub coefficients: Square,
}

/// A patch over a rectangle of its surface's parameters.
#[derive(Clone, Debug)]
pub struct Chart {
    pub domain: Rectangle,
    /// A point near the patch. The nets hold offsets from it, which keeps the digits of a part far from the origin.
    pub anchor: Vec3,
    /// x, y and z, all of the same degrees.
    pub nets: [Net; 3],
}

impl Rectangle {
    /// The least rectangle around some curves.
    pub fn around<'a>(curves: impl IntoIterator<Item = &'a Bezier<2>>) -> Self {
        let mut all = Self { min: Vec2::repeat(f64::INFINITY), max: Vec2::repeat(f64::NEG_INFINITY) };
        for curve in curves {
            for k in 0..2 {
                let [low, high] = curve.hull(k);
                if low < all.min[k] || high > all.max[k] {
                    let [low, high] = curve.range(k);
                    (all.min[k], all.max[k]) = (all.min[k].min(low), all.max[k].max(high));
                }
            }
        }
        all
    }

    pub fn size(&self) -> Vec2 {
        self.max - self.min
    }

    pub fn has_area(&self) -> bool {
        self.size().min() > 0.0
    }

    pub fn range(&self, direction: usize) -> [f64; 2] {
        [self.min[direction], self.max[direction]]
    }

    pub fn unit(&self, at: &Vec2) -> Vec2 {
        (at - self.min).component_div(&self.size())
    }

    pub fn at(&self, unit: Vec2) -> Vec2 {
        self.min + unit.component_mul(&self.size())
    }

    /// The parts below and above a value of one parameter.
    pub fn halves(&self, direction: usize, value: f64) -> [Self; 2] {
        let mut halves = [*self; 2];
        (halves[0].max[direction], halves[1].min[direction]) = (value, value);
        halves
    }
}

impl Net {
    /// The polynomial through values at the Lobatto points.
    pub fn interpolate(degree: [usize; 2], values: &Square) -> Self {
        let [along_u, along_v] = degree.map(|n| &nodes::degree(n).interpolate);
        Self { degree, coefficients: along_u * values * along_v.transpose() }
    }

    pub fn transposed(&self) -> Self {
        Self { degree: [self.degree[1], self.degree[0]], coefficients: self.coefficients.transpose() }
    }

    /// The coefficients, with the index in v running fastest.
    pub fn entries(&self) -> impl Iterator<Item = f64> {
        (0..=self.degree[0]).flat_map(move |i| (0..=self.degree[1]).map(move |j| self.coefficients[(i, j)]))
    }

    /// Bounds on the values.
    pub fn hull(&self) -> [f64; 2] {
        span(self.entries())
    }

    /// Bounds on the derivative in one direction.
    pub fn slopes(&self, direction: usize) -> [f64; 2] {
        let n = self.degree[direction];
        let [di, dj] = [1 - direction, direction];
        if n == 0 {
            return [0.0; 2];
        }
        let rise = |i, j| n as f64 * (self.coefficients[(i + di, j + dj)] - self.coefficients[(i, j)]);
        span((0..=self.degree[0] - di).flat_map(|i| (0..=self.degree[1] - dj).map(move |j| rise(i, j))))
    }

    /// Restricts v to a range, by two runs of de Casteljau's algorithm in the order that divides by the larger number.
    fn narrow(&mut self, [from, to]: [f64; 2]) {
        let n = self.degree[1];
        let mut blend = |kept: usize, other: usize, t: f64| {
            let mixed = self.coefficients.column(kept) * (1.0 - t) + self.coefficients.column(other) * t;
            self.coefficients.set_column(kept, &mixed);
        };
        let steps = if to >= 1.0 - from {
            [(true, 1.0 - to), (false, from / to)]
        } else {
            [(false, from), (true, (1.0 - to) / (1.0 - from))]
        };
        for (from_top, t) in steps {
            for i in (0..n).rev().flat_map(|last| 0..=last) {
                if from_top { blend(n - i, n - i - 1, t) } else { blend(i, i + 1, t) }
            }
        }
    }

    /// The polynomial with a rectangle as its unit square.
    pub fn restricted(&self, to: &Rectangle) -> Self {
        let mut net = self.transposed();
        net.narrow(to.range(0));
        net = net.transposed();
        net.narrow(to.range(1));
        net
    }

    /// The polynomial at the lowest degrees up to `most` within the tolerance, or else the loss in each direction.
    pub fn lowered(&self, most: usize, tolerance: f64) -> Result<Self, [f64; 2]> {
        let lowest = |net: &Self| {
            let loss = |matrix: &Square| {
                (0..=net.degree[1]).map(|j| (matrix * net.coefficients.column(j)).amax()).fold(0.0, f64::max)
            };
            nodes::lowest_degree(net.degree[0], [0, most], tolerance, loss)
        };
        match [lowest(self), lowest(&self.transposed())] {
            [Ok(u), Ok(v)] => Ok(self.at_degree([u, v])),
            losses => Err(losses.map(|loss| loss.err().unwrap_or(0.0))),
        }
    }

    /// The interpolant at degrees no higher than the present ones.
    pub fn at_degree(&self, degree: [usize; 2]) -> Self {
        let mut coefficients = self.coefficients;
        if let Some(lower) = nodes::degree(self.degree[0]).lower.get(degree[0]) {
            coefficients = lower * coefficients;
        }
        if let Some(lower) = nodes::degree(self.degree[1]).lower.get(degree[1]) {
            coefficients *= lower.transpose();
        }
        Self { degree, coefficients }
    }

    #[inline]
    fn along_u(&self, weights: &nodes::Column) -> nodes::Column {
        (0..=self.degree[1]).fold(nodes::Column::zeros(), |sum, j| sum + self.coefficients.column(j) * weights[j])
    }
}

impl Chart {
    pub fn point(&self, at: &Vec2) -> Vec3 {
        let unit = self.domain.unit(at);
        let [n, m] = self.nets[0].degree;
        let in_u = nodes::basis(n, unit.x);
        let in_v = nodes::basis(m, unit.y);
        self.anchor + Vec3::from_fn(|k, _| self.nets[k].along_u(&in_v).dot(&in_u))
    }

    /// How far the patch lies above a plane, and the gradient of that.
    pub fn height(&self, axis: usize, level: f64, at: &Vec2) -> (f64, Vec2) {
        let unit = self.domain.unit(at);
        let net = &self.nets[axis];
        let [in_u, slopes_u] = nodes::basis_and_slopes(net.degree[0], unit.x);
        let [row, rise] = nodes::basis_and_slopes(net.degree[1], unit.y).map(|weights| net.along_u(&weights));
        let gradient = Vec2::new(row.dot(&slopes_u), rise.dot(&in_u)).component_div(&self.domain.size());
        (row.dot(&in_u) + (self.anchor[axis] - level), gradient)
    }

    /// One coordinate's offset from the anchor, over a rectangle of parameters.
    pub fn net_over(&self, axis: usize, over: &Rectangle) -> Net {
        self.nets[axis].restricted(&Rectangle { min: self.domain.unit(&over.min), max: self.domain.unit(&over.max) })
    }
}
