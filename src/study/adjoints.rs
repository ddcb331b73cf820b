//! The adjoints of a static solution's results, and the estimates that they weigh.
//!
//! A result that is linear in the solution, J(u) = j · u, has the adjoint z with K z = j. It says how much a residual at
//! each place matters for that result. Over time the adjoint runs backward, and its integral over all that time is
//! about the z of (K + M / end) z = j.

use super::warmth::Warmth;
use crate::Result;
use crate::adapt::fitted::solver;
use crate::adapt::{Drive, Errors, Estimator, Goal, Target, adjoint_tolerance, static_tolerance};
use crate::geometry::Vec3;
use crate::model::LoadCase;
use crate::problem::Headline;
use crate::solve::Method;
use crate::space::Gradient;
use crate::system::{Factorization, Spot, System};

/// The solution of a load case.
#[derive(Clone, Copy)]
pub struct Response<'a> {
    pub system: &'a System,
    pub case: &'a LoadCase,
    pub field: &'a [f64],
    /// Its rate of change, unless it is steady.
    pub rate: Option<&'a [f64]>,
}

/// What all the load cases of a system share.
#[derive(Clone, Copy)]
pub struct Means<'a> {
    pub factorization: &'a Factorization<'a>,
    pub estimator: &'a Estimator<'a>,
    /// The solved temperature that drives a case, if one does. Its error counts in those of the results.
    pub warmth: Option<&'a Warmth<'a>>,
}

/// How the errors and the index of an adjoint become the error of its result, relative to a scale.
type Weighing = fn(&Errors, usize, f64) -> Goal;

/// The adjoints of one solution, and the targets that wait for their errors.
pub struct Adjoints<'a> {
    response: Response<'a>,
    means: Means<'a>,
    adjoints: Vec<Adjoint>,
    /// The loads of those that read at a point, each with its index. They are solved for together.
    point_loads: Vec<(usize, Vec<f64>)>,
    waiting: Vec<(Target, usize, Weighing, f64)>,
    known: Vec<Target>,
}

struct Adjoint {
    field: Vec<f64>,
    /// Its loads, other than those at a point and the prestress.
    case: LoadCase,
    prestress: Vec<(usize, Gradient)>,
}

impl<'a> Response<'a> {
    /// The same for an estimator.
    pub fn drive(&self) -> Drive<'a> {
        Drive { inertia: self.rate.map(|rate| (-1.0, rate)), ..Drive::by_loads(self.field, self.case) }
    }
}

impl Means<'_> {
    /// The relative error that the linear solver may have left in a response. Steps in time are solved far more closely.
    pub fn solver_error(&self, response: Response) -> f64 {
        let is_exact = self.factorization.method() == Method::Cholesky || response.rate.is_some();
        if is_exact { 0.0 } else { static_tolerance(response.system, response.case) }
    }
}

impl<'a> Adjoints<'a> {
    pub fn new(response: Response<'a>, means: Means<'a>) -> Self {
        Self { response, means, adjoints: Vec::new(), point_loads: Vec::new(), waiting: Vec::new(), known: Vec::new() }
    }

    /// Adds a target that has its error already.
    pub fn add_known(&mut self, target: Target) {
        self.known.push(target);
    }

    /// Adds the target of reading the solution at a point, along a direction.
    pub fn add_value(&mut self, target: Target, spot: &Spot, direction: &Vec3, scale: f64) {
        let load = self.response.system.point_load(spot, direction);
        self.waiting.push((target, self.adjoints.len(), Goal::of_value, scale));
        let case = self.means.factorization.inertia_against(&load);
        self.point_loads.push((self.adjoints.len(), load));
        self.adjoints.push(Adjoint { field: Vec::new(), case, prestress: Vec::new() });
    }

    /// Adds the target of reading ∫ σ₀ : ε, given σ₀ on some ascending elements.
    pub fn add_stress(&mut self, target: Target, prestress: Vec<(usize, Gradient)>, scale: f64) {
        self.add_strain(target, prestress, Goal::of_stress, scale);
    }

