//! The error of a result, from each element's contribution to it.

use super::Errors;
use super::fitted::goal::{LEAST_OF_STRESS, LEAST_OF_VALUE, MEAN_TRUST, PROBE_TRUST};

/// The estimated relative error of one result.
#[derive(Clone, Debug, Default)]
pub struct Goal {
    /// The error.
    pub total: f64,
    /// Each element's part of it.
    pub shares: Vec<f64>,
}

/// The goal of a reading at a probe.
#[derive(Clone, Debug)]
pub struct ProbeGoal {
    /// The index of the probe.
    pub probe: usize,
    /// The error of its value, its displacement or its stress.
    pub goal: Goal,
}

/// The estimates of one solve.
#[derive(Clone, Debug, Default)]
pub struct Estimate {
    /// For the mean, the strain energy or the worst frequency.
    pub global: Goal,
    /// For each reading that is not singular.
    pub probes: Vec<ProbeGoal>,
    /// The indices of the probes at which the stress is singular.
    pub singular_probes: Vec<usize>,
    /// The energy of a static solution's error on each element.
    pub energies: Vec<f64>,
}

impl Estimate {
    /// All that a tolerance covers.
    pub fn goals(&self) -> impl Iterator<Item = &Goal> {
        [&self.global].into_iter().chain(self.probes.iter().map(|reading| &reading.goal))
    }

    /// The largest error.
    pub fn worst(&self) -> f64 {
        self.goals().map(|goal| goal.total).fold(0.0, f64::max)
    }

    /// The largest error among the readings of some probes, if they have any.
    pub fn at_probes(&self, wanted: impl Fn(usize) -> bool) -> Option<f64> {
        self.probes.iter().filter(|reading| wanted(reading.probe)).map(|reading| reading.goal.total).reduce(f64::max)
    }
}

impl Goal {
    /// Of a result whose adjoint is this multiple of the solution: a half, for the strain energy.
    pub fn self_adjoint(errors: &Errors, multiple: f64, scale: f64) -> Self {
        Self::new(errors.energies().map(|energy| multiple * energy), scale, MEAN_TRUST)
    }

    /// Of an integral of the solution, which has the adjoint with this index.
    pub fn of_integral(errors: &Errors, adjoint: usize, scale: f64) -> Self {
        Self::new(errors.products(adjoint).map(|product| product.signed), scale, MEAN_TRUST)
    }

    /// Of the solution at a point.
    pub fn of_value(errors: &Errors, adjoint: usize, scale: f64) -> Self {
        Self::of_reading(errors, adjoint, scale, LEAST_OF_VALUE)
    }

    /// Of the stress at a point.
    pub fn of_stress(errors: &Errors, adjoint: usize, scale: f64) -> Self {
        Self::of_reading(errors, adjoint, scale, LEAST_OF_STRESS)
    }

    /// Of the worst of several results, given each element's part of the relative error of each.
    ///
    /// The results count by the square of their error, so that refinement serves all that are nearly the worst.
    pub fn worst_of(results: &[Vec<f64>]) -> Self {
        let totals: Vec<f64> = results.iter().map(|shares| shares.iter().sum()).collect();
        let worst = totals.iter().copied().fold(0.0, f64::max);
        let squares: f64 = totals.iter().map(|total| total * total).sum();
        let weighted =
            |element: usize| results.iter().zip(&totals).map(|(shares, total)| shares[element] * total).sum();
        let elements = results.first().map_or(0, Vec::len);
        Self::new((0..elements).map(weighted), squares / worst.max(f64::MIN_POSITIVE), 0.0)
    }

    /// Beside a probe its adjoint is far from resolved, so only the sizes of the residuals can be relied on.
    fn of_reading(errors: &Errors, adjoint: usize, scale: f64, least: f64) -> Self {
        let products = errors.products(adjoint);
        Self::new(products.map(|own| own.signed.abs().max(least * own.bound).copysign(own.signed)), scale, PROBE_TRUST)
    }

    /// Signed contributions may cancel, but only so far as the share `trust` of their sizes: each is only an estimate.
    fn new(contributions: impl Iterator<Item = f64> + Clone, scale: f64, trust: f64) -> Self {
        let signed: f64 = contributions.clone().sum();
        let sizes: f64 = contributions.clone().map(f64::abs).sum();
        if sizes == 0.0 {
            return Self { total: 0.0, shares: contributions.map(|_| 0.0).collect() };
        }
        // Past 100% a residual says only that no digit is right.
        let total = ((trust * signed.abs() + (1.0 - trust) * sizes) / scale).clamp(0.0, 1.0);
        Self { total, shares: contributions.map(|part| part.abs() / sizes * total).collect() }
    }
}
