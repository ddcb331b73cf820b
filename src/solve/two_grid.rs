//! A two-grid preconditioner for elastic solids, whose fine level leaves the components of the displacement uncoupled.
//!
//! By Korn's inequality that is nearly right for any motion but bending, and its exact solve copes with every cut and
//! every level of refinement (Axelsson and Gustafsson, 1978). One scalar factorization has a 27th of the work of the
//! coupled one. An exact solve on a coarse grid adds the bending. Where walls are much thinner than that grid's cells,
//! or the material is nearly incompressible, convergence is slow.

use super::cholesky::Cholesky;
use super::dissection::Dissection;
use super::iteration::blend;
use super::transfer::Transfer;
use super::{Matrix, Operator};
use crate::Result;

/// The least ratio of elements to coarse cells, which keeps the coarse factor the cheaper one.
const COARSENING: f64 = 8.0;

/// Components that share a factor.
pub struct Group {
    components: Vec<usize>,
    free: Vec<bool>,
    /// How the factor is to be made.
    pub plan: Dissection,
}

impl Group {
    /// One group for all components if the supports hold them `alike`, or else one for each.
    pub fn all(matrix: &Matrix, free: &[bool], alike: bool) -> Vec<Self> {
        let alike = alike && free.as_chunks::<3>().0.iter().all(|rows| *rows == [rows[0]; 3]);
        let group = |components: Vec<usize>| {
            let free: Vec<bool> = free[components[0]..].iter().step_by(3).copied().collect();
            Self { plan: Dissection::new(matrix, &free), components, free }
        };
        if alike { vec![group(vec![0, 1, 2])] } else { (0..3).map(|c| group(vec![c])).collect() }
    }
}

/// The sum of the fine solve and the coarse one.
pub struct TwoGrid {
    fine: Vec<(Vec<usize>, Cholesky)>,
    transfer: Transfer,
    coarse: Cholesky,
}

impl TwoGrid {
    /// Factorizes both levels.
    pub fn new(matrix: &Matrix, free: &[bool], groups: Vec<Group>) -> Result<Self> {
        let factor = |Group { components, free, plan }| {
            let weights = [0, 1, 2].map(|c| f64::from(components.contains(&c)) / components.len() as f64);
            Ok((components, Cholesky::rough(matrix, Some(&weights), &plan, &free)?))
        };
        let coarse = || {
            let (transfer, coarse, free) = Transfer::new(matrix, free, matrix.space.cut_off(coarse_depth(matrix)));
            Ok((transfer, Cholesky::rough(&coarse, None, &Dissection::new(&coarse, &free), &free)?))
        };
        let (fine, coarse): (Result<_>, Result<_>) = rayon::join(|| groups.into_iter().map(factor).collect(), coarse);
        let (transfer, coarse) = coarse?;
        Ok(Self { fine: fine?, transfer, coarse })
    }

    fn solve_fine(&self, residual: &[f64], step: &mut [f64]) {
        for (components, factor) in &self.fine {
            let mut sides = Vec::with_capacity(components.len() * factor.size());
            components.iter().for_each(|&c| sides.extend(residual.as_chunks::<3>().0.iter().map(|rows| rows[c])));
            let mut found = vec![0.0; sides.len()];
            factor.apply(&sides, &mut found);
            for (&c, found) in components.iter().zip(found.chunks_exact(factor.size())) {
                step.as_chunks_mut::<3>().0.iter_mut().zip(found).for_each(|(rows, found)| rows[c] = *found);
            }
        }
    }

    fn solve_coarse(&self, residual: &[f64]) -> Vec<f64> {
        let mut found = vec![0.0; self.coarse.size()];
        let mut step = vec![0.0; residual.len()];
        self.coarse.apply(&self.transfer.restrict(residual), &mut found);
        self.transfer.prolong(&found, &mut step);
        step
    }
}

/// The finest level that is cheap enough to be the coarse one.
fn coarse_depth(matrix: &Matrix) -> i32 {
    let elements = matrix.element_count() as f64;
    // A factor's work grows faster than its size.
    let most = (elements / COARSENING).min(6.0 * elements / (matrix.space.unknowns as f64).sqrt()).max(8.0);
    let finest = matrix.space.elements.list.iter().map(|element| i32::from(element.cell.level)).max().unwrap_or(0);
    let is_cheap = |depth: &i32| matrix.space.cells_down_to(*depth) as f64 <= most;
    (0..finest).take_while(is_cheap).last().or_else(|| (-20..0).rev().find(is_cheap)).unwrap_or(-20)
}

impl Operator for TwoGrid {
    fn size(&self) -> usize {
        self.transfer.fine_size()
    }

    fn apply(&self, vectors: &[f64], products: &mut [f64]) {
        for (residual, step) in vectors.chunks_exact(self.size()).zip(products.chunks_exact_mut(self.size())) {
            let ((), coarse) = rayon::join(|| self.solve_fine(residual, step), || self.solve_coarse(residual));
            blend(step, 1.0, &coarse, 1.0);
        }
    }
}
