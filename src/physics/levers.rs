//! The force and the moment of a load on an element's nodes.
//!
//! The splines add up to one, and give x when each is weighted by its anchor. So a load has the force and the moment that
//! its entries would have as point forces at the anchors.

use super::Domain;
use crate::geometry::{Vec3, Wrench};
use crate::model::Model;

/// The anchors of an element's nodes.
pub(super) struct Levers<'a> {
    model: &'a Model,
    anchors: Vec<Vec3>,
}

impl<'a> Levers<'a> {
    pub fn new(domain: &'a Domain, element: usize) -> Self {
        Self { model: domain.model(), anchors: domain.space.node_anchors(element) }
    }

    /// The total of a load, about the centroid of a term's faces. A scalar one has no moment.
    pub fn total(&self, term: usize, load: &[f64]) -> Wrench {
        let centroid = self.model.terms()[term].footing.centroid;
        let on_nodes = load.chunks_exact(self.model.components()).zip(&self.anchors);
        on_nodes.map(|(force, anchor)| wrench_at(self.model, force, &(anchor - centroid))).sum()
    }
}

/// The wrench of a force with the model's number of components, at an arm.
pub fn wrench_at(model: &Model, force: &[f64], arm: &Vec3) -> Wrench {
    let arm = if force.len() == 1 { Vec3::zeros() } else { model.coordinates.flattened(*arm) };
    Wrench::of_force(Vec3::from_fn(|k, _| force.get(k).copied().unwrap_or(0.0)), &arm)
}
