//! Boundary representations on the exact curves and surfaces of a CAD file, parametrised as OpenCASCADE does it.

mod curve;
mod spline;
mod surface;
mod turning;

use serde::{Deserialize, Serialize};

pub use curve::Curve;
pub use spline::{Knots, SplineCurve, SplineSurface};
pub use surface::{Frame, Surface};

use super::{Origin, Vec3};

/// A closed, oriented boundary; it may have several shells.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Solid {
    /// Each edge with a curve is used equally often in either direction, as a rule once.
    pub edges: Vec<Edge>,
    /// The faces.
    pub faces: Vec<Face>,
}

/// An edge in space.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Edge {
    /// The curve; none where a side of a face collapses into a pole or an apex.
    pub curve: Option<Curve>,
    /// The ascending range of the parameter, shared with the trimming curves of its uses.
    pub range: [f64; 2],
    /// The vertices at the ends of that range. Edges that meet hold the very same numbers.
    pub ends: [Vec3; 2],
}

/// A trimmed surface.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Face {
    /// The surface.
    pub surface: Surface,
    /// Whether the cross product of the derivatives by u and v points into the material.
    pub reversed: bool,
    /// Loops of edges in order, closed in the parameter plane, with the face on their left when seen from outside the
    /// material. So the outer loop of a reversed face runs clockwise in (u, v).
    pub loops: Vec<Vec<EdgeUse>>,
    /// The CAD face or cell side that this belongs to.
    pub origin: Origin,
}

/// An edge as part of a face's loop.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct EdgeUse {
    /// The index in [`Solid::edges`].
    pub edge: usize,
    /// Whether the loop runs the way of the edge's parameter.
    pub forward: bool,
    /// The edge as (u, v, 0), by the edge's own parameter. A plane needs none.
    pub trim: Option<Curve>,
}
