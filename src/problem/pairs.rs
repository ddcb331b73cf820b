//! What holds between any two bodies, by the `[[contact]]` entries.

use std::collections::BTreeSet;

use super::{AnalysisKind, ContactEntry, ContactKind, Problem};
use crate::Result;
use crate::geometry::Part;
use crate::measure::{Boundaries, Reach};

/// How far a contact that may close is sought, and a press fit, as a share of the part's diagonal.
const SEARCH: f64 = 0.01;

/// What holds between two bodies.
#[derive(Clone, Copy, Debug)]
pub struct Joint {
    /// The kind that the problem gives it.
    pub written: ContactKind,
    /// The kind that it has in the analysis. Only a static stress lets a contact open, and only a stress lets it slide.
    pub kind: ContactKind,
    /// Whether an overlap is a press fit.
    pub interference: bool,
    /// One over the conductance; zero if that is perfect.
    pub resistance: f64,
    /// Whether the problem names the body with the higher index first.
    pub is_reversed: bool,
    gap: Option<f64>,
}

/// The entries, with the bodies that they name.
pub(super) struct Pairs<'a> {
    problem: &'a Problem,
    /// Each with the index of its entry.
    pub named: Vec<(usize, [BTreeSet<usize>; 2])>,
    common: ContactEntry,
    is_prestressed: bool,
}

impl<'a> Pairs<'a> {
    pub fn new(problem: &'a Problem, part: &Part) -> Result<Self> {
        let mut named: Vec<(usize, [BTreeSet<usize>; 2])> = Vec::new();
        for (index, entry) in problem.contacts.iter().enumerate() {
            let Some([first, second]) = &entry.between else { continue };
            let path = format!("contact.{index}.between");
            let sides = [problem.pick(part, first, &path)?, problem.pick(part, second, &path)?];
            if sides[0].union(&sides[1]).count() < 2 {
                return Err(problem.fault(&path, "`between` names one body twice, and a body cannot touch itself"));
            }
            for (earlier, others) in &named {
                let mut pairs = sides[0].iter().flat_map(|&a| sides[1].iter().map(move |&b| [a, b]));
                if let Some(pair) = pairs.find(|&pair| pair[0] != pair[1] && order(others, pair).is_some()) {
                    let [a, b] = pair.map(|body| part.bodies[body].label());
                    return Err(
                        problem.fault(&path, &format!("{a} and {b} stand in [[contact]] {} already", earlier + 1))
                    );
                }
            }
            named.push((index, sides));
        }
        let common = problem.contacts.iter().find(|entry| entry.between.is_none()).cloned().unwrap_or_default();
        Ok(Self { problem, named, common, is_prestressed: problem.is_prestressed() })
    }

    /// The index of the entry that names two ascending bodies, and whether it has them the other way round.
    pub fn entry(&self, bodies: [usize; 2]) -> Option<(usize, bool)> {
        self.named.iter().find_map(|(index, sides)| Some((*index, order(sides, bodies)?)))
    }

    pub fn joint(&self, bodies: [usize; 2]) -> Joint {
        let entry = self.entry(bodies);
        let common = &self.common;
        let own = entry.map_or(common, |(index, _)| &self.problem.contacts[index]);
        let written = own.kind.or(common.kind).unwrap_or_default();
        let kind = match self.problem.kind() {
            AnalysisKind::Elasticity | AnalysisKind::ThermalStress | AnalysisKind::Buckling { .. } => written,
            _ if self.is_prestressed => written,
            AnalysisKind::Modal { .. } if written.opens() && !written.sticks() => ContactKind::Sliding,
            AnalysisKind::Modal { .. } if !written.opens() => written,
            _ if written == ContactKind::None => written,
            _ => ContactKind::Bonded,
        };
        // A gap that is to be bridged says nothing of how far to seek one that must close, nor the other way round.
        let gap = own.gap.or(common.gap.filter(|_| common.kind.unwrap_or_default().opens() == written.opens()));
        Joint {
            written,
            kind,
            interference: own.interference.or(common.interference).unwrap_or(false),
            resistance: own.conductance.or(common.conductance).map_or(0.0, f64::recip),
            is_reversed: entry.is_some_and(|(_, is_reversed)| is_reversed),
            gap: gap.filter(|_| kind.opens() || !written.opens()),
        }
    }

    /// How far two bodies' faces may be apart. A `deep` overlap is one that could not be cut away.
    pub fn reach(&self, boundaries: &Boundaries, bodies: [usize; 2], is_deep: bool) -> Reach {
        let joint = self.joint(bodies);
        let search = SEARCH * boundaries.size;
        let gap = joint.gap.unwrap_or(if joint.kind.opens() { search } else { 0.0 }).max(boundaries.touch);
        let overlap = if joint.interference || is_deep { search } else { 4.0 * boundaries.shallow(bodies) };
        Reach { gap, overlap: overlap.max(joint.gap.unwrap_or(0.0)), is_loose: joint.kind.opens() }
    }

    /// A bound on all reaches.
    pub fn farthest(&self, boundaries: &Boundaries) -> f64 {
        let gaps = self.problem.contacts.iter().filter_map(|entry| entry.gap);
        gaps.fold((SEARCH * boundaries.size).max(4.0 * boundaries.touch), f64::max)
    }
}

/// Whether two sides hold a pair, and if so whether only the other way round.
fn order([first, second]: &[BTreeSet<usize>; 2], [a, b]: [usize; 2]) -> Option<bool> {
    let is_forward = first.contains(&a) && second.contains(&b);
    (is_forward || first.contains(&b) && second.contains(&a)).then_some(!is_forward)
}
