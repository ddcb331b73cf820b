//! The headline results of a temperature or a potential, and their estimates.

use std::sync::Arc;

use super::adjoints::{Adjoints, Means, Response};
use crate::adapt::fitted::goal::{HEATED, SPAN_FLOOR, VALUE_FLOOR};
use crate::adapt::fitted::survey::ON_FACE;
use crate::adapt::{Errors, Estimate, Goal, Target};
use crate::geometry::Vec3;
use crate::model::{LoadCase, Model, Role, Source, Unknown};
use crate::physics::State;
use crate::post::{Found, scalar_range};
use crate::problem::Headline;
use crate::solve::dot;
use crate::system::Spot;
use crate::{Result, ranks};

/// What is read off a scalar solution on one grid.
pub struct ScalarResults<'a> {
    pub response: Response<'a>,
    /// What each term passes to the part; none if that is no result.
    pub flows: Vec<f64>,
    /// What errors are relative to, if it is one time of many.
    pub past: Option<Past>,
}

/// The sizes that a temperature has over all time.
#[derive(Clone, Copy)]
pub struct Past {
    pub span: f64,
    /// The least heat that an error is relative to.
    pub least_flow: f64,
    /// What the temperature is known to stay under.
    pub ceiling: f64,
}

/// Adds a load case for the adjoint of the heat through each entry whose heat depends on the solution.
///
/// If there is only one such entry in a steady state, it takes all that enters, whatever the grid.
pub fn add_adjoint_cases(model: &mut Model) {
    let reacting: Vec<usize> =
        (0..model.terms().len()).filter(|&term| model.condition(term).role() != Role::Neumann).collect();
    if model.unknown == Unknown::Temperature
        && model.aim.covers(Headline::Heat)
        && (reacting.len() > 1 || model.time.is_some())
    {
        reacting.into_iter().for_each(|term| model.add_case(LoadCase { unit_term: Some(term), ..LoadCase::default() }));
    }
}

