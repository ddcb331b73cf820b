//! Points on an element's CAD faces, at which residuals are measured and peaks are sought.

use super::Site;
use super::rough_face::rough_rule;
use crate::bernstein::gauss;
use crate::geometry::{Curve, Origin, TrimmedFace, Vec2, Vec3};
use crate::model::Model;

/// How often the samples of a piece of a face are halved to find a narrow load. It is enough to reach 1e-4 of a cell.
const HALVINGS: usize = 60;

/// A point of a rough quadrature rule on a face.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    /// The point. Where the face is not convex it may lie beside it, and is then offset by others of negative weight.
    pub point: Vec3,
    /// The outward unit normal.
    pub normal: Vec3,
    /// The area that it stands for.
    pub weight: f64,
    /// How fast the normal turns on this piece of the face, per length; negative where it is hollow.
    pub curvature: f32,
    /// The index of the CAD face.
    pub face: u32,
    /// Whether it lies in a contact, whose own points then stand for it.
    pub is_joined: bool,
}

/// A point of a rough quadrature rule on the material in a side of a cell.
#[derive(Clone, Copy, Debug)]
pub struct SideSample {
    /// The point.
    pub point: Vec3,
    /// The area that it stands for.
    pub weight: f32,
    /// The axis normal to the side, and whether it is the high one.
    pub side: (u8, bool),
}

/// The points at some parameters of each curve around a face, with the tangent there, both in the parameter plane.
pub fn outline_points(face: &TrimmedFace, parameters: &[f64]) -> Vec<[Vec2; 2]> {
    let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]].map(Vec2::from);
    let sides = (0..4).filter(|_| face.boundary.is_empty());
    let square: Vec<Curve> = sides.map(|i| Curve { points: vec![corners[i], corners[(i + 1) % 4]] }).collect();
    let jet = |curve: &Curve, t: f64| match curve.points[..] {
        [start, end] => [start.lerp(&end, t), end - start],
        _ => [curve.point(t), (curve.point(t + 1e-3) - curve.point(t - 1e-3)) / 2e-3],
    };
    face.boundary.iter().chain(&square).flat_map(|curve| parameters.iter().map(move |&t| jet(curve, t))).collect()
}

/// Samples an element's CAD faces, with `order` squared points in each triangle of a fan, and more where data are rough.
pub fn samples(model: &Model, site: Site, order: usize) -> Vec<Sample> {
    let mut samples = Vec::new();
    for (index, face) in site.faces() {
        let first = samples.len();
        let affine = face.patch.is_affine().then(|| face.patch.jet(Vec2::zeros()));
        let data: Vec<_> = model.terms_on(index).iter().flat_map(|&term| model.condition(term).data()).collect();
        for (at, weight) in rough_rule(model, &data, face, HALVINGS, order).unwrap_or_else(|| rule(face, order)) {
            let [point, by_u, by_v] = match affine {
                Some([origin, by_u, by_v]) => [origin + at.x * by_u + at.y * by_v, by_u, by_v],
                None => face.patch.jet(at),
            };
            let cross = by_u.cross(&by_v);
            if let Some(normal) = cross.try_normalize(0.0).filter(|_| weight != 0.0) {
                samples.push(Sample {
                    point,
                    normal,
                    weight: weight * cross.norm(),
                    curvature: 0.0,
                    face: index as u32,
                    is_joined: false,
                });
            }
        }
        if let Some(&start) = samples.get(first).filter(|_| affine.is_none()) {
            let turn = |other: &Sample| (other.normal - start.normal).norm() / (other.point - start.point).norm();
            let bulge = |other: &Sample| (other.normal - start.normal).dot(&(other.point - start.point));
            let others = || samples[first + 1..].iter();
            let curvature = others().map(turn).fold(0.0, f64::max).copysign(others().map(bulge).sum()) as f32;
            samples[first..].iter_mut().for_each(|sample| sample.curvature = curvature);
        }
    }
    samples
}

/// Samples the material in the wanted sides of an element's own cell.
pub fn side_samples(site: Site, order: usize, wanted: impl Fn((u8, bool)) -> bool) -> Vec<SideSample> {
    let grid = &site.slice.grid;
    let piece = site.root();
    let mut samples = Vec::new();
    let Some(lump) = &piece.lump else {
        let cell = grid.cell_bounds(piece.cell);
        let rule = gauss(order + 1);
        let area = |axis: usize| cell.volume() / cell.size()[axis];
        let sides = (0..grid.dimension).flat_map(|axis| [(axis, false), (axis, true)]);
        for (axis, high) in sides.filter(|&(axis, high)| wanted((axis as u8, high))) {
            for (i, j) in (0..=order).flat_map(|i| (0..=order).map(move |j| (i, j))) {
                let unit = Vec3::from_fn(|k, _| [f64::from(high), rule.points[i], rule.points[j]][(k + 3 - axis) % 3]);
                let weight = (rule.weights[i] * rule.weights[j] * area(axis)) as f32;
                samples.push(SideSample { point: cell.at(&unit), weight, side: (axis as u8, high) });
            }
        }
        return samples;
    };
    for face in &lump.faces {
        let Origin::Cap { axis, high } = face.origin else { continue };
        if !wanted((axis, high)) {
            continue;
        }
        let [origin, by_u, by_v] = face.patch.jet(Vec2::zeros());
        let area = by_u.cross(&by_v).norm();
        samples.extend(rule(face, order).into_iter().map(|(at, weight)| SideSample {
            point: origin + at.x * by_u + at.y * by_v,
            weight: (weight * area) as f32,
            side: (axis, high),
        }));
    }
    samples
}

/// Points and signed weights in the parameter plane.
fn rule(face: &TrimmedFace, order: usize) -> Vec<(Vec2, f64)> {
    let pairs = |order: usize| gauss(order).points.iter().copied().zip(gauss(order).weights.iter().copied());
    let [low, high] = face.window();
    let middles = outline_points(face, &[0.5]);
    let center = middles.iter().map(|[point, _]| point).sum::<Vec2>() / middles.len() as f64;
    let area: f64 = middles.iter().map(|[point, tangent]| 0.5 * (point - center).perp(tangent)).sum();
    let size = high - low;
    if area > 0.98 * size.product() {
        let row = |(u, a): (f64, f64)| {
            pairs(order + 1).map(move |(v, b)| (low + size.component_mul(&Vec2::new(u, v)), a * b * area))
        };
        return pairs(order + 1).flat_map(row).collect();
    }
    // Many curves make many thin triangles, for which fewer rays are enough.
    let rays = gauss(if middles.len() > 6 { order.div_ceil(2) } else { order });
    let outline = outline_points(face, &rays.points).into_iter().zip(rays.weights.iter().cycle());
    let ray = |([point, tangent], share): ([Vec2; 2], &f64)| {
        let arm = point - center;
        let weight = share * (point - center).perp(&tangent);
        pairs(order).map(move |(s, along)| (center + s * arm, s * along * weight))
    };
    outline.flat_map(ray).collect()
}
