//! What is kept of each element. Vectors list the components of one node after those of another.

use std::sync::Arc;

use nalgebra::Vector6;
use smallvec::SmallVec;

use super::samples::{Sample, SideSample};
use super::stiffness::Stiffness;
use crate::geometry::{Vec3, Wrench};
use crate::moments::Table;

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
    /// Of a cut element, its moments, if the equation needs them again.
    pub(super) moments: Option<Arc<Table>>,
    /// Nitsche's penalty; zero without a weak support.
    pub penalty: f64,
    pub(super) responses: Vec<Response>,
}

/// By how much the total that a term passes to an element falls as the solution rises.
#[derive(Clone, Debug)]
pub(super) struct Response {
    pub term: usize,
    pub face: usize,
    /// For each coefficient of the element.
    pub falls: Vec<Wrench>,
}

/// What a term passes to an element through one face.
#[derive(Clone, Copy, Debug)]
pub struct Exchange {
    /// The index of the term.
    pub term: usize,
    /// The index of the face. In a scalar problem it stands for all the term's faces on the element.
    pub face: usize,
    /// The heat or force, and its moment about the centroid of the term's faces.
    pub total: Wrench,
}

/// The load on an element in one load case.
#[derive(Clone, Debug, Default)]
pub struct ElementLoad {
    /// The load on its nodes. It may be empty for zero.
    pub vector: Arc<[f64]>,
    /// The total of the loads on its volume.
    pub body_total: Vec3,
    /// The integral of the square of what the element's polynomials miss of those loads, if they are rough.
    pub missed_load: f64,
    /// The same for the thermal strain.
    pub missed_strain: f64,
    /// What its faces pass where the solution is zero.
    pub exchanges: Vec<Exchange>,
}

impl Operators {
    /// What the terms pass to the element in a load case.
    ///
    /// `solution` gives the coefficients of the element's nodes, and is called only if they matter.
    pub fn exchanges(&self, case: usize, solution: impl Fn() -> Vec<f64>) -> SmallVec<[Exchange; 2]> {
        let mut all = SmallVec::from_slice(&self.loads[case].exchanges);
        for &Response { term, face, ref falls } in &self.matrices.responses {
            let fall: Vector6<f64> =
                falls.iter().zip(solution()).map(|(&fall, value)| value * Vector6::from(fall)).sum();
            match all.iter_mut().find(|own: &&mut Exchange| (own.term, own.face) == (term, face)) {
                Some(own) => own.total = own.total - fall.into(),
                None => all.push(Exchange { term, face, total: (-fall).into() }),
            }
        }
        all
    }
}
