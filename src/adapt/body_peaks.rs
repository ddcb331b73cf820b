//! The peak stress of each body, and the body that is nearest to yielding.

use super::Survey;
use crate::physics::Domain;

/// The highest stress of a body that is clear of the margin.
#[derive(Clone, Copy, Debug)]
pub struct BodyPeak {
    /// Its element.
    pub element: usize,
    /// The stress.
    pub value: f64,
    /// The most that the true stress may be anywhere in the body.
    pub bound: f64,
}

impl Survey {
    /// That of each body, unless all of it lies inside the margin.
    pub fn body_peaks(&self, domain: &Domain) -> Vec<Option<BodyPeak>> {
        let mut peaks: Vec<Option<BodyPeak>> = vec![None; domain.model().bodies.len()];
        for element in self.descending() {
            let peak = peaks[domain.site(element).body()].get_or_insert(BodyPeak {
                element,
                value: self.value(element),
                bound: 0.0,
            });
            peak.bound = peak.bound.max(self.findings[element].bound());
        }
        peaks
    }

    /// The element whose stress is the largest share of its yield strength, with that strength.
    pub fn weakest(&self, domain: &Domain) -> Option<(usize, f64)> {
        let with_strength = self
            .body_peaks(domain)
            .into_iter()
            .flatten()
            .filter_map(|peak| Some((peak, domain.material(peak.element).strength?.value)));
        with_strength
            .max_by(|a, b| (a.0.value / a.1).total_cmp(&(b.0.value / b.1)))
            .map(|(peak, strength)| (peak.element, strength))
    }
}
