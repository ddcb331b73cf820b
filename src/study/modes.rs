//! Free vibration: the lowest solutions of K u = λ M u.

use nalgebra::DMatrix;

use super::Stage;
use super::definition::{Solved, Study, Task};
use super::derivatives::{Differential, Further, Sensitivity, velocities};
use super::spectrum::{SOLVES_PER_MODE, Spectrum, frequency, inertia_of_riders, needs_of_modes};
use crate::Result;
use crate::adapt::fitted::solver::MODES;
use crate::adapt::{Drive, Estimate, Estimator, Goal, Needs, modal_tolerance};
use crate::model::{Fit, Model};
use crate::post::derivatives::{Change, Functional, Party, Sensor, Velocity};
use crate::post::{Gain, Quantity, Solution, Summary};
use crate::problem::Headline;
use crate::solve::{self, Eigenproblem, Method};
use crate::system::{Forecast, System};

/// The most modes that share a frequency by symmetry, less one. Derivatives need all of such a set.
const TWINS: usize = 2;

/// The study of a part's lowest modes, besides its rigid motions.
pub struct Modes {
    pub count: usize,
}

/// The modes on one grid.
pub struct Answer {
    spectrum: Spectrum,
    method: Method,
    velocities: Vec<Velocity>,
    sensitivity: Sensitivity,
}

impl Study for Modes {
    type Answer = Answer;

    fn needs(&self, model: &Model) -> Needs {
        needs_of_modes(self.sought(model))
    }

    fn solve(&self, task: Task, earlier: Option<&Solved<Answer>>) -> Result<(Answer, Vec<Estimate>)> {
        let system = task.system;
        let velocities = velocities(system, earlier.map(|own| (&own.system, &own.answer.velocities[..])))?;
        let count = self.sought(system.model());
        // A derivative has the error of the shapes, and not its square.
        let tolerance = if velocities.is_empty() { modal_tolerance(system.model()) } else { MODES };
        let tolerances = vec![tolerance; SOLVES_PER_MODE * count];
        let factorization = system.factorize(Forecast { tolerances, has_modes: true, ..task.means })?;
        let rigid = Vec::from_iter(task.free_motions.iter().map(|motion| system.motion(motion)));
        let mut modes = factorization
            .modes(Eigenproblem { rigid: &rigid, ..Eigenproblem::new(&system.whole_mass()?, count, tolerance) })?;

        task.clock.begin(Stage::Estimate);
        let estimator = Estimator::new(system);
        // The error of an eigenvalue is the energy of its shape's error, and a frequency has half the relative error.
        let shares = |(shape, &eigenvalue): (&Vec<f64>, &f64)| {
            let of_riders = inertia_of_riders(system, shape, eigenvalue, &Fit::default());
            let drive = Drive { inertia: Some((eigenvalue, shape)), ..Drive::by_loads(shape, &of_riders) };
            Ok(estimator.errors(drive, &[])?.energies().map(|energy| 0.5 * energy / eigenvalue).collect())
        };
        let shares: Vec<Vec<f64>> = modes.shapes.iter().zip(&modes.eigenvalues).map(shares).collect::<Result<_>>()?;
        let errors = Goal::totals(&shares);
        let mut sensitivity = match velocities.is_empty() {
            true => Sensitivity::default(),
            false => self.differentiate(system, &estimator, &modes, &errors, &velocities)?,
        };
        modes.eigenvalues.truncate(self.count);
        modes.shapes.truncate(self.count);
        let (spectrum, mut estimate) =
            Spectrum::new(modes, Headline::Frequencies, &shares[..self.count], earlier.map(|own| &own.answer.spectrum));
        sensitivity.join(&mut estimate);
        Ok((Answer { spectrum, method: factorization.method(), velocities, sensitivity }, vec![estimate]))
    }

    fn quantity(&self, answer: &Answer, _case: usize) -> f64 {
        frequency(answer.spectrum.modes.eigenvalues[0])
    }