    /// The same for a σ₀ that is spread over the part.
    pub fn add_work(&mut self, target: Target, prestress: Vec<(usize, Gradient)>, scale: f64) {
        self.add_strain(target, prestress, Goal::of_integral, scale);
    }

    fn add_strain(&mut self, target: Target, prestress: Vec<(usize, Gradient)>, weighing: Weighing, scale: f64) {
        let load = self.response.system.prestress_load(&prestress);
        self.waiting.push((target, self.adjoints.len(), weighing, scale));
        self.point_loads.push((self.adjoints.len(), load));
        self.adjoints.push(Adjoint { field: Vec::new(), case: LoadCase::default(), prestress });
    }

    /// Adds the target of an integral, whose adjoint is the response to the model's load case with this index.
    pub fn add_integral(&mut self, target: Target, case: usize, scale: f64) -> Result<()> {
        let system = self.response.system;
        let mut field = system.prescribed(case);
        self.means.factorization.solve(&system.load(case), &mut field, solver::WITH_PRESCRIBED)?;
        self.waiting.push((target, self.adjoints.len(), Goal::of_integral, scale));
        self.adjoints.push(Adjoint { field, case: system.model().cases[case].clone(), prestress: Vec::new() });
        Ok(())
    }

    /// Solves for the adjoint of the solution's integral, which a unit source drives, and gives its index.
    pub fn solve_for_mean(&mut self, unit_source: LoadCase) -> Result<usize> {
        let field = self.means.factorization.solve_homogeneous(self.response.system.weights(), solver::ADJOINT)?;
        self.adjoints.push(Adjoint { field, case: unit_source, prestress: Vec::new() });
        Ok(self.adjoints.len() - 1)
    }

    /// The target of the strain energy, with just the error that it has from a solved temperature.
    pub fn energy_through_heat(&self, scale: f64) -> Result<Target> {
        let mut target = Target::new(Headline::StrainEnergy, 0, Goal::default());
        if let Some(warmth) = self.means.warmth {
            let (errors, of_time) = warmth.errors(self.response.system, &[self.response.drive()])?;
            target.spread = Goal::of_integral(&errors, 0, scale);
            target.of_time = of_time[0] / scale;
        }
        Ok(target)
    }

    /// The errors of the solution and of all adjoints, and the targets with theirs.
    pub fn weigh(mut self) -> Result<(Errors, Vec<Target>)> {
        let (indices, loads): (Vec<usize>, Vec<Vec<f64>>) = self.point_loads.into_iter().unzip();
        let mut fields = vec![vec![0.0; self.response.system.size()]; loads.len()];
        let strained = self.adjoints.iter().map(|own| adjoint_tolerance(self.response.system, &own.prestress));
        let tolerance = strained.fold(solver::POINT_ADJOINT, f64::min);
        self.means.factorization.solve_all(&Vec::from_iter(loads.iter().map(Vec::as_slice)), &mut fields, tolerance)?;
        drop(loads);
        indices.into_iter().zip(fields).for_each(|(index, field)| self.adjoints[index].field = field);
        // An adjoint sees the contacts as the solution has left them.
        self.adjoints.iter_mut().for_each(|own| own.case.fit.grips = self.response.case.fit.grips.clone());
        let shift = self.means.factorization.shift;
        let drives: Vec<Drive> = (self.adjoints.iter())
            .map(|own| Drive {
                prestress: &own.prestress,
                inertia: (shift > 0.0).then_some((-shift, &own.field[..])),
                ..Drive::by_loads(&own.field, &own.case)
            })
            .collect();
        let errors = self.means.estimator.errors(self.response.drive(), &drives)?;
        let of_heat = self.means.warmth.map(|warmth| warmth.errors(self.response.system, &drives)).transpose()?;
        let weighed = |(mut target, adjoint, weighing, scale): (Target, usize, Weighing, f64)| {
            target.spread = weighing(&errors, adjoint, scale);
            if let Some((errors, of_time)) = &of_heat {
                target.spread = target.spread.plus(&Goal::of_value(errors, adjoint, scale));
                target.of_time = of_time[adjoint] / scale;
            }
            target
        };
        let targets = self.waiting.into_iter().map(weighed).chain(self.known).collect();
        Ok((errors, targets))
    }
}
