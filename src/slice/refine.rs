//! Refining a slice, cell by cell.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::found::named;
use super::{Piece, Slice};
use crate::geometry::Cell;
use crate::{Error, Result, ranks};

const LEFT_WHOLE: &str = "A cell was left unrefined, since its children failed their check";

impl Slice {
    /// Replaces these cells by their children, with those that other ranks name. Only their own lumps are sliced again.
    ///
    /// A cell whose children fail their check on every try stays as it is, with a warning. If all do, that is an error.
    pub fn refine(&mut self, cells: &[Cell]) -> Result<()> {
        self.pieces.iter_mut().for_each(|piece| piece.parent = piece.name);
        self.refine_further(cells).and_then(|fault| fault.map_or(Ok(()), Err))
    }

    /// The same as a part of the last refinement: the parents of new pieces are those from before it.
    ///
    /// The error for all cells' staying as they are leaves the slice sound, and so is given apart.
    pub fn refine_further(&mut self, cells: &[Cell]) -> Result<Option<Error>> {
        let mut chosen: FxHashSet<Cell> = cells.iter().copied().collect();
        let mut is_chosen = Vec::from_iter(self.pieces.iter().map(|piece| chosen.contains(&piece.cell)));
        self.copies().raise_flags(&mut is_chosen);
        let parents: Vec<&Piece> = self.pieces.iter().zip(is_chosen).filter(|own| own.1).map(|own| own.0).collect();
        chosen = parents.iter().map(|piece| piece.cell).collect();
        let children = |piece: &&Piece| {
            let shell =
                piece.lump.as_ref().map(|_| self.memory.id_to_shell.get(&piece.id).ok_or("the slice was settled"));
            self.children(piece.cell, piece.solid, piece.volume, shell.transpose()?.map(|shell| &**shell))
        };
        let children: Vec<_> = parents.par_iter().map(children).collect();
        for (piece, _) in parents.iter().zip(&children).filter(|(_, children)| children.is_err()) {
            chosen.remove(&piece.cell);
        }
        if let Some(fault) = ranks::from_holder(children.iter().find_map(|own| own.as_ref().err().cloned())) {
            if ranks::all(chosen.is_empty()) {
                return Ok(Some(Error::Failed(format!("slicing a refined cell failed its check: {fault}"))));
            }
            if !self.warnings.iter().any(|known| known.starts_with(LEFT_WHOLE)) {
                self.warnings.push(format!("{LEFT_WHOLE}: {fault}. The estimates allow for that."));
            }
        }
        let mut found = Vec::new();
        for (piece, children) in parents.into_iter().zip(children).filter(|(piece, _)| chosen.contains(&piece.cell)) {
            self.memory.id_to_shell.remove(&piece.id);
            found.extend(named(children.unwrap_or_default(), Some([piece.name, piece.parent])));
        }
        self.keep(&self.pieces.iter().map(|piece| !chosen.contains(&piece.cell)).collect::<Vec<_>>());
        self.add(found);
        match self.division.take().zip(self.memory.source.clone()) {
            Some((before, source)) => self.share_out(&source, |cell| before.stretches.owner(cell) == ranks::own())?,
            None => drop(self.drop_specks()),
        }
        Ok(None)
    }
}
