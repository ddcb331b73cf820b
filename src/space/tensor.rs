//! Tensor-product linear maps, applied one direction at a time.

use smallvec::SmallVec;

use crate::kernels;

/// The number of functions in a tensor-product basis of these degrees.
pub fn basis_size(degree: [usize; 3]) -> usize {
    degree.iter().map(|d| d + 1).product()
}

/// The index along each axis of every function of a tensor-product basis, the last running fastest.
pub fn basis_indices(degree: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
    (0..=degree[0]).flat_map(move |i| (0..=degree[1]).flat_map(move |j| (0..=degree[2]).map(move |k| [i, j, k])))
}

/// A small matrix that acts along one axis.
#[derive(Clone, Debug)]
pub struct Factor {
    rows: usize,
    columns: usize,
    values: SmallVec<[f64; 25]>,
}

impl Factor {
    /// The matrix with these entries.
    pub fn new(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let mut values = smallvec::smallvec![0.0; rows * columns];
        for (i, row) in SmallVec::as_mut_slice(&mut values).chunks_exact_mut(columns).enumerate() {
            row.iter_mut().enumerate().for_each(|(j, value)| *value = entry(i, j));
        }
        Self { rows, columns, values }
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// One row.
    pub fn row(&self, row: usize) -> &[f64] {
        &self.values[row * self.columns..][..self.columns]
    }

    /// All rows, one after another.
    pub fn entries(&self) -> &[f64] {
        &self.values
    }

    /// A multiple.
    pub fn scaled(mut self, factor: f64) -> Self {
        self.values.iter_mut().for_each(|value| *value *= factor);
        self
    }

    /// The transpose.
    pub fn transposed(&self) -> Self {
        let values = self.entries();
        Self::new(self.columns, self.rows(), |i, j| values[j * self.columns + i])
    }

    /// The product with another matrix on the right.
    pub fn times(&self, other: &Self) -> Self {
        let mut values: SmallVec<[f64; 25]> = smallvec::smallvec![0.0; self.rows() * other.columns];
        kernels::along(&self.values, self.columns, other.columns, &other.values, &mut values);
        Self { rows: self.rows, columns: other.columns, values }
    }

    /// Applies the matrix to the index of an array that advances once in `stride` numbers.
    pub fn along(&self, stride: usize, input: &[f64]) -> Vec<f64> {
        let mut output = vec![0.0; input.len() / self.columns * self.rows()];
        kernels::along(&self.values, self.columns, stride, input, &mut output);
        output
    }
}

/// Applies one factor along each axis of an array that has `width` numbers for each function of a basis.
pub fn contract([x, y, z]: [&Factor; 3], width: usize, input: &[f64]) -> Vec<f64> {
    let lengths = [x.columns * y.columns, x.columns * y.rows, x.rows * y.rows].map(|lines| lines * z.rows * width);
    let mut outer = vec![0.0; lengths[0].max(lengths[2])];
    let mut middle = vec![0.0; lengths[1]];
    kernels::along(&z.values, z.columns, width, input, &mut outer[..lengths[0]]);
    kernels::along(&y.values, y.columns, width * z.rows, &outer[..lengths[0]], &mut middle);
    outer.truncate(lengths[2]);
    kernels::along(&x.values, x.columns, width * z.rows * y.rows, &middle, &mut outer);
    outer
}

/// The tensor product of one matrix for each axis, by rows.
pub fn kronecker([x, y, z]: [&Factor; 3]) -> Vec<f64> {
    let mut matrix = vec![0.0; x.values.len() * y.values.len() * z.values.len()];
    let mut runs = matrix.chunks_exact_mut(z.columns);
    for [i, j, k] in basis_indices([x, y, z].map(|factor| factor.rows() - 1)) {
        let last = z.row(k);
        for a in x.row(i) {
            for (b, run) in y.row(j).iter().zip(&mut runs) {
                run.iter_mut().zip(last).for_each(|(entry, c)| *entry = a * b * c);
            }
        }
    }
    matrix
}

/// A symmetric matrix times a square tensor product: the first half of Lᵀ A R.
pub struct Turned(Vec<f64>);

impl Turned {
    /// A R.
    pub fn new(matrix: &[f64], right: [&Factor; 3]) -> Self {
        let size = right.iter().map(|factor| factor.rows()).product();
        Self(transposed(&contract(right.map(Factor::transposed).each_ref(), size, matrix), size))
    }

    /// Lᵀ A R, by rows.
    pub fn finish(&self, left: [&Factor; 3]) -> Vec<f64> {
        contract(left.map(Factor::transposed).each_ref(), left.iter().map(|factor| factor.rows()).product(), &self.0)
    }
}

/// The transpose of a matrix with rows of this length.
fn transposed(matrix: &[f64], length: usize) -> Vec<f64> {
    let mut result = Vec::with_capacity(matrix.len());
    (0..length).for_each(|j| result.extend(matrix.chunks_exact(length).map(|row| row[j])));
    result
}
