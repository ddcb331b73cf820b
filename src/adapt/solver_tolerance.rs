//! How closely a linear system is solved: well under the error of the grid, and no closer.

use super::fitted::solver;
use crate::model::{LoadCase, Model};
use crate::problem::Headline;
use crate::ranks;
use crate::space::Gradient;
use crate::system::System;

/// The relative error in the energy norm that a static solve may leave.
pub fn static_tolerance(system: &System, case: &LoadCase) -> f64 {
    let model = system.model();
    if !model.exact.is_empty() {
        return solver::WITH_EXACT;
    }
    if !model.is_force_driven(case) {
        return solver::WITH_PRESCRIBED;
    }
    let Some(wanted) = model.aim.tolerance() else { return solver::DEFAULT };
    let reads_stress = model.components() > 1 && (model.aim.covers(Headline::PeakStress) || !model.probes.is_empty());
    // All of the solver's error may lie in the finest cells, which hold little of the energy.
    let concentration = if reads_stress { finest_share(system).sqrt() } else { 1.0 };
    let share = if system.domain.seams.has_any { solver::WITH_CONTACTS } else { 1.0 };
    let loosest = if model.parameters.is_empty() { solver::LOOSEST } else { solver::OF_DERIVATIVE };
    (share * (solver::SHARE * wanted * concentration).min(loosest)).max(solver::WITH_EXACT)
}

/// The same for the adjoint that a stress on some elements drives, if any does.
///
/// Nearly all of its energy lies there, but what the solver leaves lies anywhere. Far away, that would pass for an error of the grid.
pub fn adjoint_tolerance(system: &System, prestress: &[(usize, Gradient)]) -> f64 {
    let elements = prestress.iter().filter_map(|&(element, _)| system.own_elements().get(element));
    let volume = ranks::sum(elements.map(|own| own.measures.volume).sum());
    let wanted = if volume > 0.0 { solver::OF_PATCH * (volume / system.volume()).sqrt() } else { f64::INFINITY };
    wanted.clamp(solver::DEFAULT, solver::POINT_ADJOINT)
}

/// The share of the volume that lies in the smallest cells.
fn finest_share(system: &System) -> f64 {
    let pieces = system.domain.slice.own_pieces();
    let finest = ranks::max(pieces.iter().map(|piece| piece.cell.level).max().unwrap_or(0).into()) as u8;
    let volume = pieces.iter().filter(|piece| piece.cell.level == finest).map(|piece| piece.volume).sum();
    ranks::sum(volume).abs() / system.volume()
}

/// The relative error that may be left in the shapes of modes. That of their frequencies is its square.
pub fn modal_tolerance(model: &Model) -> f64 {
    model.aim.tolerance().map_or(solver::MODES, |wanted| (solver::MODES_SHARE * wanted.sqrt()).min(solver::LOOSEST))
}
