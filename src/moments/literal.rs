//! One integral at a time, by composing the integrand with each patch and curve in the Bernstein basis.
//!
//! This is the method as its authors state it. It shares no arithmetic with the tables, and so serves to check them.

use std::array::from_fn;

use super::normal;
use crate::bernstein::Polynomial;
use crate::geometry::{Aabb, Curve, Lump, TrimmedFace};

/// The integral over a lump of a polynomial whose unit cube is `frame`.
pub fn volume(lump: &Lump, frame: &Aabb, integrand: &Polynomial) -> f64 {
    let field = integrand.antiderivative(0).scaled(frame.size().x);
    lump.faces.iter().map(|face| surface(face, frame, &field, &normal(&face.patch)[0])).sum()
}

/// The integral of a polynomial whose unit cube is `frame`, times a weight in (u, v), over a face's region.
pub fn surface(face: &TrimmedFace, frame: &Aabb, integrand: &Polynomial, weight: &Polynomial) -> f64 {
    let patch = from_fn(|k| face.patch.coordinates[k].shifted(-frame.min[k]).scaled(1.0 / frame.size()[k]));
    let pulled_back = &integrand.compose(&patch) * weight;
    if face.boundary.is_empty() {
        return pulled_back.integral();
    }
    let field = pulled_back.antiderivative(0);
    let along = |curve: &Curve| {
        let [u, v] = [0, 1].map(|k| curve.coordinate(k));
        let slope = v.derivative(0);
        (&field.compose(&[u, v, Polynomial::constant(0.0)]) * &slope).integral()
    };
    face.boundary.iter().map(along).sum()
}
