//! The derivatives of a study's results by its parameters, with their estimates.

use std::collections::BTreeMap;

use crate::adapt::fitted::derivative::{CANCELLED, NEGLIGIBLE, OFF_FACES, STRAINING};
use crate::adapt::{Estimate, Estimator, Goal, Target};
use crate::post::derivatives::{Change, Functional, Velocity};
use crate::post::{Derivatives, Gain, Summary};
use crate::problem::Headline;
use crate::system::System;
use crate::{Result, ranks};

/// What the parameters do to one load case.
#[derive(Default)]
pub struct Sensitivity {
    /// For each parameter, the derivatives and then their errors.
    pub by_parameter: Vec<[Derivatives; 2]>,
    /// What added material does.
    pub gain: Option<Gain>,
    targets: Vec<Target>,
}

/// A derivative with its error, before that is made relative.
pub struct Slope {
    pub value: f64,
    /// Each element's part of the error.
    errors: Vec<f64>,
    /// The least size that the error is relative to.
    floor: f64,
}

/// A term of a derivative that no Lagrangian has.
#[derive(Default)]
pub struct Further {
    pub value: f64,
    /// Its error, by element.
    pub doubts: Vec<(usize, f64)>,
}

/// A result that is ready to be differentiated.
pub struct Differential<'a> {
    system: &'a System,
    functional: &'a Functional,
    /// The size of the result.
    scale: f64,
    /// Each element's part of its error.
    errors: Vec<f64>,
}

/// The velocity of each parameter, from those on a coarser system.
pub fn velocities(system: &System, coarser: Option<(&System, &[Velocity])>) -> Result<Vec<Velocity>> {
    let parameters = system.model().parameters.iter().enumerate();
    parameters
        .map(|(index, own)| Velocity::new(system, &own.faces, coarser.map(|(before, all)| (before, &all[index]))))
        .collect()
}

impl<'a> Differential<'a> {
    /// Those of some functionals that share their solution, each with the size of its result.
    pub fn all(system: &'a System, estimator: &Estimator, results: &[(&'a Functional, f64)]) -> Result<Vec<Self>> {
        let Some((first, _)) = results.first() else { return Ok(Vec::new()) };
        let adjoints = Vec::from_iter(results.iter().map(|(own, _)| own.drives()[1]));
        let errors = estimator.errors(first.drives()[0], &adjoints)?;
        let differential = |(index, &(functional, scale)): (usize, &(&'a Functional, f64))| Self {
            system,
            functional,
            scale,
            errors: errors.sizes(index).collect(),
        };
        Ok(results.iter().enumerate().map(differential).collect())
    }

    /// Adds an error that the result has in one element.
    pub fn add_error(&mut self, element: usize, error: f64) {
        self.errors[element] += error;
    }

    /// The derivative under a velocity, with what the Lagrangian leaves out.
    pub fn slope(&self, velocity: &Velocity, further: Further) -> Result<Slope> {
        let change = Change::new(self.system, self.functional, velocity)?;
        let value = change.value + further.value;
        let size = self.system.model().coordinates.flattened(self.system.domain.space.grid.bounds.size()).norm();
        let scale = self.scale.abs().max(f64::MIN_POSITIVE);
        // Away from the motion, the solution's error changes at about the rate at which the result does.
        let rate = (value.abs() / scale).min(ranks::max(change.straining.iter().copied().fold(0.0, f64::max)));
        let parts = self.errors.iter().zip(change.straining).zip(change.off_faces);
        let mut errors = Vec::from_iter(
            parts.map(|((error, straining), off)| STRAINING * (straining + rate) * error + OFF_FACES * off),
        );
        further.doubts.into_iter().for_each(|(element, doubt)| errors[element] += doubt);
        Ok(Slope { value, errors, floor: (CANCELLED * change.size).max(NEGLIGIBLE * scale / size) })
    }
}

impl Sensitivity {
    /// One that has just the volumes so far.
    pub fn new(velocities: &[Velocity], gain: Gain) -> Self {
        let of_volume = |own: &Velocity| {
            [Derivatives { volume: own.body_to_area.iter().sum(), ..Derivatives::default() }, Derivatives::default()]
        };
        Self { by_parameter: velocities.iter().map(of_volume).collect(), gain: Some(gain), targets: Vec::new() }
    }

    /// Makes a slope's error a target of a parameter, relative to some size, and gives a multiple of it with that error.
    pub fn add(&mut self, parameter: usize, slope: &Slope, size: f64, factor: f64) -> [f64; 2] {
        let scale = size.abs().max(slope.floor);
        let goal = Goal::of_shares(slope.errors.iter().map(|error| error / scale));
        // What is reported is relative to the derivative itself, even if that is too small to be refined for.
        let error = (goal.total * scale / size.abs().max(f64::MIN_POSITIVE)).min(1.0);
        self.targets.push(Target::new(Headline::Derivatives, parameter, goal));
        [factor * slope.value, error]
    }

    /// Moves its targets to an estimate.
    pub fn join(&mut self, estimate: &mut Estimate) {
        estimate.targets.append(&mut self.targets);
    }

    /// Adds the derivatives and their errors to a summary.
    pub fn describe(&self, system: &System, summary: &mut Summary) {
        let named = |which: usize| -> BTreeMap<String, Derivatives> {
            let names = system.model().parameters.iter().map(|own| own.name.clone());
            names.zip(self.by_parameter.iter().map(|both| both[which].clone())).collect()
        };
        summary.derivatives = named(0);
        summary.estimates.derivatives = named(1);
    }
}
