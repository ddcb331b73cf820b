//! How closely a linear system is solved: well under the error of the grid, and no closer.

use super::fitted::solver;
use crate::model::{LoadCase, Model};

/// The relative error in the energy norm that a static solve may leave.
pub fn static_tolerance(model: &Model, case: &LoadCase) -> f64 {
    if !model.exact.is_empty() {
        return solver::WITH_EXACT;
    }
    if !model.is_force_driven(case) {
        return solver::WITH_PRESCRIBED;
    }
    model.grid.tolerance.map_or(solver::DEFAULT, |wanted| (solver::SHARE * wanted).min(solver::LOOSEST))
}

/// The relative error that may be left in the shapes of modes. That of their frequencies is its square.
pub fn modal_tolerance(model: &Model) -> f64 {
    model.grid.tolerance.map_or(solver::MODES, |wanted| (solver::MODES_SHARE * wanted.sqrt()).min(solver::LOOSEST))
}
