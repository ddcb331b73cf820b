//! Whether a material is possible, and has what the analysis needs.

use crate::Result;
use crate::geometry::Vec3;
use crate::problem::{AnalysisKind, Loads, Material, Orthotropic, Problem, Properties};

/// A constant that the analysis needs: its key, what for, and whether a material has it.
pub(in crate::problem) struct Need {
    pub key: &'static str,
    pub purpose: &'static str,
    pub is_met: bool,
}

impl Problem {
    pub(super) fn diffusivity_key(&self) -> &'static str {
        if self.kind() == AnalysisKind::Poisson { "diffusivity" } else { "conductivity" }
    }

    /// Every material that is given, with its path.
    pub(super) fn materials(&self) -> Vec<(String, &Material, Properties)> {
        let own = self.body_entries.iter().enumerate().filter_map(|(index, entry)| {
            let (material, properties) = entry.material.as_ref()?;
            Some((format!("body.{index}.material"), material, properties.clone()))
        });
        [("material".into(), &self.material, self.properties.of(&self.material))].into_iter().chain(own).collect()
    }

    /// If bodies have their own materials, only the part can tell whether any is left without.
    pub(super) fn check_materials(&self) -> Result<()> {
        let all = self.materials();
        all.iter().try_for_each(|(path, material, properties)| self.check_material(path, material, properties))?;
        let [(_, material, properties)] = &all[..] else { return Ok(()) };
        self.needs(material, properties).into_iter().try_for_each(|Need { key, purpose, is_met }| {
            let demand = format!("is needed for {purpose}: give it in [material], or a `name` such as \"steel\"");
            self.require(is_met, &format!("material.{key}"), &demand)
        })
    }

    fn check_material(&self, path: &str, material: &Material, properties: &Properties) -> Result<()> {
        let at = |key: &str| format!("{path}.{key}");
        self.require_positive(material.young, &at("young"))?;
        self.require_positive(material.density, &at("density"))?;
        self.require_positive(properties.specific_heat, &at("specific_heat"))?;
        let is_possible = properties.stress_free.is_none_or(|value| value >= super::loads::ABSOLUTE_ZERO - 1e-9);
        self.require(is_possible, &at("stress_free"), "is below absolute zero")?;
        let possible = material.poisson.is_none_or(|ratio| ratio > -1.0 && ratio < 0.5);
        self.require(possible, &at("poisson"), "must be greater than -1 and less than 0.5")?;
        self.require(material.expansion.is_none_or(f64::is_finite), &at("expansion"), "must be finite")?;
        if let Some(diffusivity) = material.diffusivity.as_ref().filter(|diffusivity| diffusivity.is_constant()) {
            let demand =
                if diffusivity.entries().len() == 1 { "must be positive" } else { "must be positive definite" };
            self.require(diffusivity.at(&Vec3::zeros()).is_ok(), &at(self.diffusivity_key()), demand)?;
        }
        self.require_positive(properties.strength.map(|strength| strength.value), &at("yield"))?;
        properties.orthotropic.iter().try_for_each(|constants| self.check_orthotropic(path, constants))
    }

    /// What the analysis and its loads need of a material.
    pub(in crate::problem) fn needs(&self, material: &Material, properties: &Properties) -> Vec<Need> {
        let analysis = self.kind();
        let elastic = !analysis.is_scalar();
        let isotropic = elastic && properties.orthotropic.is_none();
        let has = |wanted: fn(Loads) -> bool| elastic && self.loads().any(wanted);
        let density = material.density.is_some();
        let expansion = material.expansion.is_some() || properties.expansion.is_some();
        let all = [
            (analysis.has_heat(), material.diffusivity.is_some(), "conductivity", "heat"),
            (isotropic, material.young.is_some(), "young", "elasticity"),
            (isotropic, material.poisson.is_some(), "poisson", "elasticity"),
            (matches!(analysis, AnalysisKind::Modal { .. }), density, "density", "vibration"),
            (has(|own| own.load.gravity.is_some()), density, "density", "gravity"),
            (has(|own| own.spin.is_some()), density, "density", "a spin"),
            (elastic && self.inertia_relief, density, "density", "inertia relief"),
            (has(|own| own.load.temperature.is_some()), expansion, "expansion", "a temperature load"),
            (analysis == AnalysisKind::ThermalStress, expansion, "expansion", "thermal stress"),
            (self.time.is_some(), density, "density", "heat over time"),
            (self.time.is_some(), properties.specific_heat.is_some(), "specific_heat", "heat over time"),
        ];
        all.into_iter().filter(|row| row.0).map(|(_, is_met, key, purpose)| Need { key, purpose, is_met }).collect()
    }

    fn check_orthotropic(&self, path: &str, constants: &Orthotropic) -> Result<()> {
        for (key, moduli) in [("young", constants.young), ("shear", constants.shear)] {
            let demand = "must be positive, or the constants are not positive definite";
            self.require(moduli.min() > 0.0, &format!("{path}.orthotropic.{key}"), demand)?;
        }
        let demand = "is too large for these moduli, so the constants are not positive definite: some strain would take \
                      no energy. The ratios are 12, 23 and 13, where the first index is the direction of the stress";
        self.require(constants.compliance().cholesky().is_some(), &format!("{path}.orthotropic.poisson"), demand)
    }
}
