//! The solution at the probes.

use std::collections::BTreeMap;

use super::Reading;
use crate::adapt::Estimate;
use crate::physics::Domain;
use crate::problem::Headline;
use crate::system::Spot;

/// The reading of each probe by its name, without the stress. `spots` has their places in the model's order.
pub fn readings(domain: &Domain, field: &[f64], spots: &[Spot], estimate: &Estimate) -> BTreeMap<String, Reading> {
    let is_scalar = domain.components() == 1;
    let named = |(index, spot): (usize, &Spot)| {
        let probe = &domain.model().probes[index];
        let own = domain.restrict(spot.element, field);
        let value = own.combine(&own.frame.values(&spot.point));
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
