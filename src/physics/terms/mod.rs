//! The weak forms of boundary conditions, a file for each.

mod neumann;
mod nitsche;
mod robin;

pub use neumann::Neumann;
pub use nitsche::Nitsche;
pub use robin::Robin;
