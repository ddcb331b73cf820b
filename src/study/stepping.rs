//! One step of M u′ + K u = f by TR-BDF2 (Bank and others, 1985), with the error estimate of Hosea and Shampine (1996).
//!
//! A stage of the trapezoidal rule is followed by one of the backward difference formula. The pair is L-stable and of second
//! order, and both stages have the matrix K + M / (d h) for a step h.

use std::f64::consts::SQRT_2;

use super::drivers::Drivers;
use crate::Result;
use crate::adapt::fitted::solver::{OF_STEP, WITH_PRESCRIBED};
use crate::solve::{Matrix, Method, blend};
use crate::system::{Factorization, Forecast, System};

/// The weight of each stage's own rate.
const D: f64 = 1.0 - SQRT_2 / 2.0;
/// That of the two earlier rates in the second stage.
const W: f64 = SQRT_2 / 4.0;
/// The share of the step at which the first stage ends.
pub const GAMMA: f64 = 2.0 * D;
/// The error of the first step, for each unit of the step times the change of the rate in its second stage.
const FIRST_ERROR: f64 = 0.3;
/// Factorizations are kept for as many steps as have this many unknowns together, within `KEPT`.
const KEPT_UNKNOWNS: usize = 200_000;
const KEPT: [usize; 2] = [1, 24];
/// About how many solves a factorization serves.
const SOLVES: usize = 30;

/// A temperature at one time.
#[derive(Clone, Debug, Default)]
pub struct Moment {
    pub time: f64,
    /// u; empty at the start.
    pub field: Vec<f64>,
    /// u′.
    pub rate: Vec<f64>,
    /// The error of all steps so far.
    pub drift: Vec<f64>,
}

/// What takes steps on one system.
pub struct Stepper<'a> {
    system: &'a System,
    mass: Matrix<'a>,
    means: Forecast,
    /// The latest used last, each with the signals of the coefficients that it was made for.
    factorizations: Vec<(Vec<f64>, Factorization<'a>)>,
    most_kept: usize,
}

impl<'a> Stepper<'a> {
    pub fn new(system: &'a System, mass: Matrix<'a>, means: &Forecast) -> Self {
        let most_kept = (KEPT_UNKNOWNS / system.domain.space.total_unknowns()).clamp(KEPT[0], KEPT[1]);
        let memory = means.memory.map(|bytes| bytes / most_kept as u64);
        let means = Forecast { memory, tolerances: vec![OF_STEP; SOLVES], ..means.clone() };
        Self { system, mass, means, factorizations: Vec::new(), most_kept }
    }

    /// How its systems were last solved.
    pub fn method(&self) -> Method {
        self.factorizations.last().map_or(Method::default(), |(_, own)| own.method())
    }

    /// The first step, from the heat that is stored at the start and the prescribed values. Its `drift` is its own error.
    ///
    /// The start has no rate, and may not fit the supports. So two steps of backward Euler stand for the first stage.
    pub fn start(&mut self, stored: &[f64], mut field: Vec<f64>, drivers: &mut Drivers, step: f64) -> Result<Moment> {
        let shift = (D * step).recip();
        let mut load = drivers.load(D * step)?;
        blend(&mut load, 1.0, stored, shift);
        self.factorized(shift, D * step)?.solve(&load, &mut field, WITH_PRESCRIBED)?;
        let change = self.change(shift, GAMMA * step, &field, None, drivers)?;
        blend(&mut field, 1.0, &change, (1.0 - GAMMA) / D);
        let mut next = self.finish(shift, step, field, drivers)?;
        let mut error = next.rate.clone();
        blend(&mut error, -FIRST_ERROR * step, &change, FIRST_ERROR * step * shift);
        next.drift = self.smoothed(shift, step, &error)?;
        Ok(next)
    }

