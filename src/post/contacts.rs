//! What each contact and each bolt carries.

use nalgebra::Vector6;
use rayon::prelude::*;

use super::Summary;
use crate::adapt::fitted::survey::MISFIT;
use crate::adapt::{Estimate, Stresses, amplification};
use crate::geometry::{Vec3, Wrench};
use crate::physics::Link;
use crate::system::{Loading, System};
use crate::{Result, ranks};

/// A pressure, and the most that the true one may be near it.
#[derive(Clone, Copy, Default, serde::Serialize, serde::Deserialize)]
struct Pressure {
    value: f64,
    bound: f64,
}

/// Adds the force or the heat through each contact, its closed area, and the force in each bolt.
pub fn add_contact_flows(summary: &mut Summary, system: &System, loading: &Loading, field: &[f64]) -> Result<()> {
    let case = &loading.case;
    let model = system.model();
    let seams = &system.domain.seams;
    let tractions = system.tractions(case, field)?;
    for (contact, (joint, result)) in model.joints().iter().zip(&mut summary.contacts).enumerate() {
        let links = || seams.of_contact(contact).iter().filter(|link| system.domain.owns_link(link));
        let points = || links().flat_map(|link| link.points.clone());
        let wrench = |point: usize| {
            let own = &seams.pairings[point];
            let arm = model.coordinates.flattened(0.5 * (own.points[0] + own.points[1]) - Vec3::from(result.centroid));
            Wrench::of_force(own.area * tractions[point], &arm)
        };
        let total = Wrench::from(ranks::summed(Vector6::from(points().map(wrench).sum::<Wrench>())));
        let total = total * if joint.is_reversed { -1.0 } else { 1.0 };
        if model.components() == 1 {
            result.heat = Some(model.unknown.flow_unit() * total.force.x + 0.0);
            continue;
        }
        result.force = Some(total.force.add_scalar(0.0).into());
        result.moment = Some(total.moment.add_scalar(0.0).into());
        let pressing = |point: usize| -seams.pairings[point].area * tractions[point].dot(&seams.pairings[point].normal);
        result.normal_force = Some(ranks::sum(points().map(pressing).sum()) + 0.0);
        if joint.kind.opens() {
            let closed = points().filter(|&point| case.fit.grip(point).touches());
            result.area = ranks::sum(closed.fold(0.0, |sum, point| sum + seams.pairings[point].area));
        }
    }
    for (bolt, force) in model.bolts.iter().zip(system.loaded_bolt_forces(loading, field)?) {
        summary.bodies[bolt.body].force = Some(force);
    }
    Ok(())
}

/// Adds the largest pressure in each contact. One that lies wholly inside the margin has none.
pub fn add_pressures(summary: &mut Summary, stresses: Stresses, estimate: &Estimate, least: f64) -> Result<()> {
    let domain = &stresses.system.domain;
    for (contact, result) in summary.contacts.iter_mut().enumerate().take(domain.model().joints().len()) {
        let links = Vec::from_iter(domain.seams.of_contact(contact).iter().filter(|link| domain.owns_link(link)));
        let found: Vec<Option<Pressure>> =
            links.par_iter().map(|link| pressure(stresses, link)).collect::<Result<_>>()?;
        let higher = |a: Pressure, b: Pressure| Pressure { value: a.value.max(b.value), bound: a.bound.max(b.bound) };
        let is_open =
            links.iter().flat_map(|link| link.points.clone()).all(|point| !stresses.case.fit.grip(point).touches());
        let is_open = ranks::all(is_open);
        let own = found.into_iter().flatten().reduce(higher);
        let highest = ranks::gathered(own).into_iter().flatten().reduce(higher).or(is_open.then(Pressure::default));
        result.pressure = highest.map(|own| own.value);
        result.pressure_estimate = highest
            .filter(|_| !is_open)
            .map(|own| (estimate.largest_spread() + (own.bound - own.value) / own.value.max(least)).min(1.0));
    }
    Ok(())
}

/// It is read from the recovered stress of the side that is resolved better, since the traction itself scatters.
fn pressure(stresses: Stresses, link: &Link) -> Result<Option<Pressure>> {
    let domain = &stresses.system.domain;
    let margin = &domain.model().margin;
    let pairings = &domain.seams.pairings;
    let body = domain.site(link.elements[0]).body();
    let is_clear = |point: &Vec3| margin.nearest(body, point).is_none_or(|foot| foot.distance > margin.length);
    let closed = link.points.clone().filter(|&point| stresses.case.fit.grip(point).touches());
    let points: Vec<usize> = closed.filter(|&point| is_clear(&pairings[point].points[0])).collect();
    let Some(&first) = points.first() else { return Ok(None) };
    let mut sides = Vec::new();
    for (side, &element) in link.elements.iter().enumerate() {
        let fit = stresses.recovery.fit(&stresses.recovery.patch(domain, element)?);
        let at = |&point: &usize| {
            -pairings[point].normal.dot(&(fit.at(&pairings[point].points[side]) * pairings[point].normal))
        };
        let value = points.iter().map(at).fold(0.0, f64::max);
        let foot = margin.nearest(body, &pairings[first].points[0]);
        let amplification = amplification(stresses.system, element, 0.0, foot, foot.map_or(1.0, |foot| foot.distance));
        let doubt = amplification * (MISFIT * fit.whole_misfit).max(stresses.contact_misfit(element, &fit, is_clear));
        sides.push((doubt, Pressure { value, bound: value + doubt }));
    }
    Ok(sides.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, pressure)| pressure))
}
