//! Convex cells in the pieces of a slice, for error norms and pictures.

use crate::geometry::{Fineness, Hexahedron};
use crate::ranks;
use crate::slice::Slice;

/// Convex cells that fill one piece, to within the fineness.
pub fn hexahedra(slice: &Slice, piece: usize, fineness: &Fineness) -> Vec<Hexahedron> {
    let piece = &slice.pieces[piece];
    let grid = &slice.grid;
    let cell = grid.cell_bounds(piece.cell);
    match &piece.lump {
        Some(_) if piece.full => cell.hexahedra(fineness.length, grid.dimension),
        None => cell.hexahedra(fineness.length, grid.dimension),
        // A film that a face in a grid plane has left.
        Some(lump) if lump.bounds.size().component_div(&cell.size()).min() < 1e-7 => Vec::new(),
        Some(lump) if piece.volume > (1.0 - 1e-6) * lump.bounds.volume() => {
            lump.bounds.hexahedra(fineness.length, grid.dimension)
        }
        Some(lump) => lump.hexahedra(fineness, grid.dimension),
    }
}

/// Roughly the volume over the area of the boundary, taking each lump to be crossed by one sheet of it.
///
/// Faces that are off by a share of this change the volume by about that share.
pub fn wall_thickness(slice: &Slice) -> f64 {
    let sheet = |size: crate::geometry::Vec3| match slice.grid.dimension {
        2 => size.xy().max(),
        _ => (size.x * size.y).max(size.y * size.z).max(size.z * size.x),
    };
    let pieces = slice.own_pieces();
    let area: f64 = pieces.iter().flat_map(|piece| &piece.lump).map(|lump| sheet(lump.bounds.size())).sum();
    ranks::sum(pieces.iter().map(|piece| piece.volume).sum()) / ranks::sum(area)
}
