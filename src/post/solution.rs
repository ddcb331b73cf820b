//! A solution, and its fields at any point.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use nalgebra::Matrix3;

use super::Field;
use crate::adapt::{Recovery, StressFit};
use crate::geometry::Vec3;
use crate::model::{Fit, Unknown};
use crate::physics::{Domain, Stitch, principal, von_mises};
use crate::problem::Assembly;
use crate::slice::Slice;
use crate::space::{Expansion, Gradient};

/// The discrete solution of a problem. Points are given in the model's coordinates.
///
/// Its values at a point make a row, which has all the fields of one [`Layer`] after those of another.
#[derive(Clone, Debug)]
pub struct Solution {
    domain: Domain,
    /// What the stress of each load case is recovered from.
    recoveries: Vec<Arc<Recovery>>,
    /// Their fits on each element, made when they are first asked for.
    stresses: Vec<OnceLock<Vec<StressFit>>>,
    /// The solution in each load case, or each mode.
    coefficients: Vec<Vec<f64>>,
    /// The state of the contacts in each load case.
    fits: Vec<Fit>,
    /// The index of the worst case.
    worst: usize,
    element_to_error: Vec<f64>,
    fields: Vec<Field>,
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

/// A solution on one element, where it is a polynomial.
#[derive(Clone, Debug)]
pub struct Local<'a> {
    solution: &'a Solution,
    element: usize,
    values: Vec<Expansion>,
    /// Of each load case, or of the first mode.
    gradients: Vec<Gradient>,
}

impl Solution {
    /// The response to each load case, with the index of the worst and each element's part of its estimated error.
    pub fn of_cases(
        mut domain: Domain,
        coefficients: Vec<Vec<f64>>,
        fits: Vec<Fit>,
        recoveries: Vec<Arc<Recovery>>,
        worst: usize,
        element_to_error: Vec<f64>,
    ) -> Self {
        domain.slice.settle();
        let mut fields = Field::all_of(domain.model().unknown).to_vec();
        fields.extend((!recoveries.is_empty() && !domain.seams.links.is_empty()).then_some(Field::ContactPressure));
        let stresses = vec![OnceLock::new(); if recoveries.is_empty() { 0 } else { domain.element_count() }];
        Self { domain, recoveries, stresses, fits, coefficients, worst, element_to_error, fields }
    }

    /// The shapes of modes, likewise.
    pub fn of_modes(mut domain: Domain, shapes: Vec<Vec<f64>>, element_to_error: Vec<f64>) -> Self {
        domain.slice.settle();
        let fields = (0..shapes.len()).map(Field::Mode).collect();
        Self {
            domain,
            recoveries: Vec::new(),
            stresses: Vec::new(),
            fits: Vec::new(),
            coefficients: shapes,
            worst: 0,
            element_to_error,
            fields,
        }
    }

    /// The layers, in the order of [`Local::values`].
    pub fn layers(&self) -> Vec<Layer<'_>> {
        let names = self.domain.model().posed_cases().iter().filter_map(|case| case.name.as_deref());
        let cases: Vec<Layer> = names.map(Layer::Case).collect();
        match cases.len() {
            0 => vec![Layer::Only],
            1 => cases,
            _ => [cases, vec![Layer::Envelope]].concat(),
        }
    }

    /// The index of the layer of the worst case.
    pub fn worst(&self) -> usize {
        self.worst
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

    /// The fields, in the order of [`Local::values`]. Modes are scaled to a largest displacement of about 1.
    pub fn fields(&self) -> &[Field] {
        &self.fields
    }

    /// The number of components of all fields of one layer.
    pub fn layer_width(&self) -> usize {
        self.fields.iter().map(|field| field.components()).sum()
    }

    /// The same for all layers.
    pub fn width(&self) -> usize {
        self.layers().len() * self.layer_width()
    }

    /// The solution on the piece with this index.
    pub fn on(&self, piece: usize) -> Local<'_> {
        let element = self.element_of(piece);
        let values: Vec<_> = self.coefficients.iter().map(|field| self.domain.restrict(element, field)).collect();
        let gradients = values.iter().take(self.domain.model().posed_cases().len()).map(Expansion::gradient).collect();
        Local { solution: self, element, gradients, values }
    }

    /// The part of the estimated relative error that arises in a piece's element.
    pub fn error(&self, piece: usize) -> f64 {
        self.element_to_error[self.element_of(piece)]
    }

    /// Whether the problem has a mapping.
    pub fn is_mapped(&self) -> bool {
        self.domain.model().coordinates.is_mapped()
    }

    /// Where the mapping takes a point. Without one, or where it has no value, the point stays.
    pub fn position(&self, point: &Vec3) -> Vec3 {
        let mapping = self.domain.model().coordinates.mapping.as_ref();
        mapping.and_then(|mapping| mapping.point(point).ok()).unwrap_or(*point)
    }

    /// The mapping's Jacobian, likewise.
    pub fn jacobian(&self, point: &Vec3) -> Matrix3<f64> {
        let mapping = self.domain.model().coordinates.mapping.as_ref();
        mapping
            .and_then(|mapping| mapping.with_jacobian(point).ok())
            .map_or_else(Matrix3::identity, |(_, jacobian)| jacobian)
    }

    /// There are none of a flux.
    fn stresses(&self, element: usize) -> &[StressFit] {
        let Some(first) = self.recoveries.first() else { return &[] };
        self.stresses[element].get_or_init(|| {
            first
                .patch(&self.domain, element)
                .iter()
                .flat_map(|patch| self.recoveries.iter().map(|own| own.fit(patch)))
                .collect()
        })
    }

    fn element_of(&self, piece: usize) -> usize {
        self.domain.space.elements.piece_to_element[piece] as usize
    }
}

