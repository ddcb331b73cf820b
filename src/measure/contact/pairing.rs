//! The pairs of points by which two faces are joined.

use super::Boundaries;
use super::overlay::{Overlay, Sight};
use super::thinning::thinned;
use crate::geometry::{Vec2, Vec3};
use crate::measure::FaceNode;

/// How far apart two faces may be and still be joined.
#[derive(Clone, Copy, Debug)]
pub struct Reach {
    /// The widest gap.
    pub gap: f64,
    /// The deepest overlap.
    pub overlap: f64,
    /// Whether they need only be able to meet, along a line or at a point too. Otherwise they must lie on each other.
    pub is_loose: bool,
}

/// A point of a quadrature rule on a contact: one on each face, across from each other.
#[derive(Clone, Copy, Debug)]
pub struct Pairing {
    /// The indices of the CAD faces. The first is of the solid with the lower index.
    pub faces: [usize; 2],
    /// The points. The line between them is along the normal.
    pub points: [Vec3; 2],
    /// The unit normal, out of the first face.
    pub normal: Vec3,
    /// The area that it stands for, which is positive.
    pub area: f64,
    /// The distance; negative in an overlap.
    pub gap: f64,
}

/// What is known of how two faces lie, and so need not be checked at each point.
#[derive(Clone, Copy, Debug)]
pub(super) struct Seating {
    /// Whether all that they have in common is within reach.
    pub is_even: bool,
    /// Whether no other face lies between them.
    pub is_clear: bool,
}

/// Two faces that are to be paired.
pub(super) struct Pair<'a> {
    pub boundaries: &'a Boundaries,
    pub faces: [usize; 2],
    pub reach: Reach,
    /// How far their fits may be off.
    pub slack: f64,
}

impl Pairing {
    /// The outward unit normal on the first face or the second.
    pub fn outward(&self, side: usize) -> Vec3 {
        if side == 0 { self.normal } else { -self.normal }
    }

    /// The index of that face, and the point of a rule on it that takes this area away.
    pub fn cover(&self, side: usize) -> (usize, FaceNode) {
        (self.faces[side], FaceNode { point: self.points[side], normal: self.outward(side), area: -self.area })
    }
}

impl Reach {
    /// The cosine of the largest angle between the faces: 60° or 30°.
    pub(super) fn alignment(&self) -> f64 {
        if self.is_loose { 0.5 } else { 0.866 }
    }

    pub(super) fn holds(&self, gap: f64, slack: f64) -> bool {
        (-self.overlap - slack..=self.gap + slack).contains(&gap)
    }

    /// The larger of its distances.
    pub fn distance(&self) -> f64 {
        self.gap.max(self.overlap)
    }
}

impl Pair<'_> {
    /// What is seen at a point of an overlay, if it may be within reach.
    pub fn sight(&self, overlay: &Overlay, at: Vec2) -> Option<Sight> {
        let is_near = |own: &Sight| {
            -own.normals[0].dot(&own.normals[1]) > self.reach.alignment() && self.reach.holds(own.gap(), self.slack)
        };
        overlay.sight(at).filter(is_near)
    }

    /// Of some points and weights in an overlay, few that integrate polynomials of a degree over what may be within reach.
    /// Also tells whether all were.
    pub fn rule(
        &self,
        overlay: &Overlay,
        points: impl Iterator<Item = (Vec2, f64)>,
        degree: usize,
    ) -> (Vec<Pairing>, bool) {
        let mut is_whole = true;
        let seen = points.filter_map(|(at, weight)| {
            let sight = self.sight(overlay, at);
            is_whole &= sight.is_some();
            sight.map(|sight| ((at, weight * sight.stretch), sight))
        });
        let (rule, sights): (Vec<(Vec2, f64)>, Vec<Sight>) = seen.unzip();
        (thinned(&rule, degree).into_iter().map(|(point, area)| self.exact(&sights[point], area)).collect(), is_whole)
    }

    /// Moves both points onto the exact surfaces. The normal is that of a flat face, or else of the first.
    pub fn exact(&self, sight: &Sight, area: f64) -> Pairing {
        let surfaces = self.faces.map(|face| self.boundaries.surface(face));
        let guide = usize::from(surfaces[1].is_flat() && !surfaces[0].is_flat());
        let other = 1 - guide;
        let is_close = |[foot, normal]: &[Vec3; 2]| {
            (foot - sight.points[guide]).norm() <= self.slack && normal.dot(&sight.normals[guide]).abs() > 0.99
        };
        let fitted = [sight.points[guide], sight.normals[guide]];
        let [start, normal] = surfaces[guide].foot(&fitted[0]).filter(is_close).unwrap_or(fitted);
        let normal = normal * normal.dot(&fitted[1]).signum();
        let rough = (sight.points[other] - start).dot(&sight.normals[other]) / normal.dot(&sight.normals[other]);
        let exact = surfaces[other].distance(&start, &normal, &sight.points[other]);
        let gap = exact.filter(|gap| (gap - rough).abs() <= self.slack + 0.5 * rough.abs()).unwrap_or(rough);
        let mut points = [start; 2];
        points[other] += gap * normal;
        Pairing { faces: self.faces, points, normal: if guide == 0 { normal } else { -normal }, area, gap }
    }

    /// Whether another face lies between two points: of any solid in a gap, or of these two in what would be an overlap.
    pub fn is_shadowed(&self, pairing: &Pairing) -> bool {
        let all = self.boundaries;
        if pairing.gap.abs() <= all.touch {
            return false;
        }
        let solids = self.faces.map(|face| all.solid_of(face));
        let counts =
            |face: usize| !self.faces.contains(&face) && (pairing.gap > 0.0 || solids.contains(&all.solid_of(face)));
        let direction = pairing.normal * pairing.gap.signum();
        let crossings =
            all.crossings(&pairing.points[0], &direction, [-all.touch, pairing.gap.abs() + all.touch], counts);
        crossings.iter().any(|own| own.normal.dot(&direction).abs() > 0.1)
    }
}
