//! Results as files and text.

mod info;
mod npz;
mod plot;
mod staging;
mod study;
mod summary;
mod template;
mod text;

pub use info::{info_json, info_text, merged};
pub use npz::write_npz;
pub use staging::{Staging, write_file};
pub use study::Study;
pub use summary::summary_text;
pub use template::template;
pub use text::{counted, number, printable, share};

mod pending;
pub use pending::*;
