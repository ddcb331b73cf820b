//! Polynomials in one to three variables, in the tensor-product Bernstein basis.

mod algebra;
mod basis;
mod nodes;
mod polynomial;
#[cfg(test)]
pub(crate) mod tests;

pub use algebra::{binomial_factors, positions};
pub use basis::{basis, binomials, elevation, restriction, transform};
pub use nodes::{Nodes, Rule, gauss};
pub use polynomial::Polynomial;
