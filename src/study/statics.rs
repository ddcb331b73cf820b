//! The steady response to loads: K u = f for each load case, with one factorization.

use super::Stage;
use super::adjoints::Means;
use super::cases::{Case, Cases};
use super::definition::{Solved, Study, Task};
use super::equilibrium::Equilibrium;
use super::scalar_results::add_adjoint_cases;
use super::seating::{Pose, Seating};
use crate::adapt::fitted::solver;
use crate::adapt::fitted::survey::RIVALS;
use crate::adapt::{Estimate, Estimator, Needs, static_tolerance};
use crate::model::{Model, Unknown};
use crate::post::{Solution, Summary, combined, separation};
use crate::problem::Headline;
use crate::solve::{Method, blend};
use crate::system::Forecast;
use crate::{Error, Result};

/// The vectors that a load case holds: f, u and K u, on this grid and the one before.
const VECTORS_PER_CASE: usize = 4;

/// The study of all the user's load cases.
pub struct Statics {
    /// The most steps in which the contacts must settle.
    pub contact_steps: usize,
}

impl Default for Statics {
    fn default() -> Self {
        Self { contact_steps: 60 }
    }
}

/// The solutions on one grid.
pub struct Answer {
    cases: Vec<Case>,
    method: Method,
    means: Forecast,
    /// The state in which the bolts were tightened.
    tightened: Pose,
    /// The error for a body that open contacts leave free. A finer grid may yet hold it.
    afloat: Option<String>,
}

impl Study for Statics {
    type Answer = Answer;

    fn prepare(&self, model: &mut Model) {
        add_adjoint_cases(model);
    }

    fn needs(&self, model: &Model) -> Needs {
        let of_cases = VECTORS_PER_CASE * (model.posed_cases().len() - 1);
        let clusters = model.bodies.iter().filter(|body| body.cluster == body.index).count();
        let of_relief = if model.inertia_relief { 12 * clusters } else { 0 };
        Needs {
            vectors: adjoint_count(model) + RIVALS + of_cases + of_relief + 2 * model.bolts.len(),
            ..Needs::default()
        }
    }

    fn solve(&self, task: Task, earlier: Option<&Solved<Answer>>) -> Result<(Answer, Vec<Estimate>)> {
        let system = task.system;
        let model = system.model();
        if let Some(fault) = model.refuse_free_motions(task.free_motions).err().filter(|_| !model.inertia_relief) {
            let cluster = model.name_motions(task.free_motions).map_or(0, |(named, _)| named[0].lead().cluster);
            let apart = separation(system, cluster).map(|apart| format!(". It {apart}"));
            return Err(Error::Input(format!("{fault}{}", apart.unwrap_or_default())));
        }

        let means = Forecast { relieved: task.free_motions.to_vec(), ..task.means };
        if model.is_nonlinear() || !model.bolts.is_empty() {
            return solve_in_turn(Task { means, ..task }, earlier, self.contact_steps);
        }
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
        Ok((
            Answer { cases, method: factorization.method(), means, tightened: Pose::default(), afloat: None },
            estimates,
        ))
    }

    fn quantity(&self, answer: &Answer, case: usize) -> f64 {
        answer.cases[case].quantity
    }

    fn conclude(&self, solved: Solved<Answer>, mut summaries: Vec<Summary>) -> Result<(Summary, Solution)> {
        let Solved { system, probes, answer, mut estimates, .. } = solved;
        let Answer { mut cases, method, means, afloat, .. } = answer;
        afloat.map_or(Ok(()), |why| Err(Error::Input(why)))?;
        summaries.iter_mut().for_each(|summary| summary.solver = method);
        Cases { system: &system, probes: &probes, list: &mut cases }.conclude(
            &means,
            &mut estimates,
            &mut summaries,
        )?;
        let (summary, worst) = combined(system.model(), summaries);
        let errors = cases[worst].error_shares(&system, estimates.swap_remove(worst).global)?;
        let recoveries = cases.iter().flat_map(|case| &case.stress).map(|stress| stress.recovery.clone()).collect();
        let shown = |case: Case| {
            let Equilibrium { loading, field, .. } = case.equilibrium;
            (system.with_shortenings(&loading.case, &field), loading.case.fit)
        };
        let (fields, fits) = cases.into_iter().map(shown).unzip();
        Ok((summary, Solution::of_cases(system.domain, fields, fits, recoveries, worst, errors)))
    }
}

/// Tightens the bolts, and then settles and estimates one load case after another, since each has its own matrix.
fn solve_in_turn(task: Task, earlier: Option<&Solved<Answer>>, most_steps: usize) -> Result<(Answer, Vec<Estimate>)> {
    let system = task.system;
    let model = system.model();
    let of_adjoints = vec![solver::POINT_ADJOINT; adjoint_count(model)];
    let tolerances = [vec![solver::WITH_PRESCRIBED], vec![solver::OF_BOLTS; model.bolts.len()], of_adjoints].concat();
    let mut seating = Seating::new(system, Forecast { tolerances, ..task.means.clone() }, most_steps);
    let adopted = |before: &Solved<Answer>, field: &[f64]| system.adopt(&before.system, field);
    let guess = earlier.map(|own| Pose {
        field: adopted(own, &own.answer.tightened.field),
        shortenings: own.answer.tightened.shortenings.clone(),
    });
    let tightened = seating.tighten(guess)?;

    let estimator = Estimator::new(system);
    let mut answer =
        Answer { cases: Vec::new(), method: Method::default(), means: task.means, tightened, afloat: None };
    let mut estimates = Vec::new();
    for case in 0..model.posed_cases().len() {
        task.clock.begin(Stage::Solve);
        let mut guess = answer.tightened.clone();
        if let Some(own) = earlier {
            // What the load added on the grid before is added to this grid's preload.
            blend(&mut guess.field, 1.0, &adopted(own, &own.answer.cases[case].equilibrium.field), 1.0);
            blend(&mut guess.field, 1.0, &adopted(own, &own.answer.tightened.field), -1.0);
        }
        let (equilibrium, afloat) = seating.load(case, guess)?;
        let factorization = seating.factorized(&equilibrium.loading.case.fit.grips)?;
        task.clock.begin(Stage::Estimate);
        let mut list = [Case::new(system, equilibrium)?];
        estimates.extend(
            Cases { system, probes: task.probes, list: &mut list }
                .estimate(Means { factorization, estimator: &estimator }, None)?,
        );
        answer.method = factorization.method();
        answer.afloat = answer.afloat.or(afloat);
        answer.cases.extend(list);
    }
    Ok((answer, estimates))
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
