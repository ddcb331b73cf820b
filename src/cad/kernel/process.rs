//! One kernel process, from its start to its end. cpp/main.cpp is the other side.

use std::io::{self, ErrorKind};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use tempfile::TempPath;

use super::channel::Channel;
use super::fault::Fault;
use super::program::{NAME, Program};

/// The variable that names the folders which the loader searches first.
const SEARCH_PATH: &str = if cfg!(target_os = "macos") { "DYLD_LIBRARY_PATH" } else { "LD_LIBRARY_PATH" };

static LIBRARIES: OnceLock<PathBuf> = OnceLock::new();

/// Has all later processes take the kernel's libraries from a folder, as that of a package which carries them.
pub fn find_libraries_in(folder: PathBuf) {
    LIBRARIES.get_or_init(|| folder);
}

/// A running process. Dropping it ends the process and waits for that.
pub struct Process {
    child: Child,
    channel: Channel,
    /// Whether it has loaded its libraries and said so.
    ready: bool,
    /// The temporary file that it was started from, until it is ready.
    file: Option<TempPath>,
    /// The id of the process that started it. A fork of that one has a copy of all this, and must leave it alone.
    host: u32,
    /// How much of its life it has used up, from 0 to 1. See [`Request::wear`](super::messages::Request::wear).
    pub wear: f64,
}

impl Process {
    /// Starts a process, and returns while that is still loading its libraries.
    ///
    /// One that `may_idle` is out of reach of the terminal, whose Ctrl-C is meant for the host alone.
    pub fn start(program: &Program, may_idle: bool) -> io::Result<Self> {
        let host = std::process::id();
        let (channel, far_end) = Channel::open()?;
        // Without `pre_exec` this is a `posix_spawn`, which copies nothing of the host and runs none of its handlers.
        let (child, file) = program.start(|path| {
            let mut command = Command::new(path);
            command.arg0(NAME).arg(host.to_string());
            command.envs(LIBRARIES.get().map(|folder| (SEARCH_PATH, folder)));
            if may_idle {
                command.process_group(0);
            }
            // What the host has preloaded, such as a malloc or another OpenCASCADE, is not meant for the kernel.
            command.env_remove("LD_PRELOAD").env_remove("DYLD_INSERT_LIBRARIES");
            // The standard error is the socket too, so that the loader's complaints reach the host.
            command.stdin(far_end.try_clone()?).stdout(far_end.try_clone()?).stderr(far_end.try_clone()?).spawn()
        })?;
        Ok(Self { child, channel, ready: false, file, host, wear: 0.0 })
    }

    /// Whether it is this host's, and has not ended.
    pub fn is_running(&mut self) -> bool {
        self.host == std::process::id() && matches!(self.child.try_wait(), Ok(None))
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
