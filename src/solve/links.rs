//! The part of a matrix that joins elements of different bodies.

use std::collections::BTreeMap;
use std::sync::Arc;

use faer::Mat;
use rayon::prelude::*;

use super::LinkOperator;
use super::block::Scratch;
use crate::kernels::{multiply_symmetric, pack, unpack};
use crate::space::{Coarsening, Space, basis_size, kronecker};

/// Links by their packed entries.
#[derive(Default)]
pub struct Stored {
    size: usize,
    links: Vec<([usize; 2], Arc<[f64]>)>,
}

impl LinkOperator for Stored {
    fn count(&self) -> usize {
        self.links.len()
    }

    fn elements(&self, link: usize) -> [usize; 2] {
        self.links[link].0
    }

    fn times(&self, link: usize, vector: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; self.size];
        multiply_symmetric(&mut product, &self.links[link].1, vector, &mut Vec::new());
        product
    }

    fn write(&self, link: usize, matrix: &mut Vec<f64>) {
        unpack(&self.links[link].1, self.size, &mut Vec::new()).clone_into(matrix);
    }
}

/// Adds the products of all links with a global vector.
pub fn add_products(links: &dyn LinkOperator, space: &Space, width: usize, vector: &[f64], product: &mut [f64]) {
    let of_link =
        |link: usize| links.times(link, &links.elements(link).map(|own| space.gather(own, width, vector)).concat());
    let parts: Vec<Vec<f64>> = (0..links.count()).into_par_iter().with_min_len(8).map(of_link).collect();
    for (link, part) in parts.iter().enumerate() {
        for (element, half) in links.elements(link).into_iter().zip(part.chunks_exact(part.len() / 2)) {
            space.scatter(element, width, half, product);
        }
    }
}

/// The Galerkin restriction of some links to a coarser space.
pub fn coarsened(links: &dyn LinkOperator, width: usize, coarsening: &Coarsening) -> Stored {
    let nodes = basis_size(coarsening.space.degree);
    let size = 2 * nodes * width;
    let mut pair_to_links: BTreeMap<[usize; 2], Vec<usize>> = BTreeMap::new();
    for link in 0..links.count() {
        pair_to_links
            .entry(links.elements(link).map(|child| coarsening.child_to_element[child] as usize))
            .or_default()
            .push(link);
    }
    let restrict = |(scratch, fine): &mut (Scratch, Vec<f64>), (pair, own): ([usize; 2], Vec<usize>)| {
        let mut sum = vec![0.0; size * size];
        for link in own {
            let factors =
                |child: usize| coarsening.child_to_factors[child].map(|index| &coarsening.factors[index as usize]);
            let halves = links.elements(link).map(|child| kronecker(factors(child)));
            let share = |i: usize, j: usize| {
                f64::from(i / nodes == j / nodes) * halves[i / nodes][i % nodes * nodes + j % nodes]
            };
            links.write(link, fine);
            scratch.congruent(fine, size, Mat::from_fn(2 * nodes, 2 * nodes, share).as_ref()).add_to(&mut sum);
        }
        (pair, pack(&sum))
    };
    Stored { size, links: Vec::from_iter(pair_to_links).into_par_iter().map_init(Default::default, restrict).collect() }
}

/// The weighted mean of the blocks of a whole matrix that couple a component with itself.
pub fn mixed(matrix: &[f64], weights: &[f64]) -> Vec<f64> {
    let size = matrix.len().isqrt();
    let width = weights.len();
    let nodes = size / width;
    let entry =
        |a: usize, b: usize| (0..width).map(|c| weights[c] * matrix[(a * width + c) * size + b * width + c]).sum();
    (0..nodes * nodes).map(|at| entry(at / nodes, at % nodes)).collect()
}
