//! What each method is predicted to take. Times are in multiplications of a large matrix product.

use std::sync::Arc;

use super::dissection::Dissection;
use super::smoother::{Layer, schedule};
use super::{Matrix, Operator};

/// The time to use a number that comes from main memory.
const STREAMING: f64 = 20.0;
/// The time to touch fresh memory for one number.
const ALLOCATING: f64 = 100.0;

/// The predicted cost of a preconditioner.
#[derive(Clone, Copy, Debug)]
pub struct Prediction {
    /// The time to build it.
    setup: f64,
    /// The time to apply it.
    each: f64,
    /// The memory that it needs at its peak.
    pub bytes: f64,
}

impl Prediction {
    /// The cost of a factorization.
    pub fn of_cholesky(matrix: &Matrix, plan: &Dissection) -> Self {
        let cost = plan.cost();
        let adding = 20.0 * (cost.elements * matrix.element_size().pow(2)) as f64;
        let numbers = cost.entries + 2.0 * cost.largest;
        Self {
            setup: cost.work + adding + ALLOCATING * numbers,
            each: 2.0 * STREAMING * cost.entries,
            bytes: 8.0 * numbers,
        }
    }

    /// The cost of multigrid, with the coarser levels taken as a fixed share of the finest.
    pub fn of_multigrid(matrix: &Matrix, layer: &Layer) -> Self {
        let (factor, product) = (Self::of_cholesky(matrix, &layer.plan), product_time(matrix));
        let own: usize = matrix.elements.iter().filter(|own| Arc::strong_count(own) == 1).map(|own| own.len()).sum();
        Self {
            setup: 1.5 * (factor.setup + 25.0 * product),
            each: 1.4 * (2.0 * factor.each + Self::of_smoothing(matrix)),
            bytes: 1.5 * factor.bytes + 3.0 * own as f64 + 250.0 * matrix.size() as f64,
        }
    }

    /// The time for the products with the matrix in one V-cycle.
    pub fn of_smoothing(matrix: &Matrix) -> f64 {
        (2 * schedule(matrix).0 + 2) as f64 * product_time(matrix)
    }

    /// The number of V-cycles for solves to these tolerances.
    pub fn cycles(matrix: &Matrix, tolerances: &[f64]) -> f64 {
        let per_digit = [1.6, 1.7, 4.0, 9.0][matrix.space.degree[0].clamp(1, 4) - 1];
        tolerances.iter().map(|tolerance| 1.0 - per_digit * tolerance.log10()).sum()
    }

    /// The time to build it and apply it so often.
    pub fn time(&self, applications: f64) -> f64 {
        self.setup + applications * self.each
    }
}

fn product_time(matrix: &Matrix) -> f64 {
    let time = |element: &Arc<[f64]>| {
        let each = if Arc::strong_count(element) < 16 { STREAMING } else { 1.5 };
        each * element.len() as f64 + 60.0 * matrix.element_size() as f64
    };
    matrix.elements.iter().map(time).sum()
}
