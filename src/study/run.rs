//! From a problem to the study that it asks for.

use std::borrow::Cow;

use super::buckling::Buckling;
use super::clock::Clock;
use super::loaded_modes::LoadedModes;
use super::modes::Modes;
use super::refinement::refine;
use super::statics::Statics;
use super::thermal_stress::ThermalStress;
use super::transient::Transient;
use super::{Outcome, Progress, Settings};
use crate::Result;
use crate::geometry::Part;
use crate::model::{Model, StudyKind};
use crate::problem::{Problem, resolve};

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
    let selection = resolve(problem, part)?;
    let model = Model::new(problem, &selection)?;
    let part = &*selection.part;
    let outcome = match model.study {
        StudyKind::Static => refine(&Statics::default(), model, part, settings, clock),
        StudyKind::Transient => refine(&Transient, model, part, settings, clock),
        StudyKind::ThermalStress => {
            refine(&ThermalStress { problem, selection: &selection }, model, part, settings, clock)
        }
        StudyKind::Modal { modes, is_prestressed: false } => {
            refine(&Modes { count: modes }, model, part, settings, clock)
        }
        StudyKind::Modal { modes, .. } => refine(&LoadedModes { count: modes }, model, part, settings, clock),
        StudyKind::Buckling { modes } => refine(&Buckling { count: modes }, model, part, settings, clock),
    }?;
    Ok(Outcome { marked_part: if let Cow::Owned(marked) = selection.part { Some(marked) } else { None }, ..outcome })
}
