//! Whole studies on shapes that are built in code.

mod notches;
mod placements;
