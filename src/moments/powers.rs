//! Polynomials in powers of two variables that run from −1 to 1.
//!
//! In this basis a product is a plain convolution, with no binomials to overflow. On a centred interval it is about as
//! well conditioned as Bernstein's, for the gently curved patches and curves that a fit gives.

use smallvec::{SmallVec, smallvec};

use crate::bernstein::{Polynomial, binomials};
use crate::kernels::Stencil;

/// Coefficients. Those of a plane fit in place.
pub type Numbers = SmallVec<[f64; 4]>;

/// Row i holds the i-th Bernstein function of `[low, high]` in powers of t, where the argument is `center + radius t`.
pub fn bernstein_in_powers(degree: usize, [low, high]: [f64; 2], center: f64, radius: f64) -> Numbers {
    let count = degree + 1;
    let [rising, falling, slope] = [center - low, high - center, radius].map(|length| length / (high - low));
    match degree {
        0 => return smallvec![1.0],
        1 => return SmallVec::from_buf([falling, -slope, rising, slope]),
        _ => {}
    }
    let mut matrix: Numbers = smallvec![0.0; count * count];
    for (i, (row, factor)) in matrix.chunks_exact_mut(count).zip(binomials(degree)).enumerate() {
        row[0] = factor;
        for order in 0..degree {
            let (constant, linear) = if order < i { (rising, slope) } else { (falling, -slope) };
            let mut lower = 0.0;
            for value in &mut row[..order + 2] {
                (*value, lower) = (constant * *value + linear * lower, *value);
            }
        }
    }
    matrix
}

/// A polynomial in u and v.
#[derive(Clone, Debug)]
pub struct Powers {
    /// The degrees in u and v.
    pub degree: [usize; 2],
    /// The coefficients, with the power of v running fastest.
    pub coefficients: Numbers,
}

impl Powers {
    /// `constant + by_u u + by_v v`.
    pub fn affine(constant: f64, by_u: f64, by_v: f64) -> Self {
        Self { degree: [1, 1], coefficients: smallvec![constant, by_v, by_u, 0.0] }.trimmed()
    }

    /// A polynomial on the unit square, less `offset`, over the window with this center and these half sides.
    ///
    /// Terms that are only the rounding of its coefficients are dropped, which finds its true degrees.
    pub fn over_window(polynomial: &Polynomial, offset: f64, center: [f64; 2], radius: [f64; 2]) -> Self {
        let [m, n, _] = polynomial.degree();
        let first = polynomial.coefficients()[0];
        if m + n == 0 {
            return Self { degree: [0, 0], coefficients: smallvec![first - offset] };
        }
        let [along_u, along_v] = [0, 1].map(|k| bernstein_in_powers([m, n][k], [0.0, 1.0], center[k], radius[k]));
        let mut coefficients: Numbers = smallvec![0.0; (m + 1) * (n + 1)];
        let sums = &mut coefficients[..];
        let along_v = &along_v[..];
        for (row, in_u) in polynomial.coefficients().chunks_exact(n + 1).zip(along_u.chunks_exact(m + 1)) {
            for b in 0..n + 1 {
                let in_v: f64 = row.iter().enumerate().map(|(j, c)| (c - first) * along_v[j * (n + 1) + b]).sum();
                in_u.iter().enumerate().for_each(|(a, factor)| sums[a * (n + 1) + b] += factor * in_v);
            }
        }
        coefficients[0] += first - offset;
        // The rounding of a term shrinks with the window, as the term does.
        let noise = 2.0 * f64::EPSILON * polynomial.coefficients().iter().fold(0.0, |most, c| c.abs().max(most));
        let mut in_u = noise;
        for (a, row) in coefficients.chunks_exact_mut(n + 1).enumerate() {
            let mut limit = in_u;
            for (b, c) in row.iter_mut().enumerate() {
                if a + b > 0 && c.abs() <= limit {
                    *c = 0.0;
                }
                limit *= (2.0 * radius[1]).min(1.0);
            }
            in_u *= (2.0 * radius[0]).min(1.0);
        }
        Self { degree: [m, n], coefficients }.trimmed()
    }

    /// The nonzero terms, as the powers of u and v and the coefficient.
    pub fn terms(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        let rows = self.coefficients.chunks_exact(self.degree[1] + 1).enumerate();
        rows.flat_map(|(a, row)| row.iter().enumerate().map(move |(b, &c)| (a, b, c))).filter(|term| term.2 != 0.0)
    }

    /// The coefficient of one term.
    pub fn coefficient(&self, a: usize, b: usize) -> f64 {
        if a <= self.degree[0] && b <= self.degree[1] { self.coefficients[a * (self.degree[1] + 1) + b] } else { 0.0 }
    }

    /// The sum of the coefficients' sizes, which bounds the values and scales the rounding errors.
    pub fn bound(&self) -> f64 {
        self.coefficients.iter().map(|c| c.abs()).sum()
    }

    /// Whether it has no term in u or v.
    pub fn is_constant(&self) -> bool {
        self.degree == [0, 0]
    }

    /// Whether it has no term above the first degree.
    pub fn is_affine(&self) -> bool {
        self.degree[0] <= 1 && self.degree[1] <= 1 && self.coefficient(1, 1) == 0.0
    }

    /// The polynomial times a number.
    pub fn scaled(mut self, factor: f64) -> Self {
        self.coefficients.iter_mut().for_each(|c| *c *= factor);
        self
    }

    /// The Jacobian determinant of this and another polynomial.
    pub fn jacobian(&self, other: &Self) -> Self {
        let degree = [0, 1].map(|k| (self.degree[k] + other.degree[k]).saturating_sub(1));
        let mut coefficients: Numbers = smallvec![0.0; (degree[0] + 1) * (degree[1] + 1)];
        let sums = &mut coefficients[..];
        self.terms().for_each(|(a, b, left)| {
            other.terms().filter(|(c, d, _)| a * d != b * c).for_each(|(c, d, right)| {
                let factor = (a * d) as i32 - (b * c) as i32;
                sums[(a + c - 1) * (degree[1] + 1) + b + d - 1] += f64::from(factor) * left * right;
            });
        });
        Self { degree, coefficients }.trimmed()
    }

    /// The stencil that pulls moments back through the polynomial.
    pub fn stencil(&self) -> Stencil<'_> {
        Stencil { weights: &self.coefficients, last: self.degree }
    }

    /// The polynomial at its true degrees.
    fn trimmed(self) -> Self {
        let degree = self.terms().fold([0, 0], |[m, n], (a, b, _)| [m.max(a), n.max(b)]);
        if degree == self.degree {
            return self;
        }
        let rows = self.coefficients.chunks_exact(self.degree[1] + 1).take(degree[0] + 1);
        Self { degree, coefficients: rows.flat_map(|row| &row[..=degree[1]]).copied().collect() }
    }
}
