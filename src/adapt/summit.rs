//! The highest stress of one element, as all ranks may know it.

use super::survey::{Sighting, Survey};
use crate::physics::Domain;
use crate::ranks::{self, ELSEWHERE};
use crate::system::Spot;

/// A maximum of the stress that is clear of the margin.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub struct Summit {
    /// The rank that owns its element, and the index of that there.
    pub address: (usize, usize),
    /// The index of the body.
    pub body: usize,
    /// How often its cell was halved.
    pub depth: u8,
    /// The stress and its place.
    pub sighting: Sighting,
    /// By how much the true stress may differ there.
    pub doubt: f64,
    /// The most that the true stress may be in all that it is the maximum of.
    pub bound: f64,
}

impl Summit {
    /// That of an own element, if it has one.
    pub(super) fn of(survey: &Survey, domain: &Domain, element: usize) -> Option<Self> {
        let finding = &survey.findings[element];
        let site = domain.site(element);
        Some(Self {
            address: (ranks::own(), element),
            body: site.body(),
            depth: site.element.cell.level,
            sighting: finding.clear?,
            doubt: finding.doubt,
            bound: finding.bound(),
        })
    }

    /// The stress.
    pub fn value(&self) -> f64 {
        self.sighting.value
    }

    /// The place.
    pub fn spot(&self) -> Spot {
        let (rank, element) = self.address;
        Spot { element: if rank == ranks::own() { element } else { ELSEWHERE }, point: self.sighting.station.point }
    }
}
