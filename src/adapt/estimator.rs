//! The error of a solution, element by element.
//!
//! The error of any linear result is the energy product of the solution's error with that of the result's adjoint
//! (Becker and Rannacher's dual weighted residuals). The strain energy and the frequencies are their own adjoints.

use rayon::prelude::*;
use smallvec::SmallVec;

use super::jumps::{Traces, for_jumps};
use super::lengths::{Lengths, jump_length};
use super::residual::{Residual, Weighting};
use super::walls::{Wall, walls};
use crate::Result;
use crate::model::LoadCase;
use crate::physics::State;
use crate::system::System;

/// A solution or an adjoint, with what drives it.
#[derive(Clone, Copy)]
pub struct Drive<'a> {
    /// Its coefficients.
    pub field: &'a [f64],
    /// Its loads. Those at a point, as the adjoint of a reading has, are left out.
    pub case: &'a LoadCase,
    /// For a mode, its squared angular frequency: it is driven by its own inertia.
    pub eigenvalue: Option<f64>,
}

/// The errors of a solution and of some adjoints.
pub struct Errors(Vec<ElementErrors>);

struct ElementErrors {
    energy: f64,
    products: SmallVec<[Product; 1]>,
}

/// The energy product of the solution's error with an adjoint's, on one element.
#[derive(Clone, Copy)]
pub(super) struct Product {
    pub signed: f64,
    /// Its bound by the Cauchy–Schwarz inequality.
    pub bound: f64,
}

/// Measures errors in one system.
pub struct Estimator<'a> {
    system: &'a System,
    neighbors: Vec<SmallVec<[u32; 6]>>,
    walls: Vec<Wall>,
}

/// A field with its flux through the sides of each cell, if that jumps.
struct Traced<'a> {
    drive: Drive<'a>,
    traces: Vec<Traces>,
}

impl<'a> Drive<'a> {
    /// The static response to a load case.
    pub fn by_loads(field: &'a [f64], case: &'a LoadCase) -> Self {
        Self { field, case, eigenvalue: None }
    }
}

impl Errors {
    /// The square of the solution's error in the energy norm, on each element.
    pub fn energies(&self) -> impl Iterator<Item = f64> + Clone {
        self.0.iter().map(|element| element.energy)
    }

    pub(super) fn products(&self, adjoint: usize) -> impl Iterator<Item = Product> + Clone {
        self.0.iter().map(move |element| element.products[adjoint])
    }
}

impl<'a> Estimator<'a> {
    /// Finds the walls and gaps around each element.
    pub fn new(system: &'a System) -> Self {
        let neighbors = system.domain.space.elements.neighbors();
        Self { system, walls: walls(system, &neighbors), neighbors }
    }

    /// Estimates the error of a solution, and its product with that of each adjoint.
    pub fn errors(&self, solution: Drive, adjoints: &[Drive]) -> Result<Errors> {
        let solution = self.traced(solution)?;
        let adjoints: Vec<Traced> = adjoints.iter().map(|&adjoint| self.traced(adjoint)).collect::<Result<_>>()?;
        let elements = (0..self.walls.len()).into_par_iter().with_max_len(256);
        Ok(Errors(elements.map(|element| self.on_element(element, &solution, &adjoints)).collect::<Result<_>>()?))
    }

    fn on_element(&self, element: usize, solution: &Traced, adjoints: &[Traced]) -> Result<ElementErrors> {
        let matrices = &self.system.elements[element].matrices;
        let state = self.state(element, solution.drive)?;
        let residual = self.residual(&state, solution)?;
        let square = residual.product(&residual, matrices);
        let weighting = Weighting::new(square, state.work(matrices), &self.system.domain);
        let energy = weighting.energy(square).max(0.0);
        let product = |adjoint: &Traced| {
            let theirs = self.residual(&self.state(element, adjoint.drive)?, adjoint)?;
            let their_energy = weighting.energy(theirs.product(&theirs, matrices)).max(0.0);
            let signed = weighting.energy(residual.product(&theirs, matrices));
            Ok(Product { signed, bound: (energy * their_energy).sqrt() })
        };
        Ok(ElementErrors { energy, products: adjoints.iter().map(product).collect::<Result<_>>()? })
    }

    fn traced<'b>(&self, drive: Drive<'b>) -> Result<Traced<'b>> {
        let domain = &self.system.domain;
        let elements = if domain.space.continuity == 0 { domain.element_count() } else { 0 };
        let traces = |element: usize| Ok(Traces::new(domain.site(element), &self.state(element, drive)?));
        Ok(Traced { drive, traces: (0..elements).into_par_iter().map(traces).collect::<Result<_>>()? })
    }

    fn state(&self, element: usize, drive: Drive) -> Result<State> {
        State::new(&self.system.domain, element, drive.field, drive.case)
    }

    fn residual(&self, state: &State, field: &Traced) -> Result<Residual> {
        let element = state.element;
        let lengths = Lengths::new(self.system, element, self.walls[element]);
        let mut residual = Residual::new(self.system, state, field.drive.case, field.drive.eigenvalue, &lengths)?;
        if !field.traces.is_empty() {
            let weight = jump_length(self.system.domain.site(element)) / state.modulus;
            for &other in &self.neighbors[element] {
                let add = |area: f64, jump| residual.add_point(weight * area, jump);
                for_jumps(self.system, &field.traces, [element, other as usize], add);
            }
        }
        Ok(residual)
    }
}
