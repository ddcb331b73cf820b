//! Polynomials on a box in the orthonormal Legendre basis.
//!
//! In this basis the whole box's Gram matrix is the identity, so a cut element's shows at once how far it is from
//! singular, and the terms of high order can be told from those of low order.

use std::sync::OnceLock;

use nalgebra::Matrix3;
use smallvec::SmallVec;

use super::tensor::{Factor, basis_indices, contract};
use crate::bernstein::{Polynomial, binomials, gauss};
use crate::geometry::{Aabb, Vec3};

/// The highest degree along one axis.
const HIGHEST_DEGREE: usize = 8;

/// The matrices of the Legendre basis of one degree on [0, 1].
#[derive(Debug)]
pub struct Legendre {
    /// From the values at the `degree + 1` Gauss points to coefficients.
    pub from_values: Factor,
    /// Its inverse.
    pub to_values: Factor,
    /// From coefficients to those of the derivative.
    pub derivative: Factor,
    /// From coefficients to Bernstein coefficients.
    pub to_bernstein: Factor,
    /// From Bernstein moments to the moments of this basis.
    pub from_moments: Factor,
    /// From Bernstein moments of twice the degree to the moments of the product of every pair of functions.
    pub pairs_from_moments: Factor,
}

impl Legendre {
    /// The matrices of one degree.
    pub fn of(degree: usize) -> &'static Self {
        static ALL: [OnceLock<Legendre>; HIGHEST_DEGREE + 1] = [const { OnceLock::new() }; HIGHEST_DEGREE + 1];
        ALL[degree].get_or_init(|| Self::new(degree))
    }

    /// One of the matrices along each axis.
    pub fn factors(degree: [usize; 3], pick: impl Fn(&'static Self) -> &'static Factor) -> [&'static Factor; 3] {
        degree.map(|degree| pick(Self::of(degree)))
    }

    fn new(degree: usize) -> Self {
        let (size, rule) = (degree + 1, gauss(degree + 1));
        let norm = |k: usize| ((2 * k + 1) as f64).sqrt();
        let values: Vec<_> = rule.points.iter().map(|&t| line_values(degree, t)).collect();
        // Coefficients in the basis t^j (1 − t)^(degree − j), in which a product is a convolution. They are integers.
        let scaled = Factor::new(size, size, |k, j| {
            let term = |i: usize| (-1f64).powi((k - i) as i32) * binomial(k, i).powi(2) * binomial(degree - k, j - i);
            (0..=k.min(j)).map(term).sum()
        });
        let from_moments = Factor::new(size, size, |k, j| norm(k) * scaled.row(k)[j] / binomial(degree, j));
        let pairs_from_moments = Factor::new(size * size, 2 * degree + 1, |pair, j| {
            let (a, b) = (pair / size, pair % size);
            let terms = (j.saturating_sub(degree)..=j.min(degree)).map(|i| scaled.row(a)[i] * scaled.row(b)[j - i]);
            norm(a) * norm(b) * terms.sum::<f64>() / binomial(2 * degree, j)
        });
        let slope = |i: usize, k: usize| if k > i && (k - i) % 2 == 1 { 2.0 * norm(i) * norm(k) } else { 0.0 };
        Self {
            from_values: Factor::new(size, size, |k, i| rule.weights[i] * values[i][k]),
            to_values: Factor::new(size, size, |i, k| values[i][k]),
            derivative: Factor::new(size, size, slope),
            to_bernstein: from_moments.transposed(),
            from_moments,
            pairs_from_moments,
        }
    }
}

fn binomial(n: usize, k: usize) -> f64 {
    binomials(n).get(k).copied().unwrap_or(0.0)
}

/// The values of the basis on [0, 1] at one point.
fn line_values(degree: usize, t: f64) -> SmallVec<[f64; 5]> {
    let (x, mut lower, mut value) = (2.0 * t - 1.0, 0.0, 1.0);
    let mut values = SmallVec::new();
    for k in (0..=degree).map(|k| k as f64) {
        values.push((2.0 * k + 1.0).sqrt() * value);
        (lower, value) = (value, ((2.0 * k + 1.0) * x * value - k * lower) / (k + 1.0));
    }
    values
}

/// The tensor-product Legendre basis of a box.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    /// The box.
    pub bounds: Aabb,
    /// The degree along each axis.
    pub degree: [usize; 3],
}

impl Frame {
    /// The basis of another degree on the same box.
    pub fn with_degree(self, degree: [usize; 3]) -> Self {
        Self { degree, ..self }
    }

    /// The Gauss points that determine a polynomial of this basis.
    pub fn points(&self) -> Vec<Vec3> {
        let rules = self.degree.map(|degree| gauss(degree + 1));
        basis_indices(self.degree).map(|at| self.bounds.at(&Vec3::from_fn(|k, _| rules[k].points[at[k]]))).collect()
    }

    /// The polynomials with `width` given values at each of [`Frame::points`]: their projection by that Gauss rule.
    pub fn project(self, width: usize, values: &[f64]) -> Expansion {
        let coefficients = contract(Legendre::factors(self.degree, |line| &line.from_values), width, values);
        Expansion { frame: self, width, coefficients }
    }

