//! Whole studies on shapes that are built in code, and with limits that a user cannot set.

#[cfg(feature = "cad")]
mod contacts;
mod notches;
mod placements;
