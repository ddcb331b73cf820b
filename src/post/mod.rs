//! What is read off a solution: fields, extremes, probes and reactions, and the [`Summary`] that holds them as typed data.

mod balance;
mod doubts;
mod extremes;
mod kinds;
mod norms;
mod overview;
mod peaks;
mod readings;
mod solution;
mod summary;

pub use balance::add_balance;
pub use doubts::{general_doubts, percent, probe_doubts, stress_doubt};
pub use extremes::{extremes, normalize_shape};
pub use kinds::{Extreme, Field, Quantity, Sense};
pub use norms::true_errors;
pub use overview::overview;
pub use readings::readings;
pub use solution::{Local, Solution};
pub use summary::{Balance, BoundaryResult, Cells, Errors, Peak, Reading, Seconds, Step, Stress, Summary};
