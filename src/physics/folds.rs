//! The check that a mapping does not fold the part onto itself.

use super::outline_points;
use crate::geometry::Vec3;
use crate::model::Coordinates;
use crate::slice::Slice;
use crate::{Result, ranks};

/// A determinant under this share of the largest counts as zero.
const NOISE: f64 = 1e-6;

/// Refuses a mapping whose Jacobian has both signs on the part, looking at the corners and edges of all pieces.
pub fn refuse_folds(coordinates: &Coordinates, slice: &Slice) -> Result<()> {
    let Some(mapping) = &coordinates.mapping else { return Ok(()) };
    let mut negative: Vec<(f64, Vec3)> = Vec::new();
    let mut positive: Vec<(f64, Vec3)> = Vec::new();
    for piece in slice.own_pieces() {
        let faces = piece.lump.iter().flat_map(|lump| &lump.faces);
        let edges =
            faces.flat_map(|face| outline_points(face, &[0.0, 0.5]).into_iter().map(|[at, _]| face.patch.point(at)));
        let center = piece.full.then(|| slice.grid.cell_bounds(piece.cell).center());
        for point in edges.chain(center).map(|point| coordinates.flattened(point)) {
            // On the boundary a mapping may be singular, as at the pole of polar coordinates.
            if let Ok((_, jacobian)) = mapping.with_jacobian(&point) {
                let determinant = jacobian.determinant();
                let side = if determinant > 0.0 { &mut positive } else { &mut negative };
                side.push((determinant.abs(), point));
            }
        }
    }
    let is_positive = ranks::total(negative.len()) < ranks::total(positive.len());
    let (rare, usual) = if is_positive { (negative, positive) } else { (positive, negative) };
    let noise = NOISE * ranks::max(usual.iter().map(|(size, _)| *size).fold(0.0, f64::max));
    match rare.iter().filter(|(size, _)| *size > noise).min_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((_, point)) => Err(Coordinates::fold(point)),
        None => Ok(()),
    }
}
