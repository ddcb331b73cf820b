//! The steady response to loads: K u = f.

use super::adjoints::{Adjoints, Response};
use super::definition::{Solved, Study, Task};
use crate::Result;
use crate::adapt::fitted::solver;
use crate::adapt::{Estimate, Needs, static_tolerance};
use crate::geometry::Vec3;
use crate::model::{Model, Unknown};
use crate::post::{
    Quantity, Solution, Summary, add_balance, extremes, general_doubts, probe_doubts, readings, stress_doubt,
};
use crate::solve::{Method, dot};
use crate::system::{Factorization, Forecast, Spot, System};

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
    adjoints: Adjoints,
    method: Method,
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

    fn needs(&self, model: &Model) -> Needs {
        Needs { vectors: 2 * model.probes.len(), ..Needs::default() }
    }

    fn solve(&self, task: Task, earlier: Option<&Solved<Answer>>) -> Result<Answer> {
        let system = task.system;
        let model = system.model();
        model.refuse_free_motions(task.free_motions)?;

        let tolerance = static_tolerance(model, &model.cases[self.case]);
        let tolerances = [vec![tolerance], vec![solver::ADJOINT; Adjoints::count_at_probes(model)]].concat();
        let forecast = Forecast { tolerances, ..task.means };
        let (factorization, load) = rayon::join(|| system.factorize(forecast), || system.load(self.case));
        let factorization = factorization?;

        let guess = self.guess(system, &factorization, earlier);
        let mut equilibrium = Equilibrium { field: guess, load, forces: Vec::new(), iterations: 0 };
        equilibrium.solve(&factorization, tolerance)?;
        equilibrium.balance_reactions(&factorization, tolerance, model.components())?;

        let quantity = self.measure(system, &equilibrium)?;
        let response = Response { system, case: &model.cases[self.case], field: &equilibrium.field };
        let adjoints = Adjoints::solve(response, quantity, task.probes, &factorization)?;
        Ok(Answer { equilibrium, quantity, adjoints, method: factorization.method() })
    }

    fn quantity(&self, answer: &Answer) -> f64 {
        answer.quantity
    }

    fn estimate(&self, system: &System, probes: &[Spot], answer: &Answer) -> Result<Estimate> {
        let response = Response { system, case: &system.model().cases[self.case], field: &answer.equilibrium.field };
        answer.adjoints.estimate(response, probes)
    }

    fn conclude(&self, solved: Solved<Answer>, summary: &mut Summary) -> Result<Solution> {
        let Solved { system, probes, answer, estimate, .. } = solved;
        let Equilibrium { field, load, forces, iterations } = answer.equilibrium;
        let model = system.model();
        summary.solver = answer.method;
        summary.iterations = Some(iterations);
        if model.unknown == Unknown::Displacement {
            summary.quantity = Quantity::StrainEnergy;
            summary.strain_energy = Some(answer.quantity);
        } else {
            summary.quantity = Quantity::Mean;
            summary.mean = Some(answer.quantity);
        }
        let residual: Vec<f64> = forces.iter().zip(load).map(|(force, load)| force - load).collect();
        add_balance(summary, &system, self.case, &field, &residual);
        summary.set_extremes(extremes(&system, self.case, &field, &estimate)?);
        summary.probes = readings(&system.domain, self.case, &field, &probes, &estimate);

        summary.warnings.extend(stress_doubt(model, &summary.extremes));
        summary.warnings.extend(general_doubts(model, &estimate));
        summary.warnings.extend(probe_doubts(model, &estimate));
        Ok(Solution::of_case(system.domain, self.case, field, estimate.global.shares))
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
    fn solve(&mut self, factorization: &Factorization, tolerance: f64) -> Result<()> {
        self.iterations += factorization.solve(&self.load, &mut self.field, tolerance)?;
        self.forces = factorization.internal_forces(&self.field);
        Ok(())
    }

    /// The error of the reactions is not a square, so a loose solve goes on until they balance the load.
    fn balance_reactions(&mut self, factorization: &Factorization, tolerance: f64, components: usize) -> Result<()> {
        for factor in solver::TIGHTENINGS {
            if tolerance > solver::IMBALANCE && self.imbalance(&factorization.fixed, components) > solver::IMBALANCE {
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
