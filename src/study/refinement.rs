//! The loop of every study: slice, assemble, solve, estimate, and mark cells for the next round.

use std::sync::Arc;

use super::clock::Clock;
use super::definition::{Solved, Study, Task, refuse_export};
use super::{Outcome, Settings, Stage};
use crate::adapt::fitted::step::STALLED;
use crate::adapt::{Impasse, Marks, Sizing, long_axis, mark, refine_zones, varies_along};
use crate::geometry::Part;
use crate::model::{Effort, Fit, Model};
use crate::physics::{Equation, refuse_folds};
use crate::post::{Share, Step, add_shortfalls, cells, loose_bodies, overviews, true_errors};
use crate::problem::Headline;
use crate::slice::{self, Options, Slice, Slicer};
use crate::system::{Assembly, Forecast, locate_probes};
use crate::{Error, Result, ranks};

/// The most solves in which to reach a tolerance.
const MOST_STEPS: usize = 30;
/// The most unknowns of a run that was given neither a tolerance nor a grid.
const DEFAULT_UNKNOWNS: usize = 3_000_000;

/// What stays the same from one grid to the next, and the record of the steps.
struct Loop<'a, 'b, S> {
    study: &'a S,
    part: &'a Part,
    settings: &'a Settings,
    equation: Arc<Equation>,
    sizing: Sizing,
    clock: &'a mut Clock<'b>,
    /// For each load case.
    case_to_steps: Vec<Vec<Step>>,
}

/// Carries out a study on a first grid, and on finer ones until the model's tolerance is met, if it has one.
pub fn refine(
    study: &impl Study,
    mut model: Model,
    part: &Part,
    settings: &Settings,
    clock: &mut Clock,
) -> Result<Outcome> {
    if settings.export_system.is_some() {
        refuse_export(&model)?;
    }
    study.prepare(&mut model);
    let needs = study.needs(&model);
    let sizing = Sizing::new(&model, part, needs, settings.memory)?;
    clock.begin(Stage::Slice);
    let slice = first_slice(&model, part, &sizing, settings)?;
    clock.begin(Stage::Assemble);
    model.settle_on(part, &slice)?;
    let equation = Arc::new(Equation::new(model, needs.has_mass)?);

    let case_to_steps = vec![Vec::new(); equation.model.posed_cases().len()];
    let mut run = Loop { study, part, settings, equation, sizing, clock, case_to_steps };
    let mut solved = run.solve(slice, None)?;
    run.stretch(&mut solved)?;
    let obstacle = run.improve(&mut solved)?;
    run.conclude(solved, obstacle)
}

fn first_slice(model: &Model, part: &Part, sizing: &Sizing, settings: &Settings) -> Result<Slice> {
    let options = Options { slicer: settings.slicer, fit: sizing.fit };
    let reach = |face: usize| model.assembly.contacts.reach_of(face).filter(|_| model.has_contact(face));
    let mut slice = match ranks::is_job() {
        true => slice::share(part, &sizing.grid, &options, (0..model.face_count()).map(reach).collect())?,
        false => slice::slice(part, &sizing.grid, &options)?,
    };
    slice.long_axis = sizing.long_axis;
    refine_zones(&mut slice, model, sizing)?;
    if model.aim.tolerance().is_none() {
        slice.settle();
    }
    refuse_folds(&model.coordinates, &slice)?;
    Ok(slice)
}

impl<S: Study> Loop<'_, '_, S> {
    /// One round on a slice. Elements that the round before had are not integrated again.
    fn solve(&mut self, slice: Slice, earlier: Option<&Solved<S::Answer>>) -> Result<Solved<S::Answer>> {
        let coarser = earlier.map(|earlier| &earlier.system);
        let mut assembly = Assembly::new(self.equation.clone(), slice, self.sizing.basis, coarser);
        let unknowns = assembly.domain.space.total_unknowns() * assembly.domain.components();
        if earlier.is_some() && self.equation.model.aim.effort == Effort::Default && unknowns > DEFAULT_UNKNOWNS {
            return Err(Error::Failed(format!(
                "another step would pass the {DEFAULT_UNKNOWNS} unknowns that a run with no tolerance may take"
            )));
        }
        let probes = locate_probes(&assembly.domain, self.part)?;

        self.clock.begin(Stage::Integrate);
        assembly.integrate();

        self.clock.begin(Stage::Assemble);
        let system = assembly.assemble()?;
        let free_motions =
            earlier.map_or_else(|| system.free_motions(&Fit::default()), |earlier| earlier.free_motions.clone());

        self.clock.begin(Stage::Solve);
        let memory = self.sizing.budget.left_for_solver(&system.domain.slice);
        let means = Forecast { method: self.settings.solver, memory: Some(memory), ..Forecast::default() };
        let task = Task {
            system: &system,
            part: self.part,
            basis: self.sizing.basis,
            probes: &probes,
            free_motions: &free_motions,
            means,
            clock: self.clock,
        };
        let (answer, estimates) = self.study.solve(task, earlier)?;
        let solved = Solved { system, probes, free_motions, answer, estimates };
        self.record(&solved)?;
        Ok(solved)
    }

