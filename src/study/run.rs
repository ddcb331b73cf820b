//! From a problem to the study that it asks for.

use super::clock::Clock;
use super::modes::Modes;
use super::refinement::refine;
use super::statics::Statics;
use super::{Outcome, Progress, Settings};
use crate::Result;
use crate::geometry::Part;
use crate::model::{Model, StudyKind};
use crate::problem::Problem;

/// Solves a problem on a part, refining to the problem's tolerance if it has one.
///
/// If that tolerance cannot be reached, the last solve is returned, and its summary has a `shortfall` that says why.
pub fn run(
    problem: &Problem,
    part: &Part,
    settings: &Settings,
    progress: &(dyn Fn(Progress) + Sync),
) -> Result<Outcome> {
    let clock = Clock::start(progress);
    let model = Model::new(problem, part)?;
    match model.study {
        StudyKind::Static => refine(&Statics { case: 0 }, model, part, settings, clock),
        StudyKind::Modal { modes } => refine(&Modes { count: modes }, model, part, settings, clock),
    }
}
