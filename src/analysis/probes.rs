//! Where the probes lie.

use crate::Result;
use crate::geometry::{Part, Vec3};
use crate::physics::Setting;
use crate::slice::Piece;
use crate::space::piece_bounds;

/// How far outside a probe may lie, as a share of the part's size. People round their coordinates.
const LEEWAY: f64 = 2e-4;

/// A point in an element.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spot {
    pub element: usize,
    pub point: Vec3,
}

/// Finds the element of each probe. Where several touch it, the finest and then the fullest is taken.
pub(super) fn locate(setting: Setting, part: &Part) -> Result<Vec<Spot>> {
    let (problem, grid, pieces) = (&setting.equation.problem, &setting.slice.grid, &setting.slice.pieces);
    let size = part.bounds.size().rows(0, part.dimension).norm();
    let leeway = (LEEWAY * size).max(part.tolerance);
    let locate = |(index, probe): (usize, &crate::problem::Probe)| {
        let point = Vec3::new(probe.at.x, probe.at.y, if part.dimension == 2 { 0.5 } else { probe.at.z });
        let distance = |piece: &Piece| match piece.lump.as_ref().filter(|_| !piece.full) {
            Some(lump) => lump.distance(&point),
            None => grid.cell_bounds(piece.cell).distance(&point),
        };
        let near = pieces.iter().enumerate().filter(|(_, piece)| piece_bounds(grid, piece).distance(&point) <= leeway);
        let near: Vec<(usize, f64)> = near.map(|(index, piece)| (index, distance(piece))).collect();
        let least = near.iter().map(|(_, distance)| *distance).fold(leeway, f64::min);
        let touching = near
            .iter()
            .filter(|(index, distance)| *distance <= least + 1e-4 * grid.cell_size(pieces[*index].cell.level));
        let best = touching.max_by(|a, b| {
            let (a, b) = (&pieces[a.0], &pieces[b.0]);
            a.cell.level.cmp(&b.cell.level).then(a.volume.total_cmp(&b.volume))
        });
        let Some(&(piece, _)) = best else {
            let gap = |piece: &&Piece| piece_bounds(grid, piece).distance(&point);
            let closer = |best: f64, piece: &Piece| if gap(&piece) < best { best.min(distance(piece)) } else { best };
            let first = pieces.iter().min_by(|a, b| gap(a).total_cmp(&gap(b))).map_or(f64::INFINITY, distance);
            let (name, away) = (&probe.name, pieces.iter().fold(first, closer));
            let message = format!("the probe \"{name}\" lies {away:.4} mm outside the part");
            return Err(problem.fault(&format!("probe.{index}.at"), &message));
        };
        Ok(Spot { element: setting.space.elements.piece_to_element[piece] as usize, point })
    };
    problem.probes.iter().enumerate().map(locate).collect()
}
