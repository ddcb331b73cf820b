//! The whole way from a problem to its results.

use std::fmt;
use std::path::{Path, PathBuf};
use std::time::Instant;

use serde_json::{Value, json};

use crate::geometry::Part;
use crate::output::{self, Staging};
use crate::post::Summary;
use crate::problem::Problem;
use crate::study::{self, Outcome, Progress, Settings, Stage};
use crate::{Result, ranks};

const SUMMARY_FILE: &str = "summary.json";

/// A solved problem. Printing it gives a readable summary.
///
/// ```no_run
/// let problem = qfiga::Problem::read("models/bracket.toml")?;
/// let mut simulation = qfiga::Simulation::run(&problem)?;
/// println!("{:?} mJ", simulation.summary().strain_energy);
/// simulation.write("bracket.results")?;
/// # Ok::<(), qfiga::Error>(())
/// ```
pub struct Simulation {
    problem: Problem,
    part: Part,
    outcome: Outcome,
    files: Vec<PathBuf>,
}

impl Simulation {
    /// Reads the problem's model and solves the problem.
    ///
    /// A tolerance that could not be met is no error: the results of the last solve then have a
    /// [`shortfall`](Summary::shortfall).
    pub fn run(problem: &Problem) -> Result<Self> {
        Self::run_with(problem, &Settings::default(), &|_| {})
    }

    /// Like [`Simulation::run`], with a say in how the work is done, and a function to be told of its progress.
    #[doc(hidden)]
    pub fn run_with(problem: &Problem, settings: &Settings, progress: &(dyn Fn(Progress) + Sync)) -> Result<Self> {
        let start = Instant::now();
        problem.check()?;
        progress(Progress::Stage(Stage::Read));
        let part = problem.read_part()?;
        let read = start.elapsed().as_secs_f64();
        let mut simulation = Self::on_part(problem, part, settings, progress)?;
        let seconds = &mut simulation.outcome.summary.seconds;
        seconds.read = read;
        seconds.total = start.elapsed().as_secs_f64();
        Ok(simulation)
    }

    /// Solves a problem on a part that is at hand, in place of the problem's model.
    #[doc(hidden)]
    pub fn on_part(
        problem: &Problem,
        part: Part,
        settings: &Settings,
        progress: &(dyn Fn(Progress) + Sync),
    ) -> Result<Self> {
        let mut outcome = study::run(problem, &part, settings, progress)?;
        let part = outcome.marked_part.take().unwrap_or(part);
        Ok(Self { problem: problem.clone(), part, files: outcome.exported.clone(), outcome })
    }

    /// The numbers.
    pub fn summary(&self) -> &Summary {
        &self.outcome.summary
    }

    /// The problem, and the part that the solution lies on.
    #[doc(hidden)]
    pub fn inputs(&self) -> (&Problem, &Part) {
        (&self.problem, &self.part)
    }

    /// The numbers with the fields.
    #[doc(hidden)]
    pub fn outcome(&self) -> &Outcome {
        &self.outcome
    }

    /// The paths written so far.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// Writes the VTK files, the report and the numbers into a folder: all of them, or on an error none.
    pub fn write(&mut self, folder: impl AsRef<Path>) -> Result<()> {
        let start = Instant::now();
        let folder = folder.as_ref();
        let staging = Staging::shared(folder)?;
        ranks::together(|| output::write_results(&staging, &self.problem, &self.part, &self.outcome))?;
        let seconds = &mut self.outcome.summary.seconds;
        let spent = start.elapsed().as_secs_f64();
        seconds.write += spent;
        seconds.total += spent;
        if ranks::is_first() {
            staging.write(SUMMARY_FILE, |out| writeln!(out, "{:#}", json!(self.summary())))?;
        }
        self.files.extend(staging.publish()?);
        Ok(())
    }

    /// The numbers and the paths written, as one JSON object.
    pub fn json(&self) -> String {
        format!("{:#}", self.json_value())
    }

    /// The same, before it is written out.
    #[doc(hidden)]
    pub fn json_value(&self) -> Value {
        let files: Value = self.files.iter().map(|path| path.to_string_lossy()).collect();
        let head = json!({ "analysis": self.problem.kind().name() });
        output::merged(output::merged(head, json!(self.summary())), json!({ "files": files }))
    }
}

impl fmt::Display for Simulation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}: {}", output::printable(&self.problem.title()), self.problem.kind().name())?;
        f.write_str(&output::summary_text(&self.problem, &self.part, self.summary()))
    }
}
