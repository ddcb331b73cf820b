//! Tensor-product linear maps, applied one direction at a time.

use smallvec::SmallVec;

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
    columns: usize,
    values: SmallVec<[f64; 25]>,
}

impl Factor {
    /// The matrix with these entries.
    pub fn new(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let entry = &entry;
        Self { columns, values: (0..rows).flat_map(|i| (0..columns).map(move |j| entry(i, j))).collect() }
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.values.len() / self.columns
    }

    /// One row.
    pub fn row(&self, row: usize) -> &[f64] {
        &self.values[row * self.columns..][..self.columns]
    }

    /// The transpose.
    pub fn transposed(&self) -> Self {
        Self::new(self.columns, self.rows(), |i, j| self.row(j)[i])
    }

    /// The product with another matrix on the right.
    pub fn times(&self, other: &Self) -> Self {
        Self::new(self.rows(), other.columns, |i, j| {
            self.row(i).iter().zip(0..).map(|(a, k)| a * other.row(k)[j]).sum()
        })
    }

    /// Applies the matrix to the index of an array that advances once in `stride` numbers.
    pub fn along(&self, stride: usize, input: &[f64]) -> Vec<f64> {
        let rows = self.rows();
        let mut output = vec![0.0; input.len() / self.columns * rows];
        for (from, to) in input.chunks_exact(self.columns * stride).zip(output.chunks_exact_mut(rows * stride)) {
            for (row, to) in self.values.chunks_exact(self.columns).zip(to.chunks_exact_mut(stride)) {
                for (&weight, from) in row.iter().zip(from.chunks_exact(stride)).filter(|(weight, _)| **weight != 0.0) {
                    to.iter_mut().zip(from).for_each(|(to, from)| *to += weight * from);
                }
            }
        }
        output
    }
}

/// Applies one factor along each axis of an array that has `width` numbers for each function of a basis.
pub fn contract([x, y, z]: [&Factor; 3], width: usize, input: &[f64]) -> Vec<f64> {
    let first = z.along(width, input);
    let second = y.along(width * z.rows(), &first);
    x.along(width * z.rows() * y.rows(), &second)
}
