//! The peak stress, the hot spots and the singular edges in a summary.

use std::sync::Arc;

use super::{Extreme, Field, HotSpot, Sense, SingularEdge, Stress, Summary};
use crate::adapt::{Estimate, Gauge, Recovery, Sighting, Stresses, Summit, Survey, radius};
use crate::geometry::Vec3;
use crate::physics::{Domain, principal, von_mises};
use crate::problem::Headline;
use crate::ranks;

/// A singular edge counts as loaded if the stress around it reaches this share of the peak.
const LOADED: f64 = 0.02;
/// A point lies at the margin if it is within this multiple of it from the edge.
const AT_MARGIN: f64 = 1.05;
/// The same for the reach of a rim, at whose end no stations are put.
const AT_RIM: f64 = 1.5;

/// The recovered stress of one solve.
pub struct StressResults {
    /// What the stress on each element is fitted to.
    pub recovery: Arc<Recovery>,
    /// The stress at each probe.
    pub gauges: Vec<Gauge>,
    /// The indices of the probes at which it is singular.
    pub singular_probes: Vec<usize>,
    /// The highest stress on each element, once it has been sought.
    pub survey: Option<Survey>,
    /// The separate maxima, from the peak down.
    pub summits: Vec<Summit>,
    /// The least stress that an error is relative to.
    pub least_peak: f64,
}

/// Adds all that a summary says of the stress.
pub fn add_stress(summary: &mut Summary, stresses: Stresses, stress: &StressResults, estimate: &Estimate) {
    let domain = &stresses.system.domain;
    add_gauges(summary, domain, stress);
    let Some(survey) = &stress.survey else { return };
    summary.margin = Some(domain.model().margin.length);
    summary.hot_spots = Some(hot_spots(domain, stress, estimate));
    summary.peak_stress = summary.hot_spots.iter().flatten().next().cloned();
    let peak = summary.peak_stress.as_ref().map_or(0.0, |peak| peak.value);
    let edges = loaded_edges(domain, survey, (LOADED * peak).max(stress.least_peak));

    // A stress that is uniform along a singular edge, but for its error, does not load it.
    let doubt = summary.peak_stress.as_ref().map_or(0.0, |peak| peak.estimate.min(LOADED));
    let by_value = |a: &Sighting, b: &Sighting| a.value.total_cmp(&b.value);
    let inside = survey.findings.iter().filter_map(|finding| finding.singular).max_by(by_value);
    let inside = ranks::gathered(inside).into_iter().flatten().max_by(by_value);
    let clear = stress.summits.first().map(|summit| summit.sighting);
    // Cells that are wider than the margin may show no rise inside it.
    let is_rough_at_margin = summary.peak_stress.as_ref().is_some_and(|peak| peak.at_margin && peak.estimate > LOADED);
    let singular = inside.filter(|inside| inside.value > (1.0 + doubt) * peak.max(stress.least_peak));
    let singular = singular.or(clear.filter(|_| is_rough_at_margin && peak > stress.least_peak));
    if let Some(Sighting { value, station }) = singular.or(clear).or(inside) {
        let at = place(domain, station.point);
        let highest = Extreme { field: Field::VonMises, sense: Sense::Max, value, at, singular: singular.is_some() };
        summary.set_extremes([summary.extremes.clone(), vec![highest]].concat());
    }
    summary.warnings.extend(singular_doubt(summary, domain, singular));
    summary
        .warnings
        .extend(stress.summits.first().and_then(|peak| peak.spot().read(|own| rim_doubt(stresses, survey, own))));
    summary.singular_edges = Some(edges);
}

fn place(domain: &Domain, point: Vec3) -> [f64; 3] {
    domain.model().coordinates.flattened(point).into()
}

fn add_gauges(summary: &mut Summary, domain: &Domain, stress: &StressResults) {
    for (index, (probe, gauge)) in domain.model().probes.iter().zip(&stress.gauges).enumerate() {
        let Some(reading) = summary.probes.get_mut(&probe.name) else { continue };
        reading.stress = Some(Stress::of(&gauge.stress));
        reading.von_mises = Some(von_mises(&gauge.stress));
        reading.principal = Some(principal(&gauge.stress));
        reading.singular = stress.singular_probes.contains(&index);
        summary.warnings.extend(reading.singular.then(|| {
            format!(
                "The probe \"{}\" lies on an edge where the stress is singular. Its stress grows without bound under \
                 refinement and is no result; its displacement is sound.",
                probe.name
            )
        }));
    }
}

