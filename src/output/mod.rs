//! Results as files and text.

mod staging;

pub use staging::{Staging, write_file};
