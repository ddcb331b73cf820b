//! The steady response to loads: K u = f for each load case, with one factorization.

use super::Stage;
use super::adjoints::Means;
use super::cases::{Case, Cases};
use super::definition::{Solved, Study, Task};
use super::equilibrium::Equilibrium;
use super::scalar_results::add_adjoint_cases;
use crate::adapt::fitted::solver;
use crate::adapt::fitted::survey::RIVALS;
use crate::adapt::{Estimate, Estimator, Needs, static_tolerance};
use crate::model::{Model, Unknown};
use crate::post::{Solution, Summary, combined, separation};
use crate::problem::Headline;
use crate::solve::Method;
use crate::system::Forecast;
use crate::{Error, Result};

/// The vectors that a load case holds: f, u and K u, on this grid and the one before.
const VECTORS_PER_CASE: usize = 4;

/// The study of all the user's load cases.
pub struct Statics;

/// The solutions on one grid.
pub struct Answer {
    cases: Vec<Case>,
    method: Method,
    means: Forecast,
}

impl Study for Statics {
    type Answer = Answer;

    fn prepare(&self, model: &mut Model) {
        add_adjoint_cases(model);
    }

    fn needs(&self, model: &Model) -> Needs {
        let of_cases = VECTORS_PER_CASE * (model.posed_cases().len() - 1);
        let of_relief = if model.inertia_relief { 12 * model.bodies.len() } else { 0 };
        Needs { vectors: adjoint_count(model) + RIVALS + of_cases + of_relief, ..Needs::default() }
    }

    fn solve(&self, task: Task, earlier: Option<&Solved<Answer>>) -> Result<(Answer, Vec<Estimate>)> {
        let system = task.system;
        let model = system.model();
        if let Some(fault) = model.refuse_free_motions(task.free_motions).err().filter(|_| !model.inertia_relief) {
            let apart = separation(system, task.free_motions[0].body).map(|apart| format!(". It {apart}"));
            return Err(Error::Input(format!("{fault}{}", apart.unwrap_or_default())));
        }

        let means = Forecast { relieved: task.free_motions.to_vec(), ..task.means };
        let solves =
            |case| [vec![static_tolerance(system, case)], vec![solver::POINT_ADJOINT; adjoint_count(model)]].concat();
        let tolerances = model.posed_cases().iter().flat_map(solves).collect();
        let factorization = system.factorize(Forecast { tolerances, ..means.clone() })?;
        let before = earlier.map(|own| (&own.system, own.answer.cases.iter().map(|case| &case.equilibrium).collect()));
        let equilibria = Equilibrium::of_all(system, &factorization, before)?;
        let mut cases = equilibria.into_iter().map(|own| Case::new(system, own)).collect::<Result<Vec<_>>>()?;

        task.clock.begin(Stage::Estimate);
        let shared = Means { factorization: &factorization, estimator: &Estimator::new(system) };
        let estimates = Cases { system, probes: task.probes, list: &mut cases }
            .estimate(shared, earlier.map(|own| &own.estimates[..]))?;
        Ok((Answer { cases, method: factorization.method(), means }, estimates))
    }

    fn quantity(&self, answer: &Answer, case: usize) -> f64 {
        answer.cases[case].quantity
    }

    fn conclude(&self, solved: Solved<Answer>, mut summaries: Vec<Summary>) -> Result<(Summary, Solution)> {
        let Solved { system, probes, answer, mut estimates, .. } = solved;
        let Answer { mut cases, method, means } = answer;
        summaries.iter_mut().for_each(|summary| summary.solver = method);
        Cases { system: &system, probes: &probes, list: &mut cases }.conclude(
            &means,
            &mut estimates,
            &mut summaries,
        )?;
        let (summary, worst) = combined(system.model(), summaries);
        let errors = cases[worst].error_shares(&system, estimates.swap_remove(worst).global)?;
        let recoveries = cases.iter().flat_map(|case| &case.stress).map(|stress| stress.recovery.clone()).collect();
        let fields = cases.into_iter().map(|case| case.equilibrium.field).collect();
        Ok((summary, Solution::of_cases(system.domain, fields, recoveries, worst, errors)))
    }
}

/// About how many adjoints a load case has.
fn adjoint_count(model: &Model) -> usize {
    let covered = |results: &[Headline]| results.iter().filter(|&&result| model.aim.covers(result)).count();
    let of_heats = model.cases.len() - model.posed_cases().len();
    match model.unknown {
        Unknown::Displacement => 2 * model.probes.len() + covered(&[Headline::PeakStress, Headline::Displacement]),
        Unknown::Temperature => model.probes.len() + covered(&[Headline::Max]) + 1 + of_heats,
        Unknown::Potential => model.probes.len(),
    }
}
