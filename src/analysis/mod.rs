//! The pipeline from a part and a problem to results.

mod cells;
mod mass;
mod tables;

pub use cells::{hexahedra, wall_thickness};
pub(crate) use mass::measure_faces;
pub use mass::{FaceMeasure, Mass, Measures, measure};
pub use tables::{FaceMoments, LumpMoments, MomentTables, moment_tables};

mod pending;
mod summary;
pub use pending::*;
pub use summary::*;
