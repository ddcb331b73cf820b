//! The steady response to loads: K u = f.

use super::Stage;
use super::adjoints::Response;
use super::definition::{Solved, Study, Task};
use super::elastic_results::ElasticResults;
use super::scalar_results::{ScalarResults, add_adjoint_cases};
use crate::adapt::fitted::solver;
use crate::adapt::fitted::survey::RIVALS;
use crate::adapt::{Estimate, Needs, static_tolerance};
use crate::geometry::Vec3;
use crate::model::{Model, Unknown};
use crate::post::{
    Quantity, Solution, StressResults, Summary, add_balance, add_estimates, add_stress, deflection_doubt, extremes,
    material_doubt, readings, separation, term_totals,
};
use crate::problem::Headline;
use crate::solve::{Method, dot};
use crate::system::{Factorization, Forecast, System};
use crate::{Error, Result};

/// The study of one load case.
pub struct Statics {
    /// The index of the case.
    pub case: usize,
}

/// The solution on one grid.
pub struct Answer {
    equilibrium: Equilibrium,
    /// The mean or the strain energy.
    quantity: f64,
    /// The recovered stress, if a goal needed it.
    stress: Option<StressResults>,
    method: Method,
    means: Forecast,
}

/// K u = f, solved.
struct Equilibrium {
    /// u.
    field: Vec<f64>,
    /// f.
    load: Vec<f64>,
    /// K u.
    forces: Vec<f64>,
    iterations: usize,
}

impl Study for Statics {
    type Answer = Answer;

    fn prepare(&self, model: &mut Model) {
        add_adjoint_cases(model);
    }

    fn needs(&self, model: &Model) -> Needs {
        Needs { vectors: adjoint_count(model) + RIVALS, ..Needs::default() }
    }

    fn solve(&self, task: Task, earlier: Option<&Solved<Answer>>) -> Result<(Answer, Estimate)> {
        let system = task.system;
        let model = system.model();
        let case = &model.cases[self.case];
        if let Err(fault) = model.refuse_free_motions(task.free_motions) {
            let apart = separation(system, task.free_motions[0].body).map(|apart| format!(". It {apart}"));
            return Err(Error::Input(format!("{fault}{}", apart.unwrap_or_default())));
        }

        let tolerance = static_tolerance(system, case);
        let tolerances = [vec![tolerance], vec![solver::POINT_ADJOINT; adjoint_count(model)]].concat();
        let forecast = Forecast { tolerances, ..task.means.clone() };
        let (factorization, load) = rayon::join(|| system.factorize(forecast), || system.load(self.case));
        let factorization = factorization?;

        let guess = self.guess(system, &factorization, earlier);
        let mut equilibrium = Equilibrium { field: guess, load, forces: Vec::new(), iterations: 0 };
        equilibrium.solve(&factorization, tolerance)?;
        equilibrium.balance_reactions(&factorization, tolerance, model.components())?;
        let quantity = self.measure(system, &equilibrium)?;
        if !quantity.is_finite() {
            return Err(model.overflow());
        }

        task.clock.begin(Stage::Estimate);
        let response = Response { system, case, field: &equilibrium.field };
        let (estimate, stress) = if model.unknown == Unknown::Displacement {
            ElasticResults::new(response, quantity).estimate(task.probes, &factorization)?
        } else {
            let totals = term_totals(system, self.case, response.field, &equilibrium.residual());
            let results =
                ScalarResults { response, mean: quantity, flows: totals.iter().map(|total| total.x).collect() };
            (results.estimate(task.probes, &factorization)?, None)
        };
        Ok((Answer { equilibrium, quantity, stress, method: factorization.method(), means: task.means }, estimate))
    }

    fn quantity(&self, answer: &Answer) -> f64 {
        answer.quantity
    }

