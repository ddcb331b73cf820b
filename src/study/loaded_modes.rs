//! The vibration of a part under load: the lowest solutions of (K + G) u = λ M u, where G is the geometric stiffness.

use super::Stage;
use super::definition::{Solved, Study, Task};
use super::responses::{Batch, Request, Responses};
use super::spectrum::{SOLVES_PER_MODE, Spectrum, frequency, inertia_of_riders};
use super::stability::{LARGEST_STRAIN, Stability, needs_under_load};
use crate::adapt::{Drive, Estimate, Needs, modal_tolerance};
use crate::model::Model;
use crate::post::{Solution, Summary, combined};
use crate::problem::Headline;
use crate::solve::Eigenproblem;
use crate::system::{Geometric, Prestress};
use crate::{Error, Result};

/// The study of the lowest modes in each load case.
pub struct LoadedModes {
    pub count: usize,
}

/// The modes on one grid.
pub struct Answer {
    responses: Responses,
    spectra: Vec<Spectrum>,
}

impl Study for LoadedModes {
    type Answer = Answer;

    fn needs(&self, model: &Model) -> Needs {
        needs_under_load(model, self.count)
    }

    fn solve(&self, mut task: Task, earlier: Option<&Solved<Answer>>) -> Result<(Answer, Vec<Estimate>)> {
        let system = task.system;
        let further = vec![modal_tolerance(system.model()); (SOLVES_PER_MODE + 1) * (self.count + 1)];
        let request = Request::new(
            system.model().posed_cases(),
            further,
            earlier.map(|own| (&own.system, &own.answer.responses)),
        );
        let rigid = Vec::from_iter(task.free_motions.iter().map(|motion| system.motion(motion)));
        let mut found = Vec::new();
        let responses =
            Request { has_modes: true, ..request }.solve(&mut task, |Batch { cases, means, clock, .. }| {
                clock.begin(Stage::Solve);
                for response in cases.iter().map(|case| case.equilibrium.response(system)) {
                    let stress = Prestress::new(system, response.case, response.field, None)?;
                    found.push(self.vibrate(
                        Stability { response, means, stress, rest: None },
                        &rigid,
                        earlier.map(|own| &own.answer.spectra[found.len()]),
                    )?);
                }
                Ok(())
            })?;
        let (spectra, estimates) = found.into_iter().unzip();
        Ok((Answer { responses, spectra }, estimates))
    }

    fn quantity(&self, answer: &Answer, case: usize) -> f64 {
        frequency(answer.spectra[case].modes.eigenvalues[0])
    }

    fn conclude(&self, solved: Solved<Answer>, mut summaries: Vec<Summary>) -> Result<(Summary, Solution)> {
        let Solved { system, answer: Answer { responses, spectra }, mut estimates, .. } = solved;
        responses.describe_loads(&system, &mut summaries)?;
        spectra.iter().zip(&mut summaries).try_for_each(|(own, summary)| own.describe(&system, summary))?;
        let (summary, worst) = combined(system.model(), summaries);
        let snapshots = spectra.into_iter().enumerate().map(|(case, own)| own.snapshot(&system, case)).collect();
        Ok((summary, Solution::new(system.domain, snapshots, worst, estimates.swap_remove(worst).global.shares)))
    }
}

impl LoadedModes {
    fn vibrate(
        &self,
        mut stability: Stability,
        rigid: &[Vec<f64>],
        coarser: Option<&Spectrum>,
    ) -> Result<(Spectrum, Estimate)> {
        let response = stability.response;
        let system = response.system;
        let place = response.case.name.as_ref().map(|name| format!("in the case \"{name}\", ")).unwrap_or_default();
        let buckled = stability.buckle(1, 1.0, 1.0)?;
        if let Some(factor) = buckled.modes.eigenvalues.first() {
            return Err(Error::Input(format!(
                "{place}the loads are past buckling, so the part has no modes: it buckles under {factor:.3} times them or less. \
                 Lower them, or use analysis = \"buckling\""
            )));
        }
        if buckled.is_cut_short || stability.stress.typical_strain(system) > buckled.cap.unwrap_or(f64::INFINITY) {
            let strain = 100.0 * LARGEST_STRAIN;
            return Err(Error::Input(format!(
                "{place}the loads compress the part by over {strain}%, which is too much for linear modes"
            )));
        }
        stability.stress = stability.stress.capped(buckled.cap);
        let geometric = Geometric::new(system, &stability.stress, response.case)?;
        let mass = system.whole_mass()?;
        let plain = Eigenproblem::new(&mass, self.count, modal_tolerance(system.model()));
        let modes = stability.means.factorization.modes(Eigenproblem { added: Some(&geometric), rigid, ..plain })?;

        // A frequency has half the relative error of its eigenvalue.
        let scaled =
            Vec::from_iter(modes.shapes.iter().zip(&modes.eigenvalues).map(|(shape, own)| (&shape[..], 2.0 * own)));
        let mut shares = Vec::new();
        for (&(shape, scale), of_stress) in scaled.iter().zip(stability.stress_errors(&scaled)?) {
            let of_riders = inertia_of_riders(system, shape, 0.5 * scale, &response.case.fit);
            let drive = Drive { inertia: Some((0.5 * scale, shape)), ..Drive::by_loads(shape, &of_riders) };
            let energies = stability.shape_errors(drive, 1.0)?;
            shares.push(energies.iter().zip(of_stress.shares).map(|(energy, share)| energy / scale + share).collect());
        }
        Ok(Spectrum::new(modes, Headline::Frequencies, &shares, coarser))
    }
}
