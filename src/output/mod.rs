//! Results as files and text.

mod npz;
mod staging;

pub use npz::write_npz;
pub use staging::{Staging, write_file};
