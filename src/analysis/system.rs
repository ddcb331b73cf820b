//! The global system: its solution or modes, its reactions, and the adjoints that weigh its error.

use nalgebra::Matrix3;
use rayon::prelude::*;

use super::model::Model;
use super::pipeline::Solved;
use crate::Result;
use crate::geometry::Vec3;
use crate::physics::{Case, Freedom, State};
use crate::problem::{Analysis, Condition, Problem};
use crate::solve::{Components, Demand, Method, Solver, dot};

/// The relative accuracy of an adjoint, which only weighs residuals.
const ADJOINT_TOLERANCE: f64 = 1e-3;
/// The share of the load that a loose solve may leave without a reaction.
const IMBALANCE: f64 = 1e-3;
/// A quantity is taken to be at least this share of its field's root mean square, so that zero has a relative error.
const FLOOR: f64 = 0.05;

/// What a solve gives.
pub(super) struct Answer {
    pub method: Method,
    pub iterations: Option<usize>,
    /// [`Demand::failed_after`] for the next step.
    pub failed_after: usize,
    /// The solution, or each mode, by its coefficients.
    pub fields: Vec<Vec<f64>>,
    /// The squared angular frequency of each mode.
    pub eigenvalues: Vec<f64>,
    /// The mean, the strain energy or the lowest frequency.
    pub quantity: f64,
    /// What the error of the solution's integral, or of the strain energy, is relative to.
    pub scale: f64,
    /// The root mean square of the solution.
    pub typical: f64,
    /// How the solution's integral depends on the load.
    pub mean_adjoint: Option<MeanAdjoint>,
    /// The adjoints of the readings at the probes.
    pub readings: Vec<Adjoint>,
    /// What the fixed unknowns of each boundary entry pass to the part.
    pub entry_to_reaction: Vec<Vec3>,
}

/// The adjoint of the solution's integral.
pub(super) enum MeanAdjoint {
    /// This multiple of the solution, which only a uniform source drives.
    Multiple(f64),
    Field(Vec<f64>),
}

/// How a reading at a probe depends on the load.
pub(super) struct Adjoint {
    pub probe: usize,
    /// Whether the stress is read, not the solution itself.
    pub of_stress: bool,
    pub field: Vec<f64>,
    /// What the reading's error is relative to.
    pub scale: f64,
}

impl Model<'_> {
    /// Whether nothing but forces or sources drive the solution.
    fn is_force_driven(&self) -> bool {
        let problem = &self.equation.problem;
        let is_still = |condition: &Condition| match condition {
            Condition::Value(datum) | Condition::Flux(datum) | Condition::Convection { ambient: datum, .. } => {
                datum.is_zero()
            }
            Condition::Displacement(components) => components.iter().flatten().all(|datum| datum.is_zero()),
            _ => true,
        };
        problem.load.temperature.is_none() && problem.boundaries.iter().all(|boundary| is_still(&boundary.condition))
    }

    /// The relative error in the energy norm that the solver may leave, given the estimate of the step before.
    fn solver_tolerance(&self, estimate: f64) -> f64 {
        let problem = &self.equation.problem;
        match (problem.analysis, problem.grid.tolerance) {
            (Analysis::Modal { .. }, wanted) => wanted.map_or(1e-4, |wanted| (0.03 * wanted.sqrt()).min(2e-3)),
            _ if !problem.exact.is_empty() => 1e-12,
            // Nitsche's penalty on a prescribed value counts as energy, and may dwarf that of the gradients.
            _ if !self.is_force_driven() => 1e-9,
            // The error of the energy, and of the mean under a uniform source, is the square.
            (_, Some(wanted)) if problem.probes.is_empty() && self.equation.components > 1 => {
                0.05 * wanted.max(0.3 * estimate).min(0.04).sqrt()
            }
            (_, Some(wanted)) => (0.1 * wanted).min(2e-3),
            (_, None) => 1e-7,
        }
    }

    /// The strain energy of a displacement, from its stresses.
    fn stored_energy(&self, field: &[f64]) -> Result<f64> {
        let work = |(index, own)| Ok(State::new(self.setting(), index, field, Case::Loaded)?.work(own));
        let parts: Vec<f64> = self.operators.par_iter().enumerate().map(work).collect::<Result<_>>()?;
        Ok(0.5 * parts.iter().sum::<f64>().max(0.0))
    }
}

