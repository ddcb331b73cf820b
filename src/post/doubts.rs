//! The warnings that results earn.

use super::{Extreme, Field};
use crate::adapt::Estimate;
use crate::model::Model;

/// An estimate above this earns a warning, where no tolerance was asked for.
const COARSE: f64 = 0.05;
/// A Poisson's ratio above this earns one too.
const NEARLY_INCOMPRESSIBLE: f64 = 0.47;

/// A share as a percentage with two digits.
pub fn percent(share: f64) -> String {
    let decimals = (1.0 - (100.0 * share).log10().floor()).clamp(0.0, 12.0) as usize;
    format!("{:.decimals$}%", 100.0 * share)
}

/// The doubts that any study may raise.
pub fn general_doubts(model: &Model, estimate: &Estimate) -> Vec<String> {
    let mut doubts = Vec::new();
    if model.grid.tolerance.is_none() && estimate.global.total > COARSE {
        let error = percent(estimate.global.total);
        doubts.push(format!("The estimated error is {error}. Ask for a tolerance, or use more cells."));
    }
    let mut ratios = model.bodies.iter().filter_map(|body| body.material.law.poisson());
    if model.dimension() == 3 && ratios.any(|ratio| ratio > NEARLY_INCOMPRESSIBLE) {
        doubts.push(
            "The material is nearly incompressible. Splines of low degree are then too stiff, stresses are noisy, and \
             the estimate is too high; compare with a higher degree."
                .into(),
        );
    }
    doubts
}

/// What is to be said of the peak stress, if there is one among some extremes.
pub fn stress_doubt(model: &Model, extremes: &[Extreme]) -> Option<String> {
    let peak = extremes.iter().find(|extreme| extreme.field == Field::VonMises)?;
    let [x, y, z] = peak.at;
    if peak.singular {
        return Some(format!(
            "The stress is singular near ({x:.4}, {y:.4}, {z:.4}), at a sharp inner edge or where a support ends. The \
             peak there grows without bound under refinement and is no result; put a probe a little way off."
        ));
    }
    (model.grid.tolerance.is_some() && model.probes.is_empty()).then(|| {
        format!(
            "The tolerance covers the strain energy. The peak stress may be much less accurate; to refine for it, put a \
             probe at ({x:.4}, {y:.4}, {z:.4})."
        )
    })
}

/// A sentence for each probe at which the stress is singular.
pub fn probe_doubts(model: &Model, estimate: &Estimate) -> Vec<String> {
    let doubt = |&probe: &usize| {
        format!(
            "The probe \"{}\" lies on an edge where the stress is singular. Its stress grows without bound under \
             refinement and is no result; its displacement is sound.",
            model.probes[probe].name
        )
    };
    estimate.singular_probes.iter().map(doubt).collect()
}
