//! The next coarser space, for multigrid.
//!
//! Every element gives way to its parent, unless a sibling is refined. So a hierarchical grid shrinks everywhere at
//! once, and the levels' sizes fall geometrically. Nothing is sliced again, and slits stay open.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::level::Role;
use super::{Combinations, Element, Elements, Factor, Space, basis_indices};
use crate::geometry::{Cell, DisjointSets};

/// A space within another, and how the finer one expresses it.
pub struct Coarsening {
    /// The coarser space. Its grid is the finer one's, so only its functions' numbering is of use, not their places.
    pub space: Space,
    /// The fine elements in each coarse one.
    pub element_to_children: Vec<SmallVec<[u32; 8]>>,
    /// For each fine element and axis, an index in `factors`.
    pub child_to_factors: Vec<[u16; 3]>,
    /// The distinct matrices that give an element's coefficients along one axis from those of its coarse element.
    pub factors: Vec<Factor>,
    /// Each fine unknown's coefficient in terms of the coarse unknowns.
    pub prolongation: Combinations,
}

impl Coarsening {
    /// The entries (node, coarse node, share) of the tensor product of three factors.
    pub fn shares(&self, factors: [u16; 3]) -> Vec<(usize, usize, f64)> {
        let (degree, factors) = (self.space.degree, factors.map(|index| &self.factors[usize::from(index)]));
        let rows = basis_indices(degree).enumerate();
        rows.flat_map(|(node, local)| row_of(factors, local).map(move |(parent, share)| (node, parent, share)))
            .collect()
    }
}

fn row_of(factors: [&Factor; 3], local: [usize; 3]) -> impl Iterator<Item = (usize, f64)> {
    let [x, y, z] = [0, 1, 2].map(|k| factors[k].row(local[k]));
    let shares = x.iter().flat_map(move |x| y.iter().flat_map(move |y| z.iter().map(move |z| x * y * z)));
    shares.enumerate().filter(|(_, share)| share.abs() > 1e-13)
}

impl Space {
    /// The next coarser space.
    pub fn coarsened(&self) -> Coarsening {
        let (elements, element_to_children, child_to_element) = self.coarse_elements();
        let space = Self::on(self.grid, self.degree, self.continuity, elements, self.doublings + 1);
        let (mut factors, mut known) = (Vec::<Factor>::new(), FxHashMap::default());
        let mut factor = |axis: usize, cell: Cell, stays: bool| {
            *known.entry((axis, cell.level, cell.index[axis], stays)).or_insert_with(|| {
                let (splines, index) = (self.levels[usize::from(cell.level)].splines[axis], cell.index[axis]);
                let size = self.degree[axis] + 1;
                let share =
                    |i, j| if stays { f64::from(i == j) } else { splines.parents(splines.first(index) + i, index)[j] };
                let new = Factor::new(size, size, share);
                let same = |old: &Factor| old.rows() == size && (0..size).all(|i| old.row(i) == new.row(i));
                factors.iter().position(same).unwrap_or_else(|| {
                    factors.push(new);
                    factors.len() - 1
                }) as u16
            })
        };
        let child_to_factors: Vec<[u16; 3]> = (self.elements.list.iter().zip(&child_to_element))
            .map(|(child, &element)| (child.cell, space.elements.list[element as usize].cell.level > child.cell.level))
            .map(|(cell, stays)| [0, 1, 2].map(|axis| factor(axis, cell, stays)))
            .collect();

        // Truncation preserves coefficients: an unknown's is that of its node on any element of its level.
        let mut unknown_to_place = vec![(0, [0; 3]); self.unknowns];
        let locals: Vec<[usize; 3]> = basis_indices(self.degree).collect();
        for (child, element) in self.elements.list.iter().enumerate() {
            let depth = usize::from(element.cell.level);
            for (node, local) in self.nodes(child).zip(&locals) {
                if self.levels[depth].nodes[(node - self.level_to_offset[depth]) as usize].role == Role::Free {
                    unknown_to_place[self.node_to_unknowns.row(node as usize)[0].0 as usize] = (child, *local);
                }
            }
        }
        let rows_of = |places: &[(usize, [usize; 3])]| {
            let (mut rows, mut terms) = (Combinations::new(), Vec::new());
            for &(child, local) in places {
                let nodes: SmallVec<[u32; 64]> = space.nodes(child_to_element[child] as usize).collect();
                for (parent, share) in row_of(child_to_factors[child].map(|index| &factors[usize::from(index)]), local)
                {
                    let row = space.node_to_unknowns.row(nodes[parent] as usize);
                    terms.extend(row.iter().map(|&(unknown, weight)| (unknown, share * weight)));
                }
                rows.push(&mut terms);
            }
            rows
        };
        let mut prolongation = Combinations::new();
        for part in unknown_to_place.par_chunks(4096).map(rows_of).collect::<Vec<_>>() {
            let offset = prolongation.terms.len() as u32;
            prolongation.starts.extend(part.starts[1..].iter().map(|start| start + offset));
            prolongation.terms.extend(part.terms);
        }
        Coarsening { space, element_to_children, child_to_factors, factors, prolongation }
    }

