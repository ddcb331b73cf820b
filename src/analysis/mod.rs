//! The pipeline from a part and a problem to results.

mod assembly;
mod cells;
mod checks;
mod estimate;
mod export;
mod mass;
mod memory;
mod model;
mod norms;
mod peaks;
mod pipeline;
#[cfg(test)]
mod placements;
mod probes;
mod refinement;
mod results;
mod singular;
mod sizing;
mod solution;
mod summary;
mod system;
mod tables;
mod walls;

pub use cells::{hexahedra, wall_thickness};
pub(crate) use mass::measure_faces;
pub use mass::{FaceMeasure, Mass, Measures, measure};
pub use pipeline::{Outcome, Progress, Settings, run};
pub use solution::{Field, Local, Solution};
pub use summary::{Balance, BoundaryResult, Cells, Errors, Peak, Reading, Seconds, Step, Stress, Summary};
pub use tables::{FaceMoments, LumpMoments, MomentTables, moment_tables};
