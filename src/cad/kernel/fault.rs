//! The ways in which a request can fail.

use std::io;
use std::process::ExitStatus;
use std::time::Duration;

/// Why a request gave no answer.
#[derive(Debug, thiserror::Error)]
pub enum Fault {
    /// The job itself failed, or what it gave cannot be used.
    #[error("{0}")]
    Refused(String),
    /// The status is unknown if the host has its children reaped for it.
    #[error("the CAD kernel crashed{}", .0.map(|status| format!(" ({status})")).unwrap_or_default())]
    Crashed(Option<ExitStatus>),
    #[error("the CAD kernel did not finish within {} s", .0.as_secs())]
    Late(Duration),
    /// The machine is at fault, and not the input.
    #[error("the CAD kernel could not be run: {0}")]
    System(#[from] io::Error),
}
