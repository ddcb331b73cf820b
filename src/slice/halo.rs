//! Which ranks must hold a cell: its owner, and those of the cells near it.
//!
//! Nearness is counted in steps between cells that touch, whatever their sizes. So a large cell does not draw in all the
//! small ones within its own width. Before and after those steps, one more may cross a contact between bodies.

use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use smallvec::SmallVec;

use super::division::Stretches;
use crate::geometry::{Cell, Grid};

/// The steps. A stress is recovered from so many around its element.
pub const HALO: u32 = 3;

/// Ascending ranks.
pub type Holders = SmallVec<[u32; 4]>;

/// The holders of each of some cells, given how far the contacts on its faces reach, if it has any.
///
/// They are right for a cell all of whose halo is among those.
pub fn holders(grid: &Grid, cells: &[(Cell, Option<f64>)], stretches: &Stretches) -> Vec<Holders> {
    let touching = neighbors(grid, cells, |_| Some(0.0));
    // Faces may lie a little beyond their cells.
    let linked = neighbors(grid, cells, |reach| Some(reach? + 2e-3 * grid.cell_size(0)));
    let first = |&(cell, _): &(Cell, _)| stretches.holders(cell).map(|rank| rank as u32).collect();
    let mut holders: Vec<Holders> = cells.par_iter().map(first).collect();
    for neighbors in [&linked].into_iter().chain([&touching; HALO as usize]).chain([&linked]) {
        let spread = |(own, others): (&Holders, &Vec<u32>)| {
            let mut all = own.clone();
            for &rank in others.iter().flat_map(|&other| &holders[other as usize]) {
                all.binary_search(&rank).err().into_iter().for_each(|place| all.insert(place, rank));
            }
            all
        };
        holders = holders.par_iter().zip(neighbors).map(spread).collect();
    }
    holders
}

/// For each cell that has a margin, the others with one whose boxes meet its own, once both are widened by it.
fn neighbors(
    grid: &Grid,
    cells: &[(Cell, Option<f64>)],
    margin: impl Fn(Option<f64>) -> Option<f64> + Sync,
) -> Vec<Vec<u32>> {
    let envelope = |&(cell, reach): &(Cell, Option<f64>)| {
        let bounds = grid.cell_bounds(cell).widened(0.5 * margin(reach)?);
        Some(AABB::<[f64; 3]>::from_corners(bounds.min.into(), bounds.max.into()))
    };
    let entry = |(index, cell)| Some(GeomWithData::new(Rectangle::from_aabb(envelope(cell)?), index));
    let tree = RTree::bulk_load((0u32..).zip(cells).filter_map(entry).collect());
    let around = |cell| {
        envelope(cell).iter().flat_map(|own| tree.locate_in_envelope_intersecting(own)).map(|own| own.data).collect()
    };
    cells.par_iter().map(around).collect()
}
