//! The headline results of a displacement, and their estimates.

use std::sync::Arc;

use super::adjoints::{Adjoints, Means, Response};
use super::peak_targets::{body_targets, peak_target};
use crate::adapt::fitted::goal::{DISPLACEMENT_FLOOR, ENERGY_FLOOR, PEAK_FLOOR, STAND_IN, STRESS_FLOOR, VALUE_FLOOR};
use crate::adapt::fitted::step::SETTLED;
use crate::adapt::fitted::survey::{FAR_OFF, PLATEAU, RIVALRY, RIVALS, ROUGH, WIDE_PLATEAU};
use crate::adapt::fitted::time::FLOOR;
use crate::adapt::{Estimate, Gauge, Goal, Layout, Recovery, Stresses, Summit, Survey, Target, summits};
use crate::geometry::Vec3;
use crate::physics::von_mises_slope;
use crate::post::{StressResults, largest_displacement};
use crate::problem::Headline;
use crate::system::Spot;
use crate::{Result, ranks};

/// The sizes that errors are relative to, where a result itself is next to nothing.
#[derive(Clone, Copy)]
struct Scales {
    energy: f64,
    /// The root mean square of the stress.
    stress: f64,
    least_peak: f64,
    /// The root mean square of the displacement.
    displacement: f64,
    least_displacement: f64,
}

/// What is read off a displacement on one grid.
pub struct ElasticResults<'a> {
    response: Response<'a>,
    scales: Scales,
    /// The estimates on the grid before.
    pub earlier: Option<&'a Estimate>,
}

impl<'a> ElasticResults<'a> {
    /// Of a response with this strain energy.
    pub fn new(response: Response<'a>, energy: f64) -> Self {
        let Response { system, case, field, .. } = response;
        let model = system.model();
        let young = model.bodies.iter().filter_map(|body| body.material.law.young()).fold(f64::INFINITY, f64::min);
        let displacement = system.root_mean_square(field);
        // A part that merely moves or expands stores nothing, of which no relative error can be asked.
        let strain =
            if model.is_force_driven(case) { 0.0 } else { displacement / system.domain.space.grid.bounds.diagonal() };
        let energy = energy.max(ENERGY_FLOOR * young * system.volume() * strain.powi(2));
        let stress = (2.0 * young * energy / system.volume()).sqrt();
        let thermal_strain = |element: usize| {
            let own = &system.elements[element].measures;
            let center =
                system.domain.site(element).element.bounds.center() + own.moment / own.volume.max(f64::MIN_POSITIVE);
            system.domain.thermal_strain(element, case, &center).map_or(0.0, f64::abs)
        };
        let heated = if case.is_heated() { system.own_elements().len() } else { 0 };
        let held_stress = young * ranks::max((0..heated).map(thermal_strain).fold(0.0, f64::max));
        let size = system.volume().powf(1.0 / model.dimension() as f64);
        let scales = Scales {
            energy,
            stress,
            least_peak: (PEAK_FLOOR * stress.max(held_stress)).max(f64::MIN_POSITIVE),
            displacement,
            least_displacement: DISPLACEMENT_FLOOR * size * stress / young,
        };
        Self { response, scales, earlier: None }
    }

    /// The same for a response that may have died away from a higher energy, and is judged by a share of that.
    pub fn after(response: Response<'a>, energy: f64, highest: f64) -> Self {
        let mut results = Self::new(response, energy.max(FLOOR * FLOOR * highest));
        results.scales.least_peak =
            results.scales.least_peak.max(f64::from(energy < FLOOR * FLOOR * highest) * results.scales.stress);
        results
    }

    /// Recovers the stress of some load cases of one system, and if `surveys` seeks the peak of each.
    pub fn read_stresses(cases: &[Self], probes: &[Spot], surveys: bool) -> Result<Vec<StressResults>> {
        let Some(first) = cases.first() else { return Ok(Vec::new()) };
        let layout = Arc::new(Layout::new(first.response.system)?);
        let mut all: Vec<StressResults> =
            cases.iter().map(|case| case.recover(layout.clone(), probes)).collect::<Result<_>>()?;
        let stresses: Vec<Stresses> =
            cases.iter().zip(&all).filter(|_| surveys).map(|(case, own)| case.stresses(&own.recovery)).collect();
        for (survey, own) in Survey::of_all(&stresses)?.into_iter().zip(&mut all) {
            own.summits = summits(&survey, &own.recovery, &first.response.system.domain);
            own.survey = Some(survey);
        }
        Ok(all)
    }