    fn conclude(&self, solved: Solved<Answer>, summary: &mut Summary) -> Result<Solution> {
        let Solved { system, probes, answer, mut estimate, .. } = solved;
        let Answer { equilibrium, quantity, stress, method, means } = answer;
        let model = system.model();
        let response = Response { system: &system, case: &model.cases[self.case], field: &equilibrium.field };
        summary.solver = method;
        summary.iterations = Some(equilibrium.iterations);
        add_balance(summary, &system, self.case, response.field, &equilibrium.residual());
        summary.set_extremes(extremes(&system.domain, response.field));
        summary.probes = readings(&system.domain, response.field, &probes, &estimate);

        let mut recovery = None;
        if model.unknown == Unknown::Displacement {
            summary.quantity = Quantity::StrainEnergy;
            summary.strain_energy = Some(quantity);
            let stress = ElasticResults::new(response, quantity).complete(stress, &mut estimate)?;
            add_stress(summary, &system.domain, &stress, &estimate);
            summary.warnings.extend(deflection_doubt(&system, response.field, quantity, means)?);
            recovery = Some(stress.recovery);
        } else {
            summary.quantity = Quantity::Mean;
            summary.mean = Some(quantity);
        }
        add_estimates(summary, model, &estimate);
        summary.warnings.extend(material_doubt(model));
        Ok(Solution::of_case(system.domain, equilibrium.field, recovery, estimate.global.shares))
    }
}

/// About how many adjoints a solve has.
fn adjoint_count(model: &Model) -> usize {
    let covered = |results: &[Headline]| results.iter().filter(|&&result| model.aim.covers(result)).count();
    match model.unknown {
        Unknown::Displacement => 2 * model.probes.len() + covered(&[Headline::PeakStress, Headline::Displacement]),
        Unknown::Temperature => model.probes.len() + covered(&[Headline::Max]) + model.cases.len(),
        Unknown::Potential => model.probes.len(),
    }
}

impl Statics {
    /// The prescribed values, and for an iterative solver the solution on the grid before in the other rows.
    fn guess(&self, system: &System, factorization: &Factorization, earlier: Option<&Solved<Answer>>) -> Vec<f64> {
        let mut guess = system.prescribed(self.case);
        if let Some(earlier) = earlier.filter(|_| factorization.method() != Method::Cholesky) {
            let adopted = system.adopt(&earlier.system, &earlier.answer.equilibrium.field);
            for row in (0..guess.len()).filter(|&row| !factorization.fixed[row]) {
                guess[row] = adopted[row];
            }
        }
        guess
    }

    /// The mean of a scalar, or the strain energy.
    fn measure(&self, system: &System, equilibrium: &Equilibrium) -> Result<f64> {
        let Equilibrium { field, load, forces, .. } = equilibrium;
        let model = system.model();
        let case = &model.cases[self.case];
        if model.unknown != Unknown::Displacement {
            Ok(dot(system.weights(), field) / system.volume())
        } else if model.is_force_driven(case) {
            // The error of the solver enters this as its square, and Nitsche's terms are part of it.
            Ok(dot(load, field) - 0.5 * dot(forces, field))
        } else {
            system.stored_energy(case, field)
        }
    }
}

impl Equilibrium {
    /// K u − f, which is what the fixed rows pass.
    fn residual(&self) -> Vec<f64> {
        self.forces.iter().zip(&self.load).map(|(force, load)| force - load).collect()
    }

    fn solve(&mut self, factorization: &Factorization, tolerance: f64) -> Result<()> {
        self.iterations += factorization.solve(&self.load, &mut self.field, tolerance)?;
        self.forces = factorization.internal_forces(&self.field);
        Ok(())
    }

    /// The error of the reactions is not a square, so a loose solve goes on until they balance the load.
    fn balance_reactions(&mut self, factorization: &Factorization, tolerance: f64, components: usize) -> Result<()> {
        for factor in solver::TIGHTENINGS {
            if factor * tolerance > solver::WITH_PRESCRIBED
                && self.imbalance(&factorization.fixed, components) > solver::IMBALANCE
            {
                self.solve(factorization, factor * tolerance)?;
            }
        }
        Ok(())
    }

    /// The resultant of the forces that are left on the free rows, as a share of the load.
    fn imbalance(&self, fixed: &[bool], components: usize) -> f64 {
        let mut left = Vec3::zeros();
        let mut total = Vec3::zeros();
        for (row, (load, force)) in self.load.iter().zip(&self.forces).enumerate() {
            left[row % components] += f64::from(!fixed[row]) * (load - force);
            total[row % components] += load.abs();
        }
        left.norm() / total.norm().max(f64::MIN_POSITIVE)
    }
}
