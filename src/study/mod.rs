//! The kinds of study, a file for each, and the one loop that refines any of them to a tolerance.

mod adjoints;
mod buckling;
mod cases;
mod conduction;
mod course;
mod derivatives;
mod drivers;
mod gauges;
mod loaded_modes;
mod responses;
mod spectrum;
mod stability;
mod static_derivatives;
mod stepping;
mod thermal_stress;
mod transient;
mod warmth;

mod climax;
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
