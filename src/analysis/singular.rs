//! Singular stress: places where it grows without bound as the cells shrink.
//!
//! By Williams' expansion that happens on a sharp inner edge, and on an edge where a support ends, unless the support
//! acts as a plane of symmetry. A place counts as singular if it lies at such an edge and the solution is rough there.
//! Near a singularity every cell looks like its parent, so its error stays a fixed share of its energy, however small it
//! is. Growth alone would not do as a sign, since the stress at a smooth notch also grows until that is resolved.

use super::model::Model;
use super::probes::Spot;
use crate::Result;
use crate::geometry::{TrimmedFace, Vec2, Vec3};
use crate::physics::{Case, State, cad_faces, outline_points};

/// The least share of the energy around a point that is error, where the stress is singular.
const ROUGH: f64 = 3e-4;
/// The sine of the least turn between two faces that makes their edge sharp: 15°.
const SHARP: f64 = 0.26;

/// Whether the stress is singular within the share `reach` of a cell from a point, given each element's error.
pub(super) fn is_singular(model: &Model, field: &[f64], energies: &[f64], spot: &Spot, reach: f64) -> Result<bool> {
    if model.equation.components == 1 {
        return Ok(false);
    }
    let list = &model.space.elements.list;
    let size = model.space.grid.cell_size(list[spot.element].cell.level);
    let near: Vec<usize> = (0..list.len())
        .filter(|&index| {
            list[index].bounds.distance(&spot.point) <= size && model.solid(index) == model.solid(spot.element)
        })
        .collect();
    let mut work = 0.0;
    for &index in &near {
        work += State::new(model.setting(), index, field, Case::Loaded)?.work(&model.operators[index]);
    }
    if near.iter().map(|&index| energies[index]).sum::<f64>() <= ROUGH * work {
        return Ok(false);
    }
    let faces: Vec<(usize, &TrimmedFace)> = (near.iter().flat_map(|&index| cad_faces(&model.slice, &list[index])))
        .filter(|(_, face)| face.hull().distance(&spot.point) <= (reach + 0.1) * size)
        .collect();
    let steps: Vec<f64> = (0..32).map(|i| (f64::from(i) + 0.5) / 32.0).collect();
    let distance = |point: Vec3| model.equation.flattened(point - spot.point).norm();
    let on_edge = |&(index, face): &(usize, &TrimmedFace)| {
        outline_points(face, &steps).chunks(steps.len()).any(|curve| {
            let nearest = curve.iter().map(|[at, _]| distance(face.patch.point(*at))).fold(f64::INFINITY, f64::min);
            nearest <= (reach + 0.03) * size
                && is_singular_edge(model, &faces, index, face, curve[steps.len() / 2], size)
        })
    };
    Ok(faces.iter().any(on_edge))
}

/// Whether a point of a face's outline, with its tangent, lies on a singular edge with one of the other faces.
fn is_singular_edge(
    model: &Model,
    faces: &[(usize, &TrimmedFace)],
    index: usize,
    face: &TrimmedFace,
    [at, tangent]: [Vec2; 2],
    size: f64,
) -> bool {
    let [point, by_u, by_v] = face.patch.jet(at);
    let normal = by_u.cross(&by_v).normalize();
    let inward = normal.cross(&(tangent.x * by_u + tangent.y * by_v)).normalize();
    // Where a face is tangent to a grid plane, it may end in a film whose outline has no material beside it.
    let beside = point + 0.01 * size * inward;
    if !faces.iter().any(|(other, face)| *other == index && face.closest(&beside).distance < 0.004 * size) {
        return false;
    }
    let held = |face: usize, normal: &Vec3| model.equation.face_data(face, &point, normal).unwrap_or_default().held;
    let own = held(index, &normal);
    faces.iter().filter(|(other, face)| *other != index && face.hull().distance(&point) < 0.02 * size).any(
        |&(other, face)| {
            let closest = face.closest(&point);
            let [_, by_u, by_v] = face.patch.jet(closest.at);
            let other_normal = by_u.cross(&by_v).normalize();
            // The sine and the cosine of the angle by which the material falls short of, or exceeds, a flat face.
            let (sine, cosine) = (inward.dot(&other_normal), normal.dot(&other_normal));
            let support_ends = (own - held(other, &other_normal) * own).norm() > 0.1;
            let is_mirror = (own - normal * normal.transpose()).norm() < 0.1;
            let is_wide = cosine > if is_mirror { SHARP } else { -0.5 };
            closest.distance < 0.02 * size && (sine > SHARP || support_ends && is_wide)
        },
    )
}
