//! A solution on one element, with its strain and its flux.

use super::law::FluxField;
use super::{Domain, ElementMatrices};
use crate::Result;
use crate::model::LoadCase;
use crate::space::{Expansion, Gradient};

/// A solution on one element, as polynomials in its frame.
#[derive(Clone, Debug)]
pub struct State {
    /// The index of the element.
    pub element: usize,
    /// The solution.
    pub value: Expansion,
    /// Its gradient, less the free thermal strain.
    pub strain: Gradient,
    /// Its flux or stress.
    pub flux: Gradient,
    /// A typical ratio of flux to strain.
    pub modulus: f64,
}

impl State {
    /// The field with these coefficients, as the solution of a load case.
    pub fn new(domain: &Domain, element: usize, field: &[f64], case: &LoadCase) -> Result<Self> {
        let site = domain.site(element);
        let value = domain.restrict(element, field);
        let mut strain = value.gradient();
        if case.is_heated() {
            strain
                .terms
                .iter_mut()
                .zip(domain.thermal_strains(element, case)?.terms)
                .for_each(|(term, own)| *term -= own);
        }
        let FluxField { flux, modulus } = domain.law(element).flux_field(site, &strain)?;
        Ok(Self { element, value, strain, flux, modulus })
    }

    /// Takes from the flux the stress that loads the element, if it is among some ascending ones.
    pub fn unload(&mut self, prestress: &[(usize, Gradient)]) {
        if let Ok(index) = prestress.binary_search_by_key(&self.element, |(element, _)| *element) {
            self.flux.terms.iter_mut().zip(&prestress[index].1.terms).for_each(|(flux, own)| *flux -= own);
        }
    }

    /// The integral of flux times strain: the square of the energy norm, and twice the stored energy.
    pub fn work(&self, matrices: &ElementMatrices) -> f64 {
        let strains = self.strain.terms.iter();
        match &matrices.gram {
            Some(gram) => strains.zip(self.flux.combinations(gram)).map(|(strain, flux)| strain.dot(&flux)).sum(),
            None => {
                let mean: f64 = strains.zip(&self.flux.terms).map(|(strain, flux)| strain.dot(flux)).sum();
                self.value.frame.bounds.volume() * mean
            }
        }
    }
}
