//! The derivatives by a parameter, as a summary holds them.

use std::collections::BTreeMap;

use serde::Serialize;

/// The change of each result for each mm that a parameter's faces move out of the material, or its relative error.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Derivatives {
    /// Of the volume.
    pub volume: f64,
    /// Of the strain energy.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub strain_energy: Option<f64>,
    /// Of the mean.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mean: Option<f64>,
    /// Of each frequency.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub frequencies: Option<Vec<f64>>,
    /// Of each probe, by name. The probes stay where they are.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub probes: BTreeMap<String, ProbeDerivatives>,
}

/// The same for one probe.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct ProbeDerivatives {
    /// Of a scalar's value.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<f64>,
    /// Of the displacement. The errors are relative to the length of that vector.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub displacement: Option<[f64; 3]>,
    /// Of the von Mises stress, unless that is singular.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub von_mises: Option<f64>,
}
