//! Coefficients as combinations of others.

/// A sparse matrix by rows, each of which gives one coefficient as a combination of others.
#[derive(Clone, Debug)]
pub struct Combinations {
    starts: Vec<u32>,
    terms: Vec<(u32, f64)>,
}

impl Combinations {
    pub(super) fn new() -> Self {
        Self { starts: vec![0], terms: Vec::new() }
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.starts.len() - 1
    }

    /// The columns and weights of one row, ascending.
    pub fn row(&self, row: usize) -> &[(u32, f64)] {
        &self.terms[self.starts[row] as usize..self.starts[row + 1] as usize]
    }

    /// Appends the rows of others.
    pub(super) fn append(&mut self, parts: Vec<Self>) {
        self.terms.reserve_exact(parts.iter().map(|part| part.terms.len()).sum());
        for part in parts {
            let offset = self.terms.len() as u32;
            self.starts.extend(part.starts[1..].iter().map(|start| start + offset));
            self.terms.extend(part.terms);
        }
    }

    /// Appends a row, adding up the terms of each column, and empties `terms`.
    pub(super) fn push(&mut self, terms: &mut Vec<(u32, f64)>) {
        terms.sort_unstable_by_key(|term| term.0);
        let runs = terms.chunk_by(|a, b| a.0 == b.0);
        self.terms.extend(runs.map(|run| (run[0].0, run.iter().map(|term| term.1).sum::<f64>())));
        self.starts.push(self.terms.len() as u32);
        terms.clear();
    }
}

/// One row of a product with a vector of `C` components.
#[inline]
pub fn combine<const C: usize>(row: &[(u32, f64)], vector: &[f64]) -> [f64; C] {
    let values = vector.as_chunks::<C>().0;
    row.iter()
        .fold([0.0; C], |sum, &(column, weight)| std::array::from_fn(|c| sum[c] + weight * values[column as usize][c]))
}
