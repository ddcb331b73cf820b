//! The smoother of multigrid: an exact solve in the layer of cut elements, and Chebyshev's iteration elsewhere.
//!
//! Functions on small cuts are nearly dependent, in ways that no pointwise smoother resolves. Solving for all of them at
//! once, as one block of a multiplicative Schwarz method, makes convergence independent of the cuts. The layer is a
//! surface, so its factor is small; a thin wall lies in it entirely, and so needs no help from coarse grids.

use faer::Mat;
use rayon::prelude::*;

use super::cholesky::Cholesky;
use super::dissection::Dissection;
use super::iteration::{blend, dot};
use super::modes::scattered;
use super::{Matrix, Operator};
use crate::Result;
use crate::kernels::dense;

/// An unknown is in the layer if cut elements give more than this share of its diagonal.
const LAYER_SHARE: f64 = 0.5;
const LANCZOS_STEPS: usize = 8;

/// The rows of a matrix, parted into the layer and the rest.
pub struct CutLayer {
    rows: Vec<bool>,
    /// Zero in the layer and in fixed rows.
    inverse_diagonal: Vec<f64>,
    /// How the layer is to be factorized.
    pub plan: Dissection,
}

impl CutLayer {
    /// Parts the free rows.
    pub fn new(matrix: &Matrix, free: &[bool]) -> Self {
        let (rows, inverse_diagonal) = Self::rows(matrix, free);
        Self { plan: Dissection::new(matrix, &rows), rows, inverse_diagonal }
    }

    /// Whether each row is in the layer, and the inverse diagonal of the other free ones. It is collective.
    pub(super) fn rows(matrix: &Matrix, free: &[bool]) -> (Vec<bool>, Vec<f64>) {
        let [mut diagonal, mut in_cut] = matrix.diagonals();
        // A link's penalty ties its unknowns as a small cut does.
        for unknown in (matrix.element_count()..matrix.block_count()).flat_map(|link| matrix.unknowns_of(link)) {
            in_cut[unknown as usize * matrix.components] = f64::INFINITY;
        }
        [&mut diagonal, &mut in_cut].into_iter().for_each(|own| matrix.space.copies.add_up(own));
        let mut rows = free.to_vec();
        let width = matrix.components;
        for ((rows, entries), in_cut) in
            rows.chunks_mut(width).zip(diagonal.chunks_mut(width)).zip(in_cut.chunks(width))
        {
            let inside = entries.iter().zip(in_cut).any(|(entry, in_cut)| *in_cut >= LAYER_SHARE * entry);
            for (row, entry) in rows.iter_mut().zip(entries) {
                *entry = if *row && !inside { entry.recip() } else { 0.0 };
                *row &= inside;
            }
        }
        (rows, diagonal)
    }
}

/// The number of steps of Chebyshev's iteration, and the ratio of the ends of the spectrum that it damps.
///
/// The roughest splines have little energy for their diagonal, exponentially so in the degree.
pub fn schedule(matrix: &Matrix) -> (usize, f64) {
    [(2, 8.0), (3, 18.0), (4, 50.0), (7, 200.0)][matrix.space.degree[0].clamp(1, 4) - 1]
}

/// What smooths on one level.
pub struct Smoother {
    layer: Cholesky,
    inverse_diagonal: Vec<f64>,
    /// A bound on the eigenvalues outside the layer, after diagonal scaling; zero if all is in the layer.
    largest: f64,
}

impl Smoother {
    /// Factorizes the layer, in single precision if `is_rough`, and bounds the spectrum of the rest.
    pub fn new(matrix: &Matrix, CutLayer { rows, inverse_diagonal, plan }: CutLayer, is_rough: bool) -> Result<Self> {
        let largest = largest_eigenvalue(matrix, &inverse_diagonal);
        let layer =
            if is_rough { Cholesky::rough(matrix, None, &plan, &rows) } else { Cholesky::new(matrix, &plan, &rows) };
        Ok(Self { layer: layer?, inverse_diagonal, largest })
    }

