//! The results of each body, and the safety factor of all.

use super::{BodyResult, StressResults, Summary};
use crate::adapt::fitted::goal::STAND_IN;
use crate::adapt::{Estimate, Survey};
use crate::model::Model;
use crate::problem::{Headline, Outfit};
use crate::ranks;
use crate::system::System;

/// A peak under this share of the floor is no stress at all.
const ROUNDING: f64 = 1e-4;
/// The most bodies that a warning names.
const MOST_NAMED: usize = 3;

/// The index of the target of the safety factor among those of the peak stress. There is one only if strengths differ.
pub const SAFETY_TARGET: usize = 1;

/// The size and the material of each body of the drawing.
pub(super) fn body_results(system: &System) -> Vec<BodyResult> {
    let model = system.model();
    let mut volumes = vec![0.0; model.outfits.len()];
    if model.is_united {
        volumes
            .iter_mut()
            .zip(&model.assembly.contacts.boundaries.volumes)
            .for_each(|(volume, drawn)| *volume = *drawn);
    } else {
        system
            .own_elements()
            .iter()
            .enumerate()
            .for_each(|(element, own)| volumes[system.domain.site(element).body()] += own.measures.volume);
        ranks::add_up(&mut volumes);
    }
    let result = |(outfit, volume): (&Outfit, f64)| BodyResult {
        number: outfit.number,
        name: outfit.name.clone(),
        material: outfit.material_name(),
        volume,
        mass: outfit.material.density.map(|density| 1e3 * density * volume),
        peak_stress: None,
        safety_factor: None,
        force: None,
        max: None,
    };
    model.outfits.iter().zip(volumes).map(result).collect()
}

/// Adds the peak stress and the safety factor of each body, and the least of those factors.
pub fn add_body_stresses(summary: &mut Summary, system: &System, stress: &StressResults, estimate: &Estimate) {
    let Some(survey) = &stress.survey else { return };
    let domain = &system.domain;
    let model = system.model();
    let weakest = survey.weakest(domain).map(|(peak, _)| peak.body);
    let from_afar = errors_from_afar(system, survey, estimate);
    for (body, peak) in survey.body_peaks(domain).into_iter().enumerate() {
        let Some(peak) = peak else { continue };
        let is_highest = stress.summits.first().is_some_and(|summit| summit.address == peak.address);
        let is_weakest = weakest == Some(body);
        let of_factor = estimate.of(Headline::PeakStress, SAFETY_TARGET).filter(|_| is_weakest);
        let of_peak = estimate.of(Headline::PeakStress, 0).filter(|_| is_highest);
        let own = from_afar[body] + (peak.bound - peak.value()) / peak.value().max(stress.least_peak);
        let error = of_peak.or(of_factor).or(estimate.of(Headline::Bodies, body)).unwrap_or(own).min(1.0);

        let strength = model.bodies[body].material.strength;
        let factor = strength.and_then(|strength| {
            safety_factor(strength.value, peak.value(), of_factor.unwrap_or(error), stress.least_peak)
        });
        if let Some(result) = summary.bodies.get_mut(body).filter(|_| !model.is_united) {
            result.peak_stress = Some(super::stress::hot_spot(domain, &peak, error));
            result.safety_factor = factor.map(|[factor, _]| factor);
        }
        if let Some(strength) = strength.filter(|_| is_weakest) {
            summary.safety_factor = factor.map(|[factor, _]| factor);
            summary.estimates.safety_factor = factor.map(|[_, error]| error);
            summary.yield_strength = Some(strength.value);
            summary.yield_typical_of = strength.typical_of;
            summary.weakest_body = (!model.is_united && model.bodies.len() > 1).then(|| model.outfits[body].number);
        }
    }
    if !model.is_united && summary.peak_stress.is_some() {
        summary.warnings.extend(doubts(model, summary));
    }
}

/// The factor and its error. That of a peak under the floor is relative to the floor, and so is more of the factor. One
/// that is all error, as in free thermal expansion, gives no factor.
fn safety_factor(strength: f64, peak: f64, error: f64, floor: f64) -> Option<[f64; 2]> {
    let error = error * (floor / peak).max(1.0);
    (peak > floor || error < 1.0 && peak > ROUNDING * floor).then_some([strength / peak, error])
}

/// A body that holds little of the energy may be far coarser than the whole, so its own share of the error counts too.
fn errors_from_afar(system: &System, survey: &Survey, estimate: &Estimate) -> Vec<f64> {
    let mut energies = vec![0.0; system.model().bodies.len()];
    let mut errors = energies.clone();
    for (element, share) in estimate.global.shares.iter().enumerate() {
        let body = system.domain.body(element);
        let young = body.material.law.young().unwrap_or(1.0);
        energies[body.index] +=
            survey.findings[element].level.powi(2) / young * system.elements[element].measures.volume;
        errors[body.index] += share;
    }
    [&mut energies, &mut errors].into_iter().for_each(|own| ranks::add_up(own));
    let all: f64 = energies.iter().sum();
    let floor = (1e-4 * all).max(f64::MIN_POSITIVE);
    errors
        .iter()
        .zip(energies)
        .map(|(error, own)| (STAND_IN * error * all / own.max(floor)).max(estimate.largest_spread()))
        .collect()
}

/// What is to be said of the bodies that the peak stress or the safety factor leaves out.
fn doubts(model: &Model, summary: &Summary) -> Vec<String> {
    let named = |is_left_out: &dyn Fn(usize) -> bool| {
        let labels: Vec<&str> =
            model.bodies.iter().filter(|body| is_left_out(body.index)).map(|body| body.label.as_str()).collect();
        let more =
            if labels.len() > MOST_NAMED { format!(" and {} more", labels.len() - MOST_NAMED) } else { String::new() };
        (!labels.is_empty()).then(|| labels[..labels.len().min(MOST_NAMED)].join(", ") + &more)
    };
    let inside = named(&|body| summary.bodies[body].peak_stress.is_none()).map(|labels| {
        format!(
            "No stress of {labels} counts, since all of it lies within {:.4} mm of a singular edge. Set a smaller `margin` \
             under [results].",
            model.margin.length
        )
    });
    let weak = named(&|body| summary.safety_factor.is_some() && model.bodies[body].material.strength.is_none());
    inside
        .into_iter()
        .chain(weak.map(|labels| format!("The safety factor leaves out {labels}, for which there is no `yield`.")))
        .collect()
}
