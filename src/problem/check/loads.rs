//! Whether the supports, loads and load cases are possible, and suit the analysis and the part.

use rustc_hash::FxHashSet;

use crate::Result;
use crate::geometry::Vec3;
use crate::problem::{Action, Analysis, AnalysisKind, Condition, Datum, Listed, Loads, Problem, limits};

pub(super) const ABSOLUTE_ZERO: f64 = -273.15;

impl Problem {
    pub(super) fn check_loads(&self) -> Result<()> {
        let has_loads = self.kind().plain() == Analysis::Elasticity || self.is_prestressed();
        self.require(!self.inertia_relief || has_loads, "inertia_relief", &self.meaningless())?;
        self.check_cases()?;
        self.loads().try_for_each(|loads| self.check_volume(&loads))?;
        self.entries().iter().try_for_each(|listed| self.check_entry(listed))
    }

    fn check_cases(&self) -> Result<()> {
        let is_idle = matches!(self.kind(), AnalysisKind::Modal { .. }) && !self.is_prestressed();
        self.require(self.cases.is_empty() || !is_idle, "case", "has no meaning in a modal analysis without loads")?;
        self.require(
            self.cases.len() <= limits::CASES,
            "case",
            &format!("may be given {} times at most", limits::CASES),
        )?;
        self.require(
            self.cases.len() < 2 || self.exact.is_empty(),
            "exact",
            "cannot be the solution of several cases",
        )?;
        let mut names = FxHashSet::default();
        for (index, case) in self.cases.iter().enumerate() {
            let path = format!("case.{index}.name");
            self.require(!case.name.trim().is_empty(), &path, "of a case must not be empty")?;
            self.require(
                names.insert(case.name.trim()),
                &path,
                &format!("\"{:.60}\" is given to two cases", case.name),
            )?;
        }
        Ok(())
    }

    fn check_volume(&self, Loads { load, spin, case, path }: &Loads) -> Result<()> {
        let kind = self.kind();
        let elastic = kind.solves_for(false);
        for (key, given, suits, repeats) in [
            ("source", load.source.is_some(), kind.solves_for(true), false),
            ("gravity", load.gravity.is_some(), elastic, false),
            ("temperature", load.temperature.is_some(), elastic && !kind.has_heat(), self.load.temperature.is_some()),
            ("spin", spin.is_some(), elastic, self.spin.is_some()),
        ] {
            let path = format!("{path}.{key}");
            self.require(!given || suits, &path, &self.meaningless())?;
            self.require(
                !given || !repeats || case.is_none(),
                &path,
                "stands in [load] too, which acts in every case",
            )?;
        }
        self.require(spin.is_none_or(|spin| spin.axis.norm() > 0.0), &format!("{path}.spin.axis"), "must not be zero")
    }

    /// The path of the key that says what an entry does.
    pub(super) fn action_path(&self, listed: &Listed) -> String {
        format!("{}.{}", listed.path, listed.entry.action.key(self.kind()))
    }

    fn check_entry(&self, listed: &Listed) -> Result<()> {
        let entry = &listed.entry;
        let path = self.action_path(listed);
        self.require(self.kind().solves_for(entry.action.is_scalar()), &path, &self.meaningless())?;
        // The mass matrix is shared by all cases.
        let is_own_mass = listed.case.is_some() && matches!(entry.action, Action::Mass { .. });
        let is_modal = matches!(self.kind(), AnalysisKind::Modal { .. });
        self.require(!is_own_mass || !is_modal, &path, "must stand outside the cases in a modal analysis")?;
        let is_named = entry.name.as_ref().is_none_or(|name| !name.trim().is_empty());
        self.require(is_named, &format!("{}.name", listed.path), "must not be empty")?;
        self.require_positive(entry.spot.map(|ball| ball.radius), &format!("{}.spot.radius", listed.path))?;
        self.require_finite(&entry.action.total().unwrap_or_default(), &path)?;

        let at_least = |datum: &Datum, least: f64| datum.constant().is_none_or(|value| value >= least);
        let possible = |temperature, path: &str| {
            let holds = !self.kind().has_heat() || at_least(temperature, ABSOLUTE_ZERO - 1e-9);
            self.require(holds, path, "is below absolute zero")
        };
        match &entry.action {
            Action::Plain(Condition::Value(temperature)) => possible(temperature, &path),
            Action::Plain(Condition::Convection { coefficient, ambient }) => {
                self.require(at_least(coefficient, 0.0), &format!("{path}.coefficient"), "must not be negative")?;
                possible(ambient, &format!("{path}.ambient"))
            }
            Action::Plain(Condition::Displacement(components)) => {
                let path = format!("{}.displacement", listed.path);
                self.require(components.iter().any(Option::is_some), &path, "holds no component")
            }
            &Action::Spring { normal, tangential } => {
                self.require(normal.min(tangential) >= 0.0, &path, "must not be negative")?;
                self.require(normal.max(tangential) > 0.0, &path, "needs a `normal` or a `tangential` stiffness")
            }
            Action::Mass { mass, .. } => self.require_positive(Some(*mass), &path),
            _ => Ok(()),
        }
    }

