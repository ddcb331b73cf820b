//! The rigid motions that some restraints leave free.

use nalgebra::{DVector, Matrix3, SMatrix};

use super::samples::Sample;
use crate::geometry::{LinearField, Vec3};
use crate::model::Model;
use crate::ranks;

/// A quadratic form of a rigid motion as six numbers: its shift, and its spin times a typical radius.
type Form = SMatrix<f64, 6, 6>;

/// A motion is free if the restraints oppose less than this share of its square on them.
const SLACK: f64 = 1e-10;
/// The same on a curved sliding face, whose fitted normals are a little off.
const CURVED_SLACK: f64 = 1e-4;
/// An entry of a motion of length one is noise under this.
const NOISE: f64 = 1e-2;

/// A point of a face that is held in some directions.
pub struct Restraint {
    /// The point.
    pub point: Vec3,
    /// The area that it stands for.
    pub area: f64,
    /// The projector onto those directions.
    pub projector: Matrix3<f64>,
    /// The share of a motion's square that it may oppose by its errors alone.
    pub slack: f64,
}

impl Restraint {
    /// That of the supports at a sample, if they hold it.
    pub fn at(model: &Model, sample: &Sample) -> Option<Self> {
        let terms = Some(model.terms_on(sample.face as usize)).filter(|terms| !terms.is_empty())?;
        let projector = model.restraint(sample.face as usize, &sample.point, &sample.normal).ok()?.restrained();
        let slides = terms.iter().any(|&term| model.condition(term).follows_normal());
        let slack = if slides && sample.curvature != 0.0 { CURVED_SLACK } else { 0.0 };
        (projector.trace() > 0.0).then_some(Self { point: sample.point, area: sample.weight.abs(), projector, slack })
    }
}

/// A basis of the free motions of something whose middle is given, translations first. It is collective.
pub fn unopposed(model: &Model, middle: Vec3, held: &[Restraint]) -> Vec<LinearField> {
    let is_loose = ranks::all(held.is_empty());
    if model.components() == 1 {
        return Vec::from_iter(is_loose.then_some(LinearField {
            shift: Vec3::x(),
            spin: Vec3::zeros(),
            center: middle,
        }));
    }
    let area = ranks::sum(held.iter().map(|own| own.area).sum());
    let mean = |of: &dyn Fn(&Restraint) -> Vec3| -> Vec3 {
        ranks::summed(held.iter().map(|own| own.area / area * of(own)).sum())
    };
    let center = model.coordinates.flattened(if is_loose { middle } else { mean(&|own| own.point) });
    let arm = |own: &Restraint| model.coordinates.flattened(own.point) - center;
    let radius =
        Some(mean(&|own| arm(own).abs()).norm()).filter(|&radius| radius > 1e-12 * center.norm()).unwrap_or(1.0);

    // A motion is free where the form `opposed` is negative.
    let mut opposed = Form::zeros();
    for own in held {
        let mut velocity = SMatrix::<f64, 3, 6>::identity();
        velocity.fixed_columns_mut::<3>(3).copy_from(&(-arm(own) / radius).cross_matrix());
        let weight = own.projector - Matrix3::from_diagonal_element(own.slack);
        opposed += own.area / area * velocity.transpose() * weight * velocity;
    }
    opposed = ranks::summed(opposed) - SLACK * Form::identity();
    if model.dimension() == 2 {
        for out_of_plane in 2..5 {
            opposed.fill_row(out_of_plane, 0.0);
            opposed.fill_column(out_of_plane, 0.0);
            opposed[(out_of_plane, out_of_plane)] = 1.0;
        }
    }
    let eigen = opposed.symmetric_eigen();
    let free = (0..6)
        .filter(|&k| eigen.eigenvalues[k] < 0.0)
        .map(|k| DVector::from_column_slice(eigen.eigenvectors.column(k).as_slice()));
    let motion = |twist: DVector<f64>| {
        let spin = Some(Vec3::from(twist.fixed_rows::<3>(3))).filter(|spin| spin.amax() > NOISE).unwrap_or_default();
        LinearField { shift: twist.fixed_rows::<3>(0).into(), spin: spin / radius, center }
    };
    plainest(free.collect()).into_iter().map(motion).collect()
}

/// Another basis of some orthonormal motions, by Gauss–Jordan elimination of the spins and then the shifts. Each has six
/// numbers for each thing that moves.
pub fn plainest(mut twists: Vec<DVector<f64>>) -> Vec<DVector<f64>> {
    let (spins, shifts): (Vec<usize>, Vec<usize>) =
        (0..twists.first().map_or(0, DVector::len)).rev().partition(|column| column % 6 >= 3);
    let mut done = 0;
    for column in spins.into_iter().chain(shifts) {
        let size = |&row: &usize| twists[row][column].abs();
        let pivot = (done..twists.len()).max_by(|a, b| size(a).total_cmp(&size(b))).filter(|row| size(row) > NOISE);
        let Some(pivot) = pivot else { continue };
        twists.swap(done, pivot);
        let unit = &twists[done] / twists[done][column];
        twists.iter_mut().for_each(|twist| twist.axpy(-twist[column], &unit, 1.0));
        twists[done] = unit;
        done += 1;
    }
    twists.reverse();
    twists
}
