//! Whether a deflection is small enough for a linear analysis.
//!
//! The true strain has the further term ½ ∇uᵀ∇u. A cantilever gives way to it freely, and stays linear until it turns by
//! some degrees. A plate that is held all around cannot, and stiffens once it sags by a part of its thickness.
//!
//! A part that turns as a whole on a pin or a bed is not stretched by that, so the term of that turn is left out.

use nalgebra::Matrix3;
use rayon::prelude::*;

use crate::model::Role;
use crate::solve::dot;
use crate::space::Gradient;
use crate::system::{Forecast, System};
use crate::{Result, ranks};

/// The rotation in radians from which the arms of the loads change noticeably.
const LARGE_ROTATION: f64 = 0.15;
/// Under this one not even a foil stiffens, and a part that stores nothing earns no warning for its rounding errors.
const SMALL_ROTATION: f64 = 1e-4;
/// The share of the volume that must turn so far. The solver does not control the tip of a cusp, which holds less.
const TURNING_SHARE: f64 = 1e-3;
/// The share by which the stiffness may change before that earns a warning.
const STIFFENING: f64 = 0.1;
/// What is left of the further strain's energy counts only over this share, since a grid cannot give way to all of it.
const LEAST_LEFT: f64 = 0.03;
/// The relative error that the solver may leave in the energy norm.
const TOLERANCE: f64 = 1e-2;

/// The further strain on one element.
struct Stretch {
    /// The integrals of its stress against the functions of the frame.
    integrals: Vec<Matrix3<f64>>,
    energy: f64,
    /// The mean rotation.
    rotation: f64,
}

/// A warning if a displacement, which stores this energy, is too large.
pub fn deflection_doubt(system: &System, field: &[f64], energy: f64, means: Forecast) -> Result<Option<String>> {
    let elements = || system.domain.own_elements().into_par_iter();
    let turn = turn_at_supports(system, field);
    let sizes = elements().map(|element| stretch(system, element, field, &turn).map(|own| [own.energy, own.rotation]));
    let sizes: Vec<[f64; 2]> = sizes.collect::<Result<_>>()?;
    let rotation = largest_rotation(system, sizes.iter().map(|[_, rotation]| *rotation));
    let further = ranks::sum(sizes.iter().map(|[energy, _]| energy).sum());
    let warning = |cause: String| {
        Some(format!("The deflection is too large for a linear analysis: {cause}. The estimates do not cover that."))
    };
    if rotation > LARGE_ROTATION {
        return Ok(warning(format!("the part turns by up to {:.0}°", rotation.to_degrees())));
    }
    // An energy in the fourth power of the deflection adds twice its share to the force.
    let is_noticeable = |left: f64| 2.0 * left > STIFFENING * energy;
    if !is_noticeable(further) || rotation < SMALL_ROTATION {
        return Ok(None);
    }
    let load = |element| {
        Ok((element, system.domain.prestress_load(element, &stretch(system, element, field, &turn)?.integrals)))
    };
    let load = system.scattered(elements().map(load).collect::<Result<Vec<_>>>()?);
    let factorization = system.factorize(Forecast { tolerances: vec![TOLERANCE], ..means })?;
    let left = further - 0.5 * dot(&load, &factorization.solve_homogeneous(&load, TOLERANCE)?);
    if !is_noticeable(left) || left < LEAST_LEFT * further {
        return Ok(None);
    }
    Ok(warning("it stretches the part, which would then be stiffer and carry its load differently".into()))
}

/// The largest of the elements' rotations that more than a speck of the part reaches, unless it is too small to matter.
fn largest_rotation(system: &System, rotations: impl Iterator<Item = f64>) -> f64 {
    const BISECTIONS: usize = 24;
    let turns: Vec<(f64, f64)> = rotations.zip(system.elements.iter().map(|own| own.measures.volume)).collect();
    let reaches = |least: f64| {
        ranks::sum(turns.iter().filter(|own| own.0 >= least).map(|own| own.1).sum()) > TURNING_SHARE * system.volume()
    };
    let mut low = 0.5 * SMALL_ROTATION;
    let mut high = ranks::max(turns.iter().map(|own| own.0).fold(low, f64::max));
    for _ in 0..BISECTIONS {
        let middle = (low * high).sqrt();
        *if reaches(middle) { &mut low } else { &mut high } = middle;
    }
    low
}

/// The skew part of the mean gradient in the elements that a support or a bed holds.
fn turn_at_supports(system: &System, field: &[f64]) -> Matrix3<f64> {
    let model = system.model();
    let holds = |&term: &usize| model.condition(term).role() != Role::Neumann;
    let mut sum = Matrix3::zeros();
    let mut volume = f64::MIN_POSITIVE;
    for (element, own) in system.own_elements().iter().enumerate() {
        if system.domain.site(element).faces().any(|(face, _)| model.terms_on(face).iter().any(holds)) {
            sum += system.integrals(element, &system.domain.restrict(element, field).gradient())[0];
            volume += own.measures.volume;
        }
    }
    let sum = ranks::summed(sum);
    (sum - sum.transpose()) / (2.0 * ranks::sum(volume))
}

fn stretch(system: &System, element: usize, field: &[f64], turn: &Matrix3<f64>) -> Result<Stretch> {
    let domain = &system.domain;
    let site = domain.site(element);
    let value = domain.restrict(element, field);
    // The terms of high degree may be wild outside the material.
    let gradient = system.lowered(element, &value.gradient());
    let frame = value.frame;
    let strain = Gradient::project(frame, |basis| {
        let own = gradient.combine(basis);
        0.5 * (own.tr_mul(&own) - turn.tr_mul(turn))
    });
    let integrals = system.integrals(element, &domain.law(element).flux_field(site, &strain)?.flux);

    let measures = &system.elements[element].measures;
    let mean = gradient.combine(&frame.values(&(frame.bounds.center() + measures.moment / measures.volume)));
    Ok(Stretch {
        energy: 0.5 * integrals.iter().zip(&strain.terms).map(|(stress, strain)| stress.dot(strain)).sum::<f64>(),
        integrals,
        rotation: (mean - mean.transpose()).norm() / 8f64.sqrt(),
    })
}
