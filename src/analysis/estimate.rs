//! Error estimates for the global quantity and for the probes, element by element.
//!
//! The error of any linear reading is the energy product of the solution's error with that of the reading's adjoint
//! (Becker and Rannacher's dual weighted residuals). The strain energy and the frequencies are their own adjoints.

use rayon::prelude::*;
use smallvec::SmallVec;

use super::pipeline::Model;
use super::singular::is_singular;
use super::system::{Answer, MeanAdjoint};
use super::walls::walls;
use crate::Result;
use crate::physics::{Case, Residual, State, Wall, Weighting};

/// How far the contributions to the error of the mean are trusted to cancel.
const GLOBAL_TRUST: f64 = 0.9;
/// The same for a reading, whose adjoint is rougher.
const PROBE_TRUST: f64 = 0.5;
/// How far from a singular edge a probe still lies on it, as a share of a cell.
const ON_EDGE: f64 = 0.02;

/// The estimated relative error of one quantity.
#[derive(Clone, Debug, Default)]
pub(super) struct Goal {
    pub total: f64,
    /// Each element's part of it.
    pub shares: Vec<f64>,
}

/// The estimates of one solve.
#[derive(Clone, Debug)]
pub(super) struct Estimate {
    /// For the mean, the strain energy or the worst frequency.
    pub global: Goal,
    /// For each reading that is not singular, with the index of its probe.
    pub probes: Vec<(usize, Goal)>,
    /// Whether the stress is singular at each probe.
    pub singular: Vec<bool>,
    /// The energy of the solution's error on each element.
    pub energies: Vec<f64>,
}

impl Estimate {
    pub fn goals(&self) -> impl Iterator<Item = &Goal> {
        [&self.global].into_iter().chain(self.probes.iter().map(|(_, goal)| goal))
    }

    pub fn worst(&self) -> f64 {
        self.goals().map(|goal| goal.total).fold(0.0, f64::max)
    }
}

impl Goal {
    /// From each element's signed contribution. They may cancel, but only so far as the share `trust` of their sizes,
    /// since each is only an estimate.
    fn new(contributions: impl Iterator<Item = f64> + Clone, scale: f64, trust: f64) -> Self {
        let (signed, sizes): (f64, f64) = (contributions.clone().sum(), contributions.clone().map(f64::abs).sum());
        if sizes == 0.0 {
            return Self { total: 0.0, shares: contributions.map(|_| 0.0).collect() };
        }
        // Past 100% a residual says only that no digit is right.
        let total = ((trust * signed.abs() + (1.0 - trust) * sizes) / scale).clamp(0.0, 1.0);
        Self { total, shares: contributions.map(|part| part.abs() / sizes * total).collect() }
    }
}

struct Meter<'a> {
    model: &'a Model<'a>,
    neighbors: Vec<SmallVec<[u32; 6]>>,
    walls: Vec<Wall>,
}

