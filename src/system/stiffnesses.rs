//! The elements' stiffnesses, as the solvers see them.

use std::sync::Arc;

use rayon::prelude::*;

use crate::physics::{SolidStiffness, Stiffness};
use crate::solve::{CoarseElement, ElementOperator};
use crate::space::{Coarsening, Space};

/// One stiffness for each element of a space.
pub struct Stiffnesses(pub Vec<Stiffness>);

impl ElementOperator for Stiffnesses {
    fn is_matrix_free(&self) -> bool {
        self.0.first().is_some_and(|stiffness| stiffness.solid.is_some())
    }

    fn identity(&self, element: usize) -> [usize; 2] {
        self.0[element].identity()
    }

    fn own_numbers(&self, element: usize) -> usize {
        self.0[element].own_numbers()
    }

    fn entries(&self, element: usize) -> Option<&[f64]> {
        self.0[element].entries.as_deref()
    }

    fn multiply(&self, group: &[u32], size: usize, vectors: &[f64], products: &mut [f64], room: &mut Vec<f64>) {
        let matrices = group.iter().cycle().take(vectors.len() / size).map(|&element| &self.0[element as usize]);
        Stiffness::multiply(products, matrices, vectors, size, room);
    }

    fn write(&self, element: usize, size: usize, matrix: &mut Vec<f64>, room: &mut Vec<f64>) {
        self.0[element].write(size, matrix, room);
    }

    fn mixed(&self, element: usize, weights: &[f64], nodes: usize) -> Vec<f64> {
        self.0[element].mixed(weights, nodes)
    }

    fn coarsened(
        &self,
        fine: &Space,
        coarsening: &Coarsening,
        distinct: Vec<CoarseElement>,
        element_to_distinct: &[usize],
    ) -> Box<dyn ElementOperator> {
        let complete = |CoarseElement { element, entries }| Stiffness {
            solid: self.coarse_solid(fine, coarsening, element).map(Arc::new),
            entries,
        };
        let distinct: Vec<Stiffness> = distinct.into_par_iter().with_max_len(16).map(complete).collect();
        Box::new(Self(element_to_distinct.iter().map(|&index| distinct[index].clone()).collect()))
    }
}

impl Stiffnesses {
    /// The matrix-free part of a coarse element, whose children are all of one body.
    fn coarse_solid(&self, fine: &Space, coarsening: &Coarsening, element: usize) -> Option<SolidStiffness> {
        let part = |&child: &u32| Some((self.0[child as usize].solid.as_deref()?, fine.frame(child as usize).bounds));
        let parts: Vec<_> = coarsening.element_to_children[element].iter().map(part).collect::<Option<_>>()?;
        let coarse = &coarsening.space;
        let full = coarse.elements.list[element].full;
        Some(SolidStiffness::joined(&parts, coarse.frame(element), coarse.extraction(element), full))
    }
}
