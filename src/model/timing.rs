//! What is known of a load case over time before it is solved: which data change, and what bounds they set.

use super::{FaceCondition, LoadCase, Model, Role};
use crate::geometry::{Aabb, Vec3};
use crate::problem::{Datum, Interval};

/// By what share of the values that a step sees a formula may stray between them, before it counts as a pulse.
const STRAY: f64 = 0.02;
/// The same as a share of its range over all time. It lets the far tail of a bell curve pass.
const NEGLIGIBLE: f64 = 1e-7;
/// A datum that varies by less than this share of its range in a cell is taken as smooth there.
const FAINT: f64 = 1e-6;
/// The shortest pulse that is sought, as a share of the whole time.
const SHORTEST: f64 = 1e-9;

impl Model {
    /// Whether any of a term's data change over time.
    pub fn is_timed(&self, term: usize) -> bool {
        self.condition(term).data().into_iter().any(Datum::uses_time)
    }

    /// The Robin coefficients that change over time. The matrix changes with their signals.
    pub fn timed_coefficients(&self) -> impl Iterator<Item = &Datum> {
        self.terms().iter().filter_map(|term| term.condition.coefficient()).filter(|datum| datum.uses_time())
    }

    /// The data of a case that change over time, in sets whose product may enter the load.
    pub fn timed_data<'a>(&'a self, case: &'a LoadCase) -> Vec<Vec<&'a Datum>> {
        let of_volume = case.body_loads.iter().flat_map(|load| load.data()).map(|datum| vec![datum]);
        let sets = self.conditions_in(case).map(FaceCondition::data).chain(of_volume);
        let timed = sets.map(|set| Vec::from_iter(set.into_iter().filter(|datum| datum.uses_time())));
        timed.filter(|set| !set.is_empty()).collect()
    }

    /// Whether some datum of a case may do, during a step, what it does at none of some times in it.
    pub fn hides_pulse(&self, case: &LoadCase, bounds: &Aabb, step: [f64; 2], times: &[f64]) -> bool {
        let places = self.places(bounds);
        let hides = |datum: &Datum| {
            let between = datum.during(&places, step);
            let seen = times.iter().map(|&time| datum.during(&places, [time; 2]));
            let [low, high] = seen.fold([f64::INFINITY, f64::NEG_INFINITY], hull);
            let ever = Some(datum.during(&places, [0.0, self.end()]).width()).filter(|width| width.is_finite());
            let allowed =
                STRAY * (high - low) + (NEGLIGIBLE + SHORTEST * self.end() / (step[1] - step[0])) * ever.unwrap_or(0.0);
            between.is_rough && (between.high > high + allowed || between.low < low - allowed)
        };
        self.timed_data(case).into_iter().flatten().any(hides)
    }

    /// The least by which some prescribed temperature of a case changes in a step. One from 0 starts at the initial state.
    pub fn prescribed_change(&self, case: &LoadCase, bounds: &Aabb, [from, to]: [f64; 2]) -> f64 {
        let places = self.places(bounds);
        let initial = self.time.as_ref().filter(|_| from == 0.0).map(|time| time.initial.over(&places));
        let change = |datum: &Datum| {
            let before = initial.unwrap_or_else(|| datum.during(&places, [from; 2]));
            let after = datum.during(&places, [to; 2]);
            (after.low - before.high).max(before.low - after.high)
        };
        let supports = self.conditions_in(case).filter(|own| own.role() == Role::Dirichlet);
        supports.filter_map(FaceCondition::attractor).map(change).fold(0.0, f64::max)
    }

    /// The least and the greatest temperature that the maximum principle allows a case over time. A side on which heat
    /// may be forced in or out has no bound.
    pub fn temperature_bounds(&self, case: &LoadCase, bounds: &Aabb) -> [f64; 2] {
        let places = self.places(bounds);
        let range = |datum: &Datum| datum.during(&places, [0.0, self.end()]);
        let attractors = self.conditions_in(case).filter_map(FaceCondition::attractor);
        let initial = self.time.iter().map(|time| time.initial.over(&places));
        let [low, high] = attractors.map(range).chain(initial).fold([f64::INFINITY, f64::NEG_INFINITY], hull);

        let forced = || self.conditions_in(case).filter(|own| own.role() == Role::Neumann);
        let data = forced().flat_map(FaceCondition::data).chain(case.body_loads.iter().flat_map(|load| load.data()));
        let totals = forced().filter_map(|own| own.resultant(case, &Vec3::zeros()).ok()?);
        let heats = data.map(range).chain(totals.map(|total| Interval::new(total.force.x, total.force.x)));
        let [least, most] = heats.fold([0.0; 2], hull);
        [if least < 0.0 { f64::NEG_INFINITY } else { low }, if most > 0.0 { f64::INFINITY } else { high }]
    }

    /// Those of some data that matter within a box of the part, at the time of a case. The far tail of
    /// a moving spot is not worth following.
    pub fn notable(&self, case: &LoadCase, data: Vec<&Datum>, within: &Aabb, part: &Aabb) -> Vec<Datum> {
        let width = |datum: &Datum, bounds: &Aabb| datum.over(&self.places(bounds)).width();
        let is_faint = |datum: &Datum| {
            datum.uses_time() && width(datum, part).is_finite() && width(datum, within) < FAINT * width(datum, part)
        };
        let timed = data.into_iter().map(|datum| case.time.map_or_else(|| datum.clone(), |time| datum.at_time(time)));
        timed.filter(|datum| !is_faint(datum)).collect()
    }

    /// The end of the time; zero for a steady state.
    pub fn end(&self) -> f64 {
        self.time.as_ref().map_or(0.0, |time| time.end)
    }

    fn conditions_in<'a>(&'a self, case: &'a LoadCase) -> impl Iterator<Item = &'a dyn FaceCondition> {
        let conditions = case.terms.iter().map(|&term| self.condition(term));
        conditions.map(|own| case.index.and_then(|case| own.in_case(case)).unwrap_or(own))
    }

    /// All points of a box, with any normal.
    fn places(&self, bounds: &Aabb) -> [Interval; 6] {
        let [low, high] = [bounds.min, bounds.max].map(|corner| self.coordinates.flattened(corner));
        std::array::from_fn(|k| if k < 3 { Interval::new(low[k], high[k]) } else { Interval::new(-1.0, 1.0) })
    }
}

fn hull([low, high]: [f64; 2], own: Interval) -> [f64; 2] {
    [low.min(own.low), high.max(own.high)]
}
