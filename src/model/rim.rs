//! The edges at which a pressure ends on a smooth face, as around a spot.
//!
//! The stress there is bounded, but it jumps, and depends on the direction from which the edge is approached. No cell is
//! small enough to follow that. Since it hardly depends on the distance, it is read a little way off.

use rstar::PointDistance;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};

use super::sides::{Side, edge_to_sides, parameters};
use super::wedge::pressure_jump;
use super::{Model, Rim, Rims};
use crate::geometry::exact::Edge;
use crate::geometry::{Part, Vec3};

/// That way, as a share of the least of the loaded patch's width and the faces' radii.
const REACH: f64 = 0.1;

impl Model {
    /// The rims that come within so many of their reaches of a point of a body. They may repeat.
    pub fn rims_near(&self, body: usize, point: &Vec3, reaches: f64) -> impl Iterator<Item = &Rim> {
        let rims = &self.rims;
        let point: [f64; 3] = self.coordinates.lifted(*point).into();
        rims.segments.locate_within_distance(point, (reaches * rims.reach).powi(2)).filter_map(move |segment| {
            let rim = &rims.list[segment.data];
            (rim.body == body && segment.distance_2(&point) < (reaches * rim.reach).powi(2)).then_some(rim)
        })
    }

    /// None reaches further than the margin.
    pub(super) fn find_rims(&self, part: &Part) -> Rims {
        let mut list = Vec::new();
        for (body, solid) in part.solids().into_iter().enumerate() {
            for (edge, sides) in solid.edges.iter().zip(edge_to_sides(solid)) {
                if let [first, second] = sides[..] {
                    list.extend(self.rim(part, body, edge, [first, second]));
                }
            }
        }
        let segments = list.iter().enumerate().flat_map(|(index, rim)| {
            rim.points.windows(2).map(move |ends| GeomWithData::new(Line::new(ends[0].into(), ends[1].into()), index))
        });
        let segments = RTree::bulk_load(segments.collect());
        Rims { reach: list.iter().map(|rim| rim.reach).fold(0.0, f64::max), segments, list }
    }

    fn rim(&self, part: &Part, body: usize, edge: &Edge, sides: [Side; 2]) -> Option<Rim> {
        let faces = sides.map(|side| side.index);
        let areas = faces.iter().flat_map(|&face| self.terms_on(face)).map(|&term| self.terms[term].footing.area);
        let area = areas.reduce(f64::min)?;
        let curve = edge.curve.as_ref()?;
        let steps = parameters(edge, self.margin.length, f64::INFINITY);
        let jump = |case| {
            steps.iter().filter_map(|&t| self.flanks(case, edge, sides, t)).map(pressure_jump).fold(0.0, f64::max)
        };
        let jumps: Vec<f64> = self.cases.iter().map(jump).collect();
        if jumps.iter().all(|&jump| jump == 0.0) {
            return None;
        }
        let points: Vec<Vec3> = steps.iter().map(|&t| self.coordinates.lifted(curve.point(t))).collect();
        let length: f64 = points.windows(2).map(|ends| (ends[1] - ends[0]).norm()).sum();
        let width = if self.dimension() == 2 {
            0.5 * area
        } else {
            (2.0 * area / length).min((area / std::f64::consts::PI).sqrt())
        };
        let size = faces.iter().filter_map(|&face| part.faces[face].radius).fold(width, f64::min);
        Some(Rim { faces, reach: (REACH * size).min(self.margin.length), jumps, body, points })
    }
}
