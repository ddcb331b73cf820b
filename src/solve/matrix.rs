//! A symmetric matrix kept as the sum of its elements' matrices, which alike elements share.

use std::borrow::Cow;
use std::sync::Arc;

use faer::{Mat, MatMut, MatRef};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Operator;
use super::sparse::Sparse;
use crate::kernels::dense;
use crate::space::{Space, basis_size};

/// The most elements in a batch.
const BATCH: usize = 256;

/// A symmetric matrix on a space. Row `unknown * components + c` belongs to component c of an unknown.
pub struct Matrix<'a> {
    pub(super) space: Cow<'a, Space>,
    pub(super) components: usize,
    pub(super) elements: Vec<Arc<[f64]>>,
    batches: Vec<Batch>,
    /// Where the batches put the parts of each unknown's row of a product.
    unknown_to_slots: Sparse,
}

/// Elements near each other, which one thread multiplies. Each node that they use has a slot.
struct Batch {
    /// Those that share a matrix are listed together.
    elements: Vec<u32>,
    element_to_slots: Vec<u16>,
    slot_to_node: Vec<u32>,
}

/// An element's matrix in terms of unknowns.
pub(super) struct Block<'a> {
    pub unknowns: Vec<u32>,
    pub values: Cow<'a, [f64]>,
}

impl<'a> Matrix<'a> {
    /// The sum of one symmetric matrix for each element, whose row `node * components + c` is for its nodes in order.
    pub fn new(space: &'a Space, components: usize, elements: Vec<Arc<[f64]>>) -> Self {
        Self::on(Cow::Borrowed(space), components, elements)
    }

    /// A matrix that keeps its space.
    pub(super) fn owning(space: Space, components: usize, elements: Vec<Arc<[f64]>>) -> Self {
        Self::on(Cow::Owned(space), components, elements)
    }

    fn on(space: Cow<'a, Space>, components: usize, elements: Vec<Arc<[f64]>>) -> Self {
        let mut order: Vec<u32> = (0..elements.len() as u32).collect();
        let finest = space.elements.list.iter().map(|element| element.cell.level).max().unwrap_or(0);
        order.par_sort_by_cached_key(|&element| {
            let cell = space.elements.list[element as usize].cell;
            interleaved(cell.index.map(|i| i << (finest - cell.level)))
        });
        let batches: Vec<Batch> = order.par_chunks(BATCH).map(|chunk| Batch::new(&space, &elements, chunk)).collect();
        let nodes = batches.iter().flat_map(|batch| &batch.slot_to_node);
        let unknown_to_slots =
            Sparse::transpose_of(space.unknowns, nodes.map(|&node| space.node_to_unknowns.row(node as usize)));
        Self { space, components, elements, batches, unknown_to_slots }
    }

    /// The product with a vector.
    pub fn times(&self, vector: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; vector.len()];
        self.apply(vector, &mut product);
        product
    }

    /// The unknowns on which an element's nodes depend, perhaps with repeats.
    pub(super) fn unknowns_of(&self, element: usize) -> impl Iterator<Item = u32> {
        self.space.nodes(element).flat_map(|node| self.space.node_to_unknowns.row(node as usize)).map(|term| term.0)
    }

    /// An element's matrix, with the nodes that are no unknowns replaced by their combinations.
    pub(super) fn block(&self, element: usize) -> Block<'_> {
        let (unknowns, substitution) = self.substitution(element);
        let Some(substitution) = substitution else {
            return Block { unknowns, values: Cow::Borrowed(&self.elements[element]) };
        };
        let mut values = vec![0.0; (unknowns.len() * self.components).pow(2)];
        substitution.add_congruent(&self.elements[element], &mut values);
        Block { unknowns, values: Cow::Owned(values) }
    }

    /// An element's unknowns, and unless they are just its nodes, the way from them to those.
    fn substitution(&self, element: usize) -> (Vec<u32>, Option<Substitution>) {
        let rows = || self.space.nodes(element).map(|node| self.space.node_to_unknowns.row(node as usize));
        let mut unknowns: Vec<u32> = self.unknowns_of(element).collect();
        if rows().all(|row| matches!(row, [(_, 1.0)])) {
            return (unknowns, None);
        }
        unknowns.sort_unstable();
        unknowns.dedup();
        let place = |unknown: u32| unknowns.partition_point(|&other| other < unknown);
        let terms =
            rows().enumerate().flat_map(|(node, row)| row.iter().map(move |&(to, share)| (node, place(to), share)));
        let substitution = Substitution::new(basis_size(self.space.degree), unknowns.len(), terms);
        (unknowns, Some(substitution))
    }

    /// The diagonal, and the part of it that comes from cut elements.
    pub(super) fn diagonals(&self) -> [Vec<f64>; 2] {
        let width = self.components;
        let entries_of = |batch: &Batch| {
            let mut entries: FxHashMap<u32, [[f64; 3]; 2]> = FxHashMap::default();
            for element in batch.elements.iter().map(|&element| element as usize) {
                let (block, cut) = (self.block(element), !self.space.elements.list[element].full);
                let mut diagonal = block.values.iter().step_by(block.unknowns.len() * width + 1);
                for &unknown in &block.unknowns {
                    let [all, in_cut] = entries.entry(unknown).or_default();
                    for (c, value) in diagonal.by_ref().take(width).enumerate() {
                        all[c] += value;
                        in_cut[c] += f64::from(cut) * value;
                    }
                }
            }
            entries
        };
        let mut diagonals = [(); 2].map(|()| vec![0.0; self.size()]);
        for some in self.batches.chunks(64) {
            for (unknown, parts) in some.par_iter().map(entries_of).collect::<Vec<_>>().into_iter().flatten() {
                for (diagonal, part) in diagonals.iter_mut().zip(parts) {
                    diagonal[unknown as usize * width..].iter_mut().zip(&part[..width]).for_each(|(sum, x)| *sum += x);
                }
            }
        }
        diagonals
    }

    /// The product with one vector, for a number of components known when compiling.
    fn apply_to<const C: usize>(&self, vector: &[f64], product: &mut [f64]) {
        let mut slots = vec![[0.0; C]; self.batches.iter().map(|batch| batch.slot_to_node.len()).sum()];
        let mut rest = &mut slots[..];
        let parts: Vec<_> =
            self.batches.iter().filter_map(|batch| rest.split_off_mut(..batch.slot_to_node.len())).collect();
        let scratch = || (Vec::new(), Vec::new(), Vec::new());
        self.batches.par_iter().zip(parts).for_each_init(scratch, |(at_slots, given, found), (batch, sums)| {
            let rows = batch.slot_to_node.iter().map(|&node| self.space.node_to_unknowns.row(node as usize));
            at_slots.clear();
            at_slots.extend(rows.map(|row| super::sparse::combine::<C>(row, vector)));
            let (mut slots, nodes) = (&batch.element_to_slots[..], basis_size(self.space.degree));
            let matrix = |element: &u32| &self.elements[*element as usize];
            for group in
                batch.elements.chunk_by(|a, b| Arc::ptr_eq(matrix(a), matrix(b))).flat_map(|all| all.chunks(64))
            {
                let own;
                (own, slots) = slots.split_at(group.len() * nodes);
                given.clear();
                given.extend(own.iter().map(|&slot| at_slots[usize::from(slot)]));
                found.resize(given.len(), [0.0; C]);
                multiply(found.as_flattened_mut(), matrix(&group[0]), given.as_flattened(), nodes * C);
                for (&slot, part) in own.iter().zip(&*found) {
                    let sum = &mut sums[usize::from(slot)];
                    *sum = std::array::from_fn(|c| sum[c] + part[c]);
                }
            }
        });
        self.unknown_to_slots.apply(C, slots.as_flattened(), product);
    }
}

