//! Small symmetric matrices, whole or packed into little over half the room.
//!
//! A packed matrix has each row up to the end of the [`LANES`]-wide square on the diagonal, filled up with zeros. Its
//! length tells it from a whole one, being shorter.

use std::sync::Arc;

use pulp::{Arch, Simd, WithSimd};

use super::{LANES, padded};

/// The matrix packed, unless it is too small to gain by that.
pub fn pack(matrix: &[f64]) -> Arc<[f64]> {
    let size = matrix.len().isqrt();
    let mut packed = Vec::with_capacity(matrix.len());
    for (i, row) in matrix.chunks_exact(size).enumerate() {
        let end = packed.len() + padded(i + 1);
        packed.extend_from_slice(&row[..size.min(padded(i + 1))]);
        packed.resize(end, 0.0);
    }
    if packed.len() < matrix.len() { packed.into() } else { matrix.into() }
}

/// A matrix of this size whole. A packed one is written out into `room`.
pub fn unpack<'a>(matrix: &'a [f64], size: usize, room: &'a mut Vec<f64>) -> &'a [f64] {
    if matrix.len() == size * size {
        return matrix;
    }
    room.resize(size * size, 0.0);
    let mut rest = matrix;
    for i in 0..size {
        let row;
        (row, rest) = rest.split_at(padded(i + 1));
        room[i * size..][..=i].copy_from_slice(&row[..=i]);
        room.chunks_exact_mut(size).zip(&row[..i]).for_each(|(above, &entry)| above[i] = entry);
    }
    room
}

/// Sets `result` to a whole or packed matrix times a vector.
///
/// It reads the matrix strictly in order, which lets the processor fetch ahead from main memory.
pub fn multiply_symmetric(result: &mut [f64], matrix: &[f64], vector: &[f64], room: &mut Vec<f64>) {
    Arch::new().dispatch(Multiply { result, matrix, vector, room });
}

struct Multiply<'a> {
    result: &'a mut [f64],
    matrix: &'a [f64],
    vector: &'a [f64],
    room: &'a mut Vec<f64>,
}

impl WithSimd for Multiply<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { result, mut matrix, vector, room } = self;
        let size = vector.len();
        if matrix.len() == size * size {
            let (values, last_values) = S::as_simd_f64s(vector);
            for (result, row) in result.iter_mut().zip(matrix.chunks_exact(size)) {
                let (entries, last_entries) = S::as_simd_f64s(row);
                *result = simd.reduce_sum_f64s(add_products(simd, simd.splat_f64s(0.0), entries, values));
                for (entry, value) in last_entries.iter().zip(last_values) {
                    *result += entry * value;
                }
            }
            return;
        }
        room.clear();
        room.extend_from_slice(vector);
        room.resize(2 * padded(size), 0.0);
        let (values, mirrored) = room.split_at_mut(padded(size));
        let values = S::as_simd_f64s(values).0;
        for (i, (result, &own)) in result.iter_mut().zip(vector).enumerate() {
            let row;
            (row, matrix) = matrix.split_at(padded(i + 1));
            // Left of the diagonal's square an entry serves its column as well as its row.
            let (left, square) = S::as_simd_f64s(row).0.split_at((i - i % LANES) / S::F64_LANES);
            let (mut sum, own) = (simd.splat_f64s(0.0), simd.splat_f64s(own));
            for ((&entry, &value), target) in left.iter().zip(values).zip(S::as_mut_simd_f64s(mirrored).0) {
                sum = simd.mul_add_e_f64s(entry, value, sum);
                *target = simd.mul_add_e_f64s(entry, own, *target);
            }
            *result = simd.reduce_sum_f64s(add_products(simd, sum, square, &values[left.len()..]));
        }
        for (result, part) in result.iter_mut().zip(mirrored) {
            *result += *part;
        }
    }
}

#[inline(always)]
fn add_products<S: Simd>(simd: S, mut sum: S::f64s, left: &[S::f64s], right: &[S::f64s]) -> S::f64s {
    for (&a, &b) in left.iter().zip(right) {
        sum = simd.mul_add_e_f64s(a, b, sum);
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn packing_keeps_the_matrix_and_its_products() {
        for size in [4, 8, 9, 16, 18, 27, 81] {
            let entry = |i: usize, j: usize| (i * j % 7 + i + j) as f64;
            let matrix: Vec<f64> = (0..size * size).map(|at| entry(at / size, at % size)).collect();
            let vector: Vec<f64> = (0..size).map(|j| j as f64 - 3.0).collect();
            let expected: Vec<f64> = (0..size).map(|i| (0..size).map(|j| entry(i, j) * vector[j]).sum()).collect();
            let (packed, mut room, mut found) = (pack(&matrix), Vec::new(), vec![0.0; size]);
            assert_eq!(unpack(&packed, size, &mut room), matrix);
            for form in [&packed[..], &matrix] {
                multiply_symmetric(&mut found, form, &vector, &mut room);
                assert_eq!(found, expected);
                // The scalar code, which other processors may get.
                pulp::Scalar::new().vectorize(Multiply {
                    result: &mut found,
                    matrix: form,
                    vector: &vector,
                    room: &mut room,
                });
                assert_eq!(found, expected);
            }
        }
    }
}
