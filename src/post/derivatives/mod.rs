//! How a result changes as faces move along their normal, from the solution and the result's adjoint.
//!
//! Hadamard's formula gives that as an integral over the faces, of stresses that are least accurate there and unbounded at a
//! sharp edge. So the motion is carried into the part as a [`Velocity`] in the splines, and the derivative is taken as an
//! integral over the volume. Only what the splines cannot follow of the motion is left to Hadamard's formula.

mod borders;
mod change;
mod functional;
mod gain;
mod velocity;

pub use change::Change;
pub use functional::{Functional, Pair, Party, Sensor};
pub use gain::Gain;
pub use velocity::Velocity;