impl Operator for Matrix<'_> {
    fn size(&self) -> usize {
        self.space.unknowns * self.components
    }

    fn apply(&self, vectors: &[f64], products: &mut [f64]) {
        for (vector, product) in vectors.chunks_exact(self.size()).zip(products.chunks_exact_mut(self.size())) {
            match self.components {
                1 => self.apply_to::<1>(vector, product),
                2 => self.apply_to::<2>(vector, product),
                _ => self.apply_to::<3>(vector, product),
            }
        }
    }
}

impl Batch {
    fn new(space: &Space, matrices: &[Arc<[f64]>], chunk: &[u32]) -> Self {
        let mut first_user = FxHashMap::default();
        let mut keyed: Vec<(u32, u32)> =
            chunk.iter().map(|&e| (*first_user.entry(matrices[e as usize].as_ptr()).or_insert(e), e)).collect();
        keyed.sort_unstable();
        let elements: Vec<u32> = keyed.into_iter().map(|(_, element)| element).collect();
        let (mut node_to_slot, mut slot_to_node) = (FxHashMap::default(), Vec::new());
        let slot = |node: u32| {
            *node_to_slot.entry(node).or_insert_with(|| {
                slot_to_node.push(node);
                slot_to_node.len() as u16 - 1
            })
        };
        let element_to_slots = elements.iter().flat_map(|&element| space.nodes(element as usize)).map(slot).collect();
        Self { elements, element_to_slots, slot_to_node }
    }
}

/// A position along the Z-order curve, on which neighbors tend to be close in space.
fn interleaved(index: [u32; 3]) -> u64 {
    (0..21).fold(0, |code, bit| (0..3).fold(code, |code, k| code | u64::from(index[k] >> bit & 1) << (3 * bit + k)))
}

/// A symmetric matrix times vectors of `size` numbers.
fn multiply(products: &mut [f64], matrix: &[f64], vectors: &[f64], size: usize) {
    let count = vectors.len() / size;
    let view = |values, columns| MatRef::from_column_major_slice(values, size, columns);
    dense::multiply(
        MatMut::from_column_major_slice_mut(products, size, count),
        view(matrix, size),
        view(vectors, count),
    );
}

/// The coefficients of an element's nodes in terms of others, the same for each component.
pub(super) struct Substitution(Mat<f64>);

impl Substitution {
    /// The matrix T with these entries (node, other, share).
    pub fn new(nodes: usize, others: usize, entries: impl IntoIterator<Item = (usize, usize, f64)>) -> Self {
        let mut matrix = Mat::zeros(nodes, others);
        entries.into_iter().for_each(|(node, other, share)| matrix[(node, other)] += share);
        Self(matrix)
    }

    /// Adds Tᵀ A T to `sum`, for a symmetric A. The rows of one node lie together, so they make one long column.
    pub fn add_congruent(&self, matrix: &[f64], sum: &mut [f64]) {
        let (nodes, others) = self.0.shape();
        let (old, new) = (matrix.len().isqrt(), sum.len().isqrt());
        let add_combined = |target: &mut [f64], source: &[f64]| {
            let length = source.len() / nodes;
            let target = MatMut::from_column_major_slice_mut(target, length, others);
            dense::add_product(target, MatRef::from_column_major_slice(source, length, nodes), self.0.as_ref());
        };
        let (mut half, mut turned) = (vec![0.0; old * new], Vec::with_capacity(old * new));
        add_combined(&mut half, matrix);
        (0..old).for_each(|j| turned.extend(half.chunks_exact(old).map(|line| line[j])));
        add_combined(sum, &turned);
    }
}
