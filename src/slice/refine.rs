//! A part in pieces, which can be refined cell by cell.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::accuracy::Accuracy;
use super::contacts::contacts;
use super::found::Found;
use super::shell::{Fault, Shell};
use super::subject::Subject;
use super::trace::{Block, Trace, retry};
use super::{Contact, Piece};
use crate::geometry::{Cell, Grid};
use crate::{Error, Result};

const LEFT_WHOLE: &str = "A cell was left unrefined, since its children failed their check";

/// Who intersects the faces with the grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slicer {
    /// Our own tracing of plane sections.
    Trace,
    /// OpenCASCADE's splitter.
    Kernel,
}

/// A part in pieces.
///
/// A face that lies in a grid plane may leave a piece of next to no thickness on the far side of it.
#[derive(Clone, Debug)]
pub struct Slice {
    /// The grid. The kernel's slicer may have shifted the one that it was given.
    pub grid: Grid,
    /// The axis along which its cells were made long on purpose, if any.
    pub long_axis: Option<usize>,
    /// The pieces of the finest cells, sorted by cell.
    pub pieces: Vec<Piece>,
    /// Which pieces touch, at equal or different levels.
    pub contacts: Vec<Contact>,
    /// The slicer that made it.
    pub slicer: Slicer,
    /// A sentence for each doubt.
    pub warnings: Vec<String>,
    memory: Memory,
}

/// What a slice keeps in order to slice its pieces again.
#[derive(Clone, Debug)]
pub struct Memory {
    /// By solid.
    accuracies: Vec<Accuracy>,
    overhang: f64,
    id_to_shell: FxHashMap<u64, Arc<Shell>>,
    next_id: u64,
    /// The least id that the last refinement gave.
    first_new_id: u64,
}

impl Memory {
    pub fn new(accuracies: Vec<Accuracy>, overhang: f64) -> Self {
        Self { accuracies, overhang, id_to_shell: FxHashMap::default(), next_id: 0, first_new_id: 0 }
    }

    /// How far a cut may lie from its grid plane, and a finished curve from the true one.
    fn margin(&self) -> f64 {
        self.accuracies
            .iter()
            .map(|accuracy| accuracy.finished(f64::INFINITY, f64::INFINITY).max(64.0 * accuracy.noise))
            .fold(0.0, f64::max)
    }
}

impl Slice {
    pub(super) fn new(
        grid: Grid,
        slicer: Slicer,
        warnings: Vec<String>,
        subjects: &[Subject],
        overhang: f64,
        found: Vec<Found>,
    ) -> Self {
        let memory = Memory::new(subjects.iter().map(|subject| subject.accuracy).collect(), overhang);
        let mut slice =
            Self { grid, long_axis: None, pieces: Vec::new(), contacts: Vec::new(), slicer, warnings, memory };
        slice.add(found.into_iter().map(|found| (found, None)).collect());
        slice
    }

    /// Replaces these cells by their children. Only their own lumps are sliced again.
    ///
    /// A cell whose children fail their check on every try stays as it is, with a warning. If all do, that is an error.
    pub fn refine(&mut self, cells: &[Cell]) -> Result<()> {
        self.memory.first_new_id = self.memory.next_id;
        self.refine_further(cells)
    }

    /// The same as a part of the last refinement: the parents of new pieces are those from before it.
    pub fn refine_further(&mut self, cells: &[Cell]) -> Result<()> {
        let mut chosen: FxHashSet<Cell> = cells.iter().copied().collect();
        let parents: Vec<&Piece> = self.pieces.iter().filter(|piece| chosen.contains(&piece.cell)).collect();
        let children: Vec<_> = parents.par_iter().map(|piece| self.children(piece)).collect();
        for (piece, children) in parents.iter().zip(&children) {
            let Err(fault) = children else { continue };
            chosen.remove(&piece.cell);
            if chosen.is_empty() {
                return Err(Error::Failed(format!("slicing a refined cell failed its check: {fault}")));
            }
            if !self.warnings.iter().any(|known| known.starts_with(LEFT_WHOLE)) {
                self.warnings.push(format!("{LEFT_WHOLE}: {fault}. The estimates allow for that."));
            }
        }
        let mut found = Vec::new();
        for (piece, children) in parents.into_iter().zip(children).filter(|(piece, _)| chosen.contains(&piece.cell)) {
            let children = children.unwrap_or_default();
            self.memory.id_to_shell.remove(&piece.id);
            let parent = if piece.id < self.memory.first_new_id { piece.id } else { piece.parent };
            found.extend(children.into_iter().map(|child| (child, Some(parent))));
        }
        self.keep(&self.pieces.iter().map(|piece| !chosen.contains(&piece.cell)).collect::<Vec<_>>());
        self.add(found);
        Ok(())
    }

