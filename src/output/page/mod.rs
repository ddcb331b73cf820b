//! Pages that show a part in 3D. Each is one file that loads nothing else.
//!
//! Their markup is in `templates/`. A template escapes every value that it is given, unless it marks one as `safe`.

mod bodies;
mod frame;
mod marks;
mod panel;
mod picker;
mod pins;
mod report;
mod scene;

pub use picker::write_view;
pub use report::{playable, write_report};
