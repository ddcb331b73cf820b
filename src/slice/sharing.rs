//! Sharing a slice out among the ranks anew.

use rustc_hash::{FxHashMap, FxHashSet};

use super::division::{Division, Stretches};
use super::found::Found;
use super::halo::holders;
use super::source::Source;
use super::{Piece, Slice};
use crate::geometry::Cell;
use crate::ranks::{self, Copies};
use crate::{Error, Result};

impl Slice {
    /// Leaves each rank an even share with its halo, and drops the specks. It is collective.
    ///
    /// Each cell is `spoken_for` by one rank, which holds its halo too.
    pub(super) fn share_out(&mut self, source: &Source, spoken_for: impl Fn(Cell) -> bool) -> Result<()> {
        let stretches = Stretches::even(self.pieces.iter().filter(|piece| spoken_for(piece.cell)));
        let runs = Vec::from_iter(self.pieces.chunk_by(|a, b| a.cell == b.cell));
        let cells = Vec::from_iter(runs.iter().map(|run| (run[0].cell, source.reach(run))));
        let mut rank_to_pieces = vec![Vec::new(); ranks::count()];
        for (run, holders) in runs.iter().zip(holders(&self.grid, &cells, &stretches)) {
            for rank in holders.into_iter().filter(|_| spoken_for(run[0].cell)) {
                rank_to_pieces[rank as usize].extend(run.iter().map(|own| (own.name, (own.cell, own.parent))));
            }
        }
        let mut wanted: FxHashMap<u64, (Cell, u64)> = ranks::exchange(rank_to_pieces).into_iter().flatten().collect();
        self.keep(&Vec::from_iter(self.pieces.iter().map(|piece| wanted.remove(&piece.name).is_some())));
        let kept: FxHashSet<u64> = self.pieces.iter().map(|piece| piece.id).collect();
        self.memory.id_to_shell.retain(|id, _| kept.contains(id));

        // The children of a speck may fail their check, and are not wanted.
        let children = |own: &Found| {
            let shell = own.boundary.as_ref().map(|boundary| &boundary.shell);
            self.children(own.cell, own.solid, own.volume, shell).unwrap_or_default()
        };
        let pieces = source.pieces(&self.grid, self.memory.overhang, &wanted, children).map_err(|fault| {
            Error::Failed(format!("the ranks disagree: {fault}. All must run one build on one kind of processor"))
        })?;
        self.add(pieces);
        self.tie(stretches.clone());
        if self.drop_specks() {
            self.tie(stretches);
        }
        Ok(())
    }

    /// Finds the original of each piece that another rank owns.
    fn tie(&mut self, stretches: Stretches) {
        let owners = self.pieces.iter().map(|piece| stretches.owner(piece.cell));
        let foreign = Vec::from_iter(owners.enumerate().filter(|&(_, owner)| owner != ranks::own()));
        let questions =
            foreign.iter().map(|&(index, owner)| (owner, (self.pieces[index].cell, self.pieces[index].name)));
        let find = |(cell, name): (Cell, u64)| {
            let start = self.pieces.partition_point(|piece| piece.cell < cell);
            let place = self.pieces[start..].iter().position(|piece: &Piece| piece.name == name);
            (start + place.expect("an owner has all the pieces of its cells")) as u32
        };
        let originals = ranks::ask(questions.collect(), |asked| asked.into_iter().map(find).collect());
        let list =
            foreign.iter().zip(originals).map(|(&(index, owner), original)| [index as u32, owner as u32, original]);
        let copies = Copies::new(self.pieces.len(), &Vec::from_iter(list));
        self.division = Some(Division { stretches, copies });
    }
}
