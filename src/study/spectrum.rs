//! What all studies of modes share: their needs, the errors of eigenvalues, and what a summary says of frequencies.

use crate::Result;
use crate::adapt::fitted::goal::{LEAST_FALL, MOST_CORRECTION};
use crate::adapt::fitted::sizing::CELLS_PER_MODE;
use crate::adapt::{Estimate, Goal, Needs, Target};
use crate::geometry::Vec3;
use crate::model::{Fit, LoadCase};
use crate::post::{Quantity, Snapshot, Summary, material_doubts, normalize_shape};
use crate::problem::Headline;
use crate::solve::{Modes, Operator, dot};
use crate::system::System;

/// Finding a mode takes about as much as this many solves.
pub const SOLVES_PER_MODE: usize = 3;
/// The eigensolver iterates on this many more shapes than are wanted.
const SPARE_SHAPES: usize = 3;
/// The vectors that it holds for each.
const VECTORS_PER_SHAPE: usize = 24;

/// The modes of one load case on one grid.
#[derive(Default)]
pub struct Spectrum {
    /// Each shape has unit mass, or in buckling unit work of the loads.
    pub modes: Modes,
    /// The relative error of each frequency or factor.
    pub errors: Vec<f64>,
    /// For each, the factor by which its residuals have been seen to understate that.
    corrections: Vec<f64>,
}

/// What so many modes need.
pub fn needs_of_modes(count: usize) -> Needs {
    let vectors = VECTORS_PER_SHAPE * (count + SPARE_SHAPES);
    Needs { has_mass: true, vectors, least_cells: CELLS_PER_MODE * count as f64, ..Needs::default() }
}

/// The frequency in Hz of a squared angular frequency.
pub fn frequency(eigenvalue: f64) -> f64 {
    eigenvalue.max(0.0).sqrt() / std::f64::consts::TAU
}

/// What drives a vibration on its faces: the inertia of the point masses.
pub fn inertia_of_riders(system: &System, shape: &[f64], eigenvalue: f64, fit: &Fit) -> LoadCase {
    let riders = system.riders(&system.model().cases[0].terms);
    let tractions = riders.iter().map(|rider| rider.traction(system, rider.inertia(system, shape) * eigenvalue));
    LoadCase {
        tractions: tractions.collect(),
        fit: Fit { grips: fit.grips.clone(), ..Fit::default() },
        ..LoadCase::default()
    }
}

impl Spectrum {
    /// That of some modes, given each element's part of each one's relative error, and the estimate of the worst.
    ///
    /// An eigenvalue only falls under refinement, and by just as much as its error does. If it has fallen by more than its
    /// estimate since a `coarser` grid, the estimate is raised in that ratio. A thin open section needs it in torsion.
    pub fn new(
        modes: Modes,
        result: Headline,
        mode_to_shares: &[Vec<f64>],
        coarser: Option<&Self>,
    ) -> (Self, Estimate) {
        let power = if result == Headline::Frequencies { 0.5 } else { 1.0 };
        let correction = |(mode, total): (usize, f64)| {
            let before = coarser.filter(|own| mode < own.modes.eigenvalues.len().min(modes.eigenvalues.len()));
            let Some(before) = before else { return 1.0 };
            let estimated = before.errors[mode] / before.corrections[mode];
            let expected = estimated - total;
            let fall = (before.modes.eigenvalues[mode] / modes.eigenvalues[mode]).powf(power) - 1.0;
            if expected > LEAST_FALL * estimated {
                (fall / expected).clamp(1.0, MOST_CORRECTION)
            } else {
                before.corrections[mode]
            }
        };
        let corrections: Vec<f64> = Goal::totals(mode_to_shares).into_iter().enumerate().map(correction).collect();
        let corrected = |(shares, factor): (&Vec<f64>, &f64)| shares.iter().map(|share| factor * share).collect();
        let mode_to_shares: Vec<Vec<f64>> = mode_to_shares.iter().zip(&corrections).map(corrected).collect();
        let errors = Goal::totals(&mode_to_shares).into_iter().map(|total| total.min(1.0)).collect();
        let global = Goal::worst_of(&mode_to_shares);
        (
            Self { modes, errors, corrections },
            Estimate { targets: vec![Target::new(result, 0, global.clone())], global, of_solver: 0.0 },
        )
    }

    /// Adds the frequencies of vibrations, and their effective masses.
    pub fn describe(&self, system: &System, summary: &mut Summary) -> Result<()> {
        let mass = system.whole_mass()?;
        let width = system.domain.components();
        let mut shares = vec![[0.0; 3]; self.modes.shapes.len()];
        for axis in 0..width {
            let direction = system.model().coordinates.own(&Vec3::ith(axis, 1.0));
            let shift = Vec::from_iter((0..system.size()).map(|row| direction[row % width]));
            let mut inertia = vec![0.0; shift.len()];
            mass.apply(&shift, &mut inertia);
            let total = dot(&shift, &inertia);
            shares
                .iter_mut()
                .zip(&self.modes.shapes)
                .for_each(|(own, shape)| own[axis] = dot(shape, &inertia).powi(2) / total);
        }
        summary.quantity = Quantity::Frequency;
        summary.frequencies = Some(self.modes.eigenvalues.iter().copied().map(frequency).collect());
        summary.effective_mass = Some(shares);
        summary.estimates.frequencies = Some(self.errors.clone());
        summary.warnings.extend(material_doubts(system.model(), summary));
        Ok(())
    }

    /// Its shapes, as those of a load case.
    pub fn snapshot(self, system: &System, case: usize) -> Snapshot {
        let mut shapes = self.modes.shapes;
        shapes.iter_mut().for_each(|shape| normalize_shape(&system.domain, shape));
        Snapshot { case, shapes, ..Snapshot::default() }
    }
}
