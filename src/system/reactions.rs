//! What the fixed rows pass to the part, face by face.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::System;
use super::footprint::prints;
use crate::geometry::Vec3;
use crate::physics::{Exchange, wrench_at};

/// For each row, the faces that hold it, each with the integral of the row's function over it.
type Holders = FxHashMap<usize, SmallVec<[(usize, f64); 2]>>;

impl System {
    /// The reactions of the supports that are imposed strongly, from K u − f.
    ///
    /// A row at the edge between two faces is shared between them by the weight of its function on each.
    pub fn strong_reactions(&self, residual: &[f64]) -> Vec<Exchange> {
        let model = self.model();
        let components = model.components();
        let mut term_to_holders: FxHashMap<usize, Holders> = FxHashMap::default();
        let mut exchanges = Vec::with_capacity(self.supports.fixed.len());
        for fixed in &self.supports.fixed {
            let term = &model.terms()[fixed.term];
            let force = Vec3::ith(fixed.row % components, residual[fixed.row]);
            let arm = self.anchors()[fixed.row / components] - term.footing.centroid;
            let total = wrench_at(model, &force.as_slice()[..components], &arm);
            let holders = term_to_holders.entry(fixed.term).or_insert_with(|| self.holders(fixed.term));
            let only = [(term.faces[0], 1.0)];
            let holders = holders.get(&fixed.row).map_or(&only[..], |own| own);
            let sum: f64 = holders.iter().map(|(_, weight)| weight).sum();
            exchanges.extend(holders.iter().map(|&(face, weight)| Exchange {
                term: fixed.term,
                face,
                total: total * (weight / sum),
            }));
        }
        exchanges
    }

    /// There are none where faces need not be told apart.
    fn holders(&self, term: usize) -> Holders {
        let model = self.model();
        let components = model.components();
        let mut holders = Holders::default();
        if components == 1 || model.terms()[term].faces.len() == 1 {
            return holders;
        }
        for print in prints(&self.domain, term, 0..self.elements.len()) {
            let [point, normal] = print.place;
            let Ok(data) =
                model.face_point(print.face, &point, &normal).and_then(|place| model.condition(term).at(&place))
            else {
                continue;
            };
            for component in (0..components).filter(|&k| data.projector[(k, k)] > 0.5) {
                for (unknown, weights) in print.weights.iter().filter(|(_, weights)| weights.w > 0.0) {
                    holders.entry(unknown * components + component).or_default().push((print.face, weights.w));
                }
            }
        }
        holders
    }
}
