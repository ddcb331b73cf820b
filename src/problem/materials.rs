//! A few common materials, and what a material has besides its plain constants.

use nalgebra::{Matrix3, Matrix6};

use super::Material;
use super::spelling::suggestion;
use crate::geometry::Vec3;
use crate::{Error, Result};

/// A material's names, the grade that its values are typical of, and those at room temperature: Young's modulus in GPa,
/// Poisson's ratio, density in kg/m³, conductivity in W/(m K), expansion in 10⁻⁶/K, yield strength in MPa and
/// specific heat in J/(kg K).
type Row = (&'static [&'static str], &'static str, [f64; 7]);

const MATERIALS: [Row; 8] = [
    (&["steel"], "S235 steel", [210.0, 0.3, 7850.0, 50.0, 12.0, 235.0, 470.0]),
    (
        &["stainless steel", "stainless"],
        "annealed 304 stainless steel",
        [193.0, 0.29, 8000.0, 16.0, 17.0, 205.0, 500.0],
    ),
    (&["cast iron"], "EN-GJL-250 gray iron", [110.0, 0.26, 7200.0, 50.0, 11.0, 165.0, 460.0]),
    (&["aluminum", "aluminium"], "6061-T6 aluminum", [69.0, 0.33, 2700.0, 167.0, 23.6, 240.0, 896.0]),
    (&["titanium"], "annealed Ti-6Al-4V", [114.0, 0.34, 4430.0, 6.7, 8.6, 830.0, 526.0]),
    (&["copper"], "annealed copper", [117.0, 0.34, 8940.0, 390.0, 17.0, 70.0, 385.0]),
    (&["brass"], "annealed free-cutting brass", [100.0, 0.34, 8500.0, 115.0, 20.5, 125.0, 380.0]),
    (&["abs"], "molded ABS", [2.3, 0.37, 1050.0, 0.17, 90.0, 40.0, 1400.0]),
];

/// What a `[material]` table says beyond a [`Material`].
#[derive(Clone, Debug, Default)]
pub struct Properties {
    /// The common material that it is based on.
    pub name: Option<&'static str>,
    /// The yield strength.
    pub strength: Option<Strength>,
    /// The elastic constants, in place of Young's modulus and Poisson's ratio.
    pub orthotropic: Option<Orthotropic>,
    /// The thermal expansion as a tensor in 1/K, in place of the one number.
    pub expansion: Option<Matrix3<f64>>,
    /// The specific heat in mJ/(t K).
    pub specific_heat: Option<f64>,
    /// The temperature of no thermal strain, in °C.
    pub stress_free: Option<f64>,
    /// Young's modulus as it was read. If a program has changed it since, the rest is of another material.
    pub(super) young: Option<f64>,
}

/// A yield strength.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Strength {
    /// In MPa.
    pub value: f64,
    /// The grade that it is typical of, unless the user gave it.
    pub typical_of: Option<&'static str>,
}

/// The elastic constants of a material with three planes of symmetry.
#[derive(Clone, Copy, Debug)]
pub struct Orthotropic {
    /// Young's moduli along its axes 1, 2 and 3, in MPa.
    pub young: Vec3,
    /// Poisson's ratios 12, 23 and 13. The first index is the direction of the stress.
    pub poisson: Vec3,
    /// The shear moduli 12, 23 and 13, in MPa.
    pub shear: Vec3,
    /// Its axes, as orthonormal columns.
    pub axes: Matrix3<f64>,
}

impl Material {
    /// A common material, such as `"steel"` or `"aluminum"`, with typical values at room temperature.
    pub fn named(name: &str) -> Result<Self> {
        Ok(named(name)?.0)
    }
}

/// A common material, with all that is known of it.
pub(super) fn named(name: &str) -> Result<(Material, Properties)> {
    let wanted = name.trim().to_lowercase().replace(['_', '-'], " ");
    let Some(&(names, grade, values)) = MATERIALS.iter().find(|(names, ..)| names.contains(&wanted.as_str())) else {
        let known = MATERIALS.map(|(names, ..)| names[0]);
        let hint = suggestion(&wanted, known);
        return Err(Error::Input(format!("`{name:.40}` is not among the materials ({}){hint}", known.join(", "))));
    };
    let [young, poisson, density, conductivity, expansion, strength, specific_heat] = values;
    let material = Material {
        diffusivity: Some(conductivity.into()),
        young: Some(young * 1e3),
        poisson: Some(poisson),
        density: Some(density * 1e-12),
        expansion: Some(expansion * 1e-6),
    };
    let strength = Some(Strength { value: strength, typical_of: Some(grade) });
    Ok((
        material,
        Properties {
            name: Some(names[0]),
            strength,
            specific_heat: Some(specific_heat * 1e6),
            ..Properties::default()
        },
    ))
}

impl Properties {
    /// Those that hold of a material, which a program may have replaced since they were read.
    pub fn of(&self, material: &Material) -> Self {
        if self.young == material.young { self.clone() } else { Self::default() }
    }
}

impl Orthotropic {
    /// The matrix from stress to strain in its own axes, in the order 11, 22, 33, 12, 23, 13 with engineering shears.
    pub fn compliance(&self) -> Matrix6<f64> {
        let mut matrix = Matrix6::zeros();
        for (k, (i, j)) in [(0, 1), (1, 2), (0, 2)].into_iter().enumerate() {
            matrix[(k, k)] = 1.0 / self.young[k];
            matrix[(i, j)] = -self.poisson[k] / self.young[i];
            matrix[(j, i)] = matrix[(i, j)];
            matrix[(3 + k, 3 + k)] = 1.0 / self.shear[k];
        }
        matrix
    }
}
