//! Constitutive laws at a point.

use nalgebra::Matrix3;

use crate::geometry::Vec3;

/// The linear map from a gradient to a flux. Both have a row for each component and a column for each axis.
#[derive(Clone, Copy, Debug)]
pub enum Law {
    /// Diffusion or conduction with this symmetric matrix.
    Diffusion(Matrix3<f64>),
    /// Isotropic linear elasticity.
    Elastic {
        /// Lamé's first parameter, which plane stress lowers.
        lambda: f64,
        /// The shear modulus.
        mu: f64,
        /// 3, or 2 for plane stress.
        dimension: usize,
    },
}

impl Law {
    /// Hooke's law for a solid, or for a sheet in plane stress.
    pub fn elastic(young: f64, poisson: f64, dimension: usize) -> Self {
        let squeeze = if dimension == 2 { 1.0 - poisson } else { 1.0 - 2.0 * poisson };
        let mu = young / (2.0 * (1.0 + poisson));
        Self::Elastic { lambda: 2.0 * mu * poisson / squeeze, mu, dimension }
    }

    /// The flux or stress of a gradient.
    pub fn flux(&self, gradient: &Matrix3<f64>) -> Matrix3<f64> {
        match *self {
            Self::Diffusion(diffusivity) => gradient * diffusivity,
            Self::Elastic { lambda, mu, dimension } => {
                mu * (gradient + gradient.transpose()) + identity(dimension) * (lambda * gradient.trace())
            }
        }
    }

    /// The acoustic tensor A, for which σ n · A⁻¹ σ n ≤ σ : ∇u whatever the gradient.
    pub fn acoustic(&self, normal: &Vec3) -> Matrix3<f64> {
        match *self {
            Self::Diffusion(diffusivity) => Matrix3::from_diagonal_element(normal.dot(&(diffusivity * normal))),
            Self::Elastic { lambda, mu, .. } => mu * Matrix3::identity() + (lambda + mu) * normal * normal.transpose(),
        }
    }

    /// A typical ratio of flux to gradient, by which residuals are turned into energies.
    pub fn modulus(&self, dimension: usize) -> f64 {
        match *self {
            Self::Diffusion(diffusivity) => {
                (0..dimension).map(|k| diffusivity[(k, k)]).product::<f64>().powf(1.0 / dimension as f64)
            }
            // The harmonic mean of the moduli of pressure waves and shear waves.
            Self::Elastic { lambda, mu, .. } => 2.0 / (1.0 / (lambda + 2.0 * mu) + 1.0 / mu),
        }
    }
}

/// The identity on the first `dimension` axes.
pub fn identity(dimension: usize) -> Matrix3<f64> {
    Matrix3::from_fn(|i, j| f64::from(i == j && i < dimension))
}

/// The von Mises stress.
pub fn von_mises(stress: &Matrix3<f64>) -> f64 {
    (stress - Matrix3::from_diagonal_element(stress.trace() / 3.0)).norm() * 1.5f64.sqrt()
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

    #[test]
    fn uniaxial_strain_with_free_contraction_gives_uniaxial_stress() {
        for dimension in [2, 3] {
            let strain = Matrix3::from_diagonal(&Vec3::new(1.0, -0.3, -0.3)) * identity(dimension);
            let stress = Law::elastic(200.0, 0.3, dimension).flux(&strain);
            assert!((stress - Matrix3::from_diagonal(&Vec3::new(200.0, 0.0, 0.0))).norm() < 1e-12);
            assert!((von_mises(&stress) - 200.0).abs() < 1e-12);
        }
    }

    #[test]
    fn principal_values_do_not_depend_on_the_axes() {
        let turn = nalgebra::Rotation3::from_euler_angles(0.3, -1.1, 2.0).into_inner();
        let values = principal(&(turn * Matrix3::from_diagonal(&Vec3::new(-2.0, 5.0, 1.0)) * turn.transpose()));
        assert!((Vec3::from(values) - Vec3::new(5.0, 1.0, -2.0)).norm() < 1e-12);
    }
}
