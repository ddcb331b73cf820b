//! Bodies that nothing holds and that touch no other, which a user rarely means.

use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::geometry::Vec3;
use crate::model::{FreeMotion, Role};
use crate::ranks;
use crate::system::System;

/// The most loose bodies that are named.
const MOST_NAMED: usize = 5;
/// From how many pairs of samples the closest points of two bodies are sought.
const STARTS: usize = 16;
/// How often each point is projected onto the other's element.
const PROJECTIONS: usize = 4;

/// A warning for each body that can make every rigid motion, other than the first of a part that is free as a whole.
/// Under inertia relief bodies are meant to be free, and the warning is for a part that is not.
pub fn loose_bodies(system: &System, free_motions: &[FreeMotion]) -> Vec<String> {
    let model = system.model();
    if model.components() == 1 {
        return Vec::new();
    }
    if model.inertia_relief {
        return Vec::from_iter(
            free_motions.is_empty().then(|| "`inertia_relief` has no effect, since the supports hold the part.".into()),
        );
    }
    let all_motions = 3 * (model.dimension() - 1);
    let by_group = free_motions.chunk_by(|a, b| a.group == b.group);
    let mut loose: Vec<usize> = by_group.filter(|own| own.len() >= all_motions).map(|own| own[0].group).collect();
    if model.terms().iter().all(|term| term.condition.role() == Role::Neumann) && !loose.is_empty() {
        loose.remove(0);
    }
    let warning = |&cluster: &usize| {
        let apart = separation(system, cluster)?;
        Some(format!(
            "Nothing holds {}, and it {apart}. It vibrates on its own.",
            model.cluster_label(cluster).trim_end_matches(',')
        ))
    };
    let mut warnings: Vec<String> = loose.iter().take(MOST_NAMED).filter_map(warning).collect();
    warnings.extend((loose.len() > MOST_NAMED).then(|| format!("In all, {} bodies are loose.", loose.len())));
    let sliding: Vec<FreeMotion> = free_motions
        .iter()
        .filter(|own| own.lead().cluster != own.group || touches_others(system, own.group))
        .cloned()
        .collect();
    let is_held = model.terms().iter().any(|term| term.condition.role() != Role::Neumann);
    if let Some((named, freedom)) = model.name_motions(&sliding).filter(|_| is_held || sliding.len() > all_motions) {
        warnings.push(format!(
            "In its contacts, {} is {freedom}. That motion is no mode.",
            model.cluster_label(named[0].lead().cluster)
        ));
    }
    warnings
}

/// Whether a cluster has a contact with another.
fn touches_others(system: &System, cluster: usize) -> bool {
    let is_own = |element: usize| system.domain.body(element).cluster == cluster;
    ranks::any(system.domain.own_links().any(|link| is_own(link.elements[0]) != is_own(link.elements[1])))
}

/// "is bonded to no other body: the gap to body 1 is 0.005 mm", if there is another and a cluster has no contact.
pub fn separation(system: &System, cluster: usize) -> Option<String> {
    if touches_others(system, cluster) {
        return None;
    }
    let domain = &system.domain;
    let samples = |is_own: bool| {
        let elements =
            (0..system.elements.len()).filter(move |&element| (domain.body(element).cluster == cluster) == is_own);
        elements
            .flat_map(|element| system.elements[element].measures.samples.iter().map(move |own| (own.point, element)))
    };
    let others = RTree::bulk_load(
        samples(false).map(|(point, element)| GeomWithData::new(<[f64; 3]>::from(point), element)).collect(),
    );
    let pair = |(point, element): (Vec3, usize)| {
        let other = others.nearest_neighbor(&point.into())?;
        Some(((Vec3::from(*other.geom()) - point).norm(), point, [element, other.data]))
    };
    let mut pairs: Vec<_> = samples(true).filter_map(pair).collect();
    pairs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));

    let project = |element: usize, point: Vec3| {
        let closest = domain.site(element).faces().map(|(_, face)| face.closest(&point));
        closest.min_by(|a, b| a.distance.total_cmp(&b.distance)).map_or(point, |closest| closest.point)
    };
    let gaps = pairs.into_iter().take(STARTS).map(|(_, start, [own, other])| {
        let point = (0..PROJECTIONS).fold(start, |point, _| project(own, project(other, point)));
        ((project(other, point) - point).norm(), other)
    });
    let gaps = ranks::listed(gaps.map(|(gap, other)| (gap, domain.site(other).body())).collect());
    // A rank sees both only if they are within its halo of each other.
    let Some((gap, other)) = gaps.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)) else {
        let has_others = system.model().bodies.iter().any(|body| body.cluster != cluster);
        return has_others.then(|| "is bonded to no other body".into());
    };
    let gap: f64 = format!("{gap:.1e}").parse().ok()?;
    let label = system.model().bodies[other].label.trim_end_matches(',');
    Some(match gap > 2.0 * system.model().assembly.contacts.boundaries.touch {
        true => format!(
            "is bonded to no other body: the gap to {label} is {gap} mm, which a `gap` in [[contact]] would bridge"
        ),
        false => format!(
            "is bonded to no other body: it meets {label}, but either no faces lie on each other or their contact is \"none\". Where they meet in a line or a point, make it \"separating\""
        ),
    })
}
