//! Every kind of analysis. The public [`Analysis`] is frozen, and holds only the plainer ones.

use super::{Analysis, Headline};

/// What a problem file's `analysis` asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the variants describe their fields")]
pub enum AnalysisKind {
    /// Poisson's equation.
    Poisson,
    /// Heat conduction, steady or over time.
    Heat,
    /// Linear elasticity.
    Elasticity,
    /// Heat conduction, and then the stress that it causes.
    ThermalStress,
    /// So many natural modes.
    Modal { modes: usize },
    /// So many buckling factors.
    Buckling { modes: usize },
}

impl From<Analysis> for AnalysisKind {
    fn from(analysis: Analysis) -> Self {
        match analysis {
            Analysis::Poisson => Self::Poisson,
            Analysis::Heat => Self::Heat,
            Analysis::Elasticity => Self::Elasticity,
            Analysis::Modal { modes } => Self::Modal { modes },
        }
    }
}

impl AnalysisKind {
    /// The public kind that it builds on.
    pub fn plain(self) -> Analysis {
        match self {
            Self::Poisson => Analysis::Poisson,
            Self::Heat => Analysis::Heat,
            Self::Elasticity | Self::ThermalStress | Self::Buckling { .. } => Analysis::Elasticity,
            Self::Modal { modes } => Analysis::Modal { modes },
        }
    }

    /// The name that a problem file uses.
    pub fn name(self) -> &'static str {
        match self {
            Self::ThermalStress => "thermal-stress",
            Self::Buckling { .. } => "buckling",
            other => other.plain().name(),
        }
    }

    /// Whether it has no displacement.
    pub fn is_scalar(self) -> bool {
        self.plain().is_scalar()
    }

    /// Whether it solves for a temperature.
    pub fn has_heat(self) -> bool {
        matches!(self, Self::Heat | Self::ThermalStress)
    }

    /// Whether it solves for a scalar, or else for a displacement. Thermal stress does both.
    pub fn solves_for(self, scalar: bool) -> bool {
        self == Self::ThermalStress || self.is_scalar() == scalar
    }

    /// Whether its results include a peak stress.
    pub fn has_peak_stress(self) -> bool {
        matches!(self, Self::Elasticity | Self::ThermalStress)
    }

    /// How many modes it asks for, if its results are modes.
    pub fn modes(self) -> Option<usize> {
        if let Self::Modal { modes } | Self::Buckling { modes } = self { Some(modes) } else { None }
    }

    /// Its headline results.
    pub fn headlines(self) -> &'static [Headline] {
        use Headline::*;
        match self {
            Self::Poisson => &[Mean, Probes, Derivatives],
            Self::Heat => &[Mean, Max, Heat, Probes, Derivatives],
            Self::Elasticity => &[StrainEnergy, PeakStress, Displacement, Probes, Bodies, Derivatives],
            Self::ThermalStress => &[StrainEnergy, PeakStress, Displacement, Mean, Max, Probes, Bodies],
            Self::Modal { .. } => &[Frequencies, Derivatives],
            Self::Buckling { .. } => &[BucklingFactors],
        }
    }
}
