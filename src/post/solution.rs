//! A solution, and its fields at any point.

use std::sync::{Arc, OnceLock};

use nalgebra::Matrix3;

use super::Field;
use crate::adapt::{Recovery, StressFit};
use crate::geometry::Vec3;
use crate::model::Unknown;
use crate::physics::{Domain, principal, von_mises};
use crate::slice::Slice;
use crate::space::{Expansion, Gradient};

/// The stress on each element, fitted when it is first asked for.
type Fits = Vec<OnceLock<Option<StressFit>>>;

/// The discrete solution of a problem. Points are given in the model's coordinates.
#[derive(Clone, Debug)]
pub struct Solution {
    domain: Domain,
    /// What a stress is recovered from, and its fit on each element that has been asked for.
    stress: Option<(Arc<Recovery>, Fits)>,
    /// The solution, or each mode.
    coefficients: Vec<Vec<f64>>,
    element_to_error: Vec<f64>,
    fields: Vec<Field>,
}

/// A solution on one element, where it is a polynomial.
#[derive(Clone, Debug)]
pub struct Local<'a> {
    solution: &'a Solution,
    element: usize,
    values: Vec<Expansion>,
    gradient: Gradient,
}

impl Solution {
    /// The response to a load case, with each element's part of the estimated error.
    pub fn of_case(
        mut domain: Domain,
        field: Vec<f64>,
        recovery: Option<Arc<Recovery>>,
        element_to_error: Vec<f64>,
    ) -> Self {
        domain.slice.settle();
        let fields = Field::all_of(domain.model().unknown).to_vec();
        let stress = recovery.map(|recovery| (recovery, vec![OnceLock::new(); domain.element_count()]));
        Self { domain, stress, coefficients: vec![field], element_to_error, fields }
    }

    /// The shapes of modes, likewise.
    pub fn of_modes(mut domain: Domain, shapes: Vec<Vec<f64>>, element_to_error: Vec<f64>) -> Self {
        domain.slice.settle();
        let fields = (0..shapes.len()).map(Field::Mode).collect();
        Self { domain, stress: None, coefficients: shapes, element_to_error, fields }
    }

    /// The pieces on which it is defined.
    pub fn slice(&self) -> &Slice {
        &self.domain.slice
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

    /// The number of components of all fields together.
    pub fn width(&self) -> usize {
        self.fields.iter().map(|field| field.components()).sum()
    }

    /// The solution on the piece with this index.
    pub fn on(&self, piece: usize) -> Local<'_> {
        let element = self.element_of(piece);
        let values: Vec<_> = self.coefficients.iter().map(|field| self.domain.restrict(element, field)).collect();
        Local { solution: self, element, gradient: values[0].gradient(), values }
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

    fn element_of(&self, piece: usize) -> usize {
        self.domain.space.elements.piece_to_element[piece] as usize
    }
}

impl Local<'_> {
    /// The unknown, or the first mode, padded with zeros, and in row i the gradient of its component i in mapped
    /// coordinates.
    pub fn unknown(&self, point: &Vec3) -> (Vec3, Matrix3<f64>) {
        let coordinates = &self.solution.domain.model().coordinates;
        let basis = self.values[0].frame.values(point);
        let mut gradient = self.gradient.combine(&basis);
        if coordinates.is_mapped() {
            gradient *= coordinates.image(point).map_or(Matrix3::zeros(), |image| image.inverse);
        }
        (self.values[0].combine(&basis), gradient)
    }

    /// The unknown, and its recovered stress or the negative of its flux.
    pub fn with_stress(&self, point: &Vec3) -> (Vec3, Matrix3<f64>) {
        let domain = &self.solution.domain;
        let fit = self.solution.stress.as_ref().and_then(|(recovery, fits)| {
            fits[self.element].get_or_init(|| recovery.fit(domain, self.element).ok()).as_ref()
        });
        if let Some(fit) = fit {
            return (self.values[0].combine(&self.values[0].frame.values(point)), fit.at(point));
        }
        let (value, gradient) = self.unknown(point);
        (value, domain.law(self.element).true_flux(point, &gradient))
    }

    /// Writes all fields at a point into a row of [`Solution::width`] numbers.
    pub fn values(&self, point: &Vec3, row: &mut [f64]) {
        if matches!(self.solution.fields[0], Field::Mode(_)) {
            let basis = self.values[0].frame.values(point);
            for (mode, row) in self.values.iter().zip(row.chunks_exact_mut(3)) {
                row.copy_from_slice(mode.combine(&basis).as_slice());
            }
            return;
        }
        let unknown = self.solution.domain.model().unknown;
        let (value, stress) = self.with_stress(point);
        if unknown == Unknown::Displacement {
            row[..3].copy_from_slice(value.as_slice());
            row[3..9].copy_from_slice(&[stress.m11, stress.m22, stress.m33, stress.m12, stress.m23, stress.m13]);
            row[9] = von_mises(&stress);
            row[10..13].copy_from_slice(&principal(&stress));
        } else {
            let flux = stress.row(0).map(|part| if part.is_finite() { -part * unknown.flow_unit() } else { 0.0 });
            row[..4].copy_from_slice(&[value.x, flux[0], flux[1], flux[2]]);
        }
    }
}
