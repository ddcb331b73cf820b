//! The estimates of a static solution, by the keys of their results.

use super::{BoundaryEstimate, Estimates, Summary};
use crate::adapt::Estimate;
use crate::model::Model;
use crate::problem::Headline;

/// Fills in `estimates`.
pub fn add_estimates(summary: &mut Summary, model: &Model, case: usize, estimate: &Estimate) {
    let heats = model.entries_in(case).filter_map(|entry| estimate.of(Headline::Heat, entry.term));
    let probes = summary.probes.iter().filter_map(|(name, reading)| Some((name.clone(), reading.estimate?)));
    summary.estimates = Estimates {
        mean: estimate.of(Headline::Mean, 0),
        max: estimate.of(Headline::Max, 0),
        strain_energy: estimate.of(Headline::StrainEnergy, 0),
        peak_stress: estimate.of(Headline::PeakStress, 0),
        displacement: estimate.of(Headline::Displacement, 0),
        boundaries: heats.map(|heat| BoundaryEstimate { heat }).collect(),
        probes: probes.collect(),
        ..summary.estimates.clone()
    };
}
