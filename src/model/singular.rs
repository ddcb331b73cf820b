//! The edges and points of a part at which the stress has no limit. They follow from the model, never from a grid.

use rayon::prelude::*;

use super::Model;
use super::exponents::Exponents;
use super::margin::SingularEdge;
use super::sides::{Side, edge_to_sides, parameters};
use super::wedge::{scalar_singularity, singularity};
use crate::geometry::Vec2;
use crate::geometry::exact::{Edge, Solid};

/// A pole is the tip of a pit if its faces rise from it by more than this slope.
const LEAST_PIT_SLOPE: f64 = 0.035;
/// About 1 − λ at the tip of a drilled hole.
const PIT_STRENGTH: f64 = 0.2;

/// What is known along the edges of one body.
#[derive(Clone, Copy)]
struct Search<'a> {
    model: &'a Model,
    body: usize,
    margin: f64,
    exponents: &'a Exponents,
}

/// About 1 − λ at a point of an edge, and the bodies that meet there.
type Singularity = (f64, Vec<usize>);

impl Model {
    /// The singular edges of all solids, followed closely enough for a margin of this length.
    pub(super) fn singular_edges(&self, solids: &[&Solid], margin: f64) -> Vec<SingularEdge> {
        let exponents = Exponents::default();
        let of_solid =
            |(body, solid): (usize, &&Solid)| Search { model: self, body, margin, exponents: &exponents }.on(solid);
        solids.par_iter().enumerate().flat_map_iter(of_solid).collect()
    }
}

impl Search<'_> {
    fn on(self, solid: &Solid) -> Vec<SingularEdge> {
        let edge_to_sides = edge_to_sides(solid);
        let along = |(edge, sides): (&Edge, &Vec<Side>)| match (&edge.curve, &sides[..]) {
            (None, &[side]) => Vec::from_iter(pit(self.body, edge, side)),
            (Some(_), &[first, second, ..]) => self.stretches(edge, [first, second], sides.len() > 2),
            _ => Vec::new(),
        };
        solid.edges.par_iter().zip(&edge_to_sides).flat_map_iter(along).collect()
    }

    /// An edge with more than two faces is a pinch, through which the material touches itself.
    fn stretches(self, edge: &Edge, sides: [Side; 2], is_pinch: bool) -> Vec<SingularEdge> {
        let Some(curve) = &edge.curve else { return Vec::new() };
        // A contact may end anywhere along an edge.
        let may_touch = sides.iter().any(|side| self.model.has_contact(side.index));
        let parameters = parameters(edge, self.margin, if may_touch { self.margin } else { f64::INFINITY });
        let between = |pair: &[f64]| match is_pinch {
            true => Some((0.5, vec![self.body])),
            false => self.at(edge, sides, 0.5 * (pair[0] + pair[1])),
        };
        let found: Vec<Option<Singularity>> = parameters.windows(2).map(between).collect();
        let mut stretches = Vec::new();
        let mut start = 0;
        for run in found.chunk_by(|a, b| a.as_ref().map(|own| &own.1) == b.as_ref().map(|own| &own.1)) {
            if let Some((strength, bodies)) = run.iter().flatten().max_by(|a, b| a.0.total_cmp(&b.0)).cloned() {
                let points = parameters[start..=start + run.len()]
                    .iter()
                    .map(|&t| self.model.coordinates.lifted(curve.point(t)));
                stretches.push(SingularEdge {
                    faces: sides.map(|side| side.index),
                    bodies,
                    points: points.collect(),
                    strength,
                });
            }
            start += run.len();
        }
        stretches
    }

    fn at(self, edge: &Edge, sides: [Side; 2], t: f64) -> Option<Singularity> {
        let model = self.model;
        let alone = || {
            let in_case = |case| {
                let flanks = model.flanks(case, edge, sides, t)?;
                match model.bodies[self.body].material.law.poisson() {
                    Some(poisson) if model.dimension() == 2 => singularity(flanks, poisson / (1.0 + poisson)),
                    Some(poisson) => singularity(flanks, poisson),
                    None => scalar_singularity(flanks),
                }
            };
            Some((model.cases.iter().filter_map(in_case).reduce(f64::max)?, vec![self.body]))
        };
        let Some(junction) = model.junction(self.body, edge, sides, t, self.margin) else { return alone() };
        let joined = junction.is_ours.then(|| junction.strength(model, self.exponents)).flatten();
        joined.map(|strength| (strength, junction.bodies())).or_else(|| junction.opens.then(alone).flatten())
    }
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
    is_pit.then(|| SingularEdge {
        faces: [side.index; 2],
        bodies: vec![body],
        points: vec![tip; 2],
        strength: PIT_STRENGTH,
    })
}
