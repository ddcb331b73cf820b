//! A quadrature rule on a trimmed face, for data. The moments of cut cells never use it.

use crate::bernstein::gauss;
use crate::geometry::{Curve, TrimmedFace, Vec2, Vec3};

/// A point of a face, and the area that it stands for.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub struct FaceNode {
    /// The point. Where the face is not convex it may lie beside it, and is then offset by others of negative area.
    pub point: Vec3,
    /// The outward unit normal.
    pub normal: Vec3,
    /// The area.
    pub area: f64,
}

/// Gauss's rule of some order on each curved triangle of a fan about the face's middle.
pub fn face_nodes(face: &TrimmedFace, order: usize) -> Vec<FaceNode> {
    let curves = face.curves();
    let center = curves.iter().map(|curve| curve.point(0.5)).sum::<Vec2>() / curves.len() as f64;
    let rule = gauss(order);
    let pairs = || rule.points.iter().copied().zip(rule.weights.iter().copied());
    let mut nodes = Vec::with_capacity(curves.len() * order * order);
    for curve in curves.iter() {
        let degree = (curve.points.len() - 1) as f64;
        let tangents = Curve { points: curve.points.windows(2).map(|pair| degree * (pair[1] - pair[0])).collect() };
        for (along, share) in pairs() {
            let arm = curve.point(along) - center;
            let width = share * arm.perp(&tangents.point(along));
            nodes.extend(pairs().filter_map(|(out, weight)| {
                let [point, by_u, by_v] = face.patch.jet(center + out * arm);
                let cross = by_u.cross(&by_v);
                Some(FaceNode { point, normal: cross.try_normalize(0.0)?, area: out * weight * width * cross.norm() })
            }));
        }
    }
    nodes
}
