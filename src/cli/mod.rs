//! Arguments, progress and printing.

mod arguments;
mod describe;
mod init;
mod solve;
mod terminal;

use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result, anyhow};
use clap::{CommandFactory, Parser};
use qfiga::internal::output::{Staging, merged, printable};
use qfiga::{Error, Problem};
use serde_json::{Value, json};

use arguments::{Arguments, Command, Common, Input};
use terminal::{print, tell};

/// What a command has to say when it is done.
#[derive(Default)]
struct Answer {
    text: String,
    json: Value,
    files: Vec<PathBuf>,
    warnings: Vec<String>,
    /// Why the results are not all that was asked for.
    shortfall: Option<String>,
}

pub fn main() -> ExitCode {
    let Arguments { command, common } = Arguments::parse();
    let Err(error) = without_panics(|| execute(command, &common)) else { return ExitCode::SUCCESS };
    tell(&format!("error: {error:#}"));
    if common.json && !error.is::<Shortfall>() {
        let _ = print(&format!("{:#}\n", json!({ "error": format!("{error:#}") })));
    }
    ExitCode::from(if matches!(error.downcast_ref(), Some(Error::Input(_))) { 2 } else { 1 })
}

/// A failure that comes after results were printed.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Shortfall(String);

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

fn deliver(answer: Answer, common: &Common) -> Result<()> {
    let Answer { mut text, json, files, warnings, shortfall } = answer;
    let files: Vec<_> = files.iter().map(|path| path.to_string_lossy()).collect();
    if common.json {
        text = format!("{:#}\n", merged(json, json!({ "files": files, "warnings": warnings })));
    } else if !files.is_empty() {
        text += "\nWritten\n";
        text.extend(files.iter().map(|path| format!("  {}\n", printable(path))));
    }
    print(&text)?;
    // They come last, where they do not scroll out of sight.
    for warning in &warnings {
        tell(&format!("warning: {}", printable(warning)));
    }
    shortfall.map_or(Ok(()), |why| Err(Shortfall(why).into()))
}

impl Input {
    /// Whether the file poses a problem. Notepad adds `.txt` to the name that it is given.
    fn is_problem_file(&self) -> bool {
        let name = self.file.to_string_lossy().to_lowercase();
        name.ends_with(".toml") || name.ends_with(".toml.txt")
    }

    /// The problem in the file, or the default one on the part.
    fn problem(&self) -> Result<Problem> {
        let mut problem =
            if self.is_problem_file() { Problem::read(&self.file)? } else { Problem::default_for(&self.file) };
        if !self.bodies.is_empty() {
            problem.bodies.clone_from(&self.bodies);
        }
        Ok(problem)
    }

    /// The file's name without its folder, with another extension.
    fn renamed(&self, ending: &str) -> PathBuf {
        let mut name = self.file.file_stem().unwrap_or("qfiga".as_ref()).to_owned();
        name.push(ending);
        name.into()
    }
}

impl Common {
    /// The folder for results, whether or not any are written.
    fn place(&self, input: &Input) -> PathBuf {
        self.out.clone().unwrap_or_else(|| input.renamed(".results"))
    }

    /// The folder for results, unless none are wanted.
    fn folder(&self, input: &Input) -> Result<Option<PathBuf>> {
        (!self.no_files).then(|| writable(&self.place(input))).transpose()
    }
}

/// Tries a folder now, so that no long computation ends with nowhere to write.
fn writable(folder: &Path) -> Result<PathBuf> {
    Staging::new(folder)?;
    Ok(folder.to_owned())
}
