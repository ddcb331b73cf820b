//! One discretization of a model: its space, stiffness and mass. It is factorized once, and then takes any number of loads.

mod assembly;
mod export;
mod factorization;
mod footprint;
mod global;
mod loading;
mod masses;
mod reactions;
mod relief;
mod spot;
mod stiffnesses;
#[cfg(test)]
pub(crate) mod tests;

pub use assembly::{Assembly, Basis};
pub use factorization::{Factorization, Forecast};
pub use global::System;
pub use loading::Loading;
pub use spot::{Spot, locate_probes};
pub use stiffnesses::Stiffnesses;
