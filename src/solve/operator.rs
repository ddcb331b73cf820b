//! What the solvers ask of a matrix.

use std::sync::Arc;

use crate::space::{Coarsening, Space};

/// A symmetric linear map.
pub trait Operator: Send + Sync {
    /// The number of rows.
    fn size(&self) -> usize;

    /// Sets `products` to the map of each of the vectors, which lie one after another.
    fn apply(&self, vectors: &[f64], products: &mut [f64]);
}

/// A symmetric matrix on the nodes of each element of a space. Row `node * components + c` is for component c.
///
/// Each is the sum of a part that is stored by its entries and of a matrix-free part. Either may be missing.
pub trait ElementOperator: Send + Sync {
    /// Whether the elements have matrix-free parts. These are then the stiffness of an elastic solid.
    fn is_matrix_free(&self) -> bool;

    /// A key that is the same for elements that share their matrix.
    fn identity(&self, element: usize) -> [usize; 2];

    /// How many numbers a product with an element reads that few other elements share.
    fn own_numbers(&self, element: usize) -> usize;

    /// The stored part of an element, whole or [packed](crate::kernels::pack).
    fn entries(&self, element: usize) -> Option<&[f64]>;

    /// Multiplies vectors of `size` numbers by the matrices of a group of elements in turn, going round the group as
    /// often as there are vectors. Unless they are matrix-free, all of the group have one identity.
    fn multiply(&self, group: &[u32], size: usize, vectors: &[f64], products: &mut [f64], room: &mut Vec<f64>);

    /// Writes the whole matrix of an element, which has `size` rows.
    fn write(&self, element: usize, size: usize, matrix: &mut Vec<f64>, room: &mut Vec<f64>);

    /// The weighted mean of the blocks that couple a component with itself.
    fn mixed(&self, element: usize, weights: &[f64], nodes: usize) -> Vec<f64>;

    /// The Galerkin restriction from a fine space to a coarser one. Element e of that has the matrix of
    /// `distinct[element_to_distinct[e]]`, whose stored part is given.
    fn coarsened(
        &self,
        fine: &Space,
        coarsening: &Coarsening,
        distinct: Vec<CoarseElement>,
        element_to_distinct: &[usize],
    ) -> Box<dyn ElementOperator>;
}

/// An element of a coarse space, which stands for all those with alike children.
pub struct CoarseElement {
    /// Its index.
    pub element: usize,
    /// The restriction of its children's stored parts.
    pub entries: Option<Arc<[f64]>>,
}

/// Symmetric matrices that each join two elements which share no unknown. They have the nodes of one, then of the other.
pub trait LinkOperator: Send + Sync {
    /// The number of links.
    fn count(&self) -> usize;

    /// The elements of one.
    fn elements(&self, link: usize) -> [usize; 2];

    /// The product of its matrix with a vector.
    fn times(&self, link: usize, vector: &[f64]) -> Vec<f64>;

    /// Writes that matrix.
    fn write(&self, link: usize, matrix: &mut Vec<f64>);
}
