//! The estimates of one solve, result by result.

use super::Goal;
use crate::geometry::Vec3;
use crate::model::{Aim, Model, Unknown};
use crate::problem::Headline;
use crate::ranks::{self, ELSEWHERE};

/// One cause of error in a result.
///
/// A maximum has several: the error at its own place, and for each rival the chance that the true maximum is there.
#[derive(Clone, Debug)]
pub struct Target {
    /// The kind of result.
    pub result: Headline,
    /// The index of the probe or the term, if there are several such results.
    pub index: usize,
    /// The error that comes from all over the part.
    pub spread: Goal,
    /// Elements that add a relative error of their own to that, each with its size. Only the largest counts.
    /// One that is [`ELSEWHERE`] stands for those of other ranks.
    pub local: Vec<(usize, f64)>,
    /// How far a rival lies below the maximum, relatively. So much of its error does no harm.
    pub slack: f64,
    /// Elements to which a maximum would move with as much error from afar, once its own place is refined.
    pub peers: Vec<usize>,
    /// The error of the steps in time, which no finer grid lowers.
    pub of_time: f64,
    /// The displacement that was read when the adjoint was solved for, if it is the target of one.
    pub reading: Option<Vec3>,
}

/// The estimates of one solution.
#[derive(Clone, Debug, Default)]
pub struct Estimate {
    /// For the mean, the strain energy or the worst frequency, relative to itself.
    pub global: Goal,
    /// For every headline result that has an estimate.
    pub targets: Vec<Target>,
    /// What an iterative solver may have left. No result is said to be better, but the energy, which has its square.
    pub of_solver: f64,
}

impl Target {
    /// One that has no local error.
    pub fn new(result: Headline, index: usize, spread: Goal) -> Self {
        Self { result, index, spread, local: Vec::new(), slack: 0.0, peers: Vec::new(), of_time: 0.0, reading: None }
    }

    /// The same with the local errors that each rank has found on its own elements.
    pub fn with_local(self, mut local: Vec<(usize, f64)>) -> Self {
        let largest = ranks::max(local.iter().map(|own| own.1).fold(0.0, f64::max));
        local.extend((ranks::is_job() && largest > 0.0).then_some((ELSEWHERE, largest)));
        Self { local, ..self }
    }

    /// Those of the local errors that are on this rank's elements.
    pub fn own_local(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.local.iter().copied().filter(|own| own.0 != ELSEWHERE)
    }

    /// The same errors, relative to a scale that is smaller by some factor.
    pub fn times(&self, factor: f64) -> Self {
        Self {
            spread: self.spread.times(factor),
            local: self.local.iter().map(|&(element, error)| (element, factor * error)).collect(),
            slack: factor * self.slack,
            peers: self.peers.clone(),
            of_time: factor * self.of_time,
            ..*self
        }
    }

    /// The largest of the local errors.
    pub fn local_error(&self) -> f64 {
        self.local.iter().map(|&(_, error)| error).fold(0.0, f64::max)
    }

    /// The relative error. Past 100% it says only that no digit is right.
    pub fn total(&self) -> f64 {
        (self.spread.total + self.local_error() + self.of_time - self.slack).clamp(0.0, 1.0)
    }
}

impl Estimate {
    /// The same errors for a finer grid, on which it is not known where they lie. No cells can be marked by it.
    pub fn carried_over(&self) -> Self {
        let total = |goal: &Goal| Goal { total: goal.total, shares: Vec::new() };
        let carried = |own: &Target| Target {
            spread: total(&own.spread),
            local: vec![(0, own.local_error())],
            peers: Vec::new(),
            ..*own
        };
        Self { global: total(&self.global), targets: self.targets.iter().map(carried).collect(), ..*self }
    }

    /// The target of a displacement for a finer grid, if its error is under some limit and it has moved by less.
    pub fn settled(&self, result: Headline, index: usize, reading: &Vec3, scale: f64, most: f64) -> Option<Target> {
        let known =
            self.targets.iter().find(|own| (own.result, own.index) == (result, index) && own.reading.is_some())?;
        let total = known.total().max((reading - known.reading?).norm() / scale);
        let spread = Goal { total, shares: Vec::new() };
        (total <= most).then(|| Target { reading: known.reading, ..Target::new(result, index, spread) })
    }

    /// The error of the mean, the strain energy or the worst frequency, with what the solver may have left.
    pub fn overall(&self, model: &Model) -> f64 {
        self.global.total.max(self.of_solver.powi(if model.unknown == Unknown::Displacement { 2 } else { 1 }))
    }

    /// The largest error of the results that an aim covers.
    pub fn worst(&self, aim: &Aim) -> f64 {
        self.largest(|target| aim.covers(target.result)).unwrap_or(0.0)
    }

    /// The largest error among some targets, if there are any.
    pub fn largest(&self, wanted: impl Fn(&Target) -> bool) -> Option<f64> {
        let least = |target: &Target| self.of_solver.powi(if target.result == Headline::StrainEnergy { 2 } else { 1 });
        self.targets.iter().filter(|target| wanted(target)).map(|own| own.total().max(least(own))).reduce(f64::max)
    }

    /// The largest error from afar that any result has. It stands in for that of a result without an adjoint.
    pub fn largest_spread(&self) -> f64 {
        self.targets.iter().map(|target| target.spread.total).fold(0.0, f64::max)
    }

    /// The error of one result, if it has an estimate.
    pub fn of(&self, result: Headline, index: usize) -> Option<f64> {
        self.largest(|target| (target.result, target.index) == (result, index))
    }
}
