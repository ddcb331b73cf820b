//! Dörfler's marking: which cells to refine, given the estimates.

use super::fitted::step;
use super::fitted::survey::FAR_OFF;
use super::notches::Notches;
use super::plan::{DEEPEST_LEVEL, Plan};
use super::{Estimate, Goal, Target};
use crate::geometry::Cell;
use crate::problem::Headline;
use crate::system::System;
use crate::{Error, Result, ranks};

/// What a step is to refine.
pub struct Marks {
    /// The cells to halve, sorted.
    pub cells: Vec<Cell>,
    /// Where to go further.
    pub notches: Notches,
}

/// How far around a result its error from afar is followed.
#[derive(Clone, Copy, PartialEq)]
enum Reach {
    /// That of a stress at a point lies in few elements, so the grid need not grow much.
    Point,
    /// That of a peak which moves along a ridge is followed much further.
    Ridge,
    Part,
}

/// How a target's tolerance is shared out between its two kinds of error.
struct Allowance {
    /// For both.
    total: f64,
    /// For the local errors.
    local: f64,
    /// The local error over which an element is refined.
    least: f64,
    reach: Reach,
}

impl Allowance {
    fn new(target: &Target, tolerance: f64, has_stalled: bool) -> Self {
        let total = (step::AIM * tolerance - target.of_time).max(step::HEDGE * tolerance) + target.slack;
        let error = target.local_error();
        // A peak on a ridge moves on once its own place is refined. Local errors are known all along the ridge, so they give
        // way first, if that will do.
        let is_peak = matches!(target.result, Headline::PeakStress | Headline::Bodies);
        let wanders = has_stalled && is_peak && error < target.spread.total;
        let gives_way = wanders && target.spread.total < total;
        let (share, hedge) =
            if gives_way { (step::RIDGE_SHARE, step::RIDGE_SHARE) } else { (step::LOCAL_SHARE, step::HEDGE) };
        // Where one kind leaves more than its share, the other may have it.
        let local = (total - target.spread.total).max(share * total);
        let least = if error > local { (hedge * total).max(step::URGENT * error) } else { error };
        let around = if wanders && !gives_way { Reach::Ridge } else { Reach::Point };
        Self { total, local, least, reach: if target.local.is_empty() { Reach::Part } else { around } }
    }
}

/// What should bring the estimates of all load cases toward a tolerance. The last step `has_stalled` if it gained little.
pub fn mark(system: &System, estimates: &[Estimate], tolerance: f64, has_stalled: bool) -> Result<Marks> {
    let aim = &system.model().aim;
    let domain = &system.domain;
    let mut plan = Plan::new(&domain.slice, &domain.space.elements, domain.space.degree[0].div_ceil(2));
    let mut notches = Notches::new(system);
    let is_short = |target: &&Target| aim.covers(target.result) && target.total() > tolerance;
    for target in estimates.iter().flat_map(|estimate| &estimate.targets).filter(is_short) {
        let allowance = Allowance::new(target, tolerance, has_stalled);
        for (element, error) in target.own_local().filter(|&(_, error)| error > allowance.least) {
            plan.mark_surroundings(element, domain.space.has_bubbles());
            if error > FAR_OFF * tolerance {
                notches.add(system, element);
            }
        }
        mark_for_spread(&mut plan, system, target, &allowance);
    }
    let cells = plan.into_cells();
    if ranks::all(cells.is_empty()) || cells.iter().any(|cell| cell.level >= DEEPEST_LEVEL) {
        let cause = format!("the cells that cause it have been halved {DEEPEST_LEVEL} times, which is the limit");
        return Err(Error::Failed(cause));
    }
    Ok(Marks { cells, notches: notches.of_all() })
}

