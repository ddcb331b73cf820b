//! The fields of a solution on one element, where it is a polynomial.

use std::ops::Range;

use nalgebra::Matrix3;

use super::derivatives::Pair;
use super::{Field, Snapshot, Solution};
use crate::geometry::Vec3;
use crate::physics::{ENTRIES, Stitch, principal, von_mises};
use crate::space::{Expansion, Gradient};

/// A solution on one element.
#[derive(Clone, Debug)]
pub struct Local<'a> {
    solution: &'a Solution,
    element: usize,
    layers: Vec<Polynomials<'a>>,
}

/// One snapshot there.
#[derive(Clone, Debug)]
struct Polynomials<'a> {
    snapshot: &'a Snapshot,
    /// The unknown or the first mode, with its gradient.
    unknown: (Expansion, Gradient),
    shapes: Vec<Expansion>,
    temperature: Option<(Expansion, Gradient)>,
    gain: Option<Pair<'a>>,
}

impl Solution {
    /// The solution on the piece with this index.
    pub fn on(&self, piece: usize) -> Local<'_> {
        let element = self.element_of(piece);
        let space = &self.domain.space;
        let restrict = |field: &Vec<f64>| space.restrict(element, field.len() / space.unknowns, field);
        let with_gradient = |own: Expansion| {
            let gradient = own.gradient();
            (own, gradient)
        };
        let layers = self.snapshots().map(|snapshot| Polynomials {
            snapshot,
            unknown: with_gradient(restrict(snapshot.shapes.first().unwrap_or(&snapshot.field))),
            shapes: snapshot.shapes.iter().map(restrict).collect(),
            temperature: (!snapshot.temperature.is_empty()).then(|| with_gradient(restrict(&snapshot.temperature))),
            gain: snapshot.gain.as_ref().and_then(|gain| Pair::new(&self.domain, &gain.functional, element).ok()),
        });
        Local { solution: self, element, layers: layers.collect() }
    }
}

