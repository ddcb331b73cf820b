//! Which points of the contacts are closed: the active set of a semismooth Newton iteration.
//!
//! Without friction the energy is convex and has a continuous slope, so a line search along each step makes the iteration
//! converge from anywhere.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::model::{Fit, FreeMotion, Grip};
use crate::physics::{Link, share_across};
use crate::ranks;
use crate::system::{Opening, System};

/// The share of the highest pressure that a point may have with the wrong sign once the iteration has settled.
const SETTLED: f64 = 1e-3;
/// The same as a share of the typical displacement, for a contact that carries nothing.
const ROUNDING: f64 = 1e-8;
/// A contact gapes if it is open by this share of the part's size, which is twice as far as one is sought by default.
const GAPING: f64 = 0.02;
/// From which step on it counts that a point of a rough contact opens and closes, and how often it may.
const PATIENT_STEPS: usize = 5;
const MOST_FLIPS: u8 = 3;

/// The state of the contacts during the iteration.
pub struct Grips<'a> {
    system: &'a System,
    /// The number of motions that are free even if all is closed.
    relieved: usize,
    /// The points that can open, each with the index of its contact.
    points: Vec<(usize, usize)>,
    /// Those of this rank's own links.
    own: Vec<(usize, usize)>,
    pub states: Arc<[Grip]>,
    flips: Vec<u8>,
    step: usize,
}

impl<'a> Grips<'a> {
    /// The points that are closed in a first guess, or that are drawn so.
    pub fn new(system: &'a System, relieved: usize, guess: &[Opening]) -> Self {
        let links = system.domain.seams.links.iter().filter(|link| system.model().joints()[link.contact].kind.opens());
        let points_of = |link: &Link| Vec::from_iter(link.points.clone().map(|point| (point, link.contact)));
        let mut grips = Self {
            system,
            relieved,
            flips: vec![0; guess.len()],
            points: links.clone().flat_map(points_of).collect(),
            own: links.filter(|link| system.domain.owns_link(link)).flat_map(points_of).collect(),
            states: vec![Grip::Closed; guess.len()].into(),
            step: 0,
        };
        let touch = system.model().assembly.contacts.boundaries.touch;
        let is_unloaded =
            |point: usize| (guess[point].gap - system.domain.seams.pairings[point].gap.max(0.0)).abs() < 1e-3 * touch;
        grips.set(|point| guess[point].gap <= if is_unloaded(point) { touch } else { 0.0 });
        grips
    }

    /// Closes the points that press, and opens the others.
    pub fn follow(&mut self, openings: &[Opening]) {
        self.step += 1;
        self.set(|point| openings[point].gap < 0.0);
    }

    fn set(&mut self, is_closed: impl Fn(usize) -> bool) {
        let joints = self.system.model().joints();
        let mut states = self.states.to_vec();
        for &(point, contact) in &self.points {
            let flips = &mut self.flips[point];
            *flips += u8::from(self.step > PATIENT_STEPS && is_closed(point) != states[point].touches());
            // At the rim of a rough contact a point may lift off because it sticks, and close because it is let go.
            let closed =
                if *flips >= MOST_FLIPS && joints[contact].kind.sticks() { Grip::Slipping } else { Grip::Closed };
            states[point] = if is_closed(point) { closed } else { Grip::Open };
        }
        self.states = states.as_slice().into();
        let afloat: BTreeSet<usize> =
            self.afloat().iter().flat_map(|motion| &motion.parts).map(|part| part.cluster).collect();
        let model = self.system.model();
        for &(point, contact) in self.points.iter().filter(|_| !afloat.is_empty()) {
            let bodies = model.assembly.contacts.list[contact].solids;
            if states[point] == Grip::Open && bodies.iter().any(|&body| afloat.contains(&model.bodies[body].cluster)) {
                states[point] = Grip::Tethered;
            }
        }
        self.states = states.into();
    }

    /// The free motions, if the open points leave more than there would be without them.
    pub fn afloat(&self) -> Vec<FreeMotion> {
        if ranks::all(self.own.iter().all(|own| self.states[own.0] == Grip::Closed)) {
            return Vec::new();
        }
        self.free_in(self.states.clone())
    }

