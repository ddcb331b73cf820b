//! The labels on the part in a report: of probes, and of peaks and hot spots for the field that they belong to.

use serde_json::{Value, json};

use crate::geometry::Vec3;
use crate::output::text::{digits, give_or_take, with_unit};
use crate::post::{Field, HotSpot, Sense, Solution, Summary};

/// Those of a summary.
pub fn pins(solution: &Solution, summary: &Summary) -> Vec<Value> {
    let placed = |at: [f64; 3]| solution.position(&solution.coordinates().own(&at.into()));
    let probes = summary.probes.iter().map(|(name, reading)| pin(name, placed(reading.at), None));
    let maxima = summary.extremes.iter().filter(|extreme| extreme.sense == Sense::Max && !extreme.field.is_stress());
    let maxima = maxima.map(|own| maximum(own.field, own.value, placed(own.at)));
    probes.chain(maxima).chain(summary.hot_spots.iter().flatten().enumerate().map(hot_spot)).collect()
}

/// Those at an earlier time. No mapping moves them.
pub fn pins_at(summary: &Summary, time: f64) -> Vec<Value> {
    let probes = summary.probes.iter().map(|(name, reading)| pin(name, reading.at.into(), None));
    let instant = summary.history.iter().chain(&summary.worst_instant).find(|own| own.time == time);
    let hottest = instant.map(|own| maximum(Field::Temperature, own.max, own.max_at.into()));
    probes.chain(hottest).chain(instant.iter().flat_map(|own| &own.peak_stress).enumerate().map(hot_spot)).collect()
}

fn pin(text: &str, at: Vec3, field: Option<Field>) -> Value {
    json!({ "text": text, "at": at, "field": field.map(Field::key), "rank": null })
}

fn maximum(field: Field, value: f64, at: Vec3) -> Value {
    pin(&format!("max {}", with_unit(digits(value, 4), field.unit())), at, Some(field))
}

fn hot_spot((rank, own): (usize, &HotSpot)) -> Value {
    let name = if rank == 0 { "peak".into() } else { format!("hot spot {}:", rank + 1) };
    let text = format!("{name} {} MPa{}", digits(own.value, 4), give_or_take(Some(own.estimate)));
    let mut facts = pin(&text, own.at.into(), Some(Field::VonMises));
    facts["rank"] = rank.into();
    facts["face"] = own.face.into();
    facts
}
