//! A part in pieces.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::accuracy::Accuracy;
use super::contacts::contacts;
use super::division::Division;
use super::found::{Found, Named};
use super::shell::{Fault, Shell};
use super::source::Source;
use super::subject::Subject;
use super::trace::{Block, Trace, retry};
use super::{Contact, Piece};
use crate::geometry::{Cell, DisjointSets, Grid};
use crate::ranks::{self, Copies};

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
    /// In a job, which of the pieces are this rank's own. It then has only those and their halo.
    pub division: Option<Division>,
    pub(super) memory: Memory,
}

/// What a slice keeps in order to slice its pieces again.
#[derive(Clone, Debug)]
pub struct Memory {
    /// By solid.
    accuracies: Vec<Accuracy>,
    pub overhang: f64,
    pub id_to_shell: FxHashMap<u64, Arc<Shell>>,
    next_id: u64,
    /// In a job.
    pub source: Option<Arc<Source>>,
}

impl Memory {
    pub fn new(accuracies: Vec<Accuracy>, overhang: f64) -> Self {
        Self { accuracies, overhang, id_to_shell: FxHashMap::default(), next_id: 0, source: None }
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
    /// One without pieces yet.
    pub(super) fn empty(
        grid: Grid,
        slicer: Slicer,
        warnings: Vec<String>,
        subjects: &[Subject],
        overhang: f64,
    ) -> Self {
        let memory = Memory::new(subjects.iter().map(|subject| subject.accuracy).collect(), overhang);
        Self {
            grid,
            long_axis: None,
            pieces: Vec::new(),
            contacts: Vec::new(),
            slicer,
            warnings,
            division: None,
            memory,
        }
    }

    /// Which of the pieces are copies of other ranks'.
    pub fn copies(&self) -> Copies {
        self.division.as_ref().map(|own| own.copies.clone()).unwrap_or_default()
    }

    /// Whether this rank owns the piece with some index.
    pub fn owns(&self, piece: usize) -> bool {
        self.division.as_ref().is_none_or(|own| own.copies.copies().binary_search(&(piece as u32)).is_err())
    }

    /// Whether it owns a cell.
    pub fn owns_cell(&self, cell: Cell) -> bool {
        self.division.as_ref().is_none_or(|own| own.stretches.owner(cell) == ranks::own())
    }

    /// The pieces that it owns.
    pub fn own_pieces(&self) -> Vec<&Piece> {
        self.pieces.iter().enumerate().filter(|(index, _)| self.owns(*index)).map(|(_, piece)| piece).collect()
    }

    /// Frees the memory that only [`Slice::refine`] needs, which then fails on cut cells.
    pub fn settle(&mut self) {
        std::mem::take(&mut self.memory.id_to_shell).into_par_iter().for_each(drop);
    }

    /// What a piece leaves in the children of its cell, given its shell if it has a lump.
    pub(super) fn children(
        &self,
        cell: Cell,
        solid: u32,
        volume: f64,
        shell: Option<&Shell>,
    ) -> Result<Vec<Found>, Fault> {
        let Some(shell) = shell else {
            return Ok(self.grid.children(cell).map(|cell| Found::inside(&self.grid, cell, solid)).collect());
        };
        let accuracy = self.memory.accuracies[solid as usize].at_most(self.grid.cell_size(cell.level + 1));
        let overhang = self.memory.overhang.max(self.memory.margin());
        retry(|attempt| {
            let trace =
                Trace { grid: &self.grid, solid, accuracy, overhang, attempt, retries_blocks: false, window: None };
            let found = trace.run(shell.clone(), Block::children(&self.grid, cell))?;
            let held: f64 = found.iter().map(|child| child.volume).sum();
            let size = self.grid.cell_bounds(cell).diagonal();
            if (held - volume).abs() > 4.0 * size * super::check::cracks(shell, overhang) {
                return Err(format!("the children hold {held:.8e} mm³ of {volume:.8e} mm³"));
            }
            Ok(found)
        })
    }

    /// Numbers new pieces, and finds their contacts.
    pub(super) fn add(&mut self, found: Vec<Named>) {
        let new = self.memory.next_id;
        self.pieces.reserve_exact(found.len());
        for Named { found: Found { cell, solid, full, volume, boundary }, name, parent } in found {
            let id = self.memory.next_id;
            self.memory.next_id += 1;
            let lump = boundary.map(|boundary| {
                self.memory.id_to_shell.insert(id, Arc::new(boundary.shell));
                Arc::new(boundary.lump)
            });
            self.pieces.push(Piece { id, name, parent, cell, solid, full, lump, volume });
        }
        self.pieces.par_sort_unstable_by_key(|piece| (piece.cell, piece.id));
        // The old pieces have kept their order.
        let old: Vec<u32> = (0..).zip(&self.pieces).filter(|(_, piece)| piece.id < new).map(|(at, _)| at).collect();
        self.renumber(&old);
        self.contacts.extend(contacts(&self.grid, &self.pieces, new, 4.0 * self.memory.margin()));
    }

    /// Removes pieces that touch nothing and have no thickness: overlaps at a gap in the file, not material. Tells whether
    /// any rank had some.
    pub(super) fn drop_specks(&mut self) -> bool {
        let mut sets = DisjointSets::new(self.pieces.len());
        self.contacts.iter().for_each(|contact| sets.join(contact.pieces[0] as usize, contact.pieces[1] as usize));
        let roots = Vec::from_iter((0..self.pieces.len()).map(|piece| sets.find(piece)));
        let mut volumes = vec![0.0; self.pieces.len()];
        let mut largest = vec![0.0f64; self.memory.accuracies.len()];
        for (piece, &root) in self.pieces.iter().zip(&roots) {
            volumes[root] += piece.volume;
            largest[piece.solid as usize] = largest[piece.solid as usize].max(volumes[root]);
        }
        ranks::raise(&mut largest);
        let is_large = |(piece, &root): (&Piece, &usize)| volumes[root] > 1e-7 * largest[piece.solid as usize];
        let mut kept = Vec::from_iter(self.pieces.iter().zip(&roots).map(is_large));
        // What is small here may hang on something large that another rank has.
        while self.division.is_some() {
            let before = kept.clone();
            self.copies().raise_flags(&mut kept);
            roots.iter().enumerate().for_each(|(piece, &root)| kept[root] |= kept[piece]);
            roots.iter().enumerate().for_each(|(piece, &root)| kept[piece] = kept[root]);
            if ranks::all(kept == before) {
                break;
            }
        }
        let has_specks = kept.contains(&false);
        if has_specks {
            self.keep(&kept);
        }
        ranks::any(has_specks)
    }

    /// Removes the other pieces, with their contacts.
    pub(super) fn keep(&mut self, kept: &[bool]) {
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
