//! Whether a material is possible, and has what the analysis needs.

use crate::Result;
use crate::geometry::Vec3;
use crate::problem::{Analysis, Loads, Orthotropic, Problem};

impl Problem {
    pub(super) fn diffusivity_path(&self) -> &'static str {
        if self.analysis == Analysis::Poisson { "material.diffusivity" } else { "material.conductivity" }
    }

    pub(super) fn check_material(&self) -> Result<()> {
        let material = &self.material;
        let analysis = self.analysis;
        self.require_positive(material.young, "material.young")?;
        self.require_positive(material.density, "material.density")?;
        let possible = material.poisson.is_none_or(|ratio| ratio > -1.0 && ratio < 0.5);
        self.require(possible, "material.poisson", "must be greater than -1 and less than 0.5")?;
        self.require(material.expansion.is_none_or(f64::is_finite), "material.expansion", "must be finite")?;
        if let Some(diffusivity) = material.diffusivity.as_ref().filter(|diffusivity| diffusivity.is_constant()) {
            let demand =
                if diffusivity.entries().len() == 1 { "must be positive" } else { "must be positive definite" };
            self.require(diffusivity.at(&Vec3::zeros()).is_ok(), self.diffusivity_path(), demand)?;
        }
        let properties = self.properties.of(material);
        self.require_positive(properties.strength.map(|strength| strength.value), "material.yield")?;
        properties.orthotropic.iter().try_for_each(|constants| self.check_orthotropic(constants))?;

        let elastic = !analysis.is_scalar();
        let isotropic = elastic && properties.orthotropic.is_none();
        let has = |wanted: fn(Loads) -> bool| elastic && self.loads().any(wanted);
        let density = material.density.is_some();
        let expansion = material.expansion.is_some() || properties.expansion.is_some();
        for (needed, given, key, purpose) in [
            (analysis == Analysis::Heat, material.diffusivity.is_some(), "conductivity", "heat"),
            (isotropic, material.young.is_some(), "young", "elasticity"),
            (isotropic, material.poisson.is_some(), "poisson", "elasticity"),
            (matches!(analysis, Analysis::Modal { .. }), density, "density", "vibration"),
            (has(|own| own.load.gravity.is_some()), density, "density", "gravity"),
            (has(|own| own.spin.is_some()), density, "density", "a spin"),
            (elastic && self.inertia_relief, density, "density", "inertia relief"),
            (has(|own| own.load.temperature.is_some()), expansion, "expansion", "a temperature load"),
        ] {
            let demand = format!("is needed for {purpose}: give it in [material], or a `name` such as \"steel\"");
            self.require(given || !needed, &format!("material.{key}"), &demand)?;
        }
        Ok(())
    }

    fn check_orthotropic(&self, constants: &Orthotropic) -> Result<()> {
        for (key, moduli) in [("young", constants.young), ("shear", constants.shear)] {
            let demand = "must be positive, or the constants are not positive definite";
            self.require(moduli.min() > 0.0, &format!("material.orthotropic.{key}"), demand)?;
        }
        let demand = "is too large for these moduli, so the constants are not positive definite: some strain would take \
                      no energy. The ratios are 12, 23 and 13, where the first index is the direction of the stress";
        self.require(constants.compliance().cholesky().is_some(), "material.orthotropic.poisson", demand)
    }
}
