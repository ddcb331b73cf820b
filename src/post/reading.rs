//! The solution at a probe, as a summary holds it.

use std::collections::BTreeMap;

use nalgebra::Matrix3;
use serde::Serialize;

/// The solution at a probe.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Reading {
    /// Where the probe is.
    pub at: [f64; 3],
    /// The value of a scalar solution.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<f64>,
    /// The displacement.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub displacement: Option<[f64; 3]>,
    /// The stress tensor.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stress: Option<Stress>,
    /// The von Mises stress.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub von_mises: Option<f64>,
    /// The principal stresses, descending.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub principal: Option<[f64; 3]>,
    /// The estimated relative error of the value, or the larger of those of the displacement and the stress.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub estimate: Option<f64>,
    /// Whether the stress here keeps growing under refinement, and so is no result.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub singular: bool,
}

/// A symmetric stress tensor.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[allow(missing_docs, reason = "the components name themselves")]
pub struct Stress {
    pub xx: f64,
    pub yy: f64,
    pub zz: f64,
    pub xy: f64,
    pub yz: f64,
    pub xz: f64,
}

impl Stress {
    pub(super) fn of(stress: &Matrix3<f64>) -> Self {
        Self { xx: stress.m11, yy: stress.m22, zz: stress.m33, xy: stress.m12, yz: stress.m23, xz: stress.m13 }
    }
}

/// Adds to the readings of a stress the temperatures at the same probes.
pub fn add_temperatures(readings: &mut BTreeMap<String, Reading>, temperatures: &BTreeMap<String, Reading>) {
    for (own, other) in readings.values_mut().zip(temperatures.values()) {
        own.value = other.value;
        own.estimate = own.estimate.into_iter().chain(other.estimate).reduce(f64::max);
    }
}
