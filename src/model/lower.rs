//! From what the user wrote to the model. This is the one place that turns each kind of entry into its implementation.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::bodies::{ROOM_TEMPERATURE, bodies, own_sources};
use super::body_loads::{Centrifugal, Gravity, Source};
use super::conditions::{
    Bearing, ByCase, Convection, Flux, Force, Moment, Pinned, Power, Prescribed, Pressure, Sliding, Spring, Traction,
};
use super::{
    Aim, BodyLoad, Coordinates, Entry, FaceCondition, Fit, Footing, Group, LoadCase, Margin, Model, Parameter,
    PointMass, Rims, StudyKind, Term, Unknown, Zone,
};
use crate::Result;
use crate::geometry::{Cylinder, Origin, Part, Vec3};
use crate::problem::{Action, AnalysisKind, Condition, Listed, Loads, Problem, Selection};

impl Model {
    /// Lowers a problem whose faces have been found. Its loads are complete once it has [settled](Self::settle_on).
    pub fn new(problem: &Problem, selection: &Selection) -> Result<Self> {
        let (unknown, study) = match problem.kind() {
            AnalysisKind::Poisson => (Unknown::Potential, StudyKind::Static),
            AnalysisKind::Heat => return Self::of_heat(problem, selection),
            AnalysisKind::Elasticity => (Unknown::Displacement, StudyKind::Static),
            AnalysisKind::ThermalStress => (Unknown::Displacement, StudyKind::ThermalStress),
            AnalysisKind::Modal { modes } => {
                (Unknown::Displacement, StudyKind::Modal { modes, is_prestressed: problem.is_prestressed() })
            }
            AnalysisKind::Buckling { modes } => (Unknown::Displacement, StudyKind::Buckling { modes }),
        };
        let mut model = Self::of(problem, selection, unknown, study)?;
        model.find_bolts(&selection.part)?;
        if study == StudyKind::ThermalStress && model.outfits.iter().any(|own| own.properties.stress_free.is_none()) {
            model
                .warnings
                .push(format!("The material has no `stress_free` temperature, so {ROOM_TEMPERATURE} °C is taken."));
        }
        Ok(model)
    }

    /// The same for just what the problem says of heat.
    pub fn of_heat(problem: &Problem, selection: &Selection) -> Result<Self> {
        let study = if problem.time.is_some() { StudyKind::Transient } else { StudyKind::Static };
        Self::of(problem, selection, Unknown::Temperature, study)
    }

    fn of(problem: &Problem, selection: &Selection, unknown: Unknown, study: StudyKind) -> Result<Self> {
        let part = &*selection.part;
        let is_scalar = unknown != Unknown::Displacement;
        let parameters = problem.parameters.iter().zip(&selection.parameter_to_faces);
        let zone = |(wish, faces)| Zone { wish, faces };
        let mut model = Self {
            unknown,
            study,
            time: problem.time.clone(),
            parameters: parameters
                .map(|(own, faces)| Parameter { name: own.name.clone(), faces: faces.clone() })
                .collect(),
            coordinates: Coordinates { dimension: part.dimension, mapping: problem.mapping.clone(), axes: None },
            bodies: bodies(problem, selection, is_scalar)?,
            outfits: selection.outfits.clone(),
            assembly: selection.assembly.clone(),
            is_united: part.is_united,
            bolts: Vec::new(),
            cases: Vec::new(),
            entries: Vec::new(),
            inertia_relief: problem.inertia_relief,
            grid: problem.grid.clone(),
            aim: Aim::of(problem),
            margin: Margin::default(),
            zones: problem.refinements.iter().cloned().zip(selection.refinement_to_faces.clone()).map(zone).collect(),
            probes: problem.probes.clone(),
            exact: problem.exact.clone(),
            warnings: selection.warnings.clone(),
            rims: Rims::default(),
            face_to_id: (0..part.faces.len()).map(|face| part.face_id(face)).collect(),
            terms: Vec::new(),
            face_to_terms: vec![Vec::new(); part.faces.len()],
            problem: problem.clone(),
        };
        let is_own = |&entry: &usize| selection.entries[entry].entry.action.is_scalar() == is_scalar;
        (0..selection.entries.len()).filter(is_own).try_for_each(|entry| model.add_entry(selection, entry))?;
        let sources = own_sources(problem, selection).filter(|_| is_scalar);
        (0..problem.cases.len().max(1)).for_each(|case| model.add_case(model.posed_case(case, sources.clone())));
        Ok(model)
    }

    fn add_entry(&mut self, selection: &Selection, index: usize) -> Result<()> {
        let Listed { entry, case, path, title } = selection.entries[index].clone();
        let term = match self.entries.iter().find(|own| own.listed == selection.entry_to_leader[index]) {
            Some(leader) => leader.term,
            None => self.add_term(selection, index)?,
        };
        let key = entry.action.key(self.problem.kind());
        self.entries.push(Entry { listed: index, term, case, name: entry.name, title, key, path });
        Ok(())
    }

