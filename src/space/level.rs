//! The nodes of one level: its B-splines, once for each connected part of the material in their support.

use std::sync::OnceLock;

use rayon::prelude::*;

use super::elements::Elements;
use super::splines::{SHAPES, Splines};
use super::tensor::{Factor, basis_indices, basis_size};
use crate::geometry::DisjointSets;

/// Marks an element that is coarser than a level, and so in none of its blocks.
const ABSENT: u32 = u32::MAX;

/// How a node gets its coefficient.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// All its material is refined further, so finer functions replace it. This is what truncates its parents.
    Replaced,
    /// It is an unknown.
    Free,
    /// It reaches into coarser elements, so it follows from its parents.
    Bound,
}

/// One B-spline on one connected part of its support.
#[derive(Clone, Copy, Debug)]
pub struct Node {
    /// A block on which it is alive.
    pub block: u32,
    /// Its position along each axis among that block's functions.
    pub local: [u8; 3],
    /// How it gets its coefficient.
    pub role: Role,
}

/// One level of the hierarchy. A block is connected material of this level or finer ones within one of its cells.
#[derive(Clone, Debug)]
pub struct Level {
    /// How often the grid is halved; negative on the levels that only multigrid uses.
    pub depth: i32,
    /// The splines along each axis.
    pub splines: [Splines; 3],
    /// The cell of each block.
    pub block_to_cell: Vec<[u32; 3]>,
    /// The block of each element.
    pub element_to_block: Vec<u32>,
    /// The nodes.
    pub nodes: Vec<Node>,
    degree: [usize; 3],
    block_to_element: Vec<u32>,
    block_to_nodes: Vec<u32>,
    /// For each axis and shape of a cell.
    extractions: Vec<OnceLock<Factor>>,
}

impl Level {
    /// Finds the blocks and nodes of a level.
    pub fn new(elements: &Elements, depth: i32, splines: [Splines; 3], degree: [usize; 3]) -> Self {
        let cells: Vec<Option<[u32; 3]>> = (elements.list.iter())
            .map(|element| u32::try_from(i32::from(element.cell.level) - depth).ok().map(|up| (element.cell.index, up)))
            .map(|cell| cell.map(|(index, up)| index.map(|i| i >> up)))
            .collect();
        let mut sets = DisjointSets::new(cells.len());
        for &[a, b] in elements.contacts.iter().filter(|[a, b]| cells[*a as usize] == cells[*b as usize]) {
            sets.join(a as usize, b as usize);
        }
        let mut block_to_cell = Vec::new();
        let mut block_to_element = Vec::new();
        let mut element_to_block = vec![ABSENT; cells.len()];
        for (element, cell) in (0..).zip(cells).filter_map(|(element, cell)| Some((element, cell?))) {
            let root = sets.find(element as usize) as u32;
            if root == element {
                element_to_block[element as usize] = block_to_cell.len() as u32;
                block_to_cell.push(cell);
                block_to_element.push(element);
            } else {
                element_to_block[element as usize] = element_to_block[root as usize];
            }
        }
        let nodes = Vec::new();
        let block_to_nodes = Vec::new();
        let extractions = vec![OnceLock::new(); 3 * SHAPES];
        let mut level = Self {
            depth,
            splines,
            block_to_cell,
            element_to_block,
            nodes,
            degree,
            block_to_element,
            block_to_nodes,
            extractions,
        };
        level.connect(elements);
        level.assign_roles(elements);
        level
    }

    /// [`Splines::extraction`] for a whole cell.
    pub fn whole_extraction(&self, axis: usize, cell: u32) -> &Factor {
        let splines = &self.splines[axis];
        self.extractions[axis * SHAPES + usize::from(splines.shape(cell))]
            .get_or_init(|| splines.extraction(cell, [0.0, 1.0]))
    }

    /// The nodes that are alive on a block, in tensor-product order.
    pub fn nodes_of(&self, block: u32) -> &[u32] {
        let size = basis_size(self.degree);
        &self.block_to_nodes[block as usize * size..][..size]
    }

    /// Those on an element, unless it is coarser.
    pub fn nodes_on(&self, element: usize) -> Option<&[u32]> {
        Some(self.element_to_block[element]).filter(|&block| block != ABSENT).map(|block| self.nodes_of(block))
    }

