//! What each entry passes to the part, and whether it all adds up to nothing.

use std::collections::BTreeMap;

use super::{Acceleration, Balance, EntryResult, GroupResult, Summary};
use crate::geometry::{Vec3, Wrench};
use crate::model::{Model, RigidMotion, Role, Term};
use crate::physics::Exchange;
use crate::ranks;
use crate::system::{Loading, System};

/// Totals under this share of the stiffest element's response to a typical value are the noise of the solve.
const NOISE: f64 = 1e-6;

/// The heat or force through each term.
pub struct Flows {
    /// By the index of each face, with moments about the centroid of all the term's faces.
    term_to_faces: Vec<BTreeMap<usize, Wrench>>,
    /// The sum of the sizes of all contributions.
    traffic: f64,
}

impl Flows {
    /// Those of the response to a loading. `residual` is K u − f, which is what fixed rows pass.
    pub fn new(system: &System, loading: &Loading, field: &[f64], residual: &[f64]) -> Self {
        let components = system.domain.components();
        let mut flows = Self { term_to_faces: vec![BTreeMap::new(); system.model().terms().len()], traffic: 0.0 };
        system
            .strong_reactions(residual)
            .into_iter()
            .chain(loading.added.iter().copied())
            .for_each(|own| flows.add(own));
        let total = |term: usize| ranks::summed(flows.total(term).force).norm();
        let of_totals: f64 = (0..flows.term_to_faces.len()).map(total).sum();
        for (element, operators) in system.own_elements().iter().enumerate() {
            // The load of a penalty is no flow.
            if operators.matrices.penalty == 0.0 {
                flows.traffic += operators.loads[loading.index].vector.iter().map(|load| load.abs()).sum::<f64>();
            }
            for exchange in
                operators.exchanges(loading.index, || system.domain.space.gather(element, components, field))
            {
                flows.add(exchange);
                flows.traffic += exchange.total.force.norm();
            }
        }
        let mut all = Self {
            term_to_faces: vec![BTreeMap::new(); system.model().terms().len()],
            traffic: of_totals + ranks::sum(flows.traffic),
        };
        for (term, faces) in
            ranks::gathered(flows.term_to_faces).into_iter().flat_map(|own| own.into_iter().enumerate())
        {
            faces.into_iter().for_each(|(face, total)| all.add(Exchange { term, face, total }));
        }
        all
    }

    /// What a term passes to the part, in the equation's unit.
    pub fn total(&self, term: usize) -> Wrench {
        self.term_to_faces[term].values().copied().sum()
    }

    fn add(&mut self, Exchange { term, face, total }: Exchange) {
        *self.term_to_faces[term].entry(face).or_default() += total;
    }

    /// Fills in the forces and moments of an entry.
    fn add_forces(&self, model: &Model, index: usize, result: &mut EntryResult) {
        let Term { footing, groups, .. } = &model.terms()[index];
        let on = |wanted: &dyn Fn(usize) -> bool| -> Wrench {
            self.term_to_faces[index].iter().filter(|(face, _)| wanted(**face)).map(|(_, total)| *total).sum()
        };
        let total = self.total(index);
        result.plain.force = Some(total.force.into());
        result.moment = Some(total.moment.into());
        let on_face = |&id: &usize| on(&|face| model.face_id(face) == id).force.into();
        result.faces_force = Some(result.plain.faces.iter().map(on_face).collect());
        for group in groups.iter().filter(|_| groups.len() > 1) {
            let own =
                on(&|face| group.faces.binary_search(&face).is_ok()).shifted(&(footing.centroid - group.centroid));
            result.groups.push(GroupResult {
                faces: model.face_ids(&group.faces),
                centroid: group.centroid.into(),
                force: own.force.into(),
                moment: own.moment.into(),
            });
        }
    }
}

/// Adds each entry's heat or force, the reaction and the balance.
pub fn add_balance(summary: &mut Summary, system: &System, loading: &Loading, field: &[f64], flows: &Flows) {
    let model = system.model();
    let unit = model.unknown.flow_unit();
    let is_scalar = model.components() == 1;
    let on_volume: Vec3 =
        ranks::summed(system.own_elements().iter().map(|element| element.loads[loading.index].body_total).sum());
    let mut applied = on_volume;
    let mut supported = Vec3::zeros();
    let mut entries = std::mem::take(&mut summary.entries);
    for (entry, result) in model.entries_in(loading.index).zip(&mut entries) {
        let total = flows.total(entry.term).force;
        match model.condition(entry.term).role() {
            Role::Dirichlet | Role::Robin => supported += total,
            Role::Neumann => applied += total,
        }
        match is_scalar {
            true => result.plain.heat = Some(unit * total.x),
            false => flows.add_forces(model, entry.term, result),
        }
    }
    summary.set_entries(entries);
    summary.reaction = (!is_scalar).then_some(supported.into());
    summary.accelerations = loading.accelerations.iter().map(|motion| acceleration(system, motion)).collect();

    let reacted = supported + loading.inertia;
    let anything_flows = flows.traffic > NOISE * system.stiffest() * system.root_mean_square(field);
    let imbalance = if anything_flows { (applied + reacted).norm() / flows.traffic } else { 0.0 };
    let listed = |total: Vec3| (unit * total).as_slice()[..if is_scalar { 1 } else { 3 }].to_vec();
    summary.balance = Some(Balance { applied: listed(applied), reacted: listed(reacted), imbalance });
}

fn acceleration(system: &System, motion: &RigidMotion) -> Acceleration {
    let at = system.centroid(|body| system.model().bodies[body].cluster == motion.cluster);
    Acceleration {
        solid: system.model().solid_numbers()[motion.cluster] as usize,
        at: at.into(),
        linear: motion.velocity(&at).into(),
        angular: motion.spin.into(),
    }
}
