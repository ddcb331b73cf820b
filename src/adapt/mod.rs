//! How large the error is, and which grid will make it small enough.
//!
//! [`Sizing`] chooses the first grid. After each solve an [`Estimator`] turns residuals into a [`Goal`] for each result, a
//! [`Survey`] of the recovered stress adds what is wrong in single elements, and [`mark`] picks the cells to halve. Every
//! fitted number stands in [`fitted`], with its reason.

mod body_peaks;
mod budget;
mod bulk;
mod estimator;
pub mod fitted;
mod gauge;
mod goal;
mod hot_spots;
mod impasse;
mod jumps;
mod lengths;
mod marking;
mod memory;
mod notches;
mod patches;
mod plan;
mod pressure;
mod recovery;
mod residual;
mod sizing;
mod solver_tolerance;
mod span;
mod stations;
mod stretch;
mod summit;
mod survey;
mod target;
mod traction;
mod walls;
mod zones;

pub use budget::{Budget, Needs};
pub use estimator::{Drive, Errors, Estimator};
pub use gauge::Gauge;
pub use goal::Goal;
pub use hot_spots::summits;
pub use impasse::Impasse;
pub use marking::{Marks, mark};
pub use patches::{Layout, Patch};
pub use recovery::{Recovery, StressFit};
pub use sizing::Sizing;
pub use solver_tolerance::{adjoint_tolerance, modal_tolerance, static_tolerance};
pub use stations::Station;
pub use stretch::{long_axis, varies_along};
pub use summit::Summit;
pub use survey::{Finding, Sighting, Stresses, Survey, amplification, radius};
pub use target::{Estimate, Target};
pub use zones::refine_zones;
