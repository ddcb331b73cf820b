//! The extremes of a solution's fields.

use super::peaks::{Found, highest};
use super::{Extreme, Field, Sense};
use crate::model::Unknown;
use crate::physics::Domain;

/// The highest and the lowest value of a scalar solution, or else the largest displacement.
pub fn extremes(domain: &Domain, field: &[f64]) -> Vec<Extreme> {
    let model = domain.model();
    let extreme = |sense: Sense, found: Found| Extreme {
        field: Field::all_of(model.unknown)[0],
        sense,
        value: found.value,
        at: model.coordinates.flattened(found.spot.point).into(),
        singular: false,
    };
    if model.unknown == Unknown::Displacement {
        return vec![extreme(Sense::Max, largest_displacement(domain, field))];
    }
    let [high, low] = scalar_range(domain, field);
    vec![extreme(Sense::Max, high), extreme(Sense::Min, low)]
}

/// The highest and the lowest value of a scalar.
pub fn scalar_range(domain: &Domain, field: &[f64]) -> [Found; 2] {
    let [high, negated] = highest(domain, |element| {
        let own = domain.restrict(element, field);
        move |point| {
            let value = own.combine(&own.frame.values(point)).x;
            [value, -value]
        }
    });
    [high, Found { value: -negated.value, ..negated }]
}

/// The greatest length of a displacement.
pub fn largest_displacement(domain: &Domain, field: &[f64]) -> Found {
    let [largest] = highest(domain, |element| {
        let own = domain.restrict(element, field);
        move |point| [own.combine(&own.frame.values(point)).norm()]
    });
    largest
}

/// Scales the shape of a mode to a largest displacement of 1.
pub fn normalize_shape(domain: &Domain, shape: &mut [f64]) {
    let largest = largest_displacement(domain, shape);
    shape.iter_mut().for_each(|value| *value /= largest.value);
}
