//! Slicing just some cells of a part, so that every rank that does so gets the same pieces. No geometry is ever sent.

use std::fmt;

use rayon::prelude::*;
use rstar::{AABB, RTree};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Piece;
use super::found::{Found, Named, named};
use super::shell::Fault;
use super::subject::{Subject, TRIES, Try};
use super::trace::{Block, Window};
use crate::geometry::{Cell, Grid};
use crate::{Error, ranks};

/// What a rank slices the cells from that it takes over.
pub struct Source {
    pub first: First,
    /// How far the contacts of each face reach, if it has any.
    pub face_to_reach: Vec<Option<f64>>,
}

/// How the first grid was sliced.
pub enum First {
    /// Each solid with the try that served for it.
    Traced(Vec<(Subject, Try)>),
    /// All that the kernel's splitter gave.
    Split(Vec<Found>),
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source").finish_non_exhaustive()
    }
}

/// The pieces of a solid in the block `held`, by the first try that serves on all ranks. Their blocks `own` fill the grid.
pub fn trace_together(
    subject: &Subject,
    grid: &Grid,
    solid: u32,
    overhang: f64,
    [own, held]: [Block; 2],
) -> Result<(Vec<Found>, Try), Fault> {
    let mut faults = Vec::new();
    for attempt in TRIES {
        let window = Window { meets: &|block| block.meets(&held), prunes: attempt.is_plain() };
        let outcome = ranks::together(|| {
            let found = subject.attempt(grid, solid, overhang, attempt, Some(window)).map_err(Error::Failed)?;
            let counted = Vec::from_iter(found.iter().filter(|piece| own.meets(&Block::of(piece.cell))));
            subject.reference.conserved(&counted, ranks::add_up).map_err(Error::Failed)?;
            Ok(found)
        });
        match outcome {
            Ok(found) => return Ok((found, attempt)),
            Err(fault) => faults.push(fault.to_string()),
        }
    }
    Err(faults.swap_remove(1))
}

impl Source {
    /// How far the contacts on some pieces reach, if they have any.
    pub fn reach(&self, pieces: &[Piece]) -> Option<f64> {
        let faces = pieces.iter().flat_map(|piece| &piece.lump).flat_map(|lump| &lump.faces);
        faces.filter_map(|face| *self.face_to_reach.get(face.cad_face()?)?).reduce(f64::max)
    }

    /// Some pieces of any level, given by their names, each with its cell and its parent. `children` halves a piece.
    pub fn pieces(
        &self,
        grid: &Grid,
        overhang: f64,
        wanted: &FxHashMap<u64, (Cell, u64)>,
        children: impl Fn(&Found) -> Vec<Found> + Sync,
    ) -> Result<Vec<Named>, Fault> {
        let cells = || wanted.values().map(|own| own.0);
        let ancestors: FxHashSet<Cell> =
            cells().flat_map(|cell| (0..cell.level).map(move |level| cell.ancestor(level))).collect();
        let mut open = named(self.first_pieces(grid, overhang, cells().map(|cell| cell.ancestor(0)).collect())?, None);
        let mut pieces = Vec::with_capacity(wanted.len());
        while !open.is_empty() {
            let mut halved = Vec::new();
            for piece in open {
                match wanted.get(&piece.name) {
                    Some(&(_, parent)) => pieces.push(Named { parent, ..piece }),
                    None => halved.extend(ancestors.contains(&piece.found.cell).then_some(piece)),
                }
            }
            open =
                halved.into_par_iter().flat_map_iter(|own| named(children(&own.found), Some([own.name; 2]))).collect();
        }
        match wanted.len() - pieces.len() {
            0 => Ok(pieces),
            missing => Err(format!("{missing} pieces of one rank did not come out of the same cells on another")),
        }
    }

    fn first_pieces(&self, grid: &Grid, overhang: f64, cells: FxHashSet<Cell>) -> Result<Vec<Found>, Fault> {
        let subjects = match &self.first {
            First::Split(all) => return Ok(all.iter().filter(|own| cells.contains(&own.cell)).cloned().collect()),
            First::Traced(_) if cells.is_empty() => return Ok(Vec::new()),
            First::Traced(subjects) => subjects,
        };
        let tree = RTree::bulk_load(cells.iter().map(|cell| cell.index.map(f64::from)).collect());
        let meets = |block: &Block| {
            let envelope = AABB::from_corners(block.from.map(f64::from), block.to.map(|end| f64::from(end) - 1.0));
            tree.locate_in_envelope(&envelope).next().is_some()
        };
        let trace = |(solid, &(ref subject, attempt)): (usize, &(Subject, Try))| {
            subject.attempt(
                grid,
                solid as u32,
                overhang,
                attempt,
                Some(Window { meets: &meets, prunes: attempt.is_plain() }),
            )
        };
        let all: Vec<Vec<Found>> = subjects.par_iter().enumerate().map(trace).collect::<Result<_, _>>()?;
        Ok(all.into_iter().flatten().collect())
    }
}
