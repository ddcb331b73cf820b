//! A solid made ready for slicing, and the tracing slicer's tries on it.

use super::accuracy::{Accuracy, Fit};
use super::check::Reference;
use super::found::Found;
use super::prepare::prepare;
use super::shell::{Fault, Shell};
use super::trace::{Block, Trace, retry};
use crate::geometry::exact::Solid;
use crate::geometry::{Aabb, Grid};

/// A solid's working geometry and its measures.
pub struct Subject {
    shell: Shell,
    pub accuracy: Accuracy,
    pub reference: Reference,
}

impl Subject {
    /// Prepares a solid of a part with this box.
    pub fn new(solid: &Solid, bounds: &Aabb, grid: &Grid, fit: Fit) -> Result<Self, Fault> {
        let accuracy = Accuracy::new(fit, grid.cell_size(0), bounds);
        let mut shell = prepare(solid, &accuracy)?;
        let reference = Reference::of(&shell, &accuracy, bounds);
        if !(reference.volume > 0.0 && reference.area.is_finite()) {
            return Err(format!("its faces enclose a volume of {:.3e} mm³", reference.volume));
        }
        // An error counts against the walls' thickness if they are much thinner than a cell.
        let thin = accuracy.at_most(8.0 * reference.volume / reference.area);
        if thin.length < 0.25 * accuracy.length {
            shell = prepare(solid, &thin)?;
        }
        Ok(Self { shell, accuracy: thin, reference })
    }

    /// The checked pieces, by tracing. They may reach `overhang` beyond the grid's box.
    pub fn trace(&self, grid: &Grid, solid: u32, overhang: f64) -> Result<Vec<Found>, Fault> {
        let run = |attempt: i32, retries_blocks: bool| {
            let trace = Trace { grid, solid, accuracy: self.accuracy, overhang, attempt, retries_blocks };
            let found = trace.run(self.shell.clone(), Block::all(grid))?;
            self.reference.conserved(&found)?;
            Ok(found)
        };
        run(0, false).or_else(|_: Fault| retry(|attempt| run(attempt, true)))
    }
}