impl Local<'_> {
    /// The unknown in the worst case, or the first mode, padded with zeros, and in row i the gradient of its component i in
    /// mapped coordinates.
    pub fn unknown(&self, point: &Vec3) -> (Vec3, Matrix3<f64>) {
        let (value, gradient) = &self.layers[self.solution.worst()].unknown;
        let basis = value.frame.values(point);
        (value.combine(&basis), self.mapped(gradient.combine(&basis), point))
    }

    /// Writes all fields at a point into a row of [`Solution::width`] numbers.
    pub fn values(&self, point: &Vec3, row: &mut [f64]) {
        self.values_on(point, None, row);
    }

    /// The same for a point that may lie on the CAD face with some index, and has some outward normal there.
    pub fn values_on(&self, point: &Vec3, side: Option<(usize, Vec3)>, row: &mut [f64]) {
        let basis = self.layers[0].unknown.0.frame.values(point);
        let width = self.solution.layer_width();
        let coordinates = self.solution.coordinates();
        let stitch = side.and_then(|(face, normal)| self.solution.domain.stitch_at(self.element, face, point, &normal));
        let (layers, envelope) = row.split_at_mut(self.layers.len() * width);
        for (index, (own, row)) in self.layers.iter().zip(layers.chunks_exact_mut(width)).enumerate() {
            let stress = self.solution.stresses(self.element).get(index).map(|fit| fit.at(point)).unwrap_or_default();
            let stress = coordinates.axes.map_or(stress, |axes| axes * stress * axes.transpose());
            let scalar = own.temperature.as_ref().unwrap_or(&own.unknown);
            for (field, columns) in columns(self.solution.fields()) {
                let row = &mut row[columns];
                match field {
                    Field::Potential | Field::Temperature => {
                        let value = scalar.0.combine(&basis).x;
                        row[0] = own.snapshot.bounds.map_or(value, |[low, high]| value.max(low).min(high));
                    }
                    Field::Flux | Field::HeatFlux => {
                        row.copy_from_slice(self.flux(scalar.1.combine(&basis), point).as_slice())
                    }
                    Field::Displacement => row.copy_from_slice(own.unknown.0.combine(&basis).as_slice()),
                    Field::Stress => row.copy_from_slice(&ENTRIES.map(|entry| stress[entry])),
                    Field::VonMises => row[0] = von_mises(&stress),
                    Field::PrincipalStress => row.copy_from_slice(&principal(&stress)),
                    Field::ContactPressure => {
                        let pressure = |((_, normal), stitch): ((usize, Vec3), Stitch)| {
                            self.pressure(own.snapshot, stitch, -normal.dot(&(stress * normal)))
                        };
                        row[0] = side.zip(stitch).map_or(0.0, pressure);
                    }
                    Field::Mode(mode) => {
                        row.copy_from_slice(
                            own.shapes.get(mode).map(|own| own.combine(&basis)).unwrap_or_default().as_slice(),
                        );
                    }
                    Field::Gain(_) => {
                        let open = side.filter(|_| stitch.is_none());
                        row[0] = own
                            .snapshot
                            .gain
                            .iter()
                            .zip(&own.gain)
                            .map(|(gain, pair)| gain.at(pair, point, open))
                            .sum();
                    }
                }
                if field.is_vector() {
                    row.copy_from_slice(coordinates.shown(&Vec3::from_column_slice(row)).as_slice());
                }
            }
        }
        if !envelope.is_empty() {
            write_envelope(self.solution.fields(), layers, envelope);
        }
    }

    /// The pressure beside a point of a contact, given that of the stress.
    fn pressure(&self, snapshot: &Snapshot, stitch: Stitch, of_stress: f64) -> f64 {
        match self.solution.domain.model().joints()[stitch.contact].kind.opens() {
            true => f64::from(snapshot.fit.grip(stitch.index).touches()) * of_stress.max(0.0),
            false => of_stress,
        }
    }

    fn mapped(&self, gradient: Matrix3<f64>, point: &Vec3) -> Matrix3<f64> {
        let coordinates = &self.solution.domain.model().coordinates;
        match coordinates.is_mapped() {
            true => gradient * coordinates.image(point).map_or(Matrix3::zeros(), |image| image.inverse),
            false => gradient,
        }
    }

    /// The flow of a scalar down its gradient.
    fn flux(&self, gradient: Matrix3<f64>, point: &Vec3) -> Vec3 {
        let domain = &self.solution.domain;
        let equation = self.solution.heat.as_ref().unwrap_or(&domain.equation);
        let flux = equation.law(domain.site(self.element).body()).true_flux(point, &self.mapped(gradient, point));
        flux.row(0)
            .transpose()
            .map(|part| if part.is_finite() { -part * equation.model.unknown.flow_unit() } else { 0.0 })
    }
}

/// Each field with its columns in a layer.
fn columns(fields: &[Field]) -> impl Iterator<Item = (Field, Range<usize>)> {
    fields.iter().scan(0, |end, &field| {
        *end += field.components();
        Some((field, *end - field.components()..*end))
    })
}

/// A vector is the longest of the cases, and a scalar the highest. The stress is that of the case with the highest von Mises
/// stress, but for the first principal stress, which is the highest, and the third, which is the lowest.
fn write_envelope(fields: &[Field], cases: &[f64], envelope: &mut [f64]) {
    let width = envelope.len();
    let mut take = |columns: Range<usize>, merit: &dyn Fn(&[f64]) -> f64| {
        let best = cases.chunks_exact(width).max_by(|a, b| merit(a).total_cmp(&merit(b))).unwrap_or_default();
        envelope[columns.clone()].copy_from_slice(&best[columns]);
    };
    for (field, own) in columns(fields) {
        let first = own.start;
        match field {
            // The von Mises stress stands between these two.
            Field::Stress => take(own.clone(), &|row| row[own.end]),
            Field::PrincipalStress => {
                take(first..first + 1, &|row| row[first]);
                take(first + 1..first + 2, &|row| row[first - 1]);
                take(first + 2..first + 3, &|row| -row[first + 2]);
            }
            _ if field.is_vector() => {
                take(own.clone(), &|row| Vec3::from_column_slice(&row[own.clone()]).norm_squared())
            }
            _ => take(own, &|row| row[first]),
        }
    }
}
