//! The kernel's own shapes, which a part carries.

use super::kernel::messages::Native;
use crate::geometry::Part;

/// Those of [`Part::solids`].
pub fn of(part: &Part) -> Result<Vec<Native>, String> {
    postcard::from_bytes(&part.native).map_err(|_| "the part was not read from a CAD file".into())
}

/// Puts others in their place.
pub fn store(part: &mut Part, natives: &[Native]) -> Result<(), String> {
    part.rough_volumes = natives.iter().map(|native| native.rough_volume).collect();
    part.native = postcard::to_stdvec(natives).map_err(|fault| fault.to_string())?;
    Ok(())
}
