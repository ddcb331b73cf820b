//! The kinds of support and load on faces, a file for each.

mod bearing;
mod by_case;
mod convection;
mod flux;
mod force;
mod mass;
mod moment;
mod pinned;
mod power;
mod prescribed;
mod pressure;
mod sliding;
mod spring;
mod traction;

pub use bearing::Bearing;
pub use by_case::ByCase;
pub use convection::Convection;
pub use flux::Flux;
pub use force::Force;
pub use moment::Moment;
pub use pinned::Pinned;
pub use power::Power;
pub use prescribed::Prescribed;
pub use pressure::Pressure;
pub use sliding::Sliding;
pub use spring::Spring;
pub use traction::Traction;