/// Solves a model whose solids have these free motions. Of the demand, only the method and the memory count.
pub(super) fn solve(
    model: &Model,
    freedoms: &[(u32, Freedom)],
    demand: Demand,
    earlier: Option<&Solved>,
) -> Result<Answer> {
    let (problem, matrix, (fixed, mut field)) = (&model.equation.problem, model.stiffness(), model.constraints());
    let before = earlier.map_or(0.0, |earlier| earlier.estimate.global.total);
    let tolerance = model.solver_tolerance(before);
    let tolerances = match problem.analysis {
        // Finding a mode takes about as much as three solves.
        Analysis::Modal { modes } => vec![tolerance; 3 * modes],
        _ => [vec![tolerance], vec![ADJOINT_TOLERANCE; model.spots.len() * model.equation.components.min(2)]].concat(),
    };
    let failed_after = earlier.map_or(0, |earlier| earlier.answer.failed_after);
    let demand = Demand { tolerances, failed_after, components: components(problem), ..demand };
    let (solver, (load, weights)) = rayon::join(
        || Solver::new(&matrix, &fixed, &demand),
        || (model.load(), model.sum(1, |operators| &operators.weights)),
    );
    let solver = solver?;
    let mut answer = Answer {
        method: solver.method(),
        iterations: None,
        failed_after: 0,
        fields: Vec::new(),
        eigenvalues: Vec::new(),
        quantity: 0.0,
        scale: 0.0,
        typical: 0.0,
        mean_adjoint: None,
        readings: Vec::new(),
        entry_to_reaction: vec![Vec3::zeros(); problem.boundaries.len()],
    };
    if let Analysis::Modal { modes } = problem.analysis {
        let rigid: Vec<Vec<f64>> =
            freedoms.iter().map(|(solid, freedom)| motion(model, *solid, freedom, &fixed)).collect();
        let found = solver.modes(&model.mass(), &rigid, modes, tolerance)?;
        let quantity = frequency(found.eigenvalues[0]);
        return Ok(Answer { fields: found.shapes, eigenvalues: found.eigenvalues, quantity, ..answer });
    }

    let (width, volume) = (model.equation.components, model.volume());
    if let Some(earlier) = earlier.filter(|_| solver.method() != Method::Cholesky) {
        let guess = model.adopt(&earlier.model, &earlier.answer.fields[0]);
        field.iter_mut().zip(guess).zip(&fixed).filter(|(_, fixed)| !**fixed).for_each(|((to, guess), _)| *to = guess);
    }
    let mut iterations = solver.solve(&load, &mut field, tolerance)?;
    let mut forces = matrix.times(&field);
    // The error of the reactions is not a square, so a step that may be the last goes on until they balance the load.
    let may_be_last = tolerance > IMBALANCE && problem.grid.tolerance.is_some_and(|wanted| before < 5.0 * wanted);
    for tighter in [0.3, 0.1, 0.03].into_iter().filter(|_| may_be_last) {
        if imbalance(&forces, &load, &fixed, width) > IMBALANCE {
            iterations += solver.solve(&load, &mut field, tighter * tolerance)?;
            forces = matrix.times(&field);
        }
    }
    answer.iterations = Some(iterations);
    for &(index, entry, _) in &model.supports.fixed {
        answer.entry_to_reaction[entry][index % width] += forces[index] - load[index];
    }
    let adjoint = |load: &[f64]| {
        let mut adjoint = vec![0.0; load.len()];
        solver.solve(load, &mut adjoint, ADJOINT_TOLERANCE).map(|_| adjoint)
    };

    let squares = field
        .chunks_exact(width)
        .zip(&weights)
        .map(|(value, weight)| weight * value.iter().map(|part| part * part).sum::<f64>());
    let typical = (squares.sum::<f64>().abs() / volume).sqrt();
    let mut typical_stress = 0.0;
    if let Some(young) = problem.material.young.filter(|_| width > 1) {
        // The load's work includes Nitsche's terms, which makes it the more accurate where it applies.
        let by_work = model.is_force_driven();
        answer.quantity =
            if by_work { dot(&load, &field) - 0.5 * dot(&forces, &field) } else { model.stored_energy(&field)? };
        // A part that merely moves or swells stores nothing, of which no relative error can be asked.
        let noise =
            if by_work { 0.0 } else { 1e-8 * young * volume * (typical / model.space.grid.bounds.diagonal()).powi(2) };
        answer.scale = answer.quantity.max(noise);
        typical_stress = (2.0 * young * answer.scale / volume).sqrt();
    } else {
        answer.quantity = dot(&weights, &field) / volume;
        answer.scale = volume * answer.quantity.abs().max(FLOOR * typical);
        let source = problem.load.source.as_ref().and_then(|source| source.constant());
        answer.mean_adjoint = Some(match source.filter(|&source| source != 0.0 && model.is_force_driven()) {
            Some(source) => MeanAdjoint::Multiple(1.0 / source),
            None => MeanAdjoint::Field(adjoint(&weights)?),
        });
    }

    for (probe, spot) in model.spots.iter().enumerate() {
        let state = State::new(model.setting(), spot.element, &field, Case::Loaded)?;
        let basis = state.value.frame.values(&spot.point);
        let (value, stress) = (state.value.combine(&basis), state.flux.combine(&basis));
        // Each reading is taken along its own direction, so its error is that of its size.
        let along = value.try_normalize(0.0).unwrap_or_else(Vec3::x);
        let mut functionals = vec![(false, along, Matrix3::zeros(), value.norm().max(FLOOR * typical))];
        if let Some(law) = model.equation.uniform_law.filter(|_| width > 1) {
            let along = law.flux(&stress.try_normalize(0.0).unwrap_or_else(Matrix3::zeros));
            functionals.push((true, Vec3::zeros(), along, stress.norm().max(5.0 * FLOOR * typical_stress)));
        }
        for (of_stress, force, couple, scale) in functionals {
            let (local, mut load) =
                (model.setting().point_load(spot.element, &spot.point, &force, &couple), vec![0.0; field.len()]);
            model.space.scatter(spot.element, width, &local, &mut load);
            answer.readings.push(Adjoint { probe, of_stress, field: adjoint(&load)?, scale });
        }
    }
    // The first grid may be too small to have a useful coarse one, so a failure there says little.
    let failed_after = solver.gave_up_after().filter(|_| earlier.is_some()).unwrap_or(failed_after);
    Ok(Answer { method: solver.method(), failed_after, fields: vec![field], typical, ..answer })
}