    /// Solves for the adjoints and estimates the errors, given the stress if a goal needs it.
    pub fn estimate(&self, probes: &[Spot], means: Means, stress: Option<&StressResults>) -> Result<Estimate> {
        let Response { system, field, .. } = self.response;
        let aim = &system.model().aim;
        let mut peak = stress.and_then(peak_target);
        let far_off = FAR_OFF * aim.tolerance().unwrap_or(f64::INFINITY);
        let unresolved = peak.take_if(|peak| peak.local_error() > far_off);

        let mut of_bodies = stress.map(|stress| body_targets(&system.domain, stress)).unwrap_or_default();
        let mut adjoints = Adjoints::new(self.response, means);
        // While another step is certain, an adjoint pays only if it may spare those on the finer grids.
        let may_settle = self.earlier.is_some_and(|own| STAND_IN * own.global.total <= self.settled_error());
        let weighs_displacement = unresolved.is_none() || may_settle;
        if aim.covers(Headline::Displacement) && weighs_displacement {
            let spot = largest_displacement(&system.domain, field).spot;
            self.add_displacement(&mut adjoints, Headline::Displacement, 0, &spot);
        }
        if let Some(stress) = stress {
            for (probe, spot) in probes.iter().enumerate() {
                self.add_displacement(&mut adjoints, Headline::Probes, probe, spot);
                self.add_gauge(&mut adjoints, stress, probe)?;
            }
            peak.map_or(Ok(()), |peak| self.add_peak(&mut adjoints, stress, peak))?;
            for (summit, target) in of_bodies.extract_if(.., |(_, target)| target.local_error() <= far_off) {
                self.add_summit(&mut adjoints, stress, &summit, target, summit.value().max(stress.least_peak))?;
            }
        }
        let of_energy = adjoints.energy_through_heat(self.scales.energy)?;
        let (errors, mut targets) = adjoints.weigh()?;
        let global = Goal::self_adjoint(&errors, 0.5, self.scales.energy).plus(&of_energy.spread);
        targets.push(Target { spread: global.clone(), ..of_energy });
        targets.extend((!weighs_displacement).then(|| Target::new(Headline::Displacement, 0, global.times(STAND_IN))));
        targets.extend(unresolved.map(|peak| Target { spread: global.times(STAND_IN), ..peak }));
        targets.extend(of_bodies.into_iter().map(|(_, target)| Target { spread: global.times(STAND_IN), ..target }));
        Ok(Estimate { global, targets, of_solver: means.solver_error(self.response) })
    }

    fn stresses<'b>(&'b self, recovery: &'b Recovery) -> Stresses<'b> {
        Stresses { system: self.response.system, case: self.response.case, recovery }
    }

    fn recover(&self, layout: Arc<Layout>, probes: &[Spot]) -> Result<StressResults> {
        let Response { system, case, field, .. } = self.response;
        let recovery = Arc::new(Recovery::new(system, layout, case, field)?);
        let gauges = probes.iter().map(|&spot| self.stresses(&recovery).gauge_at(spot)).collect::<Result<Vec<_>>>()?;
        let is_singular = |gauge: &Gauge| gauge.is_on_edge && gauge.doubt > ROUGH * self.gauge_scale(gauge);
        Ok(StressResults {
            singular_probes: (0..gauges.len()).filter(|&probe| is_singular(&gauges[probe])).collect(),
            gauges,
            recovery,
            survey: None,
            summits: Vec::new(),
            least_peak: self.scales.least_peak,
        })
    }

    /// A displacement is read along its own direction, so its error is that of its size.
    fn add_displacement(&self, adjoints: &mut Adjoints, result: Headline, index: usize, spot: &Spot) {
        let value = spot.value(&self.response.system.domain, self.response.field);
        let scale = value.norm().max(VALUE_FLOOR * self.scales.displacement).max(self.scales.least_displacement);
        let direction = value.try_normalize(0.0).unwrap_or_else(Vec3::x);
        // The largest displacement may move to a place like its own, so only its size tells whether it has settled.
        let reading = if result == Headline::Displacement { value.norm() * Vec3::x() } else { value };
        match self.earlier.and_then(|own| own.settled(result, index, &reading, scale, self.settled_error())) {
            Some(target) => adjoints.add_known(target),
            None => {
                let target = Target { reading: Some(reading), ..Target::new(result, index, Goal::default()) };
                adjoints.add_value(target, spot, &direction, scale);
            }
        }
    }