    fn conclude(&self, solved: Solved<Answer>, mut summaries: Vec<Summary>) -> Result<(Summary, Solution)> {
        let Solved { system, answer, mut estimates, .. } = solved;
        let mut summary = summaries.swap_remove(0);
        summary.solver = answer.method;
        answer.spectrum.describe(&system, &mut summary)?;
        answer.sensitivity.describe(&system, &mut summary);
        let mut snapshot = answer.spectrum.snapshot(&system, 0);
        snapshot.gain = answer.sensitivity.gain;
        Ok((summary, Solution::new(system.domain, vec![snapshot], 0, estimates.swap_remove(0).global.shares)))
    }
}

impl Modes {
    fn sought(&self, model: &Model) -> usize {
        self.count + if model.parameters.is_empty() { 0 } else { TWINS }
    }

    /// Frequencies that agree within their errors are taken as one, which the motion splits. The derivatives are then the
    /// eigenvalues of the change within that set, whichever shapes happen to span it.
    fn differentiate(
        &self,
        system: &System,
        estimator: &Estimator,
        modes: &solve::Modes,
        errors: &[f64],
        velocities: &[Velocity],
    ) -> Result<Sensitivity> {
        let eigenvalues = &modes.eigenvalues;
        let party = |mode: usize| Party {
            field: modes.shapes[mode].as_slice().into(),
            case: inertia_of_riders(system, &modes.shapes[mode], eigenvalues[mode], &Fit::default()),
        };
        let parties: Vec<Party> = (0..eigenvalues.len()).map(party).collect();
        let between = |i: usize, j: usize| Functional {
            primal: parties[i].clone(),
            dual: parties[j].clone(),
            eigenvalue: 0.5 * (eigenvalues[i] + eigenvalues[j]),
            sensor: Sensor::Values,
        };
        // The Lagrangian changes by −δλ.
        let to_hertz = |mode: usize| -0.5 * frequency(eigenvalues[mode]) / eigenvalues[mode];
        let mut sensitivity =
            Sensitivity::new(velocities, Gain::new(system, Quantity::Frequency, between(0, 0), to_hertz(0), 0.0));

        let all = Vec::from_iter(0..eigenvalues.len());
        let agree = |&i: &usize, &j: &usize| {
            (eigenvalues[j] / eigenvalues[i]).sqrt() - 1.0 < errors[i].max(errors[j]).min(0.01) + MODES
        };
        for set in all.chunk_by(agree).take_while(|set| set[0] < self.count) {
            let functionals = Vec::from_iter(set.iter().map(|&mode| between(mode, mode)));
            let differential =
                |own| Ok(Differential::all(system, estimator, &[(own, eigenvalues[set[0]])])?.swap_remove(0));
            let differentials: Vec<Differential> = functionals.iter().map(differential).collect::<Result<_>>()?;
            for (parameter, velocity) in velocities.iter().enumerate() {
                let mut slopes = differentials
                    .iter()
                    .map(|own| own.slope(velocity, Further::default()))
                    .collect::<Result<Vec<_>>>()?;
                let mut changes = DMatrix::from_fn(set.len(), set.len(), |i, j| f64::from(i == j) * slopes[i].value);
                for (i, j) in (0..set.len()).flat_map(|i| (0..i).map(move |j| (i, j))) {
                    changes[(i, j)] = Change::new(system, &between(set[i], set[j]), velocity)?.value;
                }
                let mut split: Vec<f64> = changes.symmetric_eigenvalues().iter().copied().collect();
                split.sort_by(|a, b| b.total_cmp(a));
                for ((&mode, slope), value) in
                    set.iter().zip(&mut slopes).zip(split).filter(|((mode, _), _)| **mode < self.count)
                {
                    slope.value = value;
                    let found = sensitivity.add(parameter, slope, value, to_hertz(mode));
                    let both = sensitivity.by_parameter[parameter].iter_mut().zip(found);
                    both.for_each(|(all, own)| all.frequencies.get_or_insert_default().push(own));
                }
            }
        }
        Ok(sensitivity)
    }
}
