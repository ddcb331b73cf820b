//! What is read off a solution: fields, extremes, probes and reactions, and the [`Summary`] that holds them as typed data.

mod balance;
mod deflection;
mod doubts;
mod estimates;
mod extremes;
mod headlines;
mod kinds;
mod loose;
mod norms;
mod overview;
mod peaks;
mod readings;
mod solution;
mod stress;
mod summary;

pub use balance::{add_balance, term_totals};
pub use deflection::deflection_doubt;
pub use doubts::{add_shortfalls, material_doubt};
pub use estimates::add_estimates;
pub use extremes::{extremes, largest_displacement, normalize_shape, scalar_range};
pub use headlines::{BoundaryEstimate, Estimates, HotSpot, SingularEdge};
pub use kinds::{Extreme, Field, Quantity, Sense};
pub use loose::{loose_bodies, separation};
pub use norms::true_errors;
pub use overview::overview;
pub use peaks::Found;
pub use readings::readings;
pub use solution::{Local, Solution};
pub use stress::{StressResults, add_stress};
pub use summary::{Balance, BoundaryResult, Cells, Errors, Peak, Reading, Seconds, Step, Stress, Summary};
