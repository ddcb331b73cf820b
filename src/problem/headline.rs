//! The results that a user acts on, and may name as goals.

use std::str::FromStr;

use super::spelling::suggestion;
use crate::Error;

/// A result that has an estimate of its own, and that a tolerance covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Headline {
    /// The volume average of a scalar.
    Mean,
    /// The elastic energy.
    StrainEnergy,
    /// The highest von Mises stress clear of the singular edges.
    PeakStress,
    /// The largest displacement.
    Displacement,
    /// The highest temperature.
    Max,
    /// The heat through each boundary entry.
    Heat,
    /// Each natural frequency.
    Frequencies,
    /// Each probe. These are covered whatever the goals.
    Probes,
    /// The peak stress of each body. It counts only if it is named as a goal.
    Bodies,
    /// Each buckling factor.
    BucklingFactors,
    /// Each derivative by a parameter.
    Derivatives,
}

impl Headline {
    const ALL: [Self; 11] = [
        Self::Mean,
        Self::StrainEnergy,
        Self::PeakStress,
        Self::Displacement,
        Self::Max,
        Self::Heat,
        Self::Frequencies,
        Self::Probes,
        Self::Bodies,
        Self::BucklingFactors,
        Self::Derivatives,
    ];

    /// Its name in JSON, in `goals` and for `--goal`.
    pub fn key(self) -> &'static str {
        match self {
            Self::Mean => "mean",
            Self::StrainEnergy => "strain_energy",
            Self::PeakStress => "peak_stress",
            Self::Displacement => "displacement",
            Self::Max => "max",
            Self::Heat => "heat",
            Self::Frequencies => "frequencies",
            Self::Probes => "probes",
            Self::Bodies => "bodies",
            Self::BucklingFactors => "buckling_factors",
            Self::Derivatives => "derivatives",
        }
    }
}

impl FromStr for Headline {
    type Err = Error;

    fn from_str(key: &str) -> Result<Self, Error> {
        let keys = Self::ALL.map(Self::key);
        let unknown =
            || Error::Input(format!("unknown goal{}; the goals are {}", suggestion(key, keys), keys.join(", ")));
        Self::ALL.into_iter().find(|known| known.key().eq_ignore_ascii_case(key.trim())).ok_or_else(unknown)
    }
}
