//! Truncated hierarchical B-splines on the material of a slice, with slits left open.
//!
//! Each element uses the tensor-product B-splines of its own level, its *nodes*. A node is an unknown, or a combination
//! of coarser unknowns by the two-scale relation. That is the basis of Giannelli, Jüttler and Speleers, written as a
//! sparse map from nodes to unknowns.

mod coarsening;
mod combinations;
mod elements;
mod hosts;
mod legendre;
mod level;
mod splines;
mod tensor;
mod ties;

use rayon::prelude::*;

pub use coarsening::Coarsening;
pub use combinations::{Combinations, combine};
pub use elements::{Element, Elements};
pub use hosts::{ABSENT, piece_bounds};
pub use legendre::{Expansion, Frame, Gradient, HIGHEST_DEGREE, Legendre, RECURRENCE};
use level::{Level, Node, Role};
use splines::Splines;
pub use tensor::{Factor, Turned, basis_indices, basis_size, contract, kronecker};

use crate::geometry::{Aabb, Cell, Grid, Vec3};
use crate::ranks::{self, Copies};
use crate::slice::Slice;

/// The functions in which one component of a solution is sought.
///
/// In a job it has those that are alive on a rank's elements and their halo. A *field* then has the same coefficient in all
/// copies of an unknown. A *load* has in each what the rank's own elements add, so that its true entry is their sum.
#[derive(Clone, Debug)]
pub struct Space {
    /// The grid.
    pub grid: Grid,
    /// The degree along each axis; 0 along z on a sheet.
    pub degree: [usize; 3],
    /// The number of continuous derivatives.
    pub continuity: usize,
    /// The elements.
    pub elements: Elements,
    /// The number of unknowns. They are numbered from coarse to fine.
    pub unknowns: usize,
    /// Which of them are copies.
    pub copies: Copies,
    /// Each node's coefficient in terms of the unknowns.
    pub node_to_unknowns: Combinations,
    /// How often the grid's cells are doubled at level 0; only multigrid's spaces do that.
    doublings: i32,
    levels: Vec<Level>,
    /// The number of nodes on all coarser levels.
    level_to_offset: Vec<u32>,
}

impl Space {
    /// The space on a slice. Slivers up to the share `reach` of a cell thick are absorbed by their neighbors.
    pub fn new(slice: &Slice, degree: usize, continuity: usize, reach: f64) -> Self {
        let degree = [0, 1, 2].map(|axis| if axis < slice.grid.dimension { degree } else { 0 });
        Self::on(slice.grid, degree, continuity, Elements::new(slice, reach), 0)
    }

    fn on(grid: Grid, degree: [usize; 3], continuity: usize, elements: Elements, doublings: i32) -> Self {
        let finest = elements.list.iter().map(|element| i32::from(element.cell.level)).max().unwrap_or(0);
        let finest = ranks::max(finest.into()) as i32;
        let mut space = Self {
            grid,
            degree,
            doublings,
            continuity,
            elements,
            unknowns: 0,
            copies: Copies::default(),
            node_to_unknowns: Combinations::new(),
            levels: Vec::new(),
            level_to_offset: Vec::new(),
        };
        space.levels = (0..finest + 1).into_par_iter().map(|depth| space.level(depth)).collect();
        if let Some(halo) = &space.elements.halo {
            space.levels.iter_mut().for_each(|level| ties::agree_on_roles(level, halo, degree));
        }
        space.number();
        if let Elements { halo: Some(halo), list, own, .. } = &space.elements {
            let own_levels = Vec::from_iter(list[..*own].iter().map(|element| element.cell.level));
            space.copies = ties::tie_unknowns(&space.levels, halo, degree, &own_levels, &space.node_to_unknowns);
        }
        space
    }

    /// The number of unknowns that all ranks have together. It is collective.
    pub fn total_unknowns(&self) -> usize {
        ranks::total(self.unknowns - self.copies.copies().len())
    }

