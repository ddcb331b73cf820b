//! Everything that is printed: results on standard output, progress and warnings on standard error.

use std::io::{self, ErrorKind, Write};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

use crate::output::{number, printable, share};
use crate::ranks;
use crate::study::{Progress, Stage};

/// Prints to standard output. A reader that has gone away, as `head` does, is no error.
pub fn print(text: &str) -> Result<()> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() == ErrorKind::BrokenPipe => Ok(()),
        other => other.context("cannot write to standard output"),
    }
}

/// Prints a message to standard error. It may quote files, so nothing in it can steer the terminal.
///
/// Of the ranks of a job, only the first does.
pub fn tell(message: &str) {
    if !ranks::is_first() {
        return;
    }
    let lines: String = message.lines().map(|line| printable(line) + "\n").collect();
    // There is nowhere left to report a failure to.
    let _ = io::stderr().write_all(lines.as_bytes());
}

/// Says ever less often that the file is still being read, until the sender is dropped. It is for logs, which have no bar.
fn remind_of_reading() -> Sender<()> {
    const FIRST_SECONDS: u64 = 3;
    let (sender, receiver) = mpsc::channel();
    // Without a thread there are just no reminders.
    let _ = thread::Builder::new().spawn(move || {
        let mut passed = 0;
        while receiver.recv_timeout(Duration::from_secs(passed.max(FIRST_SECONDS))) == Err(RecvTimeoutError::Timeout) {
            passed += passed.max(FIRST_SECONDS);
            tell(&format!("still reading the CAD file, after {passed} s"));
        }
    });
    sender
}

/// A progress bar over the stages of some solves, drawn only on a terminal and cleared when dropped.
pub struct Meter {
    bar: ProgressBar,
    solves_done: AtomicUsize,
    /// How many refinement steps were shown, or `None` if they are not to be.
    steps: Option<AtomicUsize>,
    /// Dropping it ends the reminders of a long read.
    reading: Mutex<Option<Sender<()>>>,
}

impl Meter {
    pub fn new(solves: usize, show_steps: bool) -> Self {
        let style = ProgressStyle::with_template("{spinner} {bar:28} {elapsed:>3}  {prefix}{msg}");
        let bar = ProgressBar::new((solves * Stage::ALL.len()) as u64).with_finish(ProgressFinish::AndClear);
        bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        if !ranks::is_first() {
            bar.set_draw_target(ProgressDrawTarget::hidden());
        }
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(120));
        }
        Self {
            bar,
            solves_done: AtomicUsize::new(0),
            steps: show_steps.then(AtomicUsize::default),
            reading: Mutex::default(),
        }
    }

    /// Moves on to the solve with this index.
    pub fn begin(&self, solve: usize, label: String) {
        self.solves_done.store(solve, Ordering::Relaxed);
        self.bar.set_prefix(label);
    }

    pub fn stage(&self, stage: Stage) {
        self.bar.set_position((self.solves_done.load(Ordering::Relaxed) * Stage::ALL.len() + stage as usize) as u64);
        self.bar.set_message(stage.name());
        if let Ok(mut reading) = self.reading.lock() {
            *reading = (stage == Stage::Read && self.bar.is_hidden()).then(remind_of_reading);
        }
    }

    pub fn show(&self, progress: Progress) {
        match (progress, &self.steps) {
            (Progress::Stage(stage), _) => self.stage(stage),
            (Progress::Step(step), Some(steps)) => {
                let probes = step.probe_estimate.map(|estimate| format!(", at probes {}", share(estimate)));
                let line = format!(
                    "step {}: {} unknowns give {}, estimated error {}{}",
                    steps.fetch_add(1, Ordering::Relaxed) + 1,
                    step.dofs,
                    number(step.quantity),
                    share(step.estimate),
                    probes.unwrap_or_default()
                );
                self.bar.suspend(|| tell(&line));
            }
            _ => {}
        }
    }
}
