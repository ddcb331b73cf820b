//! Sparse maps between sets of coefficients, the same for each component.

use rayon::prelude::*;

use crate::space::combine;

/// A sparse matrix by rows.
pub struct Sparse {
    starts: Vec<usize>,
    terms: Vec<(u32, f64)>,
}

impl Sparse {
    /// The transpose of the matrix with these rows and this many columns.
    pub fn transpose_of<'a>(columns: usize, rows: impl Iterator<Item = &'a [(u32, f64)]> + Clone) -> Self {
        let mut starts = vec![0; columns + 1];
        rows.clone().flatten().for_each(|&(column, _)| starts[column as usize + 1] += 1);
        (0..columns).for_each(|column| starts[column + 1] += starts[column]);
        let mut terms = vec![(0, 0.0); starts[columns]];
        let mut next = starts.clone();
        for (index, row) in (0..).zip(rows) {
            for &(column, weight) in row {
                terms[next[column as usize]] = (index, weight);
                next[column as usize] += 1;
            }
        }
        Self { starts, terms }
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.starts.len() - 1
    }

    /// The columns and weights of a row.
    pub fn row(&self, row: usize) -> &[(u32, f64)] {
        &self.terms[self.starts[row]..self.starts[row + 1]]
    }

    /// The products with vectors, one after another, that have one to three components for each column.
    pub fn apply(&self, components: usize, vectors: &[f64], products: &mut [f64]) {
        let products = products.chunks_exact_mut(self.rows() * components);
        for (vector, product) in vectors.chunks_exact(vectors.len() / products.len()).zip(products) {
            match components {
                1 => self.apply_to::<1>(vector, product),
                2 => self.apply_to::<2>(vector, product),
                _ => self.apply_to::<3>(vector, product),
            }
        }
    }

    fn apply_to<const C: usize>(&self, vector: &[f64], product: &mut [f64]) {
        let rows = product.as_chunks_mut::<C>().0.par_iter_mut().enumerate().with_min_len(2048);
        rows.for_each(|(row, sum)| *sum = combine(self.row(row), vector));
    }
}
