//! Linear buckling: the lowest positive solutions of (K + G₀ + λ G) u = 0.
//!
//! G is the geometric stiffness of the loads, and G₀ that of the bolts and press fits, which no factor multiplies.

use super::Stage;
use super::definition::{Solved, Study, Task};
use super::responses::{Batch, Request, Responses};
use super::spectrum::{SOLVES_PER_MODE, Spectrum};
use super::stability::{LARGEST_STRAIN, Stability, needs_under_load};
use crate::adapt::{Drive, Estimate, Goal, Needs, modal_tolerance};
use crate::model::{Fit, LoadCase, Model};
use crate::post::{Quantity, Solution, Summary, combined, material_doubts};
use crate::problem::Headline;
use crate::system::{Prestress, System};
use crate::{Error, Result};

/// A strain under this is rounding.
const NO_STRAIN: f64 = 1e-12;

/// The study of the lowest buckling factors of each load case.
pub struct Buckling {
    pub count: usize,
}

/// The factors on one grid.
pub struct Answer {
    responses: Responses,
    cases: Vec<Factors>,
}

/// Those of one load case.
struct Factors {
    spectrum: Spectrum,
    /// Whether they are of the reversed loads, since the loads themselves have none.
    is_reversed: bool,
    /// Whether the stress that drives the first is past the yield strength.
    yields_first: bool,
}

impl Study for Buckling {
    type Answer = Answer;

    fn prepare(&self, model: &mut Model) {
        if !model.bolts.is_empty() || model.joints().iter().any(|joint| joint.interference) {
            model.add_case(LoadCase { fit: Fit { has_gaps: true, ..Fit::default() }, ..LoadCase::default() });
        }
    }

    fn needs(&self, model: &Model) -> Needs {
        let spins = model.cases.iter().flat_map(|case| &case.body_loads).any(|load| load.spin().is_some());
        Needs { has_mass: spins, ..needs_under_load(model, self.count) }
    }

    fn solve(&self, mut task: Task, earlier: Option<&Solved<Answer>>) -> Result<(Answer, Vec<Estimate>)> {
        let system = task.system;
        let model = system.model();
        let (posed, at_rest) = model.cases.split_at(model.posed_cases().len());
        let cases = [at_rest, posed].concat();
        let further = vec![modal_tolerance(model); (2 * SOLVES_PER_MODE + 1) * self.count];
        let request = Request::new(&cases, further, earlier.map(|own| (&own.system, &own.answer.responses)));

        let mut rest: Option<Prestress> = None;
        let mut found = Vec::new();
        let responses =
            Request { has_modes: true, ..request }.solve(&mut task, |Batch { first, cases, means, clock }| {
                clock.begin(Stage::Solve);
                for (case, position) in cases.iter().zip(first..) {
                    let response = case.equilibrium.response(system);
                    let stress = Prestress::new(system, response.case, response.field, rest.as_ref())?;
                    let stability = Stability { response, means, stress, rest: rest.as_ref() };
                    if position < at_rest.len() {
                        rest = Some(stable_stress(&stability)?);
                    } else {
                        found.push(self.factors(
                            stability,
                            case.quantity,
                            earlier.map(|own| &own.answer.cases[found.len()]),
                        )?);
                    }
                }
                Ok(())
            })?;
        let (cases, estimates) = found.into_iter().unzip();
        Ok((Answer { responses, cases }, estimates))
    }

    fn quantity(&self, answer: &Answer, case: usize) -> f64 {
        let Factors { spectrum, is_reversed, .. } = &answer.cases[case];
        spectrum.modes.eigenvalues.first().map_or(0.0, |&factor| if *is_reversed { -factor } else { factor })
    }

    fn conclude(&self, solved: Solved<Answer>, mut summaries: Vec<Summary>) -> Result<(Summary, Solution)> {
        let Solved { system, answer: Answer { responses, cases }, mut estimates, .. } = solved;
        responses.describe_loads(&system, &mut summaries)?;
        cases.iter().zip(&mut summaries).for_each(|(own, summary)| self.describe(&system, own, summary));
        let (summary, worst) = combined(system.model(), summaries);
        let mut snapshots =
            Vec::from_iter(cases.into_iter().enumerate().map(|(case, own)| own.spectrum.snapshot(&system, case)));
        for (snapshot, own) in snapshots.iter_mut().rev().zip(responses.cases.into_iter().rev()) {
            snapshot.field = own.snapshot(&system).field;
        }
        Ok((summary, Solution::new(system.domain, snapshots, worst, estimates.swap_remove(worst).global.shares)))
    }
}

