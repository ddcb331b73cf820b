//! Singular stress: places where it grows without bound as the cells shrink.
//!
//! By Williams' expansion that happens on a sharp inner edge, and on an edge where a support ends, unless the support
//! acts as a plane of symmetry. A place counts as singular if it lies at such an edge and the solution is rough there.
//! Near a singularity every cell looks like its parent, so its error stays a fixed share of its energy, however small it
//! is. Growth alone would not do as a sign, since the stress at a smooth notch also grows until that is resolved.

use super::Drive;
use super::fitted::singular::{
    CLAMPED_WEDGE, FACE_LEEWAY, INWARD, ON_FACE, OTHER_SUPPORT, ROUGH, SHARP, STEP_LEEWAY, STEPS, TOUCH,
};
use crate::Result;
use crate::geometry::{TrimmedFace, Vec2, Vec3};
use crate::model::Model;
use crate::physics::{State, outline_points};
use crate::system::{Spot, System};

/// A piece of a CAD face, with the face's index.
type FacePiece<'a> = (usize, &'a TrimmedFace);

/// Whether the stress is singular within the share `reach` of a cell from a point, given each element's error.
pub fn is_singular(system: &System, solution: Drive, energies: &[f64], spot: &Spot, reach: f64) -> Result<bool> {
    let domain = &system.domain;
    if domain.components() == 1 {
        return Ok(false);
    }
    let own = domain.site(spot.element);
    let size = own.cell_size();
    let sites = (0..domain.element_count()).map(|element| domain.site(element));
    let near: Vec<_> =
        sites.filter(|site| site.element.bounds.distance(&spot.point) <= size && site.body() == own.body()).collect();

    let mut work = 0.0;
    for site in &near {
        work +=
            State::new(domain, site.index, solution.field, solution.case)?.work(&system.elements[site.index].matrices);
    }
    if near.iter().map(|site| energies[site.index]).sum::<f64>() <= ROUGH * work {
        return Ok(false);
    }

    let is_close = |(_, face): &FacePiece| face.hull().distance(&spot.point) <= (reach + FACE_LEEWAY) * size;
    let faces: Vec<FacePiece> = near.iter().flat_map(|site| site.faces()).filter(is_close).collect();
    let steps: Vec<f64> = (0..STEPS).map(|step| (step as f64 + 0.5) / STEPS as f64).collect();
    let distance = |point: Vec3| domain.model().coordinates.flattened(point - spot.point).norm();
    let has_singular_edge = |&(index, face): &FacePiece| {
        outline_points(face, &steps).chunks(STEPS).any(|curve| {
            let nearest = curve.iter().map(|[at, _]| distance(face.patch.point(*at))).fold(f64::INFINITY, f64::min);
            nearest <= (reach + STEP_LEEWAY) * size
                && is_singular_edge(domain.model(), &faces, (index, face), curve[STEPS / 2], size)
        })
    };
    Ok(faces.iter().any(has_singular_edge))
}

/// Whether a point of a face's outline, with its tangent, lies on a singular edge with one of the other faces.
fn is_singular_edge(
    model: &Model,
    faces: &[FacePiece],
    (index, face): FacePiece,
    [at, tangent]: [Vec2; 2],
    size: f64,
) -> bool {
    let [point, by_u, by_v] = face.patch.jet(at);
    let normal = by_u.cross(&by_v).normalize();
    let inward = normal.cross(&(tangent.x * by_u + tangent.y * by_v)).normalize();
    // Where a face is tangent to a grid plane, it may end in a film whose outline has no material beside it.
    let beside = point + INWARD * size * inward;
    if !faces.iter().any(|(other, face)| *other == index && face.closest(&beside).distance < ON_FACE * size) {
        return false;
    }
    let projector = |face: usize, normal: &Vec3| model.restraint(face, &point, normal).unwrap_or_default().projector;
    let held = projector(index, &normal);
    let is_mirror = (held - normal * normal.transpose()).norm() < OTHER_SUPPORT;
    let is_singular_with = |&(other, face): &FacePiece| {
        let closest = face.closest(&point);
        let [_, by_u, by_v] = face.patch.jet(closest.at);
        let other_normal = by_u.cross(&by_v).normalize();
        // Of the angle by which the material exceeds a flat face.
        let sine = inward.dot(&other_normal);
        let cosine = normal.dot(&other_normal);
        let support_ends = (held - projector(other, &other_normal) * held).norm() > OTHER_SUPPORT;
        let is_wide = cosine > if is_mirror { SHARP } else { CLAMPED_WEDGE };
        closest.distance < TOUCH * size && (sine > SHARP || support_ends && is_wide)
    };
    let mut others =
        faces.iter().filter(|(other, face)| *other != index && face.hull().distance(&point) < TOUCH * size);
    others.any(is_singular_with)
}
