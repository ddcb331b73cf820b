//! What each term passes to the part, and whether it all adds up to nothing.

use super::{Balance, Summary};
use crate::geometry::Vec3;
use crate::model::Role;
use crate::system::System;

/// Totals under this share of the stiffest element's response to a typical value are the noise of the solve.
const NOISE: f64 = 1e-6;

/// The heat or force through each term.
struct Flows {
    term_to_total: Vec<Vec3>,
    /// The sum of the sizes of all contributions.
    traffic: f64,
}

/// Adds each term's heat or force, the reaction and the balance. `residual` is K u − f, which is what fixed rows pass.
pub fn add_balance(summary: &mut Summary, system: &System, case: usize, field: &[f64], residual: &[f64]) {
    let model = system.model();
    let unit = model.unknown.flow_unit();
    let is_scalar = model.components() == 1;
    let flows = flows(system, case, field, residual);

    let mut applied: Vec3 = system.elements.iter().map(|element| element.loads[case].body_total).sum();
    let mut reacted = Vec3::zeros();
    for (term, (&total, result)) in flows.term_to_total.iter().zip(&mut summary.boundaries).enumerate() {
        match model.condition(term).role() {
            Role::Dirichlet | Role::Robin => reacted += total,
            Role::Neumann => applied += total,
        }
        result.heat = is_scalar.then_some(unit * total.x);
        result.force = (!is_scalar).then_some(total.into());
    }
    summary.reaction = (!is_scalar).then_some(reacted.into());

    let stiffest = system.elements.iter().map(|element| element.matrices.stiffness.scale()).fold(0.0, f64::max);
    let anything_flows = flows.traffic > NOISE * stiffest * system.root_mean_square(field);
    let imbalance = if anything_flows { (applied + reacted).norm() / flows.traffic } else { 0.0 };
    let listed = |total: Vec3| (unit * total).as_slice()[..if is_scalar { 1 } else { 3 }].to_vec();
    summary.balance = Some(Balance { applied: listed(applied), reacted: listed(reacted), imbalance });
}

/// The heat or force that each term passes to the part, in the equation's unit.
pub fn term_totals(system: &System, case: usize, field: &[f64], residual: &[f64]) -> Vec<Vec3> {
    flows(system, case, field, residual).term_to_total
}

fn flows(system: &System, case: usize, field: &[f64], residual: &[f64]) -> Flows {
    let components = system.domain.components();
    let mut term_to_total = vec![Vec3::zeros(); system.model().terms().len()];
    for fixed in &system.supports.fixed {
        term_to_total[fixed.term][fixed.row % components] += residual[fixed.row];
    }
    let mut traffic: f64 = term_to_total.iter().map(Vec3::norm).sum();
    for (element, operators) in system.elements.iter().enumerate() {
        // The load of a penalty is no flow.
        if operators.matrices.penalty == 0.0 {
            traffic += operators.loads[case].vector.iter().map(|load| load.abs()).sum::<f64>();
        }
        for (term, total) in operators.exchanges(case, || system.domain.space.gather(element, components, field)) {
            term_to_total[term] += total;
            traffic += total.norm();
        }
    }
    Flows { term_to_total, traffic }
}
