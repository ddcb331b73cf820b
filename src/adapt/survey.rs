//! The highest stress on each element, and by how much the true one may exceed it.
//!
//! A notch that is smaller than its cell holds next to no energy, so no estimate of the energy finds it. But the stress
//! that the splines carry through it misses the traction on its faces. The true peak exceeds that misfit by about the
//! root of the cell's size over the notch's radius, as at a blunt crack. So every notch that could hold the peak is known
//! from the first grid on.

use nalgebra::Matrix3;
use rayon::prelude::*;

use super::fitted::survey::{
    BLUNTNESS, CLOSE_STEPS, FINALISTS, INNER_REACH, LAST_CORRECTION, MISFIT, REACH, ROUGH_STEPS, TRACTION, UNSEEN,
};
use super::recovery::{Recovery, StressFit};
use super::stations::{Station, Stations};
use super::traction::Traction;
use crate::Result;
use crate::model::{Foot, LoadCase};
use crate::physics::{Domain, Site, von_mises};
use crate::system::System;

/// The recovered stress of a load case, element by element.
pub struct Survey {
    /// What was found on each element.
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
#[derive(Clone, Copy, Debug)]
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

impl Finding {
    /// The most that the true stress clear of the margin may be.
    pub fn bound(&self) -> f64 {
        self.clear.map_or(0.0, |clear| clear.value + self.doubt)
    }
}

impl Survey {
    /// Looks at each element that may hold a hot spot, and more closely at those with the highest stress.
    pub fn new(stresses: Stresses) -> Result<Self> {
        let domain = &stresses.system.domain;
        let elements = || (0..domain.element_count()).into_par_iter();
        let levels: Vec<f64> = elements().map(|element| stresses.recovery.level(element)).collect();
        let feet: Vec<Option<Foot>> = elements().map(|element| near_foot(domain, element)).collect();
        let is_clear = |element: &usize| feet[*element].is_none();
        let least_peak = (0..levels.len()).filter(is_clear).map(|element| levels[element]).fold(0.0, f64::max);

        let find = |element: usize| {
            let level = levels[element];
            if level * stresses.reach(element, feet[element]) < least_peak {
                return Ok(Finding { level, clear: None, singular: None, doubt: 0.0 });
            }
            stresses.look(element, level, ROUGH_STEPS)
        };
        let mut survey = Self { findings: elements().with_max_len(64).map(find).collect::<Result<_>>()? };
        for element in survey.descending().into_iter().take(FINALISTS) {
            survey.look_closely(stresses, element)?;
        }
        Ok(survey)
    }

    /// Seeks the highest stress of one element at more points.
    pub fn look_closely(&mut self, stresses: Stresses, element: usize) -> Result<()> {
        let rough = &mut self.findings[element];
        let close = stresses.look(element, rough.level, CLOSE_STEPS)?;
        rough.clear = higher(rough.clear, close.clear);
        Ok(())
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
    /// The condition at a station, if it lies on a face.
    pub fn traction(&self, element: usize, station: &Station) -> Option<Traction<'a>> {
        Traction::new(&self.system.domain, self.case, element, station.point, station.side?)
    }

    /// The stress at a station, and by how much the traction there changed it.
    pub fn at(&self, element: usize, fit: &StressFit, station: &Station) -> [Matrix3<f64>; 2] {
        let fitted = fit.at(&station.point);
        let stress = self.traction(element, station).map_or(fitted, |traction| traction.impose(&fitted));
        [stress, stress - fitted]
    }

    /// By what factor the stress on an element may exceed its level.
    fn reach(&self, element: usize, foot: Option<Foot>) -> f64 {
        let samples = &self.system.elements[element].measures.samples;
        if samples.is_empty() && foot.is_none() {
            return INNER_REACH;
        }
        let curvature = samples.iter().map(|sample| sample.curvature.abs()).fold(0.0, f32::max);
        let domain = &self.system.domain;
        REACH * amplification(domain, element, curvature.into(), foot, domain.model().margin.length)
    }

    fn look(&self, element: usize, level: f64, steps: usize) -> Result<Finding> {
        let domain = &self.system.domain;
        let site = domain.site(element);
        let margin = &domain.model().margin;
        let foot = near_foot(domain, element);
        let clearance = |point: &_| match foot.and_then(|_| margin.nearest(site.body(), point)) {
            Some(foot) => foot.distance - margin.length,
            None => margin.length,
        };
        let stations = Stations::new(site, steps, &clearance);
        let fit = self.recovery.fit(domain, element)?;

        let mut finding = Finding { level, clear: None, singular: None, doubt: 0.0 };
        let mut traction_misfit: f64 = 0.0;
        let mut fitted: f64 = 0.0;
        for station in stations.list {
            let [stress, change] = self.at(element, &fit, &station);
            let best = if station.is_clear { &mut finding.clear } else { &mut finding.singular };
            *best = higher(*best, Some(Sighting { value: von_mises(&stress), station }));
            if station.is_clear {
                traction_misfit = traction_misfit.max(von_mises(&change));
                fitted = fitted.max(von_mises(&(stress - change)));
            }
        }
        let amplification = amplification(domain, element, stations.hollow, foot, margin.length);
        let correction = finding.clear.map_or(0.0, |clear| von_mises(&fit.last_correction(&clear.station.point)));
        finding.doubt = amplification * local_error(fit.misfit, traction_misfit, fitted) + LAST_CORRECTION * correction;
        Ok(finding)
    }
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
pub fn amplification(domain: &Domain, element: usize, hollow: f64, foot: Option<Foot>, distance: f64) -> f64 {
    let size = domain.site(element).cell_size();
    let at_edge = foot.map_or(1.0, |foot| (size / distance).powf(domain.model().margin.edges[foot.edge].strength));
    (BLUNTNESS * size * hollow).sqrt().max(at_edge).max(1.0)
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
