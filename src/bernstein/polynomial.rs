//! The polynomial type and its evaluation.

use smallvec::SmallVec;

/// A polynomial on the unit cube in the tensor-product Bernstein basis. A variable that it lacks has degree 0.
#[derive(Clone, Debug, PartialEq)]
pub struct Polynomial {
    degree: [usize; 3],
    /// Those of a plane fit in place, and most faces are planes.
    coefficients: SmallVec<[f64; 4]>,
}

impl Polynomial {
    /// The polynomial with these coefficients, listed with the last variable's index running fastest.
    ///
    /// # Panics
    /// If their number does not match the degrees.
    pub fn new(degree: [usize; 3], coefficients: Vec<f64>) -> Self {
        assert_eq!(coefficients.len(), degree.iter().map(|d| d + 1).product::<usize>(), "wrong number of coefficients");
        Self {
            degree,
            coefficients: if coefficients.len() <= 4 {
                SmallVec::from_slice(&coefficients)
            } else {
                coefficients.into()
            },
        }
    }

    /// The constant polynomial.
    pub fn constant(value: f64) -> Self {
        Self { degree: [0; 3], coefficients: SmallVec::from_slice(&[value]) }
    }

    /// The degree in each variable.
    pub fn degree(&self) -> [usize; 3] {
        self.degree
    }

    /// The coefficients, with the last variable's index running fastest.
    pub fn coefficients(&self) -> &[f64] {
        &self.coefficients
    }

    /// The number of coefficients along each axis.
    pub(crate) fn shape(&self) -> [usize; 3] {
        self.degree.map(|d| d + 1)
    }

    /// The least and the greatest coefficient, which bound the values on the unit cube.
    pub fn range(&self) -> [f64; 2] {
        self.coefficients.iter().fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], &c| [low.min(c), high.max(c)])
    }

    /// The value at a point, and the derivatives there by the three variables.
    pub fn jet(&self, at: [f64; 3]) -> (f64, [f64; 3]) {
        match (self.degree, self.coefficients()) {
            (_, &[value]) => (value, [0.0; 3]),
            ([1, 0, 0], &[low, high]) => (low + at[0] * (high - low), [high - low, 0.0, 0.0]),
            ([0, 1, 0], &[low, high]) => (low + at[1] * (high - low), [0.0, high - low, 0.0]),
            (_, few) if few.len() <= 5 => self.jet_in(at, &mut [[0.0; 4]; 5]),
            (_, some) if some.len() <= 25 => self.jet_in(at, &mut [[0.0; 4]; 25]),
            (_, many) => self.jet_in(at, &mut vec![[0.0; 4]; many.len()]),
        }
    }

    fn jet_in(&self, at: [f64; 3], room: &mut [[f64; 4]]) -> (f64, [f64; 3]) {
        let work = &mut room[..self.coefficients.len()];
        work.iter_mut().zip(self.coefficients()).for_each(|(jet, &value)| jet[3] = value);
        let mut stride = work.len();
        for (axis, (degree, t)) in self.degree.into_iter().zip(at).enumerate() {
            stride /= degree + 1;
            for rows in (1..=degree).rev() {
                for i in 0..rows * stride {
                    let low = work[i];
                    let high = work[i + stride];
                    work[i] = std::array::from_fn(|k| low[k] + t * (high[k] - low[k]));
                    work[i][axis] = degree as f64 * (high[3] - low[3]);
                }
            }
        }
        let [by_x, by_y, by_z, value] = work[0];
        (value, [by_x, by_y, by_z])
    }

    /// The value at a point, by de Casteljau's algorithm.
    pub fn evaluate(&self, at: [f64; 3]) -> f64 {
        match (self.degree, self.coefficients()) {
            (_, &[value]) => value,
            ([1, 0, 0], &[low, high]) => low + at[0] * (high - low),
            ([0, 1, 0], &[low, high]) => low + at[1] * (high - low),
            (_, some) if some.len() <= 25 => self.evaluate_in(at, &mut [0.0; 25]),
            (_, many) => self.evaluate_in(at, &mut vec![0.0; many.len()]),
        }
    }

    fn evaluate_in(&self, at: [f64; 3], room: &mut [f64]) -> f64 {
        let work = &mut room[..self.coefficients.len()];
        work.copy_from_slice(&self.coefficients);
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
