//! The stress at one point, as a strain gauge would read it, with the adjoint's load and the local error.

use nalgebra::Matrix3;

use super::fitted::survey::{LAST_CORRECTION, ON_EDGE, ON_FACE, ROUGH_STEPS};
use super::stations::{Station, Stations};
use super::summit::Summit;
use super::survey::{Stresses, amplification, local_error};
use super::traction::Traction;
use crate::Result;
use crate::physics::identity;
use crate::space::Gradient;
use crate::system::Spot;

/// How often the conditions of the faces that meet at a point are imposed in turn.
const ROUNDS: usize = 12;

/// The recovered stress at a point.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct Gauge {
    /// The point.
    pub spot: Spot,
    /// The stress.
    pub stress: Matrix3<f64>,
    /// The norm by which the true stress may differ, for reasons in the elements around it.
    pub doubt: f64,
    /// Whether it lies on a singular edge.
    pub is_on_edge: bool,
    /// The point on each face that it lies on.
    stations: Vec<Station>,
}

impl Stresses<'_> {
    /// The stress at a probe, which may lie on faces or not.
    pub fn gauge_at(&self, spot: Spot) -> Result<Gauge> {
        spot.try_read(|_| self.gauge(spot, self.stations_at(spot)))
    }

    fn stations_at(&self, spot: Spot) -> Vec<Station> {
        let site = self.system.domain.site(spot.element);
        let mut stations: Vec<Station> = Vec::new();
        for (index, face) in site.faces() {
            let closest = face.closest(&spot.point);
            let is_on = closest.distance < ON_FACE * site.cell_size();
            if let Some(normal) = face.patch.normal(closest.at).filter(|_| is_on) {
                stations.push(Station { point: closest.point, side: Some((index, normal)), is_clear: true });
            }
        }
        stations
    }

    /// The stress at a point that a survey found.
    pub fn gauge_on(&self, summit: &Summit) -> Result<Gauge> {
        summit.spot().try_read(|_| self.gauge(summit.spot(), vec![summit.sighting.station]))
    }

    fn gauge(&self, spot: Spot, stations: Vec<Station>) -> Result<Gauge> {
        let domain = &self.system.domain;
        let site = domain.site(spot.element);
        let fit = self.recovery.fit(&self.recovery.patch(domain, spot.element)?);
        let tractions: Vec<_> = stations.iter().filter_map(|station| self.traction(spot.element, station)).collect();
        let stress = impose_all(&tractions, fit.at(&spot.point));

        let around = Stations::new(site, ROUGH_STEPS, None);
        let changes = around.list.iter().map(|station| self.at(spot.element, &fit, station)[1].norm());
        let misfit = local_error(
            fit.whole_misfit,
            changes.fold(self.contact_misfit(spot.element, &fit, |_| true), f64::max),
            stress.norm(),
        );
        let foot = domain.model().margin.nearest(site.body(), &spot.point);
        let on_edge = ON_EDGE * domain.model().coordinates.flattened(domain.space.grid.bounds.size()).norm();
        let distance = foot.map_or(f64::INFINITY, |foot| foot.distance);
        let is_on_edge = distance < on_edge;
        let amplification =
            amplification(self.system, spot.element, around.hollow, foot.filter(|_| !is_on_edge), distance);
        let doubt = amplification * misfit + LAST_CORRECTION * fit.last_correction(&spot.point).norm();
        Ok(Gauge { spot, stress, doubt, is_on_edge, stations })
    }

    /// The stresses σ₀ on some ascending elements for which ∫ σ₀ : ε is what a gauge reads of `direction` : σ.
    pub fn prestress(&self, gauge: &Gauge, direction: &Matrix3<f64>) -> Result<Vec<(usize, Gradient)>> {
        let own = gauge.spot.here().map(|_| self.own_prestress(gauge, direction)).transpose()?;
        Ok(self.system.domain.published(own.unwrap_or_default()))
    }

    fn own_prestress(&self, gauge: &Gauge, direction: &Matrix3<f64>) -> Result<Vec<(usize, Gradient)>> {
        let domain = &self.system.domain;
        let Spot { element, point } = gauge.spot;
        let plane = identity(domain.model().dimension());
        let tractions = gauge.stations.iter().filter_map(|station| self.traction(element, station));
        let unloaded: Vec<_> = tractions.rev().map(Traction::unloaded).collect();
        let tensor = impose_all(&unloaded, domain.law(element).flux(&point, &(plane * direction * plane))?);
        self.recovery.reading(domain, element, &point, &tensor)
    }
}

fn impose_all(tractions: &[Traction], stress: Matrix3<f64>) -> Matrix3<f64> {
    let turns = tractions.iter().cycle().take(ROUNDS * tractions.len());
    turns.fold(stress, |stress, traction| traction.impose(&stress))
}
