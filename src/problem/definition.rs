//! The problem.

use std::path::PathBuf;
use std::sync::Arc;

use super::entry::{Case, Entry, Listed, Loads, Spin};
use super::source::Source;
use super::{
    Analysis, AnalysisKind, BodyEntry, Boundary, Condition, ContactEntry, Datum, Discretization, Headline, Load,
    Mapping, Material, Parameter, Probe, Properties, Refinement, Selector, Time,
};
use crate::cad::{self, Shape};
use crate::geometry::Part;
use crate::{Result, ranks};

/// A model that is given apart from its problem, and replaces any that this names.
#[derive(Clone, Debug)]
pub struct Substitute {
    /// The CAD file, or what to call the shape.
    pub path: PathBuf,
    /// The shape, if it is no file.
    pub shape: Option<Arc<Shape>>,
}

/// Everything that a problem file says, in mm, N, s, t, mW and °C.
///
/// On a flat sheet, the z of every point and vector is zero.
#[derive(Clone, Debug)]
pub struct Problem {
    /// The CAD file. It is empty for a part built in code.
    pub model: PathBuf,
    /// The solids to take, each by its number or name. None at all means every one.
    pub bodies: Vec<String>,
    /// The equation.
    pub analysis: Analysis,
    /// The true solution, if it is known: one formula, or three for a displacement.
    pub exact: Vec<Datum>,
    /// The grid and the splines on it.
    pub grid: Discretization,
    /// Where smaller cells are wanted.
    pub refinements: Vec<Refinement>,
    /// The map from the model to the true domain. Data are then functions of the mapped point and normal.
    pub mapping: Option<Mapping>,
    /// The material of all bodies that have none of their own.
    pub material: Material,
    /// The loads on the volume.
    pub load: Load,
    /// The supports, and the loads on faces. Of a file's entries it has those before the first that a [`Boundary`] cannot
    /// hold. The others still act, and follow these in the results.
    pub boundaries: Vec<Boundary>,
    /// The points at which to report the solution.
    pub probes: Vec<Probe>,
    /// The results to refine for, besides the probes. If there are none, all count.
    pub goals: Vec<Headline>,
    /// How far the peak stress keeps from singular edges, in mm. By default it is 1% of the diagonal of the part's box.
    pub margin: Option<f64>,
    /// Whether the inertia of a body that is free to move balances its loads.
    pub inertia_relief: bool,
    /// What stands in for the file, if a program has handed that over.
    pub(super) shape: Option<Arc<Shape>>,
    /// The entries after `boundaries`.
    pub(crate) further_entries: Vec<Entry>,
    /// The rotation, which belongs to `load`.
    pub(crate) spin: Option<Spin>,
    /// The load cases. If there are none, all that is given makes one.
    pub(crate) cases: Vec<Case>,
    /// What single bodies have of their own.
    pub(crate) body_entries: Vec<BodyEntry>,
    /// How bodies act on each other.
    pub(crate) contacts: Vec<ContactEntry>,
    /// The span of time; none for a steady state.
    pub(crate) time: Option<Time>,
    /// The faces by whose motion the results are differentiated.
    pub(crate) parameters: Vec<Parameter>,
    /// The analysis as it was read. It counts while a program has not put another in `analysis`.
    pub(super) written: AnalysisKind,
    /// The rest of `material`.
    pub(crate) properties: Properties,
    /// The path of a point, vector or matrix that was given without z, which suits only a flat sheet.
    pub(super) planar_path: Option<String>,
    /// The problem file.
    pub(super) source: Option<Arc<Source>>,
    /// The doubts that reading it raised.
    pub(super) warnings: Vec<String>,
}

impl Problem {
    /// A problem with no material, loads or supports yet.
    pub fn new(model: impl Into<PathBuf>, analysis: Analysis) -> Self {
        Self {
            model: model.into(),
            bodies: Vec::new(),
            analysis,
            exact: Vec::new(),
            grid: Discretization::default(),
            refinements: Vec::new(),
            mapping: None,
            material: Material::default(),
            load: Load::default(),
            boundaries: Vec::new(),
            probes: Vec::new(),
            goals: Vec::new(),
            margin: None,
            inertia_relief: false,
            shape: None,
            further_entries: Vec::new(),
            spin: None,
            cases: Vec::new(),
            body_entries: Vec::new(),
            contacts: Vec::new(),
            time: None,
            parameters: Vec::new(),
            written: analysis.into(),
            properties: Properties::default(),
            planar_path: None,
            source: None,
            warnings: Vec::new(),
        }
    }

    /// The problem that suits any part: −Δu = 1, with u = 0 on the largest face of each separate body.
    pub fn default_for(model: impl Into<PathBuf>) -> Self {
        let mut problem = Self::new(model, Analysis::Poisson);
        problem.load.source = Some(1.0.into());
        problem.boundaries.push(Boundary { faces: Selector::Largest, condition: Condition::Value(0.0.into()) });
        problem
    }

    /// The same on another model.
    pub(crate) fn on(self, model: &Substitute) -> Self {
        Self { model: model.path.clone(), shape: model.shape.clone(), ..self }
    }

    /// Reads the chosen bodies of the model, and leaves them apart.
    pub(crate) fn read_part(&self) -> Result<Part> {
        ranks::from_first(|| cad::read_model(&self.model, self.shape.clone(), &self.bodies))
    }

    /// The analysis in full.
    #[doc(hidden)]
    pub fn kind(&self) -> AnalysisKind {
        if self.written.plain() == self.analysis { self.written } else { self.analysis.into() }
    }

    /// All supports and loads on faces: first those that act in every case, and then those of each case.
    #[doc(hidden)]
    pub fn entries(&self) -> Vec<Listed> {
        let common = self.boundaries.iter().cloned().map(Entry::from).chain(self.further_entries.iter().cloned());
        let title = |table: &str, index: usize, entry: &Entry| match &entry.name {
            Some(name) => format!("[[{table}]] \"{name:.60}\""),
            None => format!("[[{table}]] {}", index + 1),
        };
        let mut all = Vec::new();
        for (index, entry) in common.enumerate() {
            all.push(Listed {
                case: None,
                path: format!("boundary.{index}"),
                title: title("boundary", index, &entry),
                entry,
            });
        }
        for (case, own) in self.cases.iter().enumerate() {
            all.extend(own.entries.iter().enumerate().map(|(index, entry)| Listed {
                entry: entry.clone(),
                case: Some(case),
                path: format!("case.{case}.boundary.{index}"),
                title: format!("{} of the case \"{:.60}\"", title("case.boundary", index, entry), own.name),
            }));
        }
        all
    }

    /// The loads on the volume that act in every case, and then those of each case.
    pub(crate) fn loads(&self) -> impl Iterator<Item = Loads<'_>> {
        let common = Loads { load: &self.load, spin: self.spin.as_ref(), case: None, path: "load".into() };
        let own = self.cases.iter().enumerate().map(|(index, case)| Loads {
            load: &case.load,
            spin: case.spin.as_ref(),
            case: Some(index),
            path: format!("case.{index}.load"),
        });
        [common].into_iter().chain(own)
    }
}
