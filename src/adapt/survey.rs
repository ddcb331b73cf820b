//! The highest stress on each element, and by how much the true one may exceed it.
//!
//! A notch that is smaller than its cell holds next to no energy, so no estimate of the energy finds it. But the stress
//! that the splines carry through it misses the traction on its faces. The true peak exceeds that misfit by about the
//! root of the cell's size over the notch's radius, as at a blunt crack. So every notch that could hold the peak is known
//! from the first grid on.

use nalgebra::Matrix3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::fitted::survey::{
    BLUNTNESS, BODY_FINALISTS, CLOSE_STEPS, FAR_OFF, FINALISTS, INNER_REACH, LAST_CORRECTION, MISFIT, REACH, RIM,
    ROUGH_STEPS, TRACTION, UNRESOLVED, UNSEEN,
};
use super::patches::Patch;
use super::recovery::{Recovery, StressFit};
use super::span::Span;
use super::stations::{Station, Stations};
use super::traction::Traction;
use crate::geometry::Vec3;
use crate::model::{Foot, LoadCase, Rim};
use crate::physics::{Domain, Site, Stitch, von_mises};
use crate::problem::Headline;
use crate::system::System;
use crate::{Result, ranks};

/// The recovered stress of a load case, element by element.
pub struct Survey {
    /// What was found on each element; nothing on those of the halo.
    pub findings: Vec<Finding>,
}

/// What is known of the von Mises stress on one element.
#[derive(Clone, Copy, Debug)]
pub struct Finding {
    /// Its root mean square there.
    pub level: f64,
    /// The highest that is clear of the margin, unless the element is inside the margin or too far below the peak.
    pub clear: Option<Sighting>,
    /// The highest inside the margin.
    pub singular: Option<Sighting>,
    /// By how much the true stress may differ from the clear one.
    pub doubt: f64,
}

/// A von Mises stress and its place.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub struct Sighting {
    /// The stress.
    pub value: f64,
    /// The place.
    pub station: Station,
}

/// A solution whose stress can be read.
#[derive(Clone, Copy)]
pub struct Stresses<'a> {
    /// The system.
    pub system: &'a System,
    /// The loads.
    pub case: &'a LoadCase,
    /// The integrals of the stress.
    pub recovery: &'a Recovery,
}

/// What is needed to look at an element, in any load case.
struct Ground {
    element: usize,
    stations: Vec<Station>,
    patch: Patch,
    amplification: f64,
}

impl Finding {
    /// The most that the true stress clear of the margin may be.
    pub fn bound(&self) -> f64 {
        self.clear.map_or(0.0, |clear| clear.value + self.doubt)
    }
}

impl Survey {
    /// For each of some load cases of one system, looks at each element that may hold a hot spot, and more closely at those
    /// with the highest stress. The cases share the work on an element.
    pub fn of_all(cases: &[Stresses]) -> Result<Vec<Self>> {
        let Some(first) = cases.first() else { return Ok(Vec::new()) };
        let domain = &first.system.domain;
        let elements = || (0..domain.element_count()).into_par_iter();
        let feet: Vec<Option<Foot>> = elements().map(|element| near_foot(domain, element)).collect();
        let levels: Vec<Vec<f64>> = cases
            .iter()
            .map(|case| {
                elements().map(|element| f64::from(domain.owns(element)) * case.recovery.level(element)).collect()
            })
            .collect();
        // Each body has a peak of its own.
        let highest_clear = |levels: &Vec<f64>| {
            let mut body_to_highest = vec![0.0; domain.model().bodies.len()];
            for (element, level) in levels.iter().enumerate().filter(|(element, _)| feet[*element].is_none()) {
                let highest = &mut body_to_highest[domain.site(element).body()];
                *highest = level.max(*highest);
            }
            ranks::raise(&mut body_to_highest);
            body_to_highest
        };
        let least_peaks: Vec<Vec<f64>> = levels.iter().map(highest_clear).collect();
        let find = |element: usize| {
            let reach = first.reach(element, feet[element]);
            let mut ground = None;
            let mut findings = Vec::with_capacity(cases.len());
            for ((case, levels), least_peak) in cases.iter().zip(&levels).zip(&least_peaks) {
                let level = levels[element];
                let matters = domain.owns(element)
                    && level.max(case.face_load(element)) * reach >= least_peak[domain.site(element).body()];
                if matters && ground.is_none() {
                    ground = Some(first.ground(element, ROUGH_STEPS)?);
                }
                let unseen = Finding { level, clear: None, singular: None, doubt: 0.0 };
                findings.push(ground.as_ref().filter(|_| matters).map_or(unseen, |ground| case.look(ground, level)));
            }
            Ok(findings)
        };
        let element_to_findings: Vec<Vec<Finding>> = elements().with_max_len(64).map(find).collect::<Result<_>>()?;
        let survey = |(index, case): (usize, &Stresses)| {
            Self { findings: element_to_findings.iter().map(|own| own[index]).collect() }.looked_at_closely(case)
        };
        cases.iter().enumerate().map(survey).collect()
    }

