//! The polynomial type and its evaluation.

use smallvec::SmallVec;

/// A polynomial on the unit cube in the tensor-product Bernstein basis. A variable that it lacks has degree 0.
#[derive(Clone, Debug, PartialEq)]
pub struct Polynomial {
    degree: [usize; 3],
    coefficients: Vec<f64>,
}

impl Polynomial {
    /// The polynomial with these coefficients, listed with the last variable's index running fastest.
    ///
    /// # Panics
    /// If their number does not match the degrees.
    pub fn new(degree: [usize; 3], coefficients: Vec<f64>) -> Self {
        assert_eq!(coefficients.len(), degree.iter().map(|d| d + 1).product::<usize>(), "wrong number of coefficients");
        Self { degree, coefficients }
    }

    /// The constant polynomial.
    pub fn constant(value: f64) -> Self {
        Self::new([0; 3], vec![value])
    }

    /// The degree in each variable.
    pub fn degree(&self) -> [usize; 3] {
        self.degree
    }

    /// The coefficients, with the last variable's index running fastest.
    pub fn coefficients(&self) -> &[f64] {
        &self.coefficients
    }

    /// The value at a point, by de Casteljau's algorithm.
    pub fn evaluate(&self, at: [f64; 3]) -> f64 {
        let mut work: SmallVec<[f64; 128]> = SmallVec::from_slice(&self.coefficients);
        let mut stride = work.len();
        for (degree, t) in self.degree.into_iter().zip(at) {
            stride /= degree + 1;
            for rows in (1..=degree).rev() {
                for i in 0..rows * stride {
                    work[i] += t * (work[i + stride] - work[i]);
                }
            }
        }
        work[0]
    }
}
