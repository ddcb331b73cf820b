//! Error estimates for the global quantity and for the probes, element by element.
//!
//! The error of any linear reading is the energy product of the solution's error with that of the reading's adjoint
//! (Becker and Rannacher's dual weighted residuals). The strain energy and the frequencies are their own adjoints.

use rayon::prelude::*;
use smallvec::SmallVec;

use super::model::Model;
use super::singular::is_singular;
use super::system::{Answer, MeanAdjoint};
use super::walls::walls;
use crate::Result;
use crate::physics::{Case, Residual, State, Traces, Wall, Weighting, for_jumps};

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

/// A solution or an adjoint.
struct Field<'a> {
    coefficients: &'a [f64],
    case: Case,
    /// Of each element, if the flux jumps.
    traces: Vec<Traces>,
}

/// Estimates the errors of a solve.
pub(super) fn estimate(model: &Model, answer: &Answer) -> Result<Estimate> {
    let neighbors = model.space.elements.neighbors();
    let meter = Meter { model, walls: walls(model, &neighbors), neighbors };
    if !answer.eigenvalues.is_empty() {
        return meter.of_modes(answer);
    }
    let field = &answer.fields[0];
    let solution = meter.field(field, Case::Loaded)?;
    let mean_adjoint = match &answer.mean_adjoint {
        Some(MeanAdjoint::Field(adjoint)) => Some(meter.field(adjoint, Case::Uniform)?),
        _ => None,
    };
    let adjoints = answer.readings.iter().map(|reading| meter.field(&reading.field, Case::Point));
    let adjoints: Vec<Field> = adjoints.collect::<Result<_>>()?;
    let rows = meter.rows(|element| {
        let (own, weighting, energy) = meter.measure(element, &solution)?;
        let product = |a: &Residual, b: &Residual| weighting.energy(a.product(b, &model.operators[element]));
        let adjoint = |field: &Field| meter.residual(&meter.state(element, field)?, field);
        let mut row = vec![energy, 0.5 * energy];
        match (&answer.mean_adjoint, &mean_adjoint) {
            (Some(MeanAdjoint::Multiple(factor)), _) => row[1] = factor * energy,
            (_, Some(field)) => row[1] = product(&own, &adjoint(field)?),
            _ => {}
        }
        for (reading, field) in answer.readings.iter().zip(&adjoints) {
            let adjoint = adjoint(field)?;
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
        let modes = answer.fields.iter().zip(&answer.eigenvalues);
        let modes: Vec<Field> =
            modes.map(|(shape, &value)| self.field(shape, Case::Mode(value))).collect::<Result<_>>()?;
        let rows = self.rows(|element| {
            let share = |(mode, eigenvalue): (&Field, &f64)| Ok(0.5 * self.measure(element, mode)?.2 / eigenvalue);
            modes.iter().zip(&answer.eigenvalues).map(share).collect()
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

    fn field<'a>(&self, coefficients: &'a [f64], case: Case) -> Result<Field<'a>> {
        let field = Field { coefficients, case, traces: Vec::new() };
        let elements = if self.model.space.continuity == 0 { self.walls.len() } else { 0 };
        let traces = |element: usize| Ok(Traces::new(self.model.setting(), &self.state(element, &field)?));
        Ok(Field { traces: (0..elements).into_par_iter().map(traces).collect::<Result<_>>()?, ..field })
    }

    fn state(&self, element: usize, field: &Field) -> Result<State> {
        State::new(self.model.setting(), element, field.coefficients, field.case)
    }

    /// A solution's residuals on an element, how they count, and the energy of its error there.
    fn measure(&self, element: usize, field: &Field) -> Result<(Residual, Weighting, f64)> {
        let (state, operators) = (self.state(element, field)?, &self.model.operators[element]);
        let residual = self.residual(&state, field)?;
        let square = residual.product(&residual, operators);
        let weighting = Weighting::new(square, state.work(operators), self.model.setting());
        Ok((residual, weighting, weighting.energy(square).max(0.0)))
    }

    fn residual(&self, state: &State, field: &Field) -> Result<Residual> {
        let (setting, operators, element) = (self.model.setting(), &self.model.operators, state.element);
        let mut residual = state.residual(setting, &operators[element], self.walls[element])?;
        if !field.traces.is_empty() {
            let weight = state.jump_weight(setting.space);
            for &other in &self.neighbors[element] {
                let add = |area: f64, jump| residual.add_point(weight * area, jump);
                for_jumps(setting, operators, &field.traces, [element, other as usize], add);
            }
        }
        Ok(residual)
    }
}
