//! A result with its adjoint, and what the two have at a point.

use std::sync::Arc;

use nalgebra::Matrix3;

use crate::Result;
use crate::adapt::Drive;
use crate::geometry::Vec3;
use crate::model::LoadCase;
use crate::physics::{Domain, State};
use crate::space::Gradient;

/// A result J of a solution u. With its adjoint z, the Lagrangian J + l(z) − a(u, z) is stationary in both.
#[derive(Clone, Debug)]
pub struct Functional {
    /// u.
    pub primal: Party,
    /// z.
    pub dual: Party,
    /// For two modes, the eigenvalue: the Lagrangian is then λ m(u, z) − a(u, z).
    pub eigenvalue: f64,
    /// What J reads.
    pub sensor: Sensor,
}

/// A field with the loads that drive it.
#[derive(Clone, Debug)]
pub struct Party {
    /// Its coefficients.
    pub field: Arc<[f64]>,
    /// Its loads, other than at a point.
    pub case: LoadCase,
}

/// What a result reads of the solution.
#[derive(Clone, Debug)]
pub enum Sensor {
    /// Its values, weighed by the loads of the adjoint.
    Values,
    /// ∫ σ₀ : ε, given σ₀ on some ascending elements.
    Stress(Vec<(usize, Gradient)>),
    /// The strain energy.
    Energy,
}

/// A solution and an adjoint on one element. The adjoint's flux is less the stress that loads it.
#[derive(Clone, Debug)]
pub struct Pair<'a> {
    pub(super) domain: &'a Domain,
    pub(super) functional: &'a Functional,
    pub(super) states: [State; 2],
    gradients: [Gradient; 2],
}

/// What those two have at a point.
pub(super) struct Jet {
    pub point: Vec3,
    pub values: [Vec3; 2],
    pub gradients: [Matrix3<f64>; 2],
    pub fluxes: [Matrix3<f64>; 2],
    /// The solution's gradient, less the free thermal strain.
    pub strain: Matrix3<f64>,
}

impl Functional {
    /// The solution and the adjoint, for an estimator.
    pub fn drives(&self) -> [Drive<'_>; 2] {
        let [primal, dual] = self.parties().map(|own| Drive {
            inertia: (self.eigenvalue != 0.0).then_some((self.eigenvalue, &own.field[..])),
            ..Drive::by_loads(&own.field, &own.case)
        });
        match &self.sensor {
            Sensor::Values => [primal, dual],
            Sensor::Stress(prestress) => [primal, Drive { prestress, ..dual }],
            // The error of an energy goes by that of the solution alone.
            Sensor::Energy => [primal, primal],
        }
    }

    pub(super) fn parties(&self) -> [&Party; 2] {
        [&self.primal, &self.dual]
    }
}

impl<'a> Pair<'a> {
    /// That of a functional.
    pub fn new(domain: &'a Domain, functional: &'a Functional, element: usize) -> Result<Self> {
        let [primal, dual] = functional.parties().map(|own| State::new(domain, element, &own.field, &own.case));
        let (primal, mut dual) = (primal?, dual?);
        match &functional.sensor {
            Sensor::Values => {}
            Sensor::Stress(prestress) => dual.unload(prestress),
            Sensor::Energy => dual.unload(&[(element, primal.flux.clone())]),
        }
        Ok(Self {
            domain,
            functional,
            gradients: [&primal, &dual].map(|own| own.value.gradient()),
            states: [primal, dual],
        })
    }

    /// Those at some points, given the values of the frame's basis at one after another.
    pub(super) fn jets<'b>(&'b self, points: &'b [Vec3], bases: &'b [f64]) -> impl Iterator<Item = Jet> + 'b {
        let gradients = self.gradients.each_ref().map(|own| own.combinations(bases));
        let fluxes = self.states.each_ref().map(|own| own.flux.combinations(bases));
        let strains = self.states[0].strain.combinations(bases);
        bases.chunks_exact(self.gradients[0].terms.len()).enumerate().map(move |(index, basis)| Jet {
            point: points[index],
            values: self.states.each_ref().map(|own| own.value.combine(basis)),
            gradients: gradients.each_ref().map(|own| own[index]),
            fluxes: fluxes.each_ref().map(|own| own[index]),
            strain: strains[index],
        })
    }

    /// The Lagrangian per volume.
    pub(super) fn density(&self, jet: &Jet) -> f64 {
        let own_energy =
            if matches!(self.functional.sensor, Sensor::Energy) { 0.5 * jet.fluxes[0].dot(&jet.strain) } else { 0.0 };
        let inertia = self.functional.eigenvalue * self.domain.material(self.states[0].element).inertia;
        own_energy - jet.fluxes[0].dot(&jet.gradients[1])
            + inertia * jet.values[0].dot(&jet.values[1])
            + self.work(jet, &jet.point)
    }

    /// What the loads on the volume do at a place, if the fields are as in a jet. A formula need not hold outside the material.
    pub(super) fn work(&self, jet: &Jet, place: &Vec3) -> f64 {
        let load = |own: &Party| self.domain.body_load(self.states[0].element, &own.case, place).unwrap_or_default();
        let parties = self.functional.parties().into_iter().zip(jet.values.iter().rev());
        parties.filter(|(own, _)| !own.case.body_loads.is_empty()).map(|(own, other)| load(own).dot(other)).sum()
    }

    /// The traction of each field on a face: its load where the face is free, and that of its flux where it is held.
    pub(super) fn tractions(&self, jet: &Jet, face: usize, normal: &Vec3) -> [Vec3; 2] {
        [0, 1].map(|own| {
            let case = &self.functional.parties()[own].case;
            let data = self.domain.model().face_data(case, face, &jet.point, normal).unwrap_or_default();
            let load = data.load - data.transfer * jet.values[own];
            load + data.projector * (jet.fluxes[own] * normal - load)
        })
    }

    /// The Lagrangian per area of a face at a place, if the fields are as in a jet. Supports have none.
    pub(super) fn on_face(&self, jet: &Jet, face: usize, place: &Vec3, normal: &Vec3) -> f64 {
        let data = self
            .functional
            .parties()
            .map(|own| self.domain.model().face_data(&own.case, face, place, normal).unwrap_or_default());
        let [primal, dual] = jet.values;
        (data[0].load - data[0].transfer * primal).dot(&dual) + data[1].load.dot(&primal)
    }

    /// Hadamard's density: the change per area as a face, which has these tractions, shifts through the fields.
    pub(super) fn swept(&self, jet: &Jet, tractions: &[Vec3; 2], normal: &Vec3, shift: &Vec3) -> f64 {
        self.density(jet) * shift.dot(normal)
            + tractions[0].dot(&(jet.gradients[1] * shift))
            + tractions[1].dot(&(jet.gradients[0] * shift))
    }
}