    /// Seeks the highest stresses at more points, unless the peak is so far from resolved that another step is certain.
    fn looked_at_closely(mut self, stresses: &Stresses) -> Result<Self> {
        let domain = &stresses.system.domain;
        let aim = &domain.model().aim;
        let peak = ranks::max((0..self.findings.len()).map(|element| self.value(element)).fold(0.0, f64::max));
        let is_far_off = |tolerance: f64| {
            ranks::any(self.findings.iter().any(|own| own.bound() > (1.0 + FAR_OFF * tolerance).max(UNRESOLVED) * peak))
        };
        if aim.covers(Headline::PeakStress) && aim.tolerance().is_some_and(is_far_off) {
            return Ok(self);
        }
        let entry = |element: usize| (self.value(element), domain.site(element).body(), (ranks::own(), element));
        let mut all = ranks::listed(finalists(self.descending().into_iter().map(entry).collect()));
        all.sort_by(|a, b| b.0.total_cmp(&a.0));
        let own = finalists(all).into_iter().filter(|own| own.2.0 == ranks::own());
        let finalists = Vec::from_iter(own.map(|own| own.2.1));
        let look =
            |&element: &usize| Ok(stresses.look(&stresses.ground(element, CLOSE_STEPS)?, self.findings[element].level));
        let close: Vec<Finding> = finalists.par_iter().map(look).collect::<Result<_>>()?;
        for (element, close) in finalists.into_iter().zip(close) {
            self.findings[element].clear = higher(self.findings[element].clear, close.clear);
        }
        Ok(self)
    }

    /// The elements that have a stress clear of the margin, from the highest down.
    pub fn descending(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.findings.len()).filter(|&at| self.findings[at].clear.is_some()).collect();
        order.sort_unstable_by(|&a, &b| self.value(b).total_cmp(&self.value(a)).then(a.cmp(&b)));
        order
    }

    /// The highest stress of an element that is clear of the margin; zero if it has none.
    pub fn value(&self, element: usize) -> f64 {
        self.findings[element].clear.map_or(0.0, |clear| clear.value)
    }
}

impl<'a> Stresses<'a> {
    /// The condition at a station, if it lies on a face and no other body lies on that.
    pub fn traction(&self, element: usize, station: &Station) -> Option<Traction<'a>> {
        let domain = &self.system.domain;
        let (face, normal) = station.side?;
        let is_met = |own: Stitch| {
            self.case.fit.grip(own.index).touches() || domain.model().assembly.covers(own.contact, own.pairing)
        };
        if domain.stitch_at(element, face, &station.point, &normal).is_some_and(is_met) {
            return None;
        }
        Traction::new(domain, self.case, element, station.point, (face, normal))
    }

    /// The root mean square of what a fit misses of the tractions in an element's contacts, at the points that count.
    pub fn contact_misfit(&self, element: usize, fit: &StressFit, counts: impl Fn(&Vec3) -> bool) -> f64 {
        let domain = &self.system.domain;
        let mut area = f64::MIN_POSITIVE;
        let mut square = 0.0;
        for own in domain.seams.stitches(element).filter(|own| counts(&own.point())) {
            let load = domain.open_load(self.case, own.contact, own.pairing, own.side).unwrap_or_default();
            let misfit =
                fit.at(&own.point()) * own.pairing.outward(own.side) - own.traction(&self.recovery.tractions) - load;
            area += own.pairing.area;
            square += own.pairing.area * misfit.norm_squared();
        }
        (square / area).sqrt()
    }

    /// The stress at a station, and by how much the traction there changed it.
    pub fn at(&self, element: usize, fit: &StressFit, station: &Station) -> [Matrix3<f64>; 2] {
        let fitted = fit.at(&station.point);
        let stress = self.traction(element, station).map_or(fitted, |traction| traction.impose(&fitted));
        [stress, stress - fitted]
    }

    /// A rim whose jump matters against some level of stress, and within so many of whose reaches a station lies.
    ///
    /// A notch is a face of its own, so no rim but its own can hide it.
    pub fn rim_at(&self, element: usize, level: f64, station: &Station, reaches: f64) -> Option<&'a Rim> {
        let domain = &self.system.domain;
        let case = self.case.index?;
        domain
            .model()
            .rims_near(domain.site(element).body(), &station.point, reaches)
            .find(|rim| rim.jumps[case] > RIM * level && station.side.is_none_or(|(face, _)| rim.faces.contains(&face)))
    }

    /// The largest traction on an element's faces. Under a small spot it is far above the level of the whole cell.
    fn face_load(&self, element: usize) -> f64 {
        let model = self.system.model();
        let pieces = self.system.elements[element].measures.samples.chunk_by(|a, b| a.face == b.face);
        let firsts = pieces.map(|own| &own[0]).filter(|own| !model.terms_on(own.face as usize).is_empty());
        let data = firsts.filter_map(|own| model.face_data(self.case, own.face as usize, &own.point, &own.normal).ok());
        data.map(|data| data.load.norm()).fold(0.0, f64::max)
    }

    /// By what factor the stress on an element may exceed its level.
    fn reach(&self, element: usize, foot: Option<Foot>) -> f64 {
        let samples = &self.system.elements[element].measures.samples;
        if samples.is_empty() && foot.is_none() {
            return INNER_REACH;
        }
        let curvature = samples.iter().map(|sample| sample.curvature.abs()).fold(0.0, f32::max);
        REACH * amplification(self.system, element, curvature.into(), foot, self.system.model().margin.length)
    }

    fn ground(&self, element: usize, steps: usize) -> Result<Ground> {
        let domain = &self.system.domain;
        let site = domain.site(element);
        let margin = &domain.model().margin;
        let foot = near_foot(domain, element);
        let reach = |foot: Foot| (foot.distance + 2.0 * radius(site)).min(margin.length + 1.1 * radius(site));
        let edges = foot.map(|foot| margin.vicinity(site.body(), &site.element.bounds.center(), reach(foot)));
        let clearance = edges.map(|edges| move |point: &Vec3| edges.distance(point) - margin.length);
        let stations = Stations::new(site, steps, clearance.as_ref().map(|own| own as _));
        let amplification = amplification(self.system, element, stations.hollow, foot, margin.length);
        Ok(Ground { element, stations: stations.list, patch: self.recovery.patch(domain, element)?, amplification })
    }

    fn look(&self, ground: &Ground, level: f64) -> Finding {
        let Ground { element, amplification, .. } = *ground;
        let fit = self.recovery.fit(&ground.patch);
        let mut finding = Finding { level, clear: None, singular: None, doubt: 0.0 };
        let domain = &self.system.domain;
        let margin = &domain.model().margin;
        let is_clear = |point: &Vec3| {
            margin.nearest(domain.site(element).body(), point).is_none_or(|foot| foot.distance > margin.length)
        };
        let mut traction_misfit = self.contact_misfit(element, &fit, is_clear);
        let mut fitted: f64 = 0.0;
        for &station in ground.stations.iter().filter(|own| self.rim_at(element, level, own, 1.0).is_none()) {
            let [stress, change] = self.at(element, &fit, &station);
            let best = if station.is_clear { &mut finding.clear } else { &mut finding.singular };
            *best = higher(*best, Some(Sighting { value: von_mises(&stress), station }));
            if station.is_clear {
                traction_misfit = traction_misfit.max(von_mises(&change));
                fitted = fitted.max(von_mises(&(stress - change)));
            }
        }
        let correction = finding.clear.map_or(0.0, |clear| von_mises(&fit.last_correction(&clear.station.point)));
        finding.doubt = amplification * local_error(fit.misfit, traction_misfit, fitted) + LAST_CORRECTION * correction;
        finding
    }
}

