//! K u = f for one load case, solved until its reactions balance.

use super::adjoints::Response;
use crate::adapt::fitted::solver;
use crate::adapt::static_tolerance;
use crate::geometry::{Vec3, Wrench};
use crate::model::{LoadCase, Unknown};
use crate::physics::wrench_at;
use crate::post::Flows;
use crate::solve::{Method, blend, dot};
use crate::system::{Factorization, Loading, System};
use crate::{Result, ranks};

/// A load case and its solution.
pub struct Equilibrium {
    /// f.
    pub loading: Loading,
    /// u.
    pub field: Vec<f64>,
    /// Its rate of change, unless it is steady.
    rate: Option<Vec<f64>>,
    /// K u, and M times that rate.
    forces: Vec<f64>,
    pub iterations: usize,
}

impl Equilibrium {
    /// Solves some load cases, from the solutions on the grid before if there are any.
    pub fn of_all(
        system: &System,
        factorization: &Factorization,
        cases: &[LoadCase],
        earlier: Option<(&System, Vec<&Self>)>,
    ) -> Result<Vec<Self>> {
        let loadings =
            cases.iter().map(|case| factorization.loading(case, case.fit.clone())).collect::<Result<Vec<_>>>()?;
        let tolerance = loadings.iter().map(|own| static_tolerance(system, &own.case)).fold(f64::INFINITY, f64::min);
        let guess = |(position, loading): (usize, &Loading)| {
            let mut field = system.prescribed(loading.index);
            let is_loaded = ranks::any(loading.vector.iter().chain(&field).any(|&value| value != 0.0));
            if let Some((coarser, all)) =
                earlier.as_ref().filter(|_| is_loaded && factorization.method() != Method::Cholesky)
            {
                let adopted = system.adopt(coarser, &all[position].field);
                (0..field.len()).filter(|&row| !factorization.fixed[row]).for_each(|row| field[row] = adopted[row]);
            }
            field
        };
        let mut fields: Vec<Vec<f64>> = loadings.iter().enumerate().map(guess).collect();
        let loads: Vec<&[f64]> = loadings.iter().map(|own| &own.vector[..]).collect();
        let counts = factorization.solve_all(&loads, &mut fields, tolerance)?;
        let balanced = |((loading, field), iterations): ((Loading, Vec<f64>), usize)| {
            let mut equilibrium = Self::solved(factorization, loading, field, iterations);
            equilibrium.balance_reactions(system, factorization, tolerance).map(|()| equilibrium)
        };
        loadings.into_iter().zip(fields).zip(counts).map(balanced).collect()
    }

    /// That of a field which solves a loading.
    pub fn solved(factorization: &Factorization, loading: Loading, field: Vec<f64>, iterations: usize) -> Self {
        Self { forces: factorization.internal_forces(&field), loading, field, rate: None, iterations }
    }

    /// That of a temperature which changes at some rate. The heat that it stores counts as inertia.
    pub fn passing(system: &System, case: &LoadCase, field: Vec<f64>, rate: Vec<f64>) -> Result<Self> {
        let mut loading = system.loading(case)?;
        let mut forces = system.mass().map_or_else(|| vec![0.0; rate.len()], |mass| mass.times(&rate));
        loading.inertia.x = -ranks::sum(forces.iter().sum());
        blend(&mut forces, 1.0, &system.stiffness().times(&field), 1.0);
        Ok(Self { loading, field, rate: Some(rate), forces, iterations: 0 })
    }

    /// The mean of a scalar, or the strain energy.
    pub fn measure(&self, system: &System) -> Result<f64> {
        let Self { field, loading, forces, .. } = self;
        let model = system.model();
        if model.unknown != Unknown::Displacement {
            Ok(dot(system.weights(), field) / system.volume())
        } else if model.is_force_driven(&loading.case) {
            // The error of the solver enters this as its square, and Nitsche's terms are part of it.
            Ok(dot(&loading.vector, field) - 0.5 * dot(forces, field))
        } else {
            system.stored_energy(&loading.case, field)
        }
    }

    /// The solution with its loads.
    pub fn response<'a>(&'a self, system: &'a System) -> Response<'a> {
        Response { system, case: &self.loading.case, field: &self.field, rate: self.rate.as_deref() }
    }

    /// What each term passes to the part.
    pub fn flows(&self, system: &System) -> Flows {
        let residual: Vec<f64> =
            self.forces.iter().zip(&self.loading.vector).map(|(force, load)| force - load).collect();
        Flows::new(system, &self.loading, &self.field, &residual)
    }

    /// The total of that for each term of a scalar problem.
    pub fn heats(&self, system: &System) -> Vec<f64> {
        let flows = self.flows(system);
        (0..system.model().terms().len()).map(|term| flows.total(term).force.x).collect()
    }

    fn solve(&mut self, factorization: &Factorization, tolerance: f64) -> Result<()> {
        self.iterations += factorization.solve(&self.loading.vector, &mut self.field, tolerance)?;
        self.forces = factorization.internal_forces(&self.field);
        Ok(())
    }

    /// The error of the reactions is not a square, so a loose solve goes on until they balance the load.
    fn balance_reactions(&mut self, system: &System, factorization: &Factorization, tolerance: f64) -> Result<()> {
        for factor in solver::TIGHTENINGS {
            if factor * tolerance <= solver::WITH_PRESCRIBED
                || self.imbalance(system, &factorization.fixed) <= solver::IMBALANCE
            {
                break;
            }
            self.solve(factorization, factor * tolerance)?;
        }
        Ok(())
    }

    /// The resultant force or moment of what is left on the free rows, whichever is the larger share of the load.
    fn imbalance(&self, system: &System, fixed: &[bool]) -> f64 {
        let model = system.model();
        let components = model.components();
        let middle = system.domain.space.grid.bounds.center();
        let mut left = Wrench::default();
        let mut total = Vec3::zeros();
        for (row, (load, force)) in self.loading.vector.iter().zip(&self.forces).enumerate() {
            let own = Vec3::ith(row % components, f64::from(!fixed[row]) * (load - force));
            left += wrench_at(model, &own.as_slice()[..components], &(system.anchors()[row / components] - middle));
            total[row % components] += load.abs();
        }
        let radius = 0.5 * model.coordinates.flattened(system.domain.space.grid.bounds.size()).norm();
        let [force, moment, total] = [left.force, left.moment, total].map(|own| ranks::summed(own).norm());
        force.max(moment / radius) / total.max(f64::MIN_POSITIVE)
    }
}