impl ScalarResults<'_> {
    /// Solves for the adjoints, and estimates the errors.
    pub fn estimate(&self, probes: &[Spot], means: Means) -> Result<Estimate> {
        let Response { system, case, field, .. } = self.response;
        let model = system.model();
        let typical = system.root_mean_square(field);
        let own_scale = |value: f64| value.abs().max(VALUE_FLOOR * typical);
        let range = (model.unknown == Unknown::Temperature).then(|| scalar_range(&system.domain, field));
        let span =
            range.map(|range| self.span(range).max(SPAN_FLOOR * typical).max(self.past.map_or(0.0, |past| past.span)));
        let average = dot(system.weights(), field) / system.volume();

        let unit_source = LoadCase { body_loads: vec![Arc::new(Source(1.0.into()))], ..LoadCase::default() };
        let mut adjoints = Adjoints::new(self.response, means);
        // Where only a uniform source drives the solution, the mean's adjoint is a multiple of it.
        let source = model
            .uniform_source(case)
            .filter(|&source| source != 0.0 && model.is_force_driven(case) && self.past.is_none());
        let of_mean = if source.is_none() { adjoints.solve_for_mean(unit_source)? } else { 0 };
        for (probe, spot) in probes.iter().enumerate() {
            let value = spot.value(&system.domain, field).x;
            let target = Target::new(Headline::Probes, probe, Goal::default());
            adjoints.add_value(target, spot, &Vec3::x(), span.unwrap_or(own_scale(value)));
        }
        let hottest = range.map(|[high, _]| high).zip(span).filter(|_| model.aim.covers(Headline::Max));
        if let Some((high, span)) = hottest {
            adjoints.add_value(Target::new(Headline::Max, 0, Goal::default()), &high.spot, &Vec3::x(), span);
        }
        let exact = match span.filter(|_| model.aim.covers(Headline::Heat) && !self.flows.is_empty()) {
            Some(_) => self.add_flows(&mut adjoints, typical)?,
            None => Vec::new(),
        };

        let (errors, mut targets) = adjoints.weigh()?;
        let mean = |scale: f64| match source {
            Some(source) => Goal::self_adjoint(&errors, 1.0 / source, system.volume() * scale),
            None => Goal::of_integral(&errors, of_mean, system.volume() * scale),
        };
        targets.push(Target::new(Headline::Mean, 0, mean(span.unwrap_or(own_scale(average)))));
        if let Some((high, span)) = hottest {
            let local = self.heated_rivals(&errors, &high, span)?;
            targets.push(Target::new(Headline::Max, 0, Goal::default()).with_local(local));
        }
        targets.extend(exact);
        Ok(Estimate { global: mean(own_scale(average)), targets, of_solver: means.solver_error(self.response) })
    }

    /// Adds the adjoints of the heats, and gives the targets of those that are exact.
    fn add_flows(&self, adjoints: &mut Adjoints, typical: f64) -> Result<Vec<Target>> {
        let system = self.response.system;
        let model = system.model();
        let least = (SPAN_FLOOR * typical * system.stiffest()).max(self.past.map_or(0.0, |past| past.least_flow));
        let largest = self.flows.iter().fold(least, |most, flow| most.max(flow.abs()));
        let mut exact = Vec::new();
        for &term in &self.response.case.terms {
            let target = Target::new(Headline::Heat, term, Goal::default());
            match model.cases.iter().position(|case| case.unit_term == Some(term)) {
                Some(case) => adjoints.add_integral(target, case, largest)?,
                None => exact.push(target),
            }
        }
        Ok(exact)
    }

    /// The span of the temperatures, with those of the surroundings.
    pub fn span(&self, [high, low]: [Found; 2]) -> f64 {
        let Response { system, case, .. } = self.response;
        let model = system.model();
        let samples = system.own_elements().iter().flat_map(|element| element.measures.samples.first());
        let terms =
            samples.flat_map(|sample| model.terms_on(sample.face as usize).iter().map(move |&term| (term, sample)));
        let ambients = terms.filter_map(|(term, sample)| {
            let place = model.face_point(sample.face as usize, &sample.point, &sample.normal).ok()?;
            let data = model.term_data(case, term, &place).ok()?;
            (data.transfer.m11 > 0.0).then(|| data.load.x / data.transfer.m11)
        });
        let [low, high] = ambients.fold([low.value, high.value], |[low, high], own| [low.min(own), high.max(own)]);
        ranks::max(high) + ranks::max(-low)
    }

    /// By how much a maximum exceeds the temperature that is prescribed where it lies. Its adjoint vanishes there.
    fn excess_on_support(&self, high: &Found) -> f64 {
        let Response { system, case, .. } = self.response;
        let site = system.domain.site(high.spot.element);
        let prescribed = site.faces().filter_map(|(face, piece)| {
            let closest =
                Some(piece.closest(&high.spot.point)).filter(|own| own.distance < ON_FACE * site.cell_size())?;
            let data = system.model().face_data(case, face, &closest.point, &piece.patch.normal(closest.at)?).ok()?;
            (data.projector.m11 > 0.0).then_some(data.prescribed.x)
        });
        let reported = high.value.min(self.past.map_or(f64::INFINITY, |past| past.ceiling));
        prescribed.reduce(f64::max).filter(|_| self.past.is_some()).map_or(0.0, |value| reported - value)
    }

    /// By what share of the span each heated element may be hotter than the maximum.
    ///
    /// A small source may be far hotter than its cell shows. Elsewhere no maximum can hide, by the maximum principle.
    fn heated_rivals(&self, errors: &Errors, high: &Found, span: f64) -> Result<Vec<(usize, f64)>> {
        let Response { system, case, field, .. } = self.response;
        let model = system.model();
        let mut rivals = Vec::new();
        for (element, energy) in errors.energies().enumerate().take(system.own_elements().len()) {
            let site = system.domain.site(element);
            let is_load = |&term: &usize| {
                let condition = model.condition(term);
                condition.role() == Role::Neumann && !condition.is_homogeneous() && case.terms.contains(&term)
            };
            let has_flux = site.faces().any(|(face, _)| model.terms_on(face).iter().any(is_load));
            if has_flux || !model.has_uniform_loads(case) && !case.body_loads.is_empty() {
                let state = State::new(&system.domain, element, field, case)?;
                let conductance = state.modulus * site.cell_size().powi(model.dimension() as i32 - 2);
                let own = &system.elements[element].measures;
                let centroid = site.element.bounds.center() + own.moment / own.volume.max(f64::MIN_POSITIVE);
                // Over time, a heated face may be far hotter than the cell behind it.
                let on_faces = own.samples.iter().filter(|_| self.past.is_some()).map(|sample| &sample.point);
                let values = on_faces.chain([&centroid]).map(|point| state.value.value(0, point));
                let value = values.fold(f64::NEG_INFINITY, f64::max).min(high.value);
                let bound = (value + HEATED * (energy / conductance).sqrt())
                    .min(self.past.map_or(f64::INFINITY, |past| past.ceiling));
                rivals.push((element, (bound - high.value) / span));
            }
        }
        rivals.extend(high.spot.here().map(|element| (element, self.excess_on_support(high) / span)));
        rivals.retain(|&(_, excess)| excess > 0.0);
        Ok(rivals)
    }
}
