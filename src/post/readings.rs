//! The solution at the probes.

use std::collections::BTreeMap;

use super::{Local, Reading, Stress};
use crate::adapt::Estimate;
use crate::geometry::Vec3;
use crate::model::Unknown;
use crate::physics::{Domain, principal, von_mises};
use crate::system::Spot;

/// The reading of each probe, by its name. `spots` has their places in the model's order.
pub fn readings(
    domain: &Domain,
    case: usize,
    field: &[f64],
    spots: &[Spot],
    estimate: &Estimate,
) -> BTreeMap<String, Reading> {
    let model = domain.model();
    let named = |(index, spot): (usize, &Spot)| {
        let probe = &model.probes[index];
        let reading = Reading {
            at: probe.at.into(),
            estimate: estimate.at_probes(|other| other == index),
            singular: estimate.singular_probes.contains(&index),
            ..read(&Local::of_case(domain, spot.element, case, field), model.unknown, &spot.point)
        };
        (probe.name.clone(), reading)
    };
    spots.iter().enumerate().map(named).collect()
}

fn read(local: &Local, unknown: Unknown, point: &Vec3) -> Reading {
    let (value, stress) = local.with_stress(point);
    if unknown != Unknown::Displacement {
        return Reading { value: Some(value.x), ..Reading::default() };
    }
    Reading {
        displacement: Some(value.into()),
        stress: Some(Stress {
            xx: stress.m11,
            yy: stress.m22,
            zz: stress.m33,
            xy: stress.m12,
            yz: stress.m23,
            xz: stress.m13,
        }),
        von_mises: Some(von_mises(&stress)),
        principal: Some(principal(&stress)),
        ..Reading::default()
    }
}
