//! An assembly coming to rest: its bolts are tightened, and then each load case opens and closes its contacts.

use std::sync::Arc;

use nalgebra::{DMatrix, DVector};

use super::equilibrium::Equilibrium;
use super::grips::Grips;
use crate::adapt::fitted::solver::{OF_BOLTS, WITH_PRESCRIBED};
use crate::model::{Bolt, Fit, FreeMotion, Grip, LoadCase};
use crate::solve::{blend, dot};
use crate::system::{Factorization, Forecast, Loading, Opening, System};
use crate::{Error, Result, ranks};

/// The most of a rough contact's closed area that may be left to slip.
const MOST_SLIPPING: f64 = 0.25;
/// The share of its free length by which a bolt may be shortened. No material strains so far, so it has nothing to clamp.
const MOST_SHORTENING: f64 = 0.5;
/// The share of the part's size by which a body may drift before it counts as lifted off, even on a coarse grid.
const DRIFT: f64 = 0.1;

/// A field, and by how much each bolt is shortened in it.
#[derive(Clone, Default)]
pub struct Pose {
    pub field: Vec<f64>,
    pub shortenings: Vec<f64>,
}

/// The solution of the system as it would be if the contacts stayed as they are.
struct Step {
    pose: Pose,
    /// None while the bolts are tightened.
    loading: Option<Loading>,
    /// Twice the energy that is gained on the way there.
    curvature: f64,
    iterations: usize,
}

/// What settles the contacts of one system.
pub struct Seating<'a> {
    system: &'a System,
    means: Forecast,
    most_steps: usize,
    /// That of the latest state of the contacts.
    factorization: Option<Factorization<'a>>,
}

impl<'a> Seating<'a> {
    pub fn new(system: &'a System, means: Forecast, most_steps: usize) -> Self {
        Self { system, means, most_steps, factorization: None }
    }

