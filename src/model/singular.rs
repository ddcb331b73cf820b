//! The edges and points of a part at which the stress has no limit. They follow from the model, never from a grid.

use rayon::prelude::*;

use super::margin::SingularEdge;
use super::wedge::{Flank, singularity};
use super::{LoadCase, Model};
use crate::geometry::exact::{Edge, EdgeUse, Face, Solid, Surface};
use crate::geometry::{Origin, Vec2, Vec3};

/// The most segments in which an edge is followed.
const MOST_SEGMENTS: f64 = 2000.0;
/// How far a segment may stray from its edge, as a share of the margin.
const SAG: f64 = 2e-3;
/// A pole is the tip of a pit if its faces rise from it by more than this slope.
const LEAST_PIT_SLOPE: f64 = 0.035;
/// About 1 − λ at the tip of a drilled hole.
const PIT_STRENGTH: f64 = 0.2;

/// An edge as part of a CAD face.
#[derive(Clone, Copy)]
pub(super) struct Side<'a> {
    pub index: usize,
    face: &'a Face,
    of: &'a EdgeUse,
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

    fn outward(&self, [_, by_u, by_v]: [Vec3; 3]) -> Option<Vec3> {
        Some(by_u.cross(&by_v).try_normalize(0.0)? * if self.face.reversed { -1.0 } else { 1.0 })
    }
}

impl Model {
    /// The singular edges of one body, followed closely enough for a margin of this length.
    pub(super) fn singular_edges(&self, body: usize, solid: &Solid, margin: f64) -> Vec<SingularEdge> {
        let edge_to_sides = edge_to_sides(solid);
        let along = |(edge, sides): (&Edge, &Vec<Side>)| match (&edge.curve, &sides[..]) {
            (None, &[side]) => Vec::from_iter(pit(body, edge, side)),
            (Some(_), &[first, second, ..]) => {
                self.singular_stretches(body, edge, [first, second], sides.len() > 2, margin)
            }
            _ => Vec::new(),
        };
        solid.edges.par_iter().zip(&edge_to_sides).flat_map_iter(along).collect()
    }

    /// An edge with more than two faces is a pinch, through which the material touches itself.
    fn singular_stretches(
        &self,
        body: usize,
        edge: &Edge,
        sides: [Side; 2],
        is_pinch: bool,
        margin: f64,
    ) -> Vec<SingularEdge> {
        let Some(curve) = &edge.curve else { return Vec::new() };
        let parameters = parameters(edge, margin);
        let strength = |pair: &[f64]| {
            if is_pinch { Some(0.5) } else { self.strength_at(body, edge, sides, 0.5 * (pair[0] + pair[1])) }
        };
        let strengths: Vec<Option<f64>> = parameters.windows(2).map(strength).collect();
        let mut stretches = Vec::new();
        let mut start = 0;
        for run in strengths.chunk_by(|a, b| a.is_some() == b.is_some()) {
            if let Some(strength) = run.iter().flatten().copied().reduce(f64::max) {
                let points =
                    parameters[start..=start + run.len()].iter().map(|&t| self.coordinates.lifted(curve.point(t)));
                stretches.push(SingularEdge {
                    faces: sides.map(|side| side.index),
                    body,
                    points: points.collect(),
                    strength,
                });
            }
            start += run.len();
        }
        stretches
    }

    fn strength_at(&self, body: usize, edge: &Edge, sides: [Side; 2], t: f64) -> Option<f64> {
        let poisson = self.bodies[body].material.law.poisson()?;
        let in_plane_strain = if self.dimension() == 2 { poisson / (1.0 + poisson) } else { poisson };
        let in_case = |case| singularity(self.flanks(case, edge, sides, t)?, in_plane_strain);
        self.cases.iter().filter_map(in_case).reduce(f64::max)
    }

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

/// Even steps along an edge, short enough to follow both its curve and the angle between its faces.
pub(super) fn parameters(edge: &Edge, margin: f64) -> Vec<f64> {
    const TRIAL: usize = 16;
    let [from, to] = edge.range;
    let steps = |count: usize| (0..=count).map(move |step| from + (to - from) * step as f64 / count as f64);
    let points: Vec<Vec3> = edge.curve.iter().flat_map(|curve| steps(TRIAL).map(|t| curve.point(t))).collect();
    let sag = points.windows(3).map(|three| (three[0] + three[2] - 2.0 * three[1]).norm() / 8.0).fold(0.0, f64::max);
    let count = (TRIAL as f64 * (sag / (SAG * margin)).sqrt()).clamp(8.0, MOST_SEGMENTS);
    steps(count.ceil() as usize).collect()
}

/// The pole of a face, if it is the tip of a pit and not a smooth point or a spike.
fn pit(body: usize, edge: &Edge, side: Side) -> Option<SingularEdge> {
    let tip = edge.ends[0];
    let trim = side.of.trim.as_ref()?;
    let beside = |share: f64| {
        let [at, along] = trim.jet(edge.range[0] + share * (edge.range[1] - edge.range[0]));
        let to_left = Vec2::new(-along.y, along.x).normalize();
        let sign = if side.of.forward == side.face.reversed { -1.0 } else { 1.0 };
        let jet = side.face.surface.jet(at.xy() + 1e-4 * sign * to_left);
        Some(((jet[0] - tip).try_normalize(0.0)?, side.outward(jet)?))
    };
    let (_, normal) = beside(0.25)?;
    let (away, _) = beside(0.75)?;
    let is_pit = away.dot(&normal) > LEAST_PIT_SLOPE;
    is_pit.then(|| SingularEdge { faces: [side.index; 2], body, points: vec![tip; 2], strength: PIT_STRENGTH })
}
