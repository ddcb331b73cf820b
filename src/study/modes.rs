//! Free vibration: the lowest solutions of K u = λ M u.

use super::Stage;
use super::definition::{Solved, Study, Task};
use crate::Result;
use crate::adapt::fitted::sizing::CELLS_PER_MODE;
use crate::adapt::{Drive, Estimate, Estimator, Goal, Needs, Target, modal_tolerance};
use crate::model::{LoadCase, Model};
use crate::post::{Quantity, Solution, Summary, material_doubts, normalize_shape};
use crate::problem::Headline;
use crate::solve::{self, Method};
use crate::system::{Forecast, System};

/// Finding a mode takes about as much as this many solves.
const SOLVES_PER_MODE: usize = 3;
/// The eigensolver iterates on this many more shapes than are wanted.
const SPARE_SHAPES: usize = 3;
/// The vectors that it holds for each.
const VECTORS_PER_SHAPE: usize = 24;

/// The study of a part's lowest modes, besides its rigid motions.
pub struct Modes {
    pub count: usize,
}

/// The modes on one grid.
pub struct Spectrum {
    modes: solve::Modes,
    /// The relative error of each frequency.
    errors: Vec<f64>,
    method: Method,
}

impl Study for Modes {
    type Answer = Spectrum;

    fn needs(&self, _model: &Model) -> Needs {
        let vectors = VECTORS_PER_SHAPE * (self.count + SPARE_SHAPES);
        Needs { has_mass: true, vectors, least_cells: CELLS_PER_MODE * self.count as f64 }
    }

    fn solve(&self, task: Task, _earlier: Option<&Solved<Spectrum>>) -> Result<(Spectrum, Vec<Estimate>)> {
        let tolerance = modal_tolerance(task.system.model());
        let tolerances = vec![tolerance; SOLVES_PER_MODE * self.count];
        let factorization = task.system.factorize(Forecast { tolerances, has_modes: true, ..task.means })?;
        let modes = factorization.modes(task.free_motions, self.count, tolerance)?;
        task.clock.begin(Stage::Estimate);
        let (errors, estimate) = estimate(task.system, &modes)?;
        Ok((Spectrum { modes, errors, method: factorization.method() }, vec![estimate]))
    }

    fn quantity(&self, answer: &Spectrum, _case: usize) -> f64 {
        frequency(answer.modes.eigenvalues[0])
    }

    fn conclude(&self, solved: Solved<Spectrum>, mut summaries: Vec<Summary>) -> Result<(Summary, Solution)> {
        let Solved { system, answer, mut estimates, .. } = solved;
        let mut summary = summaries.swap_remove(0);
        let solve::Modes { eigenvalues, mut shapes } = answer.modes;
        summary.solver = answer.method;
        summary.quantity = Quantity::Frequency;
        summary.frequencies = Some(eigenvalues.into_iter().map(frequency).collect());
        summary.estimates.frequencies = Some(answer.errors);
        summary.warnings.extend(material_doubts(system.model(), &summary));
        shapes.iter_mut().for_each(|shape| normalize_shape(&system.domain, shape));
        Ok((summary, Solution::of_modes(system.domain, shapes, estimates.swap_remove(0).global.shares)))
    }
}

/// The error of each frequency, and the estimate of the worst.
fn estimate(system: &System, modes: &solve::Modes) -> Result<(Vec<f64>, Estimate)> {
    let estimator = Estimator::new(system);
    let riders = system.riders(&system.model().cases[0].terms);
    // The error of an eigenvalue is the energy of its shape's error, and a frequency has half the relative error.
    let shares = |(shape, &eigenvalue): (&Vec<f64>, &f64)| {
        let tractions = riders.iter().map(|rider| rider.traction(system, rider.inertia(system, shape) * eigenvalue));
        let of_riders = LoadCase { tractions: tractions.collect(), ..LoadCase::default() };
        let drive = Drive { eigenvalue: Some(eigenvalue), ..Drive::by_loads(shape, &of_riders) };
        Ok(estimator.errors(drive, &[])?.energies().map(|energy| 0.5 * energy / eigenvalue).collect())
    };
    let mode_to_shares: Vec<Vec<f64>> =
        modes.shapes.iter().zip(&modes.eigenvalues).map(shares).collect::<Result<_>>()?;
    let errors = mode_to_shares.iter().map(|shares| shares.iter().sum::<f64>().min(1.0)).collect();
    let global = Goal::worst_of(&mode_to_shares);
    Ok((errors, Estimate { targets: vec![Target::new(Headline::Frequencies, 0, global.clone())], global }))
}

/// The frequency in Hz of a squared angular frequency.
fn frequency(eigenvalue: f64) -> f64 {
    eigenvalue.max(0.0).sqrt() / std::f64::consts::TAU
}
