//! What the terms on an element's faces add to its load in one case.

use super::element::ElementLoad;
use super::face_moments::TermMoments;
use super::gram::moments;
use super::penalty::Penalty;
use super::site::{ShapeFunctions, add_to_component};
use crate::geometry::Vec3;

/// Adds the loads of some terms, and notes each term's total.
pub(super) fn add_face_loads(
    shapes: &ShapeFunctions,
    terms: &[TermMoments],
    penalty: &Penalty,
    case: usize,
    load: &mut ElementLoad,
) {
    let mut sum = load.vector.to_vec();
    let components = sum.len() / shapes.count();
    for term in terms {
        let vector = term_load(shapes, components, term, penalty, case);
        sum.iter_mut().zip(&vector).for_each(|(sum, value)| *sum += value);
        // The functions add up to one, so the sum over the nodes is the total.
        let total = |component: usize| vector[component..].iter().step_by(components).sum();
        load.term_totals.push((term.index, Vec3::from_fn(|k, _| if k < components { total(k) } else { 0.0 })));
    }
    load.vector = sum.into();
}

/// The vector of ∫ (t + γ p) · v − Q : ∇̄v, in the notation of `face_term.rs`.
fn term_load(
    shapes: &ShapeFunctions,
    components: usize,
    term: &TermMoments,
    penalty: &Penalty,
    case: usize,
) -> Vec<f64> {
    let mut vector = vec![0.0; components * shapes.count()];
    for component in 0..components {
        if let Some(table) = term.load_traction(case, component) {
            add_to_component(&mut vector, component, 1.0, &shapes.integrals(table, None));
        }
        if let Some(table) = term.load_spring(case, component) {
            add_to_component(&mut vector, component, penalty.of(term), &shapes.integrals(table, None));
        }
        for (axis, slopes) in penalty.slopes.iter().enumerate() {
            let Some(table) = term.load_flux(case, component, axis) else { continue };
            let legendre = moments(table, shapes.frame.degree);
            let against = |slope: &[f64]| penalty.low.iter().zip(slope).map(|(&at, share)| share * legendre[at]).sum();
            let integrals: Vec<f64> = slopes.chunks_exact(penalty.low.len()).map(against).collect();
            add_to_component(&mut vector, component, -1.0, &integrals);
        }
    }
    vector
}