impl Local<'_> {
    /// The unknown in the worst case, or the first mode, padded with zeros, and in row i the gradient of its component i in
    /// mapped coordinates.
    pub fn unknown(&self, point: &Vec3) -> (Vec3, Matrix3<f64>) {
        let basis = self.values[0].frame.values(point);
        (self.values[self.solution.worst].combine(&basis), self.gradient(self.solution.worst, point, &basis))
    }

    /// Writes all fields at a point into a row of [`Solution::width`] numbers.
    pub fn values(&self, point: &Vec3, row: &mut [f64]) {
        self.values_on(point, None, row);
    }

    /// The same for a point that may lie on the CAD face with some index, and has some outward normal there.
    pub fn values_on(&self, point: &Vec3, side: Option<(usize, Vec3)>, row: &mut [f64]) {
        let basis = self.values[0].frame.values(point);
        if matches!(self.solution.fields[0], Field::Mode(_)) {
            for (mode, row) in self.values.iter().zip(row.chunks_exact_mut(3)) {
                row.copy_from_slice(mode.combine(&basis).as_slice());
            }
            return;
        }
        let unknown = self.solution.domain.model().unknown;
        let width = self.solution.layer_width();
        let stitch = side.and_then(|(face, normal)| self.solution.domain.stitch_at(self.element, face, point, &normal));
        let (cases, envelope) = row.split_at_mut(self.values.len() * width);
        for (case, row) in cases.chunks_exact_mut(width).enumerate() {
            let (value, stress) = self.in_case(case, point, &basis);
            if unknown == Unknown::Displacement {
                row[..3].copy_from_slice(value.as_slice());
                row[3..9].copy_from_slice(&[stress.m11, stress.m22, stress.m33, stress.m12, stress.m23, stress.m13]);
                row[9] = von_mises(&stress);
                row[10..13].copy_from_slice(&principal(&stress));
                row[13..].fill(
                    side.zip(stitch)
                        .map_or(0.0, |((_, normal), own)| self.pressure(case, own, -normal.dot(&(stress * normal)))),
                );
            } else {
                let flux = stress.row(0).map(|part| if part.is_finite() { -part * unknown.flow_unit() } else { 0.0 });
                row[..4].copy_from_slice(&[value.x, flux[0], flux[1], flux[2]]);
            }
        }
        if !envelope.is_empty() {
            write_envelope(unknown, cases, envelope);
        }
    }

    /// The pressure beside a point of a contact, given that of the stress.
    fn pressure(&self, case: usize, stitch: Stitch, of_stress: f64) -> f64 {
        match self.solution.domain.model().joints()[stitch.contact].kind.opens() {
            true => f64::from(self.solution.fits[case].grip(stitch.index).touches()) * of_stress.max(0.0),
            false => of_stress,
        }
    }

    fn gradient(&self, case: usize, point: &Vec3, basis: &[f64]) -> Matrix3<f64> {
        let coordinates = &self.solution.domain.model().coordinates;
        let mut gradient = self.gradients[case].combine(basis);
        if coordinates.is_mapped() {
            gradient *= coordinates.image(point).map_or(Matrix3::zeros(), |image| image.inverse);
        }
        gradient
    }

    fn in_case(&self, case: usize, point: &Vec3, basis: &[f64]) -> (Vec3, Matrix3<f64>) {
        let domain = &self.solution.domain;
        let fit = self.solution.stresses(self.element).get(case);
        let stress = match fit {
            Some(fit) => fit.at(point),
            None => domain.law(self.element).true_flux(point, &self.gradient(case, point, basis)),
        };
        (self.values[case].combine(basis), stress)
    }
}

/// A vector is the longest of the cases, and a scalar the highest. The stress is that of the case with the highest von Mises
/// stress, but for the first principal stress, which is the highest, and the third, which is the lowest.
fn write_envelope(unknown: Unknown, cases: &[f64], envelope: &mut [f64]) {
    let width = envelope.len();
    let mut take = |columns: Range<usize>, merit: &dyn Fn(&[f64]) -> f64| {
        let best = cases.chunks_exact(width).max_by(|a, b| merit(a).total_cmp(&merit(b))).unwrap_or_default();
        envelope[columns.clone()].copy_from_slice(&best[columns]);
    };
    let length = |vector: &[f64]| Vec3::from_column_slice(vector).norm_squared();
    if unknown == Unknown::Displacement {
        take(0..3, &|row| length(&row[..3]));
        take(3..13, &|row| row[9]);
        take(10..11, &|row| row[10]);
        take(12..13, &|row| -row[12]);
        take(13..width, &|row| row[width - 1]);
    } else {
        take(0..1, &|row| row[0]);
        take(1..4, &|row| length(&row[1..4]));
    }
}
