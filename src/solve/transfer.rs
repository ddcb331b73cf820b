//! The way to a coarser space and back, and a matrix's Galerkin restriction to it.

use faer::MatRef;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::block::Scratch;
use super::iteration::blend;
use super::{CoarseElement, ElementOperator, Matrix, links};
use crate::kernels::pack;
use crate::space::{Coarsening, Combinations, basis_size, combine, kronecker};

/// The most pieces in which a restriction is summed. Their number does not depend on that of threads, nor do the sums.
const PIECES: usize = 8;

/// The maps between the rows of two matrices.
pub struct Transfer {
    /// Each fine unknown in terms of the coarse ones.
    prolongation: Combinations,
    components: usize,
    coarse_size: usize,
}

impl Transfer {
    /// The maps, the coarse matrix, and which of its rows are free.
    pub fn new(matrix: &Matrix, free: &[bool], coarsening: Coarsening) -> (Self, Matrix<'static>, Vec<bool>) {
        let components = matrix.components;
        let elements = coarse_elements(matrix, &coarsening);
        let links = links::coarsened(&*matrix.links, components, &coarsening);
        let Coarsening { space, prolongation, .. } = coarsening;
        // A coarse function that would move a fixed row is fixed too, so the free spaces are nested.
        let mut is_fixed = vec![false; space.unknowns * components];
        for row in (0..free.len()).filter(|&row| !free[row]) {
            for &(unknown, _) in prolongation.row(row / components) {
                is_fixed[unknown as usize * components + row % components] = true;
            }
        }
        space.copies.raise_flags(&mut is_fixed);
        let coarse_free = Vec::from_iter(is_fixed.iter().map(|is_fixed| !is_fixed));
        let transfer = Self { prolongation, components, coarse_size: coarse_free.len() };
        (transfer, Matrix::owning(space, components, elements).linked(Box::new(links)), coarse_free)
    }

    /// The number of fine rows.
    pub fn fine_size(&self) -> usize {
        self.prolongation.rows() * self.components
    }

    /// Sets fine vectors, which lie one after another, to the same functions as the coarse ones.
    pub fn prolong(&self, coarse: &[f64], fine: &mut [f64]) {
        let prolong = [Self::prolong_one::<1>, Self::prolong_one::<2>, Self::prolong_one::<3>][self.components - 1];
        let pairs = coarse.chunks_exact(self.coarse_size).zip(fine.chunks_exact_mut(self.fine_size()));
        pairs.for_each(|(coarse, fine)| prolong(self, coarse, fine));
    }

    /// The transposed map.
    pub fn restrict(&self, fine: &[f64]) -> Vec<f64> {
        let restrict = [Self::restrict_one::<1>, Self::restrict_one::<2>, Self::restrict_one::<3>][self.components - 1];
        fine.chunks_exact(self.fine_size()).flat_map(|fine| restrict(self, fine)).collect()
    }

    fn prolong_one<const C: usize>(&self, coarse: &[f64], fine: &mut [f64]) {
        let rows = fine.as_chunks_mut::<C>().0.par_iter_mut().enumerate().with_min_len(2048);
        rows.for_each(|(row, sum)| *sum = combine(self.prolongation.row(row), coarse));
    }

    fn restrict_one<const C: usize>(&self, fine: &[f64]) -> Vec<f64> {
        let length = self.prolongation.rows().div_ceil(PIECES).max(4096);
        let piece = |(index, values): (usize, &[[f64; C]])| {
            let mut sums = vec![[0.0; C]; self.coarse_size / C];
            for (row, value) in (index * length..).zip(values) {
                for &(unknown, weight) in self.prolongation.row(row) {
                    let sum = &mut sums[unknown as usize];
                    *sum = std::array::from_fn(|c| sum[c] + weight * value[c]);
                }
            }
            sums.into_flattened()
        };
        let mut pieces: Vec<Vec<f64>> = fine.as_chunks::<C>().0.par_chunks(length).enumerate().map(piece).collect();
        let mut sum = pieces.pop().unwrap_or_default();
        pieces.iter().for_each(|piece| blend(&mut sum, 1.0, piece, 1.0));
        sum
    }
}

/// The Galerkin matrices of the coarse elements. Those whose children are alike share theirs.
fn coarse_elements(matrix: &Matrix, coarsening: &Coarsening) -> Box<dyn ElementOperator> {
    let mut kinds = FxHashMap::default();
    let mut distinct = Vec::new();
    let describe =
        |&child: &u32| (matrix.elements.identity(child as usize), coarsening.child_to_factors[child as usize]);
    let element_to_kind: Vec<usize> = (coarsening.element_to_children.iter().enumerate())
        .map(|(element, children)| {
            let kind = *kinds.entry(children.iter().map(describe).collect::<SmallVec<[_; 8]>>()).or_insert_with(|| {
                distinct.push((element, 0));
                distinct.len() - 1
            });
            distinct[kind].1 += 1;
            kind
        })
        .collect();
    let restrict = |scratch: &mut Scratch, &(element, uses): &(usize, usize)| {
        let sum = coarse_entries(matrix, coarsening, element, scratch);
        CoarseElement { element, entries: sum.map(|sum| if uses < 3 { pack(&sum) } else { sum.into() }) }
    };
    let distinct = distinct.par_iter().with_max_len(16).map_init(Scratch::default, restrict).collect();
    matrix.elements.coarsened(&matrix.space, coarsening, distinct, &element_to_kind)
}

fn coarse_entries(matrix: &Matrix, coarsening: &Coarsening, element: usize, scratch: &mut Scratch) -> Option<Vec<f64>> {
    let nodes = basis_size(matrix.space.degree);
    let width = matrix.components;
    let mut sum: Option<Vec<f64>> = None;
    for child in coarsening.element_to_children[element].iter().map(|&child| child as usize) {
        let Some(entries) = matrix.elements.entries(child) else { continue };
        let shares = kronecker(coarsening.child_to_factors[child].map(|index| &coarsening.factors[index as usize]));
        let block = scratch.congruent(entries, nodes * width, MatRef::from_row_major_slice(&shares, nodes, nodes));
        block.add_to(sum.get_or_insert_with(|| vec![0.0; (nodes * width).pow(2)]));
    }
    sum
}
