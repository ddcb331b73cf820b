//! The stages of an analysis, and the loop that refines to a tolerance.

use std::path::PathBuf;
use std::time::Instant;

use super::estimate::{Estimate, estimate};
use super::model::Model;
use super::sizing::Sizing;
use super::system::{self, Answer};
use super::{Seconds, Solution, Step, Summary, assembly, checks, export, norms, probes, refinement, results};
use crate::geometry::Part;
use crate::physics::{Equation, Freedom, Setting};
use crate::problem::{self, Problem};
use crate::slice::{self, Options, Slice, Slicer};
use crate::solve::{Demand, Method};
use crate::space::Space;
use crate::{Error, Result};

/// The most solves in which to reach a tolerance.
const MOST_STEPS: usize = 20;

/// Choices that do not belong to the problem. What is `None` is chosen automatically.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// Who intersects the faces with the grid.
    pub slicer: Option<Slicer>,
    /// How systems are solved.
    pub solver: Option<Method>,
    /// The bytes that may be used; by default, what the machine has free.
    pub memory: Option<u64>,
    /// A folder for the last solve's system, as `matrix.mtx` and `right_side.mtx`, or `mass.mtx` for modes.
    pub export_system: Option<PathBuf>,
}

/// News from a running analysis.
#[derive(Clone, Copy, Debug)]
pub enum Progress {
    /// A stage begins. It has the name of its field in [`Seconds`].
    Stage(&'static str),
    /// A solve has ended.
    Step(Step),
}

/// All that an analysis gives.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// The numbers.
    pub summary: Summary,
    /// The fields.
    pub solution: Solution,
}

/// One step of the loop.
pub(super) struct Solved<'a> {
    pub model: Model<'a>,
    /// The free motions of each solid.
    pub freedoms: Vec<(u32, Freedom)>,
    pub answer: Answer,
    pub estimate: Estimate,
}

/// Announces stages and adds up their times.
pub(super) struct Clock<'a> {
    progress: &'a (dyn Fn(Progress) + Sync),
    start: Instant,
    stage: (&'static str, Instant),
    seconds: Seconds,
}

impl Clock<'_> {
    /// Ends the current stage and begins another.
    pub fn begin(&mut self, stage: &'static str) {
        self.stop();
        self.stage.0 = stage;
        (self.progress)(Progress::Stage(stage));
    }

    fn stop(&mut self) -> Seconds {
        let (seconds, now) = (&mut self.seconds, Instant::now());
        *match self.stage.0 {
            "slice" => &mut seconds.slice,
            "integrate" => &mut seconds.integrate,
            "assemble" => &mut seconds.assemble,
            "solve" => &mut seconds.solve,
            _ => &mut seconds.estimate,
        } += (now - self.stage.1).as_secs_f64();
        (self.stage.1, seconds.total) = (now, (now - self.start).as_secs_f64());
        *seconds
    }
}

struct Job<'a> {
    part: &'a Part,
    equation: &'a Equation,
    settings: &'a Settings,
    sizing: Sizing,
    clock: Clock<'a>,
    steps: Vec<Step>,
}

/// Solves a problem on a part, refining to the problem's tolerance if it has one.
///
/// If that tolerance cannot be reached, the last solve is returned, and [`Summary::shortfall`] says why.
pub fn run(
    problem: &Problem,
    part: &Part,
    settings: &Settings,
    progress: &(dyn Fn(Progress) + Sync),
) -> Result<Outcome> {
    let start = Instant::now();
    let mut clock = Clock { progress, start, stage: ("assemble", start), seconds: Seconds::default() };
    let selection = problem::resolve(problem, part)?;
    let mut equation = Equation::new(problem, &selection, part.dimension, part.faces.len())?;
    let sizing = Sizing::new(&equation, part, settings.memory)?;

    clock.begin("slice");
    let mut slice = slice::slice(part, &sizing.grid, &Options { slicer: settings.slicer, fit: sizing.fit })?;
    refinement::as_wished(&mut slice, problem, &selection, &sizing)?;
    if problem.grid.tolerance.is_none() {
        slice.settle();
    }
    checks::refuse_folds(&equation, &slice)?;
    results::spread_forces(&mut equation, &slice)?;

    let mut job = Job { part, equation: &equation, settings, sizing, clock, steps: Vec::new() };
    let first = job.solve(slice, None)?;
    let (last, shortfall) = job.improve(first)?;
    if let Some(folder) = &settings.export_system {
        export::write(&last.model, folder)?;
    }
    let mut warnings = [&part.warnings[..], &selection.warnings, &last.model.slice.warnings].concat();
    let (mut summary, solution) = results::conclude(last, &selection)?;
    if !problem.exact.is_empty() {
        summary.errors = Some(norms::errors(&solution, &problem.exact)?);
    }
    warnings.append(&mut summary.warnings);
    let summary = Summary { steps: job.steps, shortfall, warnings, seconds: job.clock.stop(), ..summary };
    Ok(Outcome { summary, solution })
}

