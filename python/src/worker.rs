//! Runs a job on threads of its own, while the caller's thread serves Python's signals and the progress callback.
//!
//! The threads end with the job. So a forked process inherits no dead pool, and stopping one job stops no other.

use std::io::{self, Write};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use pyo3::import_exception;
use pyo3::prelude::*;
use qfiga::Error;
use qfiga::internal::Interrupt;
use qfiga::internal::cli::without_panics;
use qfiga::internal::study::Progress;

import_exception!(qfiga._errors, InputError);
import_exception!(qfiga._errors, SolveError);

/// How often Python gets to handle a signal.
const PULSE: Duration = Duration::from_millis(50);
/// How long a job that was stopped is waited for. One inside a large dense product ends by itself a little later.
const GRACE: Duration = Duration::from_millis(600);
/// That of a program's main thread, on which the command runs the same jobs.
const STACK_BYTES: usize = 8 << 20;

/// How a job is run.
pub struct Worker<'py> {
    /// By default, as many as there are cores.
    pub threads: Option<usize>,
    /// It is called with a stage's name, and with the unknowns, quantity and estimate of a solve that has ended.
    pub progress: Option<Bound<'py, PyAny>>,
}

impl Worker<'_> {
    pub fn new(threads: Option<usize>) -> Self {
        Self { threads, progress: None }
    }

    /// Gives what the job does, unless a signal's handler or the callback raises an exception first.
    pub fn carry_out<T: Send + 'static>(
        &self,
        py: Python,
        job: impl FnOnce(&(dyn Fn(Progress) + Sync)) -> qfiga::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let (sender, mut news) = mpsc::channel();
        let interrupt = Interrupt::default();
        let obeyed = interrupt.clone();
        let threads = self.threads.unwrap_or(0);
        let work = move || {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES);
            let enlist = |own: rayon::ThreadBuilder| {
                obeyed.obey();
                own.run();
            };
            let tell = |progress| sender.send(progress).unwrap_or(());
            pool.build_scoped(enlist, |pool| pool.install(|| without_panics(|| job(&tell))))
                .map_err(|cause| Error::Failed(format!("cannot start the worker threads: {cause}")))??
        };
        let handle = thread::Builder::new().name("qfiga".into()).spawn(work)?;

        if let Err(exception) = self.attend(py, &mut news) {
            interrupt.raise();
            let deadline = Instant::now() + GRACE;
            py.detach(move || while news.recv_timeout(deadline.saturating_duration_since(Instant::now())).is_ok() {});
            return Err(exception);
        }
        py.detach(|| handle.join())
            .unwrap_or_else(|_| Err(Error::Failed("a worker thread failed".into())))
            .map_err(raised)
    }

    /// Passes on the news until the job hangs up.
    fn attend(&self, py: Python, news: &mut Receiver<Progress>) -> PyResult<()> {
        loop {
            let waiting = &mut *news;
            let next = py.detach(move || waiting.recv_timeout(PULSE));
            py.check_signals()?;
            match (next, &self.progress) {
                (Err(RecvTimeoutError::Disconnected), _) => return Ok(()),
                (Ok(Progress::Stage(stage)), Some(callback)) => drop(callback.call1((stage.name(),))?),
                (Ok(Progress::Step(step)), Some(callback)) => {
                    callback.call1(("step", step.dofs, step.quantity, step.estimate))?;
                }
                _ => {}
            }
        }
    }
}

/// The exception for an error.
pub fn raised(error: Error) -> PyErr {
    match error {
        Error::Input(message) => InputError::new_err(message),
        other => SolveError::new_err(other.to_string()),
    }
}

/// The bytes of a file.
pub fn written(content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> qfiga::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    content(&mut bytes).map_err(|cause| Error::Failed(cause.to_string()))?;
    Ok(bytes)
}
