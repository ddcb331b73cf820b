//! What the error of a solved temperature does to the results of the stress that it causes.
//!
//! A result with the adjoint z changes by ∫ g δT, where g = α : σ(z). So g is the source of its adjoint in the heat problem.

use rayon::prelude::*;

use crate::Result;
use crate::adapt::fitted::solver::ADJOINT;
use crate::adapt::{Drive, Errors, Estimator};
use crate::model::LoadCase;
use crate::physics::State;
use crate::solve::dot;
use crate::space::Expansion;
use crate::system::{Factorization, System};

/// A temperature, with the means to weigh its error.
pub struct Warmth<'a> {
    /// That of the heat problem.
    pub system: &'a System,
    pub factorization: &'a Factorization<'a>,
    pub estimator: &'a Estimator<'a>,
    pub temperature: Drive<'a>,
    /// The error of the steps in time; empty for a steady state.
    pub drift: &'a [f64],
}

impl Warmth<'_> {
    /// The errors in space for each of some adjoints of an elastic system, and the error in time of each one's result.
    pub fn errors(&self, elastic: &System, adjoints: &[Drive]) -> Result<(Errors, Vec<f64>)> {
        let mut solved = Vec::new();
        let mut of_time = Vec::new();
        for adjoint in adjoints {
            let elements = || (0..elastic.elements.len()).into_par_iter();
            let sources: Vec<Expansion> =
                elements().map(|element| source(elastic, element, adjoint)).collect::<Result<_>>()?;
            let loads: Vec<_> =
                elements().map(|element| (element, self.system.source_load(element, &sources[element]))).collect();
            let load = self.system.scattered(loads);
            of_time.push(dot(self.drift, &load).abs());
            solved.push((self.factorization.solve_homogeneous(&load, ADJOINT)?, sources));
        }
        let unloaded = LoadCase::default();
        let shift = self.factorization.shift;
        let drives = solved.iter().map(|(field, sources)| Drive {
            sources,
            inertia: (shift > 0.0).then_some((-shift, &field[..])),
            ..Drive::by_loads(field, &unloaded)
        });
        Ok((self.estimator.errors(self.temperature, &Vec::from_iter(drives))?, of_time))
    }
}

fn source(elastic: &System, element: usize, adjoint: &Drive) -> Result<Expansion> {
    let mut state = State::new(&elastic.domain, element, adjoint.field, adjoint.case)?;
    state.unload(adjoint.prestress);
    let material = elastic.domain.material(element);
    let coefficients =
        state.flux.terms.iter().map(|stress| material.expansion * stress.dot(&material.expansion_pattern));
    Ok(Expansion { frame: state.value.frame, width: 1, coefficients: coefficients.collect() })
}
