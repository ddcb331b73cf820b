//! Gauss and Gauss–Lobatto points, and interpolation at them.

use std::f64::consts::PI;
use std::sync::OnceLock;

use nalgebra::DMatrix;

use super::{Polynomial, basis, transform};

/// Interpolation loses about one bit for each degree, so higher ones are of no use.
const MAX_DEGREE: usize = 40;
const MAX_POINTS: usize = 256;

/// A quadrature rule on [0, 1].
#[derive(Clone, Debug)]
pub struct Rule {
    /// The points, ascending.
    pub points: Vec<f64>,
    /// The weights, whose sum is 1.
    pub weights: Vec<f64>,
}

/// The Gauss–Legendre rule with 1 to 256 points. It projects data and measures errors; moments never use it.
pub fn gauss(count: usize) -> &'static Rule {
    static RULES: [OnceLock<Rule>; MAX_POINTS + 1] = [const { OnceLock::new() }; MAX_POINTS + 1];
    RULES[count].get_or_init(|| {
        let node = |i: usize| {
            let guess = -(PI * (i as f64 + 0.75) / (count as f64 + 0.5)).cos();
            let x = newton(guess, |x| legendre(count, x));
            (0.5 + 0.5 * x, 1.0 / ((1.0 - x * x) * legendre(count, x)[1].powi(2)))
        };
        let (points, weights) = (0..count).map(node).unzip();
        Rule { points, weights }
    })
}

/// A Legendre polynomial's value and slope inside (−1, 1).
fn legendre(degree: usize, x: f64) -> [f64; 2] {
    let mut lower = 0.0;
    let mut value = 1.0;
    for k in (0..degree).map(|k| k as f64) {
        (lower, value) = (value, ((2.0 * k + 1.0) * x * value - k * lower) / (k + 1.0));
    }
    [value, degree as f64 * (lower - x * value) / (1.0 - x * x)]
}

fn newton(guess: f64, value_and_slope: impl Fn(f64) -> [f64; 2]) -> f64 {
    (0..8).fold(guess, |x, _| {
        let [value, slope] = value_and_slope(x);
        x - value / slope
    })
}

fn lobatto(degree: usize) -> Vec<f64> {
    let inner = (1..degree).map(|i| {
        // (1 − x²) P′ has the slope −n (n + 1) P, by Legendre's equation.
        let root = newton(-(PI * i as f64 / degree as f64).cos(), |x| {
            let [value, slope] = legendre(degree, x);
            [(1.0 - x * x) * slope, -((degree * (degree + 1)) as f64) * value]
        });
        0.5 + 0.5 * root
    });
    [0.0].into_iter().chain(inner).chain([1.0]).collect()
}

/// Where a polynomial is made to match a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nodes {
    /// Gauss points, which make interpolation a discrete L² projection.
    Gauss,
    /// Gauss–Lobatto points, which include both ends. Degree 0 has the midpoint.
    Lobatto,
}

impl Nodes {
    /// The `degree + 1` points in [0, 1], ascending, for a degree up to 40.
    pub fn points(self, degree: usize) -> &'static [f64] {
        &self.scheme(degree).0
    }

    /// The matrix that takes the values at those points to Bernstein coefficients.
    pub fn interpolation(self, degree: usize) -> &'static DMatrix<f64> {
        &self.scheme(degree).1
    }

    fn scheme(self, degree: usize) -> &'static (Vec<f64>, DMatrix<f64>) {
        type Schemes = [OnceLock<(Vec<f64>, DMatrix<f64>)>; MAX_DEGREE + 1];
        static SCHEMES: [Schemes; 2] = [const { [const { OnceLock::new() }; MAX_DEGREE + 1] }; 2];
        SCHEMES[self as usize][degree].get_or_init(|| {
            let points =
                if self == Self::Lobatto && degree > 0 { lobatto(degree) } else { gauss(degree + 1).points.clone() };
            // Each column is a Lagrange polynomial, multiplied out from its linear factors.
            let mut matrix = DMatrix::zeros(degree + 1, degree + 1);
            for (j, &own) in points.iter().enumerate() {
                let factor = |t: f64| Polynomial::new([1, 0, 0], vec![-t / (own - t), (1.0 - t) / (own - t)]);
                let others = points.iter().filter(|&&t| t != own);
                let lagrange = others.fold(Polynomial::constant(1.0), |product, &t| &product * &factor(t));
                matrix.column_mut(j).copy_from_slice(lagrange.coefficients());
            }
            (points, matrix)
        })
    }
}

#[doc(hidden)]
impl Polynomial {
    /// The polynomial of these degrees that matches a function at a grid of nodes in the unit cube.
    pub fn interpolate(degree: [usize; 3], nodes: Nodes, mut function: impl FnMut([f64; 3]) -> f64) -> Self {
        let [xs, ys, zs] = degree.map(|d| nodes.points(d));
        let mut values = Vec::with_capacity(xs.len() * ys.len() * zs.len());
        for &x in xs {
            for &y in ys {
                values.extend(zs.iter().map(|&z| function([x, y, z])));
            }
        }
        Self::from_values(degree, nodes, values)
    }

    /// The polynomial with these values at the grid of nodes, listed with the last variable running fastest.
    pub fn from_values(degree: [usize; 3], nodes: Nodes, mut values: Vec<f64>) -> Self {
        // Taking out a constant keeps the digits of values that lie close together, such as far-off coordinates.
        let offset = values[0];
        values.iter_mut().for_each(|value| *value -= offset);
        let mut shape = degree.map(|d| d + 1);
        for axis in (0..3).filter(|&axis| degree[axis] > 0) {
            values = transform(&values, &mut shape, axis, nodes.interpolation(degree[axis]));
        }
        values.iter_mut().for_each(|value| *value += offset);
        Self::new(degree, values)
    }

    /// The values at the grid of these points along each axis, with the last variable running fastest.
    pub fn values_at(&self, points: [&[f64]; 3]) -> Vec<f64> {
        let mut shape = self.shape();
        (0..3).fold(self.coefficients().to_vec(), |values, axis| {
            let degree = self.degree()[axis];
            let rows = points[axis].iter().flat_map(|&t| basis(degree, t));
            transform(&values, &mut shape, axis, &DMatrix::from_row_iterator(points[axis].len(), degree + 1, rows))
        })
    }
}
