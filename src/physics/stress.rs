//! Invariants of a stress, or of any symmetric matrix.

use nalgebra::Matrix3;

/// The entries of a symmetric matrix, in Voigt's notation.
pub const ENTRIES: [(usize, usize); 6] = [(0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2)];

/// The symmetric matrix that has these `ENTRIES`.
pub fn symmetric([xx, yy, zz, xy, yz, xz]: [f64; 6]) -> Matrix3<f64> {
    Matrix3::new(xx, xy, xz, xy, yy, yz, xz, yz, zz)
}

/// The identity on the first `dimension` axes.
pub fn identity(dimension: usize) -> Matrix3<f64> {
    Matrix3::from_fn(|i, j| f64::from(i == j && i < dimension))
}

/// The von Mises stress.
pub fn von_mises(stress: &Matrix3<f64>) -> f64 {
    (stress - Matrix3::from_diagonal_element(stress.trace() / 3.0)).norm() * 1.5f64.sqrt()
}

/// The derivative of the von Mises stress by the stress.
pub fn von_mises_slope(stress: &Matrix3<f64>) -> Matrix3<f64> {
    1.5 * (stress - Matrix3::from_diagonal_element(stress.trace() / 3.0)) / von_mises(stress).max(f64::MIN_POSITIVE)
}

/// The eigenvalues of a symmetric matrix, descending, by the trigonometric solution of its cubic.
pub fn principal(matrix: &Matrix3<f64>) -> [f64; 3] {
    let mean = matrix.trace() / 3.0;
    let deviator = matrix - Matrix3::from_diagonal_element(mean);
    let radius = deviator.norm() / 6f64.sqrt();
    if radius == 0.0 {
        return [mean; 3];
    }
    let angle = (0.5 * (deviator / radius).determinant()).clamp(-1.0, 1.0).acos() / 3.0;
    [0.0, -1.0, 1.0].map(|turns| mean + 2.0 * radius * (angle + turns * std::f64::consts::TAU / 3.0).cos())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Vec3;

    #[test]
    fn principal_values_do_not_depend_on_the_axes() {
        let turn = nalgebra::Rotation3::from_euler_angles(0.3, -1.1, 2.0).into_inner();
        let values = principal(&(turn * Matrix3::from_diagonal(&Vec3::new(-2.0, 5.0, 1.0)) * turn.transpose()));
        assert!((Vec3::from(values) - Vec3::new(5.0, 1.0, -2.0)).norm() < 1e-12);
    }
}
