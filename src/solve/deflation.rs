//! A singular matrix is solved for among the vectors that have no part along the motions without energy.

use super::Operator;
use super::iteration::{blend, dot};

/// The motions to leave out. The default has none.
#[derive(Clone, Debug, Default)]
pub struct Deflation {
    /// A basis of them.
    pub motions: Vec<Vec<f64>>,
    /// The loads that measure them: each does unit work on its own motion, and none on the others.
    pub measures: Vec<Vec<f64>>,
}

/// A preconditioner that neither sees the motions nor gives any.
pub struct Deflated<'a>(pub &'a dyn Operator, pub &'a Deflation);

impl Deflation {
    /// Takes the motions out of a solution.
    pub fn clear(&self, solution: &mut [f64]) {
        remove(solution, &self.motions, &self.measures);
    }

    /// Takes from a load what does work on them.
    pub(super) fn balance(&self, load: &mut [f64]) {
        remove(load, &self.measures, &self.motions);
    }
}

impl Operator for Deflated<'_> {
    fn size(&self) -> usize {
        self.0.size()
    }

    fn apply(&self, vectors: &[f64], products: &mut [f64]) {
        let Self(preconditioner, deflation) = self;
        if deflation.motions.is_empty() {
            return preconditioner.apply(vectors, products);
        }
        let mut balanced = vectors.to_vec();
        balanced.chunks_mut(self.size()).for_each(|load| deflation.balance(load));
        preconditioner.apply(&balanced, products);
        products.chunks_mut(self.size()).for_each(|solution| deflation.clear(solution));
    }
}

fn remove(vector: &mut [f64], directions: &[Vec<f64>], duals: &[Vec<f64>]) {
    for (direction, dual) in directions.iter().zip(duals) {
        blend(vector, 1.0, direction, -dot(vector, dual));
    }
}
