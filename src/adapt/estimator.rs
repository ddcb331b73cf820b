//! The error of a solution, element by element.
//!
//! The error of any linear result is the energy product of the solution's error with that of the result's adjoint
//! (Becker and Rannacher's dual weighted residuals). The strain energy and the frequencies are their own adjoints.

use rayon::prelude::*;
use smallvec::SmallVec;

use super::fitted::goal::LEAST_OF_VALUE;
use super::fitted::wall::NECK;
use super::jumps::{Traces, for_jumps};
use super::lengths::Lengths;
use super::pressure::take_noise;
use super::residual::{Residual, Weighting};
use super::walls::{Wall, walls};
use crate::Result;
use crate::geometry::Vec3;
use crate::model::LoadCase;
use crate::physics::State;
use crate::space::{Expansion, Gradient};
use crate::system::System;

/// A solution or an adjoint, with what drives it.
#[derive(Clone, Copy)]
pub struct Drive<'a> {
    /// Its coefficients.
    pub field: &'a [f64],
    /// Its loads. Those at a point, as the adjoint of a reading has, are left out.
    pub case: &'a LoadCase,
    /// A further load of this multiple of the mass times this field: λ and a mode's own shape, or −1 and a rate of warming.
    pub inertia: Option<(f64, &'a [f64])>,
    /// A further source on each element, or none at all.
    pub sources: &'a [Expansion],
    /// What is taken from its flux on some ascending elements: the load of a stress's adjoint, or a geometric stiffness.
    pub prestress: &'a [(usize, Gradient)],
}

/// The errors of a solution and of some adjoints. Those of the halo are zero.
pub struct Errors(Vec<ElementErrors>);

struct ElementErrors {
    energy: f64,
    products: SmallVec<[Product; 1]>,
}

/// The energy product of the solution's error with an adjoint's, on one element.
#[derive(Clone, Copy, Default)]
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
    lengths: Vec<Lengths>,
}

/// A field with its flux through the sides of each cell, if that jumps.
struct Traced<'a> {
    drive: Drive<'a>,
    traces: Vec<Traces>,
    /// What the contacts carry.
    tractions: Vec<Vec3>,
}

/// A field on one element.
struct Cleaned {
    /// Its state, less its prestress and the noise of its pressure.
    state: State,
    /// That noise.
    noise: Option<Gradient>,
}

impl<'a> Drive<'a> {
    /// The static response to a load case.
    pub fn by_loads(field: &'a [f64], case: &'a LoadCase) -> Self {
        Self { field, case, inertia: None, sources: &[], prestress: &[] }
    }
}

impl Errors {
    /// The square of the solution's error in the energy norm, on each element.
    pub fn energies(&self) -> impl Iterator<Item = f64> + Clone {
        self.0.iter().map(|element| element.energy)
    }

    /// The size of each element's part of the error of a result, given the index of its adjoint.
    pub fn sizes(&self, adjoint: usize) -> impl Iterator<Item = f64> {
        self.products(adjoint).map(|own| own.signed.abs().max(LEAST_OF_VALUE * own.bound))
    }

    pub(super) fn products(&self, adjoint: usize) -> impl Iterator<Item = Product> + Clone {
        self.0.iter().map(move |element| element.products[adjoint])
    }
}

impl<'a> Estimator<'a> {
    /// Finds the walls and gaps around each element.
    pub fn new(system: &'a System) -> Self {
        let neighbors = system.domain.space.elements.neighbors();
        let walls = walls(system, &neighbors);
        let lengths =
            walls.par_iter().enumerate().map(|(element, &wall)| Lengths::new(system, element, wall)).collect();
        Self { system, walls, lengths, neighbors }
    }

    /// Estimates the error of a solution, and its product with that of each adjoint.
    pub fn errors(&self, solution: Drive, adjoints: &[Drive]) -> Result<Errors> {
        let solution = self.traced(solution)?;
        let adjoints: Vec<Traced> = adjoints.iter().map(|&adjoint| self.traced(adjoint)).collect::<Result<_>>()?;
        let elements = (0..self.walls.len()).into_par_iter().with_max_len(256);
        Ok(Errors(elements.map(|element| self.on_element(element, &solution, &adjoints)).collect::<Result<_>>()?))
    }

