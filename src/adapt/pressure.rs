//! The noise in the pressure of a nearly incompressible solid.
//!
//! Splines cannot keep the volume at every point, and the bulk modulus turns what they miss into a large pressure that
//! swings within each cell. As a residual it would count against the shear modulus, and the estimate would be many times
//! too high. By Prager and Synge's theorem it may be taken out of the stress at the price of its own energy, which goes by
//! the bulk modulus.

use nalgebra::Matrix3;

use crate::physics::State;
use crate::space::Gradient;
use crate::system::System;

/// Takes the noise out of a state's stress. It is returned as a polynomial matrix whose square is its energy density.
pub fn take_noise(system: &System, state: &mut State) -> Option<Gradient> {
    let [excess, modulus] = system.domain.law(state.element).excess_bulk()?;
    let smooth = system.lowered(state.element, &state.strain);
    let mut terms = Vec::with_capacity(smooth.terms.len());
    for ((flux, strain), smooth) in state.flux.terms.iter_mut().zip(&state.strain.terms).zip(&smooth.terms) {
        let noise = excess * (strain - smooth).trace();
        *flux -= Matrix3::from_diagonal_element(noise);
        terms.push(Matrix3::from_diagonal_element(noise / (3.0 * modulus).sqrt()));
    }
    Some(Gradient { terms })
}
