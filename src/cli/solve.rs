//! The commands that solve: `run` and `study`.

use anyhow::{Context, Result};

use super::answer::Answer;
use super::arguments::{self, Common, Input, Method, Run, Slicer, Solver};
use super::paths::writable;
use super::terminal::{Meter, tell};
use crate::model::Aim;
use crate::output::{Convergence, Staging, printable};
use crate::problem::{Cells, Problem};
use crate::simulation::Simulation;
use crate::study::{self, Progress, Settings, Stage};
use crate::{ranks, slice, solve};

pub fn run(arguments: &Run, common: &Common) -> Result<Answer> {
    let input = &arguments.input;
    let problem = arguments.problem()?;
    let meter = Meter::new(1, Aim::of(&problem).tolerance().is_some());
    let simulation = simulate(arguments, common, &problem, &|progress| meter.show(progress))?;
    drop(meter);
    let summary = simulation.summary();
    let answer = Answer {
        text: simulation.to_string() + &default_problem_note(input, common),
        json: simulation.json_value(),
        files: simulation.files().to_vec(),
        warnings: summary.warnings.clone(),
        shortfall: summary.shortfall.clone(),
    };
    // The process is about to end, and freeing a large solution piece by piece would only delay that.
    std::mem::forget(simulation);
    Ok(answer)
}

/// Solves the problem of a run, and writes the files that it asks for.
pub fn simulate(
    arguments: &Run,
    common: &Common,
    problem: &Problem,
    progress: &(dyn Fn(Progress) + Sync),
) -> crate::Result<Simulation> {
    let input = &arguments.input;
    let folder = common.folder(input)?;
    let mut settings = arguments.method.settings();
    if let Some(given) = &arguments.export_system {
        settings.export_system = Some(writable(&given.clone().unwrap_or_else(|| common.place(input)))?);
    }
    let mut simulation = Simulation::run_with(problem, &settings, progress)?;
    if let Some(folder) = folder {
        progress(Progress::Stage(Stage::Write));
        simulation.write(folder)?;
    }
    Ok(simulation)
}

pub fn study(arguments: &arguments::Study, common: &Common) -> Result<Answer> {
    let mut problem = arguments.input.problem()?;
    problem.grid.tolerance = None;
    let degrees =
        if arguments.degree.is_empty() { vec![problem.grid.spline_degree()] } else { ascending(&arguments.degree) };
    let sizes = ascending(&arguments.cells);
    let folder = common.folder(&arguments.input)?;
    let settings = arguments.method.settings();

    let meter = Meter::new(degrees.len() * sizes.len(), false);
    meter.stage(Stage::Read);
    let part = problem.read_part()?;
    let mut study = Convergence::default();
    let mut answer = Answer::default();
    for (index, (&degree, &size)) in degrees.iter().flat_map(|p| sizes.iter().map(move |n| (p, n))).enumerate() {
        let label = format!("degree {degree}, {size} cells");
        meter.begin(index, format!("{label}: "));
        problem.grid.degree = Some(degree);
        problem.grid.cells = Some(Cells::Longest(size));
        let summary = study::run(&problem, &part, &settings, &|progress| meter.show(progress)).context(label)?.summary;
        // The coarser grids are meant to be rough, so their doubts stay in their own rows of the JSON.
        for warning in summary.warnings.iter().filter(|_| sizes.last() == Some(&size)) {
            if !answer.warnings.contains(warning) {
                answer.warnings.push(warning.clone());
            }
        }
        study.push(size, summary);
    }
    drop(meter);

    if let Some(folder) = folder.filter(|_| ranks::is_first()) {
        let staging = Staging::new(&folder)?;
        staging.write("study.csv", |out| out.write_all(study.csv().as_bytes()))?;
        staging.write("study.svg", |out| out.write_all(study.svg(&problem.title()).as_bytes()))?;
        answer.files = staging.publish()?;
    }
    let title = printable(&problem.title());
    let note = default_problem_note(&arguments.input, common);
    Ok(Answer { text: format!("{title}: convergence\n{}{note}", study.text()), json: study.json(), ..answer })
}

fn ascending<T: Ord + Copy>(list: &[T]) -> Vec<T> {
    std::collections::BTreeSet::from_iter(list.iter().copied()).into_iter().collect()
}

/// What to add to the summary if the default problem was solved. Beside JSON it goes to standard error.
fn default_problem_note(input: &Input, common: &Common) -> String {
    if input.is_problem_file() {
        return String::new();
    }
    let path = printable(&input.file.to_string_lossy());
    let plain = path.chars().all(|c| c.is_alphanumeric() || "/._-+".contains(c));
    let path = if plain { path } else { format!("'{}'", path.replace('\'', "'\\''")) };
    let note = format!(
        "This is the default problem: -Δu = 1, with u = 0 on the largest face of each separate body and no flux\n\
         elsewhere. To pose your own, start from the problem file that this writes:\n  \
         qfiga init {path} --analysis elasticity\n"
    );
    if common.json {
        tell(&note);
    }
    format!("\n{note}")
}

impl Run {
    /// The problem, as the flags override it.
    pub fn problem(&self) -> crate::Result<Problem> {
        let mut problem = self.input.problem()?;
        let grid = &mut problem.grid;
        grid.degree = self.degree.or(grid.degree);
        grid.cells = self.cells.map(Cells::Longest).or(grid.cells);
        grid.tolerance = self.tolerance.or(grid.tolerance);
        if !self.goal.is_empty() {
            problem.goals.clone_from(&self.goal);
        }
        Ok(problem)
    }
}

impl Method {
    fn settings(&self) -> Settings {
        Settings {
            slicer: self.slicer.map(Into::into),
            solver: self.solver.map(|solver| match solver {
                Solver::Cholesky => solve::Method::Cholesky,
                Solver::Multigrid => solve::Method::Multigrid,
            }),
            memory: self.memory.map(|gigabytes| (gigabytes * 1e9) as u64),
            export_system: None,
        }
    }
}

impl From<Slicer> for slice::Slicer {
    fn from(slicer: Slicer) -> Self {
        match slicer {
            Slicer::Trace => Self::Trace,
            Slicer::Kernel => Self::Kernel,
        }
    }
}