    /// The nodes of the next coarser level that a node is made of, with their shares.
    pub fn parents<'a>(&self, node: &Node, coarser: &'a Self) -> impl Iterator<Item = (u32, f64)> + 'a {
        let cell = self.block_to_cell[node.block as usize];
        let [x, y, z] = [0, 1, 2]
            .map(|k| self.splines[k].parents(self.splines[k].first(cell[k]) + usize::from(node.local[k]), cell[k]));
        let block = coarser.element_to_block[self.block_to_element[node.block as usize] as usize];
        let shares = basis_indices(self.degree).map(move |[i, j, k]| x[i] * y[j] * z[k]);
        coarser.nodes_of(block).iter().copied().zip(shares).filter(|(_, share)| share.abs() > 1e-13)
    }

    /// A node's Greville point in the unit cube, and an element on which it is alive.
    pub fn anchor(&self, node: &Node) -> ([f64; 3], u32) {
        let first = self.first_functions(node.block);
        let point = [0, 1, 2].map(|k| self.splines[k].abscissa(first[k] + usize::from(node.local[k])));
        (point, self.block_to_element[node.block as usize])
    }

    /// Makes one node of the copies of a function on blocks that touch.
    fn connect(&mut self, elements: &Elements) {
        let size = basis_size(self.degree);
        let mut links: Vec<[u32; 2]> = (elements.contacts.iter())
            .map(|pair| pair.map(|element| self.element_to_block[element as usize]))
            .filter(|&[a, b]| a != b && a != ABSENT && b != ABSENT)
            .collect();
        links.iter_mut().for_each(|link| link.sort_unstable());
        links.par_sort_unstable();
        links.dedup();
        let locals: Vec<[usize; 3]> = basis_indices(self.degree).collect();
        // The sets are of the functions of the blocks from `start` on.
        let join = |sets: &mut DisjointSets, start: usize, link: &[u32; 2]| {
            let [first_a, first_b] = link.map(|block| self.first_functions(block));
            let [a, b] = link.map(|b| b as usize);
            for (slot, local) in ((a - start) * size..).zip(&locals) {
                let [i, j, k] = [0, 1, 2].map(|k| (first_a[k] + local[k]).wrapping_sub(first_b[k]));
                if i <= self.degree[0] && j <= self.degree[1] && k <= self.degree[2] {
                    sets.join(slot, (b - start) * size + (i * (self.degree[1] + 1) + j) * (self.degree[2] + 1) + k);
                }
            }
        };
        let blocks = self.block_to_cell.len();
        let length = blocks.div_ceil(rayon::current_num_threads()).max(1024);
        let slab = |block: u32| block as usize / length;
        let within = |index: usize| {
            let mut sets = DisjointSets::new(size * length.min(blocks - index * length));
            let own = links.iter().filter(|link| link.map(slab) == [index; 2]);
            own.for_each(|link| join(&mut sets, index * length, link));
            sets
        };
        let mut sets = DisjointSets::chained((0..blocks.div_ceil(length)).into_par_iter().map(within).collect());
        links.iter().filter(|[a, b]| slab(*a) != slab(*b)).for_each(|link| join(&mut sets, 0, link));
        let mut slots = vec![0; size * self.block_to_cell.len()];
        for slot in 0..slots.len() {
            let root = sets.find(slot);
            if root == slot {
                slots[slot] = self.nodes.len() as u32;
                let local = locals[slot % size].map(|i| i as u8);
                self.nodes.push(Node { block: (slot / size) as u32, local, role: Role::Replaced });
            }
            slots[slot] = slots[root];
        }
        self.block_to_nodes = slots;
    }

    fn assign_roles(&mut self, elements: &Elements) {
        let mut nodes = std::mem::take(&mut self.nodes);
        for (element, &block) in elements.list.iter().zip(&self.element_to_block) {
            if i32::from(element.cell.level) == self.depth {
                self.nodes_of(block).iter().for_each(|&node| nodes[node as usize].role = Role::Free);
            }
        }
        for [fine, coarse] in
            elements.contacts.iter().flat_map(|&[a, b]| [[a as usize, b as usize], [b as usize, a as usize]])
        {
            let block = self.element_to_block[fine];
            if block == ABSENT || self.element_to_block[coarse] != ABSENT {
                continue;
            }
            let first = self.first_functions(block);
            let cell = elements.list[coarse].cell;
            let down = self.depth - i32::from(cell.level);
            for (&node, local) in self.nodes_of(block).iter().zip(basis_indices(self.degree)) {
                let reaches = (0..3).all(|k| {
                    let support = self.splines[k].support(first[k] + local[k]);
                    (support.start() >> down..=support.end() >> down).contains(&(cell.index[k] as usize))
                });
                if reaches {
                    nodes[node as usize].role = Role::Bound;
                }
            }
        }
        self.nodes = nodes;
    }

    fn first_functions(&self, block: u32) -> [usize; 3] {
        [0, 1, 2].map(|k| self.splines[k].first(self.block_to_cell[block as usize][k]))
    }
}
