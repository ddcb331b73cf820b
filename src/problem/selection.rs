//! The faces that a problem's entries get.

use super::Problem;
use crate::geometry::Part;
use crate::{Error, Result};

/// The faces that a problem's entries name on a part, as ascending indices into [`Part::faces`].
#[derive(Clone, Debug, Default)]
pub struct Selection {
    /// For each of [`Problem::boundaries`]; never empty.
    pub boundary_to_faces: Vec<Vec<usize>>,
    /// For each of [`Problem::refinements`]; empty for a ball.
    pub refinement_to_faces: Vec<Vec<usize>>,
    /// A sentence for each doubt.
    pub warnings: Vec<String>,
}

/// Checks that a problem is complete, possible and suits the part, and finds the faces of its entries.
pub fn resolve(_problem: &Problem, _part: &Part) -> Result<Selection> {
    Err(Error::Failed("selectors are not available".into()))
}
