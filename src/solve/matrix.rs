//! A symmetric matrix kept as the sum of its elements' matrices, which alike elements share, and of links.

use std::borrow::Cow;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::block::{Block, Scratch};
use super::sparse::Sparse;
use super::{ElementOperator, LinkOperator, Operator, links};
use crate::space::{Space, basis_size, combine};

/// The most elements in a batch.
const BATCH: usize = 256;
/// The most vectors that a shared matrix multiplies at once, so that they stay in the nearest cache.
const GROUP: usize = 32;

/// A symmetric matrix on a space. Row `unknown * components + c` belongs to component c of an unknown.
///
/// In a job it has a rank's own elements and links, and so maps a field to a load without any message.
pub struct Matrix<'a> {
    pub(crate) space: Cow<'a, Space>,
    pub(crate) components: usize,
    pub(super) elements: Box<dyn ElementOperator>,
    /// Where elements and links are numbered together, as blocks, the links come last.
    pub(super) links: Box<dyn LinkOperator + 'a>,
    /// For each element with nodes that are no unknowns, the distinct unknowns on which it depends.
    element_to_unknowns: Vec<Option<Box<[u32]>>>,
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

impl<'a> Matrix<'a> {
    /// The sum of one symmetric matrix for each element.
    pub fn new(space: &'a Space, components: usize, elements: Box<dyn ElementOperator>) -> Self {
        Self::on(Cow::Borrowed(space), components, elements)
    }

    /// A matrix that keeps its space.
    pub(super) fn owning(space: Space, components: usize, elements: Box<dyn ElementOperator>) -> Self {
        Self::on(Cow::Owned(space), components, elements)
    }

    fn on(space: Cow<'a, Space>, components: usize, elements: Box<dyn ElementOperator>) -> Self {
        let count = space.elements.list.len();
        let mut order: Vec<u32> = (0..space.elements.own as u32).collect();
        let finest = space.elements.list.iter().map(|element| element.cell.level).max().unwrap_or(0);
        order.par_sort_by_cached_key(|&element| {
            let cell = space.elements.list[element as usize].cell;
            interleaved(cell.index.map(|i| i << (finest - cell.level)))
        });
        let batches: Vec<Batch> = order.par_chunks(BATCH).map(|chunk| Batch::new(&space, &*elements, chunk)).collect();
        let nodes = batches.iter().flat_map(|batch| &batch.slot_to_node);
        let rows = nodes.map(|&node| space.node_to_unknowns.row(node as usize));
        let combined = |seen: &mut Vec<u32>, element: usize| {
            let mark = element as u32 + 1;
            let rows = || space.nodes(element).map(|node| space.node_to_unknowns.row(node as usize));
            let is_new = |&unknown: &u32| std::mem::replace(&mut seen[unknown as usize], mark) != mark;
            rows()
                .any(|row| !matches!(row, [(_, 1.0)]))
                .then(|| rows().flatten().map(|term| term.0).filter(is_new).collect())
        };
        let indices = (0..count).into_par_iter().with_min_len(count / 32 + 1);
        let (unknown_to_slots, element_to_unknowns) = rayon::join(
            || Sparse::transpose_of(space.unknowns, rows),
            || indices.map_init(|| vec![0; space.unknowns], combined).collect(),
        );
        let links = Box::new(links::Stored::default());
        Self { space, components, elements, links, element_to_unknowns, batches, unknown_to_slots }
    }

    /// The same with links between its elements.
    pub fn linked(self, links: Box<dyn LinkOperator + 'a>) -> Self {
        Self { links, ..self }
    }

    /// The number of elements and links.
    pub(super) fn block_count(&self) -> usize {
        self.element_count() + self.links.count()
    }

    /// The one element of a block, or the two of a link.
    pub(super) fn members(&self, block: usize) -> SmallVec<[usize; 2]> {
        match block.checked_sub(self.element_count()) {
            Some(link) => self.links.elements(link).into(),
            None => SmallVec::from_slice(&[block]),
        }
    }

