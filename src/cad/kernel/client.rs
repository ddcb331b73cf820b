//! Typed requests to a kernel process, which is replaced when it fails.

use std::io;
use std::time::Duration;

use serde::de::DeserializeOwned;

use super::fault::Fault;
use super::messages::{Answer, Request};
use super::process::Process;
use super::program::Program;
use super::spares;

/// The time limit for a job on this many bytes of input: about fifty times what such a job takes.
pub fn time_limit(bytes: usize) -> Duration {
    const LEAST_SECONDS: u64 = 60;
    const BYTES_IN_A_SECOND: u64 = 20_000;
    Duration::from_secs(LEAST_SECONDS + bytes as u64 / BYTES_IN_A_SECOND)
}

/// Serves one request at a time. Dropping it leaves no process behind, unless [`spares`] are kept.
pub struct Kernel<'a> {
    program: &'a Program,
    process: Option<Process>,
}

impl<'a> Kernel<'a> {
    /// Takes a spare process or starts one, which loads its libraries while the caller prepares the first request.
    ///
    /// If it cannot be started, that request tries again and reports why.
    pub fn start(program: &'a Program) -> Self {
        Self { program, process: spares::take().or_else(|| Process::start(program, spares::are_kept()).ok()) }
    }

    /// Has the next request served by a new process.
    pub fn restart(&mut self) {
        self.process = None;
    }

    /// Has a request carried out. `T` is what [`Request`] says that it gives.
    pub fn ask<T: DeserializeOwned>(&mut self, request: &Request, limit: Duration) -> Result<T, Fault> {
        let encoded = postcard::to_stdvec(request).map_err(io::Error::other)?;
        let wear = request.wear(encoded.len());
        self.process.take_if(|own| spares::are_kept() && own.wear > 0.0 && wear >= 1.0);
        // The process is put back only once it has answered properly, so any other outcome ends it.
        let mut process = match self.process.take() {
            Some(process) => process,
            None => Process::start(self.program, spares::are_kept())?,
        };
        let bytes = process.ask(&encoded, limit)?;
        let Ok((answer, [])) = postcard::take_from_bytes::<Answer<T>>(&bytes) else {
            return Err(Fault::Refused("the CAD kernel gave a garbled answer".into()));
        };
        process.wear += if answer.is_ok() { wear } else { 1.0 };
        self.process = Some(process);
        answer.map_err(|refusal| Fault::Refused(refusal.reason))
    }

    #[cfg(test)]
    pub fn process_id(&self) -> Option<u32> {
        self.process.as_ref().map(Process::id)
    }
}

impl Drop for Kernel<'_> {
    fn drop(&mut self) {
        if let Some(process) = self.process.take().filter(|_| spares::are_kept()) {
            // The one that replaces a worn process loads its libraries while the host gets on with its job.
            let next = if process.wear < 1.0 { Ok(process) } else { Process::start(self.program, true) };
            next.into_iter().for_each(spares::give);
        }
    }
}
