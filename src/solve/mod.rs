//! Linear and eigenvalue solvers behind one operator trait.

mod block;
mod cholesky;
mod cost;
mod dissection;
mod export;
mod iteration;
mod matrix;
mod modes;
mod multigrid;
mod smoother;
mod sparse;
#[cfg(test)]
mod tests;

use cholesky::Cholesky;
use cost::Prediction;
use dissection::Dissection;
pub use export::{lower_triangle, write_matrix, write_right_side};
pub use matrix::Matrix;
pub use modes::Modes;
use modes::Pencil;
use multigrid::{Cycle, Multigrid};
use smoother::Layer;

use crate::{Error, Result};

/// A symmetric linear map.
pub trait Operator: Sync {
    /// The number of rows.
    fn size(&self) -> usize;

    /// Sets `products` to the map of each of the vectors, which lie one after another.
    fn apply(&self, vectors: &[f64], products: &mut [f64]);
}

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
}

/// A matrix with some rows fixed, made ready for solving.
pub struct Solver<'a> {
    matrix: &'a Matrix<'a>,
    method: Method,
    preconditioner: Box<dyn Operator + 'a>,
}

impl<'a> Solver<'a> {
    /// Factorizes the matrix, or builds its multigrid.
    pub fn new(matrix: &'a Matrix<'a>, fixed: &[bool], demand: &Demand) -> Result<Self> {
        let Demand { method, memory, ref tolerances } = *demand;
        // A factor is applied once for the solution, and once more to see that it is right.
        let (solves, cycles) = (2.0 * tolerances.len() as f64, Prediction::cycles(matrix, tolerances).max(8.0));
        let free: Vec<bool> = fixed.iter().map(|fixed| !fixed).collect();
        let plan = (method != Some(Method::Multigrid)).then(|| Dissection::new(matrix, &free));
        let direct = plan.map(|plan| (Prediction::of_cholesky(matrix, &plan), plan));
        let fits = |cost: &Prediction| memory.is_none_or(|bytes| cost.bytes <= bytes as f64);
        // Even finding the layer is a waste if the factorization is quicker than the smoothing alone.
        let quick = |cost: &Prediction| fits(cost) && cost.time(solves) < cycles * Prediction::of_smoothing(matrix);
        let settled = direct.as_ref().is_some_and(|(cost, _)| method.is_some() || quick(cost));
        let layer = (!settled).then(|| Layer::new(matrix, &free));
        let iterative = layer.map(|layer| (Prediction::of_multigrid(matrix, &layer), layer));

        let needs = direct.iter().map(|(cost, _)| cost).chain(iterative.iter().map(|(cost, _)| cost));
        let least = needs.map(|cost| cost.bytes).fold(f64::INFINITY, f64::min);
        let iterative = iterative.filter(|(cost, _)| fits(cost));
        let rival = iterative.as_ref().map_or(f64::INFINITY, |(cost, _)| cost.time(cycles));
        let direct = direct.filter(|(cost, _)| fits(cost) && cost.time(solves) <= rival);
        let (method, preconditioner): (_, Box<dyn Operator>) = match (direct, iterative) {
            (Some((_, plan)), _) => (Method::Cholesky, Box::new(Cholesky::new(matrix, &plan, &free)?)),
            (None, Some((_, layer))) => {
                (Method::Multigrid, Box::new(Cycle(matrix, Multigrid::new(matrix, &free, layer, cycles)?)))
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
        };
        Ok(Self { matrix, method, preconditioner })
    }

    /// The method in use.
    pub fn method(&self) -> Method {
        self.method
    }

    /// Solves to a relative error of about `tolerance` in the energy norm, and counts the iterations.
    ///
    /// `solution` comes with the values of the fixed rows, and a guess for the others.
    pub fn solve(&self, right_side: &[f64], solution: &mut [f64], tolerance: f64) -> Result<usize> {
        iteration::conjugate_gradients(self.matrix, &*self.preconditioner, right_side, solution, tolerance)
    }

    /// The `count` lowest modes with this mass matrix, besides the `rigid` motions that have no energy.
    ///
    /// The shapes have a relative error of about `tolerance`, and the eigenvalues of its square.
    pub fn modes(&self, mass: &Matrix, rigid: &[Vec<f64>], count: usize, tolerance: f64) -> Result<Modes> {
        Pencil { stiffness: self.matrix, mass, preconditioner: &*self.preconditioner, rigid }.lowest(count, tolerance)
    }
}
