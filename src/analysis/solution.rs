//! A solution, and its fields at any point.

use nalgebra::Matrix3;

use crate::geometry::Vec3;
use crate::physics::{Equation, principal, von_mises};
use crate::problem::Analysis;
use crate::slice::Slice;
use crate::space::{Expansion, Gradient, Space};

/// A named quantity that has a value at every point.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    /// Its name, such as `temperature`, `stress` or `mode_1`.
    pub name: String,
    /// 1; 3 for a vector or the principal values; or 6 for the xx, yy, zz, xy, yz and xz of a tensor.
    pub components: usize,
    /// Its unit; empty for plain numbers.
    pub unit: &'static str,
}

/// The discrete solution of a problem. Points are given in the model's coordinates.
#[derive(Clone, Debug)]
pub struct Solution {
    equation: Equation,
    slice: Slice,
    space: Space,
    /// The solution, or each mode.
    coefficients: Vec<Vec<f64>>,
    element_to_error: Vec<f64>,
    fields: Vec<Field>,
}

/// A solution on one piece of the slice, where it is a polynomial.
#[derive(Clone, Debug)]
pub struct Local<'a> {
    equation: &'a Equation,
    values: Vec<Expansion>,
    gradient: Gradient,
}

impl Solution {
    pub(super) fn new(
        equation: Equation,
        slice: Slice,
        space: Space,
        coefficients: Vec<Vec<f64>>,
        element_to_error: Vec<f64>,
    ) -> Self {
        let field = |name: &str, components, unit| Field { name: name.into(), components, unit };
        let fields = match equation.problem.analysis {
            Analysis::Poisson => vec![field("u", 1, ""), field("flux", 3, "")],
            Analysis::Heat => vec![field("temperature", 1, "°C"), field("heat_flux", 3, "W/mm²")],
            Analysis::Elasticity => vec![
                field("displacement", 3, "mm"),
                field("stress", 6, "MPa"),
                field("von_mises", 1, "MPa"),
                field("principal_stress", 3, "MPa"),
            ],
            Analysis::Modal { .. } => {
                (1..=coefficients.len()).map(|mode| field(&format!("mode_{mode}"), 3, "")).collect()
            }
        };
        Self { equation, slice, space, coefficients, element_to_error, fields }
    }

    /// The pieces on which it is defined.
    pub fn slice(&self) -> &Slice {
        &self.slice
    }

    /// The degree of its splines.
    pub fn degree(&self) -> usize {
        self.space.degree[0]
    }

    /// 3, or 2 on a flat sheet.
    pub fn dimension(&self) -> usize {
        self.equation.dimension
    }

    /// The fields, in the order of [`Local::values`]. Modes are scaled to a largest displacement of about 1.
    pub fn fields(&self) -> &[Field] {
        &self.fields
    }

    /// The number of components of all fields together.
    pub fn width(&self) -> usize {
        self.fields.iter().map(|field| field.components).sum()
    }

    /// The solution on the piece with this index.
    pub fn on(&self, piece: usize) -> Local<'_> {
        let element = self.space.elements.piece_to_element[piece] as usize;
        let restrict = |field: &Vec<f64>| self.space.restrict(element, self.equation.components, field);
        let values: Vec<Expansion> = self.coefficients.iter().map(restrict).collect();
        Local { equation: &self.equation, gradient: values[0].gradient(), values }
    }

    /// The part of the estimated relative error that arises in a piece's element.
    pub fn error(&self, piece: usize) -> f64 {
        self.element_to_error[self.space.elements.piece_to_element[piece] as usize]
    }

    /// Whether the problem has a mapping.
    pub fn is_mapped(&self) -> bool {
        self.equation.problem.mapping.is_some()
    }

    /// Where the mapping takes a point. Without one, or where it has no value, the point stays.
    pub fn position(&self, point: &Vec3) -> Vec3 {
        self.equation.problem.mapping.as_ref().and_then(|mapping| mapping.point(point).ok()).unwrap_or(*point)
    }

    /// The mapping's Jacobian, likewise.
    pub fn jacobian(&self, point: &Vec3) -> Matrix3<f64> {
        let mapped = self.equation.problem.mapping.as_ref().and_then(|mapping| mapping.with_jacobian(point).ok());
        mapped.map_or_else(Matrix3::identity, |(_, jacobian)| jacobian)
    }
}

impl Local<'_> {
    /// The unknown, or the first mode, padded with zeros, and in row i the gradient of its component i in mapped
    /// coordinates.
    pub fn unknown(&self, point: &Vec3) -> (Vec3, Matrix3<f64>) {
        let basis = self.values[0].frame.values(point);
        let mut gradient = self.gradient.combine(&basis);
        if self.equation.problem.mapping.is_some() {
            gradient *= self.equation.image(point).map_or(Matrix3::zeros(), |image| image.inverse);
        }
        (self.values[0].combine(&basis), gradient)
    }

    /// A scalar unknown and its gradient in mapped coordinates.
    pub fn scalar(&self, point: &Vec3) -> (f64, Vec3) {
        let (value, gradient) = self.unknown(point);
        (value.x, gradient.row(0).transpose())
    }

    /// The displacement and the stress.
    pub fn elastic(&self, point: &Vec3) -> (Vec3, Matrix3<f64>) {
        let (displacement, gradient) = self.unknown(point);
        let stress = self.equation.uniform_law.map_or(Matrix3::zeros(), |law| law.flux(&gradient));
        match self.equation.swelling(point) {
            Ok(swelling) if swelling != 0.0 => (displacement, stress - swelling * self.equation.swelling_stress()),
            _ => (displacement, stress),
        }
    }

    /// Writes all fields at a point into a row of [`Solution::width`] numbers.
    pub fn values(&self, point: &Vec3, row: &mut [f64]) {
        match self.equation.problem.analysis {
            analysis @ (Analysis::Poisson | Analysis::Heat) => {
                let (value, gradient) = self.scalar(point);
                let mapped = self.equation.image(point).map_or(*point, |image| image.point);
                let diffusivity = self.equation.problem.material.diffusivity.as_ref();
                let flux = diffusivity.map_or(gradient, |diffusivity| diffusivity.unchecked(&mapped) * gradient);
                let flux = flux.map(|part| if part.is_finite() { -part * power_unit(analysis) } else { 0.0 });
                row[..4].copy_from_slice(&[value, flux.x, flux.y, flux.z]);
            }
            Analysis::Elasticity => {
                let (displacement, stress) = self.elastic(point);
                row[..3].copy_from_slice(displacement.as_slice());
                row[3..9].copy_from_slice(&[stress.m11, stress.m22, stress.m33, stress.m12, stress.m23, stress.m13]);
                row[9] = von_mises(&stress);
                row[10..13].copy_from_slice(&principal(&stress));
            }
            Analysis::Modal { .. } => {
                let basis = self.values[0].frame.values(point);
                for (mode, row) in self.values.iter().zip(row.chunks_exact_mut(3)) {
                    row.copy_from_slice(mode.combine(&basis).as_slice());
                }
            }
        }
    }
}

/// The factor from the problem's unit of flux to the one in results: from mW to W for heat.
pub(super) fn power_unit(analysis: Analysis) -> f64 {
    if analysis == Analysis::Heat { 1e-3 } else { 1.0 }
}
