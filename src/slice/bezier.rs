//! The Bézier curves of the working geometry, and where they cross a level.

use nalgebra::SVector;
use smallvec::{SmallVec, smallvec};

use super::nodes::{self, MAX, Square};
use crate::geometry::split_bezier;

/// A Bézier curve of degree up to [`MAX`]. Every operation keeps the end points to the last bit, because the slicer
/// tells which curves meet by comparing them.
#[derive(Clone, Debug)]
pub struct Bezier<const D: usize> {
    pub points: SmallVec<[SVector<f64, D>; 2]>,
}

/// Parameters along a curve, ascending.
pub type Parameters = SmallVec<[f64; 4]>;

/// The coefficients of one coordinate.
pub type Scalars = SmallVec<[f64; MAX + 1]>;

impl<const D: usize> Bezier<D> {
    pub fn constant(point: SVector<f64, D>) -> Self {
        Self { points: smallvec![point] }
    }

    pub fn line(start: SVector<f64, D>, end: SVector<f64, D>) -> Self {
        Self { points: smallvec![start, end] }
    }

    /// The curve through values at the Lobatto points of their number.
    pub fn interpolate(values: &[SVector<f64, D>]) -> Self {
        let n = values.len() - 1;
        Self::combine(values, &nodes::degree(n).interpolate, n)
    }

    fn combine(from: &[SVector<f64, D>], matrix: &Square, n: usize) -> Self {
        let point = |i: usize| match i {
            0 => from[0],
            _ if i == n => from[from.len() - 1],
            _ => from[0] + Self::row(from, matrix, i),
        };
        Self { points: (0..=n).map(point).collect() }
    }

    /// A row of a matrix applied to the points' offsets from the first, which keeps the digits of a short curve.
    fn row(from: &[SVector<f64, D>], matrix: &Square, i: usize) -> SVector<f64, D> {
        (1..from.len()).fold(SVector::zeros(), |sum, j| sum + matrix[(i, j)] * (from[j] - from[0]))
    }

    pub fn degree(&self) -> usize {
        self.points.len() - 1
    }

    pub fn start(&self) -> SVector<f64, D> {
        self.points[0]
    }

    pub fn end(&self) -> SVector<f64, D> {
        self.points[self.degree()]
    }

    /// The start (0) or the end (1).
    pub fn tip(&self, which: usize) -> SVector<f64, D> {
        self.points[which * self.degree()]
    }

    pub fn tip_mut(&mut self, which: usize) -> &mut SVector<f64, D> {
        let at = which * self.degree();
        &mut self.points[at]
    }

    pub fn point(&self, t: f64) -> SVector<f64, D> {
        let weights = nodes::basis(self.degree(), t);
        let start = self.start();
        start + (1..self.points.len()).fold(SVector::zeros(), |sum, i| sum + weights[i] * (self.points[i] - start))
    }

    /// The length of the control polygon, which is at least the curve's.
    pub fn length(&self) -> f64 {
        self.points.windows(2).map(|pair| (pair[1] - pair[0]).norm()).sum()
    }

    pub fn reversed(mut self) -> Self {
        self.points.reverse();
        self
    }

    pub fn map<const E: usize>(&self, affine: impl Fn(&SVector<f64, D>) -> SVector<f64, E>) -> Bezier<E> {
        Bezier { points: self.points.iter().map(affine).collect() }
    }

    /// Keeps the part before `t` and returns the part after it.
    pub fn split_off(&mut self, t: f64) -> Self {
        let [before, after] = split_bezier(&self.points, t);
        self.points.copy_from_slice(&before);
        Self { points: SmallVec::from_slice(&after) }
    }

    /// Moves the start (0) or the end (1) to a point, and the rest of the curve in proportion.
    pub fn drag(&mut self, which: usize, to: SVector<f64, D>) {
        let n = self.degree();
        let shift = to - self.tip(which);
        for i in 1..n {
            self.points[i] += shift * ((if which == 0 { n - i } else { i }) as f64 / n as f64);
        }
        *self.tip_mut(which) = to;
    }

    /// The curve at the lowest degree up to `most` that stays within the tolerance once its coordinates are scaled.
    pub fn lowered(&self, most: usize, scale: &SVector<f64, D>, tolerance: f64) -> Option<Self> {
        let n = self.degree();
        let loss = |matrix: &Square| {
            let error = |i| Self::row(&self.points, matrix, i).component_mul(scale).norm_squared();
            (0..=MAX).map(error).fold(0.0, f64::max).sqrt()
        };
        let m = nodes::lowest_degree(n, [1, most], tolerance, loss).ok()?;
        Some(if m == n { self.clone() } else { Self::combine(&self.points, &nodes::degree(n).lower[m], m) })
    }

    /// One coordinate's coefficients, less a level.
    pub fn heights(&self, axis: usize, level: f64) -> Scalars {
        self.points.iter().map(|point| point[axis] - level).collect()
    }

