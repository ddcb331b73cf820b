//! The steady responses to some load cases on one grid, which every study under load begins with.

use super::Stage;
use super::adjoints::Means;
use super::cases::Case;
use super::clock::Clock;
use super::definition::Task;
use super::equilibrium::Equilibrium;
use super::seating::{Pose, Seating};
use crate::adapt::fitted::solver;
use crate::adapt::{Estimator, static_tolerance};
use crate::model::{FreeMotion, LoadCase};
use crate::post::{Summary, add_balance, add_contact_flows, separation};
use crate::solve::{Method, blend};
use crate::system::{Forecast, System};
use crate::{Error, Result};

/// The most steps in which the contacts must settle.
pub const CONTACT_STEPS: usize = 60;

/// What is to be solved.
pub struct Request<'a> {
    pub cases: &'a [LoadCase],
    /// The tolerance of each solve that follows that of a case.
    pub further: Vec<f64>,
    /// Whether modes follow.
    pub has_modes: bool,
    pub contact_steps: usize,
    /// The responses on the grid before.
    pub earlier: Option<(&'a System, &'a Responses)>,
}

/// The solutions on one grid.
pub struct Responses {
    pub cases: Vec<Case>,
    pub method: Method,
    pub means: Forecast,
    /// The state in which the bolts were tightened.
    tightened: Pose,
    /// The error for a body that open contacts leave free. A finer grid may yet hold it.
    afloat: Option<String>,
}

/// Cases that share a factorization, while that is at hand.
pub struct Batch<'a, 'b> {
    /// The position of the first among all.
    pub first: usize,
    pub cases: &'a mut [Case],
    pub means: Means<'a>,
    pub clock: &'a mut Clock<'b>,
}

impl<'a> Request<'a> {
    pub fn new(cases: &'a [LoadCase], further: Vec<f64>, earlier: Option<(&'a System, &'a Responses)>) -> Self {
        let earlier = earlier.filter(|(_, own)| own.cases.len() == cases.len());
        Self { cases, further, has_modes: false, contact_steps: CONTACT_STEPS, earlier }
    }

    /// Solves the cases, and has each batch of them read.
    pub fn solve(self, task: &mut Task, mut read: impl FnMut(Batch) -> Result<()>) -> Result<Responses> {
        let system = task.system;
        let model = system.model();
        if !model.inertia_relief {
            refuse_free_motions(system, task.free_motions)?;
        }
        let means = Forecast { relieved: task.free_motions.to_vec(), has_modes: self.has_modes, ..task.means.clone() };
        if model.is_nonlinear() || !model.bolts.is_empty() {
            return self.solve_in_turn(task, means, read);
        }
        // A solve that starts from the last step's solution has fewer digits to gain.
        let head_start = if self.earlier.is_some() { solver::HEAD_START } else { 1.0 };
        let to_gain = |tolerance: f64| (head_start * tolerance).min(tolerance.max(solver::LOOSEST));
        let solves = |case| [&[to_gain(static_tolerance(system, case))], &self.further[..]].concat();
        let factorization =
            system.factorize(Forecast { tolerances: self.cases.iter().flat_map(solves).collect(), ..means.clone() })?;
        let before =
            self.earlier.map(|(system, own)| (system, own.cases.iter().map(|case| &case.equilibrium).collect()));
        let equilibria = Equilibrium::of_all(system, &factorization, self.cases, before)?;
        let mut cases = equilibria.into_iter().map(|own| Case::new(system, own)).collect::<Result<Vec<_>>>()?;

        task.clock.begin(Stage::Estimate);
        let shared = Means { factorization: &factorization, estimator: &Estimator::new(system), warmth: None };
        read(Batch { first: 0, cases: &mut cases, means: shared, clock: task.clock })?;
        Ok(Responses { cases, method: factorization.method(), means, tightened: Pose::default(), afloat: None })
    }

    /// Tightens the bolts, and then settles one load case after another, since each has its own matrix.
    fn solve_in_turn(
        self,
        task: &mut Task,
        means: Forecast,
        mut read: impl FnMut(Batch) -> Result<()>,
    ) -> Result<Responses> {
        let system = task.system;
        let of_bolts = vec![solver::OF_BOLTS; system.model().bolts.len()];
        let tolerances = [vec![solver::WITH_PRESCRIBED], of_bolts, self.further].concat();
        let mut seating = Seating::new(system, Forecast { tolerances, ..means.clone() }, self.contact_steps);
        let before = self.earlier.map(|(coarser, own)| Pose {
            field: system.adopt(coarser, &own.tightened.field),
            shortenings: own.tightened.shortenings.clone(),
        });
        let tightened = seating.tighten(before.clone())?;

        let estimator = Estimator::new(system);
        let mut responses = Responses { cases: Vec::new(), method: Method::default(), means, tightened, afloat: None };
        for (position, case) in self.cases.iter().enumerate() {
            task.clock.begin(Stage::Solve);
            let mut guess = responses.tightened.clone();
            if let Some(((coarser, own), before)) = self.earlier.zip(before.as_ref()) {
                // What the load added on the grid before is added to this grid's preload.
                blend(&mut guess.field, 1.0, &system.adopt(coarser, &own.cases[position].equilibrium.field), 1.0);
                blend(&mut guess.field, 1.0, &before.field, -1.0);
            }
            let (equilibrium, afloat) = seating.load(case, guess)?;
            let factorization = seating.factorized(&equilibrium.loading.case.fit.grips)?;
            task.clock.begin(Stage::Estimate);
            let mut list = [Case::new(system, equilibrium)?];
            let means = Means { factorization, estimator: &estimator, warmth: None };
            read(Batch { first: position, cases: &mut list, means, clock: task.clock })?;
            responses.method = factorization.method();
            responses.afloat = responses.afloat.or(afloat);
            responses.cases.extend(list);
        }
        Ok(responses)
    }
}

impl Responses {
    /// Adds what the supports, loads and contacts pass in each case, for a study whose results are modes.
    pub fn describe_loads(&self, system: &System, summaries: &mut [Summary]) -> Result<()> {
        self.refuse_afloat()?;
        for own in self.cases.iter().map(|case| &case.equilibrium) {
            let Some(summary) = summaries.get_mut(own.loading.index) else { continue };
            summary.solver = self.method;
            add_balance(summary, system, &own.loading, &own.field, &own.flows(system));
            add_contact_flows(summary, system, &own.loading, &own.field)?;
        }
        Ok(())
    }

    /// Fails if a body is still afloat, on the last grid.
    pub fn refuse_afloat(&self) -> Result<()> {
        self.afloat.clone().map_or(Ok(()), |why| Err(Error::Input(why)))
    }
}

/// Fails if there are any, and says how far the first loose body is from the others.
pub fn refuse_free_motions(system: &System, motions: &[FreeMotion]) -> Result<()> {
    let model = system.model();
    model.refuse_free_motions(motions).map_err(|fault| {
        let cluster = model.name_motions(motions).map_or(0, |(named, _)| named[0].lead().cluster);
        let apart = separation(system, cluster).map(|apart| format!(". It {apart}"));
        Error::Input(format!("{fault}{}", apart.unwrap_or_default()))
    })
}