    fn add_term(&mut self, selection: &Selection, leader: usize) -> Result<usize> {
        let faces = selection.entry_to_faces[leader].clone();
        let twins = selection.entries.iter().zip(&selection.entry_to_leader).filter(|(_, own)| **own == leader);
        let conditions = twins.map(|(listed, _)| condition(&self.problem, listed, &selection.part, &faces));
        let mut conditions = conditions.collect::<Result<Vec<_>>>()?;
        let condition = if conditions.len() == 1 { conditions.remove(0) } else { Box::new(ByCase(conditions)) };
        let groups = selection.part.connected(&faces).into_iter().map(|faces| Group { faces, centroid: Vec3::zeros() });
        faces.iter().for_each(|&face| self.face_to_terms[face].push(self.terms.len()));
        self.terms.push(Term { groups: groups.collect(), faces, condition, footing: Footing::default() });
        Ok(self.terms.len() - 1)
    }

    fn posed_case(&self, index: usize, sources: Option<Arc<dyn BodyLoad>>) -> LoadCase {
        let loads = || self.problem.loads().filter(|loads| loads.case.is_none_or(|own| own == index));
        LoadCase {
            name: self.problem.cases.get(index).map(|case| case.name.clone()),
            body_loads: loads().flat_map(|own| body_loads(own, self.unknown)).chain(sources).collect(),
            fit: Fit { has_gaps: true, ..Fit::default() },
            heating: loads().find_map(|loads| loads.load.temperature.clone()),
            terms: self.entries_in(index).map(|entry| entry.term).collect(),
            ..LoadCase::default()
        }
    }
}

fn condition(problem: &Problem, listed: &Listed, part: &Part, faces: &[usize]) -> Result<Box<dyn FaceCondition>> {
    let dimension = part.dimension;
    let cylinders = || cylinders(problem, listed, part, faces);
    Ok(match listed.entry.action.clone() {
        Action::Plain(Condition::Value(value)) => Box::new(Prescribed(vec![Some(value)])),
        Action::Plain(Condition::Flux(flux)) => Box::new(Flux(flux)),
        Action::Plain(Condition::Convection { coefficient, ambient }) => Box::new(Convection { coefficient, ambient }),
        Action::Plain(Condition::Displacement(components)) => Box::new(Prescribed(components[..dimension].to_vec())),
        Action::Plain(Condition::Sliding) => Box::new(Sliding),
        Action::Plain(Condition::Pressure(pressure)) => Box::new(Pressure(pressure)),
        Action::Plain(Condition::Traction(traction)) => Box::new(Traction(traction)),
        Action::Plain(Condition::Force(force)) => Box::new(Force { force, at: None }),
        Action::RemoteForce { force, at } => Box::new(Force { force, at: Some(at) }),
        Action::Moment(moment) => Box::new(Moment(moment)),
        Action::Bearing(force) => Box::new(Bearing::new(force, cylinders()?)),
        Action::Pinned => Box::new(Pinned { cylinders: cylinders()?, dimension }),
        Action::Spring { normal, tangential } => Box::new(Spring { normal, tangential }),
        Action::Mass { mass, at } => Box::new(PointMass { mass, at }),
        Action::Power(power) => Box::new(Power(power)),
    })
}

fn body_loads(Loads { load, spin, .. }: Loads, unknown: Unknown) -> Vec<Arc<dyn BodyLoad>> {
    if unknown != Unknown::Displacement {
        return Vec::from_iter(load.source.clone().map(|source| Arc::new(Source(source)) as _));
    }
    let mut loads: Vec<Arc<dyn BodyLoad>> = Vec::new();
    loads.extend(load.gravity.clone().map(|gravity| Arc::new(Gravity(gravity)) as _));
    loads.extend(spin.map(|spin| Arc::new(Centrifugal(*spin)) as _));
    loads
}

/// The cylinder of each of an entry's faces, or the error that names one which has none.
fn cylinders(problem: &Problem, listed: &Listed, part: &Part, faces: &[usize]) -> Result<BTreeMap<usize, Cylinder>> {
    let refusal = |face: usize| {
        let key = listed.entry.action.key(problem.kind());
        let (noun, shape) = if part.dimension == 2 { ("edge", "arc of a circle") } else { ("face", "cylinder") };
        let own = format!("{noun} {} ({})", part.face_id(face), part.faces[face].kind);
        let why = format!("{}: `{key}` needs round {noun}s, and {own} is no {shape}", listed.title);
        problem.fault(&format!("{}.faces", listed.path), &why)
    };
    let mut found = BTreeMap::new();
    for solid in part.solids() {
        for face in &solid.faces {
            let Origin::Cad(index) = face.origin else { continue };
            if faces.binary_search(&(index as usize)).is_ok() {
                found.insert(index as usize, Cylinder::of(face, solid).ok_or_else(|| refusal(index as usize))?);
            }
        }
    }
    Ok(found)
}
