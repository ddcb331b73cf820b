//! The model, and its data at a point.

use super::{Aim, Body, Coordinates, FaceCondition, FaceData, FacePoint, LoadCase, Margin, Role, Term};
use crate::geometry::{TrimmedFace, Vec3};
use crate::problem::{Datum, Discretization, Probe, Problem, Refinement};
use crate::slice::Slice;
use crate::{Error, Result};

/// What is solved: −div σ(u) = f in each body, with conditions on faces.
#[derive(Debug)]
pub struct Model {
    /// What u is.
    pub unknown: Unknown,
    /// What is asked of the equation.
    pub study: StudyKind,
    /// How the model lies in space.
    pub coordinates: Coordinates,
    /// One for each of the part's separate solids, in their order.
    pub bodies: Vec<Body>,
    /// The right-hand sides.
    pub cases: Vec<LoadCase>,
    /// The user's choices for the grid and the splines.
    pub grid: Discretization,
    /// How accurate the results are to be.
    pub aim: Aim,
    /// Where the stress is singular. It is empty unless a static stress is sought.
    pub margin: Margin,
    /// Where the user wants smaller cells.
    pub zones: Vec<Zone>,
    /// The points at which to report the solution.
    pub probes: Vec<Probe>,
    /// The true solution by components, if it is known.
    pub exact: Vec<Datum>,
    /// A sentence for each doubt about the problem.
    pub warnings: Vec<String>,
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
    /// Free vibration.
    Modal {
        /// How many of the lowest modes to find.
        modes: usize,
    },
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

    /// The supports and the loads on faces, in the order of the problem's entries.
    pub fn terms(&self) -> &[Term] {
        &self.terms
    }

    /// Adds a term, which acts with its data in no load case yet, and gives its index.
    pub fn add_term(&mut self, term: Term) -> usize {
        let index = self.terms.len();
        for &face in &term.faces {
            self.face_to_terms[face].push(index);
        }
        self.terms.push(term);
        index
    }

    /// The indices of the terms on a face.
    pub fn terms_on(&self, face: usize) -> &[usize] {
        &self.face_to_terms[face]
    }

    /// The condition of a term.
    pub fn condition(&self, term: usize) -> &dyn FaceCondition {
        &*self.terms[term].condition
    }

    /// Shows each term the pieces of its faces.
    pub fn spread_loads(&mut self, slice: &Slice) {
        let mut term_to_pieces: Vec<Vec<&TrimmedFace>> = vec![Vec::new(); self.terms.len()];
        let lumps = slice.pieces.iter().flat_map(|piece| &piece.lump);
        for piece in lumps.flat_map(|lump| &lump.faces) {
            for &term in piece.cad_face().map_or(&[][..], |face| self.terms_on(face)) {
                term_to_pieces[term].push(piece);
            }
        }
        for (term, pieces) in self.terms.iter_mut().zip(term_to_pieces) {
            term.condition.spread(&pieces);
        }
    }

    /// The true point and normal at a point of a face of the model.
    pub fn face_point(&self, point: &Vec3, normal: &Vec3) -> Result<FacePoint> {
        let image = self.coordinates.image(point)?;
        let (normal, stretch) = image.surface(normal);
        Ok(FacePoint { point: image.point, normal, stretch })
    }

    /// What all the terms of a face add up to at a point of the model, in one load case.
    pub fn face_data(&self, case: &LoadCase, face: usize, point: &Vec3, normal: &Vec3) -> Result<FaceData> {
        let place = self.face_point(point, normal)?;
        self.terms_on(face)
            .iter()
            .try_fold(FaceData::default(), |sum, &term| Ok(sum + case.data_of(term, self.condition(term).at(&place)?)))
    }

    /// The same without any values or loads: only how the face is held.
    pub fn restraint(&self, face: usize, point: &Vec3, normal: &Vec3) -> Result<FaceData> {
        self.face_data(&LoadCase::default(), face, point, normal)
    }

    /// Whether a term's data vary from point to point, other than through the normal.
    pub fn varies(&self, term: usize) -> bool {
        self.coordinates.is_mapped() || self.condition(term).varies()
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
        let mut sources = self.bodies.iter().map(|body| Some(case.body_load(&body.material, &Vec3::zeros()).ok()?.x));
        let first = sources.next()??;
        sources.all(|source| source == Some(first)).then_some(first)
    }

    /// Whether nothing drives a case but forces, or in a scalar problem nothing but sources.
    pub fn is_force_driven(&self, case: &LoadCase) -> bool {
        let is_force =
            |condition: &dyn FaceCondition| self.unknown == Unknown::Displacement && condition.role() == Role::Neumann;
        let mut conditions = case.terms.iter().map(|&term| self.condition(term));
        case.heating.is_none() && conditions.all(|condition| condition.is_homogeneous() || is_force(condition))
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
