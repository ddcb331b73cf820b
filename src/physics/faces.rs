//! The terms of an element's CAD faces.

use super::face_load::add_face_loads;
use super::face_matrix::add_face_matrices;
use super::face_moments::integrate_terms;
use super::levers::Levers;
use super::penalty::Penalty;
use super::samples::{Sample, samples, side_samples};
use super::{Domain, Operators};
use crate::Result;

impl Domain {
    /// A rule of some order on an element's CAD faces.
    pub fn face_samples(&self, element: usize, order: usize) -> Vec<Sample> {
        let mut samples = samples(self.model(), self.site(element), order);
        for sample in samples.iter_mut().filter(|_| self.seams.has(element)) {
            sample.is_joined = self.stitch_at(element, sample.face as usize, &sample.point, &sample.normal).is_some();
        }
        samples
    }

    /// Adds the terms of an element's faces to those of its volume. Of the supports, only the `weak` ones have any.
    pub fn add_face_terms(&self, element: usize, weak: &[usize], operators: &mut Operators) -> Result<()> {
        let Operators { measures, matrices, loads } = operators;
        let site = self.site(element);
        let order = self.space.degree[0].max(2);
        measures.samples = self.face_samples(element, order).into();
        if self.space.continuity == 0 && !measures.samples.is_empty() {
            measures.sides = side_samples(site, order, |_| true).into();
        }

        let terms = integrate_terms(self, element, weak, &self.model().cases)?;
        if terms.is_empty() {
            return Ok(());
        }
        let shapes = site.shape_functions();
        let penalty = Penalty::new(self, element, &shapes, &terms, matrices.gram.as_deref())?;
        let levers = Levers::new(self, element);
        add_face_matrices(&shapes, self.components(), &terms, &penalty, &levers, matrices);
        for (case, load) in loads.iter_mut().enumerate() {
            add_face_loads(&shapes, self.components(), &terms, &penalty, &levers, case, load);
        }
        Ok(())
    }
}
