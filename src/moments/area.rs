//! The area of a face.
//!
//! |N| is no polynomial. It is interpolated over the face's region, at the lowest degrees whose last terms are
//! negligible, and the interpolant is integrated exactly.

use std::sync::OnceLock;

use nalgebra::DMatrix;

use super::chart::{Centered, Chart};
use super::powers::{Powers, bernstein_in_powers};
use super::region;
use crate::bernstein::{Nodes, transform};
use crate::geometry::{TrimmedFace, Vec3};
use crate::kernels::{Area, padded};

/// The degrees that are tried in turn.
const DEGREES: [usize; 5] = [0, 3, 5, 8, 14];

/// The area of a face, to a relative error of about 1e-10 unless its patch is sharply bent.
pub fn area(face: &TrimmedFace) -> f64 {
    area_within(face, 1e-10)
}

/// The area of a face, to about this relative error.
pub fn area_within(face: &TrimmedFace, tolerance: f64) -> f64 {
    crate::interrupt::check();
    let Some(chart) = Chart::new(face, &Centered { center: Vec3::zeros(), radius: Vec3::repeat(1.0) }) else {
        return 0.0;
    };
    // The tangents depend on a parameter only through terms above the first degree.
    let bends = |k: usize| chart.coordinates.iter().flat_map(Powers::terms).any(|(a, b, _)| a + b > 1 && [a, b][k] > 0);
    let mut steps = [0, 1].map(|k| usize::from(bends(k)));
    let measure = loop {
        let measure = interpolated_measure(&chart, steps);
        let next = [0, 1].map(|k| {
            let coarse = steps[k] > 0 && steps[k] + 1 < DEGREES.len() && tail(&measure, k) > tolerance;
            steps[k] + usize::from(coarse)
        });
        if next == steps {
            break measure;
        }
        steps = next;
    };
    let [rows, columns] = measure.degree.map(|degree| degree + 1);
    let moments =
        region::moments(&chart.boundary, Area { rows, columns, diagonals: rows + columns }, padded(columns), 0);
    measure.terms().map(|(a, b, c)| c * moments[a * padded(columns) + b]).sum()
}

/// An estimate of the first term that an interpolant lacks in one parameter, relative to its value.
fn tail(measure: &Powers, parameter: usize) -> f64 {
    // A power of degree n comes within 2¹⁻ⁿ of lower ones. Two are looked at, since every other may vanish by symmetry.
    let degree = measure.degree[parameter];
    let mut last = [0.0; 2];
    for (power, c) in measure.terms().map(|(a, b, c)| ([a, b][parameter], c)).filter(|term| term.0 + 1 >= degree) {
        last[degree - power] += (c / measure.coefficients[0]).abs() / f64::from(1 << (power - 1));
    }
    let extrapolated = |size: f64, power: usize| size.powf((degree + 1) as f64 / power as f64);
    extrapolated(last[0], degree).max(extrapolated(last[1], degree - 1))
}

fn interpolated_measure(chart: &Chart, steps: [usize; 2]) -> Powers {
    let degree = steps.map(|step| DEGREES[step]);
    let [us, vs] = degree.map(|degree| Nodes::Gauss.points(degree));
    let columns = chart.coordinates.iter().map(|x| x.degree[1] + 1).max().unwrap_or(1);
    let mut values = Vec::with_capacity(us.len() * vs.len());
    let mut line = vec![[Vec3::zeros(); 2]; columns];
    for u in us.iter().map(|t| 2.0 * t - 1.0) {
        // Horner's rule in u leaves the patch and its derivative by u as polynomials in v.
        line.fill([Vec3::zeros(); 2]);
        for (k, x) in chart.coordinates.iter().enumerate() {
            for row in x.coefficients.chunks_exact(x.degree[1] + 1).rev() {
                for ([value, slope], c) in line.iter_mut().zip(row) {
                    (value[k], slope[k]) = (value[k] * u + c, slope[k] * u + value[k]);
                }
            }
        }
        values.extend(vs.iter().map(|t| 2.0 * t - 1.0).map(|v| {
            let horner = |[point, by_u, by_v]: [Vec3; 3], [value, slope]: &[Vec3; 2]| {
                [point * v + value, by_u * v + slope, by_v * v + point]
            };
            let [_, by_u, by_v] = line.iter().rev().fold([Vec3::zeros(); 3], horner);
            by_u.cross(&by_v).norm()
        }));
    }
    let mut shape = [1, us.len(), vs.len()];
    for k in (0..2).filter(|&k| degree[k] > 0) {
        values = transform(&values, &mut shape, k + 1, interpolation(steps[k]));
    }
    Powers { degree, coefficients: values.into() }
}

/// From values at Gauss points to the coefficients of powers.
fn interpolation(step: usize) -> &'static DMatrix<f64> {
    static MATRICES: [OnceLock<DMatrix<f64>>; DEGREES.len()] = [const { OnceLock::new() }; DEGREES.len()];
    MATRICES[step].get_or_init(|| {
        let degree = DEGREES[step];
        let powers = bernstein_in_powers(degree, [0.0, 1.0], 0.5, 0.5);
        DMatrix::from_column_slice(degree + 1, degree + 1, &powers) * Nodes::Gauss.interpolation(degree)
    })
}