/// Marks for a target's error from afar, given the marks for its local errors, and sets all aside.
fn mark_for_spread(plan: &mut Plan, system: &System, target: &Target, allowance: &Allowance) {
    plan.agree();
    // Much of that error lies in the marked elements. If they need further steps, all of it will go.
    let next_local = allowance.least.max(target.local_error() / step::SMOOTH_FALL);
    let kept = if next_local > allowance.local { 0.0 } else { step::SMOOTH_FALL.recip() };
    let left = |(element, share): (usize, &f64)| if plan.is_marked(element) { kept * share } else { *share };
    let spread = Goal::of_shares(target.spread.shares.iter().enumerate().map(left));
    // Each target is served as if it were alone, so that those which need the same cells do not add up.
    plan.set_aside();
    let allowed = allowance.total - next_local.min(allowance.local);
    if spread.total > allowed {
        mark_for_goal(plan, system, &spread, allowed, allowance.reach);
        target.peers.iter().for_each(|&element| plan.mark_surroundings(element, system.domain.space.has_bubbles()));
        plan.set_aside();
    }
}

/// Marks the worst elements until they hold most of the error, or until the grid has grown by what should bring the error
/// down to `allowed`.
fn mark_for_goal(plan: &mut Plan, system: &System, goal: &Goal, allowed: f64, reach: Reach) {
    let needed = goal.total / allowed;
    // Far from the end, a smaller step keeps the next estimate a good guide.
    let (fall, bulk) = if needed > step::LARGEST_FALL {
        ((needed / step::LAST_FALL).min(step::LARGEST_FALL), step::EARLY_BULK)
    } else {
        (needed, step::BULK)
    };
    let (growth, bulk) = match reach {
        Reach::Ridge => (step::RIDGE_GROWTH, step::RIDGE_BULK),
        _ => (fall.powf(step::GROWTH_POWER).max(step::LEAST_GROWTH), bulk),
    };
    let gain_per_cell = step::FILLED_CHILDREN * f64::from(1 << system.model().dimension()) - 1.0;
    let elements = ranks::total(system.own_elements().len());
    let cells_for = |added: f64| (added * elements as f64 / gain_per_cell) as usize;
    let (few, most) = (cells_for(step::CHEAP_GROWTH), cells_for(growth - 1.0));
    let enough =
        if reach == Reach::Point { (1.0 - step::AIM / needed) / (1.0 - step::SMOOTH_FALL.recip()) } else { 1.0 };

    let is_enough = |count: usize, covered: f64| {
        covered >= if count < few { bulk } else { bulk.min(enough) } * goal.total || count > most
    };
    if ranks::is_job() {
        return mark_over_threshold(plan, system, goal.shares.clone(), is_enough);
    }
    let mut order: Vec<usize> = (0..goal.shares.len()).collect();
    order.sort_unstable_by(|&a, &b| goal.shares[b].total_cmp(&goal.shares[a]).then(a.cmp(&b)));
    let mut covered = 0.0;
    for element in order {
        if is_enough(plan.count(), covered) {
            break;
        }
        covered += goal.shares[element];
        enrich(plan, system, element, &goal.shares);
    }
}

/// The same without one order of all elements: the ranks bisect for the least share that is marked.
fn mark_over_threshold(plan: &mut Plan, system: &System, mut shares: Vec<f64>, is_enough: impl Fn(usize, f64) -> bool) {
    const RANGE: f64 = 1e12;
    const BISECTIONS: usize = 24;
    system.domain.space.elements.copies().add_up(&mut shares);
    let mut mark_from = |least: f64| {
        plan.clear();
        let worst = system.domain.own_elements().filter(|&element| shares[element] >= least);
        worst.clone().for_each(|element| enrich(plan, system, element, &shares));
        is_enough(ranks::total(plan.count()), ranks::sum(worst.map(|element| shares[element]).sum()))
    };
    let mut high = 2.0 * ranks::max(shares.iter().copied().fold(0.0, f64::max));
    let mut low = high / RANGE;
    for _ in 0..BISECTIONS {
        let middle = (low * high).sqrt();
        *if mark_from(middle) { &mut low } else { &mut high } = middle;
    }
    mark_from(low);
}

/// Marks the fewest cells that give an element more functions.
fn enrich(plan: &mut Plan, system: &System, element: usize, shares: &[f64]) {
    let space = &system.domain.space;
    if space.has_bubbles() {
        return plan.mark(element);
    }
    // An element that lacks functions of its own level gains more from those than from smaller cells.
    if !plan.mark_coarser_neighbors(element) && !plan.is_marked(element) {
        plan.mark_best_block(element, shares);
    }
}
