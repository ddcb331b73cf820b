//! The solution at the probes.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Reading;
use crate::adapt::Estimate;
use crate::physics::{Domain, Link};
use crate::problem::{ContactKind, Headline, Probe};
use crate::system::Spot;

/// The reading of each probe by its name, without the stress. `spots` has their places in the model's order.
pub fn readings(domain: &Domain, field: &[f64], spots: &[Spot], estimate: &Estimate) -> BTreeMap<String, Reading> {
    let is_scalar = domain.components() == 1;
    let named = |(index, spot): (usize, &Spot)| {
        let probe = &domain.model().probes[index];
        let value = spot.value(domain, field);
        let reading = Reading {
            at: probe.at.into(),
            value: is_scalar.then_some(value.x),
            displacement: (!is_scalar).then_some(value.into()),
            estimate: estimate.of(Headline::Probes, index),
            ..Reading::default()
        };
        (probe.name.clone(), reading)
    };
    spots.iter().enumerate().map(named).collect()
}

/// A warning for each probe that lies where two bodies meet, if what it reads may jump there.
pub fn probe_doubts(domain: &Domain, spots: &[Spot]) -> Vec<String> {
    let model = domain.model();
    let doubt = |(probe, spot): (&Probe, &Spot)| {
        let body = domain.body(spot.element);
        let jumps = |link: &&Link| {
            let [first, second] = link.elements.map(|element| domain.body(element));
            let joint = &model.joints()[link.contact];
            match model.components() {
                1 => joint.resistance > 0.0,
                _ => joint.kind != ContactKind::Bonded || !Arc::ptr_eq(&first.material, &second.material),
            }
        };
        let links = domain.seams.links.iter().filter(|link| link.elements.contains(&spot.element));
        let mut others = links.filter(jumps).flat_map(|link| link.elements).filter(|&other| other != spot.element);
        let other = others.find(|&element| Spot { element, ..*spot }.is_in_its_element(domain))?;
        Some(format!(
            "The probe \"{}\" lies where {} meets {}, and reads the first. Move it a little into the one that you mean.",
            probe.name,
            body.label,
            domain.body(other).label
        ))
    };
    model.probes.iter().zip(spots).filter_map(|(probe, spot)| spot.read(|_| doubt((probe, spot)))).collect()
}
