//! What material does for a result, if it is added at a point.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Functional, Pair};
use crate::geometry::Vec3;
use crate::model::Role;
use crate::post::kinds::Quantity;
use crate::system::System;

/// Hadamard's density of a result, with the sign of an improvement.
#[derive(Clone, Debug)]
pub struct Gain {
    /// The result.
    pub quantity: Quantity,
    /// Its Lagrangian.
    pub functional: Functional,
    factor: f64,
    offset: f64,
    /// By element and face, where a curved face has any term. Its area grows with that.
    curvatures: Arc<FxHashMap<(usize, usize), f64>>,
}

impl Gain {
    /// That which is `factor` times the sum of a functional's density and `offset`.
    pub fn new(system: &System, quantity: Quantity, functional: Functional, factor: f64, offset: f64) -> Self {
        let mut curvatures = FxHashMap::default();
        for (element, own) in system.elements.iter().enumerate() {
            let samples = own.measures.samples.iter();
            let curved =
                samples.filter(|own| own.curvature != 0.0 && !system.model().terms_on(own.face as usize).is_empty());
            curvatures.extend(curved.map(|own| ((element, own.face as usize), f64::from(own.curvature))));
        }
        Self { quantity, functional, factor, offset, curvatures: Arc::new(curvatures) }
    }

    /// Its value at a point, which may lie on the face with some index and normal. Inside it is that of the volume alone.
    /// A supported face has none, since material there would move the support.
    pub fn at(&self, pair: &Pair, point: &Vec3, side: Option<(usize, Vec3)>) -> f64 {
        let model = pair.domain.model();
        if side.is_some_and(|(face, _)| {
            model.terms_on(face).iter().any(|&term| model.condition(term).role() == Role::Dirichlet)
        }) {
            return 0.0;
        }
        let state = &pair.states[0];
        let basis = state.value.frame.values(point);
        let Some(jet) = pair.jets(std::slice::from_ref(point), &basis).next() else { return 0.0 };
        let on_face = |(face, normal): (usize, Vec3)| {
            let curvature = self.curvatures.get(&(state.element, face)).copied().unwrap_or(0.0);
            pair.swept(&jet, &pair.tractions(&jet, face, &normal), &normal, &normal)
                + curvature * pair.on_face(&jet, face, point, &normal)
        };
        self.factor * (side.map_or_else(|| pair.density(&jet), on_face) + self.offset)
    }
}
