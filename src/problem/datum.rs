//! Data that may vary over the part.

use std::sync::Arc;

use nalgebra::Matrix3;

use super::formula::{Formula, Interval, Variables};
use crate::geometry::Vec3;
use crate::{Error, Result};

/// Why a formula may not use the time.
pub(super) const NO_TIME: &str = "the time `t` exists only in a problem with a [time] table";

/// A number, or a formula in the point and the outward normal. It is cheap to clone.
#[derive(Clone, Debug)]
pub struct Datum {
    key: Arc<str>,
    formula: Arc<Formula>,
    /// The time at which it is taken, in s.
    time: f64,
}

/// A diffusivity or conductivity.
#[derive(Clone, Debug)]
pub enum Diffusivity {
    /// The same in every direction.
    Isotropic(Datum),
    /// A symmetric matrix, by its entries xx, yy, zz, xy, yz and xz.
    Matrix(Box<[Datum; 6]>),
}

/// A map from the model's coordinates to those of the true domain.
#[derive(Clone, Debug)]
pub struct Mapping {
    /// x, y and z as functions of the model's point.
    pub(super) coordinates: [Datum; 3],
}

impl From<f64> for Datum {
    fn from(value: f64) -> Self {
        Self::new(&value.to_string(), Formula::constant(value))
    }
}

impl Datum {
    pub(super) fn new(key: &str, formula: Formula) -> Self {
        Self { key: key.into(), formula: Arc::new(formula), time: 0.0 }
    }

    /// Parses a formula in `x`, `y`, `z` and the outward normal `nx`, `ny`, `nz`.
    pub fn formula(text: &str) -> Result<Self> {
        Self::parse(text, Variables::Surface)
    }

    fn parse(text: &str, variables: Variables) -> Result<Self> {
        let key = format!("the formula `{}`", text.chars().take(60).collect::<String>());
        let formula =
            Formula::parse(text, variables).map_err(|fault| Error::Input(format!("{key}: {}", fault.text)))?;
        if formula.uses_time() {
            return Err(Error::Input(format!("{key}: {NO_TIME}")));
        }
        Ok(Self::new(&key, formula))
    }

    /// What messages call this datum, such as "`pressure` (pipe.toml, line 23)".
    pub fn key(&self) -> &str {
        &self.key
    }

    /// The value, if it is the same everywhere.
    pub fn constant(&self) -> Option<f64> {
        self.formula.as_constant()
    }

    /// Whether the value is zero everywhere.
    pub fn is_zero(&self) -> bool {
        self.constant() == Some(0.0)
    }

    /// Whether the value depends on the normal.
    pub fn uses_normal(&self) -> bool {
        (3..6).any(|variable| self.formula.uses(variable))
    }

    /// Whether the value depends on any coordinate of the point.
    pub(crate) fn uses_point(&self) -> bool {
        (0..3).any(|axis| self.uses_axis(axis))
    }

    /// Whether the value depends on one coordinate of the point.
    pub fn uses_axis(&self, axis: usize) -> bool {
        self.formula.uses(axis)
    }

    /// Whether the value depends on the time.
    pub(crate) fn uses_time(&self) -> bool {
        self.formula.uses_time()
    }

    /// The same at another time. Those of a problem are taken at its end.
    pub(crate) fn at_time(&self, time: f64) -> Self {
        Self { time, ..self.clone() }
    }

    /// The numbers through which alone a time enters.
    pub(crate) fn signals(&self, time: f64) -> Vec<f64> {
        self.formula.signals(time)
    }

    /// Whether the value is an affine function of those.
    pub(crate) fn is_separable(&self) -> bool {
        self.formula.is_separable()
    }

    /// A bound on the degree in x, y and z, if this is a polynomial in the point alone.
    pub fn degree(&self) -> Option<[usize; 3]> {
        self.formula.degree()
    }

    /// Bounds on the value, given those on the point and the normal.
    pub(crate) fn over(&self, variables: &[Interval; 6]) -> Interval {
        self.during(variables, [self.time; 2])
    }

    /// The same between two times.
    pub(crate) fn during(&self, variables: &[Interval; 6], [from, to]: [f64; 2]) -> Interval {
        self.formula.over(variables, Interval::new(from, to))
    }

    /// The value at a point, which may be infinite or not a number. Data on the volume ignore the normal.
    pub fn unchecked(&self, point: &Vec3, normal: &Vec3) -> f64 {
        self.formula.value(&[point.x, point.y, point.z, normal.x, normal.y, normal.z], self.time)
    }

    /// The value at a point of the volume, or an error if it is not finite.
    pub fn at(&self, point: &Vec3) -> Result<f64> {
        self.on_face(point, &Vec3::zeros())
    }

    /// The value at a point with this outward unit normal, or an error if it is not finite.
    pub fn on_face(&self, point: &Vec3, normal: &Vec3) -> Result<f64> {
        self.when(point, normal, None)
    }

