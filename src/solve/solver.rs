//! The choice among the preconditioners, by their predicted time and memory.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::cholesky::Cholesky;
use super::cost::Prediction;
use super::deflation::{Deflated, Deflation};
use super::dissection::Dissection;
use super::divided::{Divided, Preconditioner};
use super::iteration::{MOST_ITERATIONS, Stop, blend, conjugate_gradients, dot};
use super::modes::{Eigenproblem, Modes, Pencil};
use super::multigrid::{Cycle, Multigrid};
use super::smoother::CutLayer;
use super::two_grid::{Group, TwoGrid};
use super::{Matrix, Operator};
use crate::{Error, Result, ranks};

/// The least tolerance for which factors in single precision serve as well as those in double.
const LOOSE: f64 = 1e-7;

/// How a system is solved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// Sparse Cholesky factorization.
    #[default]
    Cholesky,
    /// Conjugate gradients with geometric multigrid.
    Multigrid,
}

/// What a solver is wanted for.
#[derive(Clone, Debug, Default)]
pub struct Demand {
    /// The method; by default the one predicted to be faster.
    pub method: Option<Method>,
    /// The bytes that it may take, if they are limited.
    pub memory: Option<u64>,
    /// The tolerance of each solve to come. They only guide the choice of method and of multigrid's levels.
    pub tolerances: Vec<f64>,
    /// What may be gained by uncoupling the components.
    pub components: Components,
}

/// Whether the components of an elastic solid's displacement may be preconditioned one by one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Components {
    /// They may not.
    #[default]
    Coupled,
    /// They may, and a support may hold only some of them.
    Apart,
    /// They may, and every support holds all of them.
    Alike,
}

/// A matrix with some rows fixed, made ready for solving.
pub struct Solver<'a> {
    matrix: Matrix<'a>,
    free: Vec<bool>,
    demand: Demand,
    /// What is tried first, and for how many iterations at most: those that take as long as the sure way would.
    quick: Option<(TwoGrid, usize)>,
    sure: OnceLock<Sure>,
    /// The bits of the least tolerance that one step with the factor has met, whatever shift it needed. Those of positive
    /// numbers are ordered as the numbers are.
    proven: AtomicU64,
    /// The motions without energy that solutions are kept free of. Only coupled components can have any.
    pub deflation: Deflation,
}

/// A preconditioner whose iterations are few on any part.
enum Sure {
    Cholesky(Box<Cholesky>),
    Multigrid(Box<Multigrid>),
    Divided(Box<Divided>),
}

impl<'a> Solver<'a> {
    /// Factorizes the matrix, or builds its multigrid.
    pub fn new(matrix: Matrix<'a>, fixed: &[bool], demand: &Demand) -> Result<Self> {
        let free: Vec<bool> = fixed.iter().map(|fixed| !fixed).collect();
        let mut solver = Self {
            matrix,
            free,
            demand: demand.clone(),
            quick: None,
            sure: OnceLock::new(),
            proven: f64::INFINITY.to_bits().into(),
            deflation: Deflation::default(),
        };
        solver.quick = solver.build_quick();
        if solver.quick.is_none() {
            solver.with_sure(|_| Ok(()))?;
        }
        Ok(solver)
    }

    /// A solver that starts on two grids, whatever they cost, and gives them up after so many iterations.
    #[cfg(test)]
    pub fn on_two_grids(matrix: Matrix<'a>, fixed: &[bool], alike: bool, patience: usize) -> Result<Self> {
        let free: Vec<bool> = fixed.iter().map(|fixed| !fixed).collect();
        let quick = TwoGrid::new(&matrix, &free, Group::all(&matrix, &free, alike))?;
        Ok(Self {
            matrix,
            free,
            demand: Demand::default(),
            quick: Some((quick, patience)),
            sure: OnceLock::new(),
            proven: f64::INFINITY.to_bits().into(),
            deflation: Deflation::default(),
        })
    }