    /// Frees the memory that only [`Slice::refine`] needs, which then fails on cut cells.
    pub fn settle(&mut self) {
        std::mem::take(&mut self.memory.id_to_shell).into_par_iter().for_each(drop);
    }

    fn children(&self, piece: &Piece) -> std::result::Result<Vec<Found>, Fault> {
        if piece.lump.is_none() {
            return Ok(self
                .grid
                .children(piece.cell)
                .map(|cell| Found::inside(&self.grid, cell, piece.solid))
                .collect());
        }
        let shell = self.memory.id_to_shell.get(&piece.id).ok_or("the slice was settled")?;
        let coarse = self.memory.accuracies[piece.solid as usize];
        let accuracy = coarse.at_most(self.grid.cell_size(piece.cell.level + 1));
        let overhang = self.memory.overhang.max(self.memory.margin());
        retry(|attempt| {
            let trace =
                Trace { grid: &self.grid, solid: piece.solid, accuracy, overhang, attempt, retries_blocks: false };
            let found = trace.run(Shell::clone(shell), Block::children(&self.grid, piece.cell))?;
            let volume: f64 = found.iter().map(|child| child.volume).sum();
            let size = self.grid.cell_bounds(piece.cell).diagonal();
            if (volume - piece.volume).abs() > 4.0 * size * super::check::cracks(shell, overhang) {
                return Err(format!("the children hold {volume:.8e} mm³ of {:.8e} mm³", piece.volume));
            }
            Ok(found)
        })
    }

    /// Numbers new pieces, each with its parent, and finds their contacts.
    pub(super) fn add(&mut self, found: Vec<(Found, Option<u64>)>) {
        let new = self.memory.next_id;
        self.pieces.reserve_exact(found.len());
        for (Found { cell, solid, full, volume, boundary }, parent) in found {
            let id = self.memory.next_id;
            self.memory.next_id += 1;
            let lump = boundary.map(|boundary| {
                self.memory.id_to_shell.insert(id, Arc::new(boundary.shell));
                Arc::new(boundary.lump)
            });
            self.pieces.push(Piece { id, parent: parent.unwrap_or(id), cell, solid, full, lump, volume });
        }
        self.pieces.par_sort_unstable_by_key(|piece| (piece.cell, piece.id));
        // The old pieces have kept their order.
        let old: Vec<u32> = (0..).zip(&self.pieces).filter(|(_, piece)| piece.id < new).map(|(at, _)| at).collect();
        self.renumber(&old);
        self.contacts.extend(contacts(&self.grid, &self.pieces, new, 4.0 * self.memory.margin()));
        self.drop_specks();
    }

    /// Removes pieces that touch nothing and have no thickness: overlaps at a gap in the file, not material.
    fn drop_specks(&mut self) {
        let mut sets = crate::geometry::DisjointSets::new(self.pieces.len());
        self.contacts.iter().for_each(|contact| sets.join(contact.pieces[0] as usize, contact.pieces[1] as usize));
        let mut volumes = vec![0.0; self.pieces.len()];
        let mut largest = vec![0.0f64; self.memory.accuracies.len()];
        for (index, piece) in self.pieces.iter().enumerate() {
            let volume = &mut volumes[sets.find(index)];
            *volume += piece.volume;
            largest[piece.solid as usize] = largest[piece.solid as usize].max(*volume);
        }
        let is_kept =
            |(index, piece): (usize, &Piece)| volumes[sets.find(index)] > 1e-7 * largest[piece.solid as usize];
        let kept: Vec<bool> = self.pieces.iter().enumerate().map(is_kept).collect();
        if kept.contains(&false) {
            self.keep(&kept);
        }
    }

    /// Removes the other pieces, with their contacts.
    fn keep(&mut self, kept: &[bool]) {
        let old_to_new: Vec<u32> =
            kept.iter().scan(0, |count, &keep| Some(std::mem::replace(count, *count + u32::from(keep)))).collect();
        self.contacts.retain(|contact| contact.pieces.iter().all(|&piece| kept[piece as usize]));
        self.renumber(&old_to_new);
        let mut kept = kept.iter();
        self.pieces.retain(|_| kept.next() == Some(&true));
    }

    fn renumber(&mut self, old_to_new: &[u32]) {
        self.contacts
            .iter_mut()
            .for_each(|contact| contact.pieces = contact.pieces.map(|old| old_to_new[old as usize]));
    }
}
