//! The stages of a run: announcing them, and adding up their times.

use std::time::Instant;

use crate::post::{Seconds, Step};

/// A stage of a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "`Seconds` describes them")]
pub enum Stage {
    Read,
    Slice,
    Integrate,
    Assemble,
    Solve,
    Estimate,
    Write,
}

/// News from a running analysis.
#[derive(Clone, Copy, Debug)]
pub enum Progress {
    /// A stage begins.
    Stage(Stage),
    /// A solve has ended.
    Step(Step),
}

impl Stage {
    /// All stages, in the order of one solve.
    pub const ALL: [Self; 7] =
        [Self::Read, Self::Slice, Self::Integrate, Self::Assemble, Self::Solve, Self::Estimate, Self::Write];

    /// Its name, which is also its key in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Read => "read",
            Self::Slice => "slice",
            Self::Integrate => "integrate",
            Self::Assemble => "assemble",
            Self::Solve => "solve",
            Self::Estimate => "estimate",
            Self::Write => "write",
        }
    }

    /// Its entry among the times.
    pub fn entry(self, seconds: &mut Seconds) -> &mut f64 {
        match self {
            Self::Read => &mut seconds.read,
            Self::Slice => &mut seconds.slice,
            Self::Integrate => &mut seconds.integrate,
            Self::Assemble => &mut seconds.assemble,
            Self::Solve => &mut seconds.solve,
            Self::Estimate => &mut seconds.estimate,
            Self::Write => &mut seconds.write,
        }
    }
}

/// Announces stages and steps, and adds up the time in each stage.
pub struct Clock<'a> {
    progress: &'a (dyn Fn(Progress) + Sync),
    start: Instant,
    stage: Stage,
    last_reading: Instant,
    seconds: Seconds,
}

impl<'a> Clock<'a> {
    /// The time before the first stage goes to making the model, and counts as assembly.
    pub fn start(progress: &'a (dyn Fn(Progress) + Sync)) -> Self {
        let start = Instant::now();
        Self { progress, start, stage: Stage::Assemble, last_reading: start, seconds: Seconds::default() }
    }

    /// Ends the current stage and begins another.
    pub fn begin(&mut self, stage: Stage) {
        crate::interrupt::check();
        self.read();
        self.stage = stage;
        (self.progress)(Progress::Stage(stage));
    }

    /// Announces the end of a solve.
    pub fn announce(&self, step: Step) {
        (self.progress)(Progress::Step(step));
    }

    /// The times so far.
    pub fn read(&mut self) -> Seconds {
        let now = Instant::now();
        *self.stage.entry(&mut self.seconds) += (now - self.last_reading).as_secs_f64();
        self.last_reading = now;
        self.seconds.total = (now - self.start).as_secs_f64();
        self.seconds
    }
}
