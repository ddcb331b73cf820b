//! The error of a result, from each element's contribution to it.

use super::Errors;
use super::fitted::goal::{LEAST_OF_STRESS, LEAST_OF_VALUE, MEAN_TRUST, PROBE_TRUST};
use crate::ranks;

/// The estimated relative error of one result.
#[derive(Clone, Debug, Default)]
pub struct Goal {
    /// The error.
    pub total: f64,
    /// Each element's part of it; zero in the halo.
    pub shares: Vec<f64>,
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

    /// Of the recovered stress at a point.
    pub fn of_stress(errors: &Errors, adjoint: usize, scale: f64) -> Self {
        Self::of_reading(errors, adjoint, scale, LEAST_OF_STRESS)
    }

    /// Of the worst of several results, given each element's part of the relative error of each.
    ///
    /// The results count by the square of their error, so that refinement serves all that are nearly the worst.
    pub fn worst_of(results: &[Vec<f64>]) -> Self {
        let totals = Self::totals(results);
        let worst = totals.iter().copied().fold(0.0, f64::max);
        let squares: f64 = totals.iter().map(|total| total * total).sum();
        let weighted =
            |element: usize| results.iter().zip(&totals).map(|(shares, total)| shares[element] * total).sum();
        let elements = results.first().map_or(0, Vec::len);
        Self::new((0..elements).map(weighted), squares / worst.max(f64::MIN_POSITIVE), 0.0)
    }

    /// The error of each of several results, given each element's part of it.
    pub fn totals(results: &[Vec<f64>]) -> Vec<f64> {
        let mut totals: Vec<f64> = results.iter().map(|shares| shares.iter().sum()).collect();
        ranks::add_up(&mut totals);
        totals
    }

    /// The sum of two errors.
    pub fn plus(&self, other: &Self) -> Self {
        let share = |goal: &Self, element: usize| goal.shares.get(element).copied().unwrap_or(0.0);
        let elements = 0..self.shares.len().max(other.shares.len());
        Self::of_shares(elements.map(|element| share(self, element) + share(other, element)))
    }

    /// That which is the sum of the sizes of each element's part.
    pub fn of_shares(shares: impl Iterator<Item = f64> + Clone) -> Self {
        Self::new(shares, 1.0, 0.0)
    }

    /// A multiple.
    pub fn times(&self, factor: f64) -> Self {
        Self { total: factor * self.total, shares: self.shares.iter().map(|share| factor * share).collect() }
    }

    /// Beside a probe its adjoint is far from resolved, so only the sizes of the residuals can be relied on.
    fn of_reading(errors: &Errors, adjoint: usize, scale: f64, least: f64) -> Self {
        let products = errors.products(adjoint);
        Self::new(products.map(|own| own.signed.abs().max(least * own.bound).copysign(own.signed)), scale, PROBE_TRUST)
    }

    /// Signed contributions may cancel, but only so far as the share `trust` of their sizes: each is only an estimate.
    fn new(contributions: impl Iterator<Item = f64> + Clone, scale: f64, trust: f64) -> Self {
        let mut sums = [contributions.clone().sum(), contributions.clone().map(f64::abs).sum()];
        ranks::add_up(&mut sums);
        let [signed, sizes] = sums;
        if sizes == 0.0 {
            return Self { total: 0.0, shares: contributions.map(|_| 0.0).collect() };
        }
        // Past 100% a residual says only that no digit is right.
        let total = ((trust * signed.abs() + (1.0 - trust) * sizes) / scale).clamp(0.0, 1.0);
        Self { total, shares: contributions.map(|part| part.abs() / sizes * total).collect() }
    }
}
