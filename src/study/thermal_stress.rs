//! Thermal stress: the heat problem is solved on each grid first, and each of its states is a load case of the stress.

use std::sync::Arc;

use rayon::prelude::*;

use super::Stage;
use super::adjoints::Means;
use super::cases::{Case, Cases};
use super::climax::{Sounding, further_times, highest};
use super::conduction::{
    Conduction, Strictness, add_heat_cases, at_time, frame_count, pick_worst, response, with_enough_steps,
};
use super::course::{Frame, Reason};
use super::definition::{Solved, Study, Task};
use super::peak_targets::renew_peak;
use super::responses::{Request, Responses};
use super::statics::{adjoint_count, vector_count};
use super::transient::VECTORS_PER_FRAME;
use super::warmth::Warmth;
use crate::Result;
use crate::adapt::fitted::solver::POINT_ADJOINT;
use crate::adapt::fitted::time::RIVAL;
use crate::adapt::{Estimate, Estimator, Needs, Target};
use crate::model::{DEFAULT_TOLERANCE, LoadCase, Model};
use crate::physics::Equation;
use crate::post::{Snapshot, Solution, StressResults, Summary, add_rivals, add_temperatures, combined, overviews};
use crate::problem::{Headline, Problem, Selection};
use crate::system::{Assembly, Spot, System};

/// The numbers that the heat problem's matrices and adjoints take for a node.
const NODE_NUMBERS: usize = 70;
/// Those that the temperature and the stress of one state take, on this grid and the one before.
const NODE_NUMBERS_PER_FRAME: usize = 10;
/// The most solves on one grid in search of the time of the highest stress.
const MOST_SEARCHES: usize = 8;

/// The study of the stress that a problem's temperatures cause.
pub struct ThermalStress<'a> {
    pub problem: &'a Problem,
    pub selection: &'a Selection<'a>,
}

/// The temperatures and the stresses on one grid.
pub struct Answer {
    heat: Arc<System>,
    conduction: Conduction,
    strictness: Strictness,
    /// The states whose stress is sought, by load case and then by time.
    states: Vec<State>,
    /// One case for each of them.
    responses: Responses,
    /// Likewise, relative to its own results.
    errors: Vec<Estimate>,
    /// For each case, the times that were added in search of its highest stress.
    times: Vec<Vec<f64>>,
    /// Whether that search was given up.
    is_searching: bool,
}

/// One load case at one time.
struct State {
    case: usize,
    frame: Frame,
    is_end: bool,
}

