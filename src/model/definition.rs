//! The model, and its data at a point.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{
    Aim, Body, Bolt, Coordinates, Entry, FaceCondition, FaceData, FacePoint, LoadCase, Margin, Rims, Role, Term,
};
use crate::geometry::{Vec3, Wrench};
use crate::problem::{AnalysisKind, Assembly, Datum, Discretization, Joint, Outfit, Probe, Problem, Refinement, Time};
use crate::{Error, Result};

/// What is solved: −div σ(u) = f in each body, with conditions on faces.
#[derive(Debug)]
pub struct Model {
    /// What u is.
    pub unknown: Unknown,
    /// What is asked of the equation.
    pub study: StudyKind,
    /// The span of time; none for a steady state.
    pub time: Option<Time>,
    /// How the model lies in space.
    pub coordinates: Coordinates,
    /// One for each of the part's separate solids, in their order.
    pub bodies: Vec<Body>,
    /// What each body of the drawing has of its own.
    pub outfits: Vec<Outfit>,
    /// The contacts of those.
    pub assembly: Arc<Assembly>,
    /// Whether those that touch were made one solid. Otherwise they are the `bodies`.
    pub is_united: bool,
    /// The bodies that are tightened.
    pub bolts: Vec<Bolt>,
    /// The right-hand sides: first the user's cases, and then those of adjoints.
    pub cases: Vec<LoadCase>,
    /// The problem's supports and loads on faces, in its order.
    pub entries: Vec<Entry>,
    /// Whether the inertia of a free body balances its loads.
    pub inertia_relief: bool,
    /// The user's choices for the grid and the splines.
    pub grid: Discretization,
    /// How accurate the results are to be.
    pub aim: Aim,
    /// Where the stress or the flux is singular. It is empty unless a static stress is sought or cells may be stretched.
    pub margin: Margin,
    /// Where the user wants smaller cells.
    pub zones: Vec<Zone>,
    /// The faces that may move.
    pub parameters: Vec<Parameter>,
    /// The points at which to report the solution.
    pub probes: Vec<Probe>,
    /// The true solution by components, if it is known.
    pub exact: Vec<Datum>,
    /// A sentence for each doubt about the problem.
    pub warnings: Vec<String>,
    pub(super) rims: Rims,
    pub(super) face_to_id: Vec<usize>,
    pub(super) terms: Vec<Term>,
    pub(super) face_to_terms: Vec<Vec<usize>>,
    /// Kept so that a later error can show its line of the problem file.
    pub(super) problem: Problem,
}

/// The field that is solved for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unknown {
    /// A plain number.
    Potential,
    /// A temperature in °C.
    Temperature,
    /// A displacement in mm.
    Displacement,
}

/// What is asked of the equation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StudyKind {
    /// The steady response to the loads.
    Static,
    /// Heat over time.
    Transient,
    /// The response to the loads and to the temperatures of another model.
    ThermalStress,
    /// Free vibration.
    Modal {
        /// How many of the lowest modes to find.
        modes: usize,
        /// Whether loads stress the part.
        is_prestressed: bool,
    },
    /// Linear buckling.
    Buckling {
        /// How many of the lowest factors to find.
        modes: usize,
    },
}

/// One `[[parameter]]` entry.
#[derive(Clone, Debug)]
pub struct Parameter {
    /// Its name in the results.
    pub name: String,
    /// The ascending indices of its faces.
    pub faces: Vec<usize>,
}

/// One `[[refine]]` entry.
#[derive(Clone, Debug)]
pub struct Zone {
    /// Its place and size.
    pub wish: Refinement,
    /// The ascending indices of its faces; none for a ball.
    pub faces: Vec<usize>,
}

impl Unknown {
    /// The factor from the equation's unit of flow to the one in results: from mW to W for heat.
    pub fn flow_unit(self) -> f64 {
        if self == Self::Temperature { 1e-3 } else { 1.0 }
    }
}

impl Model {
    /// 3, or 2 for a flat sheet.
    pub fn dimension(&self) -> usize {
        self.coordinates.dimension
    }

    /// The number of components of the solution.
    pub fn components(&self) -> usize {
        if self.unknown == Unknown::Displacement { self.dimension() } else { 1 }
    }

    /// An error about the value at a path of the problem file, such as `probe.0.at`.
    pub fn fault(&self, path: &str, message: &str) -> Error {
        self.problem.fault(path, message)
    }

    /// The error for a solution that is not finite.
    pub fn overflow(&self) -> Error {
        Error::Input("the solution overflows: check the sizes of the loads and material values".into())
    }

    /// The supports and the loads on faces.
    pub fn terms(&self) -> &[Term] {
        &self.terms
    }

    /// What holds in each contact, where contacts join the bodies.
    pub fn joints(&self) -> &[Joint] {
        if self.is_united { &[] } else { &self.assembly.joints }
    }

    /// Whether any contact can open, so that each load case has a matrix of its own.
    pub fn is_nonlinear(&self) -> bool {
        self.joints().iter().any(|joint| joint.kind.opens())
    }

