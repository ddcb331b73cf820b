//! The state at one time, as a summary holds it.

use std::collections::BTreeMap;

use serde::Serialize;

use super::{HotSpot, Reading};

/// The results at one time.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Instant {
    /// In s.
    pub time: f64,
    /// The volume average of the temperature.
    pub mean: f64,
    /// The highest temperature.
    pub max: f64,
    /// Where that is.
    pub max_at: [f64; 3],
    /// The lowest temperature.
    pub min: f64,
    /// The estimated error of the mean, the highest temperature and the probes', as a share of their span over all time.
    pub estimate: f64,
    /// The peak of the thermal stress.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub peak_stress: Option<HotSpot>,
    /// The yield strength over that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub safety_factor: Option<f64>,
    /// The solution at each probe, by name.
    pub probes: BTreeMap<String, Reading>,
}