impl Study for ThermalStress<'_> {
    type Answer = Answer;

    fn needs(&self, model: &Model) -> Needs {
        let frames = frame_count(model) * model.posed_cases().len();
        let vectors = vector_count(model, frames) + VECTORS_PER_FRAME * frames / model.components();
        Needs { vectors, node_numbers: NODE_NUMBERS + NODE_NUMBERS_PER_FRAME * frames, ..Needs::default() }
    }

    fn solve(&self, mut task: Task, earlier: Option<&Solved<Answer>>) -> Result<(Answer, Vec<Estimate>)> {
        let heat = Arc::new(self.heat_system(&mut task, earlier.map(|own| &*own.answer.heat))?);
        let aim = &task.system.model().aim;
        let mut strictness = earlier.map(|own| own.answer.strictness);
        let mut times = earlier
            .map_or_else(|| vec![Vec::new(); heat.model().posed_cases().len()], |own| own.answer.times_to_keep());
        let mut searches = 0;
        loop {
            searches += 1;
            let (mut answer, estimates) =
                with_enough_steps(aim, strictness, |own| solve_both(&mut task, &heat, own, &times, earlier))?;
            let further = Vec::from_iter(
                (0..times.len()).map(|case| answer.further_times(case, aim.tolerance().unwrap_or(DEFAULT_TOLERANCE))),
            );
            answer.is_searching = further.iter().any(|own| !own.is_empty());
            if !answer.is_searching || searches == MOST_SEARCHES {
                return Ok((answer, estimates));
            }
            strictness = Some(answer.strictness);
            times.iter_mut().zip(further).for_each(|(own, further)| own.extend(further));
        }
    }

    fn quantity(&self, answer: &Answer, case: usize) -> f64 {
        let mut all = answer.states.iter().zip(&answer.responses.cases);
        all.find(|(state, _)| state.case == case && state.is_end).map_or(0.0, |(_, own)| own.quantity)
    }

    fn conclude(&self, solved: Solved<Answer>, summaries: Vec<Summary>) -> Result<(Summary, Solution)> {
        let Solved { system, probes, answer, mut estimates, .. } = solved;
        let Answer { heat, mut conduction, states, mut responses, mut errors, is_searching, .. } = answer;
        responses.refuse_afloat()?;
        let mut of_heat = overviews(&heat)?;
        conduction.describe(&heat, &probes, &mut of_heat)?;
        let mut by_state = Vec::from_iter(
            states.iter().map(|own| Summary { solver: responses.method, ..summaries[own.case].clone() }),
        );
        Cases { system: &system, probes: &probes, list: &mut responses.cases }.conclude(
            &responses.means,
            &mut errors,
            &mut by_state,
        )?;

        let mut summaries = Vec::new();
        for (of_heat, course) in of_heat.into_iter().zip(&conduction.courses) {
            let count = states.iter().filter(|own| own.case == summaries.len()).count();
            let mut summary = over_time(by_state.drain(..count).collect(), of_heat);
            pick_worst(&mut summary, course, |own| own.peak_stress.as_ref().map_or(0.0, |peak| peak.value));
            summaries.push(summary);
        }
        let (mut summary, worst) = combined(system.model(), summaries);
        summary.warnings.extend(is_searching.then(|| {
            "The time of the highest stress was not found, so the stress may be higher between the times that are reported. \
             Add output times near the worst."
                .into()
        }));
        let snapshots = states.iter().zip(responses.cases).map(|(state, own)| Snapshot {
            time: state.frame.moment.time,
            temperature: state.frame.moment.field.clone(),
            bounds: Some(conduction.courses[state.case].bounds),
            ..own.snapshot(&system)
        });
        let snapshots = snapshots.collect();
        let solution = Solution::new(system.domain, snapshots, worst, estimates.swap_remove(worst).global.shares);
        Ok((summary, solution.with_heat(heat.domain.equation.clone())))
    }
}

impl ThermalStress<'_> {
    /// The system of the heat problem, which has the same elements as that of the stress.
    fn heat_system(&self, task: &mut Task, coarser: Option<&System>) -> Result<System> {
        task.clock.begin(Stage::Assemble);
        let slice = task.system.domain.slice.clone();
        let equation = match coarser {
            Some(coarser) => coarser.domain.equation.clone(),
            None => {
                let mut model = Model::of_heat(self.problem, self.selection)?;
                add_heat_cases(&mut model);
                model.settle_on(task.part, &slice)?;
                let has_mass = model.time.is_some();
                Arc::new(Equation::new(model, has_mass)?)
            }
        };
        Assembly::new(equation, slice, task.basis, coarser).assemble()
    }
}

