//! Sums, products, compositions, calculus and changes of basis, after Farouki and Rajan (1988).

use std::array::from_fn;
use std::ops::{Add, Mul, Sub};

use nalgebra::DMatrix;

use super::{Polynomial, binomials, elevation, restriction, transform};

impl Polynomial {
    /// The polynomial that is one of the three variables.
    pub fn variable(axis: usize) -> Self {
        Self::new(from_fn(|k| usize::from(k == axis)), vec![0.0, 1.0])
    }

    /// The polynomial times a number.
    pub fn scaled(&self, factor: f64) -> Self {
        Self::new(self.degree(), self.coefficients().iter().map(|c| c * factor).collect())
    }

    /// The polynomial plus a number.
    pub fn shifted(&self, offset: f64) -> Self {
        Self::new(self.degree(), self.coefficients().iter().map(|c| c + offset).collect())
    }

    /// The derivative by one variable.
    pub fn derivative(&self, axis: usize) -> Self {
        let mut degree = self.degree();
        let n = self.degree()[axis];
        if n == 0 {
            return Self::constant(0.0);
        }
        degree[axis] -= 1;
        let inner: usize = self.shape()[axis + 1..].iter().product();
        let blocks = self.coefficients().chunks_exact((n + 1) * inner);
        let slopes = blocks.flat_map(|block| block.iter().zip(&block[inner..]).map(|(a, b)| n as f64 * (b - a)));
        Self::new(degree, slopes.collect())
    }

    /// The antiderivative in one variable that vanishes where that variable does.
    pub fn antiderivative(&self, axis: usize) -> Self {
        let count = self.shape()[axis];
        self.mapped(axis, &DMatrix::from_fn(count + 1, count, |i, j| if j < i { 1.0 / count as f64 } else { 0.0 }))
    }

    /// The integral over the unit cube.
    pub fn integral(&self) -> f64 {
        self.coefficients().iter().sum::<f64>() / self.coefficients().len() as f64
    }

    /// The same polynomial in a basis of at least these degrees.
    pub fn elevated(&self, degree: [usize; 3]) -> Self {
        let raised = (0..3).filter(|&axis| degree[axis] > self.degree()[axis]);
        raised.fold(self.clone(), |all, axis| all.mapped(axis, &elevation(self.degree()[axis], degree[axis])))
    }

    /// The part over the box from `start` to `end`, stretched to the unit cube.
    pub fn restricted(&self, start: [f64; 3], end: [f64; 3]) -> Self {
        let changed = (0..3).filter(|&axis| self.degree()[axis] > 0 && (start[axis], end[axis]) != (0.0, 1.0));
        changed.fold(self.clone(), |all, k| all.mapped(k, &restriction(self.degree()[k], start[k], end[k])))
    }

    /// The polynomial with each variable replaced by another polynomial.
    pub fn compose(&self, inner: &[Polynomial; 3]) -> Self {
        let mut terms: Vec<Self> = self.coefficients().iter().map(|&c| Self::constant(c)).collect();
        for axis in (0..3).rev().filter(|&axis| self.degree()[axis] > 0) {
            let functions = inner[axis].composed_basis(self.degree()[axis]);
            let combine = |line: &[Self]| {
                line.iter().zip(&functions).fold(Self::constant(0.0), |sum, (term, factor)| &sum + &(term * factor))
            };
            terms = terms.chunks_exact(functions.len()).map(combine).collect();
        }
        terms.swap_remove(0)
    }

    /// Every basis function of a degree, with this polynomial as its argument.
    fn composed_basis(&self, degree: usize) -> Vec<Self> {
        let powers = |base: Self| -> Vec<Self> {
            std::iter::successors(Some(Self::constant(1.0)), |power| Some(power * &base)).take(degree + 1).collect()
        };
        let rising = powers(self.clone());
        let falling = powers(self.scaled(-1.0).shifted(1.0));
        binomials(degree).iter().enumerate().map(|(i, &b)| (&rising[i] * &falling[degree - i]).scaled(b)).collect()
    }

    /// The polynomial whose coefficients are these times a matrix along one axis.
    fn mapped(&self, axis: usize, matrix: &DMatrix<f64>) -> Self {
        let mut shape = self.shape();
        let coefficients = transform(self.coefficients(), &mut shape, axis, matrix);
        Self::new(shape.map(|count| count - 1), coefficients)
    }

    fn termwise(&self, other: &Self, operation: fn(f64, f64) -> f64) -> Self {
        let left = self.elevated(other.degree());
        let right = other.elevated(self.degree());
        let pairs = left.coefficients().iter().zip(right.coefficients());
        Self::new(left.degree(), pairs.map(|(&a, &b)| operation(a, b)).collect())
    }
}

/// The binomial factor of each basis function of these degrees, the last index running fastest.
pub fn binomial_factors(degree: [usize; 3]) -> Vec<f64> {
    let [xs, ys, zs] = degree.map(binomials);
    let mut factors = Vec::with_capacity(xs.len() * ys.len() * zs.len());
    for x in &xs {
        for y in &ys {
            factors.extend(zs.iter().map(|z| x * y * z));
        }
    }
    factors
}

/// Where each coefficient of these degrees lies in an array for the higher degrees `within`.
pub fn positions(degree: [usize; 3], within: [usize; 3]) -> Vec<usize> {
    let lines = (0..=degree[0]).flat_map(|i| (0..=degree[1]).map(move |j| (i * (within[1] + 1) + j) * (within[2] + 1)));
    lines.flat_map(|start| start..=start + degree[2]).collect()
}

impl Add for &Polynomial {
    type Output = Polynomial;

    fn add(self, other: Self) -> Polynomial {
        self.termwise(other, |a, b| a + b)
    }
}

impl Sub for &Polynomial {
    type Output = Polynomial;

    fn sub(self, other: Self) -> Polynomial {
        self.termwise(other, |a, b| a - b)
    }
}

impl Mul for &Polynomial {
    type Output = Polynomial;

    /// With their binomial factors multiplied in, the coefficients of a product are a convolution. The factors
    /// overflow once the product's three degrees add up to more than about 1020.
    fn mul(self, other: Self) -> Polynomial {
        let degree = from_fn(|k| self.degree()[k] + other.degree()[k]);
        let terms = |factor: &Polynomial| -> Vec<(usize, f64)> {
            let scaled = binomial_factors(factor.degree()).into_iter().zip(factor.coefficients()).map(|(b, c)| b * c);
            positions(factor.degree(), degree).into_iter().zip(scaled).collect()
        };
        let factors = binomial_factors(degree);
        let right = terms(other);
        let mut product = vec![0.0; factors.len()];
        for (i, a) in terms(self) {
            right.iter().for_each(|(j, b)| product[i + j] += a * b);
        }
        product.iter_mut().zip(factors).for_each(|(c, b)| *c /= b);
        Polynomial::new(degree, product)
    }
}
