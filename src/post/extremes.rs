//! The extremes of a solution's fields.

use super::peaks::{Found, highest};
use super::{Extreme, Field, Local, Sense};
use crate::Result;
use crate::adapt::fitted::singular::PEAK_REACH;
use crate::adapt::{Drive, Estimate, is_singular};
use crate::model::Unknown;
use crate::physics::{Domain, von_mises};
use crate::system::System;

/// The highest and the lowest value of a scalar solution, or else the largest displacement and von Mises stress.
pub fn extremes(system: &System, case: usize, field: &[f64], estimate: &Estimate) -> Result<Vec<Extreme>> {
    let domain = &system.domain;
    let model = domain.model();
    let maximum = |field: Field, found: Found| Extreme {
        field,
        sense: Sense::Max,
        value: found.value,
        at: model.coordinates.flattened(found.spot.point).into(),
        singular: false,
    };
    if model.unknown != Unknown::Displacement {
        let [high, negated] = highest(domain, |element| {
            let own = domain.restrict(element, field);
            move |point| {
                let value = own.combine(&own.frame.values(point)).x;
                [value, -value]
            }
        });
        let scalar = Field::all_of(model.unknown)[0];
        let low = Extreme { sense: Sense::Min, value: -negated.value, ..maximum(scalar, negated) };
        return Ok(vec![maximum(scalar, high), low]);
    }
    let [moved, stressed] = highest(domain, |element| {
        let local = Local::of_case(domain, element, case, field);
        move |point| {
            let (displacement, stress) = local.with_stress(point);
            [displacement.norm(), von_mises(&stress)]
        }
    });
    let solution = Drive::by_loads(field, &model.cases[case]);
    let singular = is_singular(system, solution, &estimate.energies, &stressed.spot, PEAK_REACH)?;
    Ok(vec![maximum(Field::Displacement, moved), Extreme { singular, ..maximum(Field::VonMises, stressed) }])
}

/// Scales the shape of a mode to a largest displacement of 1.
pub fn normalize_shape(domain: &Domain, shape: &mut [f64]) {
    let [largest] = highest(domain, |element| {
        let own = domain.restrict(element, shape);
        move |point| [own.combine(&own.frame.values(point)).norm()]
    });
    shape.iter_mut().for_each(|value| *value /= largest.value);
}
