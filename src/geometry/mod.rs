//! Plain data: boxes, grids, parts as CAD systems describe them, and lumps of trimmed Bézier faces.

mod aabb;
mod columns;
pub mod exact;
mod facets;
mod grid;
mod lump;
mod part;
mod queries;
mod round;
mod sets;
mod wrench;

pub use aabb::Aabb;
pub use columns::{Hexahedron, trilinear};
pub use facets::{Facets, Fineness};
pub use grid::{Cell, Grid};
pub use lump::{Curve, Lump, Origin, Patch, TrimmedFace};
pub use part::{Body, FaceLabel, Part};
pub use queries::{Closest, corners_around, split_bezier};
pub use round::{Ball, Cylinder};
pub use sets::DisjointSets;
pub use wrench::{LinearField, Wrench};

/// A point or vector in a parameter plane.
pub type Vec2 = nalgebra::Vector2<f64>;
/// A point or vector in space, in mm.
pub type Vec3 = nalgebra::Vector3<f64>;
