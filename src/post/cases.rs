//! One summary of all load cases.

use super::{Envelope, Field, Sense, Summary, Worst};
use crate::model::Model;

/// A result of one case, with its place if it has one.
type Placed = (f64, Option<[f64; 3]>);

/// The summary of the worst case with those of all in it, and the index of that case.
pub fn combined(model: &Model, mut all: Vec<Summary>) -> (Summary, usize) {
    let names: Vec<&String> = model.posed_cases().iter().flat_map(|case| &case.name).collect();
    if names.is_empty() {
        return (all.swap_remove(0), 0);
    }
    let envelope = envelope(model, &names, &all);
    let worst =
        (1..all.len()).fold(0, |worst, own| if severity(&all[own]) > severity(&all[worst]) { own } else { worst });
    let mut summary = all[worst].clone();
    add_rivals(&mut summary, &all);
    summary.warnings = warnings(&names, &all);
    let shortfalls = names
        .iter()
        .zip(&all)
        .filter_map(|(name, own)| Some(format!("in the case \"{name}\" {}", own.shortfall.as_ref()?)));
    summary.shortfall = shortfalls.reduce(|first, next| format!("{first}; {next}"));
    summary.worst_case = Some(names[worst].clone());
    summary.envelope = (summary.frequencies.is_none() && summary.buckling_factors.is_none()).then_some(envelope);
    summary.cases = names.into_iter().cloned().zip(all).collect();
    (summary, worst)
}

/// What ranks the cases. Results of different kinds are never compared, but for a case that has no peak stress.
fn severity(summary: &Summary) -> (bool, f64) {
    let peak = summary.worst_instant.as_ref().map_or(&summary.peak_stress, |own| &own.peak_stress);
    let hottest = summary.worst_instant.as_ref().map(|own| own.max);
    let lowest = summary.buckling_factors.iter().chain(&summary.frequencies).flatten().next();
    let other = hottest.or(lowest.map(|own| own.recip())).or(summary.extremes.first().map(|own| own.value));
    peak.as_ref().map_or((false, other.unwrap_or(0.0)), |peak| (true, peak.value))
}

/// The safety factor is the least of all cases or times, and another may have a lesser one by its error.
pub fn add_rivals(summary: &mut Summary, all: &[Summary]) {
    let factors = || all.iter().filter_map(|own| Some((own, own.safety_factor?, own.estimates.safety_factor?)));
    let Some((weakest, least, _)) = factors().min_by(|a, b| a.1.total_cmp(&b.1)) else { return };
    let error = factors().map(|(_, factor, error)| (1.0 + error) * least / factor - 1.0).fold(0.0, f64::max);
    summary.safety_factor = Some(least);
    summary.estimates.safety_factor = Some(error.min(1.0));
    summary.yield_strength = weakest.yield_strength;
    summary.yield_typical_of = weakest.yield_typical_of;
    summary.weakest_body = weakest.weakest_body;
}

/// Each warning once. One that only some cases have names them.
fn warnings(names: &[&String], all: &[Summary]) -> Vec<String> {
    let mut distinct: Vec<&String> = Vec::new();
    for warning in all.iter().flat_map(|own| &own.warnings) {
        if !distinct.contains(&warning) {
            distinct.push(warning);
        }
    }
    let labeled = |warning: &String| {
        let owners = names.iter().zip(all).filter(|(_, own)| own.warnings.contains(warning));
        let owners: Vec<String> = owners.map(|(name, _)| format!("\"{name}\"")).collect();
        match owners.len() {
            count if count == all.len() => warning.clone(),
            1 => format!("Case {}: {warning}", owners[0]),
            _ => format!("Cases {}: {warning}", owners.join(", ")),
        }
    };
    distinct.into_iter().map(labeled).collect()
}

fn envelope(model: &Model, names: &[&String], all: &[Summary]) -> Envelope {
    let worst = |severity: fn(f64) -> f64, result: &dyn Fn(&Summary) -> Option<Placed>| {
        let found = names.iter().zip(all).filter_map(|(name, own)| Some((name, result(own)?)));
        let (name, (value, at)) =
            found.reduce(|best, own| if severity(own.1.0) > severity(best.1.0) { own } else { best })?;
        Some(Worst { case: name.to_string(), value, at })
    };
    let highest = |result: &dyn Fn(&Summary) -> Option<Placed>| worst(|value| value, result);
    let extreme = |own: &Summary, sense: Sense, is_scalar: bool| {
        let mut extremes = own.extremes.iter().filter(|own| own.sense == sense && own.field != Field::VonMises);
        extremes.find(|own| is_scalar == (own.field != Field::Displacement)).map(|own| (own.value, Some(own.at)))
    };
    let hottest = |own: &Summary| {
        let all = own.history.iter().chain(&own.worst_instant);
        all.max_by(|a, b| a.max.total_cmp(&b.max)).map(|own| (own.max, Some(own.max_at)))
    };
    let probe = |name: &String| {
        let reading = |own: &Summary| {
            let reading = own.probes.get(name).filter(|reading| !reading.singular)?;
            Some((reading.von_mises.or(reading.value)?, Some(reading.at)))
        };
        Some((name.clone(), highest(&reading)?))
    };
    let entry = |index: usize| {
        let size = |own: &Summary| {
            let own = &own.boundaries[index];
            Some((own.heat.or(own.force.map(|[x, y, z]| x.hypot(y).hypot(z)))?, None))
        };
        worst(f64::abs, &size)
    };
    Envelope {
        peak_stress: highest(&|own| {
            own.worst_instant
                .as_ref()
                .map_or(&own.peak_stress, |worst| &worst.peak_stress)
                .as_ref()
                .map(|peak| (peak.value, Some(peak.at)))
        }),
        displacement: highest(&|own| extreme(own, Sense::Max, false)),
        max: highest(&|own| hottest(own).or(extreme(own, Sense::Max, true))),
        min: worst(|value| -value, &|own| extreme(own, Sense::Min, true)),
        probes: model.probes.iter().filter_map(|own| probe(&own.name)).collect(),
        boundaries: (0..model.common_entries()).filter_map(entry).collect(),
    }
}
