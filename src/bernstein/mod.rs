//! Polynomials in one to three variables, in the tensor-product Bernstein basis.

mod polynomial;

pub use polynomial::Polynomial;
