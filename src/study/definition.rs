//! What a study must be able to do, and what goes into and comes out of one.

use std::path::{Path, PathBuf};

use super::clock::Clock;
use crate::adapt::{Estimate, Needs};
use crate::geometry::Part;
use crate::model::{FreeMotion, Model};
use crate::post::{Solution, Summary};
use crate::slice::Slicer;
use crate::solve::Method;
use crate::system::{Assembly, Basis, Forecast, Spot, System};
use crate::{Error, Result, ranks};

/// A question about a model. The refinement loop asks it on one grid after another.
pub trait Study {
    /// What it finds on one grid.
    type Answer;

    /// What it needs of a discretization.
    fn needs(&self, model: &Model) -> Needs;

    /// Adds the load cases that its estimates need.
    fn prepare(&self, _model: &mut Model) {}

    /// Finds the answer, with the help of that on the grid before, and estimates the errors of its headline results
    /// in each of the user's load cases.
    fn solve(&self, task: Task, earlier: Option<&Solved<Self::Answer>>) -> Result<(Self::Answer, Vec<Estimate>)>;

    /// The one number that stands for an answer in a load case.
    fn quantity(&self, answer: &Self::Answer, case: usize) -> f64;

    /// Adds the results on the last grid to the summary of each load case, and gives that of all with the fields.
    fn conclude(&self, solved: Solved<Self::Answer>, summaries: Vec<Summary>) -> Result<(Summary, Solution)>;
}

/// One grid, ready to be solved on.
pub struct Task<'a, 'b> {
    /// The discrete system.
    pub system: &'a System,
    /// The part that it is of.
    pub part: &'a Part,
    /// Its splines.
    pub basis: Basis,
    /// Where each probe lies.
    pub probes: &'a [Spot],
    /// The motions that the supports leave free, while all contacts are closed.
    pub free_motions: &'a [FreeMotion],
    /// The method and the memory that the solver may use.
    pub means: Forecast,
    /// To be told when the estimate begins.
    pub clock: &'a mut Clock<'b>,
}

/// One step of the loop.
pub struct Solved<A> {
    /// The discrete system.
    pub system: System,
    /// Where each probe lies.
    pub probes: Vec<Spot>,
    /// The motions that the supports leave free, while all contacts are closed.
    pub free_motions: Vec<FreeMotion>,
    /// What the study found.
    pub answer: A,
    /// Its errors in each load case.
    pub estimates: Vec<Estimate>,
}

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

/// All that an analysis gives.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// The numbers.
    pub summary: Summary,
    /// The fields.
    pub solution: Solution,
    /// The part as the problem has reshaped it, if it has: united, carved or marked with spots. The solution lies on that.
    pub marked_part: Option<Part>,
    /// The paths of the exported system, if it was asked for.
    pub exported: Vec<PathBuf>,
    pub(super) basis: Basis,
}

impl Outcome {
    /// Assembles the last system again, and writes it as [`Settings::export_system`] would have.
    pub fn export_system(&self, folder: &Path) -> Result<Vec<PathBuf>> {
        let domain = self.solution.domain();
        refuse_export(domain.model())?;
        Assembly::new(domain.equation.clone(), domain.slice.clone(), self.basis, None).assemble()?.export(folder)
    }
}

/// Fails if a model has no one system.
pub(super) fn refuse_export(model: &Model) -> Result<()> {
    if ranks::count() > 1 {
        return Err(Error::Input(
            "`--export-system` cannot be used in a job of several ranks; run it in one process".into(),
        ));
    }
    let refusal = |kind| format!("`--export-system` cannot be used: no one system stands for a problem {kind}");
    model.without_one_system().map_or(Ok(()), |kind| Err(Error::Input(refusal(kind))))
}