    /// The factorization for some state of the contacts.
    pub fn factorized(&mut self, grips: &Arc<[Grip]>) -> Result<&Factorization<'a>> {
        let known = self.factorization.take().filter(|_| ranks::all(self.means.fit.grips == *grips));
        self.means.fit.grips = grips.clone();
        Ok(self.factorization.insert(known.map_or_else(|| self.system.factorize(self.means.clone()), Ok)?))
    }

    /// Shortens the bolts until each carries its preload, with no other load applied.
    pub fn tighten(&mut self, guess: Option<Pose>) -> Result<Pose> {
        let model = self.system.model();
        let mut pose =
            guess.unwrap_or(Pose { field: vec![0.0; self.system.size()], shortenings: vec![0.0; model.bolts.len()] });
        if model.bolts.is_empty() {
            return Ok(pose);
        }
        self.system.supports.fixed.iter().for_each(|fixed| pose.field[fixed.row] = 0.0);
        let pose = self.settle(None, pose)?.0.pose;
        let is_slack = |(bolt, shortening): &(&Bolt, &f64)| shortening.abs() > MOST_SHORTENING * bolt.length();
        model
            .bolts
            .iter()
            .zip(&pose.shortenings)
            .find(is_slack)
            .map_or(Ok(pose.clone()), |(bolt, _)| Err(self.slack(bolt.body)))
    }

    /// Solves a load case with the bolts as they were tightened. If it leaves a body afloat on this grid, the error for
    /// that comes with it.
    pub fn load(&mut self, case: &LoadCase, mut guess: Pose) -> Result<(Equilibrium, Option<String>)> {
        let system = self.system;
        let prescribed = system.prescribed(case.index.unwrap_or(0));
        system.supports.fixed.iter().for_each(|fixed| guess.field[fixed.row] = prescribed[fixed.row]);
        let (step, grips) = self.settle(Some(case), guess)?;
        let afloat = self.lift_off(case, &grips.afloat());
        if let Some(afloat) = afloat
            .as_ref()
            .filter(|_| system.root_mean_square(&step.pose.field) > DRIFT * system.domain.space.grid.bounds.diagonal())
        {
            return Err(Error::Input(afloat.clone()));
        }
        let loading = step.loading.ok_or_else(|| Error::Failed("a load case has no loads".into()))?;
        Ok((Equilibrium::solved(self.factorized(&grips.states)?, loading, step.pose.field, step.iterations), afloat))
    }

    fn settle(&mut self, case: Option<&LoadCase>, mut pose: Pose) -> Result<(Step, Grips<'a>)> {
        let system = self.system;
        let openings_of = |pose: &Pose| {
            let loads = case.cloned().unwrap_or_default();
            system.openings(&LoadCase { fit: fit(&pose.shortenings, &Arc::default()), ..loads }, &pose.field)
        };
        let mut openings = openings_of(&pose)?;
        let mut grips = Grips::new(system, self.means.relieved.len(), &openings);
        let mut unsettled = Vec::new();
        for _ in 0..self.most_steps {
            let step = ranks::together(|| match case {
                Some(case) => self.step_under_load(case, &pose, &grips.states),
                None => self.step_of_bolts(&pose, &grips.states),
            });
            // A body that tips over is held by ever fewer points, until the solver breaks down.
            if let Some(case) = case.filter(|_| !unsettled.is_empty() && matches!(step, Err(Error::Failed(_)))) {
                self.lift_off(case, &grips.torn(&openings)).map_or(Ok(()), |why| Err(Error::Input(why)))?;
                break;
            }
            let step = step?;
            let reached = openings_of(&step.pose)?;
            unsettled = grips.unsettled(&reached, system.root_mean_square(&step.pose.field));
            if unsettled.is_empty() {
                unsettled = grips.slipping(MOST_SLIPPING);
                if unsettled.is_empty() {
                    return Ok((step, grips));
                }
                break;
            }
            let share = grips.best_share(&openings, &reached, step.curvature);
            blend(&mut pose.field, 1.0 - share, &step.pose.field, share);
            blend(&mut pose.shortenings, 1.0 - share, &step.pose.shortenings, share);
            let between =
                |(own, next): (&Opening, &Opening)| Opening { gap: own.gap + share * (next.gap - own.gap), ..*own };
            openings = openings.iter().zip(&reached).map(between).collect();
            grips.follow(&openings);
        }
        let pairs: Vec<String> = unsettled.iter().take(3).map(|&contact| system.model().pair_label(contact)).collect();
        Err(Error::Failed(format!(
            "the contact between {} did not settle: parts of it keep opening and closing. Check that the loads press the \
             bodies together, or make it \"sliding\" or \"bonded\"",
            pairs.join(", and that between ")
        )))
    }

    fn step_under_load(&mut self, case: &LoadCase, from: &Pose, grips: &Arc<[Grip]>) -> Result<Step> {
        let factorization = self.factorized(grips)?;
        let loading = factorization.loading(case, fit(&from.shortenings, grips))?;
        let mut pose = from.clone();
        let iterations = factorization.solve(&loading.vector, &mut pose.field, WITH_PRESCRIBED)?;
        let curvature = work(factorization, &loading.vector, from, &pose);
        Ok(Step { pose, loading: Some(loading), curvature, iterations })
    }

    /// The response to the gaps and the present shortenings, and so much of that to each bolt's as gives all their preloads.
    fn step_of_bolts(&mut self, from: &Pose, grips: &Arc<[Grip]>) -> Result<Step> {
        let system = self.system;
        let bolts = &system.model().bolts;
        let count = bolts.len();
        let slack = self.slack(bolts[0].body);
        let factorization = self.factorized(grips)?;
        let present = LoadCase { fit: fit(&from.shortenings, grips), ..LoadCase::default() };
        let lacking = |field: &[f64]| -> Result<DVector<f64>> {
            let forces = system.bolt_forces(&present, field)?;
            Ok(DVector::from_fn(count, |bolt, _| bolts[bolt].preload - forces[bolt]))
        };
        let mut load = vec![0.0; system.size()];
        system.add_contact_load(&present, None, &mut load)?;
        let mut pose = from.clone();
        factorization.solve(&load, &mut pose.field, WITH_PRESCRIBED)?;

        let lack = lacking(&pose.field)?;
        let share = bolts.iter().zip(&lack).map(|(bolt, lack)| lack.abs() / bolt.preload).fold(0.0, f64::max);
        // The less that is added of these responses, the less their error counts.
        let tolerance = (WITH_PRESCRIBED / share).clamp(WITH_PRESCRIBED, OF_BOLTS);
        let (fields, forces) = self.responses_to_bolts(grips, tolerance)?;
        let changes = forces.lu().solve(&lack).ok_or(slack)?;
        fields.iter().zip(&changes).for_each(|(field, &change)| blend(&mut pose.field, 1.0, field, change));
        blend(&mut pose.shortenings, 1.0, changes.as_slice(), 1.0);
        let curvature = work(self.factorized(grips)?, &load, from, &pose) + lacking(&from.field)?.dot(&changes);
        Ok(Step { pose, loading: None, curvature, iterations: 0 })
    }

    /// The field for a unit of each bolt's shortening, and in each column the forces that one causes in all bolts.
    fn responses_to_bolts(&mut self, grips: &Arc<[Grip]>, tolerance: f64) -> Result<(Vec<Vec<f64>>, DMatrix<f64>)> {
        let system = self.system;
        let bolts = &system.model().bolts;
        let count = bolts.len();
        let unit = |bolt: usize| {
            let shortenings = Vec::from_iter((0..count).map(|other| f64::from(other == bolt)));
            LoadCase { fit: Fit { has_gaps: false, ..fit(&shortenings, grips) }, ..LoadCase::default() }
        };
        let mut loads = vec![vec![0.0; system.size()]; count];
        for (index, load) in loads.iter_mut().enumerate() {
            system.add_contact_load(&unit(index), Some(bolts[index].body), load)?;
        }
        let mut fields = vec![vec![0.0; system.size()]; count];
        self.factorized(grips)?.solve_all(&Vec::from_iter(loads.iter().map(Vec::as_slice)), &mut fields, tolerance)?;
        let forces: Vec<Vec<f64>> =
            (0..count).map(|bolt| system.bolt_forces(&unit(bolt), &fields[bolt])).collect::<Result<_>>()?;
        Ok((fields, DMatrix::from_vec(count, count, forces.concat())))
    }

    fn slack(&self, body: usize) -> Error {
        let label = &self.system.model().bodies[body].label;
        Error::Input(format!(
            "{label} cannot be tightened to its `preload`: nothing that it bears on resists its shortening"
        ))
    }

    /// What is to be said if open contacts leave some motions free.
    fn lift_off(&self, case: &LoadCase, motions: &[FreeMotion]) -> Option<String> {
        let model = self.system.model();
        let (named, freedom) = model.name_motions(motions)?;
        let cluster = named[0].lead().cluster;
        let is_own = |&contact: &usize| {
            model.joints()[contact].kind.opens()
                && model.assembly.between(contact).iter().any(|&body| model.bodies[body].cluster == cluster)
        };
        let pairs: Vec<String> =
            (0..model.joints().len()).filter(is_own).take(3).map(|contact| model.pair_label(contact)).collect();
        let place = case.name.as_ref().map(|name| format!("in the case \"{name}\", ")).unwrap_or_default();
        let freedom = if named.len() > 2 { "free to lift off".into() } else { freedom };
        Some(format!(
            "{place}{} is {freedom}, since the loads do not keep the contact between {} closed: add a support or a load that holds it",
            model.cluster_label(cluster),
            pairs.join(", or that between ")
        ))
    }
}

fn fit(shortenings: &[f64], grips: &Arc<[Grip]>) -> Fit {
    Fit { has_gaps: true, shortenings: shortenings.to_vec(), grips: grips.clone() }
}

/// The work that what is left of a load in one pose does on the way to another.
fn work(factorization: &Factorization, load: &[f64], from: &Pose, to: &Pose) -> f64 {
    let mut residual = factorization.internal_forces(&from.field);
    blend(&mut residual, -1.0, load, 1.0);
    let mut step = to.field.clone();
    blend(&mut step, 1.0, &from.field, -1.0);
    dot(&residual, &step)
}
