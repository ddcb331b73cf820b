//! A peak stress that no refinement settles.
//!
//! Where a shear or a bed ends at an edge, the two faces ask for tractions that no one stress gives. The stress is bounded,
//! but depends on the direction from which the edge is approached. The cells there look alike at every size, and so keep
//! their local error.

use super::fitted::impasse::{LEAST_HALVINGS, STEADY, STEPS};
use super::{Estimate, Target};
use crate::geometry::Vec3;
use crate::model::Role;
use crate::problem::Headline;
use crate::system::System;
use crate::{Error, Result, ranks};

/// The element with the largest local error in one step.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
struct Culprit {
    error: f64,
    level: u8,
    center: Vec3,
}

/// The latest steps in which only peaks were over the tolerance, the worst by its error at the edge of a loaded face.
#[derive(Default)]
pub struct Impasse(Vec<Culprit>);

impl Impasse {
    /// Takes note of a step, and fails if further ones would gain nothing. It is collective.
    pub fn watch(&mut self, system: &System, estimates: &[Estimate], tolerance: f64) -> Result<()> {
        let culprit = culprit(system, estimates, tolerance);
        let Some(last) = culprit else {
            self.0.clear();
            return Ok(());
        };
        self.0.push(last);
        let recent = &self.0[self.0.len().saturating_sub(STEPS + 1)..];
        let is_steady = recent.iter().all(|own| (STEADY..STEADY.recip()).contains(&(own.error / last.error)));
        if recent.len() <= STEPS || !is_steady || last.level < recent[0].level + LEAST_HALVINGS {
            return Ok(());
        }
        let at = Vec::from_iter(last.center.iter().take(system.model().dimension()).map(|own| format!("{own:.4}")));
        Err(Error::Failed(format!(
            "the stress jumps at the edge of a face with a load or a spring near ({}), and smaller cells \
             do not lower its error",
            at.join(", ")
        )))
    }
}

fn culprit(system: &System, estimates: &[Estimate], tolerance: f64) -> Option<Culprit> {
    let model = system.model();
    let is_short = |target: &&Target| model.aim.covers(target.result) && target.total() > tolerance;
    let short = || estimates.iter().flat_map(|own| &own.targets).filter(is_short);
    let worst = short().max_by(|a, b| a.total().total_cmp(&b.total()))?;
    let error = worst.local_error();
    let are_peaks = short().all(|own| matches!(own.result, Headline::PeakStress | Headline::Bodies));
    if !are_peaks || error < worst.spread.total {
        return None;
    }
    let of_element = |(element, _): (usize, f64)| {
        let site = system.domain.site(element);
        let faces = Vec::from_iter(site.faces().map(|(face, _)| face));
        let mut terms = faces.iter().flat_map(|&face| model.terms_on(face));
        let is_loaded = terms.any(|&term| model.condition(term).role() != Role::Dirichlet);
        let has_edge = faces.iter().any(|&face| face != faces[0]);
        let culprit = Culprit { error, level: site.element.cell.level, center: site.element.bounds.center() };
        (is_loaded && has_edge).then_some(culprit)
    };
    ranks::from_holder(worst.own_local().find(|own| own.1 == error).and_then(of_element))
}
