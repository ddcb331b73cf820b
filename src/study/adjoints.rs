//! The adjoints of a static solution's results, and the estimates that they weigh.
//!
//! A result that is linear in the solution, J(u) = j · u, has the adjoint z with K z = j. It says how much a residual at
//! each place matters for that result.

use nalgebra::Matrix3;

use crate::Result;
use crate::adapt::fitted::goal::{ENERGY_FLOOR, STRESS_FLOOR, VALUE_FLOOR};
use crate::adapt::fitted::{singular, solver};
use crate::adapt::{Drive, Estimate, Estimator, Goal, ProbeGoal, is_singular};
use crate::geometry::Vec3;
use crate::model::{LoadCase, Model, Source, Unknown};
use crate::physics::State;
use crate::system::{Factorization, Spot, System};

/// The solution of a load case.
#[derive(Clone, Copy)]
pub struct Response<'a> {
    pub system: &'a System,
    pub case: &'a LoadCase,
    pub field: &'a [f64],
}

/// The adjoints of all that a tolerance covers.
pub struct Adjoints {
    /// That of the strain energy, or of the solution's integral.
    global: Global,
    /// What the error of that is relative to.
    scale: f64,
    readings: Vec<Reading>,
}

enum Global {
    /// This multiple of the solution.
    Multiple(f64),
    /// The response to a unit source.
    Field(Vec<f64>),
}

/// The adjoint of a reading at a probe.
struct Reading {
    probe: usize,
    /// Whether the stress is read, not the solution itself.
    is_stress: bool,
    field: Vec<f64>,
    /// What the reading's error is relative to.
    scale: f64,
}

impl Adjoints {
    /// How many adjoints the probes have.
    pub fn count_at_probes(model: &Model) -> usize {
        model.probes.len() * if model.unknown == Unknown::Displacement { 2 } else { 1 }
    }

    /// Solves for the adjoints of a response, whose mean or strain energy is `quantity`.
    pub fn solve(response: Response, quantity: f64, probes: &[Spot], factorization: &Factorization) -> Result<Self> {
        let Response { system, case, field } = response;
        let model = system.model();
        let typical = system.root_mean_square(field);
        let mut adjoints = if model.unknown == Unknown::Displacement {
            let floor = if model.is_force_driven(case) { 0.0 } else { energy_floor(system, typical) };
            Self { global: Global::Multiple(0.5), scale: quantity.max(floor), readings: Vec::new() }
        } else {
            let scale = system.volume() * quantity.abs().max(VALUE_FLOOR * typical);
            Self { global: Global::of_integral(response, factorization)?, scale, readings: Vec::new() }
        };
        for (probe, spot) in probes.iter().enumerate() {
            adjoints.add_readings(response, probe, spot, typical, factorization)?;
        }
        Ok(adjoints)
    }

    /// Each reading is taken along its own direction, so its error is that of its size.
    fn add_readings(
        &mut self,
        response: Response,
        probe: usize,
        spot: &Spot,
        typical: f64,
        factorization: &Factorization,
    ) -> Result<()> {
        let system = response.system;
        let domain = &system.domain;
        let state = State::new(domain, spot.element, response.field, response.case)?;
        let basis = state.value.frame.values(&spot.point);
        let adjoint = |force: Vec3, dipole: Matrix3<f64>| {
            factorization.solve_homogeneous(&system.point_load(spot, &force, &dipole), solver::ADJOINT)
        };

        let value = state.value.combine(&basis);
        let field = adjoint(value.try_normalize(0.0).unwrap_or_else(Vec3::x), Matrix3::zeros())?;
        self.readings.push(Reading { probe, is_stress: false, field, scale: value.norm().max(VALUE_FLOOR * typical) });

        if let Some(young) = domain.material(spot.element).law.young() {
            let stress = state.flux.combine(&basis);
            let typical_stress = (2.0 * young * self.scale / system.volume()).sqrt();
            let direction = stress.try_normalize(0.0).unwrap_or_else(Matrix3::zeros);
            let field = adjoint(Vec3::zeros(), domain.law(spot.element).flux(&spot.point, &direction)?)?;
            let scale = stress.norm().max(STRESS_FLOOR * typical_stress);
            self.readings.push(Reading { probe, is_stress: true, field, scale });
        }
        Ok(())
    }

    /// Estimates the errors of the results. A singular stress has none.
    pub fn estimate(&self, response: Response, probes: &[Spot]) -> Result<Estimate> {
        let unloaded = LoadCase::default();
        let unit_source = LoadCase { body_loads: vec![Box::new(Source(1.0.into()))], ..LoadCase::default() };
        let solution = Drive::by_loads(response.field, response.case);
        let mut adjoints: Vec<Drive> =
            self.readings.iter().map(|reading| Drive::by_loads(&reading.field, &unloaded)).collect();
        if let Global::Field(field) = &self.global {
            adjoints.push(Drive::by_loads(field, &unit_source));
        }
        let errors = Estimator::new(response.system).errors(solution, &adjoints)?;

        let mut estimate = Estimate { energies: errors.energies().collect(), ..Estimate::default() };
        estimate.global = match self.global {
            Global::Multiple(multiple) => Goal::self_adjoint(&errors, multiple, self.scale),
            Global::Field(_) => Goal::of_integral(&errors, self.readings.len(), self.scale),
        };
        for (index, &Reading { probe, is_stress, scale, .. }) in self.readings.iter().enumerate() {
            if !is_stress {
                estimate.probes.push(ProbeGoal { probe, goal: Goal::of_value(&errors, index, scale) });
            } else if is_singular(response.system, solution, &estimate.energies, &probes[probe], singular::PROBE_REACH)?
            {
                estimate.singular_probes.push(probe);
            } else {
                estimate.probes.push(ProbeGoal { probe, goal: Goal::of_stress(&errors, index, scale) });
            }
        }
        Ok(estimate)
    }
}

impl Global {
    /// The adjoint of a scalar's integral. Where only a uniform source drives the solution, it is a multiple of that.
    fn of_integral(response: Response, factorization: &Factorization) -> Result<Self> {
        let Response { system, case, .. } = response;
        let model = system.model();
        let source = model.uniform_source(case).filter(|&source| source != 0.0 && model.is_force_driven(case));
        Ok(match source {
            Some(source) => Self::Multiple(1.0 / source),
            None => Self::Field(factorization.solve_homogeneous(system.weights(), solver::ADJOINT)?),
        })
    }
}

/// A part that merely moves or expands stores nothing, of which no relative error can be asked.
fn energy_floor(system: &System, typical_displacement: f64) -> f64 {
    let young = system.model().bodies.iter().filter_map(|body| body.material.law.young()).fold(f64::INFINITY, f64::min);
    let strain = typical_displacement / system.domain.space.grid.bounds.diagonal();
    ENERGY_FLOOR * young * system.volume() * strain.powi(2)
}
