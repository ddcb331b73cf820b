//! What each rank of a job had and did.

use serde::{Deserialize, Serialize};

use crate::ranks;
use crate::slice::Slice;

/// One rank's part in a run.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Share {
    /// The pieces of the last grid that it owned.
    pub cells: usize,
    /// Those of them that were cut.
    pub cut: usize,
    /// Those that it held copies of.
    pub halo: usize,
    /// Its processor time outside PETSc and MPI, in s.
    pub seconds: f64,
}

impl Share {
    /// Those of all ranks so far; none if this is no job.
    pub fn all(slice: &Slice) -> Vec<Self> {
        let own = || {
            let pieces = slice.own_pieces();
            let cut = pieces.iter().filter(|piece| !piece.full).count();
            Self { cells: pieces.len(), cut, halo: slice.pieces.len() - pieces.len(), seconds: ranks::busy_seconds() }
        };
        if ranks::is_job() { ranks::gathered(own()) } else { Vec::new() }
    }
}
