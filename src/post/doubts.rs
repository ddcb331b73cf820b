//! The warnings that results earn by their estimates.

use std::collections::BTreeSet;

use super::Summary;
use crate::adapt::Estimate;
use crate::model::{DEFAULT_TOLERANCE, Effort, Model};
use crate::problem::Headline;

/// A Poisson's ratio above this earns a warning.
const NEARLY_INCOMPRESSIBLE: f64 = 0.47;

/// A share as a percentage with two digits.
fn percent(share: f64) -> String {
    let decimals = (1.0 - (100.0 * share).log10().floor()).clamp(0.0, 12.0) as usize;
    format!("{:.decimals$}%", 100.0 * share)
}

/// Names each result that misses its aim, and the `obstacle` that ended the refinement, if one did.
pub fn add_shortfalls(summary: &mut Summary, model: &Model, estimate: &Estimate, obstacle: Option<&str>) {
    let tolerance = model.aim.tolerance().unwrap_or(DEFAULT_TOLERANCE);
    let short = estimate.targets.iter().filter(|target| model.aim.covers(target.result) && target.total() > tolerance);
    let results: BTreeSet<(Headline, usize)> = short.map(|target| (target.result, target.index)).collect();
    let errors = results
        .into_iter()
        .map(|(result, index)| (name(model, result, index), percent(estimate.of(result, index).unwrap_or(1.0))));
    let aim = percent(tolerance);
    let obstacle = obstacle.unwrap_or_default();
    match model.aim.effort {
        Effort::Tolerance(_) => {
            let list: Vec<String> = errors.map(|(name, error)| format!("{error} for {name}")).collect();
            let sentence =
                format!("the estimated error is {}, over the tolerance of {aim}: {obstacle}", list.join(" and "));
            summary.shortfall = (!list.is_empty()).then_some(sentence);
        }
        Effort::Default => summary.warnings.extend(errors.map(|(name, error)| {
            format!("The estimated error of {name} is {error}, over the aim of {aim}: {obstacle}.")
        })),
        Effort::OneSolve => summary.warnings.extend(errors.map(|(name, error)| {
            format!("The estimated error of {name} is {error}. Ask for a tolerance, or leave out the number of cells.")
        })),
    }
}

fn name(model: &Model, result: Headline, index: usize) -> String {
    match result {
        Headline::Mean => "the mean".into(),
        Headline::StrainEnergy => "the strain energy".into(),
        Headline::PeakStress => "the peak stress".into(),
        Headline::Displacement => "the largest displacement".into(),
        Headline::Max => "the highest temperature".into(),
        Headline::Heat => format!("the heat through boundary entry {}", index + 1),
        Headline::Frequencies => "the frequencies".into(),
        Headline::Probes => format!("the probe \"{}\"", model.probes[index].name),
    }
}

/// What is to be said of a rubber.
pub fn material_doubt(model: &Model) -> Option<String> {
    let mut ratios = model.bodies.iter().filter_map(|body| body.material.law.poisson());
    (model.dimension() == 3 && ratios.any(|ratio| ratio > NEARLY_INCOMPRESSIBLE)).then(|| {
        "The material is nearly incompressible. The results converge more slowly, and the pressure is less accurate \
         than the von Mises stress; a higher degree helps both."
            .into()
    })
}