fn solve_both(
    task: &mut Task,
    heat: &Arc<System>,
    strictness: Strictness,
    times: &[Vec<f64>],
    earlier: Option<&Solved<Answer>>,
) -> Result<(Answer, Vec<Estimate>)> {
    let Task { system, probes, .. } = *task;
    task.clock.begin(Stage::Solve);
    let before = earlier.map(|own| &own.answer.conduction);
    let (mut conduction, factorization) =
        Conduction::solve(heat, probes, &task.means, strictness, Some(times), before)?;
    task.clock.begin(Stage::Estimate);
    let estimator = Estimator::new(heat);
    let mut estimates = conduction.estimate(heat, probes, &factorization, &estimator)?;

    task.clock.begin(Stage::Solve);
    let mut states = Vec::new();
    for (case, course) in conduction.courses.iter().enumerate() {
        let shown = course.frames.iter().filter(|own| own.reason != Reason::Check);
        states.extend(shown.map(|frame| State {
            case,
            frame: frame.clone(),
            is_end: frame.moment.time == heat.model().end(),
        }));
    }
    let cases = Vec::from_iter(states.iter().map(|own| own.load_case(system, heat)));
    let further = vec![POINT_ADJOINT; adjoint_count(system.model())];
    let mut errors = Vec::new();
    let request = Request::new(&cases, further, earlier.map(|own| (&own.system, &own.answer.responses)));
    let mut highest = vec![[0.0; 2]; estimates.len()];
    let responses = request.solve(task, |batch| {
        let states = &states[batch.first..];
        survey(system, probes, batch.cases, states, &mut highest)?;
        for (case, state) in batch.cases.iter().zip(states) {
            let timed = at_time(&heat.model().cases[state.case], &state.frame);
            let temperature = response(heat, &timed, &state.frame).drive();
            let warmth = Warmth {
                system: heat,
                factorization: &factorization,
                estimator: &estimator,
                temperature,
                drift: &state.frame.moment.drift,
            };
            let means = Means { warmth: Some(&warmth), ..batch.means };
            let is_rival = state.is_end || peak(case) > RIVAL * highest[state.case][1];
            errors.push(match is_rival {
                true => Some(case.elastic_results(system).estimate(
                    if state.is_end { probes } else { &[] },
                    means,
                    case.stress.as_ref(),
                )?),
                false => None,
            });
        }
        Ok(())
    })?;
    let errors = complete(system, &states, &responses.cases, errors);
    for ((state, case), own) in states.iter().zip(&responses.cases).zip(&errors) {
        let share = if state.is_end { 1.0 } else { peak(case) / highest[state.case][1] };
        let counts =
            |target: &&Target| state.is_end || matches!(target.result, Headline::PeakStress | Headline::Bodies);
        // A state that was not asked for matters only as far as it may be the worst.
        let slack = if state.frame.reason == Reason::Asked { 0.0 } else { 1.0 - share };
        let weighed = |target: &Target| Target { slack: share * target.slack + slack, ..target.times(share) };
        estimates[state.case].targets.extend(own.targets.iter().filter(counts).map(weighed));
        estimates[state.case].global = own.global.clone();
    }
    Ok((
        Answer {
            heat: heat.clone(),
            conduction,
            strictness,
            states,
            responses,
            errors,
            times: times.to_vec(),
            is_searching: false,
        },
        estimates,
    ))
}

impl Answer {
    fn soundings(&self, case: usize) -> Vec<Sounding> {
        let model = self.heat.model();
        let is_timed = !model.timed_data(&model.cases[case]).is_empty();
        let sounding = |(state, own): (&State, &Case)| {
            let time = state.frame.moment.time;
            let is_corner = is_timed && state.frame.is_record;
            Sounding { time, stress: peak(own), is_corner }
        };
        self.states.iter().zip(&self.responses.cases).filter(|(state, _)| state.case == case).map(sounding).collect()
    }

    /// A peak that follows a jump cannot be found, and one that is all rounding need not be.
    fn further_times(&self, case: usize, tolerance: f64) -> Vec<f64> {
        let is_stressed = |own: &Case| own.stress.as_ref().is_some_and(|stress| peak(own) > stress.least_peak);
        let mut all = self.states.iter().zip(&self.responses.cases).filter(|(state, _)| state.case == case);
        let is_sought = self.heat.model().time.is_some()
            && self.conduction.courses[case].shock.is_none()
            && all.any(|(_, own)| is_stressed(own));
        if is_sought { further_times(&self.soundings(case), tolerance) } else { Vec::new() }
    }

    /// Of the added times, those at and beside each case's highest stress.
    fn times_to_keep(&self) -> Vec<Vec<f64>> {
        let of_case = |(case, added): (usize, &Vec<f64>)| {
            let soundings = self.soundings(case);
            let best = highest(&soundings);
            let near = soundings.iter().take(best + 2).skip(best.saturating_sub(1));
            near.map(|own| own.time).filter(|time| added.contains(time)).collect()
        };
        self.times.iter().enumerate().map(of_case).collect()
    }
}

