//! The kinds of load on the volume, a file for each.

mod gravity;
mod source;

pub use gravity::Gravity;
pub use source::Source;