    /// The value of every function at a point.
    pub fn values(&self, point: &Vec3) -> SmallVec<[f64; 64]> {
        let unit = self.bounds.to_unit(point);
        let [x, y, z] = [0, 1, 2].map(|k| line_values(self.degree[k], unit[k]));
        let mut values: SmallVec<[f64; 64]> = smallvec::smallvec![0.0; x.len() * y.len() * z.len()];
        let mut runs = values.chunks_exact_mut(z.len());
        for a in &x {
            for (b, run) in y.iter().zip(&mut runs) {
                run.iter_mut().zip(&z).for_each(|(value, c)| *value = a * b * c);
            }
        }
        values
    }
}

/// Several polynomials in one frame.
#[derive(Clone, Debug)]
pub struct Expansion {
    /// The basis.
    pub frame: Frame,
    /// The number of polynomials.
    pub width: usize,
    /// For each function of the basis, its coefficient in each polynomial.
    pub coefficients: Vec<f64>,
}

impl Expansion {
    /// The derivatives along one axis.
    pub fn derivative(&self, axis: usize) -> Self {
        let stride = self.width * self.frame.degree[axis + 1..].iter().map(|d| d + 1).product::<usize>();
        let mut coefficients = Legendre::of(self.frame.degree[axis]).derivative.along(stride, &self.coefficients);
        let scale = 1.0 / self.frame.bounds.size()[axis];
        coefficients.iter_mut().for_each(|value| *value *= scale);
        Self { coefficients, ..*self }
    }

    /// The derivatives along every axis.
    pub fn gradient(&self) -> Gradient {
        let slopes = [0, 1, 2].map(|axis| self.derivative(axis));
        let term = |at: usize| Matrix3::from_columns(&slopes.each_ref().map(|slope| slope.term(at)));
        Gradient { terms: (0..self.coefficients.len() / self.width).map(term).collect() }
    }

    /// One function's coefficients in up to three polynomials, padded with zeros.
    pub fn term(&self, function: usize) -> Vec3 {
        Vec3::from_fn(|i, _| if i < self.width { self.coefficients[function * self.width + i] } else { 0.0 })
    }

    /// The values of up to three polynomials, given those of the basis.
    pub fn combine(&self, basis: &[f64]) -> Vec3 {
        match self.width {
            1 => Vec3::x() * basis.iter().zip(&self.coefficients).map(|(a, b)| a * b).sum::<f64>(),
            3 => basis
                .iter()
                .zip(self.coefficients.as_chunks::<3>().0)
                .map(|(value, term)| *value * Vec3::from(*term))
                .sum(),
            _ => basis.iter().enumerate().map(|(function, value)| *value * self.term(function)).sum(),
        }
    }

    /// One of the polynomials in the Bernstein basis of the same box.
    pub fn bernstein(&self, index: usize) -> Polynomial {
        let own: Vec<f64> = self.coefficients[index..].iter().step_by(self.width).copied().collect();
        let degree = self.frame.degree;
        Polynomial::new(degree, contract(Legendre::factors(degree, |line| &line.to_bernstein), 1, &own))
    }
}

/// A polynomial matrix with a row for each component of a field and a column for each axis: a gradient or a flux.
#[derive(Clone, Debug)]
pub struct Gradient {
    /// The coefficient of each function of the basis.
    pub terms: Vec<Matrix3<f64>>,
}

impl Gradient {
    /// The matrix at a point, given the values of the basis there.
    pub fn combine(&self, basis: &[f64]) -> Matrix3<f64> {
        basis.iter().zip(&self.terms).map(|(value, term)| *value * term).sum()
    }

    /// The divergence of each of the first `width` rows.
    pub fn divergence(&self, frame: Frame, width: usize) -> Expansion {
        let mut sum = vec![0.0; width * self.terms.len()];
        for axis in (0..3).filter(|&axis| frame.degree[axis] > 0) {
            let coefficients = self.terms.iter().flat_map(|term| (0..width).map(move |i| term[(i, axis)])).collect();
            let slope = Expansion { frame, width, coefficients }.derivative(axis);
            sum.iter_mut().zip(slope.coefficients).for_each(|(sum, slope)| *sum += slope);
        }
        Expansion { frame, width, coefficients: sum }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_polynomial_survives_projection_differentiation_and_conversion() {
        let frame = Frame { bounds: Aabb::new([1.0, -2.0, 0.5], [2.0, 1.0, 0.75]), degree: [3, 2, 4] };
        let function = |p: &Vec3| p.x.powi(3) * p.y - p.y * p.y * p.z.powi(4);
        let projected = frame.project(1, &frame.points().iter().map(function).collect::<Vec<_>>());
        let p = Vec3::new(1.3, 0.4, 0.6);
        let basis = frame.values(&p);
        assert!((projected.combine(&basis).x - function(&p)).abs() < 1e-13);
        assert!((projected.bernstein(0).evaluate(frame.bounds.to_unit(&p).into()) - function(&p)).abs() < 1e-12);
        let slope = [3.0 * p.x * p.x * p.y, p.x.powi(3) - 2.0 * p.y * p.z.powi(4), -4.0 * p.y * p.y * p.z.powi(3)];
        assert!((projected.gradient().combine(&basis).row(0).transpose() - Vec3::from(slope)).norm() < 1e-11);
    }

    #[test]
    fn the_whole_interval_has_the_identity_as_its_gram_matrix() {
        for degree in 0..=4 {
            let moments = vec![1.0 / (2 * degree + 1) as f64; 2 * degree + 1];
            for (pair, value) in Legendre::of(degree).pairs_from_moments.along(1, &moments).iter().enumerate() {
                assert!((value - f64::from(pair % (degree + 2) == 0)).abs() < 1e-13);
            }
        }
    }
}