impl Buckling {
    /// Those of a static solution with some strain energy.
    fn factors(&self, mut stability: Stability, energy: f64, coarser: Option<&Factors>) -> Result<(Factors, Estimate)> {
        let response = stability.response;
        let system = response.system;
        let strain = stability.stress.typical_strain(system);
        if strain < NO_STRAIN {
            let place = response.case.name.as_ref().map(|name| format!(" in the case \"{name}\"")).unwrap_or_default();
            return Err(Error::Input(format!(
                "no load stresses the part{place}, so no multiple of the loads can buckle it"
            )));
        }
        let mut buckled = stability.buckle(self.count, 1.0, LARGEST_STRAIN / strain)?;
        let is_reversed = buckled.strains.is_empty();
        if is_reversed {
            buckled = stability.buckle(1, -1.0, LARGEST_STRAIN / strain)?;
        }
        stability.stress = stability.stress.capped(buckled.cap);

        let modes = buckled.modes;
        let unloaded =
            LoadCase { fit: Fit { grips: response.case.fit.grips.clone(), ..Fit::default() }, ..LoadCase::default() };
        let of_stress = stability.stress_errors(&Vec::from_iter(modes.shapes.iter().map(|shape| (&shape[..], 1.0))))?;
        let mut shares: Vec<Vec<f64>> = Vec::new();
        for ((shape, &factor), of_stress) in modes.shapes.iter().zip(&modes.eigenvalues).zip(of_stress) {
            let energies = stability
                .shape_errors(Drive::by_loads(shape, &unloaded), if is_reversed { -factor } else { factor })?;
            shares.push(energies.iter().zip(of_stress.shares).map(|(energy, share)| energy / factor + share).collect());
        }
        if shares.is_empty() {
            // That there is no factor can be trusted only as far as the stress can.
            shares.push(
                Goal::self_adjoint(&stability.means.estimator.errors(response.drive(), &[])?, 0.5, energy).shares,
            );
        }
        let materials = system.model().bodies.iter().map(|body| &body.material);
        let yield_strains = materials.map(|own| Some(own.strength?.value / own.law.young()?));
        let yield_strain = yield_strains.flatten().reduce(f64::min);
        let yields_first = !is_reversed && yield_strain.is_some_and(|limit| buckled.strains[0] > limit);
        let coarser = coarser.filter(|own| own.is_reversed == is_reversed).map(|own| &own.spectrum);
        let (spectrum, estimate) = Spectrum::new(modes, Headline::BucklingFactors, &shares, coarser);
        Ok((Factors { spectrum, is_reversed, yields_first }, estimate))
    }

    fn describe(&self, system: &System, own: &Factors, summary: &mut Summary) {
        let factors = &own.spectrum.modes.eigenvalues;
        let errors = &own.spectrum.errors[..factors.len()];
        let positive = if own.is_reversed { 0 } else { factors.len() };
        summary.quantity = Quantity::BucklingFactor;
        summary.buckling_factors = Some(factors[..positive].to_vec());
        summary.estimates.buckling_factors = Some(errors[..positive].to_vec());
        summary.reversed_buckling_factor = factors.get(positive).copied();
        summary.estimates.reversed_buckling_factor = errors.get(positive).copied();

        let limit = format!("before they strain it by {}%", 100.0 * LARGEST_STRAIN);
        summary.warnings.extend(match summary.reversed_buckling_factor {
            Some(factor) => {
                Some(format!("The loads buckle the part only when they are reversed, at {factor:.4} times their size."))
            }
            None if positive == 0 => {
                Some(format!("The loads do not buckle the part, either way round, {limit}. It yields or breaks first."))
            }
            None if positive < self.count => Some(format!(
                "The loads buckle the part in only {positive} of the {} modes asked for {limit}.",
                self.count
            )),
            None => None,
        });
        summary.warnings.extend(own.yields_first.then(|| {
            "At the lowest buckling factor the stress is over the yield strength, so the part yields and collapses under a smaller load.".into()
        }));
        summary.warnings.extend(material_doubts(system.model(), summary));
    }
}

/// The stress of the bolts and press fits, unless that alone buckles the part.
fn stable_stress(stability: &Stability) -> Result<Prestress> {
    let buckled = stability.buckle(1, 1.0, 1.0)?;
    if buckled.is_cut_short || !buckled.strains.is_empty() {
        return Err(Error::Input("the preloads and press fits buckle or crush the part before any load acts".into()));
    }
    Ok(stability.stress.capped(buckled.cap))
}
