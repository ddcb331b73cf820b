//! How large the error is, and which grid will make it small enough.
//!
//! [`Sizing`] chooses the first grid. After each solve an [`Estimator`] turns residuals into a [`Goal`] for each result,
//! and [`mark`] picks the cells to halve. Every fitted number stands in [`fitted`], with its reason.

mod budget;
mod bulk;
mod estimator;
pub mod fitted;
mod goal;
mod jumps;
mod lengths;
mod marking;
mod memory;
mod plan;
mod residual;
mod singular;
mod sizing;
mod solver_tolerance;
mod walls;
mod zones;

pub use budget::{Budget, Needs};
pub use estimator::{Drive, Errors, Estimator};
pub use goal::{Estimate, Goal, ProbeGoal};
pub use marking::mark;
pub use singular::is_singular;
pub use sizing::Sizing;
pub use solver_tolerance::{modal_tolerance, static_tolerance};
pub use zones::refine_zones;
