//! What the contacts of a system load it with, and what they carry.

use std::collections::BTreeMap;

use nalgebra::Vector4;
use rayon::prelude::*;

use super::{Loading, System};
use crate::geometry::Vec3;
use crate::model::LoadCase;
use crate::physics::{Joined, Trace};
use crate::space::basis_size;
use crate::{Result, ranks};

/// How a point of a contact stands along its normal.
#[derive(Clone, Copy, Debug)]
pub struct Opening {
    /// The gap that is left, with what the stress would add to it. It is negative where the bodies press on each other.
    pub gap: f64,
    /// The traction for each mm of that, while the point is closed.
    pub stiffness: f64,
}

impl System {
    fn joined(&self) -> impl IndexedParallelIterator<Item = Joined<'_>> {
        let links = self.domain.seams.links.par_iter().zip(&self.couplings);
        links.map(|(link, coupling)| Joined { domain: &self.domain, link, coupling })
    }

    fn own_joined(&self) -> impl ParallelIterator<Item = Joined<'_>> {
        self.joined().filter(|own| self.domain.owns_link(own.link))
    }

    fn traces(&self, joined: &Joined, case: &LoadCase, field: &[f64]) -> Result<Vec<Trace>> {
        let halves =
            joined.link.elements.map(|element| self.domain.space.gather(element, self.domain.components(), field));
        joined.traces_in(case, &halves.concat())
    }

    /// Something of each point of all links.
    fn at_points<T: Send>(
        &self,
        case: &LoadCase,
        field: &[f64],
        read: impl Fn(&Joined, usize, &Trace) -> T + Sync,
    ) -> Result<Vec<T>> {
        let of_link = |joined: Joined| {
            Ok(Vec::from_iter(
                self.traces(&joined, case, field)?.iter().enumerate().map(|(point, trace)| read(&joined, point, trace)),
            ))
        };
        Ok(self.joined().map(of_link).collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
    }

    /// The traction on the first body at each point of all links, or the heat that enters it.
    pub fn tractions(&self, case: &LoadCase, field: &[f64]) -> Result<Vec<Vec3>> {
        self.at_points(case, field, |own, point, trace| {
            own.traction(point, trace, case.fit.grip(own.link.points.start + point))
        })
    }

    /// How each of those points stands.
    pub fn openings(&self, case: &LoadCase, field: &[f64]) -> Result<Vec<Opening>> {
        self.at_points(case, field, |own, point, trace| {
            let [gap, stiffness] = own.opening(point, trace);
            Opening { gap, stiffness }
        })
    }

    /// Adds what the contacts put on the right-hand side in a load case: all, or just those of one body.
    pub fn add_contact_load(&self, case: &LoadCase, only: Option<usize>, vector: &mut [f64]) -> Result<()> {
        let width = self.domain.components();
        let zeros = vec![0.0; 2 * width * basis_size(self.domain.space.degree)];
        let is_wanted = |own: &Joined| width > 1 && only.is_none_or(|body| self.bodies_of(own).contains(&body));
        let of_link = |own: Joined| {
            Ok((own.link.elements, own.forces(&own.traces_in(case, &zeros)?, |point| case.fit.grip(point))))
        };
        for (elements, mut forces) in self.own_joined().filter(is_wanted).map(of_link).collect::<Result<Vec<_>>>()? {
            forces.iter_mut().for_each(|force| *force = -*force);
            for (element, half) in elements.into_iter().zip(forces.chunks_exact(zeros.len() / 2)) {
                self.domain.space.scatter(element, width, half, vector);
            }
        }
        Ok(())
    }

    /// The force in each bolt that bears no load of its own: the work of what holds it, for each mm that it is shortened.
    pub fn bolt_forces(&self, case: &LoadCase, field: &[f64]) -> Result<Vec<f64>> {
        let bolts = &self.model().bolts;
        let bolt_of = |body: usize| bolts.binary_search_by_key(&body, |bolt| bolt.body).ok();
        let of_link = |own: Joined| {
            let held = self.bodies_of(&own).map(bolt_of);
            let mut works = [0.0; 2];
            let traces = if held == [None; 2] { Vec::new() } else { self.traces(&own, case, field)? };
            for (point, (trace, pairing)) in traces.iter().zip(own.pairings()).enumerate() {
                let force = pairing.area * own.traction(point, trace, case.fit.grip(own.link.points.start + point));
                let shift =
                    |side: usize| held[side].map_or(Vec3::zeros(), |bolt| bolts[bolt].shift(&pairing.points[side]));
                works[0] -= force.dot(&shift(0));
                works[1] += force.dot(&shift(1));
            }
            Ok(held.into_iter().zip(works))
        };
        let mut forces = vec![0.0; bolts.len()];
        for (bolt, work) in self.own_joined().map(of_link).collect::<Result<Vec<_>>>()?.into_iter().flatten() {
            bolt.into_iter().for_each(|bolt| forces[bolt] += work);
        }
        ranks::add_up(&mut forces);
        Ok(forces)
    }

    /// The same with the work of the loads on its own faces and volume.
    pub fn loaded_bolt_forces(&self, loading: &Loading, field: &[f64]) -> Result<Vec<f64>> {
        let bolts = &self.model().bolts;
        let mut works = vec![0.0; bolts.len()];
        let mut prints = Vec::new();
        let mut exchanges = Vec::from_iter(&loading.added);
        for (element, own) in self.own_elements().iter().enumerate() {
            let site = self.domain.site(element);
            let Ok(bolt) = bolts.binary_search_by_key(&site.body(), |bolt| bolt.body) else { continue };
            let center = site.element.bounds.center();
            let weight = own.measures.volume * self.domain.body_load(element, &loading.case, &center)?;
            works[bolt] += weight.dot(&bolts[bolt].shift(&center));
            exchanges.extend(&own.loads[loading.index].exchanges);
            let samples = own.measures.samples.iter();
            prints.extend(
                samples.map(|own| (own.face as usize, (bolt, own.weight * bolts[bolt].shift(&own.point).push(1.0)))),
            );
        }
        let face_to_shift = by_face(ranks::listed(Vec::from_iter(by_face(prints))));
        for exchange in exchanges {
            if let Some((bolt, sums)) = face_to_shift.get(&exchange.face) {
                works[*bolt] += exchange.total.force.dot(&sums.xyz()) / sums.w;
            }
        }
        ranks::add_up(&mut works);
        Ok(self.bolt_forces(&loading.case, field)?.into_iter().zip(works).map(|(force, work)| force - work).collect())
    }

    /// A displacement with the shortening of its bolts, which the field that is solved for leaves out.
    pub fn with_shortenings(&self, case: &LoadCase, field: &[f64]) -> Vec<f64> {
        let bolts = &self.model().bolts;
        let width = self.domain.components();
        let mut whole = field.to_vec();
        for ((point, element), own) in
            self.domain.space.anchors().zip(whole.chunks_exact_mut(width)).take_while(|_| !bolts.is_empty())
        {
            if let Ok(bolt) = bolts.binary_search_by_key(&self.domain.site(element).body(), |bolt| bolt.body) {
                own.iter_mut()
                    .zip(&(case.fit.shortenings[bolt] * bolts[bolt].shift(&point)))
                    .for_each(|(sum, shift)| *sum += shift);
            }
        }
        whole
    }

    fn bodies_of(&self, joined: &Joined) -> [usize; 2] {
        self.model().assembly.contacts.list[joined.link.contact].solids
    }
}

/// For each face of a bolt, that bolt, and the integrals over the face of its shift and of one, from their parts.
fn by_face(parts: Vec<(usize, (usize, Vector4<f64>))>) -> BTreeMap<usize, (usize, Vector4<f64>)> {
    let mut sums = BTreeMap::new();
    parts.into_iter().for_each(|(face, (bolt, part))| sums.entry(face).or_insert((bolt, Vector4::zeros())).1 += part);
    sums
}
