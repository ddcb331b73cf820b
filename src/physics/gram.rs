//! Gram matrices of an element's Legendre basis, and the stabilization that keeps them positive.
//!
//! The derivatives of the splines lie in the same polynomial space as the splines. So if that space's Gram matrix is
//! positive, every stiffness and mass matrix of the element is. The gaps between fitted faces can spoil that for the
//! polynomials that are nearly zero on the material. They get a little of the whole frame's Gram matrix, which is the
//! identity. As a rule only terms of total degree p and more need it, so solutions of degree p stay exact.

use std::borrow::Cow;

use faer::linalg::matmul::matmul;
use faer::linalg::solvers::Solve;
use faer::{Accum, Mat, MatMut, MatRef, Par, Side};
use smallvec::SmallVec;

use crate::kernels::dense;
use crate::moments::Table;
use crate::space::{Factor, Legendre, basis_indices, contract};

/// The stabilization that every cut element gets, relative to its own volume. It bounds the condition number.
const LEAST_STABILIZATION: f64 = 1e-5;
/// Material that fills less than this share of its frame is stabilized as if it filled that much.
const THINNEST_FILM: f64 = 3e-7;
/// The ratio between the rungs of the ladder of stabilizations that are tried.
const RUNG: f64 = 5.0;
/// The Gram matrix must be positive already with this share of the stabilization.
const MARGIN: f64 = 0.3;

/// The product of two matrices, on this thread.
pub fn product(left: MatRef<f64>, right: MatRef<f64>) -> Mat<f64> {
    let mut result = Mat::zeros(left.nrows(), right.ncols());
    add_product(&mut result, 1.0, left, right);
    result
}

/// Adds a multiple of the product of two matrices, on this thread.
pub fn add_product(sum: &mut Mat<f64>, factor: f64, left: MatRef<f64>, right: MatRef<f64>) {
    matmul(sum.as_mut(), Accum::Add, left, right, factor, Par::Seq);
}

/// A square matrix, given by columns.
pub fn square(entries: &[f64]) -> MatRef<'_, f64> {
    let size = entries.len().isqrt();
    MatRef::from_column_major_slice(entries, size, size)
}

/// The integrals of the Legendre basis of some degree, from a table of at least that degree.
pub fn moments(table: &Table, degree: [usize; 3]) -> Vec<f64> {
    if table.degree == degree.map(|d| 2 * d) {
        return contract(Legendre::factors(degree, |line| &line.from_doubled_moments), 1, &table.values);
    }
    contract(Legendre::factors(degree, |line| &line.from_moments), 1, &lowered(table, degree))
}

fn lowered(table: &Table, degree: [usize; 3]) -> Cow<'_, [f64]> {
    if table.degree == degree { Cow::Borrowed(&table.values) } else { Cow::Owned(table.lowered(degree).values) }
}

/// The integrals of the products of its functions, from a table of at least twice that degree.
pub fn gram(table: &Table, degree: [usize; 3]) -> Vec<f64> {
    products(table, Legendre::factors(degree, |line| &line.pairs_from_moments), degree, degree)
}

/// The integrals of the products of two tensor-product sets of functions, by rows, from a table of twice the degree of
/// the first. Along each axis, a factor takes moments to the integrals of all pairs.
pub fn products(table: &Table, pairs: [&Factor; 3], left: [usize; 3], right: [usize; 3]) -> Vec<f64> {
    let pairs = contract(pairs, 1, &lowered(table, left.map(|d| 2 * d)));
    let [_, rows_y, rows_z] = left.map(|d| d + 1);
    let [x, y, z] = right.map(|d| d + 1);
    let step_y = rows_z * z;
    let step_x = rows_z * z * rows_y * y;
    let offsets: SmallVec<[usize; 64]> = basis_indices(right).map(|[i, j, k]| i * step_x + j * step_y + k).collect();
    let mut matrix = Vec::with_capacity(pairs.len());
    for [i, j, k] in basis_indices(left) {
        let row = &pairs[i * x * step_x + j * y * step_y + k * z..];
        matrix.extend(offsets.iter().map(|&at| row[at]));
    }
    matrix
}

