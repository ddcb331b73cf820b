//! The terms of an element at another time than the end, for which it was assembled.

use super::face_load::add_face_loads;
use super::face_matrix::add_face_matrices;
use super::face_moments::integrate_terms;
use super::levers::Levers;
use super::volume_load::volume_load;
use super::{Domain, ElementLoad, Operators, Penalty, Stiffness};
use crate::Result;
use crate::model::LoadCase;

impl Domain {
    /// The load of a case at its time, on an element that has these operators and these weak supports.
    pub fn timed_load(&self, element: usize, weak: &[usize], own: &Operators, case: &LoadCase) -> Result<ElementLoad> {
        let shapes = self.site(element).shape_functions();
        let table = self.kept_moments(element, &own.matrices);
        let mut load = volume_load(self, element, &shapes, &table, &own.measures, case)?;
        let terms = integrate_terms(self, element, weak, std::slice::from_ref(case))?;
        if !terms.is_empty() {
            let penalty = Penalty::new(self, element, &shapes, &terms, own.matrices.gram.as_deref())?;
            add_face_loads(&shapes, self.components(), &terms, &penalty, &Levers::new(self, element), 0, &mut load);
        }
        Ok(load)
    }

    /// Its stiffness at some time, likewise.
    pub fn timed_stiffness(&self, element: usize, weak: &[usize], own: &Operators, time: f64) -> Result<Stiffness> {
        let shapes = self.site(element).shape_functions();
        let mut matrices = self.volume_matrices(element, &shapes, &self.kept_moments(element, &own.matrices))?;
        let terms = integrate_terms(self, element, weak, &[LoadCase { time: Some(time), ..LoadCase::default() }])?;
        let penalty = Penalty::new(self, element, &shapes, &terms, matrices.gram.as_deref())?;
        add_face_matrices(&shapes, self.components(), &terms, &penalty, &Levers::new(self, element), &mut matrices);
        Ok(matrices.stiffness)
    }
}