impl State {
    fn load_case(&self, system: &System, heat: &System) -> LoadCase {
        let elements = (0..heat.elements.len()).into_par_iter();
        let temperatures: Vec<_> =
            elements.map(|element| heat.domain.restrict(element, &self.frame.moment.field)).collect();
        let time = (!self.is_end).then_some(self.frame.moment.time);
        LoadCase { temperatures: Some(temperatures.into()), time, ..system.model().cases[self.case].clone() }
    }
}

/// Seeks the peak stress of some states, and notes the highest energy and peak of each load case so far.
fn survey(
    system: &System,
    probes: &[Spot],
    cases: &mut [Case],
    states: &[State],
    highest: &mut [[f64; 2]],
) -> Result<()> {
    for (case, state) in cases.iter_mut().zip(states) {
        highest[state.case][0] = highest[state.case][0].max(case.quantity);
        case.highest = highest[state.case][0];
    }
    let all = Vec::from_iter(0..cases.len());
    Cases { system, probes, list: cases }.read_stresses(&all, true)?;
    cases.iter().zip(states).for_each(|(case, state)| highest[state.case][1] = highest[state.case][1].max(peak(case)));
    Ok(())
}

/// The size that the error of a state's peak stress is relative to.
fn peak(case: &Case) -> f64 {
    let value = |own: &StressResults| own.summits.first().map_or(0.0, |summit| summit.value()).max(own.least_peak);
    case.stress.as_ref().map_or(f64::MIN_POSITIVE, value)
}

/// A state without adjoints has the local errors of its own survey, and the largest from afar of any state that has some.
fn complete(system: &System, states: &[State], cases: &[Case], errors: Vec<Option<Estimate>>) -> Vec<Estimate> {
    let stand_in = |case: usize| {
        let known = states.iter().zip(&errors).filter(|(own, _)| own.case == case).flat_map(|(_, own)| own);
        let peaks = known.flat_map(|own| &own.targets).filter(|target| target.result == Headline::PeakStress);
        let worst = peaks.max_by(|a, b| (a.spread.total + a.of_time).total_cmp(&(b.spread.total + b.of_time)));
        Vec::from_iter(
            worst
                .map(|own| Target { of_time: own.of_time, ..Target::new(Headline::PeakStress, 0, own.spread.clone()) }),
        )
    };
    let completed = |((state, case), own): ((&State, &Case), &Option<Estimate>)| {
        let mut estimate =
            own.clone().unwrap_or_else(|| Estimate { targets: stand_in(state.case), ..Estimate::default() });
        case.stress
            .iter()
            .filter(|_| own.is_none())
            .for_each(|stress| renew_peak(&mut estimate, &system.domain, stress));
        estimate.targets.iter_mut().for_each(|target| target.of_time += state.frame.missed);
        estimate
    };
    states.iter().zip(cases).zip(&errors).map(completed).collect()
}

/// The summary of a load case at its end, with its temperatures, its history and its least safety factor.
fn over_time(mut by_state: Vec<Summary>, of_heat: Summary) -> Summary {
    let mut summary = by_state[by_state.len() - 1].clone();
    summary.add_heat(of_heat);
    add_rivals(&mut summary, &by_state);
    let worst = by_state.iter().min_by(|a, b| stress_of(b).total_cmp(&stress_of(a)));
    let further = Vec::from_iter(
        worst.iter().flat_map(|own| &own.warnings).filter(|own| !summary.warnings.contains(own)).cloned(),
    );
    summary.warnings.extend(further);
    let end = by_state.len() - 1;
    for (position, (instant, own)) in summary.history.iter_mut().zip(&mut by_state).enumerate() {
        add_temperatures(&mut own.probes, &instant.probes);
        // Only at the end has the stress at a probe an adjoint.
        own.probes.values_mut().filter(|_| position < end).for_each(|reading| reading.estimate = None);
        instant.probes = std::mem::take(&mut own.probes);
        instant.peak_stress = own.peak_stress.take();
        instant.safety_factor = own.safety_factor;
    }
    summary
}

fn stress_of(summary: &Summary) -> f64 {
    summary.peak_stress.as_ref().map_or(0.0, |peak| peak.value)
}
