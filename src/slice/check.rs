//! No slice is trusted: lumps must be closed and lie in their cells, and together give back the solid.
//!
//! What is allowed follows from the tolerances and from the gaps measured along the edges, not from a fixed number.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::accuracy::{Accuracy, Fit};
use super::found::{Boundary, Found};
use super::shell::{Fault, Shell};
use crate::bernstein::gauss;
use crate::geometry::{Aabb, Curve, Lump, TrimmedFace, Vec3};
use crate::moments;

pub fn volume(lump: &Lump) -> f64 {
    let frame = lump.bounds.widened(1e-3 * lump.bounds.diagonal());
    if frame.volume() > 0.0 { moments::volume(lump, &frame, [0; 3]).total() } else { 0.0 }
}

/// ∫ n dS over a face, as half of ∮ x × dx round it. Gauss points make this independent of the integrator.
fn vector_area(face: &TrimmedFace, origin: &Vec3) -> Vec3 {
    let affine = face.patch.is_affine();
    let swept = |curve: &Curve| {
        let n = curve.points.len() - 1;
        if affine && n == 1 {
            return (face.patch.point(curve.points[0]) - origin).cross(&(face.patch.point(curve.points[1]) - origin));
        }
        let slopes = Curve { points: curve.points.windows(2).map(|pair| n as f64 * (pair[1] - pair[0])).collect() };
        let rule = gauss(if affine { n } else { n + 5 });
        let term = |(&t, &weight): (&f64, &f64)| {
            let [point, by_u, by_v] = face.patch.jet(curve.point(t));
            let slope = slopes.point(t);
            weight * (point - origin).cross(&(slope.x * by_u + slope.y * by_v))
        };
        rule.points.iter().zip(&rule.weights).map(term).sum()
    };
    0.5 * face.curves().iter().map(swept).sum::<Vec3>()
}

/// The area of the cracks that the edges' slack and a tolerance may leave in a boundary.
pub fn cracks(shell: &Shell, tolerance: f64) -> f64 {
    shell.edges.iter().map(|edge| (edge.curve.length() + 4.0 * edge.slack) * (edge.slack + tolerance)).sum()
}

/// Checks that a lump lies in its cell and is closed.
pub fn lump(boundary: &Boundary, cell: &Aabb, accuracy: &Accuracy, overhang: f64) -> Result<(), Fault> {
    let Boundary { lump, shell, volume } = boundary;
    let [x, y, z] = lump.bounds.center().into();
    let fault = |what: &str| Err(format!("the lump at ({x:.6}, {y:.6}, {z:.6}) {what}"));
    let slack = shell.edges.iter().map(|edge| edge.slack).fold(0.0, f64::max);
    if !cell.widened(2.0 * (overhang + slack)).encloses(&lump.bounds) {
        return fault("reaches beyond its cell");
    }
    let cracks = 4.0 * cracks(shell, accuracy.finished(f64::INFINITY, slack).max(1e-8 * accuracy.length));
    let opening = lump.faces.iter().map(|face| vector_area(face, &lump.bounds.center())).sum::<Vec3>().norm();
    if !opening.is_finite() || !volume.is_finite() || opening > cracks {
        return fault(&format!("is open by {opening:.1e} mm²"));
    }
    let doubt = cracks * lump.bounds.diagonal();
    if *volume < -doubt || *volume > lump.bounds.volume() + doubt {
        return fault(&format!("has the impossible volume {volume:.1e} mm³"));
    }
    Ok(())
}

/// The measures of a solid before it is cut.
pub struct Reference {
    pub volume: f64,
    pub area: f64,
    /// By CAD face.
    areas: FxHashMap<usize, f64>,
    /// By CAD face, how far its area may be off.
    area_doubts: FxHashMap<usize, f64>,
    pub volume_doubt: f64,
}

fn areas<'a>(faces: impl ParallelIterator<Item = &'a TrimmedFace>) -> FxHashMap<usize, f64> {
    let each: Vec<(usize, f64)> =
        faces.filter_map(|face| Some((face.cad_face()?, moments::area_within(face, 1e-5)))).collect();
    let mut sums = FxHashMap::default();
    each.into_iter().for_each(|(face, area)| *sums.entry(face).or_default() += area);
    sums
}

impl Reference {
    /// Measures a solid that will be sliced to an accuracy.
    pub fn of(shell: &Shell, accuracy: &Accuracy, bounds: &Aabb) -> Self {
        let loose = Accuracy { fit: Fit { degree: 4, tolerance: accuracy.fit.tolerance.max(1e-4) }, ..*accuracy };
        let lump = shell.lump(&loose, bounds);
        let (volume, areas) = rayon::join(|| volume(&lump), || areas(lump.faces.par_iter()));
        let tolerance = loose.finished(f64::INFINITY, 0.0);
        // Chords fall short of the area in proportion to the tolerance; so, far less, does anything better.
        let mut area_doubts: FxHashMap<usize, f64> =
            areas.iter().map(|(&face, area)| (face, 20.0 * loose.fit.tolerance * area)).collect();
        for face in &shell.faces {
            if let crate::geometry::Origin::Cad(index) = face.origin {
                let strip = |&of| 4.0 * shell.edge(of).curve.length() * (shell.edge(of).slack + face.gap + tolerance);
                *area_doubts.entry(index as usize).or_default() += face.uses.iter().map(strip).sum::<f64>();
            }
        }
        let area: f64 = areas.values().sum();
        Self {
            volume,
            area,
            areas,
            area_doubts,
            volume_doubt: 2.0 * area * tolerance + cracks(shell, 0.0) * bounds.diagonal(),
        }
    }

    /// Checks that pieces add up to the solid, in volume and in the area of each face. `add_up` adds those of other ranks.
    pub fn conserved(&self, pieces: &[&Found], add_up: impl FnOnce(&mut [f64])) -> Result<(), Fault> {
        let areas = areas(
            pieces.par_iter().flat_map_iter(|piece| piece.boundary.iter().flat_map(|boundary| &boundary.lump.faces)),
        );
        let mut faces: Vec<_> = self.area_doubts.iter().collect();
        faces.sort_by_key(|(face, _)| **face);
        let mut sums = vec![pieces.iter().map(|piece| piece.volume).sum()];
        sums.extend(faces.iter().map(|(face, _)| areas.get(face).copied().unwrap_or(0.0)));
        add_up(&mut sums);
        if (sums[0] - self.volume).abs() > self.volume_doubt {
            return Err(format!("the pieces hold {:.8e} mm³ of {:.8e} mm³", sums[0], self.volume));
        }
        for ((face, doubt), got) in faces.into_iter().zip(&sums[1..]) {
            let wanted = self.areas.get(face).copied().unwrap_or(0.0);
            if !got.is_finite() || (got - wanted).abs() > *doubt {
                return Err(format!("the pieces of face {} cover {got:.8e} mm² of {wanted:.8e} mm²", face + 1));
            }
        }
        Ok(())
    }
}
