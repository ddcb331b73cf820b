//! One load case from the start to the end: the choice of its steps, and of the few states that are kept.
//!
//! Each step is the time between two outputs, halved so many times. So steps land on the outputs and share their matrices.

use std::sync::Arc;

use super::drivers::Drivers;
use super::gauges::Gauges;
use super::stepping::{GAMMA, Moment, Stepper};
use crate::adapt::fitted::goal::SPAN_FLOOR;
use crate::adapt::fitted::time::FLOOR;
use crate::model::LoadCase;
use crate::solve::dot;
use crate::system::System;
use crate::{Error, Result, ranks};

/// How often a step may be halved.
const DEEPEST: u32 = 40;
/// The most steps of one run, those that are taken back included.
const MOST_STEPS: usize = 200_000;
/// The first step that is tried, as a share of the time to the first output.
const FIRST_STEP: f64 = 1.0 / 8.0;
/// The least and the most that one step may be of the one before.
const GROWTH: [f64; 2] = [0.125, 4.0];
/// The share of the longest possible step that is tried.
const CAUTION: f64 = 0.9;
/// Under steady data, the error of a step has died away by the time that this many more have been taken.
const FADING_STEPS: f64 = 3.0;
/// A step that is taken back still tells the span, if its error is under this share of it.
const TELLING: f64 = 0.3;
/// A prescribed temperature jumps if it changes by this share of the span in one short step.
const JUMP: f64 = 0.2;
/// A state between the outputs is kept if it beats them by this many times the error of a step.
const NOTABLE: f64 = 3.0;

/// Why a state is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// The problem asks for it.
    Asked,
    /// Something peaks then.
    Peak,
    /// Only its error is of use.
    Check,
}

/// A state that is kept.
#[derive(Clone, Debug)]
pub struct Frame {
    pub moment: Arc<Moment>,
    pub reason: Reason,
    /// Whether it is the step at which a measure of the temperatures is highest.
    pub is_record: bool,
    /// The largest error of the steps, in K.
    pub drift: f64,
    /// By how much its peak may be higher between two steps, as a share of the span of its temperatures.
    pub missed: f64,
}

/// The temperatures of a load case over time.
#[derive(Clone, Debug, Default)]
pub struct Course {
    /// By ascending time. The last is the end.
    pub frames: Vec<Frame>,
    pub steps: usize,
    /// The span of the temperatures that its steps have read.
    pub seen: f64,
    /// That of all temperatures, those of the surroundings included, once it is known.
    pub span: f64,
    /// By the maximum principle.
    pub bounds: [f64; 2],
    /// The time of a jump in a prescribed temperature, if a peak came right after it. No grid resolves that.
    pub shock: Option<f64>,
}

/// How a course is to be run.
#[derive(Clone, Copy)]
pub struct Pace {
    /// The error of one step, as a share of the span.
    pub per_step: f64,
    /// The span, as far as it is known.
    pub span: f64,
    /// Whether a stress follows, which may also peak with the coldest state, or with those farthest from their mean.
    pub has_stress: bool,
    /// Whether states between the outputs must be as accurate as those, even under steady data.
    pub is_strict: bool,
}

/// The highest that one measure of the temperatures has been.
#[derive(Clone, Default)]
struct Record {
    /// At the start, or at any output.
    known: f64,
    latest: f64,
    best: Option<(f64, Frame)>,
    /// The highest right after a jump, with the time of that.
    unresolved: Option<[f64; 2]>,
}

/// A course under way.
pub struct Run<'a, 'b> {
    system: &'a System,
    case: &'a LoadCase,
    stepper: &'b mut Stepper<'a>,
    gauges: &'b Gauges<'a>,
    drivers: Drivers<'a>,
    pace: Pace,
    course: Course,
    now: Arc<Moment>,
    readings: Vec<f64>,
    range: [f64; 2],
    records: Vec<Record>,
    /// The time of a jump since the last output.
    jump: Option<f64>,
    /// The step to try next.
    wanted: f64,
    trials: usize,
}

