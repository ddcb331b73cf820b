//! Dense linear algebra: faer's routines behind plain functions, so that they are compiled once.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::matmul::triangular::BlockStructure;
use faer::linalg::{matmul, triangular_solve};
use faer::{Accum, Mat, MatMut, MatRef, Par, Side};

/// Threads pay only for large operations.
fn threads_for(multiplications: usize) -> Par {
    crate::interrupt::check();
    if multiplications > 30_000_000 && rayon::current_num_threads() > 1 { Par::rayon(0) } else { Par::Seq }
}

/// Sets `result` to `left` times `right`.
pub fn multiply(result: MatMut<f64>, left: MatRef<f64>, right: MatRef<f64>) {
    accumulate(result, Accum::Replace, left, right, 1.0);
}

/// Subtracts `left` times `right` from `result`.
pub fn subtract_product(result: MatMut<f64>, left: MatRef<f64>, right: MatRef<f64>) {
    accumulate(result, Accum::Add, left, right, -1.0);
}

/// `left` times `right`.
pub fn product(left: MatRef<f64>, right: MatRef<f64>) -> Mat<f64> {
    let mut result = Mat::zeros(left.nrows(), right.ncols());
    multiply(result.as_mut(), left, right);
    result
}

fn accumulate(result: MatMut<f64>, mode: Accum, left: MatRef<f64>, right: MatRef<f64>, factor: f64) {
    let threads = threads_for(left.nrows() * left.ncols() * right.ncols());
    matmul::matmul(result, mode, left, right, factor, threads);
}

/// Subtracts `factor` times its transpose from the lower triangle of `result`.
pub fn subtract_square(result: MatMut<f64>, factor: MatRef<f64>) {
    let lower = BlockStructure::TriangularLower;
    let whole = BlockStructure::Rectangular;
    let threads = threads_for(factor.nrows().pow(2) * factor.ncols() / 2);
    matmul::triangular::matmul(result, lower, Accum::Add, factor, whole, factor.transpose(), whole, -1.0, threads);
}

/// Replaces the lower triangle of a symmetric matrix by its Cholesky factor, and tells whether it has one.
pub fn factorize(matrix: MatMut<f64>) -> bool {
    let threads = threads_for(matrix.nrows().pow(3) / 6);
    let mut scratch = MemBuffer::new(cholesky_in_place_scratch::<f64>(matrix.nrows(), threads, Default::default()));
    cholesky_in_place(matrix, Default::default(), threads, MemStack::new(&mut scratch), Default::default()).is_ok()
}

/// Solves with a lower triangle, in place.
pub fn solve_lower(lower: MatRef<f64>, sides: MatMut<f64>) {
    let threads = threads_for(lower.nrows().pow(2) * sides.ncols() / 2);
    triangular_solve::solve_lower_triangular_in_place(lower, sides, threads);
}

/// Solves with the transpose of a lower triangle, in place.
pub fn solve_lower_transposed(lower: MatRef<f64>, sides: MatMut<f64>) {
    let threads = threads_for(lower.nrows().pow(2) * sides.ncols() / 2);
    triangular_solve::solve_upper_triangular_in_place(lower.transpose(), sides, threads);
}

/// The ascending eigenvalues of a symmetric matrix and its eigenvectors as columns, unless it is not finite.
pub fn eigenpairs(matrix: MatRef<f64>) -> Option<(Vec<f64>, Mat<f64>)> {
    let pairs = matrix.is_all_finite().then(|| matrix.self_adjoint_eigen(Side::Lower).ok())??;
    Some((pairs.S().column_vector().iter().copied().collect(), pairs.U().to_owned()))
}
