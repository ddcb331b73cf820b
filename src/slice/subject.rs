//! A solid made ready for slicing, and the tracing slicer's tries on it.

use super::accuracy::{Accuracy, Fit};
use super::check::Reference;
use super::found::Found;
use super::prepare::prepare;
use super::shell::{Fault, Shell};
use super::trace::{Block, Trace, Window};
use crate::geometry::exact::Solid;
use crate::geometry::{Aabb, Grid};

/// One way to trace a solid.
#[derive(Clone, Copy)]
pub struct Try {
    attempt: i32,
    retries_blocks: bool,
}

/// In the order in which they are taken. If all fail, the fault of the second is reported.
pub const TRIES: [Try; 4] = [
    Try { attempt: 0, retries_blocks: false },
    Try { attempt: 0, retries_blocks: true },
    Try { attempt: 1, retries_blocks: true },
    Try { attempt: 2, retries_blocks: true },
];

impl Try {
    /// Whether what it finds in one block does not depend on how it fares in the others.
    pub fn is_plain(self) -> bool {
        !self.retries_blocks
    }
}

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
        let run = |attempt: Try| {
            let found = self.attempt(grid, solid, overhang, attempt, None)?;
            self.reference.conserved(&Vec::from_iter(&found), |_| ())?;
            Ok(found)
        };
        let others = |fault| TRIES[2..].iter().find_map(|&attempt| run(attempt).ok()).ok_or(fault);
        run(TRIES[0]).or_else(|_: Fault| run(TRIES[1]).or_else(others))
    }

    /// The pieces of one try, before they are added up.
    pub fn attempt(
        &self,
        grid: &Grid,
        solid: u32,
        overhang: f64,
        Try { attempt, retries_blocks }: Try,
        window: Option<Window>,
    ) -> Result<Vec<Found>, Fault> {
        let trace = Trace { grid, solid, accuracy: self.accuracy, overhang, attempt, retries_blocks, window };
        trace.run(self.shell.clone(), Block::all(grid))
    }
}
