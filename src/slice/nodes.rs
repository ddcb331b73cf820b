//! Interpolation and degree reduction at Gauss–Lobatto points, for the slicer's small fixed-size polynomials.
//!
//! The error of an interpolant at these points has no mean, so areas and volumes converge twice as fast as distances.

use std::sync::LazyLock;

use nalgebra::{DMatrix, SMatrix, SVector};

use crate::bernstein::Nodes;

/// The highest degree of the working geometry.
pub const MAX: usize = 7;

/// Coefficients or values, padded with zeros.
pub type Column = SVector<f64, { MAX + 1 }>;
/// A map between columns, or the coefficients of a polynomial in u (rows) and v (columns).
pub type Square = SMatrix<f64, { MAX + 1 }, { MAX + 1 }>;

/// What there is to know about one degree.
pub struct Degree {
    /// The Gauss–Lobatto points in [0, 1]; the midpoint for degree 0.
    pub nodes: Vec<f64>,
    /// From values at the nodes to Bernstein coefficients.
    pub interpolate: Square,
    /// For each lower degree, from coefficients to those of the interpolant.
    pub lower: Vec<Square>,
    /// For each lower degree, from coefficients to the interpolant's errors at evenly spread points.
    pub loss: Vec<Square>,
}

/// The tables of a degree up to [`MAX`].
pub fn degree(n: usize) -> &'static Degree {
    static ALL: LazyLock<Vec<Degree>> = LazyLock::new(|| (0..=MAX).map(tabulate).collect());
    &ALL[n]
}

/// The Bernstein polynomials of degree `n` at `t`.
#[inline]
pub fn basis(n: usize, t: f64) -> Column {
    const BINOMIALS: [[f64; MAX + 1]; MAX + 1] = {
        let mut rows = [[0.0; MAX + 1]; MAX + 1];
        let mut at = 0;
        while at < (MAX + 1) * (MAX + 1) {
            let n = at / (MAX + 1);
            let i = at % (MAX + 1);
            if i <= n {
                rows[n][i] = if i == 0 { 1.0 } else { rows[n - 1][i - 1] + rows[n - 1][i] };
            }
            at += 1;
        }
        rows
    };
    let mut values = BINOMIALS[n];
    let mut rising = 1.0;
    let mut falling = 1.0;
    for i in 1..=n {
        rising *= t;
        falling *= 1.0 - t;
        values[i] *= rising;
        values[n - i] *= falling;
    }
    values.into()
}

/// The Bernstein polynomials of degree `n` at `t`, and their derivatives.
#[inline]
pub fn basis_and_slopes(n: usize, t: f64) -> [Column; 2] {
    if n == 0 {
        return [basis(0, t), Column::zeros()];
    }
    let lower = basis(n - 1, t);
    let shifted = Column::from_fn(|i, _| if i == 0 { 0.0 } else { lower[i - 1] });
    [(1.0 - t) * lower + t * shifted, n as f64 * (shifted - lower)]
}

fn collocation(n: usize, points: &[f64]) -> Square {
    Square::from_fn(|row, i| points.get(row).map_or(0.0, |&t| basis(n, t)[i]))
}

fn interpolation(n: usize) -> Square {
    let values = collocation(n, Nodes::Lobatto.points(n));
    let inverse = DMatrix::from_fn(n + 1, n + 1, |i, j| values[(i, j)]).lu().try_inverse().expect("distinct nodes");
    Square::from_fn(|i, j| match (i, j) {
        _ if i > n || j > n => 0.0,
        _ if i == 0 || i == n => f64::from(i == j),
        _ => inverse[(i, j)],
    })
}

fn tabulate(n: usize) -> Degree {
    let spread: Vec<f64> = (0..=MAX).map(|i| (i as f64 + 0.4) / (MAX as f64 + 0.8)).collect();
    let lower: Vec<Square> = (0..n).map(|m| interpolation(m) * collocation(n, Nodes::Lobatto.points(m))).collect();
    let loss = lower.iter().enumerate().map(|(m, to)| collocation(m, &spread) * to - collocation(n, &spread)).collect();
    Degree { nodes: Nodes::Lobatto.points(n).to_vec(), interpolate: interpolation(n), lower, loss }
}

/// The lowest degree in `least..=most` whose loss is acceptable for a polynomial of degree `n`, or else the loss at
/// `most`. A chord lies wholly on one side of its arc, so degrees below 2 must do far better than the tolerance.
pub fn lowest_degree(
    n: usize,
    [least, most]: [usize; 2],
    tolerance: f64,
    mut loss: impl FnMut(&Square) -> f64,
) -> Result<usize, f64> {
    let mut last = 0.0;
    for m in least..n.min(most + 1) {
        last = loss(&degree(n).loss[m]);
        let share = match m {
            0 => 1e-6,
            _ if m == most => 1.0,
            1 => 0.01,
            _ => 0.5,
        };
        if last <= share * tolerance {
            return Ok(m);
        }
    }
    if n <= most { Ok(n) } else { Err(last) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nodes_match_their_closed_forms() {
        assert!((degree(3).nodes[1] - 0.5 * (1.0 - 0.2f64.sqrt())).abs() < 1e-15);
        assert!((degree(4).nodes[3] - 0.5 * (1.0 + (3.0f64 / 7.0).sqrt())).abs() < 1e-15);
    }

    #[test]
    fn a_cubic_written_at_a_higher_degree_is_recognised() {
        let values = Column::from_fn(|i, _| degree(MAX).nodes[i].powi(3));
        let coefficients = degree(MAX).interpolate * values;
        assert_eq!(lowest_degree(MAX, [0, 6], 1e-12, |loss| (loss * coefficients).amax()), Ok(3));
        let cubic = degree(MAX).lower[3] * coefficients;
        assert!((cubic - Column::from_fn(|i, _| f64::from(i == 3))).amax() < 1e-13);
    }
}