/// Estimates the errors of a solve.
pub(super) fn estimate(model: &Model, answer: &Answer) -> Result<Estimate> {
    let neighbors = model.space.elements.neighbors();
    let meter = Meter { model, walls: walls(model, &neighbors), neighbors };
    if !answer.eigenvalues.is_empty() {
        return meter.of_modes(answer);
    }
    let field = &answer.fields[0];
    let rows = meter.rows(|element| {
        let (own, weighting, energy) = meter.measure(element, field, Case::Loaded)?;
        let product = |a: &Residual, b: &Residual| weighting.energy(a.product(b, &model.operators[element]));
        let adjoint =
            |field: &[f64], case: Case| meter.residual(&State::new(model.setting(), element, field, case)?, field);
        let mut row = vec![energy, 0.5 * energy];
        match &answer.mean_adjoint {
            Some(MeanAdjoint::Multiple(factor)) => row[1] = factor * energy,
            Some(MeanAdjoint::Field(field)) => row[1] = product(&own, &adjoint(field, Case::Uniform)?),
            None => {}
        }
        for reading in &answer.readings {
            let adjoint = adjoint(&reading.field, Case::Point)?;
            // Beside the probe the adjoint is far from resolved, so only the sizes of the residuals can be relied on.
            let bound = (energy * product(&adjoint, &adjoint).max(0.0)).sqrt();
            let product = product(&own, &adjoint);
            let least = if reading.of_stress { 0.5 } else { 0.3 } * bound;
            row.push(product.abs().max(least).copysign(product));
        }
        Ok(row)
    })?;
    let column = |index: usize| rows.iter().map(move |row| row[index]);
    let energies: Vec<f64> = column(0).collect();
    let singular = model
        .spots
        .iter()
        .map(|spot| is_singular(model, field, &energies, spot, ON_EDGE))
        .collect::<Result<Vec<_>>>()?;
    let probes = (answer.readings.iter().zip(2..))
        .filter(|(reading, _)| !(reading.of_stress && singular[reading.probe]))
        .map(|(reading, index)| (reading.probe, Goal::new(column(index), reading.scale, PROBE_TRUST)))
        .collect();
    Ok(Estimate { global: Goal::new(column(1), answer.scale, GLOBAL_TRUST), probes, singular, energies })
}

impl Meter<'_> {
    fn of_modes(&self, answer: &Answer) -> Result<Estimate> {
        let rows = self.rows(|element| {
            let share = |(shape, &eigenvalue): (&Vec<f64>, &f64)| {
                Ok(0.5 * self.measure(element, shape, Case::Mode(eigenvalue))?.2 / eigenvalue)
            };
            answer.fields.iter().zip(&answer.eigenvalues).map(share).collect()
        })?;
        let totals: Vec<f64> = (0..answer.fields.len()).map(|mode| rows.iter().map(|row| row[mode]).sum()).collect();
        let total = totals.iter().copied().fold(0.0, f64::max);
        // Modes count by the square of their error, so that refinement serves all of those that are nearly the worst.
        let weighted = |row: &Vec<f64>| row.iter().zip(&totals).map(|(share, total)| share * total).sum::<f64>();
        let squares: f64 = totals.iter().map(|total| total * total).sum();
        let global = Goal::new(rows.iter().map(weighted), squares / total.max(f64::MIN_POSITIVE), 0.0);
        Ok(Estimate { global, probes: Vec::new(), singular: vec![false; self.model.spots.len()], energies: Vec::new() })
    }

    fn rows(&self, row: impl Fn(usize) -> Result<Vec<f64>> + Sync + Send) -> Result<Vec<Vec<f64>>> {
        (0..self.walls.len()).into_par_iter().with_max_len(256).map(row).collect()
    }

    /// A solution's residuals on an element, how they count, and the energy of its error there.
    fn measure(&self, element: usize, field: &[f64], case: Case) -> Result<(Residual, Weighting, f64)> {
        let (state, operators) =
            (State::new(self.model.setting(), element, field, case)?, &self.model.operators[element]);
        let residual = self.residual(&state, field)?;
        let square = residual.product(&residual, operators);
        let weighting = Weighting::new(square, state.work(operators));
        Ok((residual, weighting, weighting.energy(square).max(0.0)))
    }

    fn residual(&self, state: &State, field: &[f64]) -> Result<Residual> {
        let (setting, operators, element) = (self.model.setting(), &self.model.operators, state.element);
        let mut residual = state.residual(setting, &operators[element], self.walls[element])?;
        if setting.space.continuity == 0 {
            let fill = |index: usize| {
                operators[index].gram.as_ref().map_or(1.0, |gram| gram[(0, 0)] / setting.element(index).bounds.volume())
            };
            for other in self.neighbors[element].iter().map(|&other| other as usize) {
                let theirs = State::new(setting, other, field, state.case)?;
                state.add_jump(&theirs, setting.space, fill(element).min(fill(other)), &mut residual);
            }
        }
        Ok(residual)
    }
}
