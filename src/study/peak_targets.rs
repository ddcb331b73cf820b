//! The targets of the peak stress, of the safety factor and of each body's peak, from a survey alone.

use crate::adapt::fitted::goal::STAND_IN;
use crate::adapt::{Estimate, Goal, Summit, Target};
use crate::physics::Domain;
use crate::post::{SAFETY_TARGET, StressResults};
use crate::problem::Headline;

/// Brings the estimates of the peaks up to date with a survey, without solving for any adjoint.
///
/// An error from afar that was found on a coarser grid stands, since refinement lowers it. If a peak was no goal, the
/// error of the energy stands for that.
pub fn renew_peak(estimate: &mut Estimate, domain: &Domain, stress: &StressResults) {
    for fresh in
        peak_target(stress).into_iter().chain(body_targets(domain, stress).into_iter().map(|(_, target)| target))
    {
        match estimate.targets.iter_mut().find(|target| (target.result, target.index) == (fresh.result, fresh.index)) {
            Some(known) => known.local = fresh.local,
            None => estimate.targets.push(Target { spread: estimate.global.times(STAND_IN), ..fresh }),
        }
    }
}

/// The peak's target. There is none if all of the part is inside the margin.
pub fn peak_target(stress: &StressResults) -> Option<Target> {
    Some(target(stress, stress.summits.first()?, Headline::PeakStress, 0, |_| 1.0))
}

/// That of the safety factor if the bodies' strengths differ, and each body's if it is a goal. Each has its summit.
pub fn body_targets(domain: &Domain, stress: &StressResults) -> Vec<(Summit, Target)> {
    let Some(survey) = &stress.survey else { return Vec::new() };
    let model = domain.model();
    let mut targets = Vec::new();
    let differ = model.bodies.windows(2).any(|pair| pair[0].material.strength != pair[1].material.strength);
    if let Some((weakest, strength)) = survey.weakest(domain).filter(|_| differ) {
        let weight = |element: usize| domain.material(element).strength.map_or(0.0, |own| strength / own.value);
        targets.push((weakest, target(stress, &weakest, Headline::PeakStress, SAFETY_TARGET, weight)));
    }
    if model.aim.covers(Headline::Bodies) {
        for (body, peak) in survey.body_peaks(domain).into_iter().enumerate() {
            let weight = |element: usize| f64::from(domain.site(element).body() == body);
            targets.extend(peak.map(|peak| (peak, target(stress, &peak, Headline::Bodies, body, weight))));
        }
    }
    targets
}

/// That of the highest weighted stress, which is that of some summit, with every element that may exceed it.
fn target(
    stress: &StressResults,
    highest: &Summit,
    result: Headline,
    index: usize,
    weight: impl Fn(usize) -> f64,
) -> Target {
    let peak = highest.value();
    let findings = stress.survey.iter().flat_map(|survey| survey.findings.iter().enumerate());
    let excesses =
        findings.map(|(element, own)| (element, (weight(element) * own.bound() - peak) / peak.max(stress.least_peak)));
    Target::new(result, index, Goal::default()).with_local(excesses.filter(|&(_, excess)| excess > 0.0).collect())
}
