//! Cuts a part into cells with the kernel's splitter, a few slabs to a request.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use rayon::prelude::*;

use super::kernel::messages::{self, Request};
use super::kernel::{Fault, Kernel, Program, decode, time_limit};
use crate::geometry::Part;
use crate::geometry::exact::Solid;
use crate::{Error, Result};

/// Each job first cuts its slabs out of the whole solid, so smaller jobs balance better but repeat more work.
const SLABS_IN_A_JOB: usize = 4;

/// A job's time limit grows by a second for this many cells, which is far more than cutting them takes.
const CELLS_IN_A_SECOND: usize = 5;

/// Cuts a part along planes, given by their ascending coordinates on each axis.
///
/// Returns the connected pieces, each with its index in [`Part::solids`]. A CAD face that lies in a plane keeps its
/// origin. Where the splitter fails on a plane, the cut is made up to a thousandth of the piece's size beside it.
pub fn split(part: &Part, planes: &[Vec<f64>; 3]) -> Result<Vec<(usize, Solid)>> {
    let natives = super::natives::of(part)
        .map_err(|why| Error::Failed(format!("the kernel's splitter cannot be used: {why}")))?;
    let axis = (0..3).max_by_key(|&axis| planes[axis].len()).unwrap_or(0);
    let bars = &planes[(axis + 1) % 3];
    let cells = &planes[(axis + 2) % 3];
    let walls = [&[f64::NEG_INFINITY], &planes[axis][..], &[f64::INFINITY]].concat();
    let firsts = (0..walls.len() - 1).step_by(SLABS_IN_A_JOB);
    let blocks = firsts.map(|first| &walls[first..walls.len().min(first + SLABS_IN_A_JOB + 1)]);
    let jobs: Vec<(usize, &[f64])> = blocks.flat_map(|slabs| (0..natives.len()).map(move |k| (k, slabs))).collect();

    let program = Program::embedded();
    // A job takes an idle kernel or starts one, so there are never more of them than threads.
    let idle = Mutex::new(Vec::new());
    let idle_kernels = || idle.lock().unwrap_or_else(PoisonError::into_inner);
    let run = |&(index, slabs): &(usize, &[f64])| {
        let solid = &natives[index];
        let cell_count = (slabs.len() - 1) * (bars.len() + 1) * (cells.len() + 1);
        let limit = time_limit(solid.bytes.len()) + Duration::from_secs((cell_count / CELLS_IN_A_SECOND) as u64);
        let reused = idle_kernels().pop();
        let mut kernel = reused.unwrap_or_else(|| Kernel::start(&program));
        let pieces: Vec<messages::Solid> = kernel.ask(&Request::Split { solid, axis, slabs, bars, cells }, limit)?;
        idle_kernels().push(kernel);
        let decoded = |piece| Ok((index, decode::solid(piece, part.faces.len()).map_err(Fault::Refused)?));
        pieces.iter().map(decoded).collect()
    };
    let pieces: std::result::Result<Vec<Vec<_>>, Fault> = jobs.par_iter().with_max_len(1).map(run).collect();
    let pieces = pieces.map_err(|fault| Error::Failed(format!("the kernel's splitter failed: {fault}")))?;
    Ok(pieces.into_iter().flatten().collect())
}
