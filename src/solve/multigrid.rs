//! Geometric multigrid on nested spline spaces, as a preconditioner.

use std::sync::Arc;

use faer::Mat;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::block::Scratch;
use super::cholesky::Cholesky;
use super::cost::Prediction;
use super::dissection::Dissection;
use super::iteration::blend;
use super::smoother::{Layer, Smoother, State};
use super::sparse::Sparse;
use super::{Matrix, Operator};
use crate::Result;
use crate::kernels::pack;
use crate::space::{Coarsening, basis_size};

/// The bytes up to which the memory of a coarse factor is of no concern.
const SMALL_FACTOR: f64 = 1e8;

/// One V-cycle from a level down.
pub struct Multigrid {
    smoother: Smoother,
    prolongation: Sparse,
    restriction: Sparse,
    coarse_matrix: Matrix<'static>,
    coarse_solver: Coarse,
}

enum Coarse {
    Exact(Cholesky),
    Cycle(Box<Multigrid>),
}

impl Multigrid {
    /// Builds the levels below a matrix, down to one that is quicker to factorize than to cycle on `cycles` times.
    pub fn new(matrix: &Matrix, free: &[bool], layer: Layer, cycles: f64) -> Result<Self> {
        let smoother = Smoother::new(matrix, layer)?;
        let (width, coarsening) = (matrix.components, matrix.space.coarsened());
        let rows = (0..matrix.space.unknowns).map(|unknown| coarsening.prolongation.row(unknown));
        let restriction = Sparse::transpose_of(coarsening.space.unknowns, rows);
        let prolongation = restriction.transposed(matrix.space.unknowns);
        // A coarse function that would move a fixed row is fixed too, so the free spaces are nested.
        let is_free =
            |row: usize| restriction.row(row / width).iter().all(|term| free[term.0 as usize * width + row % width]);
        let free: Vec<bool> = (0..coarsening.space.unknowns * width).map(is_free).collect();
        let elements = coarse_elements(matrix, &coarsening);
        let coarse_matrix = Matrix::owning({ coarsening }.space, width, elements);

        let plan = Dissection::new(&coarse_matrix, &free);
        let direct = Prediction::of_cholesky(&coarse_matrix, &plan);
        let shrinks = coarse_matrix.elements.len() < matrix.elements.len();
        // An exact coarse solve saves iterations, so it is worth more than its time, unless it takes much memory.
        let small = direct.bytes < SMALL_FACTOR;
        let cheap = small && direct.time(cycles) < 0.3 * cycles * Prediction::of_smoothing(matrix);
        let layer = (shrinks && !cheap).then(|| Layer::new(&coarse_matrix, &free));
        let rival = direct.time(cycles) * if small { 0.7 } else { 1.5 };
        let quicker = |layer: &Layer| Prediction::of_multigrid(&coarse_matrix, layer).time(cycles) < rival;
        let coarse_solver = match layer.filter(quicker) {
            Some(layer) => Coarse::Cycle(Box::new(Self::new(&coarse_matrix, &free, layer, cycles)?)),
            None => Coarse::Exact(Cholesky::new(&coarse_matrix, &plan, &free)?),
        };
        Ok(Self { smoother, prolongation, restriction, coarse_matrix, coarse_solver })
    }

    /// Approximates the solutions. The steps after the coarse one mirror those before, so the map is symmetric.
    fn cycle(&self, matrix: &Matrix, right_side: &[f64], solution: &mut [f64]) {
        let count = right_side.len() / matrix.size();
        let mut state = State::new(matrix, right_side, solution);
        self.smoother.solve_layer(&state.residual, &mut state.step);
        state.advance();
        self.smoother.chebyshev(&mut state);

        let [mut coarse_side, mut correction] = [(); 2].map(|()| vec![0.0; count * self.coarse_matrix.size()]);
        self.restriction.apply(matrix.components, &state.residual, &mut coarse_side);
        match &self.coarse_solver {
            Coarse::Exact(factor) => factor.apply(&coarse_side, &mut correction),
            Coarse::Cycle(below) => below.cycle(&self.coarse_matrix, &coarse_side, &mut correction),
        }
        self.prolongation.apply(matrix.components, &correction, &mut state.step);
        state.advance();

        self.smoother.chebyshev(&mut state);
        self.smoother.solve_layer(&state.residual, &mut state.step);
        blend(state.solution, 1.0, &state.step, 1.0);
    }
}

/// Multigrid with the matrix that it was built for.
pub struct Cycle<'a>(pub &'a Matrix<'a>, pub Multigrid);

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

/// The Galerkin matrices of the coarse elements. Those whose children are alike share theirs.
fn coarse_elements(matrix: &Matrix, coarsening: &Coarsening) -> Vec<Arc<[f64]>> {
    let (mut kinds, mut distinct) = (FxHashMap::default(), Vec::new());
    let describe =
        |&child: &u32| (matrix.elements[child as usize].as_ptr(), coarsening.child_to_factors[child as usize]);
    let element_to_kind: Vec<usize> = (coarsening.element_to_children.iter())
        .map(|children| {
            *kinds.entry(children.iter().map(describe).collect::<SmallVec<[_; 8]>>()).or_insert_with(|| {
                distinct.push(children);
                distinct.len() - 1
            })
        })
        .collect();
    let (nodes, mut substitutions) = (basis_size(matrix.space.degree), FxHashMap::default());
    for &factors in &coarsening.child_to_factors {
        substitutions.entry(factors).or_insert_with(|| {
            let mut shares = Mat::zeros(nodes, nodes);
            coarsening.shares(factors).into_iter().for_each(|(node, parent, share)| shares[(node, parent)] = share);
            shares
        });
    }
    let width = matrix.components;
    let sum = |scratch: &mut Scratch, (children, &uses): (&&SmallVec<[u32; 8]>, &usize)| -> Arc<[f64]> {
        let mut sum = vec![0.0; (nodes * width).pow(2)];
        for child in children.iter().map(|&child| child as usize) {
            let shares = substitutions[&coarsening.child_to_factors[child]].as_ref();
            let block = scratch.congruent(&matrix.elements[child], nodes * width, shares);
            for (row, line) in sum.chunks_exact_mut(nodes * width).enumerate() {
                for (other, sums) in line.chunks_exact_mut(width).enumerate() {
                    sums.iter_mut().zip(block.entries(row / width, row % width, other)).for_each(|(sum, x)| *sum += x);
                }
            }
        }
        if uses < 3 { pack(&sum) } else { sum.into() }
    };
    let mut uses = vec![0; distinct.len()];
    element_to_kind.iter().for_each(|&kind| uses[kind] += 1);
    let matrices: Vec<Arc<[f64]>> = distinct.par_iter().zip(&uses).map_init(Scratch::default, sum).collect();
    element_to_kind.into_iter().map(|kind| Arc::clone(&matrices[kind])).collect()
}
