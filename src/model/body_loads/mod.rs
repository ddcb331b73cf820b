//! The kinds of load on the volume, a file for each.

mod centrifugal;
mod gravity;
mod inertia;
mod source;
mod stored_heat;

pub use centrifugal::Centrifugal;
pub use gravity::Gravity;
pub use inertia::Inertia;
pub use source::{OwnSources, Source};
pub use stored_heat::StoredHeat;
