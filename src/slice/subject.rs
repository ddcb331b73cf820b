//! A solid made ready for slicing, and the tracing slicer's tries on it.

use super::accuracy::{Accuracy, Fit};
use super::check::Reference;
use super::found::Found;
use super::prepare::prepare;
use super::shell::{Fault, Shell};
use super::trace::{Block, Trace};
use crate::geometry::exact::Solid;
use crate::geometry::{Aabb, Grid};

/// How many sets of cutting planes are tried.
pub const ATTEMPTS: i32 = 3;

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
        retry(|attempt| {
            let trace = Trace { grid, solid, accuracy: self.accuracy, overhang, attempt };
            let found = trace.run(self.shell.clone(), Block::all(grid))?;
            self.reference.conserved(&found)?;
            Ok(found)
        })
    }
}

/// The first try that succeeds, or else the first one's fault.
pub fn retry<T>(mut attempt: impl FnMut(i32) -> Result<T, Fault>) -> Result<T, Fault> {
    attempt(0).or_else(|fault| (1..ATTEMPTS).find_map(|number| attempt(number).ok()).ok_or(fault))
}
