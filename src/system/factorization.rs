//! A system that is ready to be solved for any number of loads.

use super::relief::Relief;
use super::{Loading, System};
use crate::Result;
use crate::model::{Fit, FreeMotion, Held, LoadCase, Role};
use crate::problem::ContactKind;
use crate::solve::{Components, Demand, Eigenproblem, Method, Modes, Solver};

/// What a system is about to be asked, and with what means. The solver is chosen by it.
#[derive(Clone, Debug, Default)]
pub struct Forecast {
    /// The method; by default the one predicted to be faster.
    pub method: Option<Method>,
    /// The bytes that the solver may take, if they are limited.
    pub memory: Option<u64>,
    /// The tolerance of each solve to come.
    pub tolerances: Vec<f64>,
    /// Whether modes are wanted, which need a preconditioner that couples the components.
    pub has_modes: bool,
    /// The free motions, if inertia is to balance the loads. They need such a preconditioner too.
    pub relieved: Vec<FreeMotion>,
    /// The state of the contacts.
    pub fit: Fit,
    /// The multiple of the mass that is added to the stiffness of a scalar, as in a step of time.
    pub shift: f64,
    /// The time at which that matrix is taken, unless it is the end.
    pub time: Option<f64>,
}

/// A system with its factors, or with its multigrid.
pub struct Factorization<'a> {
    /// Whether each row is fixed.
    pub fixed: Vec<bool>,
    /// The multiple of the mass that its matrix has.
    pub shift: f64,
    system: &'a System,
    solver: Solver<'a>,
    relief: Relief,
}

impl System {
    /// Factorizes the stiffness, or builds a preconditioner where that is predicted to be faster.
    pub fn factorize(&self, forecast: Forecast) -> Result<Factorization<'_>> {
        let Forecast { method, memory, tolerances, has_modes, relieved, fit, shift, time } = forecast;
        let components = if has_modes || !relieved.is_empty() { Components::Coupled } else { self.coupling() };
        let fixed = self.fixed_rows();
        let demand = Demand { method, memory, tolerances, components };
        let matrix = if shift > 0.0 {
            self.linked(self.shifted_stiffnesses(shift, time)?, &fit)
        } else {
            self.stiffness_in(&fit)
        };
        let mut solver = Solver::new(matrix, &fixed, &demand)?;
        let relief;
        (relief, solver.deflation) = Relief::new(self, &relieved)?;
        Ok(Factorization { fixed, shift, system: self, solver, relief })
    }

    /// What the supports let a preconditioner do with the components of the solution.
    fn coupling(&self) -> Components {
        let model = self.model();
        let mut supports = model.terms().iter().map(|term| &term.condition).filter(|own| own.role() != Role::Neumann);
        match model.components() {
            1 => Components::Coupled,
            _ if model.joints().iter().any(|joint| !matches!(joint.kind, ContactKind::Bonded | ContactKind::None)) => {
                Components::Coupled
            }
            count if supports.all(|support| (0..count).all(|k| support.held(0, k) != Held::Free)) => Components::Alike,
            _ => Components::Apart,
        }
    }
}

impl Factorization<'_> {
    /// The loads of a case in some fit, with the inertia that balances them if any motions are relieved.
    pub fn loading(&self, case: &LoadCase, fit: Fit) -> Result<Loading> {
        let mut loading = self.system.loading(case)?;
        self.relief.balance(self.system, &self.solver.deflation, &mut loading)?;
        loading.case.fit = fit;
        self.system.add_contact_load(&loading.case, None, &mut loading.vector)?;
        Ok(loading)
    }

    /// The inertia that the solver adds to any other load, if any motions are relieved.
    pub fn inertia_against(&self, load: &[f64]) -> LoadCase {
        self.relief.reaction(&self.solver.deflation, load)
    }

    /// Solves K u = f to a relative error of about `tolerance` in the energy norm, and counts the iterations.
    ///
    /// `solution` comes with the values of the fixed rows, and a guess for the others.
    pub fn solve(&self, load: &[f64], solution: &mut [f64], tolerance: f64) -> Result<usize> {
        self.solver.solve(load, solution, tolerance)
    }

    /// The solution for a load with zero on all supports, as an adjoint problem has.
    pub fn solve_homogeneous(&self, load: &[f64], tolerance: f64) -> Result<Vec<f64>> {
        let mut solution = vec![0.0; load.len()];
        self.solve(load, &mut solution, tolerance)?;
        Ok(solution)
    }

    /// Like [`Factorization::solve`] for several loads, which share the work where they can.
    pub fn solve_all(&self, loads: &[&[f64]], solutions: &mut [Vec<f64>], tolerance: f64) -> Result<Vec<usize>> {
        self.solver.solve_all(loads, solutions, tolerance)
    }

    /// The lowest solutions of an eigenproblem with this stiffness.
    pub fn modes(&self, problem: Eigenproblem) -> Result<Modes> {
        self.solver.modes(problem)
    }

    /// K u.
    pub fn internal_forces(&self, solution: &[f64]) -> Vec<f64> {
        self.solver.matrix().times(solution)
    }

    /// The method in use.
    pub fn method(&self) -> Method {
        self.solver.method()
    }
}
