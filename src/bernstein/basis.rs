//! The basis in one variable, and the matrices that change it.

use nalgebra::DMatrix;
use smallvec::{SmallVec, smallvec};

/// The binomial coefficients "n choose 0" to "n choose n". They overflow past n = 1020.
pub fn binomials(n: usize) -> SmallVec<[f64; 16]> {
    let mut row: SmallVec<[f64; 16]> = smallvec![1.0; n + 1];
    for k in 1..=n / 2 {
        row[k] = row[k - 1] * (n + 1 - k) as f64 / k as f64;
        row[n - k] = row[k];
    }
    row
}

/// The values of all basis functions of a degree at `t`.
pub fn basis(degree: usize, t: f64) -> SmallVec<[f64; 16]> {
    let mut values: SmallVec<[f64; 16]> = smallvec![0.0; degree + 1];
    values[0] = 1.0;
    for order in 1..=degree {
        raise(&mut values[..=order], t);
    }
    values
}

/// One step of de Casteljau's recurrence, transposed. The last entry must be zero beforehand.
fn raise(values: &mut [f64], t: f64) {
    let mut carried = 0.0;
    for value in values {
        (*value, carried) = (carried + (1.0 - t) * *value, t * *value);
    }
}

/// The matrix that takes coefficients of degree `from` to those of the same polynomial at the higher degree `to`.
pub fn elevation(from: usize, to: usize) -> DMatrix<f64> {
    let old = binomials(from);
    let added = binomials(to - from);
    let new = binomials(to);
    DMatrix::from_fn(to + 1, from + 1, |i, j| {
        i.checked_sub(j).and_then(|k| added.get(k)).map_or(0.0, |share| old[j] * share / new[i])
    })
}

/// The matrix that takes a polynomial's coefficients to those of its part from `start` to `end`, stretched to [0, 1].
///
/// Either end may lie outside [0, 1], at a loss of digits. Row i is the blossom with i arguments at `end`.
pub fn restriction(degree: usize, start: f64, end: f64) -> DMatrix<f64> {
    let mut matrix = DMatrix::zeros(degree + 1, degree + 1);
    for i in 0..=degree {
        let mut row = basis(i, end);
        for _ in i..degree {
            row.push(0.0);
            raise(&mut row, start);
        }
        matrix.row_mut(i).copy_from_slice(&row);
    }
    matrix
}

/// Applies a matrix along one axis of an array whose last index runs fastest, and updates `shape` to match.
pub fn transform(values: &[f64], shape: &mut [usize; 3], axis: usize, matrix: &DMatrix<f64>) -> Vec<f64> {
    let (rows, columns) = matrix.shape();
    assert_eq!(columns, shape[axis], "the matrix does not fit the axis");
    let inner: usize = shape[axis + 1..].iter().product();
    shape[axis] = rows;
    let mut result = vec![0.0; shape.iter().product()];
    for (target, source) in result.chunks_exact_mut(rows * inner).zip(values.chunks_exact(columns * inner)) {
        for (column, line) in matrix.as_slice().chunks_exact(rows).zip(source.chunks_exact(inner)) {
            if let [value] = line {
                target.iter_mut().zip(column).for_each(|(sum, entry)| *sum += entry * value);
                continue;
            }
            for (sums, entry) in target.chunks_exact_mut(inner).zip(column) {
                sums.iter_mut().zip(line).for_each(|(sum, value)| *sum += entry * value);
            }
        }
    }
    result
}
