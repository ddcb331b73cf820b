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
        let mut values = smallvec::smallvec![0.0; rows * columns];
        for (i, row) in SmallVec::as_mut_slice(&mut values).chunks_exact_mut(columns).enumerate() {
            row.iter_mut().enumerate().for_each(|(j, value)| *value = entry(i, j));
        }
        Self { columns, values }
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
        let mut output = vec![0.0; input.len() / self.columns * self.rows()];
        // The matrices are so small that loops of a known length are several times as fast.
        let kernel = match self.columns {
            1 => apply::<1>,
            2 => apply::<2>,
            3 => apply::<3>,
            4 => apply::<4>,
            5 => apply::<5>,
            6 => apply::<6>,
            7 => apply::<7>,
            8 => apply::<8>,
            9 => apply::<9>,
            _ => unreachable!("no basis has more than 9 functions along an axis"),
        };
        kernel(&self.values, stride, input, &mut output);
        output
    }
}

fn apply<const COLUMNS: usize>(matrix: &[f64], stride: usize, input: &[f64], output: &mut [f64]) {
    let (rows, _) = matrix.as_chunks::<COLUMNS>();
    let dot = |row: &[f64; COLUMNS], from: [f64; COLUMNS]| {
        (1..COLUMNS).fold(row[0] * from[0], |sum, j| sum + row[j] * from[j])
    };
    for (from, to) in input.chunks_exact(COLUMNS * stride).zip(output.chunks_exact_mut(rows.len() * stride)) {
        let lines: [&[f64]; COLUMNS] = std::array::from_fn(|j| &from[j * stride..][..stride]);
        for (i, row) in rows.iter().enumerate() {
            for (at, to) in to[i * stride..][..stride].iter_mut().enumerate() {
                *to = dot(row, std::array::from_fn(|j| lines[j][at]));
            }
        }
    }
}

/// Applies one factor along each axis of an array that has `width` numbers for each function of a basis.
pub fn contract([x, y, z]: [&Factor; 3], width: usize, input: &[f64]) -> Vec<f64> {
    let first = z.along(width, input);
    let second = y.along(width * z.rows(), &first);
    x.along(width * z.rows() * y.rows(), &second)
}
