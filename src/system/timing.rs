//! The load and the matrix at any time. The elements hold those of the end.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::System;
use crate::Result;
use crate::model::LoadCase;
use crate::physics::Stiffness;
use crate::problem::Datum;

impl System {
    /// The sum of the elements' loads in the case with some index, at the time that it has been given.
    pub(super) fn timed_load(&self, index: usize, case: &LoadCase) -> Result<Vec<f64>> {
        let model = self.model();
        if case.time.is_none() {
            return Ok(self.load(index));
        }
        let is_everywhere = case.body_loads.iter().flat_map(|load| load.data()).any(Datum::uses_time);
        let is_timed = Vec::from_iter((0..model.terms().len()).map(|term| model.is_timed(term)));
        let anew = |element: usize| {
            let weak = &self.supports.element_to_weak[element];
            let changes = is_everywhere || self.has_term(element, &is_timed);
            changes.then(|| self.domain.timed_load(element, weak, &self.elements[element], case)).transpose()
        };
        let loads: Vec<_> =
            self.domain.own_elements().into_par_iter().with_max_len(64).map(anew).collect::<Result<_>>()?;
        let load = |element: usize| &*loads[element].as_ref().unwrap_or(&self.elements[element].loads[index]).vector;
        Ok(self.domain.space.sum(self.domain.components(), load))
    }

    /// The elements' parts of K + shift M of a scalar, at some time or else at the end.
    pub(super) fn shifted_stiffnesses(&self, shift: f64, time: Option<f64>) -> Result<Vec<Stiffness>> {
        let terms = self.model().terms().iter();
        let is_timed = Vec::from_iter(terms.map(|term| term.condition.coefficient().is_some_and(Datum::uses_time)));
        let shifted = |element: usize| {
            let own = &self.elements[element];
            let stiffness = match time.filter(|_| self.has_term(element, &is_timed)) {
                Some(time) => {
                    self.domain.timed_stiffness(element, &self.supports.element_to_weak[element], own, time)?
                }
                None => own.matrices.stiffness.clone(),
            };
            let mass = own.matrices.mass.as_deref().unwrap_or_default();
            let mut sum = Vec::new();
            stiffness.write(own.measures.weights.len(), &mut sum, &mut Vec::new());
            sum.iter_mut().zip(mass).for_each(|(sum, mass)| *sum += shift * mass);
            Ok(Stiffness::of_entries(sum, own.measures.samples.is_empty()))
        };
        // Elements that share their stiffness share their mass too.
        let mut firsts = FxHashMap::default();
        let first = |element: usize| match time.is_some() && self.has_term(element, &is_timed) {
            true => element,
            false => *firsts.entry(self.elements[element].matrices.stiffness.identity()).or_insert(element),
        };
        let element_to_first: Vec<usize> = (0..self.elements.len()).map(first).collect();
        let distinct = element_to_first.par_iter().enumerate();
        let distinct = distinct
            .map(|(element, &first)| if element == first { shifted(element) } else { Ok(Stiffness::default()) });
        let distinct: Vec<Stiffness> = distinct.collect::<Result<_>>()?;
        Ok(element_to_first.into_iter().map(|first| distinct[first].clone()).collect())
    }

    /// Whether any of the marked terms acts on an element.
    fn has_term(&self, element: usize, marks: &[bool]) -> bool {
        self.domain.site(element).faces().any(|(face, _)| self.model().terms_on(face).iter().any(|&term| marks[term]))
    }
}
