//! The adjoints of a static solution's results, and the estimates that they weigh.
//!
//! A result that is linear in the solution, J(u) = j · u, has the adjoint z with K z = j. It says how much a residual at
//! each place matters for that result.

use crate::Result;
use crate::adapt::fitted::solver;
use crate::adapt::{Drive, Errors, Estimator, Goal, Target};
use crate::geometry::Vec3;
use crate::model::LoadCase;
use crate::space::Gradient;
use crate::system::{Factorization, Spot, System};

/// The solution of a load case.
#[derive(Clone, Copy)]
pub struct Response<'a> {
    pub system: &'a System,
    pub case: &'a LoadCase,
    pub field: &'a [f64],
}

/// How the errors and the index of an adjoint become the error of its result, relative to a scale.
type Weighing = fn(&Errors, usize, f64) -> Goal;

/// The adjoints that have been solved for, and the targets that wait for their errors.
pub struct Adjoints<'a> {
    response: Response<'a>,
    factorization: &'a Factorization<'a>,
    solved: Vec<Adjoint<'a>>,
    waiting: Vec<(Target, usize, Weighing, f64)>,
}

struct Adjoint<'a> {
    field: Vec<f64>,
    /// Its loads, other than those at a point and the prestress.
    case: Option<&'a LoadCase>,
    prestress: Vec<(usize, Gradient)>,
}

impl<'a> Adjoints<'a> {
    pub fn new(response: Response<'a>, factorization: &'a Factorization<'a>) -> Self {
        Self { response, factorization, solved: Vec::new(), waiting: Vec::new() }
    }

    /// Adds the target of reading the solution at a point, along a direction.
    pub fn add_value(&mut self, target: Target, spot: &Spot, direction: &Vec3, scale: f64) -> Result<()> {
        let system = self.response.system;
        let load = system.scattered([(spot.element, system.domain.point_load(spot.element, &spot.point, direction))]);
        let field = self.factorization.solve_homogeneous(&load, solver::POINT_ADJOINT)?;
        self.waiting.push((target, self.solved.len(), Goal::of_value, scale));
        self.solved.push(Adjoint { field, case: None, prestress: Vec::new() });
        Ok(())
    }

    /// Adds the target of reading ∫ σ₀ : ε, given σ₀ on some ascending elements.
    pub fn add_stress(&mut self, target: Target, prestress: Vec<(usize, Gradient)>, scale: f64) -> Result<()> {
        let system = self.response.system;
        let load = system.scattered(prestress.iter().map(|(element, own)| {
            (*element, system.domain.prestress_load(*element, &system.integrals(*element, own)))
        }));
        let field = self.factorization.solve_homogeneous(&load, solver::POINT_ADJOINT)?;
        self.waiting.push((target, self.solved.len(), Goal::of_stress, scale));
        self.solved.push(Adjoint { field, case: None, prestress });
        Ok(())
    }

    /// Adds the target of an integral, whose adjoint is the response to the model's load case with this index.
    pub fn add_integral(&mut self, target: Target, case: usize, scale: f64) -> Result<()> {
        let system = self.response.system;
        let mut field = system.prescribed(case);
        self.factorization.solve(&system.load(case), &mut field, solver::WITH_PRESCRIBED)?;
        self.waiting.push((target, self.solved.len(), Goal::of_integral, scale));
        self.solved.push(Adjoint { field, case: Some(&system.model().cases[case]), prestress: Vec::new() });
        Ok(())
    }

    /// Solves for the adjoint of the solution's integral, which a unit source drives, and gives its index.
    pub fn solve_for_mean(&mut self, unit_source: &'a LoadCase) -> Result<usize> {
        let field = self.factorization.solve_homogeneous(self.response.system.weights(), solver::ADJOINT)?;
        self.solved.push(Adjoint { field, case: Some(unit_source), prestress: Vec::new() });
        Ok(self.solved.len() - 1)
    }

    /// The errors of the solution and of all adjoints, and the targets with theirs.
    pub fn weigh(self) -> Result<(Errors, Vec<Target>)> {
        let unloaded = LoadCase::default();
        let drives: Vec<Drive> = (self.solved.iter())
            .map(|own| Drive {
                prestress: &own.prestress,
                ..Drive::by_loads(&own.field, own.case.unwrap_or(&unloaded))
            })
            .collect();
        let Response { system, case, field } = self.response;
        let errors = Estimator::new(system).errors(Drive::by_loads(field, case), &drives)?;
        let weighed = |(target, adjoint, weighing, scale): (Target, usize, Weighing, f64)| Target {
            spread: weighing(&errors, adjoint, scale),
            ..target
        };
        let targets = self.waiting.into_iter().map(weighed).collect();
        Ok((errors, targets))
    }
}
