//! An element's stiffness, in a form that takes little room.

use std::sync::Arc;

use faer::{MatMut, MatRef};

use super::SolidStiffness;
use crate::kernels::{Elastic, dense, multiply_elastic, multiply_symmetric, pack, symmetric_entry, unpack};
use crate::space::Legendre;

/// A symmetric matrix on an element's nodes, whose row `node * components + c` is for component c. It is the sum of
/// the parts that it has. Alike elements share them.
#[derive(Clone, Debug, Default)]
pub struct Stiffness {
    /// The stiffness of an elastic solid.
    pub solid: Option<Arc<SolidStiffness>>,
    /// Any other terms, whole or [packed](crate::kernels::pack).
    pub entries: Option<Arc<[f64]>>,
}

impl From<Arc<[f64]>> for Stiffness {
    fn from(entries: Arc<[f64]>) -> Self {
        Self { solid: None, entries: Some(entries) }
    }
}

impl Stiffness {
    /// A matrix by its entries. It is packed to half its size, unless it is `shared` by many elements.
    pub fn of_entries(entries: Vec<f64>, shared: bool) -> Self {
        if shared { Arc::<[f64]>::from(entries) } else { pack(&entries) }.into()
    }

    /// Writes the whole matrix, which has `size` rows.
    pub fn write(&self, size: usize, matrix: &mut Vec<f64>, room: &mut Vec<f64>) {
        let entries = self.entries.as_ref().map(|entries| unpack(entries, size, room)).unwrap_or_default();
        match &self.solid {
            Some(solid) => {
                solid.write(matrix);
                matrix.iter_mut().zip(entries).for_each(|(sum, entry)| *sum += entry);
            }
            None => entries.clone_into(matrix),
        }
    }

    /// A key that is the same for elements that share their stiffness.
    pub fn identity(&self) -> [usize; 2] {
        let entries = self.entries.as_ref().map_or(0, |entries| entries.as_ptr().addr());
        [self.solid.as_ref().map_or(0, |solid| Arc::as_ptr(solid).addr()), entries]
    }

    /// How many numbers a product reads that few other elements share.
    pub fn own_numbers(&self) -> usize {
        let entries = self.entries.iter().filter(|entries| Arc::strong_count(entries) < 16);
        entries.chain(self.solid.iter().flat_map(|solid| &solid.gram)).map(|numbers| numbers.len()).sum()
    }

    /// The size of the entries, roughly.
    pub fn scale(&self) -> f64 {
        let solid =
            self.solid.as_ref().map_or(0.0, |solid| solid.moduli.entry([0, 1, 0, 1]) * solid.frame.bounds.size().min());
        solid + self.entries.as_ref().map_or(0.0, |entries| entries[0])
    }

    /// Sets `products` to those of some matrices with a vector of `size` numbers each. Either all of them have a solid,
    /// or all are the same.
    pub fn multiply<'a>(
        products: &mut [f64],
        matrices: impl Iterator<Item = &'a Self> + Clone,
        vectors: &[f64],
        size: usize,
        room: &mut Vec<f64>,
    ) {
        let count = vectors.len() / size;
        match matrices.clone().next().map(|first| (&first.solid, &first.entries)) {
            Some((Some(first), _)) => {
                let solids: Vec<Elastic> =
                    matrices.clone().flat_map(|own| &own.solid).map(|own| own.kernel()).collect();
                multiply_elastic(products, &solids, Legendre::of(first.frame.degree[0]).derivative.entries(), vectors);
            }
            Some((None, Some(whole))) if whole.len() == size * size && count >= 3 => {
                let view = |values, columns| MatRef::from_column_major_slice(values, size, columns);
                let products = MatMut::from_column_major_slice_mut(products, size, count);
                return dense::multiply(products, view(whole, size), view(vectors, count));
            }
            _ => products.fill(0.0),
        }
        for ((product, vector), own) in products.chunks_exact_mut(size).zip(vectors.chunks_exact(size)).zip(matrices) {
            if let Some(entries) = &own.entries {
                multiply_symmetric(product, entries, vector, room);
            }
        }
    }

    /// The matrix for a motion of all nodes along one axis, averaged over the axes with these weights.
    pub fn mixed(&self, weights: &[f64], nodes: usize) -> Vec<f64> {
        let mut mixed = self.solid.as_ref().map_or_else(|| vec![0.0; nodes * nodes], |solid| solid.mixed(weights));
        let Some(entries) = &self.entries else { return mixed };
        let width = weights.len();
        for a in 0..nodes {
            for b in 0..=a {
                let part =
                    |c: usize| weights[c] * symmetric_entry(entries, nodes * width, a * width + c, b * width + c);
                mixed[a * nodes + b] += (0..width).map(part).sum::<f64>();
                mixed[b * nodes + a] = mixed[a * nodes + b];
            }
        }
        mixed
    }
}
