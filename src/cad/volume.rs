//! The kernel's opinion of a solid's volume, as a check on ours.

use super::kernel::messages::Request;
use super::kernel::{Kernel, Program, time_limit};
use super::natives;
use crate::geometry::Part;

/// The share by which the kernel's quick estimate may differ before it is asked to do better.
const ROUGH_SHARE: f64 = 0.02;
/// The share by which its careful value may differ.
const SHARE: f64 = 2e-3;

/// The kernel's volume of one of [`Part::solids`], if that contradicts ours, which the file's gaps leave in some doubt.
pub fn other_volume(part: &Part, solid: usize, volume: f64, doubt: f64) -> Option<f64> {
    let differs = |theirs: f64, share: f64| (theirs - volume).abs() > share * volume + doubt;
    part.rough_volumes.get(solid).filter(|&&rough| differs(rough, ROUGH_SHARE))?;
    let natives = natives::of(part).ok()?;
    let native = natives.get(solid)?;
    let program = Program::embedded();
    let careful = Kernel::start(&program).ask(&Request::Volume { solid: native }, time_limit(native.bytes.len()));
    careful.ok().filter(|&careful| differs(careful, SHARE))
}
