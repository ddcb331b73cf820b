//! Results as files and text.

mod convergence;
mod digest;
mod drawing;
mod examples;
mod fields;
mod flows;
mod info;
mod members;
mod npz;
mod page;
mod phrase;
mod pieces;
mod plot;
mod results;
mod series;
mod staging;
mod studies;
mod summary;
mod template;
mod text;
mod verdict;
mod vtu;
mod words;

pub use convergence::Convergence;
pub use info::{info_json, info_text, merged};
pub use npz::write_npz;
pub use page::write_view;
pub use results::{write_report, write_results};
pub use staging::{Staging, write_file};
pub use summary::summary_text;
pub use template::template;
pub use text::{counted, number, printable, share};
pub use vtu::write_mesh;
