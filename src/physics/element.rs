//! What is kept of each element. Vectors list the components of one node after those of another.

use std::sync::Arc;

use smallvec::SmallVec;

use super::samples::{Sample, SideSample};
use super::stiffness::Stiffness;
use crate::geometry::Vec3;

/// What one element adds to the system.
#[derive(Clone, Debug)]
pub struct Operators {
    /// What depends on its geometry alone.
    pub measures: ElementMeasures,
    /// What all load cases share.
    pub matrices: ElementMatrices,
    /// One for each of the model's load cases.
    pub loads: SmallVec<[ElementLoad; 1]>,
}

/// The geometry of an element, in the true domain.
#[derive(Clone, Debug, Default)]
pub struct ElementMeasures {
    /// The volume.
    pub volume: f64,
    /// The integral of the position less the center of the frame.
    pub moment: Vec3,
    /// The integral of each node's function.
    pub weights: Arc<[f64]>,
    /// Points on its CAD faces.
    pub samples: Arc<[Sample]>,
    /// Points on the sides of its cell, if the flux jumps there and it has any faces.
    pub sides: Arc<[SideSample]>,
}

/// The matrices of an element.
#[derive(Clone, Debug, Default)]
pub struct ElementMatrices {
    /// The stiffness, with the terms of the element's faces.
    pub stiffness: Stiffness,
    /// The mass matrix of one component, if the equation has one.
    pub mass: Option<Arc<[f64]>>,
    /// Of a cut element, the Gram matrix of its frame's basis, with the stabilization.
    pub gram: Option<Arc<[f64]>>,
    /// Nitsche's penalty; zero without a weak support.
    pub penalty: f64,
    pub(super) responses: Vec<Response>,
}

/// By how much the total that a term passes to an element falls as the solution rises.
#[derive(Clone, Debug)]
pub(super) struct Response {
    pub term: usize,
    /// A row for each component of the total, with an entry for each coefficient of the element.
    pub rows: Vec<f64>,
}

/// The load on an element in one load case.
#[derive(Clone, Debug, Default)]
pub struct ElementLoad {
    /// The load on its nodes.
    pub vector: Arc<[f64]>,
    /// The total of the loads on its volume.
    pub body_total: Vec3,
    /// The integral of the square of what the element's polynomials miss of those loads, if they are rough.
    pub missed_load: f64,
    /// The same for the thermal strain.
    pub missed_strain: f64,
    /// Each term on its faces, with the total that the term passes where the solution is zero.
    pub(super) term_totals: Vec<(usize, Vec3)>,
}

impl Operators {
    /// The heat or force that each term passes to the element in a load case, with the term's index.
    ///
    /// `solution` gives the coefficients of the element's nodes, and is called only if they matter.
    pub fn exchanges(&self, case: usize, solution: impl Fn() -> Vec<f64>) -> impl Iterator<Item = (usize, Vec3)> {
        self.loads[case].term_totals.iter().map(move |&(term, mut total)| {
            if let Some(response) = self.matrices.responses.iter().find(|response| response.term == term) {
                let solution = solution();
                for (total, row) in total.iter_mut().zip(response.rows.chunks_exact(solution.len())) {
                    *total -= row.iter().zip(&solution).map(|(a, b)| a * b).sum::<f64>();
                }
            }
            (term, total)
        })
    }
}
