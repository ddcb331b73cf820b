//! What is read off a solution: fields, extremes, probes and reactions, and the [`Summary`] that holds them as typed data.

mod balance;
mod cases;
mod deflection;
mod doubts;
mod entries;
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

pub use balance::{Flows, add_balance};
pub use cases::combined;
pub use deflection::deflection_doubt;
pub use doubts::{add_shortfalls, material_doubts};
pub use entries::{Acceleration, Balance, BoundaryResult, EntryResult, GroupResult};
pub use estimates::add_estimates;
pub use extremes::{extremes, largest_displacement, normalize_shape, scalar_range};
pub use headlines::{BoundaryEstimate, Envelope, Estimates, HotSpot, SingularEdge, Worst};
pub use kinds::{Extreme, Field, Quantity, Sense};
pub use loose::{loose_bodies, separation};
pub use norms::true_errors;
pub use overview::overviews;
pub use peaks::Found;
pub use readings::readings;
pub use solution::{Layer, Local, Solution};
pub use stress::{StressResults, add_stress};
pub use summary::{Cells, Errors, Peak, Reading, Seconds, Step, Stress, Summary};
