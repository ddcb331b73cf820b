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
    /// The direction of the edge there; zero at a tip.
    pub direction: Vec3,
    /// Its distance.
    pub distance: f64,
}

/// The segments of singular edges around one place. Many points there are measured faster against these few.
#[derive(Default)]
pub struct Vicinity {
    /// The start of each segment, and the way to its end.
    pub segments: Vec<[Vec3; 2]>,
    /// One over the square of the length of each.
    inverse_squares: Vec<f64>,
    is_flat: bool,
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
        self.segments_near(body, point, distance).map(|segment| segment.data)
    }

    /// The segments of those edges.
    pub fn vicinity(&self, body: usize, point: &Vec3, distance: f64) -> Vicinity {
        let segments: Vec<[Vec3; 2]> = self.segments_near(body, point, distance).map(way).collect();
        let inverse_squares =
            segments.iter().map(|[_, span]| span.norm_squared().max(f64::MIN_POSITIVE).recip()).collect();
        Vicinity { segments, inverse_squares, is_flat: self.is_flat }
    }

    /// The nearest point of a body's singular edges, if it has any.
    pub fn nearest(&self, body: usize, point: &Vec3) -> Option<Foot> {
        let level = leveled(point, self.is_flat);
        let segment = self.body_to_segments.get(body)?.nearest_neighbor(&level.into())?;
        let offset = offset_to(&way(segment), &level);
        Some(Foot { edge: segment.data, point: point + offset, direction: way(segment)[1], distance: offset.norm() })
    }

    fn segments_near(&self, body: usize, point: &Vec3, distance: f64) -> impl Iterator<Item = &Segment> + use<'_> {
        let level: [f64; 3] = leveled(point, self.is_flat).into();
        let trees = self.body_to_segments.get(body).into_iter();
        trees.flat_map(move |tree| tree.locate_within_distance(level, distance * distance))
    }
}

impl Vicinity {
    /// How far a point is from the nearest segment; infinitely far if there is none.
    pub fn distance(&self, point: &Vec3) -> f64 {
        let level = leveled(point, self.is_flat);
        let square = |([from, span], inverse): (&[Vec3; 2], &f64)| {
            let arm = level - from;
            ((arm.dot(span) * inverse).clamp(0.0, 1.0) * span - arm).norm_squared()
        };
        let lesser = |least: f64, own: f64| if own < least { own } else { least };
        self.segments.iter().zip(&self.inverse_squares).map(square).fold(f64::INFINITY, lesser).sqrt()
    }
}

/// On a sheet, the edges lie half way up its prism.
fn leveled(point: &Vec3, is_flat: bool) -> Vec3 {
    if is_flat { point.xy().push(0.5) } else { *point }
}

fn way(segment: &Segment) -> [Vec3; 2] {
    let from = Vec3::from(segment.geom().from);
    [from, Vec3::from(segment.geom().to) - from]
}

/// The way from a point to the nearest one of a segment.
fn offset_to([from, span]: &[Vec3; 2], point: &Vec3) -> Vec3 {
    let share = ((point - from).dot(span) / span.norm_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    from + share * span - point
}
