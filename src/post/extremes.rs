//! The extremes of a solution's fields.

use super::peaks::{Found, highest, highest_among};
use super::{Extreme, Field, Sense, Summary};
use crate::geometry::Vec3;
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

/// Adds the highest value of a scalar in each of several bodies.
pub fn add_body_maxima(summary: &mut Summary, domain: &Domain, field: &[f64]) {
    if domain.model().is_united || summary.bodies.len() < 2 {
        return;
    }
    let mut body_to_elements = vec![Vec::new(); summary.bodies.len()];
    domain.own_elements().for_each(|element| body_to_elements[domain.site(element).body()].push(element));
    let value = |element: usize| {
        let own = domain.restrict(element, field);
        move |point: &Vec3| [own.combine(&own.frame.values(point)).x]
    };
    for (body, elements) in summary.bodies.iter_mut().zip(body_to_elements) {
        body.max = Some(highest_among(domain, &elements, value)[0].value).filter(|value| value.is_finite());
    }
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
