//! From what the user wrote to the model. This is the one place that turns each kind of entry into its implementation.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::body_loads::{Gravity, Source};
use super::conditions::{Convection, Flux, Force, Prescribed, Pressure, Sliding, Traction};
use super::{
    Aim, Body, BodyLoad, Coordinates, FaceCondition, LoadCase, Margin, Material, MaterialLaw, Model, StudyKind, Term,
    Unknown, Zone,
};
use crate::geometry::exact::Solid;
use crate::geometry::{Origin, Part};
use crate::problem::{self, Analysis, Condition, Load, Problem};
use crate::{Error, Result};

/// The margin around singular edges, as a share of the diagonal of the part's box.
const DEFAULT_MARGIN: f64 = 0.01;

impl Model {
    /// Checks a problem against a part, finds the faces of its entries, and lowers both.
    pub fn new(problem: &Problem, part: &Part) -> Result<Self> {
        let selection = problem::resolve(problem, part)?;
        let (unknown, study) = match problem.analysis {
            Analysis::Poisson => (Unknown::Potential, StudyKind::Static),
            Analysis::Heat => (Unknown::Temperature, StudyKind::Static),
            Analysis::Elasticity => (Unknown::Displacement, StudyKind::Static),
            Analysis::Modal { modes } => (Unknown::Displacement, StudyKind::Modal { modes }),
        };
        let material = Arc::new(material(problem)?);
        let body = |solid| Body { label: label(part, solid), material: material.clone() };
        let zone = |(wish, faces)| Zone { wish, faces };
        let mut model = Self {
            unknown,
            study,
            coordinates: Coordinates { dimension: part.dimension, mapping: problem.mapping.clone() },
            bodies: part.solids().into_iter().map(body).collect(),
            cases: Vec::new(),
            grid: problem.grid.clone(),
            aim: Aim::of(problem),
            margin: Margin::default(),
            zones: problem.refinements.iter().cloned().zip(selection.refinement_to_faces).map(zone).collect(),
            probes: problem.probes.clone(),
            exact: problem.exact.clone(),
            warnings: selection.warnings,
            terms: Vec::new(),
            face_to_terms: vec![Vec::new(); part.faces.len()],
            problem: problem.clone(),
        };
        let entries = problem.boundaries.iter().zip(selection.boundary_to_faces);
        let terms = entries
            .map(|(entry, faces)| {
                model.add_term(Term { faces, condition: condition(&entry.condition, part.dimension) })
            })
            .collect();
        let heating = problem.load.temperature.clone();
        model.cases.push(LoadCase { body_loads: body_loads(&problem.load), heating, terms, unit_term: None });
        if problem.analysis == Analysis::Elasticity {
            model.margin = model.find_margin(part, problem.margin);
        }
        Ok(model)
    }

    fn find_margin(&self, part: &Part, given: Option<f64>) -> Margin {
        let length = given.unwrap_or(DEFAULT_MARGIN * self.coordinates.flattened(part.bounds.size()).norm());
        let solids = part.solids().into_iter().enumerate();
        let edges = solids.flat_map(|(body, solid)| self.singular_edges(body, solid, length)).collect();
        Margin::new(length, edges, self.bodies.len(), self.dimension())
    }
}

fn condition(condition: &Condition, dimension: usize) -> Box<dyn FaceCondition> {
    match condition.clone() {
        Condition::Value(value) => Box::new(Prescribed(vec![Some(value)])),
        Condition::Flux(flux) => Box::new(Flux(flux)),
        Condition::Convection { coefficient, ambient } => Box::new(Convection { coefficient, ambient }),
        Condition::Displacement(components) => Box::new(Prescribed(components[..dimension].to_vec())),
        Condition::Sliding => Box::new(Sliding),
        Condition::Pressure(pressure) => Box::new(Pressure(pressure)),
        Condition::Traction(traction) => Box::new(Traction(traction)),
        Condition::Force(force) => Box::new(Force::new(force)),
    }
}

fn body_loads(load: &Load) -> Vec<Box<dyn BodyLoad>> {
    let mut loads: Vec<Box<dyn BodyLoad>> = Vec::new();
    loads.extend(load.source.clone().map(|source| Box::new(Source(source)) as _));
    loads.extend(load.gravity.clone().map(|gravity| Box::new(Gravity(gravity)) as _));
    loads
}

fn material(problem: &Problem) -> Result<Material> {
    let given = &problem.material;
    let law = match (given.young, given.poisson) {
        _ if problem.analysis.is_scalar() => MaterialLaw::Diffusion(given.diffusivity.clone().unwrap_or(1.0.into())),
        (Some(young), Some(poisson)) if problem.mapping.is_none() => MaterialLaw::Hooke { young, poisson },
        // The problem's own check has made sure of the two constants.
        _ => return Err(Error::Input("`mapping` applies to poisson and heat analyses only".into())),
    };
    Ok(Material { law, density: given.density.unwrap_or(0.0), expansion: given.expansion.unwrap_or(0.0) })
}

/// "body 2 (bolt)", and how many bodies are bonded to it in this solid.
fn label(part: &Part, solid: &Solid) -> String {
    let number = |origin| if let Origin::Cad(face) = origin { Some(part.faces[face as usize].body) } else { None };
    let numbers: BTreeSet<usize> = solid.faces.iter().filter_map(|face| number(face.origin)).collect();
    let mut members = part.bodies.iter().filter(|body| numbers.contains(&body.number));
    let Some(first) = members.next() else { return "the part".into() };
    let label = match &first.name {
        Some(name) => format!("body {} ({name})", first.number),
        None => format!("body {}", first.number),
    };
    match members.count() {
        0 => label,
        others => format!("{label}, with {others} more bonded to it,"),
    }
}
