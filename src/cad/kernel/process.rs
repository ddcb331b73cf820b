//! One kernel process, from its start to its end. cpp/main.cpp is the other side.

use std::io::{self, ErrorKind};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus};
use std::time::{Duration, Instant};

use tempfile::TempPath;

use super::channel::Channel;
use super::fault::Fault;
use super::program::{NAME, Program};

/// A running process. Dropping it ends the process and waits for that.
pub struct Process {
    child: Child,
    channel: Channel,
    /// Whether it has loaded its libraries and said so.
    ready: bool,
    /// The temporary file that it was started from, until it is ready.
    file: Option<TempPath>,
}

impl Process {
    /// Starts a process, and returns while that is still loading its libraries.
    pub fn start(program: &Program) -> io::Result<Self> {
        let (channel, far_end) = Channel::open()?;
        // Without `pre_exec` this is a `posix_spawn`, which copies nothing of the host and runs none of its handlers.
        let (child, file) = program.start(|path| {
            let mut command = Command::new(path);
            command.arg0(NAME).arg(std::process::id().to_string());
            // What the host has preloaded, such as a malloc or another OpenCASCADE, is not meant for the kernel.
            command.env_remove("LD_PRELOAD").env_remove("DYLD_INSERT_LIBRARIES");
            // The standard error is the socket too, so that the loader's complaints reach the host.
            command.stdin(far_end.try_clone()?).stdout(far_end.try_clone()?).stderr(far_end.try_clone()?).spawn()
        })?;
        Ok(Self { child, channel, ready: false, file })
    }

    /// Sends a request and returns the answer. After a fault the process is of no more use.
    pub fn ask(&mut self, request: &[u8], limit: Duration) -> Result<Vec<u8>, Fault> {
        let deadline = Instant::now() + limit;
        if !self.ready {
            let start = self.channel.await_ready(deadline).map_err(|fault| self.explain(fault, limit))?;
            start.map_err(|printed| self.failed_start(printed))?;
            self.ready = true;
            self.file = None;
        }
        self.channel.exchange(request, deadline).map_err(|fault| self.explain(fault, limit))
    }

    #[cfg(test)]
    pub fn id(&self) -> u32 {
        self.child.id()
    }

    fn explain(&mut self, fault: io::Error, limit: Duration) -> Fault {
        use ErrorKind::{BrokenPipe, ConnectionReset, NotConnected, TimedOut, UnexpectedEof};
        match fault.kind() {
            TimedOut => Fault::Late(limit),
            UnexpectedEof | BrokenPipe | ConnectionReset | NotConnected => Fault::Crashed(self.end()),
            _ => Fault::System(fault),
        }
    }

    fn failed_start(&mut self, printed: String) -> io::Error {
        io::Error::other(match self.end() {
            _ if !printed.is_empty() => printed,
            Some(status) => format!("it ended as it started ({status})"),
            None => "it ended as it started".into(),
        })
    }

    /// Ends the process and reaps it. One that is already on its way out keeps its own status.
    fn end(&mut self) -> Option<ExitStatus> {
        // This fails if the host has reaped the process, whose id may then be that of another.
        if self.child.try_wait().ok()?.is_none() {
            self.child.kill().ok()?;
        }
        self.child.wait().ok()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.end();
    }
}