    /// The coarse elements, the children of each, and the coarse element of each child.
    ///
    /// Their levels count from a grid of cells twice as large: a parent keeps its children's level.
    fn coarse_elements(&self) -> (Elements, Vec<SmallVec<[u32; 8]>>, Vec<u32>) {
        let children = &self.elements.list;
        let parent = |cell: Cell| Cell { level: cell.level, index: cell.index.map(|i| i >> 1) };
        let mut refined = FxHashSet::default();
        for child in children {
            let cell = parent(child.cell);
            (0..cell.level).rev().take_while(|&level| refined.insert(cell.ancestor(level))).for_each(drop);
        }
        let cells: Vec<Cell> =
            (children.iter().map(|child| child.cell))
                .map(|cell| {
                    if refined.contains(&parent(cell)) { Cell { level: cell.level + 1, ..cell } } else { parent(cell) }
                })
                .collect();
        let mut sets = DisjointSets::new(cells.len());
        for [a, b] in self.elements.contacts.iter().map(|pair| pair.map(|child| child as usize)) {
            if cells[a] == cells[b] {
                sets.join(a, b);
            }
        }
        let (mut groups, mut root_to_element) = (Vec::<SmallVec<[u32; 8]>>::new(), vec![None; cells.len()]);
        let mut child_to_element = Vec::with_capacity(cells.len());
        for child in 0..cells.len() {
            let element = *root_to_element[sets.find(child)].get_or_insert_with(|| {
                groups.push(SmallVec::new());
                groups.len() - 1
            });
            groups[element].push(child as u32);
            child_to_element.push(element as u32);
        }

        let merged = |group: &SmallVec<[u32; 8]>| {
            let (first, cell) = (&children[group[0] as usize], cells[group[0] as usize]);
            // The grid's last cell along an axis may lack a sibling.
            let last = self.grid.cells_at(first.cell.level).map(|cells| (cells - 1) >> self.doublings);
            let pairs =
                (0..3).filter(|&k| cell.level == first.cell.level && first.cell.index[k] | 1 <= last[k]).count();
            let full = group.len() == 1 << pairs && group.iter().all(|&child| children[child as usize].full);
            Element { cell, full, pieces: SmallVec::new(), bounds: self.grid.bounds }
        };
        let mut contacts: Vec<[u32; 2]> = (self.elements.contacts.iter())
            .map(|pair| pair.map(|child| child_to_element[child as usize]))
            .filter_map(|[a, b]| (a != b).then_some([a.min(b), a.max(b)]))
            .collect();
        contacts.par_sort_unstable();
        contacts.dedup();
        let elements = Elements { list: groups.iter().map(merged).collect(), piece_to_element: Vec::new(), contacts };
        (elements, groups, child_to_element)
    }
}