/// Of some descending stresses, each with its body and its place, the highest of all and of each body.
fn finalists<T>(descending: Vec<(f64, usize, T)>) -> Vec<(f64, usize, T)> {
    let mut body_to_count = FxHashMap::default();
    let is_finalist = |(position, (_, body, _)): &(usize, (f64, usize, T))| {
        let count = body_to_count.entry(*body).or_insert(0);
        *count += 1;
        *position < FINALISTS || *count <= BODY_FINALISTS
    };
    descending.into_iter().enumerate().filter(is_finalist).map(|(_, own)| own).collect()
}

/// The error of a stress of some size, from what the fit misses of the elements' stresses and of the traction.
///
/// A small misfit of the traction is mended by imposing it. One as large as the stress means that a face is not seen.
pub fn local_error(misfit: f64, traction_misfit: f64, stress: f64) -> f64 {
    let unseen = if traction_misfit < stress { traction_misfit / stress } else { 1.0 };
    MISFIT * misfit + (TRACTION + UNSEEN * unseen) * traction_misfit
}

/// By what factor the error of a stress may exceed its misfit, on a face that is hollow with some curvature, or at some
/// distance from a singular edge. It is 1 once the cell is smaller than those lengths.
pub fn amplification(system: &System, element: usize, hollow: f64, foot: Option<Foot>, distance: f64) -> f64 {
    let span = Span::of(system, element);
    let edges = &system.model().margin.edges;
    let at_edge = foot.map_or(1.0, |foot| (span.around(&foot.direction) / distance).powf(edges[foot.edge].strength));
    (BLUNTNESS * span.across * hollow).sqrt().max(at_edge).max(1.0)
}

/// The point of a singular edge that is nearest to an element's center, if its margin may reach the element.
fn near_foot(domain: &Domain, element: usize) -> Option<Foot> {
    let site = domain.site(element);
    let margin = &domain.model().margin;
    let foot = margin.nearest(site.body(), &site.element.bounds.center())?;
    (foot.distance < margin.length + radius(site)).then_some(foot)
}

/// Half the diagonal of an element's box, without the height of a sheet.
pub fn radius(site: Site) -> f64 {
    0.5 * site.element.bounds.size().rows(0, site.slice.grid.dimension).norm()
}

fn higher(a: Option<Sighting>, b: Option<Sighting>) -> Option<Sighting> {
    a.into_iter().chain(b).reduce(|a, b| if b.value > a.value { b } else { a })
}
