//! The couplings of all links, as the solvers see them.

use std::sync::Arc;

use rayon::prelude::*;

use crate::Result;
use crate::model::Fit;
use crate::physics::{Coupling, Domain, Joined, Link, Operators, Penalty};
use crate::solve::LinkOperator;

/// One coupling for each link of a domain, with the contacts in some state.
pub(super) struct Links<'a> {
    pub domain: &'a Domain,
    pub couplings: &'a [Coupling],
    pub fit: Fit,
}

pub(super) fn couplings(domain: &Domain, elements: &[Operators]) -> Result<Vec<Coupling>> {
    let penalty = |(element, own): (usize, &Operators)| {
        let found =
            domain.seams.has(element).then(|| Penalty::of_contacts(domain, element, own.matrices.gram.as_deref()));
        Ok(found.transpose()?.map(Arc::new))
    };
    let penalties: Vec<Option<Arc<Penalty>>> = elements.par_iter().enumerate().map(penalty).collect::<Result<_>>()?;
    let coupling =
        |link: &Link| Coupling::new(domain, link, link.elements.map(|own| penalties[own].clone().unwrap_or_default()));
    domain.seams.links.par_iter().map(coupling).collect()
}

impl Links<'_> {
    fn joined(&self, link: usize) -> Joined<'_> {
        Joined { domain: self.domain, link: &self.domain.seams.links[link], coupling: &self.couplings[link] }
    }
}

impl LinkOperator for Links<'_> {
    fn count(&self) -> usize {
        self.couplings.len()
    }

    fn elements(&self, link: usize) -> [usize; 2] {
        self.domain.seams.links[link].elements
    }

    fn times(&self, link: usize, vector: &[f64]) -> Vec<f64> {
        let joined = self.joined(link);
        joined.forces(&joined.traces(vector), |point| self.fit.grip(point))
    }

    fn write(&self, link: usize, matrix: &mut Vec<f64>) {
        self.joined(link).write(|point| self.fit.grip(point), matrix);
    }
}