    fn settled_error(&self) -> f64 {
        SETTLED * self.response.system.model().aim.tolerance().unwrap_or(0.0)
    }

    fn gauge_scale(&self, gauge: &Gauge) -> f64 {
        gauge.stress.norm().max(STRESS_FLOOR * self.scales.stress).max(self.scales.least_peak)
    }

    /// A singular stress has no estimate.
    fn add_gauge(&self, adjoints: &mut Adjoints, stress: &StressResults, probe: usize) -> Result<()> {
        if stress.singular_probes.contains(&probe) {
            return Ok(());
        }
        let gauge = &stress.gauges[probe];
        let scale = self.gauge_scale(gauge);
        let direction = gauge.stress.try_normalize(0.0).unwrap_or_default();
        let local = vec![(gauge.spot.element, gauge.doubt / scale)];
        let target = Target { local, ..Target::new(Headline::Probes, probe, Goal::default()) };
        adjoints.add_stress(target, self.stresses(&stress.recovery).prestress(gauge, &direction)?, scale);
        Ok(())
    }

    /// The peak gets an adjoint, and so do the hot spots that could overtake it by their errors from afar.
    fn add_peak(&self, adjoints: &mut Adjoints, stress: &StressResults, target: Target) -> Result<()> {
        let Some(survey) = &stress.survey else { return Ok(()) };
        let highest = &stress.summits[0];
        let scale = highest.value().max(stress.least_peak);
        let rivals = stress.summits[1..].iter().filter(|summit| summit.value() > (1.0 - RIVALRY) * scale);
        let rival = |summit: &Summit| Target {
            local: vec![(summit.spot().element, summit.doubt / scale)],
            slack: (highest.value() - summit.value()) / scale,
            ..Target::new(Headline::PeakStress, 0, Goal::default())
        };
        let others = rivals.take(RIVALS).map(|summit| (summit, rival(summit)));
        let mut all = [(highest, Target { peers: self.peers(survey, highest), ..target })].into_iter().chain(others);
        all.try_for_each(|(summit, target)| self.add_summit(adjoints, stress, summit, target, scale))
    }

    /// On a wide plateau, as around a ball, refining the peak's place only moves the peak on. Once it has moved to coarser cells
    /// than others with its stress, all that are as coarse go with it.
    fn peers(&self, survey: &Survey, highest: &Summit) -> Vec<usize> {
        let system = self.response.system;
        let domain = &system.domain;
        let level = |element: usize| domain.site(element).element.cell.level;
        let least = (1.0 - PLATEAU * domain.model().aim.tolerance().unwrap_or(0.0)) * highest.value();
        let plateau = domain.own_elements().filter(|&element| survey.value(element) > least);
        let (coarse, finer): (Vec<usize>, Vec<usize>) = plateau.partition(|&element| level(element) <= highest.depth);
        let area = |element: usize| system.elements[element].measures.samples.iter().map(|own| own.weight).sum::<f64>();
        let whole = ranks::sum(domain.own_elements().map(area).sum());
        let is_wide =
            ranks::sum(coarse.iter().chain(&finer).map(|&element| area(element)).sum()) > WIDE_PLATEAU * whole;
        if is_wide && ranks::any(!finer.is_empty()) { coarse } else { Vec::new() }
    }

    /// Adds the target of reading the stress at a summit.
    fn add_summit(
        &self,
        adjoints: &mut Adjoints,
        stress: &StressResults,
        summit: &Summit,
        target: Target,
        scale: f64,
    ) -> Result<()> {
        let stresses = self.stresses(&stress.recovery);
        let gauge = stresses.gauge_on(summit)?;
        adjoints.add_stress(target, stresses.prestress(&gauge, &von_mises_slope(&gauge.stress))?, scale);
        Ok(())
    }
}
