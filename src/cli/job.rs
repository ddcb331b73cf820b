//! A command under `mpirun`.
//!
//! In a job only the first rank speaks, and only its exit status tells of a fault. A launcher that saw another fail might end the
//! first before it has said why.

use anyhow::Result;

use super::answer::Answer;
use super::arguments::Command;
use crate::Error;
use crate::ranks::{self, Launch};

/// Whether the ranks share a command's work. The first carries out any other alone.
pub fn is_divided(command: &Command) -> bool {
    matches!(command, Command::Run(_) | Command::Study(_))
}

/// Whether this process has nothing to do, given its command unless that is faulty.
pub fn is_idle(launch: Option<Launch>, command: Option<&Command>) -> bool {
    cfg!(feature = "petsc") && launch.is_some_and(|own| own.rank > 0) && !command.is_some_and(is_divided)
}

/// A rank's share of the cores that it may use.
pub fn threads() -> Option<usize> {
    let cores = std::thread::available_parallelism().ok().filter(|_| ranks::is_job())?;
    Some((cores.get() / ranks::neighbors()).max(1))
}

/// Carries out a command as one of the ranks. Only the first gets its outcome.
pub fn join(launch: Launch, command: impl FnOnce() -> Result<Answer>) -> Result<Option<Answer>> {
    if !cfg!(feature = "petsc") {
        let refusal = format!(
            "this qfiga was built without the feature `petsc`, so each of the {} processes would solve the whole problem. \
             Start it without a launcher, or build it with `--features petsc`. If they are meant to run apart, set QFIGA_ALONE=1",
            launch.count
        );
        return if launch.count > 1 { Err(Error::Input(refusal).into()) } else { command().map(Some) };
    }
    ranks::start(launch);
    let plain = |fault: anyhow::Error| match fault.downcast_ref() {
        Some(Error::Input(_)) => Error::Input(format!("{fault:#}")),
        _ => Error::Failed(format!("{fault:#}")),
    };
    let outcome = ranks::together(|| command().map_err(plain));
    ranks::finish();
    Ok(ranks::is_first().then_some(outcome).transpose()?)
}