impl<'a> Job<'a> {
    /// Integrates, assembles, solves and estimates. Elements that an earlier step had are not integrated again.
    fn solve(&mut self, slice: Slice, earlier: Option<&Solved>) -> Result<Solved<'a>> {
        self.clock.begin("assemble");
        let (equation, sizing) = (self.equation, &self.sizing);
        let space = Space::new(&slice, sizing.degree, sizing.continuity, sizing.reach);
        let setting = Setting { equation, slice: &slice, space: &space };
        let spots = probes::locate(setting, self.part)?;
        let supports = setting.supports();
        let operators =
            assembly::operators(setting, &supports, earlier.map(|earlier| &earlier.model), &mut self.clock)?;
        let model = Model { equation, slice, space, supports, operators, spots };
        let freedoms = match earlier {
            Some(earlier) => earlier.freedoms.clone(),
            None => checks::free_motions(&model, self.part)?,
        };

        self.clock.begin("solve");
        let (method, memory) = (self.settings.solver, Some(sizing.left_for_solver(&model.slice)));
        let demand = Demand { method, memory, ..Demand::default() };
        let answer = system::solve(&model, &freedoms, demand, earlier)?;

        self.clock.begin("estimate");
        let estimate = estimate(&model, &answer)?;
        if !(answer.quantity.is_finite() && estimate.global.total.is_finite()) {
            return Err(Error::Input(
                "the solution overflows: check the sizes of the loads and material values".into(),
            ));
        }
        let step = Step {
            dofs: model.space.unknowns * equation.components - model.supports.fixed.len(),
            cells: model.slice.pieces.chunk_by(|a, b| a.cell == b.cell).count(),
            quantity: answer.quantity,
            estimate: estimate.global.total,
            probe_estimate: estimate.probes.iter().map(|(_, goal)| goal.total).reduce(f64::max),
            seconds: self.clock.stop().total,
        };
        (self.clock.progress)(Progress::Step(step));
        self.steps.push(step);
        Ok(Solved { model, freedoms, answer, estimate })
    }

    /// Refines until the tolerance is met, or until something stops it, which is then described.
    fn improve(&mut self, mut solved: Solved<'a>) -> Result<(Solved<'a>, Option<String>)> {
        let Some(tolerance) = self.equation.problem.grid.tolerance else { return Ok((solved, None)) };
        while solved.estimate.worst() > tolerance {
            match self.refined(&solved, tolerance) {
                Ok(next) => solved = next,
                Err(Error::Failed(cause)) => {
                    let [reached, wanted] = [solved.estimate.worst(), tolerance].map(results::percent);
                    let why = format!("the estimated error is {reached}, over the tolerance of {wanted}: {cause}");
                    return Ok((solved, Some(why)));
                }
                Err(fault) => return Err(fault),
            }
        }
        Ok((solved, None))
    }

    fn refined(&mut self, solved: &Solved, tolerance: f64) -> Result<Solved<'a>> {
        if self.steps.len() >= MOST_STEPS {
            return Err(Error::Failed(format!("the limit of {MOST_STEPS} steps was reached")));
        }
        let cells = refinement::marked(solved, tolerance)?;
        self.sizing.admit(&solved.model.slice, &cells).map_err(|need| Error::Failed(format!("another step {need}")))?;
        self.clock.begin("slice");
        let mut slice = solved.model.slice.clone();
        slice.refine(&cells)?;
        self.solve(slice, Some(solved))
    }
}
