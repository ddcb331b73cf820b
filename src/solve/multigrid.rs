//! Geometric multigrid on nested spline spaces, as a preconditioner.

use super::cholesky::Cholesky;
use super::cost::Prediction;
use super::dissection::Dissection;
use super::iteration::blend;
use super::smoother::{CutLayer, Smoother, State};
use super::transfer::Transfer;
use super::{Matrix, Operator};
use crate::Result;

/// The bytes up to which the memory of a coarse factor is of no concern.
const SMALL_FACTOR: f64 = 1e8;

/// One V-cycle from a level down.
pub struct Multigrid {
    smoother: Smoother,
    transfer: Transfer,
    coarse_matrix: Matrix<'static>,
    coarse_solver: Coarse,
}

enum Coarse {
    Exact(Cholesky),
    Cycle(Box<Multigrid>),
}

impl Multigrid {
    /// Builds the levels below a matrix, down to one that is quicker to factorize than to cycle on `cycles` times.
    ///
    /// If the solves `are_loose`, the layers' factors are kept in single precision.
    pub fn new(matrix: &Matrix, free: &[bool], layer: CutLayer, cycles: f64, are_loose: bool) -> Result<Self> {
        let (smoother, (transfer, coarse_matrix, free)) = rayon::join(
            || Smoother::new(matrix, layer, are_loose),
            || Transfer::new(matrix, free, matrix.space.coarsened()),
        );
        let smoother = smoother?;

        let plan = Dissection::new(&coarse_matrix, &free);
        let direct = Prediction::of_cholesky(&coarse_matrix, &plan);
        let shrinks = coarse_matrix.element_count() < matrix.element_count();
        // An exact coarse solve saves iterations, so it is worth more than its time, unless it takes much memory.
        let small = direct.bytes < SMALL_FACTOR;
        let cheap = small && direct.time(cycles) < 0.3 * cycles * Prediction::of_smoothing(matrix);
        let layer = (shrinks && !cheap).then(|| CutLayer::new(&coarse_matrix, &free));
        let rival = direct.time(cycles) * if small { 0.7 } else { 1.5 };
        let quicker = |layer: &CutLayer| Prediction::of_multigrid(&coarse_matrix, layer).time(cycles) < rival;
        let coarse_solver = match layer.filter(quicker) {
            Some(layer) => Coarse::Cycle(Box::new(Self::new(&coarse_matrix, &free, layer, cycles, are_loose)?)),
            None => Coarse::Exact(Cholesky::new(&coarse_matrix, &plan, &free)?),
        };
        Ok(Self { smoother, transfer, coarse_matrix, coarse_solver })
    }

    /// Approximates the solutions. The steps after the coarse one mirror those before, so the map is symmetric.
    fn cycle(&self, matrix: &Matrix, right_side: &[f64], solution: &mut [f64]) {
        let mut state = State::new(matrix, right_side, solution);
        self.smoother.solve_layer(&state.residual, &mut state.step);
        state.advance();
        self.smoother.chebyshev(&mut state);

        let coarse_side = self.transfer.restrict(&state.residual);
        let mut correction = vec![0.0; coarse_side.len()];
        match &self.coarse_solver {
            Coarse::Exact(factor) => factor.apply(&coarse_side, &mut correction),
            Coarse::Cycle(below) => below.cycle(&self.coarse_matrix, &coarse_side, &mut correction),
        }
        self.transfer.prolong(&correction, &mut state.step);
        state.advance();

        self.smoother.chebyshev(&mut state);
        self.smoother.solve_layer(&state.residual, &mut state.step);
        blend(state.solution, 1.0, &state.step, 1.0);
    }
}

/// Multigrid with the matrix that it was built for.
pub struct Cycle<'a>(pub &'a Matrix<'a>, pub &'a Multigrid);

impl Operator for Cycle<'_> {
    fn size(&self) -> usize {
        self.0.size()
    }

    fn apply(&self, vectors: &[f64], products: &mut [f64]) {
        // A few at a time share the reading of the matrices, without much more memory.
        for (vectors, products) in vectors.chunks(8 * self.size()).zip(products.chunks_mut(8 * self.size())) {
            self.1.cycle(self.0, vectors, products);
        }
    }
}
