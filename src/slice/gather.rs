//! From the shell in one cell to its checked lumps.

use super::accuracy::Accuracy;
use super::check;
use super::found::{Boundary, Found};
use super::shell::{Fault, Shell};
use crate::geometry::{Aabb, Cell, Grid};

/// The lumps that a shell bounds, each with the voids inside it.
pub fn lumps(shell: Shell, accuracy: &Accuracy, limits: &Aabb) -> Vec<Boundary> {
    let finish = |shell: Shell| {
        let lump = shell.lump(accuracy, limits);
        (!lump.faces.is_empty()).then(|| Boundary { volume: check::volume(&lump), lump, shell })
    };
    let closed_in = |part: &Boundary| part.volume < 0.0 && part.lump.faces.iter().all(|face| face.cad_face().is_some());
    let (voids, mut lumps): (Vec<_>, Vec<_>) = shell.components().into_iter().filter_map(finish).partition(closed_in);
    for void in voids {
        let point = void.shell.edges[0].curve.start();
        let around = |host: &&mut Boundary| host.volume > -void.volume && host.lump.contains(&point);
        match lumps.iter_mut().filter(around).min_by(|a, b| a.lump.bounds.volume().total_cmp(&b.lump.bounds.volume())) {
            Some(host) => {
                host.volume += void.volume;
                host.lump.faces.extend(void.lump.faces);
                host.shell.absorb(void.shell);
            }
            None => lumps.push(void),
        }
    }
    lumps
}

/// The pieces that a shell leaves in its cell. `overhang` is how far they may reach beyond it, gaps aside.
pub fn gather(
    shell: Shell,
    grid: &Grid,
    cell: Cell,
    solid: u32,
    accuracy: &Accuracy,
    overhang: f64,
) -> Result<Vec<Found>, Fault> {
    let bounds = grid.cell_bounds(cell);
    let piece = |mut boundary: Boundary| {
        check::lump(&boundary, &bounds, accuracy, overhang)?;
        let full = fills(&boundary, &bounds, accuracy.noise.max(1e-2 * overhang));
        if !boundary.shell.has_cad_faces() && fills(&boundary, &bounds, 2.0 * overhang) {
            return Ok(Found::inside(grid, cell, solid));
        }
        boundary.shell.edges.shrink_to_fit();
        boundary.shell.faces.shrink_to_fit();
        Ok(Found { cell, solid, full, volume: boundary.volume, boundary: Some(boundary) })
    };
    lumps(shell, accuracy, &bounds).into_iter().map(piece).collect()
}

/// Whether a lump is the box: it spans it, and each face lies in one of its sides, looking out.
fn fills(Boundary { lump, volume, .. }: &Boundary, bounds: &Aabb, margin: f64) -> bool {
    let in_side = |face: &crate::geometry::TrimmedFace| {
        face.patch.coordinates.iter().enumerate().any(|(k, coordinate)| {
            [bounds.min[k], bounds.max[k]]
                .iter()
                .any(|side| coordinate.coefficients().iter().all(|x| (x - side).abs() <= margin))
        })
    };
    lump.bounds.widened(margin).encloses(bounds) && lump.faces.iter().all(in_side) && *volume > 0.5 * bounds.volume()
}
