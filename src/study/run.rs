//! From a problem to the study that it asks for.

use std::borrow::Cow;
use std::hash::{DefaultHasher, Hash, Hasher};

use nalgebra::Matrix3;

use super::buckling::Buckling;
use super::clock::Clock;
use super::loaded_modes::LoadedModes;
use super::modes::Modes;
use super::refinement::refine;
use super::statics::Statics;
use super::thermal_stress::ThermalStress;
use super::transient::Transient;
use super::{Outcome, Progress, Settings};
use crate::geometry::Part;
use crate::model::{Model, StudyKind, default_margin};
use crate::problem::{Problem, Selection, resolve, turned};
use crate::slice::Slicer;
use crate::{Error, Result, ranks};

/// Solves a problem on a part, refining to the problem's tolerance if it has one.
///
/// If that tolerance cannot be reached, the last solve is returned, and its summary has a `shortfall` that says why.
pub fn run(
    problem: &Problem,
    part: &Part,
    settings: &Settings,
    progress: &(dyn Fn(Progress) + Sync),
) -> Result<Outcome> {
    let mut clock = Clock::start(progress);
    let selection = resolve(problem, part)?;
    // What fails on a turned grid is tried on an upright one, which also says what is wrong in the user's coordinates.
    let outcome = match along_own_axes(problem, &selection, settings, &mut clock) {
        Some(outcome) => outcome,
        None => carry_out(problem, &selection, None, settings, &mut clock)?,
    };
    Ok(Outcome { marked_part: if let Cow::Owned(marked) = selection.part { Some(marked) } else { None }, ..outcome })
}

/// Solves a lone solid that lies askew on a grid that is turned with it, if the grid is left to qfiga and the problem allows.
fn along_own_axes(problem: &Problem, selection: &Selection, settings: &Settings, clock: &mut Clock) -> Option<Outcome> {
    let part = &*selection.part;
    let is_free =
        problem.grid.cells.is_none() && problem.grid.bounds.is_none() && settings.slicer != Some(Slicer::Kernel);
    let [body] = &part.bodies[..] else { return None };
    let axes = (is_free && part.dimension == 3 && part.solids().len() == 1).then(|| body.solid.own_axes())??;
    let (mut problem, selection) = turned(problem, selection, &axes.transpose())?;
    problem.margin = problem.margin.or(Some(default_margin(part)));
    let settings = Settings { slicer: Some(Slicer::Trace), ..settings.clone() };
    let mut outcome = ranks::together(|| carry_out(&problem, &selection, Some(axes), &settings, clock)).ok()?;
    outcome.summary.turn(&axes);
    Some(outcome)
}

fn carry_out(
    problem: &Problem,
    selection: &Selection,
    axes: Option<Matrix3<f64>>,
    settings: &Settings,
    clock: &mut Clock,
) -> Result<Outcome> {
    refuse_different_parts(&selection.part)?;
    let mut model = Model::new(problem, selection)?;
    model.coordinates.axes = axes;
    let part = &*selection.part;
    match model.study {
        StudyKind::Static => refine(&Statics::default(), model, part, settings, clock),
        StudyKind::Transient => refine(&Transient, model, part, settings, clock),
        StudyKind::ThermalStress => refine(&ThermalStress { problem, selection }, model, part, settings, clock),
        StudyKind::Modal { modes, is_prestressed: false } => {
            refine(&Modes { count: modes }, model, part, settings, clock)
        }
        StudyKind::Modal { modes, .. } => refine(&LoadedModes { count: modes }, model, part, settings, clock),
        StudyKind::Buckling { modes } => refine(&Buckling { count: modes }, model, part, settings, clock),
    }
}

/// Each rank has had the CAD kernel reshape the part for itself, and all must have got the same.
fn refuse_different_parts(part: &Part) -> Result<()> {
    if !ranks::is_job() {
        return Ok(());
    }
    let mut hasher = DefaultHasher::new();
    postcard::to_stdvec(&part.solids()).ok().hash(&mut hasher);
    match ranks::gathered(hasher.finish()).windows(2).all(|pair| pair[0] == pair[1]) {
        true => Ok(()),
        false => Err(Error::Failed(
            "the ranks made different shapes of the part. All must run one build on one kind of processor".into(),
        )),
    }
}
