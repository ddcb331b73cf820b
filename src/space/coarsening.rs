//! Coarser spaces, for multigrid. Nothing is sliced again, and slits stay open.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::elements::Halo;
use super::splines::Splines;
use super::{Combinations, Element, Elements, Factor, Space, basis_indices};
use crate::geometry::{Aabb, Cell, DisjointSets};
use crate::ranks;

/// A space within another, and how the finer one expresses it.
pub struct Coarsening {
    /// The coarser space. Its elements have no pieces.
    pub space: Space,
    /// The own fine elements in each coarse one that has any. Those come first, and count as own.
    pub element_to_children: Vec<SmallVec<[u32; 8]>>,
    /// The coarse element of each fine one.
    pub child_to_element: Vec<u32>,
    /// For each fine element and axis, an index in `factors`.
    pub child_to_factors: Vec<[u32; 3]>,
    /// The distinct matrices that give an element's coefficients along one axis from those of its coarse element.
    pub factors: Vec<Factor>,
    /// Each fine unknown's coefficient in terms of the coarse unknowns. That of a copy is empty.
    pub prolongation: Combinations,
}

fn row_of(factors: [&Factor; 3], local: [usize; 3]) -> impl Iterator<Item = (usize, f64)> {
    let [x, y, z] = [0, 1, 2].map(|k| factors[k].row(local[k]));
    let shares = x.iter().flat_map(move |x| y.iter().flat_map(move |y| z.iter().map(move |z| x * y * z)));
    shares.enumerate().filter(|(_, share)| share.abs() > 1e-13)
}

impl Space {
    /// The next coarser space. Every element gives way to its parent, unless a sibling is refined. So a hierarchical
    /// grid shrinks everywhere at once, and the sizes of such spaces fall geometrically.
    pub fn coarsened(&self) -> Coarsening {
        // Levels count from a grid of cells twice as large: a parent keeps its children's level.
        let parent = |cell: Cell| Cell { level: cell.level, index: cell.index.map(|i| i >> 1) };
        let mut refined = FxHashSet::default();
        for child in &self.elements.list {
            let cell = parent(child.cell);
            (0..cell.level).rev().take_while(|&level| refined.insert(cell.ancestor(level))).for_each(drop);
        }
        if self.elements.halo.is_some() {
            let asked = self.elements.list.iter().map(|child| (parent(child.cell), 0.0));
            let mut cell_to_count = asked.chain(refined.iter().map(|&cell| (cell, 1.0))).collect();
            ranks::sums_by_key(&mut cell_to_count);
            refined = cell_to_count.into_iter().filter(|own| own.1 > 0.0).map(|own| own.0).collect();
        }
        self.merged(1, |cell| match refined.contains(&parent(cell)) {
            true => Cell { level: cell.level + 1, ..cell },
            false => parent(cell),
        })
    }

    /// The space without the levels finer than `depth`. Below 0, the grid's cells are doubled.
    pub fn cut_off(&self, depth: i32) -> Coarsening {
        self.merged((-depth).max(0), |cell| cut_off(cell, depth))
    }

    /// About how many elements [`Space::cut_off`] leaves.
    pub fn cells_down_to(&self, depth: i32) -> usize {
        self.elements.list.iter().map(|element| cut_off(element.cell, depth)).collect::<FxHashSet<_>>().len()
    }

    /// The space on the cells that `target` gives for each of these, in a grid whose cells are doubled so often.
    fn merged(&self, doublings: i32, target: impl Fn(Cell) -> Cell) -> Coarsening {
        let cells: Vec<Cell> = self.elements.list.iter().map(|element| target(element.cell)).collect();
        let (elements, element_to_children, child_to_element) = self.coarse_elements(&cells, doublings);
        let space = Self::on(self.grid, self.degree, self.continuity, elements, self.doublings + doublings);
        let mut factors = Vec::new();
        let mut known = FxHashMap::default();
        let mut bits_to_factor = FxHashMap::default();
        let mut factor = |axis: usize, cell: Cell, steps: i32| {
            *known.entry((axis, cell.level, cell.index[axis], steps)).or_insert_with(|| {
                let new = self.descent(axis, cell, steps);
                let bits: Vec<u64> = new.entries().iter().map(|share| share.to_bits()).collect();
                *bits_to_factor.entry(bits).or_insert_with(|| {
                    factors.push(new);
                    factors.len() as u32 - 1
                })
            })
        };
        let child_to_factors: Vec<[u32; 3]> = (self.elements.list.iter().zip(&cells))
            .map(|(child, coarse)| {
                [0, 1, 2].map(|axis| factor(axis, child.cell, steps(child.cell, *coarse, doublings)))
            })
            .collect();

        let mut unknown_to_place = vec![None; self.unknowns];
        let locals: Vec<[usize; 3]> = basis_indices(self.degree).collect();
        for child in 0..self.elements.own {
            self.own_unknowns(child)
                .for_each(|(local, unknown)| unknown_to_place[unknown] = Some((child, locals[local])));
        }
        self.copies.copies().iter().for_each(|&unknown| unknown_to_place[unknown as usize] = None);
        let rows_of = |places: &[Option<(usize, [usize; 3])>]| {
            let mut rows = Combinations::new();
            let mut terms = Vec::new();
            for place in places {
                let Some((child, local)) = *place else {
                    rows.push(&mut terms);
                    continue;
                };
                let nodes: SmallVec<[u32; 64]> = space.nodes(child_to_element[child] as usize).collect();
                for (parent, share) in row_of(child_to_factors[child].map(|index| &factors[index as usize]), local) {
                    let row = space.node_to_unknowns.row(nodes[parent] as usize);
                    terms.extend(row.iter().map(|&(unknown, weight)| (unknown, share * weight)));
                }
                rows.push(&mut terms);
            }
            rows
        };
        let mut prolongation = Combinations::new();
        prolongation.append(unknown_to_place.par_chunks(1024).map(rows_of).collect());
        Coarsening { space, element_to_children, child_to_element, child_to_factors, factors, prolongation }
    }

