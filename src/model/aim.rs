//! How accurate the results are to be.

use crate::problem::{Headline, Problem};

/// The error that a run aims for if it is given neither a tolerance nor a grid, and above which a result earns a warning.
pub const DEFAULT_TOLERANCE: f64 = 0.05;

/// What a run is to reach.
#[derive(Clone, Debug)]
pub struct Aim {
    /// How hard it tries.
    pub effort: Effort,
    /// The results that count.
    goals: Vec<Headline>,
}

/// How hard a run tries.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Effort {
    /// One solve, on the grid that was given.
    OneSolve,
    /// Refinement toward the default tolerance, within a budget.
    Default,
    /// Refinement to this tolerance. Missing it is a failure.
    Tolerance(f64),
}

impl Aim {
    /// What a problem asks for.
    pub fn of(problem: &Problem) -> Self {
        let effort = match (problem.grid.tolerance, problem.grid.cells) {
            (Some(tolerance), _) => Effort::Tolerance(tolerance),
            (None, Some(_)) => Effort::OneSolve,
            (None, None) => Effort::Default,
        };
        let usual = problem.kind().headlines().iter().copied().filter(|&result| result != Headline::Bodies);
        Self { effort, goals: if problem.goals.is_empty() { usual.collect() } else { problem.goals.clone() } }
    }

    /// The relative error to refine to, if there is to be any refinement.
    pub fn tolerance(&self) -> Option<f64> {
        match self.effort {
            Effort::OneSolve => None,
            Effort::Default => Some(DEFAULT_TOLERANCE),
            Effort::Tolerance(tolerance) => Some(tolerance),
        }
    }

    /// Whether a result counts.
    pub fn covers(&self, result: Headline) -> bool {
        match result {
            Headline::Probes => true,
            Headline::PeakStress if self.goals.contains(&Headline::Bodies) => true,
            _ => self.goals.contains(&result),
        }
    }
}
