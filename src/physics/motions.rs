//! The motions that the supports leave free.

use nalgebra::{Matrix3, SMatrix, SVector};

use super::Equation;
use super::samples::Sample;
use crate::geometry::Vec3;
use crate::problem::Condition;

type Twist = SVector<f64, 6>;
type Form = SMatrix<f64, 6, 6>;

/// A motion is free if the supports oppose less than this share of its square on them.
const SLACK: f64 = 1e-10;
/// The same on a curved sliding face, whose fitted normals are a little off.
const CURVED_SLACK: f64 = 1e-4;

/// A rigid motion that nothing holds, with the velocity `shift + spin × (x − center)`.
/// A scalar's free level is a shift along x.
#[derive(Clone, Copy, Debug)]
pub struct Freedom {
    /// The velocity of the center.
    pub shift: Vec3,
    /// The angular velocity.
    pub spin: Vec3,
    /// The point of reference.
    pub center: Vec3,
}

impl Freedom {
    /// The velocity at a point.
    pub fn velocity(&self, point: &Vec3) -> Vec3 {
        self.shift + self.spin.cross(&(point - self.center))
    }

    /// "move along z", or "turn about the axis along z through (0, 0, 5)".
    pub fn describe(&self) -> String {
        if self.spin == Vec3::zeros() {
            return format!("move along {}", direction(self.shift));
        }
        let on_axis = self.center + self.spin.cross(&self.shift) / self.spin.norm_squared();
        // The axis of a fitted face is known to a few digits of the support's size.
        let step = 10f64.powf((3e-3 / self.spin.norm()).log10().round());
        let on_axis = on_axis.map(|value| (value / step).round() * step);
        format!("turn about the axis along {} through {}", direction(self.spin), rounded(on_axis))
    }
}

fn direction(vector: Vec3) -> String {
    let axis = vector.iamax();
    let unit = vector.normalize() * vector[axis].signum();
    if unit[axis] > 1.0 - 1e-6 { ["x", "y", "z"][axis].into() } else { rounded(unit) }
}

fn rounded(vector: Vec3) -> String {
    let [x, y, z]: [f64; 3] = vector.map(|value| (value * 1e3).round() / 1e3 + 0.0).into();
    format!("({x}, {y}, {z})")
}

/// A basis of the free motions of one connected solid, translations first, from the samples on its faces.
pub fn freedoms<'a>(equation: &Equation, middle: Vec3, samples: impl Iterator<Item = &'a Sample>) -> Vec<Freedom> {
    let held: Vec<(&Sample, Matrix3<f64>)> = samples
        .filter(|sample| !equation.entries(sample.face as usize).is_empty())
        .filter_map(|sample| {
            let data = equation.face_data(sample.face as usize, &sample.point, &sample.normal).ok()?;
            (data.held.trace() > 0.0 || data.film > 0.0).then_some((sample, data.held))
        })
        .collect();
    if equation.components == 1 {
        let level = Freedom { shift: Vec3::x(), spin: Vec3::zeros(), center: middle };
        return Vec::from_iter(held.is_empty().then_some(level));
    }
    let area: f64 = held.iter().map(|(sample, _)| sample.weight.abs()).sum();
    let mean = |of: &dyn Fn(&Sample) -> Vec3| held.iter().map(|(s, _)| s.weight.abs() / area * of(s)).sum::<Vec3>();
    let center = equation.flattened(if held.is_empty() { middle } else { mean(&|sample| sample.point) });
    let arm = |sample: &Sample| equation.flattened(sample.point) - center;
    let radius = if held.is_empty() { 1.0 } else { mean(&|sample| arm(sample).abs()).norm() };

    // A motion is free where the form `opposed` is negative.
    let mut opposed = -SLACK * Form::identity();
    for (sample, projector) in &held {
        let mut velocity = SMatrix::<f64, 3, 6>::identity();
        velocity.fixed_columns_mut::<3>(3).copy_from(&(-arm(sample) / radius).cross_matrix());
        let slides = |&entry: &usize| matches!(equation.condition(entry), Condition::Sliding);
        let curved = sample.curvature != 0.0 && equation.entries(sample.face as usize).iter().any(slides);
        let weight = projector - Matrix3::from_diagonal_element(if curved { CURVED_SLACK } else { 0.0 });
        opposed += sample.weight.abs() / area * velocity.transpose() * weight * velocity;
    }
    if equation.dimension == 2 {
        for out_of_plane in 2..5 {
            opposed.fill_row(out_of_plane, 0.0);
            opposed.fill_column(out_of_plane, 0.0);
            opposed[(out_of_plane, out_of_plane)] = 1.0;
        }
    }
    let eigen = opposed.symmetric_eigen();
    let free = (0..6).filter(|&k| eigen.eigenvalues[k] < 0.0).map(|k| eigen.eigenvectors.column(k).into_owned());
    let freedom = |twist: Twist| Freedom { shift: twist.xyz(), spin: twist.fixed_rows::<3>(3) / radius, center };
    plainest(free.collect()).into_iter().map(freedom).collect()
}

/// Another basis of the same motions, by Gauss–Jordan elimination of the spins and then the shifts.
fn plainest(mut twists: Vec<Twist>) -> Vec<Twist> {
    let mut done = 0;
    for column in (0..6).rev() {
        let size = |&row: &usize| twists[row][column].abs();
        let pivot = (done..twists.len()).max_by(|a, b| size(a).total_cmp(&size(b))).filter(|row| size(row) > 1e-2);
        let Some(pivot) = pivot else { continue };
        twists.swap(done, pivot);
        let unit = twists[done] / twists[done][column];
        twists.iter_mut().for_each(|twist| *twist -= twist[column] * unit);
        twists[done] = unit;
        done += 1;
    }
    for twist in twists.iter_mut().filter(|twist| twist.fixed_rows::<3>(3).amax() <= 1e-2) {
        twist.fixed_rows_mut::<3>(3).fill(0.0);
    }
    twists.reverse();
    twists
}
