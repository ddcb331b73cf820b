//! The couplings of all links, as the solvers see them.

use std::sync::Arc;

use rayon::prelude::*;

use crate::Result;
use crate::model::Fit;
use crate::physics::{Coupling, Domain, Joined, Link, Operators, Penalty};
use crate::solve::LinkOperator;

/// A rank's own links, with the contacts in some state.
pub(super) struct Links<'a> {
    domain: &'a Domain,
    couplings: &'a [Coupling],
    own: Vec<usize>,
    fit: Fit,
}

pub(super) fn couplings(domain: &Domain, elements: &[Operators]) -> Result<Vec<Coupling>> {
    let penalty = |(element, own): (usize, &Operators)| {
        let found =
            domain.seams.has(element).then(|| Penalty::of_contacts(domain, element, own.matrices.gram.as_deref()));
        found.transpose()
    };
    let penalties: Vec<Option<Penalty>> = elements.par_iter().enumerate().map(penalty).collect::<Result<_>>()?;
    // Only its owner is sure to see all the contacts of an element.
    let mut factors = Vec::from_iter(penalties.iter().map(|own| own.as_ref().map_or(0.0, |own| own.factor)));
    domain.space.elements.copies().share(&mut factors);
    let with_factor = |(own, factor): (Option<Penalty>, f64)| Some(Arc::new(Penalty { factor, ..own? }));
    let penalties = Vec::from_iter(penalties.into_iter().zip(factors).map(with_factor));
    let coupling =
        |link: &Link| Coupling::new(domain, link, link.elements.map(|own| penalties[own].clone().unwrap_or_default()));
    domain.seams.links.par_iter().map(coupling).collect()
}

impl<'a> Links<'a> {
    /// Given a coupling for each link of the domain.
    pub fn new(domain: &'a Domain, couplings: &'a [Coupling], fit: Fit) -> Self {
        let own = (0..couplings.len()).filter(|&link| domain.owns_link(&domain.seams.links[link])).collect();
        Self { domain, couplings, own, fit }
    }

    fn joined(&self, link: usize) -> Joined<'_> {
        let link = self.own[link];
        Joined { domain: self.domain, link: &self.domain.seams.links[link], coupling: &self.couplings[link] }
    }
}

impl LinkOperator for Links<'_> {
    fn count(&self) -> usize {
        self.own.len()
    }

    fn elements(&self, link: usize) -> [usize; 2] {
        self.joined(link).link.elements
    }

    fn times(&self, link: usize, vector: &[f64]) -> Vec<f64> {
        let joined = self.joined(link);
        joined.forces(&joined.traces(vector), |point| self.fit.grip(point))
    }

    fn write(&self, link: usize, matrix: &mut Vec<f64>) {
        self.joined(link).write(|point| self.fit.grip(point), matrix);
    }
}
