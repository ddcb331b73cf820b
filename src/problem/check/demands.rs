//! How a check fails: with the key, what is asked of it, and its line.

use std::ops::RangeInclusive;

use crate::Result;
use crate::geometry::Vec3;
use crate::problem::Problem;

impl Problem {
    /// Fails unless something holds of the key at the end of a path.
    pub(super) fn require(&self, holds: bool, path: &str, demand: &str) -> Result<()> {
        let key = path.rsplit('.').next().unwrap_or(path);
        if holds { Ok(()) } else { Err(self.fault(path, &format!("`{key}` {demand}"))) }
    }

    pub(super) fn require_in(&self, value: Option<usize>, range: RangeInclusive<usize>, path: &str) -> Result<()> {
        let demand = format!("must be from {} to {}", range.start(), range.end());
        self.require(value.is_none_or(|value| range.contains(&value)), path, &demand)
    }

    pub(super) fn require_positive(&self, value: Option<f64>, path: &str) -> Result<()> {
        self.require(value.is_none_or(|value| value > 0.0 && value.is_finite()), path, "must be positive")
    }

    pub(super) fn meaningless(&self) -> String {
        format!("has no meaning with analysis = \"{}\"", self.kind().name())
    }

    pub(super) fn require_finite(&self, vector: &Vec3, path: &str) -> Result<()> {
        self.require(vector.iter().all(|entry| entry.is_finite()), path, "must be finite")
    }

    pub(super) fn require_flat(&self, holds: bool, path: &str) -> Result<()> {
        self.require(holds, path, "involves z, but the part is a flat sheet")
    }
}
