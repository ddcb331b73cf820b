//! Which solids are drawn into each other.

use rayon::prelude::*;

use super::Boundaries;
use crate::geometry::{TrimmedFace, Vec3};

/// An overlap is shallow up to this share of the thinner solid's mean thickness. Its volume then counts twice.
const SHALLOW: f64 = 5e-3;
/// Where along each curve of an outline it is tried.
const SHARES: [f64; 3] = [0.03, 0.5, 0.97];
/// Directions that are unlikely to graze a face, and lie almost in the plane of a sheet.
const RAYS: [[f64; 3]; 2] = [[0.9998, 0.0173, 1.1e-5], [-0.0231, -0.9997, -1.7e-5]];

impl Boundaries {
    /// The depth up to which an overlap of two solids may be left as it is.
    pub fn shallow(&self, solids: [usize; 2]) -> f64 {
        let [first, second] = solids.map(|solid| self.solid_to_thickness[solid]);
        (SHALLOW * first.min(second)).max(self.touch)
    }

    /// The ascending pairs of solids that seem to overlap by more than that. A sharp edge may raise a false alarm.
    pub fn overlaps(&self) -> Vec<[usize; 2]> {
        let entries: Vec<_> = self.patches.iter().collect();
        let of_patch = |entry: &&super::PatchEntry| {
            crate::interrupt::check();
            let own = entry.data[0];
            let near = self.patches.locate_in_envelope_intersecting(&rstar::RTreeObject::envelope(*entry));
            let mut others: Vec<usize> = near.map(|other| other.data[0]).filter(|&other| other != own).collect();
            others.sort_unstable();
            others.dedup();
            others.retain(|&other| self.enters(self.patch(entry), [own, other]));
            others.into_iter().map(move |other| [own.min(other), own.max(other)])
        };
        let mut pairs: Vec<[usize; 2]> = entries.par_iter().flat_map_iter(of_patch).chain(self.buried()).collect();
        pairs.sort_unstable();
        pairs.dedup();
        pairs
    }

    /// Those of which one lies wholly in the other, so that their faces need not come near each other.
    fn buried(&self) -> Vec<[usize; 2]> {
        let boxes = rstar::RTree::bulk_load(Vec::from_iter(self.lumps.iter().enumerate().map(|(solid, lump)| {
            let corners = rstar::primitives::Rectangle::from_corners(lump.bounds.min.into(), lump.bounds.max.into());
            super::PatchEntry::new(corners, [solid; 2])
        })));
        let hosts = |own: usize| {
            let patch = self.lumps[own].faces.iter().find(|patch| patch.cad_face().is_some());
            let around = boxes.locate_all_at_point(&self.lumps[own].bounds.center().into()).map(|entry| entry.data[0]);
            let holds = |&other: &usize| other != own && patch.is_some_and(|patch| self.enters(patch, [own, other]));
            Vec::from_iter(around.filter(holds).map(|other| [own.min(other), own.max(other)]))
        };
        (0..self.lumps.len()).into_par_iter().flat_map_iter(hosts).collect()
    }

    /// Whether points a little way under a patch of the first solid, or a line between such points, lie in the second.
    fn enters(&self, patch: &TrimmedFace, solids: [usize; 2]) -> bool {
        let other = solids[1];
        let depth = self.shallow(solids) + self.slack(solids[0]).max(self.slack(other));
        let bounds = &self.lumps[other].bounds;
        let middle = patch.inner_point();
        let under_middle = patch.patch.normal(middle).map(|normal| patch.patch.point(middle) - depth * normal);
        let along = |curve: &crate::geometry::Curve| {
            let under = |share: f64| {
                let at = curve.point(share);
                let point = patch.patch.point(at);
                let normal = patch.patch.normal(at)?;
                let tangent = (patch.patch.point(curve.point(share + 1e-3)) - point).try_normalize(0.0)?;
                Some(point + depth * (normal.cross(&tangent) - normal))
            };
            let [Some(start), Some(half), Some(end)] = SHARES.map(under) else { return false };
            let is_straight = (start + end - 2.0 * half).norm() < 0.5 * depth;
            let is_crossed = || {
                !self
                    .crossings(&start, &(end - start).normalize(), [0.0, (end - start).norm()], |face| {
                        self.solid_of(face) == other
                    })
                    .is_empty()
            };
            [start, half, end].iter().any(|point| self.holds(other, point))
                || is_straight && bounds.distance(&half) < (end - start).norm() && is_crossed()
        };
        under_middle.is_some_and(|point| self.holds(other, &point)) || patch.curves().iter().any(along)
    }

    fn holds(&self, solid: usize, point: &Vec3) -> bool {
        let bounds = &self.lumps[solid].bounds;
        let leaves = |ray: [f64; 3]| {
            let ray = Vec3::from(ray).normalize();
            let crossings = self.crossings(point, &ray, [0.0, bounds.diagonal()], |face| self.solid_of(face) == solid);
            let first = crossings.into_iter().min_by(|a, b| a.distance.total_cmp(&b.distance));
            first.is_some_and(|own| own.normal.dot(&ray) > 0.0)
        };
        bounds.distance(point) == 0.0 && RAYS.into_iter().all(leaves)
    }
}
