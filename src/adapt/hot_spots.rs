//! The separate maxima of the stress.
//!
//! A ridge such as a fillet has a maximum in every other cell, each higher than the next by its error alone. A maximum
//! counts only if every way from it to a higher one leads through clearly lower stress: it has prominence, as a summit has.

use super::Survey;
use super::fitted::survey::PROMINENCE;
use super::recovery::Recovery;
use crate::geometry::DisjointSets;

/// The most that are listed.
const MOST_HOT_SPOTS: usize = 10;

/// One maximum.
#[derive(Clone, Copy, Debug)]
pub struct Summit {
    /// Its element.
    pub element: usize,
    /// The most that the true stress may be around it.
    pub bound: f64,
}

/// The highest separate maxima, from the peak down.
pub fn summits(survey: &Survey, recovery: &Recovery) -> Vec<Summit> {
    let order = survey.descending();
    let mut element_to_rank = vec![usize::MAX; survey.findings.len()];
    let mut hills = DisjointSets::new(order.len());
    let mut hill_to_summit: Vec<usize> = (0..order.len()).collect();
    // For each rank, the highest bound on its slopes, as long as it counts as a summit.
    let mut bounds: Vec<Option<f64>> = order.iter().map(|&element| Some(survey.findings[element].bound())).collect();
    for (rank, &element) in order.iter().enumerate() {
        element_to_rank[element] = rank;
        for other in recovery.neighbors(element).map(|other| element_to_rank[other]).filter(|&other| other < rank) {
            let tops = [rank, other].map(|member| hill_to_summit[hills.find(member)]);
            let high = tops[0].min(tops[1]);
            let low = tops[0].max(tops[1]);
            if high != low && survey.value(element) >= (1.0 - PROMINENCE) * survey.value(order[low]) {
                let absorbed = bounds[low].take();
                bounds[high] = bounds[high].into_iter().chain(absorbed).reduce(f64::max);
            }
            hills.join(rank, other);
            hill_to_summit[hills.find(rank)] = high;
        }
    }
    let summit = |(&element, bound): (&usize, Option<f64>)| Some(Summit { element, bound: bound? });
    order.iter().zip(bounds).filter_map(summit).take(MOST_HOT_SPOTS).collect()
}
