//! Where solids touch: found on their whole faces, and integrated on the pieces of those.
//!
//! Two faces are [overlaid](overlay) in a plane, which gives points on both. [`surfaces`] then moves those onto the exact
//! faces, since a press fit is far finer than the error of a fitted one.

mod boundaries;
mod finder;
mod overlaps;
mod overlay;
mod pairing;
mod polygons;
mod surfaces;
mod thinning;

pub use boundaries::{Boundaries, Crossing, Entry as PatchEntry, Sweep};
pub use finder::{Contacts, Touch, Triangle};
pub use pairing::{Pairing, Reach};
