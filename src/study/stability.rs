//! The multiples of a stress at which a part buckles, and the errors of modes that a stress acts on.
//!
//! Any material turns unstable in this theory where it is compressed by some tens of percent. A singular point or a small
//! cut gets there first, and so has a mode of its own that means nothing. Such a mode is told by the strain at which it
//! comes. The stress is then capped where it is that high, and the search is repeated.

use rayon::prelude::*;

use super::adjoints::{Adjoints, Means, Response};
use super::spectrum::needs_of_modes;
use super::statics::vector_count;
use crate::adapt::{Drive, Goal, Needs, Target, modal_tolerance};
use crate::model::{LoadCase, Model};
use crate::problem::Headline;
use crate::solve::{Eigenproblem, Modes, Operator};
use crate::space::Gradient;
use crate::system::{Geometric, Prestress};
use crate::{Result, ranks};

/// The largest strain at which a mode counts as buckling. A pinned column has it at a slenderness of 14.
pub const LARGEST_STRAIN: f64 = 0.05;
/// The most times that the stress is capped. Each raises the spurious factors twofold or more.
const MOST_CAPS: usize = 8;
/// A cap that raises a true factor by more than this share has gone too far.
const DISTURBED: f64 = 5e-3;
/// The most modes whose adjoints are held at once.
const MODES_AT_ONCE: usize = 4;
/// The numbers that a node's stress, geometric stiffness and adjoints take.
const NODE_NUMBERS: usize = 80;

/// What a study needs that finds so many modes under the stress of each load case.
pub fn needs_under_load(model: &Model, count: usize) -> Needs {
    let needs = needs_of_modes(count);
    let cases = model.cases.len();
    Needs {
        vectors: needs.vectors + vector_count(model, cases) + 2 * cases * count,
        node_numbers: NODE_NUMBERS,
        ..needs
    }
}

/// A static solution, with the stress that acts on modes.
pub struct Stability<'a> {
    pub response: Response<'a>,
    pub means: Means<'a>,
    /// The part of the stress that the factors multiply.
    pub stress: Prestress,
    /// The rest of it, which stays as it is.
    pub rest: Option<&'a Prestress>,
}

/// The outcome of a search for buckling factors.
#[derive(Default)]
pub struct Buckled {
    pub modes: Modes,
    /// For each, the strain where it draws its energy from, at its factor.
    pub strains: Vec<f64>,
    /// The cap on the strain of the loads that they were found with, if any was needed.
    pub cap: Option<f64>,
    /// Whether spurious modes ended the search.
    pub is_cut_short: bool,
}

impl Stability<'_> {
    /// The lowest factors under some ceiling on the loads, or with a `sign` of −1 on the reversed loads.
    pub fn buckle(&self, count: usize, sign: f64, ceiling: f64) -> Result<Buckled> {
        let Response { system, case, .. } = self.response;
        let rest = self.rest.map(|own| Geometric::new(system, own, &LoadCase::default())).transpose()?;
        let mut known = Buckled { is_cut_short: true, ..Buckled::default() };
        let mut cap = None;
        for _ in 0..MOST_CAPS {
            let geometric = Geometric::new(system, &self.stress.capped(cap), case)?;
            let plain = Eigenproblem::new(&geometric, count, modal_tolerance(system.model()));
            let added = rest.as_ref().map(|own| own as &dyn Operator);
            let mut modes = self.means.factorization.modes(Eigenproblem { added, sign: -sign, ceiling, ..plain })?;
            let strains =
                modes.shapes.iter().zip(&modes.eigenvalues).map(|(shape, factor)| factor * self.driving_strain(shape));
            let strains: Vec<f64> = strains.take_while(|&strain| strain <= LARGEST_STRAIN).collect();
            let mut pairs = known.modes.eigenvalues.iter().zip(&modes.eigenvalues);
            if strains.len() < known.strains.len() || pairs.any(|(before, now)| *now > (1.0 + DISTURBED) * before) {
                break;
            }
            let spurious = modes.eigenvalues.get(strains.len()).copied();
            modes.eigenvalues.truncate(strains.len());
            modes.shapes.truncate(strains.len());
            known = Buckled { modes, strains, cap, is_cut_short: spurious.is_some() };
            let Some(factor) = spurious else { break };
            cap = Some((LARGEST_STRAIN / factor).min(0.5 * cap.unwrap_or(f64::INFINITY)));
        }
        Ok(known)
    }

    /// The mean strain of the loads, with each element weighed by the work that it can do on a shape.
    fn driving_strain(&self, shape: &[f64]) -> f64 {
        let system = self.response.system;
        let work = |(element, strain): (usize, &f64)| {
            let gradient = system.domain.restrict(element, shape).gradient();
            strain
                * system.integrals(element, &gradient).iter().zip(&gradient.terms).map(|(a, b)| a.dot(b)).sum::<f64>()
        };
        let works: Vec<f64> =
            self.stress.strains[system.domain.own_elements()].par_iter().enumerate().map(work).collect();
        ranks::sum(works.iter().zip(&self.stress.strains).map(|(work, strain)| work * strain).sum())
            / ranks::sum(works.iter().sum())
    }

    /// Each element's part of the energy of a shape's error, under a multiple of the stress.
    pub fn shape_errors(&self, shape: Drive, multiple: f64) -> Result<Vec<f64>> {
        let system = self.response.system;
        let stiffening = |(element, own): (usize, &Gradient)| {
            let shape = system.domain.restrict(element, shape.field);
            let gradient = shape.gradient();
            let rest = |basis: &[f64]| self.rest.map(|rest| rest.stresses[element].combine(basis)).unwrap_or_default();
            (
                element,
                Gradient::project(shape.frame, |basis| {
                    -gradient.combine(basis) * (multiple * own.combine(basis) + rest(basis))
                }),
            )
        };
        let prestress: Vec<_> = self.stress.stresses.par_iter().enumerate().map(stiffening).collect();
        Ok(self.means.estimator.errors(Drive { prestress: &prestress, ..shape }, &[])?.energies().collect())
    }

    /// For each shape, the error that the static solution's brings into ∫ σ : ∇uᵀ∇u, relative to a scale.
    pub fn stress_errors(&self, shapes: &[(&[f64], f64)]) -> Result<Vec<Goal>> {
        let system = self.response.system;
        let mut goals = Vec::new();
        for some in shapes.chunks(MODES_AT_ONCE) {
            let mut adjoints = Adjoints::new(self.response, self.means);
            for &(shape, scale) in some {
                let stress = |element: usize| {
                    let own = system.domain.restrict(element, shape);
                    let gradient = system.lowered(element, &own.gradient());
                    let strain =
                        Gradient::project(own.frame, |basis| gradient.combine(basis).tr_mul(&gradient.combine(basis)));
                    Ok((element, system.domain.law(element).flux_field(system.domain.site(element), &strain)?.flux))
                };
                let prestress = (0..system.elements.len()).into_par_iter().map(stress).collect::<Result<_>>()?;
                adjoints.add_work(Target::new(Headline::Frequencies, 0, Goal::default()), prestress, scale);
            }
            goals.extend(adjoints.weigh()?.1.into_iter().map(|target| target.spread));
        }
        Ok(goals)
    }
}
