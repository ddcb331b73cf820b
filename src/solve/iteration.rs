//! Preconditioned conjugate gradients.

use rayon::prelude::*;

use super::Operator;
use crate::{Error, Result};

/// More iterations than any solve that converges takes.
pub const MOST_ITERATIONS: usize = 3000;
/// Below this relative error, an iteration that stalls or breaks down has met the rounding of the matrix.
const ROUNDING_FLOOR: f64 = 1e-8;
/// Vectors are dealt out to threads in pieces of a fixed length, so that sums do not depend on their number.
const PIECE: usize = 1 << 15;

/// The sum of products.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let piece = |(a, b): (&[f64], &[f64])| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    a.par_chunks(PIECE).zip(b.par_chunks(PIECE)).map(piece).collect::<Vec<f64>>().iter().sum()
}

/// Sets `target` to `kept` times itself plus `added` times `other`.
pub fn blend(target: &mut [f64], kept: f64, other: &[f64], added: f64) {
    let piece = |(a, b): (&mut [f64], &[f64])| a.iter_mut().zip(b).for_each(|(a, b)| *a = kept * *a + added * b);
    target.par_chunks_mut(PIECE).zip(other.par_chunks(PIECE)).for_each(piece);
}

/// When an iteration ends.
#[derive(Clone, Copy, Debug)]
pub struct Stop {
    /// The error in the energy norm, relative to the solution.
    pub tolerance: f64,
    /// The least energy that the solution counts as having.
    pub least_energy: f64,
    /// The iterations after which it has failed.
    pub most: usize,
}

/// Improves `solution` until its error is about the tolerance, and counts the iterations.
///
/// Rows in which the preconditioner gives zero keep their values.
pub fn conjugate_gradients(
    matrix: &dyn Operator,
    preconditioner: &dyn Operator,
    right_side: &[f64],
    solution: &mut [f64],
    Stop { tolerance, least_energy, most }: Stop,
) -> Result<usize> {
    let [mut image, mut direction, mut corrected] = [(); 3].map(|()| vec![0.0; solution.len()]);
    if solution.iter().any(|&value| value != 0.0) {
        matrix.apply(solution, &mut image);
    }
    let mut residual = right_side.to_vec();
    blend(&mut residual, 1.0, &image, -1.0);
    let mut last = f64::INFINITY;
    let mut error = f64::INFINITY;
    let mut best = f64::INFINITY;
    let mut best_iteration = 0;
    let mut iteration = 0;
    let mut step = 1.0;
    let mut history = Vec::new();
    while iteration < most {
        preconditioner.apply(&residual, &mut corrected);
        let remaining = dot(&residual, &corrected);
        history.push(remaining.abs());
        // A guess may have far more energy than the solution, so the scale is taken anew.
        let energy = (dot(solution, right_side) - dot(solution, &residual)).abs().max(least_energy);
        // The error's energy is what all further steps would gain (Hestenes and Stiefel).
        error = (step * remaining.abs() / (1.0 - recent_rate(&history)) / energy).sqrt();
        if remaining == 0.0 || (iteration > 0 && error <= tolerance) {
            return Ok(iteration);
        }
        if error < 0.5 * best {
            (best, best_iteration) = (error, iteration);
        }
        blend(&mut direction, remaining / last, &corrected, 1.0);
        matrix.apply(&direction, &mut image);
        let curvature = dot(&direction, &image);
        let stalled = best <= ROUNDING_FLOOR && iteration > best_iteration + 10 + best_iteration / 8;
        if stalled || !(curvature > 0.0 && remaining > 0.0) {
            if error.min(best) <= ROUNDING_FLOOR.max(tolerance) && error.is_finite() {
                return Ok(iteration);
            }
            break;
        }
        step = remaining / curvature;
        blend(solution, 1.0, &direction, step);
        blend(&mut residual, 1.0, &image, -step);
        (last, iteration) = (remaining, iteration + 1);
    }
    let reached = if error.is_finite() { format!(" with a relative error of {error:.1e}") } else { String::new() };
    Err(Error::Failed(format!(
        "the linear solver did not converge: it stopped after {iteration} iterations{reached}; \
         `--solver cholesky` or another number of cells may help"
    )))
}

/// The mean ratio of each number to the one before, over the later half of them.
fn recent_rate(history: &[f64]) -> f64 {
    let later = &history[(history.len() - 1) / 2..];
    let first = later[0];
    let last = later[later.len() - 1];
    if later.len() < 2 { 0.0 } else { (last / first).powf(1.0 / (later.len() - 1) as f64).min(0.99) }
}