/// The lesser hot spots have no adjoints, so they are given the largest error from afar that any other result has.
fn hot_spots(domain: &Domain, stress: &StressResults, estimate: &Estimate) -> Vec<HotSpot> {
    let from_afar = estimate.largest_spread();
    let listed = |(rank, summit): (usize, &Summit)| {
        let value = summit.value();
        let own = (from_afar + (summit.bound - value) / value.max(stress.least_peak)).min(1.0);
        let error = estimate.of(Headline::PeakStress, 0).filter(|_| rank == 0).unwrap_or(own);
        (rank == 0 || value > stress.least_peak).then(|| hot_spot(domain, summit, error))
    };
    stress.summits.iter().enumerate().filter_map(listed).collect()
}

/// A summit, as a summary holds it.
pub(super) fn hot_spot(domain: &Domain, summit: &Summit, estimate: f64) -> HotSpot {
    let margin = &domain.model().margin;
    let Sighting { value, station } = summit.sighting;
    let foot = margin.nearest(summit.body, &station.point);
    HotSpot {
        value,
        at: place(domain, station.point),
        face: station.side.map(|(face, _)| domain.model().face_id(face)),
        estimate,
        at_margin: foot.is_some_and(|foot| foot.distance < AT_MARGIN * margin.length),
    }
}

/// The singular edges around which the stress reaches some level.
fn loaded_edges(domain: &Domain, survey: &Survey, level: f64) -> Vec<SingularEdge> {
    let margin = &domain.model().margin;
    let mut is_loaded = vec![0.0; margin.edges.len()];
    for (element, _) in survey.findings.iter().enumerate().filter(|(_, finding)| finding.level > level) {
        let site = domain.site(element);
        margin
            .edges_near(site.body(), &site.element.bounds.center(), radius(site))
            .for_each(|edge| is_loaded[edge] = 1.0);
    }
    ranks::raise(&mut is_loaded);
    let loaded = margin.edges.iter().zip(is_loaded).filter_map(|(edge, is_loaded)| (is_loaded > 0.0).then_some(edge));
    loaded
        .map(|edge| SingularEdge {
            at: place(domain, edge.points[edge.points.len() / 2]),
            faces: edge.faces.map(|face| domain.model().face_id(face)),
            points: edge.points.iter().map(|&point| place(domain, point)).collect(),
        })
        .collect()
}

/// What is to be said if the stress inside the margin exceeds the peak.
fn singular_doubt(summary: &Summary, domain: &Domain, singular: Option<Sighting>) -> Option<String> {
    let margin = domain.model().margin.length;
    let Some(peak) = &summary.peak_stress else {
        return Some(format!(
            "All of the part lies within {margin:.4} mm of an edge where the stress is singular, so it has no peak \
             stress. Set a smaller `margin` under [results]."
        ));
    };
    let at = if peak.at_margin { peak.at } else { place(domain, singular?.station.point) };
    let [x, y, z] = domain.model().coordinates.shown(&at.into()).into();
    let consequence =
        if peak.at_margin { "lies at that margin, and would rise if it shrank" } else { "leaves that out" };
    let contact = if domain.model().joints().is_empty() { "" } else { " or a contact" };
    singular.map(|_| {
        format!(
            "The stress is singular near ({x:.4}, {y:.4}, {z:.4}), at a sharp inner edge or where a support{contact} ends, and \
             is no result within {margin:.4} mm of such an edge. The peak stress {consequence}. If the place matters, \
             model its real fillet or support."
        )
    })
}

/// What is to be said if the peak lies beside the rim of a pressure.
fn rim_doubt(stresses: Stresses, survey: &Survey, element: usize) -> Option<String> {
    let finding = &survey.findings[element];
    let rim = stresses.rim_at(element, finding.level, &finding.clear?.station, AT_RIM)?;
    Some(format!(
        "The peak stress lies beside the end of a pressure, where the stress jumps. It is read {:.4} mm from there, and \
         may be a few percent higher closer in.",
        rim.reach
    ))
}
