//! The working geometry: a closed boundary of polynomial faces that stays closed, edge by edge, as it is cut.
//!
//! An edge holds its curve in space and its trimming curve on both its faces, all by one parameter, so whatever splits
//! it splits it for both. A face is no more than the set of edges around it, in no order. There is no table of
//! vertices: curves that meet have the very same end point, in space and in each face's parameters.

use std::sync::Arc;

use super::bezier::Bezier;
use super::chart::{Chart, Rectangle};
use super::guide::Guide;
use crate::geometry::{Origin, Vec2, Vec3};

/// Why a slice cannot be trusted, as a clause for a message.
pub type Fault = String;

/// Stands for the missing second face of an edge that is a single point in space.
pub const NO_FACE: u32 = u32::MAX;

#[derive(Clone, Debug, Default)]
pub struct Shell {
    pub edges: Vec<Edge>,
    pub faces: Vec<Face>,
}

#[derive(Clone, Debug)]
pub struct Edge {
    pub curve: Bezier<3>,
    /// The faces on the left and on the right, seen from outside. The second runs along the edge backward.
    pub sides: [Side; 2],
    /// How far the curve may lie from its faces, through the file's gaps and our own fit.
    pub slack: f64,
}

#[derive(Clone, Debug)]
pub struct Side {
    pub face: u32,
    /// The edge in the face's parameters; a meaningless constant on a plane.
    pub trim: Bezier<2>,
    /// While the face is being divided, whether this stretch goes to the upper part.
    pub upper: Option<bool>,
}

/// An edge as one of its faces sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Use {
    pub edge: u32,
    pub side: u8,
}

#[derive(Clone, Debug)]
pub struct Face {
    pub support: Support,
    pub origin: Origin,
    /// The diagonal of the whole CAD face, so that small features get small tolerances.
    pub size: f64,
    /// The widest gap that the file leaves along the CAD face.
    pub gap: f64,
    pub uses: Vec<Use>,
}

#[derive(Clone, Debug)]
pub enum Support {
    /// The plane through a point with an outward unit normal.
    Plane {
        point: Vec3,
        normal: Vec3,
    },
    Curved(Box<Curved>),
    /// A curved face that has yet to be divided into charts.
    Pending,
}

#[derive(Clone, Debug)]
pub struct Curved {
    pub chart: Arc<Chart>,
    /// How closely sections must follow their plane.
    pub tolerance: f64,
    /// Bounds on each coordinate.
    pub reach: [[f64; 2]; 3],
    /// For each axis, how to follow its sections, once that is known. Both hold for any part of the face as well.
    pub guides: [Option<Guide>; 3],
}

impl Side {
    pub fn new(face: u32, trim: Bezier<2>) -> Self {
        Self { face, trim, upper: None }
    }

    /// A side that needs no trimming curve.
    pub fn flat(face: u32) -> Self {
        Self::new(face, Bezier::constant(Vec2::zeros()))
    }
}

impl Edge {
    /// Keeps the part before `t` and returns the part after it.
    pub fn split_off(&mut self, t: f64) -> Self {
        let sides = self.sides.each_mut().map(|side| Side { trim: side.trim.split_off(t), ..*side });
        Self { curve: self.curve.split_off(t), sides, slack: self.slack }
    }
}

/// Turns ascending parameters of a curve into those of what is left of it after splitting at each one before.
pub fn successive(parameters: &[f64]) -> impl Iterator<Item = f64> {
    parameters.iter().scan(0.0, |done, &t| {
        let from = std::mem::replace(done, t);
        Some(if from < 1.0 { ((t - from) / (1.0 - from)).clamp(0.0, 1.0) } else { 1.0 })
    })
}

impl Face {
    /// The same face with no edges yet.
    pub fn bare(&self) -> Self {
        Self { support: self.support.clone(), uses: Vec::with_capacity(6), ..*self }
    }
}

impl Use {
    /// Which end of the edge the face's boundary runs toward: 1 for the end, 0 for the start.
    pub fn head(self) -> usize {
        1 - self.side as usize
    }

    /// Which end it comes from.
    pub fn tail(self) -> usize {
        self.side as usize
    }

    /// A curve of the edge, turned the way that the face's boundary runs.
    pub fn orient<const D: usize>(self, curve: Bezier<D>) -> Bezier<D> {
        if self.side == 0 { curve } else { curve.reversed() }
    }
}

impl Shell {
    pub fn edge(&self, of: Use) -> &Edge {
        &self.edges[of.edge as usize]
    }

    pub fn side(&self, of: Use) -> &Side {
        &self.edge(of).sides[of.side as usize]
    }

    pub fn side_mut(&mut self, of: Use) -> &mut Side {
        &mut self.edges[of.edge as usize].sides[of.side as usize]
    }

    pub fn add_face(&mut self, face: Face) -> u32 {
        self.faces.push(face);
        self.faces.len() as u32 - 1
    }

    /// Adds an edge, and enters it in its faces.
    pub fn add_edge(&mut self, edge: Edge) -> u32 {
        let index = self.edges.len() as u32;
        for (side, Side { face, .. }) in edge.sides.iter().enumerate() {
            if *face != NO_FACE {
                self.faces[*face as usize].uses.push(Use { edge: index, side: side as u8 });
            }
        }
        self.edges.push(edge);
        index
    }

    /// Adds an edge whose sides name faces of another shell. `known` maps those to ours, and grows as they are copied.
    pub fn adopt(&mut self, mut edge: Edge, faces: &[Face], known: &mut [u32]) {
        for side in edge.sides.iter_mut().filter(|side| side.face != NO_FACE) {
            let ours = &mut known[side.face as usize];
            if *ours == NO_FACE {
                *ours = self.add_face(faces[side.face as usize].bare());
            }
            side.face = *ours;
        }
        self.add_edge(edge);
    }

    /// The rectangle of parameters around a curved face.
    pub fn rectangle(&self, face: usize) -> Rectangle {
        Rectangle::around(self.faces[face].uses.iter().map(|&of| &self.side(of).trim))
    }

    /// The boundary of a face in its parameters, or for a plane in two of the coordinates, with the face on its left.
    pub fn outline(&self, face: usize) -> Vec<Bezier<2>> {
        let face = &self.faces[face];
        let trim = |&of: &Use| match &face.support {
            Support::Plane { normal, .. } => {
                let [u, v, _] = plane_axes(normal);
                of.orient(self.edge(of).curve.map(|point| Vec2::new(point[u], point[v])))
            }
            _ => of.orient(self.side(of).trim.clone()),
        };
        face.uses.iter().map(trim).collect()
    }

    pub fn has_cad_faces(&self) -> bool {
        self.faces.iter().any(|face| matches!(face.origin, Origin::Cad(_)) && !face.uses.is_empty())
    }
}

/// The two axes that parametrise a plane, in the order that gives its normal, and the axis that it is a graph along.
pub fn plane_axes(normal: &Vec3) -> [usize; 3] {
    let k = normal.iamax();
    if normal[k] > 0.0 { [(k + 1) % 3, (k + 2) % 3, k] } else { [(k + 2) % 3, (k + 1) % 3, k] }
}

/// How a message names a face.
pub fn named(origin: Origin) -> String {
    match origin {
        Origin::Cad(index) => format!("face {}", index + 1),
        Origin::Cap { .. } => "a side of a cell".into(),
    }
}
