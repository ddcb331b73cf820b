//! Element matrices and vectors from moment tables, for every equation.
//!
//! Each equation is −div σ(u) = f, for a field u with one component or with one for each axis. They differ only in the
//! [`Law`] that gives the flux σ and in their data.

mod boundary;
mod data;
mod equation;
mod gram;
mod jumps;
mod law;
mod motions;
mod operators;
mod residual;
mod samples;
mod stiffness;
mod strong;
mod weights;

pub use equation::Equation;
pub use jumps::{Traces, for_jumps};
pub use law::{Law, principal, von_mises};
pub use motions::{Freedom, freedoms};
pub use operators::{Operators, Setting};
pub use residual::{Case, Residual, State, Wall, Weighting};
pub use samples::{Sample, cad_faces, outline_points};
pub use stiffness::{Hooke, Stiffness};
pub use strong::Supports;
pub use weights::face_area;
