//! Preconditioned conjugate gradients.

use rayon::prelude::*;

use super::Operator;
use crate::{Error, Result, ranks};

/// More iterations than any solve that converges takes.
pub const MOST_ITERATIONS: usize = 3000;
/// Below this relative error, an iteration that stalls or breaks down has met the rounding of the matrix.
const ROUNDING_FLOOR: f64 = 1e-8;
/// Vectors are dealt out to threads in pieces of a fixed length, so that sums do not depend on their number.
const PIECE: usize = 1 << 15;

/// The work of a load on a field. It is collective.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let piece = |(a, b): (&[f64], &[f64])| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    ranks::sum(a.par_chunks(PIECE).zip(b.par_chunks(PIECE)).map(piece).collect::<Vec<f64>>().iter().sum())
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

/// What tells from the course of conjugate gradients how far they are.
pub struct Watch {
    stop: Stop,
    /// r · z at each iteration.
    history: Vec<f64>,
    error: f64,
    /// The error when it had last been halved, and that iteration.
    best: (f64, usize),
}

impl Watch {
    pub fn new(stop: Stop) -> Self {
        Self { stop, history: Vec::new(), error: f64::INFINITY, best: (f64::INFINITY, 0) }
    }

    /// Whether the tolerance is met, given r · z, the length of the last step, and the energy of the solution.
    pub fn is_met(&mut self, remaining: f64, step: f64, energy: f64) -> bool {
        let iteration = self.history.len();
        self.history.push(remaining.abs());
        // The error's energy is what all further steps would gain (Hestenes and Stiefel).
        let left = step * remaining.abs() / (1.0 - recent_rate(&self.history));
        self.error = (left / energy.abs().max(self.stop.least_energy)).sqrt();
        if self.error < 0.5 * self.best.0 {
            self.best = (self.error, iteration);
        }
        remaining == 0.0 || (iteration > 0 && self.error <= self.stop.tolerance)
    }

    /// Whether it has met the rounding of the matrix.
    pub fn has_stalled(&self) -> bool {
        self.best.0 <= ROUNDING_FLOOR && self.history.len() > self.best.1 + 11 + self.best.1 / 8
    }

    /// The outcome of an iteration that has stalled or broken down.
    pub fn cut_short(&self, iteration: usize) -> Result<usize> {
        let is_close = self.error.min(self.best.0) <= ROUNDING_FLOOR.max(self.stop.tolerance) && self.error.is_finite();
        if is_close { Ok(iteration) } else { Err(self.failure(iteration)) }
    }

    /// The error for one that has not converged.
    pub fn failure(&self, iteration: usize) -> Error {
        let reached = if self.error.is_finite() {
            format!(" with a relative error of {:.1e}", self.error)
        } else {
            String::new()
        };
        Error::Failed(format!(
            "the linear solver did not converge: it stopped after {iteration} iterations{reached}; \
             `--solver cholesky` or another number of cells may help"
        ))
    }
}

/// Improves `solution` until its error is about the tolerance, and counts the iterations.
///
/// Rows in which the preconditioner gives zero keep their values.
pub fn conjugate_gradients(
    matrix: &dyn Operator,
    preconditioner: &dyn Operator,
    right_side: &[f64],
    solution: &mut [f64],
    stop: Stop,
) -> Result<usize> {
    let [mut image, mut direction, mut corrected] = [(); 3].map(|()| vec![0.0; solution.len()]);
    if ranks::any(solution.iter().any(|&value| value != 0.0)) {
        matrix.apply(solution, &mut image);
    }
    let mut residual = right_side.to_vec();
    blend(&mut residual, 1.0, &image, -1.0);
    let mut watch = Watch::new(stop);
    let mut last = f64::INFINITY;
    let mut step = 1.0;
    for iteration in 0..stop.most {
        preconditioner.apply(&residual, &mut corrected);
        let remaining = dot(&residual, &corrected);
        // A guess may have far more energy than the solution, so the scale is taken anew.
        if watch.is_met(remaining, step, dot(solution, right_side) - dot(solution, &residual)) {
            return Ok(iteration);
        }
        blend(&mut direction, remaining / last, &corrected, 1.0);
        matrix.apply(&direction, &mut image);
        let curvature = dot(&direction, &image);
        if watch.has_stalled() || !(curvature > 0.0 && remaining > 0.0) {
            return watch.cut_short(iteration);
        }
        step = remaining / curvature;
        blend(solution, 1.0, &direction, step);
        blend(&mut residual, 1.0, &image, -step);
        last = remaining;
    }
    Err(watch.failure(stop.most))
}

/// The mean ratio of each number to the one before, over the later half of them.
fn recent_rate(history: &[f64]) -> f64 {
    let later = &history[(history.len() - 1) / 2..];
    let first = later[0];
    let last = later[later.len() - 1];
    if later.len() < 2 { 0.0 } else { (last / first).powf(1.0 / (later.len() - 1) as f64).min(0.99) }
}
