//! A few common materials.

use super::Material;
use super::spelling::suggestion;
use crate::{Error, Result};

/// Typical values at room temperature: Young's modulus in GPa, Poisson's ratio, density in kg/m³, conductivity in
/// W/(m K) and expansion in 10⁻⁶/K.
const MATERIALS: [(&[&str], [f64; 5]); 8] = [
    (&["steel"], [210.0, 0.3, 7850.0, 50.0, 12.0]),
    (&["stainless steel", "stainless"], [193.0, 0.29, 8000.0, 16.0, 17.0]),
    (&["cast iron"], [110.0, 0.26, 7200.0, 50.0, 11.0]),
    (&["aluminum", "aluminium"], [69.0, 0.33, 2700.0, 167.0, 23.6]),
    (&["titanium"], [114.0, 0.34, 4430.0, 6.7, 8.6]),
    (&["copper"], [117.0, 0.34, 8940.0, 390.0, 17.0]),
    (&["brass"], [100.0, 0.34, 8500.0, 115.0, 20.5]),
    (&["abs"], [2.3, 0.37, 1050.0, 0.17, 90.0]),
];

impl Material {
    /// A common material, such as `"steel"` or `"aluminum"`, with typical values at room temperature.
    pub fn named(name: &str) -> Result<Self> {
        let wanted = name.trim().to_lowercase().replace(['_', '-'], " ");
        let Some((_, values)) = MATERIALS.iter().find(|(names, _)| names.contains(&wanted.as_str())) else {
            let known = MATERIALS.map(|(names, _)| names[0]);
            let hint = suggestion(&wanted, known);
            return Err(Error::Input(format!("`{name:.40}` is not among the materials ({}){hint}", known.join(", "))));
        };
        let [young, poisson, density, conductivity, expansion] = *values;
        Ok(Self {
            diffusivity: Some(conductivity.into()),
            young: Some(young * 1e3),
            poisson: Some(poisson),
            density: Some(density * 1e-12),
            expansion: Some(expansion * 1e-6),
        })
    }
}
