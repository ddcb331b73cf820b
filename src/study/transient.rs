//! Heat over time: M u′ + K u = f for each load case.

use super::Stage;
use super::conduction::{Conduction, Strictness, add_heat_cases, frame_count, pick_worst, with_enough_steps};
use super::course::{Course, Frame, Reason};
use super::definition::{Solved, Study, Task};
use super::statics::vector_count;
use crate::Result;
use crate::adapt::{Estimate, Estimator, Needs};
use crate::model::Model;
use crate::post::{Snapshot, Solution, Summary, combined};

/// The vectors that a kept state holds: u, u′ and its drift, on this grid and the one before.
pub const VECTORS_PER_FRAME: usize = 6;
/// The numbers that a node's gauges and its part of the steps' matrices take.
const NODE_NUMBERS: usize = 30;

/// The study of the temperatures over time.
pub struct Transient;

/// The temperatures on one grid.
pub struct Answer {
    conduction: Conduction,
    strictness: Strictness,
}

impl Study for Transient {
    type Answer = Answer;

    fn prepare(&self, model: &mut Model) {
        add_heat_cases(model);
    }

    fn needs(&self, model: &Model) -> Needs {
        let cases = model.posed_cases().len();
        let vectors = vector_count(model, cases) + VECTORS_PER_FRAME * frame_count(model) * cases;
        Needs { has_mass: true, vectors, node_numbers: NODE_NUMBERS, ..Needs::default() }
    }

    fn solve(&self, task: Task, earlier: Option<&Solved<Answer>>) -> Result<(Answer, Vec<Estimate>)> {
        let Task { system, probes, means, clock, .. } = task;
        let earlier = earlier.map(|own| &own.answer);
        with_enough_steps(&system.model().aim, earlier.map(|own| own.strictness), |strictness| {
            clock.begin(Stage::Solve);
            let before = earlier.map(|own| &own.conduction);
            let (mut conduction, factorization) = Conduction::solve(system, probes, &means, strictness, None, before)?;
            clock.begin(Stage::Estimate);
            let estimates = conduction.estimate(system, probes, &factorization, &Estimator::new(system))?;
            Ok((Answer { conduction, strictness }, estimates))
        })
    }

    fn quantity(&self, answer: &Answer, case: usize) -> f64 {
        answer.conduction.mean(case)
    }

    fn conclude(&self, solved: Solved<Answer>, mut summaries: Vec<Summary>) -> Result<(Summary, Solution)> {
        let Solved { system, probes, answer: Answer { mut conduction, .. }, mut estimates, .. } = solved;
        conduction.describe(&system, &probes, &mut summaries)?;
        summaries
            .iter_mut()
            .zip(&conduction.courses)
            .for_each(|(summary, course)| pick_worst(summary, course, |own| own.max));
        let (summary, worst) = combined(system.model(), summaries);
        let snapshot = |case: usize, course: &Course, frame: &Frame| Snapshot {
            case,
            time: frame.moment.time,
            field: frame.moment.field.clone(),
            bounds: Some(course.bounds),
            ..Snapshot::default()
        };
        let snapshots = conduction.courses.iter().enumerate().flat_map(|(case, course)| {
            course.frames.iter().filter(|own| own.reason != Reason::Check).map(move |own| snapshot(case, course, own))
        });
        Ok((
            summary,
            Solution::new(system.domain, snapshots.collect(), worst, estimates.swap_remove(worst).global.shares),
        ))
    }
}