/// What to add to the diagonal of the Gram matrix of material in a frame of this volume, to make it safely positive.
/// There is none if the matrix is not finite.
pub fn stabilization(gram: &[f64], degree: [usize; 3], frame_volume: f64) -> Option<Vec<f64>> {
    let volume = gram[0].max(THINNEST_FILM * frame_volume);
    // Nitsche's penalty grows as the material thins, and its rounding errors must stay under the stabilization.
    let least =
        (LEAST_STABILIZATION * volume).max(THINNEST_FILM * THINNEST_FILM * frame_volume * (frame_volume / volume));
    // What a gap does to a function goes by its largest square, which is at the corners of the frame.
    let peak =
        |index: [usize; 3]| index.iter().map(|k| 2 * k + 1).product::<usize>() as f64 / (2 * degree[0] + 1) as f64;
    let terms: Vec<(usize, f64)> = basis_indices(degree).map(|index| (index.iter().sum(), peak(index))).collect();
    (0..30).find_map(|rung| {
        let high = least * RUNG.powi(rung);
        let constant = if high > gram[0] { high } else { 0.0 };
        let lows = [(0, 0.0f64), (1, 0.01 * high), (3, high)].into_iter().filter(|&(from, _)| rung >= from);
        lows.map(|(_, low)| {
            let share = |&(order, peak): &(usize, f64)| match order {
                0 => constant,
                _ if order < degree[0] => low.max(constant),
                _ => high * peak,
            };
            terms.iter().map(share).collect::<Vec<f64>>()
        })
        .find(|added| {
            let mut trial = gram.to_vec();
            let diagonal = trial.iter_mut().step_by(added.len() + 1);
            diagonal.zip(added).for_each(|(entry, added)| *entry += MARGIN * added - 1e-10 * volume);
            dense::factorize(MatMut::from_column_major_slice_mut(&mut trial, added.len(), added.len()))
        })
    })
}

/// Adds a multiple of a diagonal to a square matrix.
pub fn add_diagonal(matrix: &mut [f64], diagonal: &[f64], factor: f64) {
    for (entry, added) in matrix.iter_mut().step_by(diagonal.len() + 1).zip(diagonal) {
        *entry += factor * added;
    }
}

/// A multiple of a square matrix's symmetric part.
pub fn symmetric(matrix: &[f64], factor: f64) -> Vec<f64> {
    let size = matrix.len().isqrt();
    let mut entries = Vec::with_capacity(matrix.len());
    for (i, row) in matrix.chunks_exact(size).enumerate() {
        let column = matrix.chunks_exact(size).map(|other| other[i]);
        entries.extend(row.iter().zip(column).map(|(entry, mirrored)| 0.5 * factor * (entry + mirrored)));
    }
    entries
}

/// The rows and columns of a matrix with these indices.
pub fn restricted(matrix: MatRef<f64>, kept: &[usize]) -> Mat<f64> {
    Mat::from_fn(kept.len(), kept.len(), |i, j| matrix[(kept[i], kept[j])])
}

/// The matrix of the orthogonal projection, by a Gram matrix, onto the functions with these indices.
pub fn projector(gram: MatRef<f64>, kept: &[usize]) -> Option<Mat<f64>> {
    let products = Mat::from_fn(kept.len(), gram.ncols(), |i, j| gram[(kept[i], j)]);
    Some(restricted(gram, kept).llt(Side::Lower).ok()?.solve(&products))
}

/// The largest ratio of a surface's quadratic form to a volume's, from the traces of high powers of their quotient.
pub fn largest_ratio(surface: MatRef<f64>, volume: MatRef<f64>) -> Option<f64> {
    let trace = |matrix: &Mat<f64>| (0..matrix.nrows()).map(|i| matrix[(i, i)]).sum::<f64>();
    let quotient = volume.llt(Side::Lower).ok()?.solve(surface);
    let scale = trace(&quotient).abs();
    if scale == 0.0 {
        return Some(0.0);
    }
    let mut power = Mat::from_fn(quotient.nrows(), quotient.ncols(), |i, j| quotient[(i, j)] / scale);
    for _ in 0..3 {
        power = product(power.as_ref(), power.as_ref());
    }
    let ratio = trace(&product(power.as_ref(), power.as_ref())) / trace(&power);
    Some(scale * ratio.abs().powf(0.125).min(1.0))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Aabb;

    fn cube(low: f64, high: f64) -> Aabb {
        Aabb::new([low; 3], [high; 3])
    }

    #[test]
    fn a_gap_is_cured_by_a_small_stabilization_on_high_orders_only() {
        let mut table = Table::zero(&cube(0.0, 1.0), [4; 3]);
        table.add(&Table::of_box(&cube(0.0, 0.5), [4; 3]));
        let mut gap = Table::of_box(&cube(0.9, 1.0), [4; 3]);
        gap.values.iter_mut().for_each(|value| *value *= -1e-4);
        table.add(&gap);
        let matrix = gram(&table, [2; 3]);
        assert!(square(&matrix).llt(Side::Lower).is_err());
        let added = stabilization(&matrix, [2; 3], 1.0).unwrap();
        assert_eq!([added[0], added[1], added[3], added[9]], [0.0; 4]);
        assert!(added[26] > 1e-5 && added[26] < 1e-3, "{}", added[26]);
    }

    #[test]
    fn a_side_of_the_cube_has_the_known_trace_constant() {
        for p in 1..=4 {
            let whole = Table::of_box(&cube(0.0, 1.0), [2 * p; 3]);
            let mut side = Table::zero(&whole.frame, whole.degree);
            let count = (2 * p + 1).pow(2);
            side.values[..count].fill(1.0 / count as f64);
            let ratio = largest_ratio(square(&gram(&side, [p; 3])), square(&gram(&whole, [p; 3]))).unwrap();
            assert!((ratio / ((p + 1) * (p + 1)) as f64 - 1.0).abs() < 1e-8);
        }
    }
}