    /// Checks that all loads keep to the plane of a sheet.
    pub(super) fn check_flat_loads(&self) -> Result<()> {
        for Loads { load, spin, path, .. } in self.loads() {
            self.require_flat(load.gravity.iter().all(|gravity| gravity[2].is_zero()), &format!("{path}.gravity"))?;
            let keeps_plane =
                spin.is_none_or(|spin| spin.axis.xy().norm() == 0.0 || (spin.axis.z == 0.0 && spin.at.z == 0.0));
            self.require_flat(keeps_plane, &format!("{path}.spin"))?;
        }
        for listed in self.entries() {
            let action = &listed.entry.action;
            let path = self.action_path(&listed);
            match action {
                Action::Plain(Condition::Displacement([None, None, _])) => self.require_flat(false, &path),
                Action::Plain(Condition::Displacement([_, _, Some(z)]) | Condition::Traction([_, _, z])) => {
                    self.require_flat(z.is_zero(), &path)
                }
                Action::Moment(moment) => {
                    self.require(moment.xy().norm() == 0.0, &path, "must be about z, since the part is a flat sheet")
                }
                _ => self.require_flat(action.total().is_none_or(|total| total.z == 0.0), &path),
            }?;
            self.require_flat(action.point().is_none_or(|at| at.z == 0.0), &format!("{}.at", listed.path))?;
            self.require_flat(
                listed.entry.spot.is_none_or(|ball| ball.at.z == 0.0),
                &format!("{}.spot.at", listed.path),
            )?;
        }
        Ok(())
    }

    /// A sentence for each case that nothing drives, and for each mass that has no effect.
    pub(super) fn load_doubts(&self) -> Vec<String> {
        let entries = self.entries();
        let accelerates = |own: &Loads| {
            own.spin.is_some_and(|spin| spin.speed != 0.0)
                || own.load.gravity.iter().flatten().any(|part| !part.is_zero())
        };
        let is_driven = |case: usize| {
            let mut loads = self.loads().filter(|own| own.case.is_none_or(|own| own == case));
            let mut actions = entries.iter().filter(|own| own.acts_in(case)).map(|own| &own.entry.action);
            loads.any(|own| {
                accelerates(&own) || own.load.source.iter().chain(&own.load.temperature).any(|own| !own.is_zero())
            }) || actions.any(|own| {
                own.total().unwrap_or_default() != Vec3::zeros() || !own.data().into_iter().all(Datum::is_zero)
            })
        };
        let has_own_state = self.time.is_some() || self.kind() == AnalysisKind::ThermalStress;
        let idle =
            (0..self.cases.len().max(1)).filter(|&case| !is_driven(case) && !self.members_drive() && !has_own_state);
        let mut doubts: Vec<String> = (idle
            .map(|case| self.cases.get(case).map(|own| format!(" in the case \"{}\"", own.name))))
        .map(|place| {
            format!("Every load and prescribed value{} is zero, so the solution is too.", place.unwrap_or_default())
        })
        .collect();
        if !self.inertia_relief && !self.loads().any(|own| accelerates(&own)) {
            let masses = entries.iter().filter(|own| matches!(own.entry.action, Action::Mass { .. }));
            doubts.extend(
                masses.map(|own| format!("The mass of {} has no effect without `gravity` or `spin`.", own.title)),
            );
        }
        doubts
    }
}