impl<'a, 'b> Run<'a, 'b> {
    pub fn new(
        system: &'a System,
        case: &'a LoadCase,
        stepper: &'b mut Stepper<'a>,
        gauges: &'b Gauges<'a>,
        pace: Pace,
    ) -> Self {
        let model = system.model();
        let bounds = model.temperature_bounds(case, &system.domain.space.grid.bounds);
        let initial = |point| model.time.as_ref().and_then(|time| time.initial.at(point).ok()).unwrap_or(f64::NAN);
        let readings: Vec<f64> = gauges.points.iter().map(initial).collect();
        let mut run = Self {
            system,
            case,
            stepper,
            gauges,
            drivers: Drivers::new(system, case),
            pace,
            course: Course { bounds, ..Course::default() },
            now: Arc::default(),
            range: range_of(&readings, [f64::INFINITY, f64::NEG_INFINITY]),
            readings,
            records: Vec::new(),
            jump: None,
            wanted: f64::INFINITY,
            trials: 0,
        };
        let middle = 0.5 * (run.range[0] + run.range[1]);
        run.records =
            run.merits(middle).into_iter().map(|known| Record { known, latest: known, ..Record::default() }).collect();
        run
    }

    /// Steps through some ascending times, from the heat that is `stored` at the start.
    pub fn through(mut self, stops: &[(f64, Reason)], stored: &[f64]) -> Result<Course> {
        self.wanted = FIRST_STEP * stops[0].0;
        let mut length = 0.0;
        for &(time, reason) in stops {
            // Intervals that differ by rounding alone must give the very same steps.
            length = Some(time - self.now.time).filter(|own| (own / length - 1.0).abs() > 1e-9).unwrap_or(length);
            self.reach(time, length, stored)?;
            self.course.frames.push(self.frame(reason));
            if reason == Reason::Asked {
                self.jump = None;
                self.records.iter_mut().for_each(|record| record.known = record.known.max(record.latest));
            }
        }
        let margin = NOTABLE * self.pace.per_step * self.span(self.range);
        self.pace.span = 0.0;
        let seen = self.span(self.range);
        for Record { known, best, unresolved, .. } in self.records {
            let highest = best.as_ref().map_or(known, |(merit, _)| merit.max(known));
            self.course.shock =
                self.course.shock.or(unresolved.filter(|own| own[0] > highest + margin).map(|own| own[1]));
            let Some((merit, peak)) = best else { continue };
            match self.course.frames.iter_mut().find(|own| own.moment.time == peak.moment.time) {
                Some(kept) => *kept = Frame { missed: kept.missed.max(peak.missed), is_record: true, ..kept.clone() },
                None => {
                    self.course.frames.extend((merit > known + margin).then_some(Frame { is_record: true, ..peak }))
                }
            }
        }
        self.course.frames.sort_by(|a, b| a.moment.time.total_cmp(&b.moment.time));
        Ok(Course { seen, ..self.course })
    }

    fn reach(&mut self, end: f64, length: f64, stored: &[f64]) -> Result<()> {
        let whole = 1u64 << DEEPEST;
        let mut done = 0u64;
        while done < whole {
            let level = ((length / self.wanted).log2() - 1e-6).ceil().clamp(0.0, DEEPEST.into()) as u32;
            let stride = 1u64 << (DEEPEST - level).min(done.trailing_zeros());
            let step = length * (stride as f64 / whole as f64);
            let left = length * ((whole - done - stride) as f64 / whole as f64);
            if self.attempt(step, end - left, left, stride == 1, stored)? {
                done += stride;
            }
        }
        Ok(())
    }

