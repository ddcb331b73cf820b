//! The kinds of study, a file for each, and the one loop that refines any of them to a tolerance.

mod adjoints;
mod cases;
mod clock;
mod definition;
mod elastic_results;
mod equilibrium;
mod grips;
mod modes;
mod peak_targets;
mod refinement;
mod run;
mod scalar_results;
mod seating;
mod statics;
#[cfg(test)]
mod tests;

pub use clock::{Progress, Stage};
pub use definition::{Outcome, Settings};
pub use run::run;
