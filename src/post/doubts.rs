//! The warnings that results earn by their estimates.

use std::collections::BTreeSet;

use super::Summary;
use crate::adapt::Estimate;
use crate::model::{DEFAULT_TOLERANCE, Effort, MaterialLaw, Model};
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
        Headline::PeakStress if index == super::SAFETY_TARGET => "the safety factor".into(),
        Headline::Bodies => format!("the peak stress of {}", model.bodies[index].label),
        Headline::PeakStress => "the peak stress".into(),
        Headline::Displacement => "the largest displacement".into(),
        Headline::Max => "the highest temperature".into(),
        Headline::Heat => {
            let mut entries = model.entries.iter().filter(|entry| entry.term == index);
            format!("the heat through {}", entries.next().map_or("", |entry| &entry.title))
        }
        Headline::Frequencies => "the frequencies".into(),
        Headline::BucklingFactors => "the buckling factors".into(),
        Headline::Derivatives => format!("the derivatives by \"{}\"", model.parameters[index].name),
        Headline::Probes => format!("the probe \"{}\"", model.probes[index].name),
    }
}

/// What is to be said of a rubber, and of a safety factor for a material that has a grain.
pub fn material_doubts(model: &Model, summary: &Summary) -> Vec<String> {
    let mut laws = model.bodies.iter().map(|body| &body.material.law);
    let mut doubts = Vec::new();
    if model.dimension() == 3
        && laws.clone().filter_map(MaterialLaw::poisson).any(|ratio| ratio > NEARLY_INCOMPRESSIBLE)
    {
        doubts.push(
            "The material is nearly incompressible. The results converge more slowly, and the pressure is less accurate \
             than the von Mises stress; a higher degree helps both.",
        );
    }
    if summary.safety_factor.is_some() && laws.any(|law| matches!(law, MaterialLaw::Orthotropic(_))) {
        doubts.push(
            "The safety factor compares the von Mises stress with one strength, but an orthotropic material is weaker \
             across its layers or fibers. Give the lowest strength as `yield`, or check each component of the stress.",
        );
    }
    doubts.into_iter().map(String::from).collect()
}