    /// The least and greatest coordinate of the control points.
    pub fn hull(&self, axis: usize) -> [f64; 2] {
        span(self.points.iter().map(|point| point[axis]))
    }

    /// The least and greatest coordinate of the curve itself.
    pub fn range(&self, axis: usize) -> [f64; 2] {
        span(self.turns(axis).into_iter().chain([self.start()[axis], self.end()[axis]]))
    }

    /// The values of a coordinate where it turns back.
    pub fn turns(&self, axis: usize) -> Parameters {
        if self.degree() < 2 {
            return Parameters::new();
        }
        let slopes: Scalars = self.points.windows(2).map(|pair| pair[1][axis] - pair[0][axis]).collect();
        crossings(&slopes).into_iter().map(|t| self.point(t)[axis]).collect()
    }
}

/// The least and greatest of some numbers.
pub fn span(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    values.into_iter().fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], x| [low.min(x), high.max(x)])
}

/// The tie rule of the whole slicer: what lies on a level lies above it.
pub fn above(height: f64) -> bool {
    height >= 0.0
}

/// Where a Bernstein polynomial changes side. Their number is odd exactly if its ends are on different sides,
/// whatever rounding does.
pub fn crossings(heights: &[f64]) -> Parameters {
    let mut found = Parameters::new();
    isolate(heights, 0.0, 1.0, &mut found);
    found
}

fn isolate(heights: &[f64], from: f64, width: f64, found: &mut Parameters) {
    let changes = heights.windows(2).filter(|pair| above(pair[0]) != above(pair[1])).count();
    if changes == 1 || (changes % 2 == 1 && width < 1e-12) {
        found.push(from + width * only_root(heights));
    } else if changes > 1 && width >= 1e-12 {
        let mut before = Scalars::from_slice(heights);
        let mut after = Scalars::from_slice(heights);
        for done in 1..heights.len() {
            for i in 0..heights.len() - done {
                after[i] = 0.5 * (after[i] + after[i + 1]);
            }
            before[done] = after[0];
        }
        isolate(&before, from, 0.5 * width, found);
        isolate(&after, from + 0.5 * width, 0.5 * width, found);
    }
}

fn only_root(heights: &[f64]) -> f64 {
    let n = heights.len() - 1;
    let i = (0..n).find(|&i| above(heights[i]) != above(heights[i + 1])).unwrap_or(0);
    let guess = (i as f64 + heights[i] / (heights[i] - heights[i + 1])) / n as f64;
    if n == 1 {
        return guess;
    }
    let sign = if above(heights[0]) { -1.0 } else { 1.0 };
    rising_root([0.0, 1.0], guess, |t| {
        nodes::basis_and_slopes(n, t)
            .map(|weights| sign * heights.iter().zip(&weights).map(|(h, w)| h * w).sum::<f64>())
    })
}

/// The root of a function that rises through zero in a bracket, by Newton's method with bisection as its safeguard.
/// Without a root, it ends at the side of the bracket that comes closest.
pub fn rising_root([mut low, mut high]: [f64; 2], mut t: f64, value_and_slope: impl Fn(f64) -> [f64; 2]) -> f64 {
    let resolution = 1e-15 * (high - low);
    for _ in 0..64 {
        let [value, slope] = value_and_slope(t);
        let step = value / slope;
        if value == 0.0 || (slope > 0.0 && step.abs() <= resolution) || high - low <= resolution {
            break;
        }
        if value < 0.0 {
            low = t
        } else {
            high = t
        }
        t = if low < t - step && t - step < high { t - step } else { 0.5 * (low + high) };
    }
    t
}

#[cfg(test)]
mod tests {
    use super::*;

    fn through(f: impl Fn(f64) -> f64) -> Bezier<1> {
        Bezier::interpolate(&nodes::degree(5).nodes.iter().map(|&t| [f(t)].into()).collect::<Vec<_>>())
    }

    #[test]
    fn close_roots_are_told_apart() {
        let roots = [0.2, 0.7, 0.7001];
        let found = crossings(&through(|t| roots.iter().map(|r| t - r).product()).heights(0, 0.0));
        assert_eq!(found.len(), 3);
        assert!(found.iter().zip(roots).all(|(t, r)| (t - r).abs() < 1e-10), "{found:?}");
    }

    #[test]
    fn crossings_keep_the_parity_of_the_ends_in_rounding_noise() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let heights: Scalars = (0..random.usize(2..=8)).map(|_| f64::from(random.i8(-2..=2)) * 1e-17).collect();
            assert_eq!(crossings(&heights).len() % 2 == 1, above(heights[0]) != above(heights[heights.len() - 1]));
        }
    }

    #[test]
    fn range_finds_an_inner_extreme() {
        let [low, high] = through(|t| t * (1.0 - t)).range(0);
        assert!(low == 0.0 && (high - 0.25).abs() < 1e-14);
    }
}
