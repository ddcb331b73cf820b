//! Small symmetric matrices, whole or packed into little over half the room.
//!
//! A packed matrix is cut into tiles of [`LANES`] columns and up to as many rows, filled up with zeros on the right.
//! It keeps the tiles up to the diagonal, one after another. Its length tells it from a whole one, being shorter.

use std::array::{from_fn, from_ref};
use std::sync::Arc;

use pulp::{Arch, Simd, WithSimd};

use super::{LANES, padded};

/// The row and the first column of each line of the tiles, in the order of packing.
fn lines(size: usize) -> impl Iterator<Item = (usize, usize)> {
    let tiles = (0..size).step_by(LANES).flat_map(|top| (0..=top).step_by(LANES).map(move |left| (top, left)));
    tiles.flat_map(move |(top, left)| (top..size.min(top + LANES)).map(move |row| (row, left)))
}

/// The matrix packed, unless it is too small to gain by that.
pub fn pack(matrix: &[f64]) -> Arc<[f64]> {
    let size = matrix.len().isqrt();
    let mut packed = Vec::with_capacity(matrix.len());
    lines(size).for_each(|(row, left)| {
        let entries = &matrix[row * size..][left..size];
        packed.extend(
            entries.first_chunk::<LANES>().copied().unwrap_or_else(|| from_fn(|k| *entries.get(k).unwrap_or(&0.0))),
        );
    });
    if packed.len() < matrix.len() { packed.into() } else { matrix.into() }
}

/// A matrix of this size whole. A packed one is written out into `room`.
pub fn unpack<'a>(matrix: &'a [f64], size: usize, room: &'a mut Vec<f64>) -> &'a [f64] {
    if matrix.len() == size * size {
        return matrix;
    }
    room.resize(size * size, 0.0);
    let packed = matrix.as_chunks::<LANES>().0;
    lines(size).enumerate().for_each(|(index, (row, left))| {
        let line = &packed[index];
        if left + LANES <= row {
            room[row * size + left..][..LANES].copy_from_slice(line);
            line.iter().enumerate().for_each(|(k, &entry)| room[(left + k) * size + row] = entry);
        } else {
            room[row * size..][left..size].iter_mut().zip(line).for_each(|(to, &entry)| *to = entry);
        }
    });
    room
}

/// An entry on or below the diagonal of a whole or packed matrix of this size.
#[inline]
pub fn symmetric_entry(matrix: &[f64], size: usize, row: usize, column: usize) -> f64 {
    if matrix.len() == size * size {
        return matrix[row * size + column];
    }
    let band = row / LANES;
    let height = LANES.min(size - row / LANES * LANES);
    let line = band * (band + 1) / 2 * LANES + column / LANES * height + row % LANES;
    matrix[line * LANES + column % LANES]
}

/// Adds a whole or packed matrix times a vector to `result`.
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
                let mut sum = simd.splat_f64s(0.0);
                for (&entry, &value) in entries.iter().zip(values) {
                    sum = simd.mul_add_e_f64s(entry, value, sum);
                }
                *result += simd.reduce_sum_f64s(sum);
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
        let values = values.as_chunks::<LANES>().0;
        let mirrored = mirrored.as_chunks_mut::<LANES>().0;
        for (band, results) in result.chunks_mut(LANES).enumerate() {
            let tiles;
            (tiles, matrix) = matrix.split_at((band + 1) * results.len() * LANES);
            let tiles = tiles.as_chunks::<LANES>().0;
            if results.len() == LANES {
                multiply_band::<S, LANES>(
                    simd,
                    results,
                    tiles.as_chunks().0.iter(),
                    &values[band],
                    values,
                    &mut mirrored[..band],
                );
                continue;
            }
            let rows = results.len();
            for row in 0..rows {
                let lines = tiles[row..].iter().step_by(rows).map(from_ref);
                let own = from_ref(&values[band][row]);
                multiply_band::<S, 1>(simd, &mut results[row..], lines, own, values, &mut mirrored[..band]);
            }
        }
        for (result, part) in result.iter_mut().zip(mirrored.as_flattened()) {
            *result += *part;
        }
    }
}

/// Multiplies by `N` rows of packed tiles. Left of the diagonal, an entry also adds to its column in `mirrored`.
#[inline(always)]
fn multiply_band<'a, S: Simd, const N: usize>(
    simd: S,
    results: &mut [f64],
    tiles: impl Iterator<Item = &'a [[f64; LANES]; N]>,
    own: &[f64; N],
    values: &[[f64; LANES]],
    mirrored: &mut [[f64; LANES]],
) {
    let mut sums = [simd.splat_f64s(0.0); N];
    let mut unused = [0.0; LANES];
    for (column, (tile, values)) in tiles.zip(values).enumerate() {
        let targets = S::as_mut_simd_f64s(mirrored.get_mut(column).unwrap_or(&mut unused)).0;
        for (part, (target, &value)) in targets.iter_mut().zip(S::as_simd_f64s(values).0).enumerate() {
            let mut across = *target;
            for row in 0..N {
                let entry = S::as_simd_f64s(&tile[row]).0[part];
                sums[row] = simd.mul_add_e_f64s(entry, value, sums[row]);
                across = simd.mul_add_e_f64s(entry, simd.splat_f64s(own[row]), across);
            }
            *target = across;
        }
    }
    for (result, sum) in results.iter_mut().zip(sums) {
        *result += simd.reduce_sum_f64s(sum);
    }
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
            let packed = pack(&matrix);
            let mut room = Vec::new();
            let mut found = vec![0.0; size];
            assert_eq!(unpack(&packed, size, &mut room), matrix);
            for form in [&packed[..], &matrix] {
                assert!((0..size).all(|i| (0..=i).all(|j| symmetric_entry(form, size, i, j) == entry(i, j))));
                found.fill(0.0);
                multiply_symmetric(&mut found, form, &vector, &mut room);
                assert_eq!(found, expected);
                found.fill(0.0);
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
