//! Tables of moments, and what follows from one without going back to the geometry.

use std::array::from_fn;

use nalgebra::DMatrix;

use crate::bernstein::{Polynomial, binomial_factors, elevation, positions, restriction, transform};
use crate::geometry::Aabb;

/// The integrals of the Bernstein basis functions of a box, over a solid or a face.
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    /// The degree of the basis along each axis.
    pub degree: [usize; 3],
    /// The box that is the basis functions' unit cube.
    pub frame: Aabb,
    /// The integrals in the model's own measure, with the last axis' index running fastest.
    pub values: Vec<f64>,
}

impl Table {
    /// The table of nothing.
    pub fn zero(frame: &Aabb, degree: [usize; 3]) -> Self {
        Self { degree, frame: *frame, values: vec![0.0; degree.iter().map(|d| d + 1).product()] }
    }

    /// The table of the whole frame.
    pub fn of_box(frame: &Aabb, degree: [usize; 3]) -> Self {
        let count = degree.iter().map(|d| d + 1).product();
        Self { degree, frame: *frame, values: vec![frame.volume() / count as f64; count] }
    }

    /// The integral of 1: a volume or an area.
    pub fn total(&self) -> f64 {
        self.values.iter().sum()
    }

    /// The table of the same domain at lower or equal degrees.
    ///
    /// # Panics
    /// If a degree is higher than the table's.
    pub fn lowered(&self, degree: [usize; 3]) -> Self {
        assert!((0..3).all(|k| degree[k] <= self.degree[k]), "the table's degree is too low");
        self.mapped(self.frame, |k| (degree[k] < self.degree[k]).then(|| elevation(degree[k], self.degree[k])))
    }

    /// The table of the same domain in the basis of another box. Digits are lost unless that box holds this frame.
    pub fn in_frame(&self, frame: &Aabb) -> Self {
        let start = frame.to_unit(&self.frame.min);
        let end = frame.to_unit(&self.frame.max);
        self.mapped(*frame, |k| (self.degree[k] > 0).then(|| restriction(self.degree[k], start[k], end[k])))
    }

    /// Adds the table of another domain, which is first brought to this table's frame and degrees.
    ///
    /// # Panics
    /// If one of its degrees is lower.
    pub fn add(&mut self, other: &Self) {
        if other.degree != self.degree {
            self.add(&other.lowered(self.degree));
        } else if other.frame != self.frame {
            self.add(&other.in_frame(&self.frame));
        } else {
            self.values.iter_mut().zip(&other.values).for_each(|(sum, value)| *sum += value);
        }
    }

    /// The integral of a polynomial whose unit cube is the frame.
    ///
    /// # Panics
    /// If one of its degrees is higher than the table's.
    pub fn integrate(&self, integrand: &Polynomial) -> f64 {
        self.lowered(integrand.degree()).values.iter().zip(integrand.coefficients()).map(|(m, c)| m * c).sum()
    }

    /// The moments weighted by a polynomial whose unit cube is the frame. The degrees fall by the polynomial's.
    ///
    /// # Panics
    /// If one of its degrees is higher than the table's.
    pub fn times(&self, weight: &Polynomial) -> Self {
        let degree =
            from_fn(|k| self.degree[k].checked_sub(weight.degree()[k]).expect("the table's degree is too low"));
        let plain: Vec<f64> = self.values.iter().zip(binomial_factors(self.degree)).map(|(m, b)| m / b).collect();
        let weights = weight.coefficients().iter().zip(binomial_factors(weight.degree())).map(|(c, b)| c * b);
        let taps: Vec<(usize, f64)> = positions(weight.degree(), self.degree).into_iter().zip(weights).collect();
        let entry = |(at, factor): (usize, f64)| factor * taps.iter().map(|(by, c)| c * plain[at + by]).sum::<f64>();
        let values = positions(degree, self.degree).into_iter().zip(binomial_factors(degree)).map(entry).collect();
        Self { degree, frame: self.frame, values }
    }

    /// The moments of another basis, given for each axis the matrix whose columns express it in this one.
    fn mapped(&self, frame: Aabb, change: impl Fn(usize) -> Option<DMatrix<f64>>) -> Self {
        let mut shape = self.degree.map(|d| d + 1);
        let values = (0..3).fold(self.values.clone(), |values, axis| match change(axis) {
            Some(matrix) => transform(&values, &mut shape, axis, &matrix.transpose()),
            None => values,
        });
        Self { degree: shape.map(|count| count - 1), frame, values }
    }
}
