//! Linear and eigenvalue solvers. They know a matrix only through the traits of `operator.rs`, and no physics.

mod block;
mod cholesky;
mod cost;
mod deflation;
mod dissection;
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
mod two_grid;

pub use deflation::Deflation;
pub use export::{lower_triangle, right_side, write_columns, write_mass, write_matrix};
#[cfg(test)]
pub use iteration::{MOST_ITERATIONS, Stop, conjugate_gradients};
pub use iteration::{blend, dot};
pub use matrix::Matrix;
pub use modes::Modes;
#[cfg(test)]
pub use modes::scattered;
pub use operator::{CoarseElement, ElementOperator, LinkOperator, Operator};
pub use solver::{Components, Demand, Method, Solver};
