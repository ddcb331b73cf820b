//! The kinds of support and load on faces, a file for each.

mod convection;
mod flux;
mod force;
mod prescribed;
mod pressure;
mod sliding;
mod traction;

pub use convection::Convection;
pub use flux::Flux;
pub use force::Force;
pub use prescribed::Prescribed;
pub use pressure::Pressure;
pub use sliding::Sliding;
pub use traction::Traction;
