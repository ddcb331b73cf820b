//! An element's matrix in terms of other functions than its nodes: Tᵀ A T, with the same T for each component.

use std::cell::Cell;

use faer::{MatMut, MatRef};

use super::ElementOperator;
use crate::kernels::{dense, unpack};

/// A symmetric matrix with several components for each function.
#[derive(Clone, Copy)]
pub struct Block<'a> {
    values: &'a [f64],
    components: usize,
    /// The steps in `values` for a row's function, for its component, and for a column's function.
    steps: [usize; 3],
}

impl<'a> Block<'a> {
    /// The entries of one row for all the components of another function.
    #[inline]
    pub fn entries(&self, function: usize, component: usize, other: usize) -> &'a [f64] {
        &self.values[function * self.steps[0] + component * self.steps[1] + other * self.steps[2]..][..self.components]
    }

    /// Adds it to a whole matrix of the same functions.
    pub fn add_to(&self, sum: &mut [f64]) {
        let width = self.components;
        let size = sum.len().isqrt();
        for (row, line) in sum.chunks_exact_mut(size).enumerate() {
            for (other, sums) in line.chunks_exact_mut(width).enumerate() {
                sums.iter_mut().zip(self.entries(row / width, row % width, other)).for_each(|(sum, x)| *sum += x);
            }
        }
    }
}

/// Room for the work, which is reused from one element to the next.
#[derive(Default)]
pub struct Scratch {
    /// The matrix that is worked on, whose rows and columns are `node * components + c`.
    pub matrix: Vec<f64>,
    other_to_column: Vec<u16>,
    shares: Vec<f64>,
    unpacked: Vec<f64>,
    /// The half-done product and at last the whole; and in between, the half in another order.
    products: [Vec<f64>; 2],
}

thread_local!(static SCRATCH: Cell<Scratch> = Cell::default());

impl Scratch {
    /// The room that this thread last kept.
    pub fn take() -> Self {
        SCRATCH.take()
    }

    /// Keeps the room for this thread's next use.
    pub fn keep(self) {
        SCRATCH.set(self);
    }

    /// Takes an element's matrix, which has `size` rows, to work on.
    pub fn load(&mut self, elements: &dyn ElementOperator, element: usize, size: usize) {
        elements.write(element, size, &mut self.matrix, &mut self.unpacked);
    }

    /// The matrix as it is.
    pub fn plain(&self, components: usize) -> Block<'_> {
        let size = self.matrix.len().isqrt();
        Block { values: &self.matrix, components, steps: [components * size, size, components] }
    }

    /// The matrix in terms of the functions `others`, which are numbered below `count`, given each node's terms in them.
    pub fn substitute<'a>(
        &mut self,
        components: usize,
        node_to_terms: impl Iterator<Item = &'a [(u32, f64)]>,
        others: &[u32],
        count: usize,
    ) -> Block<'_> {
        let nodes = self.matrix.len().isqrt() / components;
        self.other_to_column.resize(count, 0);
        (0..).zip(others).for_each(|(column, &other)| self.other_to_column[other as usize] = column);
        self.shares.clear();
        self.shares.resize(nodes * others.len(), 0.0);
        for (node, terms) in node_to_terms.enumerate() {
            for &(other, share) in terms {
                self.shares[usize::from(self.other_to_column[other as usize]) * nodes + node] = share;
            }
        }
        let shares = MatRef::from_column_major_slice(&self.shares, nodes, others.len());
        congruent(&self.matrix, shares, &mut self.products)
    }

    /// A matrix in terms of other functions, each of which has a column of `shares`.
    pub fn congruent(&mut self, matrix: &[f64], size: usize, shares: MatRef<f64>) -> Block<'_> {
        congruent(unpack(matrix, size, &mut self.unpacked), shares, &mut self.products)
    }
}

/// All that belongs to one node lies together and makes one long column, so each side takes one matrix product.
fn congruent<'a>(matrix: &[f64], shares: MatRef<f64>, [result, turned]: &'a mut [Vec<f64>; 2]) -> Block<'a> {
    let (nodes, others) = shares.shape();
    let components = matrix.len().isqrt() / nodes;
    let square = components * components;
    let longest = nodes.max(others) * others * square;
    for buffer in [&mut *result, &mut *turned].into_iter().filter(|buffer| buffer.len() < longest) {
        buffer.resize(longest, 0.0);
    }
    let combine = |target: &mut [f64], source: &[f64], length: usize| {
        let target = MatMut::from_column_major_slice_mut(&mut target[..length * others], length, others);
        dense::multiply(target, MatRef::from_column_major_slice(&source[..length * nodes], length, nodes), shares);
    };
    combine(result, matrix, nodes * square);
    let half = &result[..nodes * others * square];
    let lines = others * components;
    match components {
        1 => transpose::<1>(turned, half, lines),
        2 => transpose::<2>(turned, half, lines),
        _ => transpose::<3>(turned, half, lines),
    }
    combine(result, turned, others * square);
    Block { values: result, components, steps: [square, components, others * square] }
}

/// Transposes an array of this many rows, whose entries are `C` numbers each.
fn transpose<const C: usize>(target: &mut [f64], source: &[f64], rows: usize) {
    let source = source.as_chunks::<C>().0;
    let columns = source.len() / rows;
    for (j, line) in target.as_chunks_mut::<C>().0.chunks_exact_mut(rows).take(columns).enumerate() {
        line.iter_mut().zip(source.chunks_exact(columns)).for_each(|(entry, row)| *entry = row[j]);
    }
}
