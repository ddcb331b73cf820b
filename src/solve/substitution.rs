//! Solving with a Cholesky factor that is kept as a tree of dense panels.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{MatMut, MatRef};
use rayon::prelude::*;

use crate::kernels::{LANES, Panel, dense};

/// The numbers in a subtree from which its children are dealt out to threads.
const WORTH_THREADS: usize = 1 << 17;
/// The right-hand sides from which matrix products are faster than our own kernel.
const MANY_SIDES: usize = 7;

/// The columns of the factor that belong to one front.
pub struct Factor {
    /// The matrix's row for each pivot.
    pub rows: Vec<u32>,
    /// The parent's row for each row of the border.
    pub border_to_parent: Vec<u32>,
    /// Its entries.
    pub panel: Entries,
    /// The fronts that come before.
    pub children: Vec<Factor>,
    /// The numbers in its panel and in all those before.
    pub numbers: usize,
}

/// The entries of a [`Panel`]: column by column, the pivots' rows and then the border's.
pub enum Entries {
    Double(Vec<f64>),
    Single(Vec<f32>),
}

/// The right-hand sides on a front and on those before it, column by column, as they turn into solutions.
struct Sides {
    values: Vec<f64>,
    children: Vec<Sides>,
}

impl Factor {
    /// Solves for vectors that lie one after another. Rows that are not `active` get zero.
    pub fn solve(&self, active: &[bool], vectors: &[f64], solutions: &mut [f64]) {
        let vectors: Vec<&[f64]> = vectors.chunks_exact(active.len()).collect();
        // Each row has one front, so no two threads write the same number.
        let found: Vec<AtomicU64> = solutions.iter().map(|_| AtomicU64::new(0)).collect();
        self.backward(self.forward(&vectors, active), &found.chunks_exact(active.len()).collect::<Vec<_>>());
        solutions.iter_mut().zip(found).for_each(|(to, from)| *to = f64::from_bits(from.into_inner()));
    }

    fn size(&self) -> usize {
        self.rows.len() + self.border_to_parent.len()
    }

    /// The step from one side to the next.
    fn stride(&self) -> usize {
        self.size() + LANES
    }

    fn panel<'a, T>(&self, entries: &'a [T]) -> Panel<'a, T> {
        Panel { entries, rows: self.size(), pivots: self.rows.len() }
    }

    /// The panel and the sides, each split into the pivots' rows and the border's.
    fn views<'a>(&self, entries: &'a [f64], sides: &'a mut [f64]) -> ([MatRef<'a, f64>; 2], [MatMut<'a, f64>; 2]) {
        let rows = self.size();
        let pivots = self.rows.len();
        let count = sides.len() / self.stride();
        let sides = MatMut::from_column_major_slice_mut(sides, self.stride(), count).subrows_mut(0, rows);
        let panel = MatRef::from_column_major_slice(&entries[..rows * pivots], rows, pivots);
        (panel.split_at_row(pivots).into(), sides.split_at_row_mut(pivots).into())
    }

    /// Where the border of one side begins.
    fn border(&self, side: usize) -> usize {
        side * self.stride() + self.rows.len()
    }

    fn forward(&self, vectors: &[&[f64]], active: &[bool]) -> Sides {
        let below = |child: &Self| child.forward(vectors, active);
        let children: Vec<Sides> = match self.numbers >= WORTH_THREADS {
            true => self.children.par_iter().map(below).collect(),
            false => self.children.iter().map(below).collect(),
        };
        let stride = self.stride();
        let mut values = vec![0.0; stride * vectors.len()];
        for (k, (column, vector)) in values.chunks_exact_mut(stride).zip(vectors).enumerate() {
            let rows = column.iter_mut().zip(&self.rows).filter(|(_, row)| active[**row as usize]);
            rows.for_each(|(value, &row)| *value = vector[row as usize]);
            for (child, sides) in self.children.iter().zip(&children) {
                let border = &sides.values[child.border(k)..];
                child.border_to_parent.iter().zip(border).for_each(|(&row, part)| column[row as usize] += part);
            }
        }
        match &self.panel {
            Entries::Single(entries) => self.panel(entries).forward(&mut values),
            Entries::Double(entries) if vectors.len() < MANY_SIDES => self.panel(entries).forward(&mut values),
            Entries::Double(entries) => {
                let ([top, bottom], [mut own, border]) = self.views(entries, &mut values);
                dense::solve_lower(top, own.rb_mut());
                dense::subtract_product(border, bottom, own.rb());
            }
        }
        Sides { values, children }
    }

    /// The sides must hold the solution on the border.
    fn backward(&self, Sides { mut values, children }: Sides, solutions: &[&[AtomicU64]]) {
        match &self.panel {
            Entries::Single(entries) => self.panel(entries).backward(&mut values),
            Entries::Double(entries) if solutions.len() < MANY_SIDES => self.panel(entries).backward(&mut values),
            Entries::Double(entries) => {
                let ([top, bottom], [mut own, border]) = self.views(entries, &mut values);
                dense::subtract_product(own.rb_mut(), bottom.transpose(), border.rb());
                dense::solve_lower_transposed(top, own);
            }
        }
        for (column, solution) in values.chunks_exact(self.stride()).zip(solutions) {
            self.rows
                .iter()
                .zip(column)
                .for_each(|(&row, value)| solution[row as usize].store(value.to_bits(), Relaxed));
        }
        let descend = |(child, mut below): (&Self, Sides)| {
            for (k, known) in values.chunks_exact(self.stride()).enumerate() {
                let border = below.values[child.border(k)..].iter_mut();
                border.zip(&child.border_to_parent).for_each(|(to, &row)| *to = known[row as usize]);
            }
            child.backward(below, solutions);
        };
        match self.numbers >= WORTH_THREADS {
            true => self.children.par_iter().zip(children).for_each(descend),
            false => self.children.iter().zip(children).for_each(descend),
        }
    }
}
