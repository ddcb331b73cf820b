//! The two faces at each edge of a solid.

use super::wedge::Flank;
use super::{LoadCase, Model};
use crate::geometry::exact::{Edge, EdgeUse, Face, Solid, Surface};
use crate::geometry::{Origin, Vec3};

/// The most segments in which an edge is followed.
const MOST_SEGMENTS: f64 = 2000.0;
/// How far a segment may stray from its edge, as a share of the margin.
const SAG: f64 = 2e-3;

/// An edge as part of a CAD face.
#[derive(Clone, Copy)]
pub(super) struct Side<'a> {
    pub index: usize,
    pub face: &'a Face,
    pub of: &'a EdgeUse,
}

impl Side<'_> {
    /// The point and the outward unit normal at the edge's parameter, if the face is no plane.
    fn jet(&self, t: f64) -> Option<[Vec3; 3]> {
        let at = self.of.trim.as_ref().map(|trim| trim.point(t).xy());
        Some(self.face.surface.jet(if let Surface::Plane(_) = self.face.surface {
            at.unwrap_or_default()
        } else {
            at?
        }))
    }

    pub fn outward(&self, [_, by_u, by_v]: [Vec3; 3]) -> Option<Vec3> {
        Some(by_u.cross(&by_v).try_normalize(0.0)? * if self.face.reversed { -1.0 } else { 1.0 })
    }
}

impl Model {
    /// The two faces at a parameter of an edge, in a load case.
    pub(super) fn flanks(&self, case: &LoadCase, edge: &Edge, sides: [Side; 2], t: f64) -> Option<[Flank; 2]> {
        let [point, tangent] = edge.curve.as_ref()?.jet(t);
        let flank = |side: Side| {
            let normal = side.outward(side.jet(t)?)?;
            let inward = normal.cross(&if side.of.forward { tangent } else { -tangent }).try_normalize(0.0)?;
            let mut data = self.face_data(case, side.index, &point, &normal).ok()?;
            // A sheet has no motion along its edges, and so no singularity of that kind.
            if self.dimension() == 2 {
                data.projector.m33 = 0.0;
            }
            Some(Flank { normal, inward, data })
        };
        Some([flank(sides[0])?, flank(sides[1])?])
    }
}

/// The CAD faces at each edge of a solid.
pub(super) fn edge_to_sides(solid: &Solid) -> Vec<Vec<Side<'_>>> {
    let mut edge_to_sides = vec![Vec::new(); solid.edges.len()];
    for face in &solid.faces {
        let Origin::Cad(index) = face.origin else { continue };
        for of in face.loops.iter().flatten() {
            edge_to_sides[of.edge].push(Side { index: index as usize, face, of });
        }
    }
    edge_to_sides
}

/// Even steps along an edge, short enough to follow both its curve and the angle between its faces, and no
/// longer than `longest`.
pub(super) fn parameters(edge: &Edge, margin: f64, longest: f64) -> Vec<f64> {
    const TRIAL: usize = 16;
    let [from, to] = edge.range;
    let steps = |count: usize| (0..=count).map(move |step| from + (to - from) * step as f64 / count as f64);
    let points: Vec<Vec3> = edge.curve.iter().flat_map(|curve| steps(TRIAL).map(|t| curve.point(t))).collect();
    let sag = points.windows(3).map(|three| (three[0] + three[2] - 2.0 * three[1]).norm() / 8.0).fold(0.0, f64::max);
    let length: f64 = points.windows(2).map(|ends| (ends[1] - ends[0]).norm()).sum();
    let count = (TRIAL as f64 * (sag / (SAG * margin)).sqrt()).max(length / longest).clamp(8.0, MOST_SEGMENTS);
    steps(count.ceil() as usize).collect()
}
