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
        if case.heating.is_some() {
            let thermal = site.project(value.frame.degree, 1, &|point, row| {
                row[0] = domain.thermal_strain(element, case, point)?;
                Ok(())
            })?;
            let unit = domain.material(element).expansion_pattern;
            for (term, thermal) in strain.terms.iter_mut().zip(thermal.coefficients) {
                *term -= thermal * unit;
            }
        }
        let FluxField { flux, modulus } = domain.law(element).flux_field(site, &strain)?;
        Ok(Self { element, value, strain, flux, modulus })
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