    /// Along one axis, the matrix that gives a cell's coefficients from those of its ancestor so many steps up.
    pub(super) fn descent(&self, axis: usize, cell: Cell, steps: i32) -> Factor {
        let size = self.degree[axis] + 1;
        let depth = i32::from(cell.level) - self.doublings;
        (0..steps).fold(Factor::new(size, size, |i, j| f64::from(i == j)), |below, up| {
            let splines = Splines::new(self.degree[axis], self.continuity, self.grid.cells[axis], depth - up);
            let index = cell.index[axis] >> up;
            below.times(&Factor::new(size, size, |i, j| splines.parents(splines.first(index) + i, index)[j]))
        })
    }

    /// The coarse elements in each child's coarse cell, the children of each, and the coarse element of each child.
    fn coarse_elements(&self, cells: &[Cell], doublings: i32) -> (Elements, Vec<SmallVec<[u32; 8]>>, Vec<u32>) {
        let children = &self.elements.list;
        let mut sets = DisjointSets::new(cells.len());
        for [a, b] in self.elements.contacts.iter().map(|pair| pair.map(|child| child as usize)) {
            if cells[a] == cells[b] {
                sets.join(a, b);
            }
        }
        let mut groups = Vec::<SmallVec<[u32; 8]>>::new();
        let mut root_to_element = vec![None; cells.len()];
        let mut child_to_element = Vec::with_capacity(cells.len());
        for child in 0..cells.len() {
            let element = *root_to_element[sets.find(child)].get_or_insert_with(|| {
                groups.push(SmallVec::new());
                groups.len() - 1
            });
            groups[element].push(child as u32);
            child_to_element.push(element as u32);
        }

        let own = groups.partition_point(|group| (group[0] as usize) < self.elements.own);
        groups[..own].iter_mut().for_each(|group| group.retain(|child| (*child as usize) < self.elements.own));
        // The grid's last cell along an axis may be a short one.
        let is_filled = |cell: Cell, volume: f64| {
            let cells = self.grid.cells_at(cell.level);
            let up = self.doublings + doublings;
            let sides = [0, 1, 2].map(|k| (cells[k] - (cell.index[k] << up)).min(1 << up));
            volume > (1.0 - 1e-9) * self.grid.step(cell.level).product() * sides.map(f64::from).iter().product::<f64>()
        };
        let merged = |group: &SmallVec<[u32; 8]>| {
            let members = || group.iter().map(|&child| &children[child as usize]);
            let bounds = members().fold(Aabb::EMPTY, |bounds, child| bounds.union(&child.bounds));
            let cell = cells[group[0] as usize];
            let filled = members().map(|child| child.bounds.volume()).sum::<f64>();
            let full = members().all(|child| child.full) && is_filled(cell, filled);
            Element { cell, full, pieces: SmallVec::new(), bounds }
        };
        let mut contacts: Vec<[u32; 2]> = (self.elements.contacts.iter())
            .map(|pair| pair.map(|child| child_to_element[child as usize]))
            .filter_map(|[a, b]| (a != b).then_some([a.min(b), a.max(b)]))
            .collect();
        contacts.par_sort_unstable();
        contacts.dedup();
        let list: Vec<Element> = groups.iter().map(merged).collect();
        groups.truncate(own);
        let halo = self.elements.halo.as_ref().map(|fine| {
            let uncut: Vec<f64> =
                groups.iter().map(|group| group.iter().map(|&child| fine.uncut[child as usize]).sum()).collect();
            let mut cell_to_uncut = FxHashMap::default();
            list.iter()
                .zip(&uncut)
                .for_each(|(element, volume)| *cell_to_uncut.entry(element.cell).or_default() += volume);
            ranks::sums_by_key(&mut cell_to_uncut);
            Halo {
                copies: fine.copies.clone(),
                shared_to_element: fine
                    .shared_to_element
                    .iter()
                    .map(|&child| child_to_element[child as usize])
                    .collect(),
                is_cut: list[..own]
                    .iter()
                    .map(|element| !is_filled(element.cell, cell_to_uncut[&element.cell]))
                    .collect(),
                uncut,
            }
        });
        let elements = Elements { list, own, halo, piece_to_element: Vec::new(), contacts };
        (elements, groups, child_to_element)
    }
}

fn cut_off(cell: Cell, depth: i32) -> Cell {
    let kept = cell.ancestor(cell.level.min(depth.max(0) as u8));
    Cell { index: kept.index.map(|i| i >> (-depth).max(0)), ..kept }
}

/// How often a cell is doubled to give a coarse one, whose level counts from a grid that is doubled so often.
fn steps(cell: Cell, coarse: Cell, doublings: i32) -> i32 {
    i32::from(cell.level) - i32::from(coarse.level) + doublings
}
