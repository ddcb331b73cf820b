//! The peak stress and the estimates, as a summary holds them.

use std::collections::BTreeMap;

use serde::Serialize;

use super::Derivatives;

/// A maximum of the von Mises stress that is farther than the margin from every singular edge.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct HotSpot {
    /// The stress in MPa.
    pub value: f64,
    /// Where it is.
    pub at: [f64; 3],
    /// The id of the face that it lies on, from 1; none inside the material.
    pub face: Option<usize>,
    /// Its estimated relative error. From 0.5 up, the value is not resolved.
    pub estimate: f64,
    /// Whether it lies at the margin of a singular edge, so that it would rise if the margin shrank.
    pub at_margin: bool,
}

/// A loaded edge along which the stress has no limit.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SingularEdge {
    /// Its middle.
    pub at: [f64; 3],
    /// The ids of its two faces, from 1.
    pub faces: [usize; 2],
    /// Points along it.
    #[serde(skip)]
    pub(crate) points: Vec<[f64; 3]>,
}

/// The estimated relative error of each headline result. One that is no goal of the run may have none.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Estimates {
    /// Of the mean. That of a temperature is relative to the span of the temperatures.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mean: Option<f64>,
    /// Of the highest temperature, relative to that span.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max: Option<f64>,
    /// Of the strain energy.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub strain_energy: Option<f64>,
    /// Of the peak stress.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub peak_stress: Option<f64>,
    /// Of the safety factor. It may be too high by this share, and too low by a little more.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub safety_factor: Option<f64>,
    /// Of the largest displacement.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub displacement: Option<f64>,
    /// Of each frequency.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub frequencies: Option<Vec<f64>>,
    /// Of each buckling factor.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub buckling_factors: Option<Vec<f64>>,
    /// Of that of the reversed loads.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reversed_buckling_factor: Option<f64>,
    /// Of the derivatives by each parameter.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub derivatives: BTreeMap<String, Derivatives>,
    /// Of the heat through each boundary entry.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub boundaries: Vec<BoundaryEstimate>,
    /// Of each probe, by name.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub probes: BTreeMap<String, f64>,
}

/// The worst of each result over all load cases.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Envelope {
    /// The highest peak stress.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub peak_stress: Option<Worst>,
    /// The largest displacement.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub displacement: Option<Worst>,
    /// The highest value of a scalar.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max: Option<Worst>,
    /// Its lowest.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min: Option<Worst>,
    /// For each probe by name, its highest von Mises stress or value.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub probes: BTreeMap<String, Worst>,
    /// For each entry that stands outside the cases, its largest force or heat.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub boundaries: Vec<Worst>,
}

/// A result in the load case where it is worst.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Worst {
    /// The name of the case.
    pub case: String,
    /// The value.
    pub value: f64,
    /// Where it is, if it has a place.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at: Option<[f64; 3]>,
}

/// The estimate for one boundary entry.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct BoundaryEstimate {
    /// The error of its heat, relative to the largest heat of any entry.
    pub heat: f64,
}