    /// Whether cells may be stretched: the grid is left to qfiga, and only the faces can make a steady solution rough.
    pub fn may_stretch(&self) -> bool {
        let is_free = self.grid.cells.is_none() && self.grid.bounds.is_none() && self.zones.is_empty();
        let is_plain = |datum: &Datum| !datum.uses_point();
        let has_plain_loads =
            |case: &LoadCase| case.body_loads.iter().flat_map(|load| load.data()).chain(&case.heating).all(is_plain);
        is_free
            && self.study == StudyKind::Static
            && self.problem.kind() != AnalysisKind::ThermalStress
            && self.dimension() == 3
            && self.grid.spline_degree() == 2
            && self.grid.continuity.is_none_or(|continuity| continuity == 0)
            && self.joints().is_empty()
            && self.parameters.is_empty()
            && self.rims.list.is_empty()
            && self.has_uniform_laws()
            && self.cases.iter().all(has_plain_loads)
            && self.terms.iter().flat_map(|term| term.condition.data()).all(is_plain)
    }

    /// Whether the stress of the loads adds to the stiffness.
    pub fn is_stiffened(&self) -> bool {
        matches!(self.study, StudyKind::Buckling { .. } | StudyKind::Modal { is_prestressed: true, .. })
    }

    /// What keeps one matrix with its loads or its mass from standing for the problem, if anything does.
    pub fn without_one_system(&self) -> Option<&'static str> {
        match self.study {
            _ if self.is_nonlinear() || !self.bolts.is_empty() => Some("with bolts or with contacts that open"),
            _ if self.is_stiffened() => Some("whose stiffness depends on its stress"),
            StudyKind::Transient => Some("over time"),
            StudyKind::ThermalStress => Some("of heat and stress"),
            _ => None,
        }
    }

    /// Whether products of three polynomials are integrated, as in that stiffness and in derivatives.
    pub fn has_triple_products(&self) -> bool {
        self.is_stiffened() || !self.parameters.is_empty()
    }

    /// Each `power` of some bodies: whether each body shares in it, and its amount.
    pub fn spread_powers(&self) -> impl Iterator<Item = (Vec<bool>, f64)> {
        let shares = |entry: usize| self.outfits.iter().map(|own| own.source_entry == Some(entry)).collect();
        self.problem.body_entries.iter().enumerate().filter_map(move |(index, own)| Some((shares(index), own.power?)))
    }

    /// For each body, the number from 1 of its cluster, which results call a solid.
    pub fn solid_numbers(&self) -> Vec<u32> {
        let clusters = Vec::from_iter(self.bodies.iter().filter(|own| own.cluster == own.index).map(|own| own.index));
        self.bodies.iter().map(|own| clusters.partition_point(|&first| first <= own.cluster) as u32).collect()
    }

    /// "body 1 (pin) and body 2 (eye)".
    pub fn pair_label(&self, contact: usize) -> String {
        self.assembly.between(contact).map(|body| self.outfits[body].label.as_str()).join(" and ")
    }

    /// The load cases that the user posed: at least one.
    pub fn posed_cases(&self) -> &[LoadCase] {
        &self.cases[..self.problem.cases.len().max(1)]
    }

    /// Adds a load case.
    pub fn add_case(&mut self, case: LoadCase) {
        self.cases.push(LoadCase { index: Some(self.cases.len()), ..case });
    }

    /// How many of the problem's entries stand outside the cases, those of another model included.
    pub fn common_entries(&self) -> usize {
        self.problem.boundaries.len() + self.problem.further_entries.len()
    }

    /// The entries that act in a case.
    pub fn entries_in(&self, case: usize) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(move |entry| entry.acts_in(case))
    }

    /// The number of the part's faces.
    pub fn face_count(&self) -> usize {
        self.face_to_id.len()
    }

    /// The id by which users know the face with this index.
    pub fn face_id(&self, face: usize) -> usize {
        self.face_to_id[face]
    }

    /// The distinct ids of some faces, ascending.
    pub fn face_ids(&self, faces: &[usize]) -> Vec<usize> {
        Vec::from_iter(faces.iter().map(|&face| self.face_id(face)).collect::<BTreeSet<_>>())
    }

    /// The indices of the terms on a face.
    pub fn terms_on(&self, face: usize) -> &[usize] {
        &self.face_to_terms[face]
    }

    /// The condition of a term.
    pub fn condition(&self, term: usize) -> &dyn FaceCondition {
        &*self.terms[term].condition
    }

    /// Whether a term is a load that is given by its total.
    pub fn has_total(&self, term: usize) -> bool {
        self.condition(term).resultant(&LoadCase::default(), &Vec3::zeros()).is_ok_and(|total| total.is_some())
    }

    /// The total of a term in a case, about the centroid of its faces, if it acts there and is given by that.
    pub fn resultant(&self, case: &LoadCase, term: usize) -> Result<Option<Wrench>> {
        let own = &self.terms[term];
        if case.terms.contains(&term) { own.condition.resultant(case, &own.footing.centroid) } else { Ok(None) }
    }

    /// The true point and normal at a point of a face of the model.
    pub fn face_point(&self, face: usize, point: &Vec3, normal: &Vec3) -> Result<FacePoint> {
        let image = self.coordinates.image(point)?;
        let (normal, stretch) = image.surface(normal);
        Ok(FacePoint { face, point: image.point, normal, stretch, time: None })
    }

    /// What a term asks at a point, in one load case.
    pub fn term_data(&self, case: &LoadCase, term: usize, place: &FacePoint) -> Result<FaceData> {
        let condition = self.condition(term);
        let place = &FacePoint { time: case.time, ..*place };
        let mut data = if case.terms.contains(&term) {
            case.index.and_then(|case| condition.in_case(case)).unwrap_or(condition).at(place)?
        } else if condition.role() == Role::Neumann {
            FaceData::default()
        } else {
            let data = condition.at(place)?;
            let value = f64::from(case.unit_term == Some(term)) * Vec3::x();
            FaceData { prescribed: data.projector * value, load: data.transfer * value, ..data }
        };
        for (_, traction) in case.tractions.iter().filter(|(own, _)| *own == term) {
            data.load += place.stretch * traction.at(&place.point);
        }
        Ok(data)
    }

    /// What all the terms of a face add up to at a point of the model, in one load case.
    pub fn face_data(&self, case: &LoadCase, face: usize, point: &Vec3, normal: &Vec3) -> Result<FaceData> {
        let place = self.face_point(face, point, normal)?;
        self.terms_on(face)
            .iter()
            .try_fold(FaceData::default(), |sum, &term| Ok(sum + self.term_data(case, term, &place)?))
    }

    /// The same without any values or loads: only how the face is held.
    pub fn restraint(&self, face: usize, point: &Vec3, normal: &Vec3) -> Result<FaceData> {
        self.face_data(&LoadCase::default(), face, point, normal)
    }

    /// Whether a term's data vary from point to point, other than through the normal.
    pub fn varies(&self, term: usize) -> bool {
        let mut tractions = self.cases.iter().flat_map(|case| &case.tractions);
        self.coordinates.is_mapped()
            || self.condition(term).varies()
            || tractions.any(|(own, traction)| *own == term && traction.spin != Vec3::zeros())
    }

    /// Whether each body's law is the same all over it, in the model's coordinates.
    pub fn has_uniform_laws(&self) -> bool {
        !self.coordinates.is_mapped() && self.bodies.iter().all(|body| body.material.law.is_constant())
    }

    /// Whether the loads of a case on the volume are the same all over each body.
    pub fn has_uniform_loads(&self, case: &LoadCase) -> bool {
        !self.coordinates.is_mapped() && case.degrees().all(|degree| degree == Some([0; 3]))
    }

    /// The scalar source of a case, if it is one number all over the true domain.
    pub fn uniform_source(&self, case: &LoadCase) -> Option<f64> {
        if !case.degrees().all(|degree| degree == Some([0; 3])) {
            return None;
        }
        let mut sources = self.bodies.iter().map(|body| Some(case.body_load(body, &Vec3::zeros()).ok()?.x));
        let first = sources.next()??;
        sources.all(|source| source == Some(first)).then_some(first)
    }

    /// Whether nothing drives a case but forces on a part that no bed holds, or in a scalar problem nothing but sources.
    /// The work of the loads then gives the strain energy or the mean.
    pub fn is_force_driven(&self, case: &LoadCase) -> bool {
        let is_elastic = self.unknown == Unknown::Displacement;
        let fits = |condition: &dyn FaceCondition| match condition.role() {
            Role::Neumann if is_elastic => true,
            Role::Robin if is_elastic => false,
            _ => condition.is_homogeneous(),
        };
        let strains_itself = self.joints().iter().any(|joint| joint.kind.opens() || is_elastic && joint.interference);
        !case.is_heated()
            && !strains_itself
            && self.bolts.is_empty()
            && case.terms.iter().all(|&term| fits(self.condition(term)))
    }

    /// The highest degree along each axis of the polynomials that stand for data in a cell.
    pub fn data_degree(&self) -> [usize; 3] {
        let degree = self.grid.projection_degree.unwrap_or(self.grid.spline_degree());
        [0, 1, 2].map(|axis| if axis < self.dimension() { degree } else { 0 })
    }

    /// The degree that serves some data together, given that of each one which is a polynomial.
    pub fn degree_for(&self, degrees: impl Iterator<Item = Option<[usize; 3]>>) -> [usize; 3] {
        let highest = self.data_degree();
        if self.coordinates.is_mapped() {
            return highest;
        }
        degrees.fold([0; 3], |most, degree| {
            let own = degree.unwrap_or(highest);
            [0, 1, 2].map(|axis| most[axis].max(own[axis].min(highest[axis])))
        })
    }
}
