//! Two trimmed faces that look at each other, seen along one direction.

use super::polygons::{Segment, Trapezoid, area, common};
use crate::geometry::{Fineness, TrimmedFace, Vec2, Vec3};

/// How far a chord of an outline may stray from it, as a share of the smaller face. The area is off by about as much.
const SAG: f64 = 1e-4;
/// A common part under this share of the smaller face is the error of the fits along the edge of a neighbor.
const SLIVER: f64 = 3e-4;

/// What two faces have in common, in a plane between them.
pub struct Overlay<'a> {
    faces: [&'a TrimmedFace; 2],
    origin: Vec3,
    /// Those of the plane, and then the direction of the view, which leaves the first face.
    axes: [Vec3; 3],
    /// The common part.
    pub trapezoids: Vec<Trapezoid>,
    /// The size of the smaller face.
    pub size: f64,
}

/// Where a line of sight meets the two faces.
#[derive(Clone, Copy)]
pub struct Sight {
    pub points: [Vec3; 2],
    /// The outward unit normals.
    pub normals: [Vec3; 2],
    /// The area on the first face, per area of the plane.
    pub stretch: f64,
}

impl<'a> Overlay<'a> {
    /// Looks along the normal of the flat face, or else of the smaller. There is none if they then share nothing.
    pub fn new(faces: [&'a TrimmedFace; 2]) -> Option<Self> {
        let hulls = faces.map(TrimmedFace::hull);
        let smaller = usize::from(hulls[1].diagonal() < hulls[0].diagonal());
        let is_flat = faces.map(|face| face.patch.is_affine());
        let guide = if is_flat[0] == is_flat[1] { smaller } else { usize::from(is_flat[1]) };
        let size = hulls[smaller].diagonal();
        let fineness = Fineness { length: f64::INFINITY, sag: SAG * size, angle: 0.3 };
        let outlines = faces.map(|face| {
            Vec::from_iter(face.outline(&fineness).into_iter().map(|ends| ends.map(|at| face.patch.point(at))))
        });

        let view = faces[guide].middle_normal()? * if guide == 0 { 1.0 } else { -1.0 };
        // Along the longest side, a rectangle is one trapezoid.
        let sides = outlines[smaller].iter().map(|[start, end]| view.cross(&(end - start)));
        let up = sides.max_by(|a, b| a.norm_squared().total_cmp(&b.norm_squared()))?.try_normalize(0.0)?;
        let axes = [up.cross(&view), up, view];
        let origin = hulls[smaller].center();
        let project = |point: Vec3| Vec2::new(axes[0].dot(&(point - origin)), axes[1].dot(&(point - origin)));
        let first: Vec<Segment> = outlines[0].iter().map(|ends| ends.map(project)).collect();
        let second: Vec<Segment> = outlines[1].iter().map(|&[start, end]| [end, start].map(project)).collect();
        let trapezoids = common([&first, &second]);
        let shared: f64 = trapezoids.iter().map(Trapezoid::area).sum();
        (shared > SLIVER * area(&first).min(area(&second)).abs()).then_some(Self {
            faces,
            origin,
            axes,
            trapezoids,
            size,
        })
    }

    /// Whether either face is curved.
    pub fn is_curved(&self) -> bool {
        !self.faces.iter().all(|face| face.patch.is_affine())
    }

    /// What is seen at a point of the plane.
    pub fn sight(&self, at: Vec2) -> Option<Sight> {
        let start = self.origin + at.x * self.axes[0] + at.y * self.axes[1];
        let meet = |face: &TrimmedFace| {
            let [low, high] = face.window();
            let (at, distance) = face.patch.pierce(&start, &self.axes[2], 0.5 * (low + high))?;
            Some((start + distance * self.axes[2], face.patch.normal(at)?))
        };
        let first = meet(self.faces[0])?;
        let second = meet(self.faces[1])?;
        let slant = first.1.dot(&self.axes[2]);
        (slant > 0.0).then_some(Sight {
            points: [first.0, second.0],
            normals: [first.1, second.1],
            stretch: 1.0 / slant,
        })
    }
}

impl Sight {
    /// How far the second face lies in front of the first.
    pub fn gap(&self) -> f64 {
        (self.points[1] - self.points[0]).dot(&self.normals[0])
    }
}