    /// The correction that makes the residual vanish in the layer.
    pub fn solve_layer(&self, residual: &[f64], step: &mut [f64]) {
        self.layer.apply(residual, step);
    }

    /// Smooths outside the layer.
    pub fn chebyshev(&self, state: &mut State) {
        if self.largest == 0.0 {
            return;
        }
        let (steps, ratio) = schedule(state.matrix);
        let center = 0.5 * self.largest * (1.0 + 1.0 / ratio);
        let radius = 0.5 * self.largest * (1.0 - 1.0 / ratio);
        let mut quotient = radius / center;
        let mut kept = 0.0;
        let mut added = 1.0 / center;
        for _ in 0..steps {
            let size = self.inverse_diagonal.len();
            for (step, residual) in state.step.chunks_exact_mut(size).zip(state.residual.chunks_exact(size)) {
                let rows = step.par_iter_mut().zip(residual).zip(&self.inverse_diagonal).with_min_len(1 << 15);
                rows.for_each(|((step, residual), inverse)| *step = kept * *step + added * inverse * residual);
            }
            state.advance();
            let next = 1.0 / (2.0 * center / radius - quotient);
            (quotient, kept, added) = (next, next * quotient, 2.0 * next / radius);
        }
    }
}

/// An iteration towards the solutions for some right-hand sides, which lie one after another.
pub struct State<'a> {
    /// The matrix.
    pub matrix: &'a Matrix<'a>,
    /// The sum of the steps so far.
    pub solution: &'a mut [f64],
    /// What remains of the right-hand side.
    pub residual: Vec<f64>,
    /// The next step, or the last.
    pub step: Vec<f64>,
    image: Vec<f64>,
}

impl<'a> State<'a> {
    /// The start, from zero.
    pub fn new(matrix: &'a Matrix<'a>, right_side: &[f64], solution: &'a mut [f64]) -> Self {
        solution.fill(0.0);
        let [step, image] = [(); 2].map(|()| vec![0.0; solution.len()]);
        Self { matrix, solution, residual: right_side.to_vec(), step, image }
    }

    /// Takes the step.
    pub fn advance(&mut self) {
        self.matrix.apply(&self.step, &mut self.image);
        blend(self.solution, 1.0, &self.step, 1.0);
        blend(&mut self.residual, 1.0, &self.image, -1.0);
    }
}

/// An upper estimate of the largest eigenvalue after diagonal scaling, by a few steps of Lanczos' method.
fn largest_eigenvalue(matrix: &Matrix, inverse_diagonal: &[f64]) -> f64 {
    let scales: Vec<f64> = inverse_diagonal.iter().map(|inverse| inverse.sqrt()).collect();
    let scaled =
        |vector: &[f64]| -> Vec<f64> { vector.iter().zip(&scales).map(|(value, scale)| value * scale).collect() };
    let mut next: Vec<f64> =
        scales.iter().enumerate().map(|(i, &scale)| scattered(i) * f64::from(scale > 0.0)).collect();
    let mut current = vec![0.0; next.len()];
    let mut tridiagonal = Mat::zeros(LANCZOS_STEPS, LANCZOS_STEPS);
    for step in 0..LANCZOS_STEPS {
        let length = dot(&next, &next).sqrt();
        if length < 1e-8 {
            break;
        }
        next.iter_mut().for_each(|value| *value /= length);
        let mut image = scaled(&matrix.times(&scaled(&next)));
        tridiagonal[(step, step)] = dot(&image, &next);
        if step > 0 {
            tridiagonal[(step, step - 1)] = length;
        }
        blend(&mut image, 1.0, &next, -tridiagonal[(step, step)]);
        blend(&mut image, 1.0, &current, -length);
        (current, next) = (next, image);
    }
    // Lanczos' values come from below, and an eigenvalue beyond the bound would be amplified.
    dense::eigenpairs(tridiagonal.as_ref()).map_or(0.0, |(values, _)| 1.15 * values[LANCZOS_STEPS - 1])
}
