//! A solution, and its fields at any point.

use std::sync::{Arc, OnceLock};

use nalgebra::Matrix3;

use super::{Field, Gain};
use crate::adapt::{Recovery, StressFit};
use crate::geometry::Vec3;
use crate::model::{Coordinates, Fit};
use crate::physics::{Domain, Equation};
use crate::problem::Assembly;
use crate::slice::Slice;
use crate::system::Locator;

/// The discrete solution of a problem. Points are given in the model's coordinates.
///
/// Its values at a point make a row, which has all the fields of one [`Layer`] after those of another. Of a solution over
/// time those are the layers of the end, and [`Solution::view`] gives others.
#[derive(Clone, Debug)]
pub struct Solution {
    pub(super) domain: Arc<Domain>,
    /// That of the temperatures, if a displacement is the unknown.
    pub(super) heat: Option<Arc<Equation>>,
    /// By load case, and then by time.
    all: Arc<[Snapshot]>,
    /// The indices of those that are layers.
    shown: Vec<usize>,
    /// The fits of their stresses on each element, made when they are first asked for.
    stresses: Arc<[OnceLock<Vec<StressFit>>]>,
    /// Made when it is first asked for.
    pub(super) locator: Arc<OnceLock<Locator>>,
    worst_case: usize,
    element_to_error: Arc<[f64]>,
    fields: Vec<Field>,
}

/// All that is known of one load case at one time. A vector that it does not have is empty.
#[derive(Clone, Debug, Default)]
pub struct Snapshot {
    /// The index of the case.
    pub case: usize,
    /// In s; zero for a steady state.
    pub time: f64,
    /// The coefficients of the unknown.
    pub field: Vec<f64>,
    /// Those of each mode, scaled to a largest displacement of about 1.
    pub shapes: Vec<Vec<f64>>,
    /// Those of the temperature, beside a displacement.
    pub temperature: Vec<f64>,
    /// What the true temperature is known to lie between.
    pub bounds: Option<[f64; 2]>,
    /// What the stress is recovered from.
    pub recovery: Option<Arc<Recovery>>,
    /// The state of the contacts.
    pub fit: Fit,
    /// What added material does.
    pub gain: Option<Gain>,
}

/// One set of all the fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layer<'a> {
    /// The only one, of a problem that has no cases.
    Only,
    /// That of the load case with this name.
    Case(&'a str),
    /// At each point, the worst over all cases.
    Envelope,
}

impl Solution {
    /// That of some snapshots, with the index of the worst case and each element's part of its estimated error.
    pub fn new(mut domain: Domain, all: Vec<Snapshot>, worst_case: usize, element_to_error: Vec<f64>) -> Self {
        domain.slice.settle();
        let first = &all[0];
        let modes = all.iter().map(|own| own.shapes.len()).max().unwrap_or(0);
        let mut fields: Vec<Field> = (0..modes).map(Field::Mode).collect();
        if modes == 0 {
            let unstressed = Field::all_of(domain.model().unknown).iter().copied();
            fields.extend(unstressed.filter(|field| first.recovery.is_some() || !field.is_stress()));
        }
        fields.extend((first.recovery.is_some() && domain.seams.has_any).then_some(Field::ContactPressure));
        fields.extend([Field::Temperature, Field::HeatFlux].into_iter().filter(|_| !first.temperature.is_empty()));
        fields.extend(first.gain.iter().map(|gain| Field::Gain(gain.quantity)));
        let end = domain.model().end();
        let whole = Self {
            domain: Arc::new(domain),
            heat: None,
            all: all.into(),
            shown: Vec::new(),
            stresses: Arc::default(),
            locator: Arc::default(),
            worst_case,
            element_to_error: element_to_error.into(),
            fields,
        };
        whole.view(|own| own.time == end)
    }

    /// The same, with the equation of its temperatures.
    pub fn with_heat(self, heat: Arc<Equation>) -> Self {
        Self { heat: Some(heat), ..self }
    }

    /// The same with a layer for each wanted snapshot, of which there is at least one.
    pub fn view(&self, is_wanted: impl Fn(&Snapshot) -> bool) -> Self {
        let elements = if self.all[0].recovery.is_some() { self.domain.element_count() } else { 0 };
        Self {
            domain: self.domain.clone(),
            heat: self.heat.clone(),
            all: self.all.clone(),
            shown: (0..self.all.len()).filter(|&index| is_wanted(&self.all[index])).collect(),
            stresses: vec![OnceLock::new(); elements].into(),
            locator: self.locator.clone(),
            worst_case: self.worst_case,
            element_to_error: self.element_to_error.clone(),
            fields: self.fields.clone(),
        }
    }