    /// Tries a step to some time, which leaves so long until the next output, and tells whether it was taken.
    fn attempt(&mut self, step: f64, time: f64, left: f64, is_shortest: bool, stored: &[f64]) -> Result<bool> {
        let model = self.system.model();
        let bounds = &self.system.domain.space.grid.bounds;
        let from = self.now.time;
        let is_first = self.now.field.is_empty();
        self.trials += 1;
        if self.trials > MOST_STEPS {
            return Err(Error::Failed(format!(
                "the limit of {MOST_STEPS} steps in time was reached at t = {from:.6} s; the data change too fast for so long a time"
            )));
        }
        let seen = &[from, from + GAMMA * step, time][usize::from(is_first)..];
        if !is_shortest && model.hides_pulse(self.case, bounds, [from, time], seen) {
            self.wanted = 0.5 * step;
            return Ok(false);
        }
        let mut next = match is_first {
            true => self.stepper.start(
                stored,
                self.system.prescribed(self.case.index.unwrap_or(0)),
                &mut self.drivers,
                step,
            )?,
            false => self.stepper.advance(&self.now, &mut self.drivers, step, time)?,
        };
        next.time = time;
        let [low, high] = self.course.bounds;
        let readings: Vec<f64> =
            self.gauges.read(&next.field).into_iter().map(|own| own.clamp(low, high.max(low))).collect();
        let range = range_of(&readings, self.range);
        let fades = !self.pace.is_strict && !self.drivers.is_timed();
        let fading = if fades { (FADING_STEPS * step / (step + left)).powi(3).min(1.0) } else { 1.0 };
        let error = fading * self.gauges.largest(&next.drift) / (self.pace.per_step * self.span(range));
        if !(error.is_finite() && readings.iter().sum::<f64>().is_finite()) {
            return Err(model.overflow());
        }
        let growth =
            (CAUTION * error.powf(if fading < 1.0 { -1.0 / 6.0 } else { -1.0 / 3.0 })).clamp(GROWTH[0], GROWTH[1]);
        if error > 1.0 && !is_shortest {
            // From a uniform start, the first span is next to nothing. Held to that, steps would shrink into rounding.
            if error / fading * self.pace.per_step < TELLING {
                self.pace.span = self.span(range);
            }
            self.wanted = step * growth.min(0.5);
            return Ok(false);
        }
        self.wanted = step * growth.max(1.0);
        if !is_first {
            self.stepper.carry(&self.now, &mut next, step)?;
        }
        self.range = range;
        let changes = readings.iter().zip(&self.readings).zip(&self.gauges.is_held);
        let changes = changes.filter(|(_, is_held)| **is_held).map(|((now, before), _)| (now - before).abs());
        // A weak support takes several short steps to follow a jump, so the data are asked too.
        let change = changes.fold(model.prescribed_change(self.case, bounds, [from, time]), f64::max);
        if ranks::max(change) > JUMP * self.span(range) && (is_first || step < FIRST_STEP * left) {
            self.jump = self.jump.or(Some(from));
        }
        self.readings = readings;
        self.now = Arc::new(next);
        self.course.steps += 1;
        self.keep_records(from);
        Ok(true)
    }

    fn keep_records(&mut self, from: f64) {
        let merits = self.merits(dot(self.system.weights(), &self.now.field) / self.system.volume());
        let [low, high] = range_of(&self.readings, [f64::INFINITY, f64::NEG_INFINITY]);
        let span = (high - low).max(FLOOR * self.span(self.range));
        let mut frame = None;
        for (index, merit) in merits.into_iter().enumerate() {
            let record = &self.records[index];
            let change = (merit - record.latest).abs();
            let highest = record.best.as_ref().map_or(record.known, |own| own.0.max(record.known));
            let is_best = self.jump.is_none() && merit > highest;
            let best = is_best.then(|| frame.get_or_insert_with(|| self.frame(Reason::Peak)).clone());
            let record = &mut self.records[index];
            record.best = best.map(|own| (merit, own)).or(record.best.take());
            // A parabola through three steps peaks no higher than an eighth of their second difference over the middle one.
            // Nothing comes after the end.
            let beside = record.best.as_mut().filter(|(_, own)| is_best || own.moment.time == from);
            let beside = beside.filter(|(_, own)| own.moment.time < self.system.model().end());
            beside.into_iter().for_each(|(_, own)| own.missed += change / (8.0 * span));
            if let Some(time) = self.jump.filter(|_| record.unresolved.is_none_or(|own| merit > own[0])) {
                record.unresolved = Some([merit, time]);
            }
            record.latest = merit;
        }
    }

    /// The measures whose peaks are sought, given the present mean.
    fn merits(&self, mean: f64) -> Vec<f64> {
        let [low, high] = range_of(&self.readings, [f64::INFINITY, f64::NEG_INFINITY]);
        [high, -low, high - mean, mean - low][..if self.pace.has_stress { 4 } else { 1 }].to_vec()
    }

    fn frame(&self, reason: Reason) -> Frame {
        Frame {
            moment: self.now.clone(),
            reason,
            is_record: false,
            drift: self.gauges.largest(&self.now.drift),
            missed: 0.0,
        }
    }

    fn span(&self, [low, high]: [f64; 2]) -> f64 {
        (high - low).max(self.pace.span).max(SPAN_FLOOR * low.abs().max(high.abs())).max(f64::MIN_POSITIVE.sqrt())
    }
}

fn range_of(values: &[f64], known: [f64; 2]) -> [f64; 2] {
    let [low, high] = values.iter().fold(known, |[low, high], &value| [low.min(value), high.max(value)]);
    let mut ends = [-low, high];
    ranks::raise(&mut ends);
    [-ends[0], ends[1]]
}
