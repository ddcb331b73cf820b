//! Arguments, progress and printing.

mod answer;
mod arguments;
mod describe;
mod init;
mod paths;
mod solve;
mod terminal;

use std::panic::{self, AssertUnwindSafe};
use std::process::ExitCode;
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result, anyhow};
use clap::{CommandFactory, Parser};
use qfiga::Error;
use serde_json::json;

use answer::{Answer, Shortfall, deliver};
use arguments::{Arguments, Command, Common};
use terminal::{print, tell};

pub fn main() -> ExitCode {
    let Arguments { command, common } = Arguments::parse();
    let Err(error) = without_panics(|| execute(command, &common)) else { return ExitCode::SUCCESS };
    tell(&format!("error: {error:#}"));
    if common.json && !error.is::<Shortfall>() {
        let _ = print(&format!("{:#}\n", json!({ "error": format!("{error:#}") })));
    }
    ExitCode::from(if matches!(error.downcast_ref(), Some(Error::Input(_))) { 2 } else { 1 })
}

/// Turns a panic on any thread into an error that can be reported as a bug.
fn without_panics(job: impl FnOnce() -> Result<()>) -> Result<()> {
    static CAUSE: Mutex<String> = Mutex::new(String::new());
    panic::set_hook(Box::new(|info| {
        let payload = info.payload();
        let text = payload.downcast_ref::<&str>().copied().or(payload.downcast_ref::<String>().map(String::as_str));
        let place = info.location().map(ToString::to_string).unwrap_or_default();
        *CAUSE.lock().unwrap_or_else(PoisonError::into_inner) = format!("{} at {place}", text.unwrap_or("a fault"));
    }));
    panic::catch_unwind(AssertUnwindSafe(job)).unwrap_or_else(|_| {
        let cause = CAUSE.lock().unwrap_or_else(PoisonError::into_inner);
        Err(anyhow!("qfiga {} hit a bug of its own: {cause}", env!("CARGO_PKG_VERSION")))
    })
}

fn execute(command: Command, common: &Common) -> Result<()> {
    if let Some(threads) = common.threads {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
        pool.build_global().context("cannot start the worker threads; ask for fewer with --threads")?;
    }
    let answer = match command {
        Command::Run(arguments) => solve::run(&arguments, common),
        Command::Study(arguments) => solve::study(&arguments, common),
        Command::Info(input) => describe::info(&input),
        Command::View(input) => describe::view(&input, common),
        Command::Moments(arguments) => describe::moments(&arguments, common),
        Command::Init(arguments) => init::init(&arguments, common),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "qfiga", &mut script);
            let text = String::from_utf8(script)?;
            Ok(Answer { json: json!({ "script": text }), text, ..Answer::default() })
        }
    };
    deliver(answer?, common)
}
