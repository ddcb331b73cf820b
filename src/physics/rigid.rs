//! The rigid motions that the supports leave free.

use nalgebra::{Matrix3, SMatrix, SVector};

use super::samples::Sample;
use crate::geometry::Vec3;
use crate::model::{Model, RigidMotion};

/// A rigid motion as six numbers: its shift, and its spin times a typical radius.
type Twist = SVector<f64, 6>;
/// A quadratic form of twists.
type Form = SMatrix<f64, 6, 6>;

/// A motion is free if the supports oppose less than this share of its square on them.
const SLACK: f64 = 1e-10;
/// The same on a curved sliding face, whose fitted normals are a little off.
const CURVED_SLACK: f64 = 1e-4;

/// A sample of a supported face, and the projector onto the directions that are held there.
type Restraint<'a> = (&'a Sample, Matrix3<f64>);

/// A basis of the free motions of one body, translations first, from the samples on its faces.
pub fn free_motions<'a>(
    model: &Model,
    body: usize,
    middle: Vec3,
    samples: impl Iterator<Item = &'a Sample>,
) -> Vec<RigidMotion> {
    let restraint = |sample: &'a Sample| {
        let data = model.restraint(sample.face as usize, &sample.point, &sample.normal).ok()?;
        Some((sample, data.restrained())).filter(|(_, projector)| projector.trace() > 0.0)
    };
    let with_terms = samples.filter(|sample| !model.terms_on(sample.face as usize).is_empty());
    let held: Vec<Restraint> = with_terms.filter_map(restraint).collect();
    if model.components() == 1 {
        let level = RigidMotion { body, shift: Vec3::x(), spin: Vec3::zeros(), center: middle };
        return Vec::from_iter(held.is_empty().then_some(level));
    }
    let area: f64 = held.iter().map(|(sample, _)| sample.weight.abs()).sum();
    let mean = |of: &dyn Fn(&Sample) -> Vec3| -> Vec3 {
        held.iter().map(|(sample, _)| sample.weight.abs() / area * of(sample)).sum()
    };
    let center = model.coordinates.flattened(if held.is_empty() { middle } else { mean(&|sample| sample.point) });
    let arm = |sample: &Sample| model.coordinates.flattened(sample.point) - center;
    let radius = if held.is_empty() { 1.0 } else { mean(&|sample| arm(sample).abs()).norm() };

    // A motion is free where the form `opposed` is negative.
    let mut opposed = -SLACK * Form::identity();
    for (sample, projector) in &held {
        let mut velocity = SMatrix::<f64, 3, 6>::identity();
        velocity.fixed_columns_mut::<3>(3).copy_from(&(-arm(sample) / radius).cross_matrix());
        let slides = model.terms_on(sample.face as usize).iter().any(|&term| model.condition(term).follows_normal());
        let slack = if slides && sample.curvature != 0.0 { CURVED_SLACK } else { 0.0 };
        let weight = projector - Matrix3::from_diagonal_element(slack);
        opposed += sample.weight.abs() / area * velocity.transpose() * weight * velocity;
    }
    if model.dimension() == 2 {
        for out_of_plane in 2..5 {
            opposed.fill_row(out_of_plane, 0.0);
            opposed.fill_column(out_of_plane, 0.0);
            opposed[(out_of_plane, out_of_plane)] = 1.0;
        }
    }
    let eigen = opposed.symmetric_eigen();
    let free = (0..6).filter(|&k| eigen.eigenvalues[k] < 0.0).map(|k| eigen.eigenvectors.column(k).into_owned());
    let motion =
        |twist: Twist| RigidMotion { body, shift: twist.xyz(), spin: twist.fixed_rows::<3>(3) / radius, center };
    plainest(free.collect()).into_iter().map(motion).collect()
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
