//! Sparse Cholesky factorization by the multifrontal method (Duff and Reid, 1983), on faer's dense kernels.
//!
//! Element matrices go straight into the fronts, so no global matrix is formed, and subtrees run in parallel.

use std::sync::Mutex;

use faer::MatMut;
use faer::reborrow::{Reborrow, ReborrowMut};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::block::{Block, Scratch};
use super::dissection::{Dissection, Front};
use super::substitution::{Entries, Factor};
use super::{Matrix, Operator};
use crate::kernels::{LANES, dense};
use crate::{Error, Result};

/// The shares of itself that are added to the diagonal, in turn until the factorization succeeds. Functions on a small
/// cut are dependent to within rounding, and a free part's matrix is singular. Iterating on the true matrix undoes it.
pub const SHIFTS: [f64; 4] = [1e-13, 1e-11, 1e-9, 1e-6];
/// The same for a factor that is rounded to single precision, whose pivots must stand clear of that rounding.
const ROUGH_SHIFTS: [f64; 2] = [1e-10, 1e-6];

/// The inverse of a matrix's active rows and columns, which gives zero in the others.
pub struct Cholesky {
    root: Factor,
    active: Vec<bool>,
}

/// What eliminating a front and all before it leaves on its border.
struct Update {
    /// A square of which the lower triangle counts. The buffer may be longer.
    values: Vec<f64>,
    /// What those elements put on the diagonal, before any elimination.
    diagonal: Vec<f64>,
}

struct Factorization<'a> {
    matrix: &'a Matrix<'a>,
    plan: &'a Dissection,
    active: &'a [bool],
    /// The weights of the components, if one row stands for all those of an unknown.
    mix: Option<&'a [f64]>,
    shift: f64,
    /// Whether the factor is kept in single precision.
    rough: bool,
    /// Buffers of past updates. Fresh memory costs more to touch than to fill.
    spare: Mutex<Vec<Vec<f64>>>,
}

impl Cholesky {
    /// Factorizes by a plan that was made for these active rows.
    pub fn new(matrix: &Matrix, plan: &Dissection, active: &[bool]) -> Result<Self> {
        Self::of(matrix, None, plan, active, false)
    }

    /// A factor in single precision, which takes half the memory and time to apply. With `mix`, it has one row for each
    /// unknown, and is that of this weighted mean of the components' matrices.
    pub fn rough(matrix: &Matrix, mix: Option<&[f64]>, plan: &Dissection, active: &[bool]) -> Result<Self> {
        Self::of(matrix, mix, plan, active, true)
    }

    fn of(matrix: &Matrix, mix: Option<&[f64]>, plan: &Dissection, active: &[bool], rough: bool) -> Result<Self> {
        let attempt = |&shift: &f64| {
            Factorization { matrix, plan, active, mix, shift, rough, spare: Mutex::default() }.eliminate(&plan.root)
        };
        let shifts = if rough { &ROUGH_SHIFTS[..] } else { &SHIFTS };
        let (root, _) = shifts.iter().find_map(attempt).ok_or_else(indefinite)?;
        Ok(Self { root, active: active.to_vec() })
    }
}

/// The error for a matrix that no shift makes positive definite.
pub fn indefinite() -> Error {
    Error::Failed("the system's matrix is not positive definite; another number of cells may help".into())
}

