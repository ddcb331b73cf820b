//! Linear and eigenvalue solvers. They know a matrix only through the traits of `operator.rs`, and no physics.

mod block;
mod cholesky;
mod cost;
mod deflation;
mod dissection;
mod divided;
mod export;
mod iteration;
mod links;
mod matrix;
mod modes;
mod multigrid;
mod operator;
mod smoother;
mod solver;
mod sparse;
mod substitution;
mod transfer;
mod triangle;
mod two_grid;

pub use deflation::Deflation;
pub use export::{lower_triangle, right_side, write_columns, write_mass, write_matrix};
#[cfg(test)]
pub use iteration::MOST_ITERATIONS;
pub use iteration::{Stop, blend, conjugate_gradients, dot};
pub use matrix::Matrix;
#[cfg(test)]
pub use modes::scattered;
pub use modes::{Eigenproblem, Modes};
pub use operator::{CoarseElement, ElementOperator, LinkOperator, Operator};
pub use smoother::{CutLayer, Smoother};
pub use solver::{Components, Demand, Method, Solver};
