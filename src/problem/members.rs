//! What a problem says of single bodies and of the contacts between them.

use serde::Serialize;

use super::{Datum, Material, Properties};

/// One `[[body]]` entry.
#[derive(Clone, Debug)]
pub struct BodyEntry {
    /// Numbers or names.
    pub bodies: Vec<String>,
    /// What they are made of, in place of `[material]`.
    pub material: Option<(Material, Properties)>,
    /// A source per volume, besides that of `[load]`.
    pub source: Option<Datum>,
    /// A heat in mW, spread evenly over all of them.
    pub power: Option<f64>,
    /// The force in N to which each is tightened, as a bolt.
    pub preload: Option<f64>,
}

/// One `[[contact]]` entry. What it leaves out is as in the entry for all pairs.
#[derive(Clone, Debug, Default)]
pub struct ContactEntry {
    /// The numbers or names of the bodies on each side; none for all pairs.
    pub between: Option<[Vec<String>; 2]>,
    /// How they act on each other.
    pub kind: Option<ContactKind>,
    /// How far apart faces may be, in mm.
    pub gap: Option<f64>,
    /// Whether an overlap is a press fit.
    pub interference: Option<bool>,
    /// In mW/(mm² K).
    pub conductance: Option<f64>,
}

/// How two bodies act on each other where they touch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ContactKind {
    /// They move as one.
    #[default]
    Bonded,
    /// They slide without friction, and never part.
    Sliding,
    /// They slide without friction, and part where they would pull.
    Separating,
    /// They part where they would pull, and do not slide elsewhere.
    Rough,
    /// They pass through each other.
    None,
}

impl ContactKind {
    pub(super) const ALL: [Self; 5] = [Self::Bonded, Self::Sliding, Self::Separating, Self::Rough, Self::None];

    /// Its name in problem files and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Bonded => "bonded",
            Self::Sliding => "sliding",
            Self::Separating => "separating",
            Self::Rough => "rough",
            Self::None => "none",
        }
    }

    /// Whether it carries no tension.
    pub(crate) fn opens(self) -> bool {
        matches!(self, Self::Separating | Self::Rough)
    }

    /// Whether it carries shear while it is closed.
    pub(crate) fn sticks(self) -> bool {
        matches!(self, Self::Bonded | Self::Rough)
    }
}
