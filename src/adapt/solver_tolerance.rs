//! How closely a linear system is solved: well under the error of the grid, and no closer.

use super::fitted::solver;
use crate::model::{LoadCase, Model, Unknown};

/// The relative error in the energy norm that a static solve may leave, given the estimate of the step before.
pub fn static_tolerance(model: &Model, case: &LoadCase, last_estimate: f64) -> f64 {
    if !model.exact.is_empty() {
        return solver::WITH_EXACT;
    }
    if !model.is_force_driven(case) {
        return solver::WITH_PRESCRIBED;
    }
    let Some(wanted) = model.grid.tolerance else { return solver::DEFAULT };
    if model.probes.is_empty() && model.unknown == Unknown::Displacement {
        let expected = wanted.max(solver::NEXT_ESTIMATE * last_estimate).min(solver::LARGEST_ESTIMATE);
        return solver::ENERGY_SHARE * expected.sqrt();
    }
    (solver::SHARE * wanted).min(solver::LOOSEST)
}

/// The relative error that may be left in the shapes of modes. That of their frequencies is its square.
pub fn modal_tolerance(model: &Model) -> f64 {
    model.grid.tolerance.map_or(solver::MODES, |wanted| (solver::MODES_SHARE * wanted.sqrt()).min(solver::LOOSEST))
}
