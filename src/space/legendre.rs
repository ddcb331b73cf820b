//! Polynomials on a box in the orthonormal Legendre basis.
//!
//! In this basis the whole box's Gram matrix is the identity, so a cut element's shows at once how far it is from
//! singular, and the terms of high order can be told from those of low order.

use std::sync::{LazyLock, OnceLock};

use faer::{MatMut, MatRef};
use nalgebra::Matrix3;

use super::tensor::{Factor, basis_indices, basis_size, contract};
use crate::bernstein::{Polynomial, binomials, gauss};
use crate::geometry::{Aabb, Vec3};
use crate::kernels::dense;

/// The highest degree along one axis.
pub const HIGHEST_DEGREE: usize = 8;

/// The βₙ in x Lₙ = βₙ₊₁ Lₙ₊₁ + βₙ Lₙ₋₁, for x from −1 to 1.
pub static RECURRENCE: LazyLock<[f64; HIGHEST_DEGREE + 1]> =
    LazyLock::new(|| std::array::from_fn(|n| n as f64 / (4.0 * (n * n) as f64 - 1.0).abs().sqrt()));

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
    /// The same from Bernstein moments of twice the degree.
    pub from_doubled_moments: Factor,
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
        let size = degree + 1;
        let rule = gauss(degree + 1);
        let norm = |k: usize| ((2 * k + 1) as f64).sqrt();
        let values: Vec<_> = rule.points.iter().map(|&t| line_values(degree, t)).collect();
        // Coefficients in the basis t^j (1 − t)^(degree − j), in which a product is a convolution. They are integers.
        let scaled = Factor::new(size, size, |k, j| {
            let term = |i: usize| (-1f64).powi((k - i) as i32) * binomial(k, i).powi(2) * binomial(degree - k, j - i);
            (0..=k.min(j)).map(term).sum()
        });
        let from_moments = Factor::new(size, size, |k, j| norm(k) * scaled.row(k)[j] / binomial(degree, j));
        let pairs_from_moments = Factor::new(size * size, 2 * degree + 1, |pair, j| {
            let a = pair / size;
            let b = pair % size;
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
            from_doubled_moments: Factor::new(size, 2 * degree + 1, |k, j| pairs_from_moments.row(k)[j]),
            pairs_from_moments,
        }
    }
}

fn binomial(n: usize, k: usize) -> f64 {
    binomials(n).get(k).copied().unwrap_or(0.0)
}