/// The resultant of the forces that a solve leaves on the free rows, as a share of the load.
fn imbalance(forces: &[f64], load: &[f64], fixed: &[bool], width: usize) -> f64 {
    let (mut left, mut total) = (Vec3::zeros(), Vec3::zeros());
    for row in 0..load.len() {
        left[row % width] += f64::from(!fixed[row]) * (load[row] - forces[row]);
        total[row % width] += load[row].abs();
    }
    left.norm() / total.norm().max(f64::MIN_POSITIVE)
}

/// What a problem lets the solver do with the components of its solution.
fn components(problem: &Problem) -> Components {
    let is_partial = |condition: &Condition| match condition {
        Condition::Displacement(components) => components.iter().any(Option::is_none),
        other => matches!(other, Condition::Sliding),
    };
    match problem.analysis {
        Analysis::Elasticity if problem.boundaries.iter().any(|own| is_partial(&own.condition)) => Components::Apart,
        Analysis::Elasticity => Components::Alike,
        _ => Components::Coupled,
    }
}

/// The frequency in Hz of a squared angular frequency.
pub(super) fn frequency(eigenvalue: f64) -> f64 {
    eigenvalue.max(0.0).sqrt() / std::f64::consts::TAU
}

/// The coefficients of a rigid motion of one solid.
fn motion(model: &Model, solid: u32, freedom: &Freedom, fixed: &[bool]) -> Vec<f64> {
    let velocities = model.space.anchors().flat_map(|(point, element)| {
        let velocity = f64::from(model.solid(element) == solid) * freedom.velocity(&point);
        (0..model.equation.components).map(move |axis| velocity[axis])
    });
    velocities.zip(fixed).map(|(value, &fixed)| if fixed { 0.0 } else { value }).collect()
}
