//! Dörfler's marking: which cells to refine, given the estimates.

use super::fitted::step;
use super::plan::{DEEPEST_LEVEL, Plan};
use super::{Estimate, Goal, Target};
use crate::geometry::Cell;
use crate::system::System;
use crate::{Error, Result};

/// The sorted cells whose refinement should bring the estimates of all load cases toward a tolerance.
pub fn mark(system: &System, estimates: &[Estimate], tolerance: f64) -> Result<Vec<Cell>> {
    let domain = &system.domain;
    let mut plan = Plan::new(&domain.slice, &domain.space.elements, domain.space.degree[0].div_ceil(2));
    let is_short = |target: &&Target| system.model().aim.covers(target.result) && target.total() > tolerance;
    let mut marks = Vec::new();
    for target in estimates.iter().flat_map(|estimate| &estimate.targets).filter(is_short) {
        // The two kinds of error share what is allowed. Where one leaves more than its share, the other may have it.
        let allowed = (step::AIM * tolerance - target.of_time).max(step::HEDGE * tolerance) + target.slack;
        let local = target.local_error();
        let for_local = (allowed - target.spread.total).max(step::LOCAL_SHARE * allowed);
        let for_spread = allowed - local.min(for_local);
        if target.spread.total > for_spread {
            mark_for_goal(&mut plan, system, &target.spread, for_spread);
            marks.extend(&target.peers);
        }
        let least = if local > for_local { (step::HEDGE * allowed).max(step::URGENT * local) } else { local };
        marks.extend(target.local.iter().filter(|&&(_, error)| error > least).map(|&(element, _)| element));
        // Each target is served as if it were alone, so that those which need the same cells do not add up.
        plan.set_aside();
    }
    for element in marks {
        plan.mark_surroundings(element, domain.space.has_bubbles());
    }
    let cells = plan.into_cells();
    if cells.is_empty() || cells.iter().any(|cell| cell.level >= DEEPEST_LEVEL) {
        let cause = format!("the cells that cause it have been halved {DEEPEST_LEVEL} times, which is the limit");
        return Err(Error::Failed(cause));
    }
    Ok(cells)
}

/// Marks the worst elements until they hold most of the error, or until the grid has grown by what should bring the error
/// down to `allowed`.
fn mark_for_goal(plan: &mut Plan, system: &System, goal: &Goal, allowed: f64) {
    let needed = goal.total / allowed;
    // Far from the end, a smaller step keeps the next estimate a good guide.
    let (fall, bulk) = if needed > step::LARGEST_FALL {
        ((needed / step::LAST_FALL).min(step::LARGEST_FALL), step::EARLY_BULK)
    } else {
        (needed, step::BULK)
    };
    let growth = fall.powf(step::GROWTH_POWER).max(step::LEAST_GROWTH);
    let gain_per_cell = step::FILLED_CHILDREN * f64::from(1 << system.model().dimension()) - 1.0;
    let most = ((growth - 1.0) * goal.shares.len() as f64 / gain_per_cell) as usize;
    let wanted = goal.total * bulk;

    let mut order: Vec<usize> = (0..goal.shares.len()).collect();
    order.sort_unstable_by(|&a, &b| goal.shares[b].total_cmp(&goal.shares[a]).then(a.cmp(&b)));
    let mut covered = 0.0;
    for element in order {
        if covered >= wanted || plan.count() > most {
            break;
        }
        covered += goal.shares[element];
        enrich(plan, system, element, &goal.shares);
    }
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
