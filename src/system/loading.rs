//! A load case on one system.

use nalgebra::Vector6;

use super::System;
use crate::geometry::{Vec3, Wrench};
use crate::model::{LoadCase, RigidMotion};
use crate::physics::Exchange;
use crate::{Error, Result, ranks};

/// The right-hand side of a load case, and what went into it beyond the elements' own loads.
#[derive(Clone, Debug)]
pub struct Loading {
    /// The index of the case.
    pub index: usize,
    /// The case, with the inertia that balances it, if any does.
    pub case: LoadCase,
    /// f.
    pub vector: Vec<f64>,
    /// This rank's part of what was added on the faces of terms.
    pub added: Vec<Exchange>,
    /// The total of the bodies' inertia.
    pub inertia: Vec3,
    /// How each free body accelerates.
    pub accelerations: Vec<RigidMotion>,
}

impl System {
    /// The loads of one of the model's cases, which may have been given a time or temperatures. Those that are given by
    /// their totals have exactly those, however this grid follows their faces.
    pub fn loading(&self, case: &LoadCase) -> Result<Loading> {
        let model = self.model();
        let index = case.index.ok_or_else(|| Error::Failed("a load case was not assembled".into()))?;
        let mut term_to_total = vec![Wrench::default(); model.terms().len()];
        for exchange in self.own_elements().iter().flat_map(|element| &element.loads[index].exchanges) {
            term_to_total[exchange.term] += exchange.total;
        }
        let mut loading = Loading {
            index,
            case: case.clone(),
            vector: self.timed_load(index, case)?,
            added: Vec::new(),
            inertia: Vec3::zeros(),
            accelerations: Vec::new(),
        };
        for (term, integrated) in term_to_total.into_iter().enumerate() {
            if let Some(total) = model.resultant(case, term)? {
                loading.add(self, term, total - ranks::summed(Vector6::from(integrated)).into());
            }
        }
        if case.temperatures.is_some() {
            self.add_heating(&mut loading)?;
        }
        Ok(loading)
    }
}

impl Loading {
    /// Adds a linear traction on the faces of a term that is given by its total.
    pub(super) fn add(&mut self, system: &System, term: usize, wrench: Wrench) {
        let footprint = system.footprint(term);
        footprint.add_load(wrench, &mut self.vector);
        let faces = footprint.faces.iter().filter(|_| ranks::is_first());
        self.added.extend(faces.map(|&(face, share)| Exchange { term, face, total: wrench * share }));
    }
}
