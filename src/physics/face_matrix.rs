//! What the terms on an element's faces add to its matrix.

use faer::{Mat, MatRef};

use super::element::{ElementMatrices, Response};
use super::face_moments::TermMoments;
use super::gram::{add_product, products};
use super::levers::Levers;
use super::penalty::Penalty;
use super::site::ShapeFunctions;
use crate::kernels::{pack, unpack};
use crate::space::{Factor, Legendre, basis_indices, basis_size};

/// Adds the matrices of some terms to an element's stiffness, and notes how each term's total depends on the solution.
pub(super) fn add_face_matrices(
    shapes: &ShapeFunctions,
    components: usize,
    terms: &[TermMoments],
    penalty: &Penalty,
    levers: &Levers,
    matrices: &mut ElementMatrices,
) {
    let size = components * shapes.count();
    let mut sum: Option<Vec<f64>> = None;
    let mut room = Vec::new();
    for term in terms.iter().filter(|term| term.has_matrix()) {
        let mut matrix = term_matrix(shapes, components, term, penalty);
        let falls = matrix.chunks_exact(size).map(|column| levers.total(term.index, column)).collect();
        matrices.responses.push(Response { term: term.index, face: term.face, falls });

        let of_volume = matrices.stiffness.entries.as_ref().map(|entries| unpack(entries, size, &mut room));
        let so_far = sum.as_deref().or(of_volume).unwrap_or_default();
        matrix.iter_mut().zip(so_far).for_each(|(entry, before)| *entry += before);
        sum = Some(matrix);
    }
    matrices.penalty = penalty.factor;
    if let Some(sum) = sum {
        matrices.stiffness.entries = Some(pack(&sum));
    }
}

/// The matrix of ∫ γ v · H u − v · Tₖ ∂̄ₖu − u · Tₖ ∂̄ₖv, in the notation of `face_term.rs`.
fn term_matrix(shapes: &ShapeFunctions, components: usize, term: &TermMoments, penalty: &Penalty) -> Vec<f64> {
    let degree = shapes.frame.degree;
    let nodes = shapes.count();
    let size = components * nodes;

    // Along each axis, from moments to the integrals of a node's function times another's, or times a low Legendre one.
    let tests = shapes.tests(None);
    let low_degree = degree.map(|p| p.saturating_sub(1));
    let low_functions = |axis: usize| Factor::new(low_degree[axis] + 1, degree[axis] + 1, |i, j| f64::from(i == j));
    let with_nodes = [0, 1, 2].map(|axis| pairs(&tests[axis], &tests[axis]));
    let with_low = [0, 1, 2].map(|axis| pairs(&tests[axis], &low_functions(axis)));
    let is_low = |(_, index): &(usize, [usize; 3])| index.iter().sum::<usize>() < degree[0];
    let low: Vec<usize> = basis_indices(low_degree).enumerate().filter(is_low).map(|(at, _)| at).collect();

    let mut matrix = vec![0.0; size * size];
    let mut block = Mat::zeros(nodes, nodes);
    for (i, j) in (0..components).flat_map(|i| (0..components).map(move |j| (i, j))) {
        // Half of H and one of the two flux terms: adding the transpose completes both.
        block.fill(0.0);
        if let Some(table) = term.spring(i, j).filter(|_| j <= i) {
            let factor = if i == j { 0.5 } else { 1.0 } * penalty.of(term);
            let spring = products(table, with_nodes.each_ref(), degree, degree);
            for (b, column) in spring.chunks_exact(nodes).enumerate() {
                block.col_as_slice_mut(b).iter_mut().zip(column).for_each(|(to, from)| *to = factor * from);
            }
        }
        for (axis, slope) in penalty.slopes.iter().enumerate() {
            if let Some(table) = term.traction(axis, i, j) {
                let all = products(table, with_low.each_ref(), degree, low_degree);
                let left = Mat::from_fn(nodes, low.len(), |a, k| all[a * basis_size(low_degree) + low[k]]);
                add_product(&mut block, -1.0, left.as_ref(), MatRef::from_column_major_slice(slope, low.len(), nodes));
            }
        }
        for b in 0..nodes {
            for (a, value) in block.col_as_slice(b).iter().enumerate() {
                let row = a * components + i;
                let column = b * components + j;
                matrix[row * size + column] += value;
                matrix[column * size + row] += value;
            }
        }
    }
    matrix
}

/// The matrix from moments to the integrals of the products of two sets of functions, each a row of Legendre coefficients.
fn pairs(left: &Factor, right: &Factor) -> Factor {
    let size = left.rows();
    let plain = &Legendre::of(left.rows() - 1).pairs_from_moments;
    let moments = 2 * size - 1;
    let entries = left.along(moments * right.rows(), &right.along(moments, plain.entries()));
    Factor::new(size * right.rows(), moments, |pair, moment| entries[pair * moments + moment])
}
