//! Arguments, progress and printing.

mod answer;
mod arguments;
mod describe;
mod hosted;
mod init;
mod job;
mod paths;
mod solve;
mod terminal;

use std::ffi::OsString;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Mutex, Once, PoisonError};

use anyhow::{Context, Result};
use clap::{CommandFactory, Parser};
use serde_json::json;

use answer::{Answer, Shortfall, deliver};
pub use arguments::Given;
use arguments::{Arguments, Command, Common};
pub use hosted::Call;
use terminal::{Meter, print, tell};

use crate::Error;
use crate::ranks::{self, Launch};
use crate::study::Stage;

/// The version of qfiga.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Carries out a command line, which begins with the program's name, and gives its exit status. A process does so once.
pub fn main(words: impl IntoIterator<Item = OsString>) -> u8 {
    let launch = Launch::detect();
    let parsed = Arguments::try_parse_from(words);
    if job::is_idle(launch, parsed.as_ref().ok().map(|own| &own.command)) {
        return 0;
    }
    let Arguments { command, common } = parsed.unwrap_or_else(|fault| fault.exit());
    let Err(error) = without_panics(|| carry_out(launch, command, &common)).unwrap_or_else(|bug| Err(bug.into()))
    else {
        return 0;
    };
    tell(&format!("error: {error:#}"));
    if common.json && !error.is::<Shortfall>() {
        let _ = print(&format!("{:#}\n", json!({ "error": format!("{error:#}") })));
    }
    if matches!(error.downcast_ref(), Some(Error::Input(_))) { 2 } else { 1 }
}

/// Turns a panic on any thread into an error that can be reported as a bug.
pub fn without_panics<T>(job: impl FnOnce() -> T) -> crate::Result<T> {
    static CAUSE: Mutex<String> = Mutex::new(String::new());
    static HOOK: Once = Once::new();
    let note = |info: &panic::PanicHookInfo| {
        let payload = info.payload();
        let text = payload.downcast_ref::<&str>().copied().or(payload.downcast_ref::<String>().map(String::as_str));
        let place = info.location().map(ToString::to_string).unwrap_or_default();
        let cause = format!("{} at {place}", text.unwrap_or("a fault"));
        if ranks::is_job() {
            ranks::abort(&format!("qfiga {VERSION} hit a bug of its own: {cause}"));
        }
        *CAUSE.lock().unwrap_or_else(PoisonError::into_inner) = cause;
    };
    HOOK.call_once(|| panic::set_hook(Box::new(note)));
    panic::catch_unwind(AssertUnwindSafe(job)).map_err(|_| {
        let cause = CAUSE.lock().unwrap_or_else(PoisonError::into_inner);
        Error::Failed(format!("qfiga {VERSION} hit a bug of its own: {cause}"))
    })
}

fn carry_out(launch: Option<Launch>, command: Command, common: &Common) -> Result<()> {
    let answer = match launch.filter(|_| job::is_divided(&command)) {
        Some(launch) => job::join(launch, || execute(command, common))?,
        None => Some(execute(command, common)?),
    };
    answer.map_or(Ok(()), |answer| deliver(answer, common))
}

fn execute(command: Command, common: &Common) -> Result<Answer> {
    if let Some(threads) = common.threads.or_else(job::threads) {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
        pool.build_global().context("cannot start the worker threads; ask for fewer with --threads")?;
    }
    match command {
        Command::Run(arguments) => solve::run(&arguments, common),
        Command::Study(arguments) => solve::study(&arguments, common),
        Command::Info(input) => metered(|stage| Ok(describe::info(&input, stage)?)),
        Command::View(input) => metered(|stage| Ok(describe::view(&input, common, stage)?)),
        Command::Moments(arguments) => metered(|stage| Ok(describe::moments(&arguments, common, stage)?.0)),
        Command::Init(arguments) => metered(|stage| init::init(&arguments, common, stage)),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "qfiga", &mut script);
            let text = String::from_utf8(script)?;
            Ok(Answer { json: json!({ "script": text }), text, ..Answer::default() })
        }
    }
}

/// Shows the stages of a job while it runs.
fn metered(job: impl FnOnce(&dyn Fn(Stage)) -> Result<Answer>) -> Result<Answer> {
    let meter = Meter::new(1, false);
    job(&|stage| meter.stage(stage))
}
