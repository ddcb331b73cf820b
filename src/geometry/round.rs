//! Balls and cylinders.

use nalgebra::{Matrix3, Matrix4, Vector4};

use super::exact::{Face, Solid};
use super::{Vec2, Vec3};

/// By what share of its radius a face may stray from a cylinder and still count as one.
const ROUNDNESS: f64 = 2e-3;
/// The points along each edge by which that is judged.
const SAMPLES: usize = 7;

/// The points within some distance of one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ball {
    /// The center.
    pub at: Vec3,
    /// The radius.
    pub radius: f64,
}

/// An endless round cylinder.
#[derive(Clone, Copy, Debug)]
pub struct Cylinder {
    /// A point of its axis.
    pub at: Vec3,
    /// The unit vector along that.
    pub axis: Vec3,
    /// The radius.
    pub radius: f64,
}

impl Cylinder {
    /// The cylinder that a face lies on, if it does, however the file describes its surface.
    pub fn of(face: &Face, solid: &Solid) -> Option<Self> {
        let samples = samples(face, solid)?;
        let spread =
            samples.iter().map(|[_, normal]| normal * normal.transpose()).sum::<Matrix3<f64>>().symmetric_eigen();
        let axis = spread.eigenvectors.column(spread.eigenvalues.imin()).into_owned();
        let middle = samples.iter().map(|[point, _]| point).sum::<Vec3>() / samples.len() as f64;

        // Least squares for a center and a signed radius: across the axis, each point is the center plus that many normals.
        let mut matrix = Matrix4::zeros();
        let mut right_side = Vector4::zeros();
        for [point, normal] in &samples {
            let across = axis.cross(&(point - middle)).cross(&axis);
            for k in 0..3 {
                let row = Vec3::ith(k, 1.0).push(normal[k]);
                matrix += row * row.transpose();
                right_side += across[k] * row;
            }
        }
        let found = matrix.cholesky()?.solve(&right_side);
        let cylinder = Self { at: middle + found.xyz(), axis, radius: found.w.abs() };
        let fits =
            |[point, normal]: &[Vec3; 2]| (cylinder.arm(point) - found.w * normal).norm() < ROUNDNESS * cylinder.radius;
        let turns = samples.iter().any(|[_, normal]| (normal - samples[0][1]).norm() > 10.0 * ROUNDNESS);
        (turns && samples.iter().all(fits)).then_some(cylinder)
    }

    /// The shortest vector from the axis to a point.
    pub fn arm(&self, point: &Vec3) -> Vec3 {
        self.axis.cross(&(point - self.at)).cross(&self.axis)
    }
}

/// Points and unit normals on a face's outline and half way from there to its middle. A plane gives none.
fn samples(face: &Face, solid: &Solid) -> Option<Vec<[Vec3; 2]>> {
    let mut outline: Vec<Vec2> = Vec::new();
    for used in face.loops.iter().flatten() {
        let trim = used.trim.as_ref()?;
        let [from, to] = solid.edges[used.edge].range;
        outline.extend(
            (0..SAMPLES).map(|step| trim.point(from + (to - from) * (step as f64 + 0.5) / SAMPLES as f64).xy()),
        );
    }
    let middle = outline.iter().sum::<Vec2>() / outline.len() as f64;
    let sample = |at: Vec2| {
        let [point, by_u, by_v] = face.surface.jet(at);
        Some([point, by_u.cross(&by_v).try_normalize(0.0)?])
    };
    outline.iter().flat_map(|at| [*at, at.lerp(&middle, 0.5)]).map(sample).collect()
}
