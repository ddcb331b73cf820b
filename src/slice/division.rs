//! Which rank owns which cells: each has one stretch of the Z-order curve, and all stretches cost about the same.

use super::Piece;
use crate::geometry::Cell;
use crate::ranks::{self, Copies};

/// No cell is halved more often than this.
const FINEST: u8 = 20;
/// The bits of a cell's index along one axis at that level.
const BITS: usize = 42;
/// The time that a cut piece takes over a whole run, in that of an uncut one. `docs/cluster.md` has the measurement.
const CUT_COST: f64 = 8.0;

/// Where each rank's stretch of the curve begins. A rank whose successor begins at the same cell has none.
#[derive(Clone, Debug)]
pub struct Stretches(Vec<u128>);

/// A rank's part of a slice: its own cells, and copies of those around them.
#[derive(Clone, Debug)]
pub struct Division {
    /// Who owns what.
    pub stretches: Stretches,
    /// Of the pieces.
    pub copies: Copies,
}

/// The place on the curve of a cell's first corner.
fn key(cell: Cell) -> u128 {
    let corner = cell.index.map(|i| u64::from(i) << (FINEST - cell.level));
    (0..BITS).rev().fold(0, |key, bit| corner.iter().fold(key, |key, i| key << 1 | u128::from(i >> bit & 1)))
}

impl Stretches {
    /// Those that share out evenly the pieces that all ranks bring. It is collective.
    pub(super) fn even<'a>(pieces: impl Iterator<Item = &'a Piece>) -> Self {
        let costs = pieces.map(|piece| (key(piece.cell), if piece.full { 1.0 } else { CUT_COST }));
        Self::of_costs(costs.collect(), ranks::count(), ranks::add_up)
    }

    /// Finds each start bit by bit, as the highest key before which no more than its share lies. That is a cell's.
    fn of_costs(mut costs: Vec<(u128, f64)>, count: usize, add_up: impl Fn(&mut [f64])) -> Self {
        costs.sort_unstable_by_key(|own| own.0);
        let mut sums = vec![0.0];
        costs.iter().for_each(|(_, cost)| sums.push(sums[sums.len() - 1] + cost));
        let mut total = [sums[costs.len()]];
        add_up(&mut total);
        let mut starts = vec![0u128; count];
        for bit in (0..3 * BITS).rev().map(|place| 1 << place) {
            let before = |start: &u128| sums[costs.partition_point(|own| own.0 < start | bit)];
            let mut befores = Vec::from_iter(starts.iter().map(before));
            add_up(&mut befores);
            for (rank, (start, before)) in starts.iter_mut().zip(befores).enumerate() {
                *start |= if before * count as f64 <= total[0] * rank as f64 { bit } else { 0 };
            }
        }
        Self(starts)
    }

    /// The rank that owns a cell, or the cell that it lies in.
    pub fn owner(&self, cell: Cell) -> usize {
        let key = key(cell);
        self.0.partition_point(|&start| start <= key).saturating_sub(1)
    }

    /// The owner, and the ranks without any stretch that hold the cell so as not to be left with nothing.
    pub(super) fn holders(&self, cell: Cell) -> impl Iterator<Item = usize> {
        let key = key(cell);
        let owner = self.owner(cell);
        self.0.partition_point(|&start| start < key).min(owner)..=owner
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row(count: u32) -> Vec<Cell> {
        (0..count).map(|x| Cell { level: 0, index: [x + 3, 0, 0] }).collect()
    }

    #[test]
    fn stretches_cost_the_same_and_keep_children_with_their_parent() {
        let cells = row(7);
        let costs = cells.iter().map(|&cell| key(cell)).zip([3.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0]).collect();
        let stretches = Stretches::of_costs(costs, 3, |_| ());
        assert_eq!(Vec::from_iter(cells.iter().map(|&cell| stretches.owner(cell))), [0, 1, 1, 1, 2, 2, 2]);
        assert_eq!(stretches.owner(Cell { level: 2, index: [4 * 6 + 3, 3, 3] }), 1);
    }

    #[test]
    fn every_rank_holds_a_cell_when_there_are_too_few() {
        let cells = row(2);
        let stretches = Stretches::of_costs(cells.iter().map(|&cell| (key(cell), 1.0)).collect(), 4, |_| ());
        assert_eq!(Vec::from_iter(cells.iter().map(|&cell| Vec::from_iter(stretches.holders(cell)))), [[0, 1], [2, 3]]);
    }
}
