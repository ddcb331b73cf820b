//! The temperatures of all load cases on one grid, steady or over time, with their estimates.
//!
//! At each time the temperature solves a steady problem whose source is less the heat that is being stored. Its error in
//! space is estimated as that problem's, and an error from an earlier time counts until it has had time to die away.

use std::sync::Arc;

use super::adjoints::{Means, Response};
use super::cases::{Case, Cases};
use super::course::{Course, Frame, Pace, Reason, Run};
use super::equilibrium::Equilibrium;
use super::gauges::Gauges;
use super::responses::refuse_free_motions;
use super::scalar_results::{Past, ScalarResults, add_adjoint_cases};
use super::statics::adjoint_count;
use super::stepping::{Moment, Stepper};
use crate::adapt::fitted::solver::ADJOINT;
use crate::adapt::fitted::time::{FLOOR, MEMORY, ON_GIVEN_GRID, PER_STEP, RECHECK, SHARE};
use crate::adapt::{Estimate, Estimator, Target};
use crate::model::{Aim, Fit, LoadCase, Model, StoredHeat};
use crate::post::{Instant, Summary, readings, scalar_range};
use crate::problem::Headline;
use crate::solve::{Method, dot};
use crate::system::{Factorization, Forecast, Spot, System};
use crate::{Error, Result, ranks};

/// How often the steps are taken again, shorter, on one grid.
const MOST_ATTEMPTS: usize = 5;

/// The temperatures on one grid.
pub struct Conduction {
    /// For each load case. A steady one has a single frame.
    pub courses: Vec<Course>,
    pub method: Method,
    /// The state of each case at the end.
    ends: Vec<Case>,
    /// For each case and frame, the errors with what is left of earlier ones, once they are estimated.
    errors: Vec<Vec<Estimate>>,
}

/// How closely the steps follow the temperatures.
#[derive(Clone, Copy)]
pub struct Strictness {
    per_step: f64,
    /// Whether looser ones have failed.
    is_tightened: bool,
}

/// Adds the load cases that a model of heat needs. Over time, the last has the heat that is stored at the start.
pub fn add_heat_cases(model: &mut Model) {
    add_adjoint_cases(model);
    if let Some(initial) = model.time.as_ref().map(|time| time.initial.clone()) {
        model.add_case(LoadCase { body_loads: vec![Arc::new(StoredHeat(initial))], ..LoadCase::default() });
    }
}

/// How many states of each load case are kept at most.
pub fn frame_count(model: &Model) -> usize {
    model.time.as_ref().map_or(1, |time| time.outputs.len() + 8)
}

/// Repeats a solve with shorter steps until their error is a small part of what is allowed.
pub fn with_enough_steps<A>(
    aim: &Aim,
    earlier: Option<Strictness>,
    mut solve: impl FnMut(Strictness) -> Result<(A, Vec<Estimate>)>,
) -> Result<(A, Vec<Estimate>)> {
    let tolerance = aim.tolerance().unwrap_or(ON_GIVEN_GRID);
    let mut strictness = earlier.unwrap_or(Strictness { per_step: PER_STEP * tolerance, is_tightened: false });
    for attempt in 1.. {
        let (answer, estimates) = solve(strictness)?;
        let targets = estimates.iter().flat_map(|own| &own.targets).filter(|own| aim.covers(own.result));
        let excess = targets.map(|own| own.of_time).fold(0.0, f64::max) / (SHARE * tolerance);
        if excess <= 1.0 || attempt == MOST_ATTEMPTS && (SHARE * excess < 1.0 || aim.tolerance().is_none()) {
            return Ok((answer, estimates));
        }
        if attempt == MOST_ATTEMPTS {
            break;
        }
        // The error of all steps goes as the power 2/3 of that of each.
        strictness =
            Strictness { per_step: strictness.per_step / (1.5 * excess).powf(1.5).min(100.0), is_tightened: true };
    }
    Err(Error::Failed("shorter steps in time did not bring their error under the tolerance".into()))
}

