//! Cuts a part into cells with the kernel's splitter, a few slabs to a process.

use rayon::prelude::*;

use super::kernel::bridge::{self, Native};
use super::kernel::{child, decode};
use crate::geometry::Part;
use crate::geometry::exact::Solid;
use crate::{Error, Result};

/// Each job first cuts its slabs out of the whole solid, so smaller jobs balance better but repeat more work.
const SLABS_IN_A_JOB: usize = 4;

/// Cuts a part along planes, given by their ascending coordinates on each axis.
///
/// Returns the connected pieces, each with its index in [`Part::solids`]. A CAD face that lies in a plane keeps its
/// origin. Where the splitter fails on a plane, the cut is made up to a thousandth of the piece's size beside it.
pub fn split(part: &Part, planes: &[Vec<f64>; 3]) -> Result<Vec<(usize, Solid)>> {
    let natives: Vec<Native> = postcard::from_bytes(&part.native)
        .map_err(|_| Error::Failed("the kernel's splitter needs a part that was read from a CAD file".into()))?;
    let axis = (0..3).max_by_key(|&axis| planes[axis].len()).unwrap_or(0);
    let (bars, cells) = (&planes[(axis + 1) % 3], &planes[(axis + 2) % 3]);
    let walls = [&[f64::NEG_INFINITY], &planes[axis][..], &[f64::INFINITY]].concat();
    let firsts = (0..walls.len() - 1).step_by(SLABS_IN_A_JOB);
    let blocks = firsts.map(|first| &walls[first..walls.len().min(first + SLABS_IN_A_JOB + 1)]);
    let jobs: Vec<(usize, &[f64])> = blocks.flat_map(|slabs| (0..natives.len()).map(move |k| (k, slabs))).collect();

    let run = |&(index, slabs): &(usize, &[f64])| {
        let native = &natives[index];
        let cell_count = (slabs.len() - 1) * (bars.len() + 1) * (cells.len() + 1);
        let seconds = child::time_limit(native.bytes.len()) + (cell_count / 5) as u32;
        let pieces = child::run(seconds, || {
            let pieces = bridge::split(native, axis, slabs, bars, cells).map_err(|fault| fault.what().to_owned())?;
            pieces.iter().map(|piece| Ok((index, decode::solid(piece)?))).collect::<std::result::Result<Vec<_>, _>>()
        });
        pieces.map_err(|fault| Error::Failed(format!("the kernel's splitter failed: {fault}")))
    };
    let pieces: Vec<Vec<_>> = jobs.par_iter().with_max_len(1).map(run).collect::<Result<_>>()?;
    Ok(pieces.into_iter().flatten().collect())
}