    /// The same without the contacts that gape, whatever is left closed of them.
    pub fn torn(&self, openings: &[Opening]) -> Vec<FreeMotion> {
        let size = self.system.model().assembly.contacts.boundaries.size;
        let gapes = |own: &&(usize, usize)| openings[own.0].gap > GAPING * size;
        let gaping: BTreeSet<usize> = self.own.iter().filter(gapes).map(|own| own.1).collect();
        let gaping = BTreeSet::from_iter(ranks::listed(Vec::from_iter(gaping)));
        let mut states = self.states.to_vec();
        self.points.iter().filter(|own| gaping.contains(&own.1)).for_each(|own| states[own.0] = Grip::Open);
        self.free_in(states.into())
    }

    fn free_in(&self, grips: Arc<[Grip]>) -> Vec<FreeMotion> {
        let motions = self.system.free_motions(&Fit { grips, ..Fit::default() });
        if motions.len() > self.relieved { motions } else { Vec::new() }
    }

    /// The contacts that have points which pull while closed or pass through each other while open, the worst first.
    pub fn unsettled(&self, openings: &[Opening], displacement: f64) -> Vec<usize> {
        let traction = |point: usize| openings[point].stiffness * openings[point].gap;
        let highest =
            self.own.iter().filter(|own| self.states[own.0].touches()).map(|own| -traction(own.0)).fold(0.0, f64::max);
        let highest = ranks::max(highest);
        let is_wrong = |point: usize| {
            self.states[point].touches() == (openings[point].gap > 0.0)
                && traction(point).abs() > SETTLED * highest
                && openings[point].gap.abs() > ROUNDING * displacement
        };
        let counts = self.by_contact(|point| is_wrong(point).into());
        let mut wrong = Vec::from_iter((0..counts.len()).filter(|&contact| counts[contact] > 0.0));
        wrong.sort_by(|&a, &b| counts[b].total_cmp(&counts[a]));
        wrong
    }

    /// The contacts of which more than some share of the closed area slips although it is rough.
    pub fn slipping(&self, share: f64) -> Vec<usize> {
        let pairings = &self.system.domain.seams.pairings;
        let [slipping, closed] = [Grip::Slipping, Grip::Closed]
            .map(|grip| self.by_contact(|point| f64::from(self.states[point] == grip) * pairings[point].area));
        (0..closed.len()).filter(|&contact| slipping[contact] * (1.0 - share) > share * closed[contact]).collect()
    }

    /// For each contact, the sum of a number over those of its points that can open.
    fn by_contact(&self, number: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut sums = vec![0.0; self.system.model().joints().len()];
        self.own.iter().for_each(|&(point, contact)| sums[contact] += number(point));
        ranks::add_up(&mut sums);
        sums
    }

    /// The share of a step at which the energy is least. `curvature` is twice what the step gains in the present state.
    pub fn best_share(&self, from: &[Opening], to: &[Opening], curvature: f64) -> f64 {
        let pairings = &self.system.domain.seams.pairings;
        let turns = |&&(point, _): &&(usize, usize)| {
            [from, to].iter().any(|own| (own[point].gap < 0.0) != self.states[point].touches())
        };
        let turning: Vec<usize> = self.own.iter().filter(turns).map(|own| own.0).collect();
        let slope = |share: f64| {
            let excess = |&point: &usize| {
                let change = to[point].gap - from[point].gap;
                let gap = from[point].gap + share * change;
                let assumed = share_across(self.states[point]);
                let actual = if gap < 0.0 { 1.0 } else { assumed * f64::from(!self.states[point].touches()) };
                pairings[point].area * from[point].stiffness * (actual - assumed) * gap * change
            };
            ranks::sum(turning.iter().map(excess).sum()) - (1.0 - share) * curvature
        };
        if slope(0.0) >= 0.0 || slope(1.0) <= 0.0 {
            return 1.0;
        }
        let halved = |[low, high]: [f64; 2], _| {
            if slope(0.5 * (low + high)) < 0.0 { [0.5 * (low + high), high] } else { [low, 0.5 * (low + high)] }
        };
        (0..60).fold([0.0, 1.0], halved)[1]
    }
}
