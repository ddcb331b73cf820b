//! One discretization of a model: its space, stiffness and mass. It is factorized once, and then takes any number of loads.

mod adoption;
mod assembly;
mod contact;
mod export;
mod factorization;
mod footprint;
mod geometric;
mod global;
mod heating;
mod links;
mod loading;
mod masses;
mod mobility;
mod reactions;
mod relief;
mod spot;
mod stiffnesses;
#[cfg(test)]
pub(crate) mod tests;
mod timing;

pub use assembly::{Assembly, Basis};
pub use contact::Opening;
pub use factorization::{Factorization, Forecast};
pub use geometric::{Geometric, Prestress};
pub use global::System;
pub use loading::Loading;
pub use spot::{Locator, Spot, locate_probes};
pub use stiffnesses::Stiffnesses;