    /// The nodes of an element, in tensor-product order.
    pub fn nodes(&self, element: usize) -> impl Iterator<Item = u32> + '_ {
        let depth = usize::from(self.elements.list[element].cell.level);
        let level = &self.levels[depth];
        let offset = self.level_to_offset[depth];
        level.nodes_of(level.element_to_block[element]).iter().map(move |node| node + offset)
    }

    /// An element's nodes that are unknowns: the place of each among its nodes, and the unknown. Truncation preserves
    /// coefficients, so such an unknown's is that of the element's polynomial.
    pub fn own_unknowns(&self, element: usize) -> impl Iterator<Item = (usize, usize)> + '_ {
        let depth = usize::from(self.elements.list[element].cell.level);
        let is_free =
            move |node: u32| self.levels[depth].nodes[(node - self.level_to_offset[depth]) as usize].role == Role::Free;
        let free = self.nodes(element).enumerate().filter(move |(_, node)| is_free(*node));
        free.map(|(local, node)| (local, self.node_to_unknowns.row(node as usize)[0].0 as usize))
    }

    /// A field of a space that this one refines. For each own element, `holder` gives the cell of the element there that
    /// holds it, and the coefficients of that one's nodes. It is collective.
    ///
    /// It is exact but where a sliver has changed its host.
    pub fn adopt(&self, width: usize, holder: impl Fn(usize) -> Option<(Cell, Vec<f64>)> + Sync) -> Vec<f64> {
        let local = |element: usize| {
            let cell = self.elements.list[element].cell;
            let (from, given) = holder(element)?;
            let steps = cell.level.checked_sub(from.level).filter(|_| cell.ancestor(from.level) == from)?;
            let factors = || [0, 1, 2].map(|axis| self.descent(axis, cell, steps.into()));
            Some(if steps == 0 { given } else { contract(factors().each_ref(), width, &given) })
        };
        let locals: Vec<Option<Vec<f64>>> = (0..self.elements.own).into_par_iter().map(local).collect();
        let mut adopted = vec![0.0; width * self.unknowns];
        for (element, values) in locals.iter().enumerate().filter_map(|(element, own)| Some((element, own.as_ref()?))) {
            for (local, unknown) in self.own_unknowns(element) {
                adopted[unknown * width..]
                    .iter_mut()
                    .zip(&values[local * width..][..width])
                    .for_each(|(to, from)| *to = *from);
            }
        }
        self.copies.share(&mut adopted);
        adopted
    }

    /// Whether some functions lie within one cell, so that a cell gains from being refined alone.
    pub fn has_bubbles(&self) -> bool {
        has_bubbles(self.degree[0], self.continuity)
    }

    /// The share of some weights on an element's nodes that falls on those that follow from coarser ones.
    pub fn coarse_share(&self, element: usize, weights: &[f64]) -> f64 {
        let level = &self.levels[usize::from(self.elements.list[element].cell.level)];
        let nodes = level.nodes_of(level.element_to_block[element]).iter().zip(weights);
        let bound: f64 =
            nodes.filter(|(node, _)| level.nodes[**node as usize].role == Role::Bound).map(|(_, w)| w.abs()).sum();
        if bound > 0.0 { bound / weights.iter().map(|weight| weight.abs()).sum::<f64>() } else { 0.0 }
    }

    /// The Legendre basis in which an element is integrated.
    pub fn frame(&self, element: usize) -> Frame {
        Frame { bounds: self.elements.list[element].bounds, degree: self.degree }
    }

    /// Along each axis, the matrix from the coefficients of an element's nodes to those of its frame.
    pub fn extraction(&self, element: usize) -> [Factor; 3] {
        let Element { cell, bounds, full, .. } = &self.elements.list[element];
        let level = &self.levels[usize::from(cell.level)];
        if *full && self.doublings == 0 {
            return [0, 1, 2].map(|k| level.whole_extraction(k, cell.index[k]).clone());
        }
        let corner =
            |shift| [0, 1, 2].map(|k| self.grid.plane(k, cell.level, (cell.index[k] + shift) << self.doublings));
        let own = Aabb::new(corner(0), corner(1));
        let low = own.to_unit(&bounds.min);
        let high = own.to_unit(&bounds.max);
        [0, 1, 2].map(|k| level.splines[k].extraction(cell.index[k], [low[k], high[k]]))
    }

    /// A key that is the same for cells of one size on which the nodes have the same shapes.
    pub fn shape(&self, element: usize) -> [u8; 4] {
        let cell = self.elements.list[element].cell;
        let [x, y, z] = [0, 1, 2].map(|k| self.levels[usize::from(cell.level)].splines[k].shape(cell.index[k]));
        [cell.level, x, y, z]
    }

    /// The coefficients of an element's nodes, for a field with one to three numbers for each unknown.
    pub fn gather(&self, element: usize, width: usize, field: &[f64]) -> Vec<f64> {
        fn gather<const C: usize>(space: &Space, element: usize, field: &[f64]) -> Vec<f64> {
            let rows = space.nodes(element).map(|node| space.node_to_unknowns.row(node as usize));
            rows.map(|row| combine::<C>(row, field)).collect::<Vec<_>>().into_flattened()
        }
        [gather::<1>, gather::<2>, gather::<3>][width - 1](self, element, field)
    }

    /// Adds an element's vector to a global one: the transpose of [`Space::gather`].
    pub fn scatter(&self, element: usize, width: usize, local: &[f64], global: &mut [f64]) {
        for (node, local) in self.nodes(element).zip(local.chunks_exact(width)) {
            for &(unknown, weight) in self.node_to_unknowns.row(node as usize) {
                global[unknown as usize * width..].iter_mut().zip(local).for_each(|(to, from)| *to += weight * from);
            }
        }
    }

    /// The sum of a vector from each own element.
    pub fn sum<'a>(&self, width: usize, local: impl Fn(usize) -> &'a [f64]) -> Vec<f64> {
        // Adding up by nodes first applies each node's combination once.
        let mut at_nodes = vec![0.0; width * self.node_to_unknowns.rows()];
        for element in 0..self.elements.own {
            for (node, local) in self.nodes(element).zip(local(element).chunks_exact(width)) {
                at_nodes[node as usize * width..].iter_mut().zip(local).for_each(|(to, from)| *to += from);
            }
        }
        let mut global = vec![0.0; width * self.unknowns];
        for (node, local) in at_nodes.chunks_exact(width).enumerate() {
            for &(unknown, weight) in self.node_to_unknowns.row(node) {
                global[unknown as usize * width..].iter_mut().zip(local).for_each(|(to, from)| *to += weight * from);
            }
        }
        global
    }

    /// A field as polynomials on an element.
    pub fn restrict(&self, element: usize, width: usize, field: &[f64]) -> Expansion {
        crate::interrupt::check();
        let coefficients = contract(self.extraction(element).each_ref(), width, &self.gather(element, width, field));
        Expansion { frame: self.frame(element), width, coefficients }
    }

    /// For each of an element's nodes, the point at which a linear field has its coefficient as value.
    pub fn node_anchors(&self, element: usize) -> Vec<Vec3> {
        let cell = self.elements.list[element].cell;
        let splines = &self.levels[usize::from(cell.level)].splines;
        let along = |k: usize, local: usize| splines[k].abscissa(splines[k].first(cell.index[k]) + local);
        basis_indices(self.degree).map(|local| self.grid.bounds.at(&Vec3::from_fn(|k, _| along(k, local[k])))).collect()
    }

    /// For each unknown, the point at which a linear field has its coefficient as value, and an element in its support.
    pub fn anchors(&self) -> impl Iterator<Item = (Vec3, usize)> + '_ {
        self.levels.iter().flat_map(move |level| {
            let anchors = level.nodes.iter().filter(|node| node.role == Role::Free).map(|node| level.anchor(node));
            anchors.map(|(unit, element)| (self.grid.bounds.at(&unit.into()), element as usize))
        })
    }

    fn level(&self, depth: i32) -> Level {
        let splines = [0, 1, 2]
            .map(|k| Splines::new(self.degree[k], self.continuity, self.grid.cells[k], depth - self.doublings));
        Level::new(&self.elements, depth, splines, self.degree)
    }

    /// Numbers the unknowns and writes every node in terms of them.
    fn number(&mut self) {
        for (depth, level) in self.levels.iter().enumerate() {
            self.level_to_offset.push(self.node_to_unknowns.rows() as u32);
            let count_free = |nodes: &[Node]| nodes.iter().filter(|node| node.role == Role::Free).count();
            let mut chunks = Vec::new();
            for nodes in level.nodes.chunks(1024) {
                chunks.push((self.unknowns as u32, nodes));
                self.unknowns += count_free(nodes);
            }
            let rows_of = |(mut next, nodes): (u32, &[Node])| {
                let mut rows = Combinations::new();
                let mut terms = Vec::new();
                for node in nodes {
                    match node.role {
                        Role::Replaced => {}
                        Role::Free => terms.push((next, 1.0)),
                        Role::Bound => (level.parents(node, &self.levels[depth - 1]))
                            .for_each(|(parent, share)| self.expand(depth - 1, parent, share, &mut terms)),
                    }
                    next += u32::from(node.role == Role::Free);
                    rows.push(&mut terms);
                }
                rows
            };
            let parts = chunks.into_par_iter().map(rows_of).collect();
            self.node_to_unknowns.append(parts);
        }
    }

    /// Appends a share of a node of some level, in terms of the unknowns.
    fn expand(&self, depth: usize, node: u32, share: f64, terms: &mut Vec<(u32, f64)>) {
        let row = self.node_to_unknowns.row((self.level_to_offset[depth] + node) as usize);
        terms.extend(row.iter().map(|&(unknown, weight)| (unknown, share * weight)));
    }
}

/// Whether some splines of a degree and a continuity lie within one cell.
pub fn has_bubbles(degree: usize, continuity: usize) -> bool {
    degree >= 2 * (continuity + 1)
}
