//! The headline results of a temperature or a potential, and their estimates.

use std::sync::Arc;

use super::adjoints::{Adjoints, Means, Response};
use crate::Result;
use crate::adapt::fitted::goal::{HEATED, SPAN_FLOOR, VALUE_FLOOR};
use crate::adapt::{Errors, Estimate, Goal, Target};
use crate::geometry::Vec3;
use crate::model::{LoadCase, Model, Role, Source, Unknown};
use crate::physics::State;
use crate::post::{Found, scalar_range};
use crate::problem::Headline;
use crate::system::Spot;

/// What is read off a scalar solution on one grid.
pub struct ScalarResults<'a> {
    pub response: Response<'a>,
    pub mean: f64,
    /// What each term passes to the part.
    pub flows: Vec<f64>,
}

/// Adds a load case for the adjoint of the heat through each entry whose heat depends on the solution.
///
/// If there is only one such entry, it takes all that enters, whatever the grid.
pub fn add_adjoint_cases(model: &mut Model) {
    let reacting: Vec<usize> =
        (0..model.terms().len()).filter(|&term| model.condition(term).role() != Role::Neumann).collect();
    if model.unknown == Unknown::Temperature && model.aim.covers(Headline::Heat) && reacting.len() > 1 {
        reacting.into_iter().for_each(|term| model.add_case(LoadCase { unit_term: Some(term), ..LoadCase::default() }));
    }
}

impl ScalarResults<'_> {
    /// Solves for the adjoints, and estimates the errors.
    pub fn estimate(&self, probes: &[Spot], means: Means) -> Result<Estimate> {
        let Response { system, case, field } = self.response;
        let model = system.model();
        let typical = system.root_mean_square(field);
        let own_scale = |value: f64| value.abs().max(VALUE_FLOOR * typical);
        let range = (model.unknown == Unknown::Temperature).then(|| scalar_range(&system.domain, field));
        let span = range.map(|range| self.span(range).max(SPAN_FLOOR * typical));

        let unit_source = LoadCase { body_loads: vec![Arc::new(Source(1.0.into()))], ..LoadCase::default() };
        let mut adjoints = Adjoints::new(self.response, means);
        // Where only a uniform source drives the solution, the mean's adjoint is a multiple of it.
        let source = model.uniform_source(case).filter(|&source| source != 0.0 && model.is_force_driven(case));
        let of_mean = if source.is_none() { adjoints.solve_for_mean(unit_source)? } else { 0 };
        for (probe, spot) in probes.iter().enumerate() {
            let value = system.domain.restrict(spot.element, field).value(0, &spot.point);
            let target = Target::new(Headline::Probes, probe, Goal::default());
            adjoints.add_value(target, spot, &Vec3::x(), span.unwrap_or(own_scale(value)));
        }
        let hottest = range.map(|[high, _]| high).zip(span).filter(|_| model.aim.covers(Headline::Max));
        if let Some((high, span)) = hottest {
            adjoints.add_value(Target::new(Headline::Max, 0, Goal::default()), &high.spot, &Vec3::x(), span);
        }
        let exact = match span.filter(|_| model.aim.covers(Headline::Heat)) {
            Some(_) => self.add_flows(&mut adjoints, typical)?,
            None => Vec::new(),
        };

        let (errors, mut targets) = adjoints.weigh()?;
        let mean = |scale: f64| match source {
            Some(source) => Goal::self_adjoint(&errors, 1.0 / source, system.volume() * scale),
            None => Goal::of_integral(&errors, of_mean, system.volume() * scale),
        };
        targets.push(Target::new(Headline::Mean, 0, mean(span.unwrap_or(own_scale(self.mean)))));
        if let Some((high, span)) = hottest {
            let local = self.heated_rivals(&errors, &high, span)?;
            targets.push(Target { local, ..Target::new(Headline::Max, 0, Goal::default()) });
        }
        targets.extend(exact);
        Ok(Estimate { global: mean(own_scale(self.mean)), targets })
    }

    /// Adds the adjoints of the heats, and gives the targets of those that are exact.
    fn add_flows(&self, adjoints: &mut Adjoints, typical: f64) -> Result<Vec<Target>> {
        let system = self.response.system;
        let model = system.model();
        let stiffest = system.elements.iter().map(|element| element.matrices.stiffness.scale()).fold(0.0, f64::max);
        let largest = self.flows.iter().fold(SPAN_FLOOR * typical * stiffest, |most, flow| most.max(flow.abs()));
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
    fn span(&self, [high, low]: [Found; 2]) -> f64 {
        let Response { system, case, .. } = self.response;
        let model = system.model();
        let samples = system.elements.iter().flat_map(|element| element.measures.samples.first());
        let terms =
            samples.flat_map(|sample| model.terms_on(sample.face as usize).iter().map(move |&term| (term, sample)));
        let ambients = terms.filter_map(|(term, sample)| {
            let place = model.face_point(sample.face as usize, &sample.point, &sample.normal).ok()?;
            let data = model.term_data(case, term, &place).ok()?;
            (data.transfer.m11 > 0.0).then(|| data.load.x / data.transfer.m11)
        });
        let [low, high] = ambients.fold([low.value, high.value], |[low, high], own| [low.min(own), high.max(own)]);
        high - low
    }

    /// By what share of the span each heated element may be hotter than the maximum.
    ///
    /// A small source may be far hotter than its cell shows. Elsewhere no maximum can hide, by the maximum principle.
    fn heated_rivals(&self, errors: &Errors, high: &Found, span: f64) -> Result<Vec<(usize, f64)>> {
        let Response { system, case, field } = self.response;
        let model = system.model();
        let mut rivals = Vec::new();
        for (element, energy) in errors.energies().enumerate() {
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
                let value = state.value.value(0, &centroid).min(high.value);
                rivals.push((element, (value + HEATED * (energy / conductance).sqrt() - high.value) / span));
            }
        }
        rivals.retain(|&(_, excess)| excess > 0.0);
        Ok(rivals)
    }
}
