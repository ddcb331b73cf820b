//! Whether the entries for bodies and contacts are possible, and suit the analysis.

use crate::Result;
use crate::problem::{AnalysisKind, ContactKind, Problem};

impl Problem {
    /// Whether it says nothing of single bodies or of contacts, so that bodies which touch may as well be one.
    pub(in crate::problem) fn is_plain(&self) -> bool {
        self.body_entries.is_empty() && self.contacts.is_empty()
    }

    pub(super) fn check_members(&self) -> Result<()> {
        self.require(
            self.is_plain() || self.mapping.is_none(),
            "mapping",
            "cannot stand with [[body]] or [[contact]]",
        )?;
        let scalar = self.kind().solves_for(true);
        for (index, entry) in self.body_entries.iter().enumerate() {
            let at = |key: &str| format!("body.{index}.{key}");
            self.require(!entry.bodies.is_empty(), &at("bodies"), "names no body")?;
            for (key, is_given, suits) in [
                ("source", entry.source.is_some(), scalar),
                ("power", entry.power.is_some(), scalar),
                ("preload", entry.preload.is_some(), self.kind().solves_for(false)),
            ] {
                self.require(!is_given || suits, &at(key), &self.meaningless())?;
            }
            self.require(entry.source.is_none() || entry.power.is_none(), &at("power"), "cannot stand with `source`")?;
            self.require_positive(entry.preload, &at("preload"))?;
        }
        for (index, entry) in self.contacts.iter().enumerate() {
            let at = |key: &str| format!("contact.{index}.{key}");
            self.require(entry.between.iter().flatten().all(|side| !side.is_empty()), &at("between"), "names no body")?;
            let is_repeated = entry.between.is_none() && self.contacts[..index].iter().any(|own| own.between.is_none());
            self.require(
                !is_repeated,
                &at("between"),
                "is missing, and an earlier [[contact]] is for all pairs already",
            )?;
            self.require(entry.gap.is_none_or(|gap| gap >= 0.0), &at("gap"), "must not be negative")?;
            self.require_positive(entry.conductance, &at("conductance"))?;
            self.require(entry.conductance.is_none() || scalar, &at("conductance"), &self.meaningless())?;
        }
        Ok(())
    }

    /// Whether a body or a contact has a load of its own.
    pub(super) fn members_drive(&self) -> bool {
        self.body_entries.iter().any(|own| own.source.is_some() || own.power.is_some() || own.preload.is_some())
            || !self.kind().is_scalar() && self.contacts.iter().any(|own| own.interference == Some(true))
    }

    pub(super) fn contact_doubts(&self) -> Vec<String> {
        let opens = self.contacts.iter().any(|own| own.kind.is_some_and(ContactKind::opens));
        let doubt = match self.kind() {
            AnalysisKind::Modal { .. } if !self.is_prestressed() => {
                "Modes are linear, so a separating or rough contact stays closed where it is drawn closed, and open elsewhere."
            }
            AnalysisKind::Modal { .. } | AnalysisKind::Buckling { .. } => {
                "Modes are linear, so a separating or rough contact stays closed where the loads close it, and open elsewhere."
            }
            AnalysisKind::ThermalStress => {
                "Heat passes through a separating or rough contact where it is drawn closed, whether or not it then opens."
            }
            _ => return Vec::new(),
        };
        Vec::from_iter(opens.then(|| doubt.into()))
    }
}