    /// The same at some time, by default its own.
    pub(crate) fn when(&self, point: &Vec3, normal: &Vec3, time: Option<f64>) -> Result<f64> {
        let time = time.unwrap_or(self.time);
        match self.formula.value(&[point.x, point.y, point.z, normal.x, normal.y, normal.z], time) {
            value if value.is_finite() => Ok(value),
            _ if self.uses_time() => Err(self.fault(&format!("has no finite value for t = {time:.6} s"), point)),
            _ => Err(self.fault("has no finite value", point)),
        }
    }

    /// The value and the exact gradient at a point of the volume, or an error if they are not finite.
    pub fn with_gradient(&self, point: &Vec3) -> Result<(f64, Vec3)> {
        let (value, gradient) = self.formula.with_gradient(&[point.x, point.y, point.z, 0.0, 0.0, 0.0], self.time);
        if !value.is_finite() {
            return Err(self.fault("has no finite value", point));
        }
        if !gradient.iter().all(|slope| slope.is_finite()) {
            return Err(self.fault("has no finite gradient", point));
        }
        Ok((value, gradient))
    }

    /// Whether two data have the same values at a few unremarkable points, however they are written.
    pub(super) fn agrees_with(&self, other: &Self) -> bool {
        let points = [[0.31, 0.77, 0.53], [-13.7, 29.3, 7.1], [417.0, -233.0, -91.0]].map(Vec3::from);
        if self.uses_time() || other.uses_time() {
            return self.formula == other.formula;
        }
        points.iter().all(|point| {
            let [a, b] = [self, other].map(|datum| datum.unchecked(point, point));
            a == b || (a - b).abs() <= 1e-12 * a.abs() || (a.is_nan() && b.is_nan())
        })
    }

    /// The error that says what is wrong with this datum at a point: `complaint` is, say, "is negative".
    pub fn fault(&self, complaint: &str, point: &Vec3) -> Error {
        Error::Input(format!("{} {complaint} at ({:.4}, {:.4}, {:.4})", self.key, point.x, point.y, point.z))
    }
}

impl From<f64> for Diffusivity {
    fn from(value: f64) -> Self {
        Self::Isotropic(value.into())
    }
}

impl Diffusivity {
    /// The one datum, or the six.
    pub fn entries(&self) -> &[Datum] {
        match self {
            Self::Isotropic(datum) => std::slice::from_ref(datum),
            Self::Matrix(entries) => &entries[..],
        }
    }

    /// Whether it is the same everywhere.
    pub fn is_constant(&self) -> bool {
        self.entries().iter().all(|entry| entry.constant().is_some())
    }

    /// The matrix at a point, unchecked, for points that may lie outside the part.
    pub fn unchecked(&self, point: &Vec3) -> Matrix3<f64> {
        let value = |datum: &Datum| datum.unchecked(point, &Vec3::zeros());
        match self {
            Self::Isotropic(datum) => Matrix3::from_diagonal_element(value(datum)),
            Self::Matrix(entries) => {
                let [xx, yy, zz, xy, yz, xz] = entries.each_ref().map(value);
                Matrix3::new(xx, xy, xz, xy, yy, yz, xz, yz, zz)
            }
        }
    }

    /// The matrix at a point, or an error if it is not finite and positive definite.
    pub fn at(&self, point: &Vec3) -> Result<Matrix3<f64>> {
        let matrix = self.unchecked(point);
        let complaint = match self {
            _ if !matrix.iter().all(|entry| entry.is_finite()) => "has no finite value",
            Self::Isotropic(_) if matrix.m11 <= 0.0 => "is not positive",
            Self::Matrix(_) if matrix.cholesky().is_none() => "is not positive definite",
            _ => return Ok(matrix),
        };
        Err(self.entries()[0].fault(complaint, point))
    }
}

impl Mapping {
    /// Parses x, y and z as formulas in the model's coordinates `u`, `v` and `w`. For a flat sheet, z is `"w"`.
    pub fn new(x: &str, y: &str, z: &str) -> Result<Self> {
        let parse = |text| Datum::parse(text, Variables::Model);
        Ok(Self { coordinates: [parse(x)?, parse(y)?, parse(z)?] })
    }

    /// The image of a point of the model.
    pub fn point(&self, model: &Vec3) -> Result<Vec3> {
        let [x, y, z] = &self.coordinates;
        Ok(Vec3::new(x.at(model)?, y.at(model)?, z.at(model)?))
    }

    /// Bounds on the image of a box. A mapping counts as smooth, since the stiffness takes it to be.
    pub(crate) fn over(&self, variables: &[Interval; 6]) -> [Interval; 3] {
        self.coordinates.each_ref().map(|coordinate| Interval { is_rough: false, ..coordinate.over(variables) })
    }

    /// The image of a point of the model and the Jacobian there, whose row i is the gradient of coordinate i.
    pub fn with_jacobian(&self, model: &Vec3) -> Result<(Vec3, Matrix3<f64>)> {
        let mut image = Vec3::zeros();
        let mut jacobian = Matrix3::zeros();
        for (axis, coordinate) in self.coordinates.iter().enumerate() {
            let (value, gradient) = coordinate.with_gradient(model)?;
            image[axis] = value;
            jacobian.set_row(axis, &gradient.transpose());
        }
        Ok((image, jacobian))
    }
}