impl Factorization<'_> {
    fn eliminate(&self, front: &Front) -> Option<(Factor, Update)> {
        let width = self.plan.components;
        let spread = |index: usize| (index * width..(index + 1) * width).map(|row| row as u32);
        let done: Option<Vec<_>> =
            front.children.par_iter().with_max_len(1).map(|child| self.eliminate(child)).collect();
        let (mut children, updates): (Vec<Factor>, Vec<Update>) = done?.into_iter().unzip();
        crate::interrupt::check();
        for (factor, child) in children.iter_mut().zip(&front.children) {
            factor.border_to_parent = child.border.iter().flat_map(|&rank| spread(front.position(rank))).collect();
        }
        let rows: Vec<u32> = front.pivots.iter().flat_map(|&rank| spread(self.unknown(rank))).collect();
        let pivots = rows.len();
        let border = front.border.len() * width;
        let size = pivots + border;

        let mut panel = vec![0.0; size * pivots + LANES];
        let mut values = self.buffer(border * border);
        let mut diagonal = vec![0.0; size];
        // Each column from its diagonal down.
        let in_panel = panel.chunks_exact_mut(size.max(1)).take(pivots).enumerate().map(|(j, column)| &mut column[j..]);
        let in_update =
            values.chunks_exact_mut(border.max(1)).take(border).enumerate().map(|(j, column)| &mut column[j..]);
        let mut columns: Vec<&mut [f64]> = in_panel.chain(in_update).collect();
        add_updates(&mut columns, &children, &updates);
        for (child, update) in children.iter().zip(updates) {
            child.border_to_parent.iter().zip(update.diagonal).for_each(|(&row, part)| diagonal[row as usize] += part);
            self.spare.lock().ok()?.push(update.values);
        }
        self.add_elements(front, &mut columns, &mut diagonal);
        // An inactive row is cleared wherever it meets a pivot, and so never acts on the others.
        let all_rows = front.pivots.iter().chain(&front.border).flat_map(|&rank| spread(self.unknown(rank)));
        for (i, _) in all_rows.enumerate().filter(|(_, row)| !self.active[*row as usize]) {
            (0..pivots.min(i)).for_each(|j| columns[j][i - j] = 0.0);
            if i < pivots {
                columns[i].fill(0.0);
                diagonal[i] = 0.0;
            }
        }
        for (column, &entry) in columns.iter_mut().zip(&diagonal[..pivots]) {
            column[0] += if entry == 0.0 { 1.0 } else { self.shift * entry };
        }

        let (mut top, mut bottom) =
            MatMut::from_column_major_slice_mut(&mut panel[..size * pivots], size, pivots).split_at_row_mut(pivots);
        if !dense::factorize(top.rb_mut()) {
            return None;
        }
        dense::solve_lower(top.rb(), bottom.rb_mut().transpose_mut());
        dense::subtract_square(
            MatMut::from_column_major_slice_mut(&mut values[..border * border], border, border),
            bottom.rb(),
        );
        let update = Update { values, diagonal: diagonal.split_off(pivots) };
        let numbers = panel.len() + children.iter().map(|child| child.numbers).sum::<usize>();
        let panel = match self.rough {
            true => Entries::Single(panel.iter().map(|&entry| entry as f32).collect()),
            false => Entries::Double(panel),
        };
        Some((Factor { rows, border_to_parent: Vec::new(), panel, children, numbers }, update))
    }

    fn unknown(&self, rank: u32) -> usize {
        self.plan.rank_to_unknown[rank as usize] as usize
    }

    fn add_elements(&self, front: &Front, columns: &mut [&mut [f64]], diagonal: &mut [f64]) {
        let mut scratch = Scratch::take();
        let mut places = Vec::new();
        let positions: FxHashMap<usize, u32> =
            (front.pivots.iter().chain(&front.border).map(|&rank| self.unknown(rank)))
                .zip(0..)
                .filter(|_| !front.elements.is_empty())
                .collect();
        for element in front.elements.iter().map(|&element| element as usize) {
            let unknowns = self.matrix.unknowns_of(element).into_iter().zip(0..);
            places.clear();
            places.extend(unknowns.filter_map(|(unknown, local)| Some([*positions.get(&(unknown as usize))?, local])));
            places.sort_unstable_by_key(|place| place[0]);
            let block = match self.mix {
                Some(weights) => self.matrix.mixed_block(element, weights, &mut scratch),
                None => self.matrix.block(element, &mut scratch),
            };
            match self.plan.components {
                1 => add_block::<1>(block, &places, columns, diagonal),
                2 => add_block::<2>(block, &places, columns, diagonal),
                _ => add_block::<3>(block, &places, columns, diagonal),
            }
        }
        scratch.keep();
    }

    /// The least spare buffer that is long enough, or a new one in place of the longest.
    fn buffer(&self, length: usize) -> Vec<f64> {
        let reused = self.spare.lock().ok().and_then(|mut spare| {
            spare.sort_by_key(Vec::len);
            let index = spare.partition_point(|buffer| buffer.len() < length).min(spare.len().checked_sub(1)?);
            Some(spare.remove(index))
        });
        reused.filter(|buffer| buffer.len() >= length).unwrap_or_else(|| vec![0.0; length + length / 2])
    }
}

/// Adds an element's matrix to a front. Each of its unknowns has a place: its position there, ascending, and its own.
fn add_block<const C: usize>(block: Block, places: &[[u32; 2]], columns: &mut [&mut [f64]], diagonal: &mut [f64]) {
    for (index, place) in places.iter().enumerate() {
        let [position, local] = place.map(|number| number as usize);
        for (c, column) in columns[position * C..][..C].iter_mut().enumerate() {
            let own = block.entries(local, c, local);
            diagonal[position * C + c] += own[c];
            let (square, below) = column.split_at_mut(C - c);
            square.iter_mut().zip(&own[c..]).for_each(|(sum, entry)| *sum += entry);
            let below = below.as_chunks_mut::<C>().0;
            for &[later, other] in &places[index + 1..] {
                let sums = &mut below[later as usize - position - 1];
                let entries = block.entries(local, c, other as usize);
                sums.iter_mut().zip(&entries[..C]).for_each(|(sum, entry)| *sum += entry);
            }
        }
    }
}

/// Sets the columns of a front to the sum of its children's updates.
fn add_updates(columns: &mut [&mut [f64]], children: &[Factor], updates: &[Update]) {
    // For each row of a child, the end of its run of rows that are consecutive in the parent too.
    let ends_of_runs = |child: &Factor| {
        let mut ends = Vec::with_capacity(child.border_to_parent.len());
        for run in child.border_to_parent.chunk_by(|a, b| a + 1 == *b) {
            let end = ends.len() + run.len();
            ends.resize(end, end);
        }
        ends
    };
    let ends: Vec<Vec<usize>> = children.iter().map(ends_of_runs).collect();
    columns.par_iter_mut().enumerate().with_min_len(512).for_each(|(j, column)| {
        column.fill(0.0);
        for ((child, update), ends) in children.iter().zip(updates).zip(&ends) {
            let Ok(mut row) = child.border_to_parent.binary_search(&(j as u32)) else { continue };
            let source = &update.values[row * ends.len()..][..ends.len()];
            while let Some(&end) = ends.get(row) {
                let sums = &mut column[child.border_to_parent[row] as usize - j..];
                sums.iter_mut().zip(&source[row..end]).for_each(|(sum, value)| *sum += value);
                row = end;
            }
        }
    });
}

impl Operator for Cholesky {
    fn size(&self) -> usize {
        self.active.len()
    }

    fn apply(&self, vectors: &[f64], solutions: &mut [f64]) {
        self.root.solve(&self.active, vectors, solutions);
    }
}