    /// Notes a step of each case, and announces that with the largest quantity.
    fn record(&mut self, solved: &Solved<S::Answer>) -> Result<()> {
        let cells = cells(&solved.system.domain.slice);
        let seconds = self.clock.read().total;
        for (case, (estimate, steps)) in solved.estimates.iter().zip(&mut self.case_to_steps).enumerate() {
            let step = Step {
                dofs: solved.system.degrees_of_freedom(),
                cells: cells.cut + cells.inside,
                quantity: self.study.quantity(&solved.answer, case),
                estimate: estimate.overall(&self.equation.model),
                probe_estimate: estimate.largest(|target| target.result == Headline::Probes),
                seconds,
            };
            if !(step.quantity.is_finite() && estimate.global.total.is_finite()) {
                return Err(self.equation.model.overflow());
            }
            steps.push(step);
        }
        let latest = self.case_to_steps.iter().filter_map(|steps| steps.last());
        latest.max_by(|a, b| a.quantity.total_cmp(&b.quantity)).into_iter().for_each(|&step| self.clock.announce(step));
        Ok(())
    }

    /// Starts again on stretched cells, if the first solve shows that the error lies along lines of one direction.
    fn stretch(&mut self, solved: &mut Solved<S::Answer>) -> Result<()> {
        let Some((axis, factor)) = long_axis(&solved.system, &solved.estimates) else { return Ok(()) };
        let sizing = self.sizing.stretched(self.part, axis, factor);
        let settings = Settings { slicer: self.settings.slicer.or(Some(Slicer::Trace)), ..self.settings.clone() };
        let attempt = ranks::together(|| {
            self.clock.begin(Stage::Slice);
            let slice = first_slice(&self.equation.model, self.part, &sizing, &settings);
            self.clock.begin(Stage::Assemble);
            self.solve(slice?, None)
        });
        let stretched = match attempt {
            Err(Error::Failed(_)) => return Ok(()),
            other => other?,
        };
        let keeps_cubes = varies_along(&solved.estimates, &stretched.estimates);
        // The steps that are listed refine one another.
        self.case_to_steps.iter_mut().for_each(|steps| _ = steps.remove(usize::from(keeps_cubes)));
        if !keeps_cubes {
            (*solved, self.sizing) = (stretched, sizing);
        }
        Ok(())
    }

    /// Refines until the tolerance is met, or until something stops it, which is then given.
    fn improve(&mut self, solved: &mut Solved<S::Answer>) -> Result<Option<String>> {
        let aim = self.equation.model.aim.clone();
        let Some(tolerance) = aim.tolerance() else { return Ok(None) };
        let worst = |solved: &Solved<_>| solved.estimates.iter().map(|own| own.worst(&aim)).fold(0.0, f64::max);
        let mut before = f64::INFINITY;
        let mut impasse = Impasse::default();
        while worst(solved) > tolerance {
            let has_stalled = worst(solved) > STALLED * before;
            before = worst(solved);
            let step = ranks::together(|| {
                impasse.watch(&solved.system, &solved.estimates, tolerance)?;
                let slice = self.finer_slice(solved, tolerance, has_stalled)?;
                self.solve(slice, Some(solved))
            });
            match step {
                Ok(next) => *solved = next,
                Err(Error::Failed(cause)) => return Ok(Some(cause)),
                Err(fault) => return Err(fault),
            }
        }
        Ok(None)
    }

    fn finer_slice(&mut self, solved: &Solved<S::Answer>, tolerance: f64, has_stalled: bool) -> Result<Slice> {
        if self.case_to_steps[0].len() >= MOST_STEPS {
            return Err(Error::Failed(format!("the limit of {MOST_STEPS} steps was reached")));
        }
        let coarse = &solved.system.domain.slice;
        let Marks { cells, notches } = mark(&solved.system, &solved.estimates, tolerance, has_stalled)?;
        self.sizing.budget.admit(coarse, &cells).map_err(|need| Error::Failed(format!("another step {need}")))?;
        self.clock.begin(Stage::Slice);
        let mut slice = coarse.clone();
        slice.refine(&cells)?;
        notches.descend(&mut slice, &self.sizing)?;
        self.clock.begin(Stage::Assemble);
        Ok(slice)
    }

    fn conclude(self, solved: Solved<S::Answer>, obstacle: Option<String>) -> Result<Outcome> {
        let model = &self.equation.model;
        let exported = match &self.settings.export_system {
            Some(folder) => solved.system.export(folder)?,
            None => Vec::new(),
        };
        let mut warnings = [&self.part.warnings[..], &model.warnings].concat();
        warnings.extend(solved.system.domain.slice.warnings.iter().map(|own| model.coordinates.qualified(own)));
        let obstacle = obstacle.map(|own| model.coordinates.qualified(&own));
        warnings.extend(loose_bodies(&solved.system, &solved.free_motions));
        let mut summaries = overviews(&solved.system)?;
        for ((summary, estimate), steps) in summaries.iter_mut().zip(&solved.estimates).zip(self.case_to_steps) {
            summary.estimate = estimate.overall(model);
            summary.steps = steps;
            summary.warnings.clone_from(&warnings);
            add_shortfalls(summary, model, estimate, obstacle.as_deref());
        }
        self.clock.begin(Stage::Estimate);
        let (mut summary, solution) = self.study.conclude(solved, summaries)?;
        if !model.exact.is_empty() {
            summary.errors = Some(true_errors(&solution, &model.exact)?);
        }
        summary.ranks = ranks::is_job().then(ranks::count);
        summary.shares = Share::all(solution.slice());
        summary.seconds = self.clock.read();
        summary.cases.values_mut().for_each(|case| case.seconds = summary.seconds);
        Ok(Outcome { summary, solution, marked_part: None, exported, basis: self.sizing.basis })
    }
}
