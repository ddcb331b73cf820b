//! Solving with a Cholesky factor that is kept as a tree of dense panels.

use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{MatMut, MatRef};
use rayon::prelude::*;

use crate::kernels::{Panel, dense};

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
    /// The entries of a [`Panel`]: column by column, the pivots' rows and then the border's.
    pub panel: Vec<f64>,
    /// The fronts that come before.
    pub children: Vec<Factor>,
    /// The numbers in its panel and in all those before.
    pub numbers: usize,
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
        let mut sides = self.forward(&vectors, active);
        self.backward(&mut sides, vectors.len());
        solutions.fill(0.0);
        self.collect(&sides, solutions, active.len());
    }

    fn panel(&self) -> Panel<'_> {
        Panel { entries: &self.panel, rows: self.rows.len() + self.border_to_parent.len(), pivots: self.rows.len() }
    }

    /// The panel and the sides, each split into the pivots' rows and the border's.
    fn views<'a>(&'a self, sides: &'a mut [f64], count: usize) -> ([MatRef<'a, f64>; 2], [MatMut<'a, f64>; 2]) {
        let panel @ Panel { entries, rows, pivots } = self.panel();
        let sides = MatMut::from_column_major_slice_mut(sides, panel.stride(), count).subrows_mut(0, rows);
        let panel = MatRef::from_column_major_slice(&entries[..rows * pivots], rows, pivots);
        (panel.split_at_row(pivots).into(), sides.split_at_row_mut(pivots).into())
    }

    /// Where the border of one side begins.
    fn border(&self, side: usize) -> usize {
        side * self.panel().stride() + self.rows.len()
    }

    fn forward(&self, vectors: &[&[f64]], active: &[bool]) -> Sides {
        let below = |child: &Self| child.forward(vectors, active);
        let children: Vec<Sides> = match self.numbers >= WORTH_THREADS {
            true => self.children.par_iter().map(below).collect(),
            false => self.children.iter().map(below).collect(),
        };
        let stride = self.panel().stride();
        let mut values = vec![0.0; stride * vectors.len()];
        for (k, (column, vector)) in values.chunks_exact_mut(stride).zip(vectors).enumerate() {
            let rows = column.iter_mut().zip(&self.rows).filter(|(_, row)| active[**row as usize]);
            rows.for_each(|(value, &row)| *value = vector[row as usize]);
            for (child, sides) in self.children.iter().zip(&children) {
                let border = &sides.values[child.border(k)..];
                child.border_to_parent.iter().zip(border).for_each(|(&row, part)| column[row as usize] += part);
            }
        }
        if vectors.len() < MANY_SIDES {
            self.panel().forward(&mut values);
        } else {
            let ([top, bottom], [mut own, border]) = self.views(&mut values, vectors.len());
            dense::solve_lower(top, own.rb_mut());
            dense::subtract_product(border, bottom, own.rb());
        }
        Sides { values, children }
    }

    /// The sides must hold the solution on the border.
    fn backward(&self, sides: &mut Sides, count: usize) {
        if count < MANY_SIDES {
            self.panel().backward(&mut sides.values);
        } else {
            let ([top, bottom], [mut own, border]) = self.views(&mut sides.values, count);
            dense::subtract_product(own.rb_mut(), bottom.transpose(), border.rb());
            dense::solve_lower_transposed(top, own);
        }
        let descend = |(child, below): (&Self, &mut Sides)| {
            for (k, known) in sides.values.chunks_exact(self.panel().stride()).enumerate() {
                let border = below.values[child.border(k)..].iter_mut();
                border.zip(&child.border_to_parent).for_each(|(to, &row)| *to = known[row as usize]);
            }
            child.backward(below, count);
        };
        match self.numbers >= WORTH_THREADS {
            true => self.children.par_iter().zip(&mut sides.children).for_each(descend),
            false => self.children.iter().zip(&mut sides.children).for_each(descend),
        }
    }

    fn collect(&self, sides: &Sides, solutions: &mut [f64], length: usize) {
        let columns = sides.values.chunks_exact(self.panel().stride());
        for (column, solution) in columns.zip(solutions.chunks_exact_mut(length)) {
            self.rows.iter().zip(column).for_each(|(&row, &value)| solution[row as usize] = value);
        }
        self.children.iter().zip(&sides.children).for_each(|(child, sides)| child.collect(sides, solutions, length));
    }
}