/// The values of the basis on [0, 1] at one point.
#[inline]
fn line_values(degree: usize, t: f64) -> [f64; HIGHEST_DEGREE + 1] {
    let x = 2.0 * t - 1.0;
    let mut lower = 0.0;
    let mut value = 1.0;
    let mut values = [1.0; HIGHEST_DEGREE + 1];
    if degree == 2 {
        (values[1], values[2]) = (3f64.sqrt() * x, 5f64.sqrt() * (1.5 * x * x - 0.5));
        return values;
    }
    for (order, own) in values.iter_mut().enumerate().skip(1) {
        if order > degree {
            break;
        }
        let k = order as f64;
        (lower, value) = (value, (2.0 - 1.0 / k) * x * value - (1.0 - 1.0 / k) * lower);
        *own = (2.0 * k + 1.0).sqrt() * value;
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

    /// The functions of total degree under `limit`, by ascending total degree: their places, and their degrees.
    pub fn lowest(degree: [usize; 3], limit: usize) -> Vec<(usize, [usize; 3])> {
        let total = |(_, index): &(usize, [usize; 3])| index.iter().sum::<usize>();
        let mut functions: Vec<_> =
            basis_indices(degree).enumerate().filter(|function| total(function) < limit).collect();
        functions.sort_by_key(total);
        functions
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

    /// Along each axis, the matrix from coefficients in this basis to those in the basis of a box within it.
    pub fn restriction(&self, within: &Aabb) -> [Factor; 3] {
        [0, 1, 2].map(|axis| {
            let columns = self.line_restriction(axis, within);
            Factor::new(self.degree[axis] + 1, self.degree[axis] + 1, |i, j| columns[j][i])
        })
    }

    /// The same along one axis, by columns. They follow from the three-term recurrence.
    #[inline]
    pub fn line_restriction(&self, axis: usize, within: &Aabb) -> [[f64; HIGHEST_DEGREE + 1]; HIGHEST_DEGREE + 1] {
        let side = self.bounds.max[axis] - self.bounds.min[axis];
        let shift = (within.min[axis] + within.max[axis] - self.bounds.min[axis] - self.bounds.max[axis]) / side;
        let scale = (within.max[axis] - within.min[axis]) / side;
        let betas = &*RECURRENCE;
        let mut columns = [[0.0; HIGHEST_DEGREE + 1]; HIGHEST_DEGREE + 1];
        columns[0][0] = 1.0;
        for order in 0..self.degree[axis].min(HIGHEST_DEGREE) {
            let inverse = betas[order + 1].recip();
            for i in 0..=order + 1 {
                let own = &columns[order];
                let below = if i > 0 { betas[i] * own[i - 1] } else { 0.0 };
                let above = if i < order { betas[i + 1] * own[i + 1] } else { 0.0 };
                let before = if order > 0 { betas[order] * columns[order - 1][i] } else { 0.0 };
                columns[order + 1][i] = inverse * (shift * own[i] + scale * (below + above) - before);
            }
        }
        columns
    }

    /// The factors that give the derivatives along an axis, from those that give some functions in this basis.
    pub fn slope(&self, functions: &[Factor; 3], axis: usize) -> [Factor; 3] {
        let mut factors = functions.clone();
        let derivative = &Legendre::of(self.degree[axis]).derivative;
        factors[axis] = derivative.times(&functions[axis]).scaled(1.0 / self.bounds.size()[axis]);
        factors
    }

    /// Calls `visit` with each axis, function, higher function, and the share that the first has in the derivative of
    /// the second along the axis, unless that is zero.
    #[inline]
    fn for_derivatives(&self, mut visit: impl FnMut(usize, usize, usize, f64)) {
        let size = basis_size(self.degree);
        let mut stride = 1;
        for axis in (0..3).rev() {
            let count = self.degree[axis] + 1;
            let scale = 1.0 / self.bounds.size()[axis];
            let derivative = Legendre::of(count - 1).derivative.entries();
            for (i, k) in (0..count).flat_map(|i| (i + 1..count).step_by(2).map(move |k| (i, k))) {
                let share = scale * derivative[i * count + k];
                for start in (0..size).step_by(count * stride) {
                    (start..start + stride).for_each(|at| visit(axis, at + i * stride, at + k * stride, share));
                }
            }
            stride *= count;
        }
    }

    /// The value of every function at a point.
    pub fn values(&self, point: &Vec3) -> Vec<f64> {
        let mut values = Vec::with_capacity(basis_size(self.degree));
        self.add_values(point, &mut values);
        values
    }

    /// The values of the functions along one axis, padded with ones.
    #[inline]
    pub fn line(&self, axis: usize, coordinate: f64) -> [f64; HIGHEST_DEGREE + 1] {
        let low = self.bounds.min[axis];
        let high = self.bounds.max[axis];
        line_values(self.degree[axis], (coordinate - low) / (high - low))
    }

    /// Those along each axis.
    pub fn lines(&self, point: &Vec3) -> [[f64; HIGHEST_DEGREE + 1]; 3] {
        [self.line(0, point.x), self.line(1, point.y), self.line(2, point.z)]
    }

    /// Appends the value of every function at a point.
    pub fn add_values(&self, point: &Vec3, values: &mut Vec<f64>) {
        let unit = self.bounds.to_unit(point);
        let [l, m, n] = self.degree;
        let x = line_values(l, unit.x);
        let y = line_values(m, unit.y);
        let z = line_values(n, unit.z);
        if self.degree == [2; 3] {
            // Lengths that are known when compiling make the default degree several times as fast.
            return values.extend(std::array::from_fn::<_, 27, _>(|at| x[at / 9] * y[at / 3 % 3] * z[at % 3]));
        }
        for a in &x[..=l] {
            y[..=m].iter().for_each(|b| values.extend(z[..=n].iter().map(|c| a * b * c)));
        }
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
    /// The derivatives along every axis.
    pub fn gradient(&self) -> Gradient {
        let mut terms = vec![Matrix3::zeros(); basis_size(self.frame.degree)];
        self.frame.for_derivatives(|axis, lower, higher, share| {
            let mut column = terms[lower].column_mut(axis);
            column += share * self.term(higher);
        });
        Gradient { terms }
    }

    /// One function's coefficients in up to three polynomials, padded with zeros.
    pub fn term(&self, function: usize) -> Vec3 {
        match self.coefficients[function * self.width..][..self.width] {
            [x] => Vec3::new(x, 0.0, 0.0),
            [x, y] => Vec3::new(x, y, 0.0),
            [x, y, z, ..] => Vec3::new(x, y, z),
            [] => Vec3::zeros(),
        }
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

    /// The value of one of the polynomials at a point.
    pub fn value(&self, index: usize, point: &Vec3) -> f64 {
        let own = self.coefficients[index..].iter().step_by(self.width);
        self.frame.values(point).iter().zip(own).map(|(value, coefficient)| value * coefficient).sum()
    }

    /// One of the polynomials in the Bernstein basis of the same box.
    pub fn bernstein(&self, index: usize) -> Polynomial {
        let own: Vec<f64> = self.coefficients[index..].iter().step_by(self.width).copied().collect();
        let degree = self.frame.degree;
        Polynomial::new(degree, contract(Legendre::factors(degree, |line| &line.to_bernstein), 1, &own))
    }
}

/// A polynomial matrix with a row for each component of a field and a column for each axis: a gradient or a flux.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct Gradient {
    /// The coefficient of each function of the basis.
    pub terms: Vec<Matrix3<f64>>,
}

impl Gradient {
    /// The projection onto a frame of a matrix that is given at each point by the values of the basis there.
    pub fn project(frame: Frame, matrix: impl Fn(&[f64]) -> Matrix3<f64>) -> Self {
        let at_points = frame.points().into_iter().map(|point| matrix(&frame.values(&point)));
        let values: Vec<f64> = at_points.flat_map(|own| own.data.0.into_iter().flatten()).collect();
        Self { terms: frame.project(9, &values).coefficients.chunks_exact(9).map(Matrix3::from_column_slice).collect() }
    }

    /// The matrix at a point, given the values of the basis there.
    pub fn combine(&self, basis: &[f64]) -> Matrix3<f64> {
        basis.iter().zip(&self.terms).map(|(value, term)| *value * term).sum()
    }

    /// The same for many sets of values, which lie one after another.
    pub fn combinations(&self, bases: &[f64]) -> Vec<Matrix3<f64>> {
        let size = self.terms.len();
        let count = bases.len() / self.terms.len();
        let terms = self.terms.iter().flat_map(|term| term.data.0).collect::<Vec<_>>();
        let mut found = vec![0.0; 9 * count];
        dense::multiply(
            MatMut::from_column_major_slice_mut(&mut found, 9, count),
            MatRef::from_column_major_slice(terms.as_flattened(), 9, size),
            MatRef::from_column_major_slice(bases, size, count),
        );
        found.chunks_exact(9).map(Matrix3::from_column_slice).collect()
    }

    /// The divergence of each of the first `width` rows.
    pub fn divergence(&self, frame: Frame, width: usize) -> Expansion {
        let mut sum = vec![0.0; width * self.terms.len()];
        frame.for_derivatives(|axis, lower, higher, share| {
            let column = &self.terms[higher].data.0[axis];
            sum[lower * width..][..width].iter_mut().zip(column).for_each(|(sum, entry)| *sum += share * entry);
        });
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
    fn a_function_is_the_same_in_the_basis_of_a_smaller_box() {
        let degree = [HIGHEST_DEGREE, 2, 0];
        let whole = Frame { bounds: Aabb::new([1.0, -2.0, 0.5], [2.0, 1.0, 0.75]), degree };
        let part = Frame { bounds: Aabb::new([1.1, -0.5, 0.5], [1.4, 1.0, 0.6]), degree };
        let point = Vec3::new(1.3, 0.4, 0.55);
        for axis in 0..3 {
            let columns = whole.line_restriction(axis, &part.bounds);
            for (column, expected) in columns.iter().zip(whole.line(axis, point[axis])).take(degree[axis] + 1) {
                let found: f64 = column.iter().zip(part.line(axis, point[axis])).map(|(a, b)| a * b).sum();
                assert!((found - expected).abs() < 1e-12);
            }
        }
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
