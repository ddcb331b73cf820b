//! B-splines along one axis, on open knots, at any level of refinement.

use std::ops::RangeInclusive;

use super::legendre::Legendre;
use super::tensor::Factor;
use crate::bernstein::gauss;

/// The most functions that are alive on one cell.
const MOST_ALIVE: usize = 5;
/// A bound on [`Splines::shape`].
pub const SHAPES: usize = 16;

/// The B-splines of one axis and level. Lengths are in cells of that level.
#[derive(Clone, Copy, Debug)]
pub struct Splines {
    degree: usize,
    /// The multiplicity of the inner knots.
    repeats: usize,
    /// The last knot. On levels coarser than the grid, the last cell may be a short one.
    end: f64,
}

impl Splines {
    /// The splines with `continuity` continuous derivatives on `cells` cells halved `level` times.
    pub fn new(degree: usize, continuity: usize, cells: u32, level: i32) -> Self {
        let end = if degree == 0 { 1.0 } else { f64::from(cells) * 2f64.powi(level) };
        Self { degree, repeats: degree.saturating_sub(continuity).max(1), end }
    }

    /// The first of the `degree + 1` functions that are alive on a cell.
    pub fn first(&self, cell: u32) -> usize {
        cell as usize * self.repeats
    }

    /// The cells on which a function is alive, and maybe some beyond the last.
    pub fn support(&self, function: usize) -> RangeInclusive<usize> {
        function.saturating_sub(self.degree).div_ceil(self.repeats)..=function / self.repeats
    }

    /// A number that is the same for cells on which the functions have the same shapes.
    pub fn shape(&self, cell: u32) -> u8 {
        let reach = self.degree.saturating_sub(1) as u32;
        (cell.min(reach) * 4 + (self.end as u32 - 1 - cell).min(reach)) as u8
    }

    /// The matrix from the coefficients of a cell's functions to the Legendre coefficients on an interval.
    pub fn extraction(&self, cell: u32, [low, high]: [f64; 2]) -> Factor {
        let size = self.degree + 1;
        let mut values = [[0.0; MOST_ALIVE]; MOST_ALIVE];
        for (values, t) in values.iter_mut().zip(&gauss(size).points) {
            *values = self.blossom(cell, |_| low + t * (high - low));
        }
        Legendre::of(self.degree).from_values.times(&Factor::new(size, size, |point, function| values[point][function]))
    }

    /// The share that one of these functions takes from each function of the next coarser level that is alive on the
    /// parent of `cell`, which is a cell of its support.
    pub fn parents(&self, function: usize, cell: u32) -> [f64; MOST_ALIVE] {
        let coarse = Self { end: 0.5 * self.end, ..*self };
        let parent = cell / 2;
        coarse.blossom(parent, |order| 0.5 * self.knot(function + order) - f64::from(parent))
    }

    /// A function's Greville abscissa, as a share of the axis: its coefficient in the expansion of the identity.
    pub fn abscissa(&self, function: usize) -> f64 {
        (1..=self.degree).map(|order| self.knot(function + order) / (self.degree as f64 * self.end)).sum()
    }

    fn knot(&self, index: usize) -> f64 {
        (index.saturating_sub(self.degree).div_ceil(self.repeats) as f64).min(self.end)
    }

    /// The blossoms of a cell's functions, by the Cox–de Boor recurrence with its own argument for each order from 1.
    /// Arguments count from the cell's low end, which keeps their digits.
    fn blossom(&self, cell: u32, argument: impl Fn(usize) -> f64) -> [f64; MOST_ALIVE] {
        let span = self.degree + self.first(cell);
        let knot = |index| self.knot(index) - f64::from(cell);
        let mut values = [0.0; MOST_ALIVE];
        values[0] = 1.0;
        for order in 1..=self.degree {
            let t = argument(order);
            let mut carried = 0.0;
            for (i, value) in values.iter_mut().enumerate().take(order) {
                let left = knot(span + 1 + i - order);
                let right = knot(span + 1 + i);
                let share = *value / (right - left);
                *value = carried + (right - t) * share;
                carried = (t - left) * share;
            }
            values[order] = carried;
        }
        values
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_two_scale_relation_reproduces_every_coarse_function() {
        for (degree, level) in (1..=4).flat_map(|degree| [-1, 0, 1].map(|level| (degree, level))) {
            for continuity in 0..degree {
                let [fine, coarse] = [level, level - 1].map(|level| Splines::new(degree, continuity, 11, level));
                for cell in 0..fine.end as u32 {
                    let values = fine.blossom(cell, |_| 0.3);
                    let wanted = coarse.blossom(cell / 2, |_| 0.15 + 0.5 * f64::from(cell % 2));
                    for (parent, wanted) in wanted.iter().enumerate() {
                        let share = |i: usize| fine.parents(fine.first(cell) + i, cell)[parent];
                        let got: f64 = (0..=degree).map(|i| values[i] * share(i)).sum();
                        assert!((got - wanted).abs() < 1e-14, "degree {degree}, C{continuity}, cell {cell}");
                    }
                }
            }
        }
    }
}
