//! What the terms on an element's faces add to its load in one case.

use super::element::{ElementLoad, Exchange};
use super::face_moments::TermMoments;
use super::gram::moments;
use super::levers::Levers;
use super::penalty::Penalty;
use super::site::{ShapeFunctions, add_to_component};

/// Adds the loads of some terms, and notes each term's total.
pub(super) fn add_face_loads(
    shapes: &ShapeFunctions,
    components: usize,
    terms: &[TermMoments],
    penalty: &Penalty,
    levers: &Levers,
    case: usize,
    load: &mut ElementLoad,
) {
    for term in terms.iter().filter(|term| term.has_load(case)) {
        let mut vector = term_load(shapes, components, term, penalty, case);
        load.exchanges.push(Exchange { term: term.index, face: term.face, total: levers.total(term.index, &vector) });
        vector.iter_mut().zip(load.vector.iter()).for_each(|(sum, before)| *sum += before);
        load.vector = vector.into();
    }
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