    /// Any later step, to some time. Its `drift` is its own error.
    pub fn advance(&mut self, from: &Moment, drivers: &mut Drivers, step: f64, time: f64) -> Result<Moment> {
        let shift = (D * step).recip();
        let change = self.change(shift, from.time + GAMMA * step, &from.field, Some(&from.rate), drivers)?;
        let mut field = from.field.clone();
        blend(&mut field, 1.0, &change, W / D);
        let mut next = self.finish(shift, time, field, drivers)?;
        // The rate after the first stage is `shift` times its change, less the rate before.
        let mut error = change;
        blend(&mut error, step * shift / 3.0, &from.rate, -4.0 * W * step / 3.0);
        blend(&mut error, 1.0, &next.rate, -2.0 * D * step / 3.0);
        next.drift = self.smoothed(shift, time, &error)?;
        Ok(next)
    }

    /// Adds to the drift of a step what has become of the drift before it.
    pub fn carry(&mut self, from: &Moment, to: &mut Moment, step: f64) -> Result<()> {
        let shift = (D * step).recip();
        let mut between = self.smoothed(shift, to.time, &from.drift)?;
        blend(&mut between, 2.0 * W / D, &from.drift, 1.0 - 2.0 * W / D);
        blend(&mut to.drift, 1.0, &self.smoothed(shift, to.time, &between)?, 1.0);
        Ok(())
    }

    fn finish(&mut self, shift: f64, time: f64, mut field: Vec<f64>, drivers: &mut Drivers) -> Result<Moment> {
        let change = self.change(shift, time, &field, None, drivers)?;
        blend(&mut field, 1.0, &change, 1.0);
        Ok(Moment { time, field, rate: change.iter().map(|own| shift * own).collect(), drift: Vec::new() })
    }

    /// The δ for which u + δ solves the equation with the rate `shift` δ, less an earlier rate.
    fn change(
        &mut self,
        shift: f64,
        time: f64,
        field: &[f64],
        earlier: Option<&[f64]>,
        drivers: &mut Drivers,
    ) -> Result<Vec<f64>> {
        let mut rates: Vec<f64> = field.iter().map(|own| shift * own).collect();
        earlier.iter().for_each(|rate| blend(&mut rates, 1.0, rate, 1.0));
        let mut load = drivers.load(time)?;
        blend(&mut load, 1.0, &self.mass.times(&rates), 1.0);
        let factorization = self.factorized(shift, time)?;
        blend(&mut load, 1.0, &factorization.internal_forces(field), -1.0);
        solved(factorization, &load)
    }

    /// A field after a step of backward Euler without loads. That takes from an error what would die away at once.
    fn smoothed(&mut self, shift: f64, time: f64, field: &[f64]) -> Result<Vec<f64>> {
        let load: Vec<f64> = self.mass.times(field).into_iter().map(|own| shift * own).collect();
        solved(self.factorized(shift, time)?, &load)
    }

    fn factorized(&mut self, shift: f64, time: f64) -> Result<&Factorization<'a>> {
        let signals: Vec<f64> =
            self.system.model().timed_coefficients().flat_map(|datum| datum.signals(time)).collect();
        let suits = |(own, factorization): &(Vec<f64>, Factorization)| *own == signals && factorization.shift == shift;
        let known = self.factorizations.iter().position(suits).map(|index| self.factorizations.remove(index));
        self.factorizations.drain(..(self.factorizations.len() + 1).saturating_sub(self.most_kept));
        let time = (!signals.is_empty()).then_some(time);
        let anew = || Ok((signals.clone(), self.system.factorize(Forecast { shift, time, ..self.means.clone() })?));
        let entry = known.map_or_else(anew, Result::Ok)?;
        self.factorizations.push(entry);
        Ok(&self.factorizations[self.factorizations.len() - 1].1)
    }
}

fn solved(factorization: &Factorization, load: &[f64]) -> Result<Vec<f64>> {
    let mut solutions = [vec![0.0; load.len()]];
    factorization.solve_all(&[load], &mut solutions, OF_STEP)?;
    let [solution] = solutions;
    Ok(solution)
}
