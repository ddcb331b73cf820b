//! Dörfler's marking: which cells to refine, given the estimates.

use super::fitted::step;
use super::plan::{DEEPEST_LEVEL, Plan};
use super::{Estimate, Goal};
use crate::geometry::Cell;
use crate::system::System;
use crate::{Error, Result};

/// The sorted cells whose refinement should bring the estimates toward a tolerance.
pub fn mark(system: &System, estimate: &Estimate, tolerance: f64) -> Result<Vec<Cell>> {
    let domain = &system.domain;
    let mut plan = Plan::new(&domain.slice, &domain.space.elements, domain.space.degree[0].div_ceil(2));
    for goal in estimate.goals().filter(|goal| goal.total > tolerance) {
        mark_for_goal(&mut plan, system, goal, tolerance);
    }
    let cells = plan.into_cells();
    if cells.is_empty() || cells.iter().any(|cell| cell.level >= DEEPEST_LEVEL) {
        let cause = format!("the cells that cause it have been halved {DEEPEST_LEVEL} times, which is the limit");
        return Err(Error::Failed(cause));
    }
    Ok(cells)
}

/// Marks the worst elements until they hold most of the error, or until the grid has grown by what should reach the
/// tolerance.
fn mark_for_goal(plan: &mut Plan, system: &System, goal: &Goal, tolerance: f64) {
    let fall = goal.total / (step::AIM * tolerance);
    let growth = fall.powf(step::GROWTH_POWER).max(step::LEAST_GROWTH);
    let gain_per_cell = step::FILLED_CHILDREN * f64::from(1 << system.model().dimension()) - 1.0;
    let most = plan.count().saturating_add(((growth - 1.0) * goal.shares.len() as f64 / gain_per_cell) as usize);

    let mut order: Vec<usize> = (0..goal.shares.len()).collect();
    order.sort_unstable_by(|&a, &b| goal.shares[b].total_cmp(&goal.shares[a]).then(a.cmp(&b)));
    let mut covered = 0.0;
    for element in order {
        if covered >= step::BULK * goal.total || plan.count() > most {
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