impl Conduction {
    /// Solves all cases, and gives the factorization for their adjoints. If a stress follows, each case has some further times
    /// at which that may peak.
    pub fn solve<'a>(
        system: &'a System,
        probes: &[Spot],
        means: &Forecast,
        strictness: Strictness,
        stressed: Option<&[Vec<f64>]>,
        earlier: Option<&Self>,
    ) -> Result<(Self, Factorization<'a>)> {
        let model = system.model();
        let tolerances =
            vec![ADJOINT; (1 + adjoint_count(model)) * model.posed_cases().len() * frame_count(model).min(8)];
        let Some((time, mass)) = model.time.as_ref().zip(system.mass()) else {
            refuse_free_motions(system, &system.free_motions(&Fit::default()))?;
            let factorization = system.factorize(Forecast { tolerances, ..means.clone() })?;
            return Ok((Self::steady(system, &factorization)?, factorization));
        };
        let mut stops = Vec::from_iter(time.outputs.iter().map(|&time| (time, Reason::Asked)));
        if time.outputs[0] > time.end / RECHECK {
            stops.insert(0, (time.outputs[0] / RECHECK, Reason::Check));
        }
        let stored = system.load(model.cases.len() - 1);
        let gauges = Gauges::new(system, probes);
        let mut stepper = Stepper::new(system, mass, means);
        let mut conduction =
            Self { courses: Vec::new(), method: Method::default(), ends: Vec::new(), errors: Vec::new() };
        for (index, case) in model.posed_cases().iter().enumerate() {
            let further = stressed.iter().flat_map(|all| &all[index]).map(|&time| (time, Reason::Peak));
            let mut stops = Vec::from_iter(stops.iter().copied().chain(further));
            stops.sort_by(|a, b| a.0.total_cmp(&b.0).then((a.1 == Reason::Check).cmp(&(b.1 == Reason::Check))));
            stops.dedup_by_key(|own| own.0);
            let has_stress = stressed.is_some();
            let span = earlier.map_or(0.0, |own| own.courses[index].span);
            let pace = Pace {
                per_step: strictness.per_step,
                span,
                has_stress,
                is_strict: has_stress || strictness.is_tightened,
            };
            let mut course = Run::new(system, case, &mut stepper, &gauges, pace).through(&stops, &stored)?;
            let own_span = |frame: &Frame| span_of(system, &at_time(case, frame), frame);
            course.span = course.frames.iter().map(own_span).fold(course.seen, f64::max);
            let Moment { field, rate, .. } = (*course.frames[course.frames.len() - 1].moment).clone();
            conduction.ends.push(Case::new(system, Equilibrium::passing(system, case, field, rate)?)?);
            conduction.courses.push(course);
        }
        conduction.method = stepper.method();
        drop(stepper);
        Ok((conduction, system.factorize(Forecast { tolerances, shift: time.end.recip(), ..means.clone() })?))
    }

    fn steady(system: &System, factorization: &Factorization) -> Result<Self> {
        let equilibria = Equilibrium::of_all(system, factorization, system.model().posed_cases(), None)?;
        let course = |own: &Equilibrium| {
            let moment = Arc::new(Moment { field: own.field.clone(), ..Moment::default() });
            let frames = vec![Frame { moment, reason: Reason::Asked, is_record: false, drift: 0.0, missed: 0.0 }];
            Course { frames, bounds: [f64::NEG_INFINITY, f64::INFINITY], ..Course::default() }
        };
        Ok(Self {
            courses: equilibria.iter().map(course).collect(),
            method: factorization.method(),
            ends: equilibria.into_iter().map(|own| Case::new(system, own)).collect::<Result<_>>()?,
            errors: Vec::new(),
        })
    }

    /// The mean of a case at the end.
    pub fn mean(&self, case: usize) -> f64 {
        self.ends[case].quantity
    }

    /// For each case, the targets of all times.
    pub fn estimate(
        &mut self,
        system: &System,
        probes: &[Spot],
        factorization: &Factorization,
        estimator: &Estimator,
    ) -> Result<Vec<Estimate>> {
        let means = Means { factorization, estimator, warmth: None };
        let both = (0..self.courses.len()).map(|case| self.estimate_case(system, probes, means, case));
        let (whole, by_frame) = both.collect::<Result<Vec<_>>>()?.into_iter().unzip();
        self.errors = by_frame;
        Ok(whole)
    }

    fn estimate_case(
        &self,
        system: &System,
        probes: &[Spot],
        means: Means,
        index: usize,
    ) -> Result<(Estimate, Vec<Estimate>)> {
        let model = system.model();
        let course = &self.courses[index];
        let case = &model.cases[index];
        let stored = |frame: &Frame| {
            system.mass().map_or(0.0, |mass| ranks::sum(mass.times(&frame.moment.rate).iter().sum()).abs())
        };
        let past = model.time.is_some().then(|| Past {
            span: course.span,
            least_flow: FLOOR
                * course.frames.iter().filter(|own| own.reason != Reason::Peak).map(stored).fold(0.0, f64::max),
            ceiling: course.bounds[1],
        });
        let mut whole = Estimate::default();
        let mut checked: Vec<(f64, Estimate)> = Vec::new();
        let mut by_frame = Vec::new();
        for (position, frame) in course.frames.iter().enumerate() {
            let time = frame.moment.time;
            let is_end = position + 1 == course.frames.len();
            let is_due = checked
                .last()
                .is_none_or(|(last, _)| time > 0.999 * RECHECK * last || !model.timed_data(case).is_empty());
            let timed = at_time(case, frame);
            let own_span = || span_of(system, &timed, frame).max(FLOOR * course.span);
            let with_steps = |target: &Target| Target {
                of_time: match (past, target.result) {
                    (None, _) => 0.0,
                    (_, Headline::Heat) => frame.drift / own_span(),
                    (_, Headline::Max) => (frame.drift + frame.missed * own_span()) / course.span,
                    _ => frame.drift / course.span,
                },
                ..target.clone()
            };
            let mut own = Estimate::default();
            if is_end || is_due || frame.reason == Reason::Peak {
                let flows = if is_end { self.ends[index].equilibrium.heats(system) } else { Vec::new() };
                own =
                    ScalarResults { response: response(system, &timed, frame), flows, past }.estimate(probes, means)?;
                checked.push((time, own.carried_over()));
                whole.global = own.global.clone();
                whole.targets.extend(own.targets.iter().map(with_steps));
            }
            let fading = |before: f64| if before < time { (MEMORY * before / time).min(1.0) } else { 1.0 };
            let remembered =
                checked.iter().flat_map(|(before, own)| own.targets.iter().map(|target| target.times(fading(*before))));
            by_frame.push(Estimate {
                global: own.global,
                targets: remembered.map(|own| with_steps(&own)).collect(),
                of_solver: own.of_solver,
            });
            // An unchecked frame has its own steps' error, which may be the largest.
            whole.targets.extend(
                by_frame[position]
                    .targets
                    .iter()
                    .filter(|own| own.result == Headline::Mean)
                    .map(|own| Target { of_time: own.of_time, ..Target::new(Headline::Mean, 0, Default::default()) }),
            );
        }
        Ok((whole, by_frame))
    }

    /// Adds the state at the end to the summary of each case, and its history.
    pub fn describe(&mut self, system: &System, probes: &[Spot], summaries: &mut [Summary]) -> Result<()> {
        let mut at_end = Vec::from_iter(self.errors.iter().map(|own| own[own.len() - 1].clone()));
        Cases { system, probes, list: &mut self.ends }.conclude(&Forecast::default(), &mut at_end, summaries)?;
        for ((summary, course), errors) in summaries.iter_mut().zip(&self.courses).zip(&self.errors) {
            summary.solver = self.method;
            if system.model().time.is_none() {
                continue;
            }
            summary.clamp_temperatures(course.bounds);
            summary.iterations = None;
            summary.time_steps = Some(course.steps);
            let shown = course.frames.iter().zip(errors).filter(|(frame, _)| frame.reason != Reason::Check);
            summary.history =
                shown.map(|(frame, errors)| instant(system, probes, frame, errors, course.bounds)).collect();
        }
        Ok(())
    }
}