    /// The product with a vector.
    pub fn times(&self, vector: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; vector.len()];
        self.apply(vector, &mut product);
        product
    }

    /// The number of elements.
    pub(super) fn element_count(&self) -> usize {
        self.space.elements.own
    }

    /// The number of rows of an element's matrix.
    pub(super) fn element_size(&self) -> usize {
        basis_size(self.space.degree) * self.components
    }

    /// The unknowns on which a block depends. If they are just its nodes, they are in that order.
    pub(crate) fn unknowns_of(&self, block: usize) -> SmallVec<[u32; 27]> {
        let of_element = |element: usize| match &self.element_to_unknowns[element] {
            Some(unknowns) => SmallVec::from_slice(unknowns),
            None => self.space.nodes(element).map(|node| self.space.node_to_unknowns.row(node as usize)[0].0).collect(),
        };
        match block.checked_sub(self.element_count()) {
            Some(link) => self.links.elements(link).into_iter().flat_map(of_element).collect(),
            None => of_element(block),
        }
    }

    /// A block's matrix in terms of its unknowns.
    pub(super) fn block<'b>(&self, block: usize, scratch: &'b mut Scratch) -> Block<'b> {
        match block.checked_sub(self.element_count()) {
            Some(link) => self.links.write(link, &mut scratch.matrix),
            None => scratch.load(&*self.elements, block, self.element_size()),
        }
        self.in_unknowns(block, self.components, scratch)
    }

    /// Likewise for [`ElementOperator::mixed`].
    pub(super) fn mixed_block<'b>(&self, block: usize, weights: &[f64], scratch: &'b mut Scratch) -> Block<'b> {
        scratch.matrix = match block.checked_sub(self.element_count()) {
            Some(link) => {
                self.links.write(link, &mut scratch.matrix);
                links::mixed(&scratch.matrix, weights)
            }
            None => self.elements.mixed(block, weights, basis_size(self.space.degree)),
        };
        self.in_unknowns(block, 1, scratch)
    }

    fn in_unknowns<'b>(&self, block: usize, components: usize, scratch: &'b mut Scratch) -> Block<'b> {
        let members = self.members(block);
        if members.iter().all(|&element| self.element_to_unknowns[element].is_none()) {
            return scratch.plain(components);
        }
        let nodes = members.iter().flat_map(|&element| self.space.nodes(element));
        let rows = nodes.map(|node| self.space.node_to_unknowns.row(node as usize));
        scratch.substitute(components, rows, &self.unknowns_of(block), self.space.unknowns)
    }

    /// The diagonal of the elements, and the part of it that comes from cut ones.
    pub(super) fn diagonals(&self) -> [Vec<f64>; 2] {
        let width = self.components;
        let entries_of = |batch: &Batch| {
            let mut entries: FxHashMap<u32, [[f64; 3]; 2]> = FxHashMap::default();
            let mut scratch = Scratch::take();
            for element in batch.elements.iter().map(|&element| element as usize) {
                let block = self.block(element, &mut scratch);
                let cut = self.space.elements.is_cut(element);
                for (local, unknown) in self.unknowns_of(element).into_iter().enumerate() {
                    let [all, in_cut] = entries.entry(unknown).or_default();
                    for (c, value) in (0..width).map(|c| (c, block.entries(local, c, local)[c])) {
                        all[c] += value;
                        in_cut[c] += f64::from(cut) * value;
                    }
                }
            }
            scratch.keep();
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

    /// The products with several vectors, for a number of components known when compiling.
    fn apply_to<const C: usize>(&self, vectors: &[f64], products: &mut [f64]) {
        let size = self.size();
        let nodes = basis_size(self.space.degree);
        let count = vectors.len() / size;
        let total = self.batches.iter().map(|batch| batch.slot_to_node.len()).sum();
        let mut slots = vec![[0.0; C]; count * total];
        let mut columns: Vec<&mut [[f64; C]]> = slots.chunks_exact_mut(total).collect();
        let part_of = |batch: &Batch| -> SmallVec<[_; 1]> {
            columns.iter_mut().filter_map(|rest| rest.split_off_mut(..batch.slot_to_node.len())).collect()
        };
        let parts: Vec<_> = self.batches.iter().map(part_of).collect();
        let matrix_free = self.elements.is_matrix_free();
        let scratch = || (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        self.batches.par_iter().zip(parts).for_each_init(
            scratch,
            |(at_slots, given, found, room), (batch, mut sums)| {
                crate::interrupt::check();
                at_slots.clear();
                for vector in vectors.chunks_exact(size) {
                    let rows = batch.slot_to_node.iter().map(|&node| self.space.node_to_unknowns.row(node as usize));
                    at_slots.extend(rows.map(|row| combine::<C>(row, vector)));
                }
                let identity = |element: &u32| self.elements.identity(*element as usize);
                // Matrix-free elements are multiplied several at once, whether or not they are alike.
                let together = |a: &u32, b: &u32| matrix_free || identity(a) == identity(b);
                let mut slots = &batch.element_to_slots[..];
                for group in batch.elements.chunk_by(together).flat_map(|all| all.chunks(GROUP.div_ceil(count))) {
                    let own;
                    (own, slots) = slots.split_at(group.len() * nodes);
                    given.clear();
                    for values in at_slots.chunks_exact(batch.slot_to_node.len()) {
                        given.extend(own.iter().map(|&slot| values[usize::from(slot)]));
                    }
                    found.resize(given.len(), [0.0; C]);
                    self.elements.multiply(group, nodes * C, given.as_flattened(), found.as_flattened_mut(), room);
                    for (sums, parts) in sums.iter_mut().zip(found.chunks_exact(own.len())) {
                        for (&slot, part) in own.iter().zip(parts) {
                            let sum = &mut sums[usize::from(slot)];
                            *sum = std::array::from_fn(|c| sum[c] + part[c]);
                        }
                    }
                }
            },
        );
        self.unknown_to_slots.apply(C, slots.as_flattened(), products);
    }
}

impl Operator for Matrix<'_> {
    fn size(&self) -> usize {
        self.space.unknowns * self.components
    }

    fn apply(&self, vectors: &[f64], products: &mut [f64]) {
        match self.components {
            _ if vectors.is_empty() || self.batches.is_empty() => products.fill(0.0),
            1 => self.apply_to::<1>(vectors, products),
            2 => self.apply_to::<2>(vectors, products),
            _ => self.apply_to::<3>(vectors, products),
        }
        for (vector, product) in vectors.chunks_exact(self.size()).zip(products.chunks_exact_mut(self.size())) {
            links::add_products(&*self.links, &self.space, self.components, vector, product);
        }
    }
}

impl Batch {
    fn new(space: &Space, matrices: &dyn ElementOperator, chunk: &[u32]) -> Self {
        let mut first_user = FxHashMap::default();
        let mut keyed: Vec<(u32, u32)> =
            chunk.iter().map(|&e| (*first_user.entry(matrices.identity(e as usize)).or_insert(e), e)).collect();
        keyed.sort_unstable();
        let elements: Vec<u32> = keyed.into_iter().map(|(_, element)| element).collect();
        let mut node_to_slot = FxHashMap::default();
        let mut slot_to_node = Vec::new();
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
