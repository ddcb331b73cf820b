//! Mass properties, moment tables and contacts: what follows from the geometry alone.

mod cells;
mod contact;
mod mass;
mod points;
mod tables;

pub use cells::{hexahedra, wall_thickness};
pub use contact::{Boundaries, Contacts, Crossing, Pairing, PatchEntry, Reach, Sweep, Touch, Triangle};
pub(crate) use mass::measure_faces;
pub use mass::{FaceMeasure, Mass, Measures, measure};
pub use points::{FaceNode, face_nodes};
pub use tables::{FaceMoments, LumpMoments, MomentTables, moment_tables};
