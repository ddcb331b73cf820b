//! The steady response to loads: K u = f for each load case, with one factorization.

use super::cases::Cases;
use super::definition::{Solved, Study, Task};
use super::derivatives::{Sensitivity, velocities};
use super::responses::{CONTACT_STEPS, Request, Responses};
use super::scalar_results::add_adjoint_cases;
use super::static_derivatives::{add_force_cases, differentiate};
use crate::Result;
use crate::adapt::fitted::solver;
use crate::adapt::fitted::survey::RIVALS;
use crate::adapt::{Estimate, Needs};
use crate::model::{Model, Unknown};
use crate::post::derivatives::Velocity;
use crate::post::{Snapshot, Solution, Summary, combined};
use crate::problem::Headline;

/// The vectors that a load case holds: f, u and K u, on this grid and the one before.
const VECTORS_PER_CASE: usize = 4;

/// The study of all the user's load cases.
pub struct Statics {
    /// The most steps in which the contacts must settle.
    pub contact_steps: usize,
}

impl Default for Statics {
    fn default() -> Self {
        Self { contact_steps: CONTACT_STEPS }
    }
}

/// The solutions on one grid.
pub struct Answer {
    responses: Responses,
    velocities: Vec<Velocity>,
    /// For each load case, if there are parameters.
    sensitivities: Vec<Sensitivity>,
}

impl Study for Statics {
    type Answer = Answer;

    fn prepare(&self, model: &mut Model) {
        add_adjoint_cases(model);
        add_force_cases(model);
    }

    fn needs(&self, model: &Model) -> Needs {
        Needs {
            vectors: vector_count(model, model.posed_cases().len()) + 3 * model.parameters.len(),
            ..Needs::default()
        }
    }

    fn solve(&self, mut task: Task, earlier: Option<&Solved<Answer>>) -> Result<(Answer, Vec<Estimate>)> {
        let Task { system, probes, .. } = task;
        let model = system.model();
        let velocities = velocities(system, earlier.map(|own| (&own.system, &own.answer.velocities[..])))?;
        let of_derivatives = if velocities.is_empty() { 0 } else { 1 + (model.components() + 1) * probes.len() };
        let further =
            [vec![solver::POINT_ADJOINT; adjoint_count(model)], vec![solver::OF_DERIVATIVE; of_derivatives]].concat();
        let request =
            Request::new(model.posed_cases(), further, earlier.map(|own| (&own.system, &own.answer.responses)));

        let mut estimates = Vec::new();
        let mut sensitivities = Vec::new();
        let responses = Request { contact_steps: self.contact_steps, ..request }.solve(&mut task, |batch| {
            let has_all = batch.cases.len() == model.posed_cases().len() && velocities.is_empty();
            let before = earlier.filter(|_| has_all).map(|own| &own.estimates[..]);
            estimates.extend(Cases { system, probes, list: batch.cases }.estimate(batch.means, before)?);
            for (case, estimate) in
                batch.cases.iter().zip(&mut estimates[batch.first..]).filter(|_| !velocities.is_empty())
            {
                let mut sensitivity =
                    differentiate(case.equilibrium.response(system), case, probes, batch.means, &velocities)?;
                sensitivity.join(estimate);
                sensitivities.push(sensitivity);
            }
            Ok(())
        })?;
        Ok((Answer { responses, velocities, sensitivities }, estimates))
    }

    fn quantity(&self, answer: &Answer, case: usize) -> f64 {
        answer.responses.cases[case].quantity
    }

    fn conclude(&self, solved: Solved<Answer>, mut summaries: Vec<Summary>) -> Result<(Summary, Solution)> {
        let Solved { system, probes, answer, mut estimates, .. } = solved;
        let Answer { mut responses, sensitivities, .. } = answer;
        responses.refuse_afloat()?;
        summaries.iter_mut().for_each(|summary| summary.solver = responses.method);
        let mut cases = Cases { system: &system, probes: &probes, list: &mut responses.cases };
        cases.conclude(&responses.means, &mut estimates, &mut summaries)?;
        sensitivities.iter().zip(&mut summaries).for_each(|(own, summary)| own.describe(&system, summary));
        let (summary, worst) = combined(system.model(), summaries);
        let errors = responses.cases[worst].error_shares(&system, estimates.swap_remove(worst).global)?;
        let mut snapshots: Vec<Snapshot> = responses.cases.into_iter().map(|case| case.snapshot(&system)).collect();
        snapshots.iter_mut().zip(sensitivities).for_each(|(snapshot, own)| snapshot.gain = own.gain);
        Ok((summary, Solution::new(system.domain, snapshots, worst, errors)))
    }
}

/// How many vectors so many load cases hold with their adjoints.
pub fn vector_count(model: &Model, cases: usize) -> usize {
    let clusters = model.solid_numbers().into_iter().max().unwrap_or(1) as usize;
    let of_relief = if model.inertia_relief { 12 * clusters } else { 0 };
    adjoint_count(model) + RIVALS + VECTORS_PER_CASE * (cases - 1) + of_relief + 2 * model.bolts.len()
}

/// About how many adjoints a load case has.
pub fn adjoint_count(model: &Model) -> usize {
    let covered = |results: &[Headline]| results.iter().filter(|&&result| model.aim.covers(result)).count();
    let of_heats = model.cases.len() - model.posed_cases().len();
    match model.unknown {
        Unknown::Displacement => 2 * model.probes.len() + covered(&[Headline::PeakStress, Headline::Displacement]),
        Unknown::Temperature => model.probes.len() + covered(&[Headline::Max]) + 1 + of_heats,
        Unknown::Potential => model.probes.len(),
    }
}
