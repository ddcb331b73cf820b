//! Refinement where the problem asks for it.

use super::Sizing;
use super::plan::{DEEPEST_LEVEL, Plan};
use crate::geometry::Grid;
use crate::model::{Model, Zone};
use crate::problem::Region;
use crate::slice::{Piece, Slice};
use crate::space::{Elements, piece_bounds};
use crate::{Result, ranks};

/// Refines a slice until it meets the problem's `[[refine]]` entries.
pub fn refine_zones(slice: &mut Slice, model: &Model, sizing: &Sizing) -> Result<()> {
    (0..model.zones.len()).try_for_each(|index| refine_zone(slice, model, sizing, index))
}

fn refine_zone(slice: &mut Slice, model: &Model, sizing: &Sizing, index: usize) -> Result<()> {
    let zone = &model.zones[index];
    let grid = slice.grid;
    let fault = |key: &str, why: &str| {
        model.fault(&format!("refine.{index}.{key}"), &format!("[[refine]] {}: {why}", index + 1))
    };
    let smallest = grid.cell_size(DEEPEST_LEVEL);
    if smallest > zone.wish.size {
        return Err(fault("size", &format!("cells can be no smaller than {smallest:.3e} mm on this grid")));
    }
    loop {
        let pieces = &slice.pieces;
        let is_within = |&piece: &usize| slice.owns(piece) && meets(model, zone, &grid, &pieces[piece]);
        let within: Vec<usize> = (0..pieces.len()).filter(is_within).collect();
        if ranks::all(within.is_empty()) {
            return Err(fault("at", "the ball does not meet the part"));
        }
        let elements = Elements::new(slice, sizing.basis.aggregation);
        // With so wide a margin, no coarser function is left alive where the small cells are wanted.
        let mut plan = Plan::new(slice, &elements, sizing.basis.degree);
        for piece in within {
            if grid.cell_size(pieces[piece].cell.level) > zone.wish.size * (1.0 + 1e-9) {
                plan.mark_with_margin(elements.piece_to_element[piece] as usize);
            }
        }
        let cells = plan.into_cells();
        if ranks::all(cells.is_empty()) {
            return Ok(());
        }
        sizing.budget.admit(slice, &cells).map_err(|need| fault("size", &format!("cells of this size {need}")))?;
        slice.refine(&cells)?;
    }
}

fn meets(model: &Model, zone: &Zone, grid: &Grid, piece: &Piece) -> bool {
    match zone.wish.region {
        Region::Faces(_) => {
            let mut faces = piece.lump.iter().flat_map(|lump| &lump.faces).filter_map(|face| face.cad_face());
            faces.any(|face| zone.faces.binary_search(&face).is_ok())
        }
        Region::Ball { at, radius } => piece_bounds(grid, piece).distance(&model.coordinates.lifted(at)) <= radius,
    }
}
