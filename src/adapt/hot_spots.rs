//! The separate maxima of the stress.
//!
//! A ridge such as a fillet has a maximum in every other cell, each higher than the next by its error alone. A maximum
//! counts only if every way from it to a higher one leads through clearly lower stress: it has prominence, as a summit has.

use rustc_hash::FxHashMap;

use super::Survey;
use super::fitted::survey::PROMINENCE;
use super::recovery::Recovery;
use super::summit::Summit;
use crate::geometry::DisjointSets;
use crate::physics::Domain;
use crate::ranks;

/// The most that are listed.
const MOST_HOT_SPOTS: usize = 10;

/// An element's stress, its rank and its index there.
type Top = (f64, (usize, usize));

/// Places by descending stress, as they rise out of falling water and join into hills.
struct Hills {
    values: Vec<f64>,
    /// The root of each is its top.
    sets: DisjointSets,
    /// For each place, the highest bound on its slopes, as long as it counts as a summit.
    bounds: Vec<Option<f64>>,
}

impl Hills {
    fn new(values: Vec<f64>, bounds: Vec<Option<f64>>) -> Self {
        Self { sets: DisjointSets::new(values.len()), values, bounds }
    }

    /// Joins the hills of two places at a saddle. If they were two, gives the higher top and the lower.
    fn join(&mut self, places: [usize; 2], saddle: f64) -> Option<[usize; 2]> {
        let [a, b] = places.map(|place| self.sets.find(place));
        let [high, low] = (a != b).then_some([a.min(b), a.max(b)])?;
        if saddle >= (1.0 - PROMINENCE) * self.values[low] {
            let absorbed = self.bounds[low].take();
            self.bounds[high] = self.bounds[high].into_iter().chain(absorbed).reduce(f64::max);
        }
        self.sets.join(high, low);
        Some([high, low])
    }
}

/// The highest separate maxima, from the peak down. It is collective.
pub fn summits(survey: &Survey, recovery: &Recovery, domain: &Domain) -> Vec<Summit> {
    let order = survey.descending();
    let top = |place: usize| (survey.value(order[place]), (ranks::own(), order[place]));
    let foreign = foreign_tops(survey, domain);
    let mut element_to_place = vec![usize::MAX; survey.findings.len()];
    let bounds = order.iter().map(|&element| Some(survey.findings[element].bound())).collect();
    let mut hills = Hills::new(order.iter().map(|&element| survey.value(element)).collect(), bounds);
    // The saddles by which a hill that reaches another rank's elements may yet lose its summit.
    let mut saddles: Vec<(f64, [Top; 2])> = Vec::new();
    let mut is_open = vec![false; order.len()];
    for (place, &element) in order.iter().enumerate() {
        element_to_place[element] = place;
        let value = survey.value(element);
        for &other in recovery.neighbors(element).filter_map(|other| foreign.get(&other)) {
            saddles.push((value.min(other.0), [top(place), other]));
            is_open[place] = true;
        }
        for other in recovery.neighbors(element).map(|other| element_to_place[other]).filter(|&other| other < place) {
            if let Some([high, low]) = hills.join([place, other], value).filter(|&[_, low]| is_open[low]) {
                saddles.push((value, [top(high), top(low)]));
                is_open[high] = true;
            }
        }
    }
    let summit = |(&element, bound): (&usize, Option<f64>)| {
        Some(Summit { bound: bound?, ..Summit::of(survey, domain, element)? })
    };
    let own = order.iter().zip(hills.bounds).filter_map(summit).collect();
    across_ranks(ranks::listed(own), ranks::listed(saddles))
}

/// Those of the halo's elements that have a stress clear of the margin.
fn foreign_tops(survey: &Survey, domain: &Domain) -> FxHashMap<usize, Top> {
    let copies = domain.space.elements.copies();
    let mut numbers = vec![[-1.0; 3]; if ranks::is_job() { domain.element_count() } else { 0 }];
    for (element, (own, finding)) in numbers.iter_mut().zip(&survey.findings).enumerate() {
        *own = [finding.clear.map_or(-1.0, |clear| clear.value), ranks::own() as f64, element as f64];
    }
    copies.share(numbers.as_flattened_mut());
    let known = numbers.into_iter().enumerate().filter(|(element, own)| !domain.owns(*element) && own[0] >= 0.0);
    known.map(|(element, [value, rank, index])| (element, (value, (rank as usize, index as usize)))).collect()
}

/// Those of the ranks' summits that are left once the hills are joined at these saddles too.
fn across_ranks(summits: Vec<Summit>, mut saddles: Vec<(f64, [Top; 2])>) -> Vec<Summit> {
    let mut tops = Vec::from_iter(
        summits.iter().map(|own| (own.value(), own.address)).chain(saddles.iter().flat_map(|own| own.1)),
    );
    tops.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
    tops.dedup_by_key(|top| top.1);
    let address_to_place = FxHashMap::from_iter(tops.iter().map(|top| top.1).zip(0..));
    let mut found: Vec<Option<Summit>> = vec![None; tops.len()];
    summits.into_iter().for_each(|own| found[address_to_place[&own.address]] = Some(own));
    let bounds = found.iter().map(|own| own.map(|own| own.bound)).collect();
    let mut hills = Hills::new(tops.iter().map(|top| top.0).collect(), bounds);
    saddles.sort_by(|a, b| b.0.total_cmp(&a.0));
    for (saddle, ends) in saddles {
        hills.join(ends.map(|top| address_to_place[&top.1]), saddle);
    }
    let left = found.into_iter().zip(hills.bounds).filter_map(|(own, bound)| Some(Summit { bound: bound?, ..own? }));
    left.take(MOST_HOT_SPOTS).collect()
}
