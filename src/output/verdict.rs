//! Whether the part holds, as far as the estimate lets that be said.

use super::text::UNRESOLVED;
use crate::post::Summary;

/// How the peak stress, with its error, compares with the yield strength.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Holds,
    /// It holds clear of the margin, but the stress within that is higher than the peak.
    HoldsClearOfEdges,
    TooClose,
    Unresolved,
    Yields,
}

impl Verdict {
    /// There is none without a safety factor.
    pub fn of(summary: &Summary) -> Option<Self> {
        let factor = summary.safety_factor?;
        let error = summary.estimates.safety_factor.unwrap_or(1.0);
        let mut all = summary.cases.values().chain([summary]);
        Some(match () {
            () if error >= UNRESOLVED => Self::Unresolved,
            () if factor < 1.0 - error => Self::Yields,
            () if factor <= 1.0 + error => Self::TooClose,
            () if all.any(|own| own.extremes.iter().any(|extreme| extreme.singular)) => Self::HoldsClearOfEdges,
            () => Self::Holds,
        })
    }

    pub fn sentence(self) -> &'static str {
        match self {
            Self::Holds => "The stress stays under the yield strength.",
            Self::HoldsClearOfEdges => {
                "The stress stays under the yield strength, but for the singular edges, where it is no result."
            }
            Self::TooClose => "Too close to call: the yield strength lies within the error of the peak stress.",
            Self::Unresolved => "No verdict: the peak stress is not resolved.",
            Self::Yields => "The part yields: the peak stress is over the yield strength.",
        }
    }

    /// The class by which a page colors it.
    pub fn class(self) -> &'static str {
        match self {
            Self::Holds | Self::HoldsClearOfEdges => "holds",
            Self::TooClose | Self::Unresolved => "open",
            Self::Yields => "yields",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_factor_within_its_error_of_one_is_no_verdict() {
        let verdict = |factor: f64, error: f64| {
            let mut summary = Summary { safety_factor: Some(factor), ..Summary::default() };
            summary.estimates.safety_factor = Some(error);
            Verdict::of(&summary)
        };
        assert_eq!(verdict(1.06, 0.05), Some(Verdict::Holds));
        assert_eq!(verdict(1.04, 0.05), Some(Verdict::TooClose));
        assert_eq!(verdict(0.96, 0.05), Some(Verdict::TooClose));
        assert_eq!(verdict(0.94, 0.05), Some(Verdict::Yields));
        assert_eq!(verdict(9.0, 0.5), Some(Verdict::Unresolved));
    }
}
