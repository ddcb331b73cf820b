//! The edges between the CAD faces of an element.

use crate::bernstein::gauss;
use crate::geometry::{TrimmedFace, Vec2, Vec3};
use crate::physics::{Site, outline_points};

/// Two faces are one smooth surface if the cosine between their normals is over this.
const SMOOTH: f64 = 0.995;
/// A point lies on another face if it is within this share of a cell.
const ON_FACE: f64 = 1e-3;

/// A point at which one face ends and another begins.
pub struct Border {
    pub point: Vec3,
    /// The face that ends, and the other.
    pub faces: [usize; 2],
    /// Their outward normals.
    pub normals: [Vec3; 2],
    /// The direction out of the first face and along it, as long as the curve that the point is on.
    pub across: Vec3,
    /// The point's share of that curve.
    pub share: f64,
}

impl Border {
    /// Those between the wanted pairs of faces, with so many Gauss points on each curve.
    pub fn all(site: Site, points: usize, wanted: impl Fn(usize, usize) -> bool) -> Vec<Self> {
        let rule = gauss(points);
        let mut borders = Vec::new();
        for (face, piece) in site.faces() {
            let others = Vec::from_iter(site.faces().filter(|(other, _)| *other != face && wanted(face, *other)));
            if others.is_empty() {
                continue;
            }
            let outline = outline_points(piece, &rule.points).into_iter().zip(rule.weights.iter().cycle());
            let reach = ON_FACE * site.cell_size();
            borders.extend(outline.filter_map(|(jet, &share)| Self::new((face, piece), &others, reach, jet, share)));
        }
        borders
    }

    fn new(
        (face, piece): (usize, &TrimmedFace),
        others: &[(usize, &TrimmedFace)],
        reach: f64,
        [at, tangent]: [Vec2; 2],
        share: f64,
    ) -> Option<Self> {
        let [point, by_u, by_v] = piece.patch.jet(at);
        let normal = by_u.cross(&by_v).try_normalize(0.0)?;
        let closest = others.iter().map(|&(other, piece)| (other, piece, piece.closest(&point)));
        let (other, piece, closest) =
            closest.filter(|own| own.2.distance < reach).min_by(|a, b| a.2.distance.total_cmp(&b.2.distance))?;
        let across = (tangent.x * by_u + tangent.y * by_v).cross(&normal);
        Some(Self { point, faces: [face, other], normals: [normal, piece.patch.normal(closest.at)?], across, share })
    }

    /// Whether the two faces are one surface here.
    pub fn is_smooth(&self) -> bool {
        self.normals[0].dot(&self.normals[1]) > SMOOTH
    }

    /// The area that the first face gains here as the two move out at some speeds, less what a velocity gives it.
    pub fn missed_area(&self, speeds: [f64; 2], velocity: &Vec3) -> f64 {
        let cosine = self.normals[0].dot(&self.normals[1]);
        let along_edge = self.normals[0].cross(&self.normals[1]);
        let outward = along_edge.cross(&self.normals[0]) / along_edge.norm_squared();
        // An edge within one surface stays where it is.
        let gained =
            if cosine.abs() > SMOOTH { 0.0 } else { (speeds[1] - cosine * speeds[0]) * outward.dot(&self.across) };
        self.share * (gained - velocity.dot(&self.across))
    }
}