    /// The ascending times that all load cases have; none for a steady state.
    pub fn times(&self) -> Vec<f64> {
        let cases = self.domain.model().posed_cases().len();
        let is_shared = |time: &f64| self.all.iter().filter(|own| own.time == *time).count() == cases;
        self.all.iter().filter(|own| own.case == 0 && own.time > 0.0).map(|own| own.time).filter(is_shared).collect()
    }

    /// That of each layer but the envelope.
    pub fn snapshots(&self) -> impl ExactSizeIterator<Item = &Snapshot> + Clone {
        self.shown.iter().map(|&index| &self.all[index])
    }

    /// The layers, in the order of [`Local::values`](super::Local::values).
    pub fn layers(&self) -> Vec<Layer<'_>> {
        let cases = &self.domain.model().cases;
        let layer = |own: &Snapshot| cases[own.case].name.as_deref().map_or(Layer::Only, Layer::Case);
        self.snapshots().map(layer).chain(self.has_envelope().then_some(Layer::Envelope)).collect()
    }

    /// Modes have none, and nor have several times.
    fn has_envelope(&self) -> bool {
        let count = self.shown.len();
        count > 1 && count == self.domain.model().posed_cases().len() && !matches!(self.fields[0], Field::Mode(_))
    }

    /// The index of the last layer of the worst case.
    pub fn worst(&self) -> usize {
        self.shown.iter().rposition(|&index| self.all[index].case == self.worst_case).unwrap_or(0)
    }

    /// The equation, the slice and the space.
    pub fn domain(&self) -> &Domain {
        &self.domain
    }

    /// The pieces on which it is defined.
    pub fn slice(&self) -> &Slice {
        &self.domain.slice
    }

    /// The contacts between the bodies.
    pub fn assembly(&self) -> &Assembly {
        &self.domain.model().assembly
    }

    /// For each of the part's solids, the number from 1 that it shares with those bonded to it.
    pub fn solid_numbers(&self) -> Vec<u32> {
        self.domain.model().solid_numbers()
    }

    /// The degree of its splines.
    pub fn degree(&self) -> usize {
        self.domain.space.degree[0]
    }

    /// 3, or 2 on a flat sheet.
    pub fn dimension(&self) -> usize {
        self.domain.model().dimension()
    }

    /// The fields, in the order of [`Local::values`](super::Local::values).
    pub fn fields(&self) -> &[Field] {
        &self.fields
    }

    /// The number of components of all fields of one layer.
    pub fn layer_width(&self) -> usize {
        self.fields.iter().map(|field| field.components()).sum()
    }

    /// The same for all layers.
    pub fn width(&self) -> usize {
        (self.shown.len() + usize::from(self.has_envelope())) * self.layer_width()
    }

    /// The part of the estimated relative error that arises in a piece's element.
    pub fn error(&self, piece: usize) -> f64 {
        self.element_to_error[self.element_of(piece)]
    }

    /// How the model lies in space.
    pub fn coordinates(&self) -> &Coordinates {
        &self.domain.model().coordinates
    }

    /// Whether a mapping or a turned grid makes the points of the slice differ from the true ones.
    pub fn is_moved(&self) -> bool {
        self.coordinates().is_mapped() || self.coordinates().axes.is_some()
    }

    /// The true place of a point of the slice.
    pub fn position(&self, point: &Vec3) -> Vec3 {
        let mapping = self.coordinates().mapping.as_ref();
        mapping.and_then(|mapping| mapping.point(point).ok()).unwrap_or_else(|| self.coordinates().shown(point))
    }

    /// The derivative of that.
    pub fn jacobian(&self, point: &Vec3) -> Matrix3<f64> {
        let mapped = self.coordinates().mapping.as_ref().and_then(|mapping| mapping.with_jacobian(point).ok());
        mapped.map(|(_, jacobian)| jacobian).or(self.coordinates().axes).unwrap_or_else(Matrix3::identity)
    }

    /// For each snapshot. There are none of a flux.
    pub(super) fn stresses(&self, element: usize) -> &[StressFit] {
        let Some(first) = &self.all[0].recovery else { return &[] };
        let recoveries = self.snapshots().flat_map(|own| &own.recovery);
        self.stresses[element].get_or_init(|| {
            first
                .patch(&self.domain, element)
                .iter()
                .flat_map(|patch| recoveries.clone().map(|own| own.fit(patch)))
                .collect()
        })
    }

    pub(super) fn element_of(&self, piece: usize) -> usize {
        self.domain.space.elements.piece_to_element[piece] as usize
    }
}
