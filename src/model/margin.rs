//! The zone around the singular edges, in which no stress is a result, and the like around the rims of pressures.

use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};

use crate::geometry::Vec3;

/// A stretch of an edge along which the stress is singular, or the tip of a conical pit.
#[derive(Clone, Debug)]
pub struct SingularEdge {
    /// The indices of the two faces.
    pub faces: [usize; 2],
    /// The ascending indices of the bodies that meet there.
    pub bodies: Vec<usize>,
    /// At least two points along it. On a sheet, and at a tip, they are the same.
    pub points: Vec<Vec3>,
    /// About 1 − λ, where the stress goes as the distance to the power λ − 1.
    pub strength: f64,
}

/// A segment of a singular edge, with the edge's index.
type Segment = GeomWithData<Line<[f64; 3]>, usize>;

/// The singular edges of a model, and the distance that the peak stress keeps from them.
#[derive(Debug, Default)]
pub struct Margin {
    /// That distance.
    pub length: f64,
    /// The edges.
    pub edges: Vec<SingularEdge>,
    is_flat: bool,
    body_to_segments: Vec<RTree<Segment>>,
}

/// The nearest point of a singular edge.
#[derive(Clone, Copy, Debug)]
pub struct Foot {
    /// The index of the edge.
    pub edge: usize,
    /// The point. On a sheet it has the z of the point that was asked about.
    pub point: Vec3,
    /// Its distance.
    pub distance: f64,
}

/// An edge at which a pressure ends on a smooth face. The stress jumps there, and is read a little way off.
#[derive(Clone, Debug)]
pub struct Rim {
    /// The indices of its two faces.
    pub faces: [usize; 2],
    /// How far from it the stress is read.
    pub reach: f64,
    /// By how much the pressure jumps in each load case.
    pub jumps: Vec<f64>,
    pub(super) body: usize,
    pub(super) points: Vec<Vec3>,
}

/// All the rims of a model.
#[derive(Debug, Default)]
pub struct Rims {
    pub(super) list: Vec<Rim>,
    pub(super) segments: RTree<Segment>,
    /// The largest reach.
    pub(super) reach: f64,
}

impl Margin {
    pub(super) fn new(length: f64, edges: Vec<SingularEdge>, bodies: usize, dimension: usize) -> Self {
        let mut body_to_segments = vec![Vec::new(); bodies];
        for (index, edge) in edges.iter().enumerate() {
            let segment = |ends: &[Vec3]| Segment::new(Line::new(ends[0].into(), ends[1].into()), index);
            edge.bodies.iter().for_each(|&body| body_to_segments[body].extend(edge.points.windows(2).map(segment)));
        }
        let body_to_segments = body_to_segments.into_iter().map(RTree::bulk_load).collect();
        Self { length, edges, is_flat: dimension == 2, body_to_segments }
    }

    /// The indices of a body's singular edges within some distance of a point. They may repeat.
    pub fn edges_near(&self, body: usize, point: &Vec3, distance: f64) -> impl Iterator<Item = usize> + '_ {
        let level: [f64; 3] = if self.is_flat { point.xy().push(0.5) } else { *point }.into();
        let trees = self.body_to_segments.get(body).into_iter();
        trees.flat_map(move |tree| tree.locate_within_distance(level, distance * distance)).map(|segment| segment.data)
    }

    /// The nearest point of a body's singular edges, if it has any.
    pub fn nearest(&self, body: usize, point: &Vec3) -> Option<Foot> {
        let level = if self.is_flat { point.xy().push(0.5) } else { *point };
        let segment = self.body_to_segments.get(body)?.nearest_neighbor(&level.into())?;
        let from = Vec3::from(segment.geom().from);
        let span = Vec3::from(segment.geom().to) - from;
        let share = ((level - from).dot(&span) / span.norm_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        let offset = from + share * span - level;
        Some(Foot { edge: segment.data, point: point + offset, distance: offset.norm() })
    }
}