    /// The matrix.
    pub fn matrix(&self) -> &Matrix<'a> {
        &self.matrix
    }

    fn fits(&self, cost: &Prediction) -> bool {
        self.demand.memory.is_none_or(|bytes| cost.bytes <= bytes as f64)
    }

    fn build_quick(&self) -> Option<(TwoGrid, usize)> {
        let matrix = &self.matrix;
        let Demand { method, tolerances, components, .. } = &self.demand;
        if ranks::is_job()
            || method.is_some()
            || *components == Components::Coupled
            || !matrix.elements.is_matrix_free()
        {
            return None;
        }
        let groups = Group::all(matrix, &self.free, *components == Components::Alike);
        let cost = Prediction::of_two_grid(matrix, &groups);
        let iterations = Prediction::two_grid_iterations(tolerances);
        let direct = Prediction::of_coupled(matrix, &groups[0].plan);
        let direct = if self.fits(&direct) { direct.time(2.0 * tolerances.len() as f64) } else { f64::INFINITY };
        let rival = direct.min(Prediction::of_solid_multigrid(matrix).time(Prediction::cycles(matrix, tolerances)));
        if !self.fits(&cost) || cost.time(iterations) > rival {
            return None;
        }
        let patience = cost.applications_in(rival).max(2.0 * iterations) / tolerances.len() as f64;
        Some((TwoGrid::new(matrix, &self.free, groups).ok()?, (patience as usize).min(MOST_ITERATIONS)))
    }

    /// Does some work with the sure preconditioner, which is built at its first use.
    fn with_sure<T>(&self, work: impl FnOnce(&dyn Operator) -> Result<T>) -> Result<T> {
        let sure = match self.sure.get() {
            Some(known) => known,
            None => {
                let built = self.build_sure()?;
                self.sure.get_or_init(|| built)
            }
        };
        match sure {
            Sure::Cholesky(factor) => work(&**factor),
            Sure::Multigrid(multigrid) => work(&Cycle(&self.matrix, multigrid)),
            Sure::Divided(divided) => work(&Preconditioner(&self.matrix, divided)),
        }
    }

    fn build_sure(&self) -> Result<Sure> {
        let matrix = &self.matrix;
        let free = &self.free;
        let &Demand { method, memory, ref tolerances, .. } = &self.demand;
        let are_loose = self.demand.components != Components::Coupled && tolerances.iter().all(|&own| own >= LOOSE);
        if ranks::is_job() {
            let is_direct = method.map(|method| method == Method::Cholesky);
            return Ok(Sure::Divided(Box::new(Divided::new(matrix, free, is_direct, are_loose)?)));
        }
        // A factor is applied once for the solution, and once more to see that it is right.
        let solves = 2.0 * tolerances.len() as f64;
        let cycles = Prediction::cycles(matrix, tolerances).max(8.0);
        let plan = (method != Some(Method::Multigrid)).then(|| Dissection::new(matrix, free));
        let direct = plan.map(|plan| (Prediction::of_cholesky(matrix, &plan), plan));
        let fits = |cost: &Prediction| self.fits(cost);
        // Even finding the layer is a waste if the factorization is quicker than the smoothing alone.
        let quick = |cost: &Prediction| fits(cost) && cost.time(solves) < cycles * Prediction::of_smoothing(matrix);
        let settled = direct.as_ref().is_some_and(|(cost, _)| method.is_some() || quick(cost));
        let layer = (!settled).then(|| CutLayer::new(matrix, free));
        let iterative = layer.map(|layer| (Prediction::of_multigrid(matrix, &layer), layer));

        let needs = direct.iter().map(|(cost, _)| cost).chain(iterative.iter().map(|(cost, _)| cost));
        let least = needs.map(|cost| cost.bytes).fold(f64::INFINITY, f64::min);
        let iterative = iterative.filter(|(cost, _)| fits(cost));
        let rival = iterative.as_ref().map_or(f64::INFINITY, |(cost, _)| cost.time(cycles));
        let direct = direct.filter(|(cost, _)| fits(cost) && cost.time(solves) <= rival);
        Ok(match (direct, iterative) {
            (Some((_, plan)), _) => Sure::Cholesky(Box::new(Cholesky::new(matrix, &plan, free)?)),
            (None, Some((_, layer))) => {
                Sure::Multigrid(Box::new(Multigrid::new(matrix, free, layer, cycles, are_loose)?))
            }
            (None, None) => {
                let [needed, available] = [least, memory.unwrap_or(0) as f64].map(|bytes| bytes / 1e9);
                let other = if method.is_some() { ", or leave out `--solver`" } else { "" };
                return Err(Error::Failed(format!(
                    "solving for {} unknowns needs about {needed:.2} GB of memory, and {available:.2} GB are available; \
                     use fewer cells{other}",
                    matrix.size()
                )));
            }
        })
    }

    /// The method in use.
    pub fn method(&self) -> Method {
        match self.sure.get() {
            Some(Sure::Cholesky(_)) => Method::Cholesky,
            Some(Sure::Divided(divided)) if divided.is_direct() => Method::Cholesky,
            _ => Method::Multigrid,
        }
    }

    /// The iterations after which uncoupling the components was given up, if it was.
    #[cfg(test)]
    pub fn gave_up_after(&self) -> Option<usize> {
        self.sure.get().and(self.quick.as_ref()).map(|(_, patience)| *patience)
    }

    /// Solves to a relative error of about `tolerance` in the energy norm, and counts the iterations.
    ///
    /// `solution` comes with the values of the fixed rows, and a guess for the others.
    pub fn solve(&self, right_side: &[f64], solution: &mut [f64], tolerance: f64) -> Result<usize> {
        // Fixed values can move a part without straining it. Their energy alone then gives the scale.
        let held: Vec<f64> =
            solution.iter().zip(&self.free).map(|(&value, &free)| if free { 0.0 } else { value }).collect();
        let is_moved = ranks::any(held.iter().any(|&value| value != 0.0));
        let least_energy = if is_moved { dot(&held, &self.matrix.times(&held)).abs() } else { 0.0 };
        let stop = Stop { tolerance, least_energy, most: MOST_ITERATIONS };
        if let Some(Sure::Divided(divided)) = self.sure.get() {
            return divided.solve(&self.matrix, &self.deflation, right_side, solution, stop);
        }
        if let Some(&(ref quick, most)) = self.quick.as_ref().filter(|_| self.sure.get().is_none()) {
            let mut trial = solution.to_vec();
            if let Ok(iterations) =
                conjugate_gradients(&self.matrix, quick, right_side, &mut trial, Stop { most, ..stop })
            {
                solution.copy_from_slice(&trial);
                return Ok(iterations);
            }
        }
        let is_from_zero = solution.iter().all(|&value| value == 0.0);
        self.deflation.clear(solution);
        let iterations = self.with_sure(|sure| {
            conjugate_gradients(&self.matrix, &Deflated(sure, &self.deflation), right_side, solution, stop)
        })?;
        if iterations == 1 && is_from_zero && self.method() == Method::Cholesky {
            self.proven.fetch_min(tolerance.to_bits(), Relaxed);
        }
        Ok(iterations)
    }

    /// Improves several solutions at once, each like [`Solver::solve`], and counts the iterations of each.
    ///
    /// Once a factor has been seen to meet a tolerance in one step, it is read just once for all of them.
    pub fn solve_all(&self, right_sides: &[&[f64]], solutions: &mut [Vec<f64>], tolerance: f64) -> Result<Vec<usize>> {
        let mut counts = Vec::with_capacity(solutions.len());
        while counts.len() < solutions.len() && self.direct_tolerance() > tolerance {
            let next = counts.len();
            counts.push(self.solve(right_sides[next], &mut solutions[next], tolerance)?);
        }
        let rest = &mut solutions[counts.len()..];
        if rest.is_empty() {
            return Ok(counts);
        }
        let mut residuals = right_sides[counts.len()..].concat();
        let size = self.matrix.size();
        for (residual, solution) in residuals.chunks_exact_mut(size).zip(&mut *rest) {
            if solution.iter().any(|&value| value != 0.0) {
                self.deflation.clear(solution);
                blend(residual, 1.0, &self.matrix.times(solution), -1.0);
            }
        }
        let mut steps = vec![0.0; residuals.len()];
        self.with_sure(|factor| {
            Deflated(factor, &self.deflation).apply(&residuals, &mut steps);
            Ok(())
        })?;
        rest.iter_mut().zip(steps.chunks_exact(size)).for_each(|(solution, step)| blend(solution, 1.0, step, 1.0));
        counts.resize(right_sides.len(), 1);
        Ok(counts)
    }

    fn direct_tolerance(&self) -> f64 {
        f64::from_bits(self.proven.load(Relaxed))
    }

    /// The lowest modes of an eigenproblem with this matrix, apart from the motions that are deflated.
    pub fn modes(&self, problem: Eigenproblem) -> Result<Modes> {
        self.with_sure(|sure| {
            Pencil { stiffness: &self.matrix, preconditioner: &Deflated(sure, &self.deflation), problem }.lowest()
        })
    }
}