    fn on_element(&self, element: usize, solution: &Traced, adjoints: &[Traced]) -> Result<ElementErrors> {
        if !self.system.domain.owns(element) {
            return Ok(ElementErrors {
                energy: 0.0,
                products: SmallVec::from_elem(Product::default(), adjoints.len()),
            });
        }
        let matrices = &self.system.elements[element].matrices;
        let own = self.state(element, solution.drive)?;
        let residual = self.residual(&own.state, solution)?;
        let square = residual.product(&residual, matrices);
        // A geometric stiffness takes back the work of a buckled shape, which is then no measure of its roughness.
        let plain = Drive { prestress: &[], ..solution.drive };
        let plain = (!solution.drive.prestress.is_empty()).then(|| self.state(element, plain)).transpose()?;
        let weighting =
            Weighting::new(square, plain.as_ref().unwrap_or(&own).state.work(matrices), &self.system.domain);
        let integral = |own: &Gradient, theirs: &Gradient| -> f64 {
            self.system.integrals(element, own).iter().zip(&theirs.terms).map(|(a, b)| a.dot(b)).sum()
        };
        let neck = NECK * self.walls[element].neck;
        // What the residuals do not show: the noise of the pressure, and the force through a neck.
        let unseen = |own: &Cleaned, theirs: &Cleaned| {
            let of_noise = own.noise.as_ref().zip(theirs.noise.as_ref()).map_or(0.0, |(a, b)| integral(a, b));
            of_noise + if neck > 0.0 { neck * integral(&own.state.strain, &theirs.state.flux) } else { 0.0 }
        };
        let missed = self.missed(&own.state, solution.drive.case);
        let energy = (weighting.energy(square) + unseen(&own, &own)).max(0.0) + missed;
        let product = |adjoint: &Traced| {
            let theirs = self.state(element, adjoint.drive)?;
            let their_residual = self.residual(&theirs.state, adjoint)?;
            let their_square = their_residual.product(&their_residual, matrices);
            let their_energy = weighting.energy(their_square) + unseen(&theirs, &theirs);
            let signed = weighting.energy(residual.product(&their_residual, matrices)) + unseen(&own, &theirs);
            Ok(Product { signed, bound: (energy * their_energy.max(0.0)).sqrt() })
        };
        let products = adjoints.iter().map(product).collect::<Result<_>>()?;
        Ok(ElementErrors { energy, products })
    }

    /// The energy of the error from what an element's polynomials miss of rough loads on its volume.
    fn missed(&self, state: &State, case: &LoadCase) -> f64 {
        let Some(index) = case.index else { return 0.0 };
        let load = &self.system.elements[state.element].loads[index];
        if load.missed_load == 0.0 && load.missed_strain == 0.0 {
            return 0.0;
        }
        let length = self.lengths[state.element].interior();
        length * length * load.missed_load / state.modulus + state.modulus * load.missed_strain
    }

    fn traced<'b>(&self, drive: Drive<'b>) -> Result<Traced<'b>> {
        let domain = &self.system.domain;
        let elements = if domain.space.continuity == 0 { domain.element_count() } else { 0 };
        let traces = |element: usize| Ok(Traces::new(domain.site(element), &self.state(element, drive)?.state));
        let tractions = self.system.tractions(drive.case, drive.field)?;
        Ok(Traced { drive, tractions, traces: (0..elements).into_par_iter().map(traces).collect::<Result<_>>()? })
    }

    fn state(&self, element: usize, drive: Drive) -> Result<Cleaned> {
        let mut state = State::new(&self.system.domain, element, drive.field, drive.case)?;
        let noise = take_noise(self.system, &mut state);
        state.unload(drive.prestress);
        Ok(Cleaned { state, noise })
    }

    /// The coefficients of a field's inertia and source in an element's frame; none if it has neither.
    fn further_load(&self, element: usize, drive: Drive) -> Vec<f64> {
        let domain = &self.system.domain;
        let mut load = drive.sources.get(element).map(|own| own.coefficients.clone()).unwrap_or_default();
        if let Some((multiple, field)) = drive.inertia {
            let own = domain.restrict(element, field).coefficients;
            load.resize(own.len(), 0.0);
            load.iter_mut().zip(own).for_each(|(sum, own)| *sum += multiple * domain.material(element).inertia * own);
        }
        load
    }

    fn residual(&self, state: &State, field: &Traced) -> Result<Residual> {
        let element = state.element;
        let lengths = &self.lengths[element];
        let mut residual =
            Residual::new(self.system, state, field.drive.case, &self.further_load(element, field.drive), lengths)?;
        residual.add_contacts(self.system, state, field.drive.case, &field.tractions, lengths)?;
        if !field.traces.is_empty() {
            let weights = [0, 1, 2].map(|axis| lengths.of_jump(axis) / state.modulus);
            for &other in &self.neighbors[element] {
                let add = |axis: usize, area: f64, jump| residual.add_point(weights[axis] * area, jump);
                for_jumps(self.system, &field.traces, [element, other as usize], add);
            }
        }
        Ok(residual)
    }
}
