//! Whether time and parameters suit the rest of a problem.

use rustc_hash::FxHashSet;

use super::loads::ABSOLUTE_ZERO;
use crate::Result;
use crate::problem::{Action, AnalysisKind, Datum, Problem, limits};

impl Problem {
    /// Whether a modal analysis has any load, so that its modes are those of the stressed part.
    pub(crate) fn is_prestressed(&self) -> bool {
        let acts = |action: &Action| action.total().is_some() || !action.data().into_iter().all(Datum::is_zero);
        matches!(self.kind(), AnalysisKind::Modal { .. })
            && (self.entries().iter().any(|listed| acts(&listed.entry.action))
                || self
                    .loads()
                    .any(|own| own.spin.is_some() || own.load.gravity.is_some() || own.load.temperature.is_some())
                || self.body_entries.iter().any(|entry| entry.preload.is_some()))
    }

    pub(super) fn check_time(&self) -> Result<()> {
        let Some(time) = &self.time else { return Ok(()) };
        self.require(self.kind().has_heat(), "time", &self.meaningless())?;
        self.require(self.mapping.is_none(), "mapping", "cannot stand with [time]")?;
        let is_possible = time.initial.constant().is_none_or(|value| value >= ABSOLUTE_ZERO - 1e-9);
        self.require(is_possible, "time.initial", "is below absolute zero")?;
        for (path, datum) in self.data() {
            let may_vary = !path.ends_with("conductivity") && !path.ends_with("gravity");
            self.require(may_vary || !datum.uses_time(), &path, "cannot change over time")?;
        }
        Ok(())
    }

    pub(super) fn check_parameters(&self) -> Result<()> {
        if self.parameters.is_empty() {
            return Ok(());
        }
        let has_derivatives = !matches!(self.kind(), AnalysisKind::ThermalStress | AnalysisKind::Buckling { .. });
        self.require(has_derivatives, "parameter", &self.meaningless())?;
        for (is_given, what) in [
            (self.time.is_some(), "[time]"),
            (self.mapping.is_some(), "a `mapping`"),
            (self.is_prestressed(), "loads in a modal analysis"),
            (self.body_entries.iter().any(|entry| entry.preload.is_some()), "a `preload`"),
        ] {
            self.require(!is_given, "parameter", &format!("cannot stand with {what}"))?;
        }
        let most = format!("may be given {} times at most", limits::PARAMETERS);
        self.require(self.parameters.len() <= limits::PARAMETERS, "parameter", &most)?;
        let mut names = FxHashSet::default();
        for (index, parameter) in self.parameters.iter().enumerate() {
            let path = format!("parameter.{index}.name");
            self.require(!parameter.name.trim().is_empty(), &path, "of a parameter must not be empty")?;
            self.require(
                names.insert(&parameter.name),
                &path,
                &format!("\"{:.60}\" is given to two parameters", parameter.name),
            )?;
        }
        Ok(())
    }
}