/// Leaves in a history just the times that were asked for, and notes the one of all at which something is highest.
pub fn pick_worst(summary: &mut Summary, course: &Course, merit: impl Fn(&Instant) -> f64) {
    summary.worst_instant = summary.history.iter().rev().max_by(|a, b| merit(a).total_cmp(&merit(b))).cloned();
    summary
        .history
        .retain(|own| course.frames.iter().any(|frame| frame.moment.time == own.time && frame.reason == Reason::Asked));
    summary.warnings.extend(course.shock.map(|time| {
        format!(
            "A prescribed temperature jumps at t = {time:.4} s. Right after that the part is worse off than at any time that is \
             reported, in a layer too thin for any grid. Ramp the temperature, use convection, or add an output time just after it."
        )
    }));
}

/// A load case at the time of a frame.
pub fn at_time(case: &LoadCase, frame: &Frame) -> LoadCase {
    LoadCase { time: (!frame.moment.rate.is_empty()).then_some(frame.moment.time), ..case.clone() }
}

/// A frame as the response to a case at its time.
pub fn response<'a>(system: &'a System, case: &'a LoadCase, frame: &'a Frame) -> Response<'a> {
    let Moment { field, rate, .. } = &*frame.moment;
    Response { system, case, field, rate: (!rate.is_empty()).then_some(rate) }
}

fn span_of(system: &System, case: &LoadCase, frame: &Frame) -> f64 {
    ScalarResults { response: response(system, case, frame), flows: Vec::new(), past: None }
        .span(scalar_range(&system.domain, &frame.moment.field))
}

fn instant(system: &System, probes: &[Spot], frame: &Frame, errors: &Estimate, [least, most]: [f64; 2]) -> Instant {
    let field = &frame.moment.field;
    let clamped = |value: f64| value.max(least).min(most);
    let [high, low] = scalar_range(&system.domain, field);
    let mut probes = readings(&system.domain, field, probes, errors);
    probes.values_mut().for_each(|reading| reading.value = reading.value.map(clamped));
    Instant {
        time: frame.moment.time,
        mean: clamped(dot(system.weights(), field) / system.volume()),
        max: clamped(high.value),
        max_at: system.model().coordinates.flattened(high.spot.point).into(),
        min: clamped(low.value),
        estimate: errors.largest(|target| target.result != Headline::Heat).unwrap_or(0.0),
        probes,
        ..Instant::default()
    }
}
