//! The peak stress of each body, and the body that is nearest to yielding.

use super::Survey;
use super::summit::Summit;
use crate::physics::Domain;
use crate::ranks;

impl Survey {
    /// That of each body, unless all of it lies inside the margin. Its bound holds for all the body.
    pub fn body_peaks(&self, domain: &Domain) -> Vec<Option<Summit>> {
        let highest = |all: &mut dyn Iterator<Item = Summit>| {
            let mut peaks: Vec<Option<Summit>> = vec![None; domain.model().bodies.len()];
            for own in all {
                let peak = peaks[own.body].get_or_insert(own);
                *peak =
                    Summit { bound: peak.bound.max(own.bound), ..if own.value() > peak.value() { own } else { *peak } };
            }
            peaks
        };
        let own = highest(&mut domain.own_elements().filter_map(|element| Summit::of(self, domain, element)));
        highest(&mut ranks::listed(own.into_iter().flatten().collect()).into_iter())
    }

    /// The peak that is the largest share of its body's yield strength, with that strength.
    pub fn weakest(&self, domain: &Domain) -> Option<(Summit, f64)> {
        let peaks = self.body_peaks(domain).into_iter().flatten();
        let with_strength =
            peaks.filter_map(|peak| Some((peak, domain.model().bodies[peak.body].material.strength?.value)));
        with_strength.max_by(|a, b| (a.0.value() / a.1).total_cmp(&(b.0.value() / b.1)))
    }
}
