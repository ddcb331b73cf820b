//! The quadrature-free integrator: a lump or a face in, a table of Bernstein moments out.
//!
//! The divergence theorem turns a volume integral into integrals over faces, and those into integrals along their
//! trimming curves. [`literal`] composes one integrand with each patch and curve, as Antolin and Hirschler write it.
//! The rest runs the same algebra transposed, which gives a whole table for less than the price of one integrand.

mod area;
mod brep;
mod chart;
mod face;
pub mod literal;
mod powers;
mod pullback;
mod region;
mod split;
mod table;
#[cfg(test)]
mod tests;
mod volume;

pub use area::{area, area_within};
pub use brep::HIGHEST_DEGREE;
pub use face::{normal, planar, surface, weight};
pub use table::Table;
pub use volume::volume;
