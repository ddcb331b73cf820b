//! Runs a job in a forked process, so that the kernel's crashes, hangs, chatter and global state stay there.

use std::fs::File;
use std::io::{self, PipeWriter, Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::process::ExitStatusExt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitStatus;
use std::sync::{Mutex, PoisonError};

use serde::Serialize;
use serde::de::DeserializeOwned;

/// Why a job gave no answer.
#[derive(Debug, thiserror::Error)]
pub enum Fault {
    /// The job's own error.
    #[error("{0}")]
    Refused(String),
    #[error("the CAD kernel crashed ({0})")]
    Crashed(ExitStatus),
    #[error("the CAD kernel did not finish within {0} s")]
    Late(u32),
    #[error("the CAD kernel could not be run: {0}")]
    System(#[from] io::Error),
}

/// Held while the writing end of a pipe is open here, so that no other child inherits it and keeps it open.
static FORKING: Mutex<()> = Mutex::new(());

/// The time limit in seconds for a job on this many bytes of input: about fifty times what such a job takes.
pub fn time_limit(bytes: usize) -> u32 {
    60 + (bytes / 20_000) as u32
}

/// Runs `job` in a child process and returns its answer.
///
/// The child has only the calling thread, so the job must not use rayon, print, or take a lock shared with others.
pub fn run<T: Serialize + DeserializeOwned>(seconds: u32, job: impl FnOnce() -> Result<T, String>) -> Result<T, Fault> {
    let mut job = Some(job);
    let bytes = exchange(seconds, &mut || postcard::to_stdvec(&job.take()?()).ok())?;
    postcard::from_bytes::<Result<T, String>>(&bytes).map_err(io::Error::other)?.map_err(Fault::Refused)
}

fn exchange(seconds: u32, job: &mut dyn FnMut() -> Option<Vec<u8>>) -> Result<Vec<u8>, Fault> {
    let (child, mut reader) = {
        let _alone = FORKING.lock().unwrap_or_else(PoisonError::into_inner);
        let ((reader, writer), sink) = (io::pipe()?, File::options().write(true).open("/dev/null")?);
        let parent = std::process::id();
        // SAFETY: the child never returns from `serve`. It needs only the allocator, which the C library keeps
        // usable across a fork, and the kernel, whose locks are free because the parent never enters it.
        match unsafe { libc::fork() } {
            -1 => return Err(io::Error::last_os_error().into()),
            0 => {
                drop(reader);
                serve(parent, &sink, writer, seconds, job)
            }
            child => (child, reader),
        }
    };
    let mut bytes = Vec::new();
    let received = reader.read_to_end(&mut bytes);
    drop(reader);
    let status = wait(child);
    received?;
    match status {
        Some(status) if status.signal() == Some(libc::SIGALRM) => Err(Fault::Late(seconds)),
        Some(status) if !status.success() => Err(Fault::Crashed(status)),
        _ => Ok(bytes),
    }
}

/// The child's whole life.
fn serve(parent: u32, sink: &File, mut pipe: PipeWriter, seconds: u32, job: &mut dyn FnMut() -> Option<Vec<u8>>) -> ! {
    // SAFETY: these calls change only this process's descriptors, signals and limits, and get valid pointers.
    unsafe {
        #[cfg(target_os = "linux")]
        libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
        libc::dup2(sink.as_raw_fd(), libc::STDOUT_FILENO);
        libc::dup2(sink.as_raw_fd(), libc::STDERR_FILENO);
        libc::setrlimit(libc::RLIMIT_CORE, &libc::rlimit { rlim_cur: 0, rlim_max: 0 });
        for signal in [libc::SIGALRM, libc::SIGINT, libc::SIGTERM, libc::SIGSEGV, libc::SIGBUS] {
            libc::signal(signal, libc::SIG_DFL);
        }
        let mut none = std::mem::zeroed();
        libc::sigemptyset(&mut none);
        libc::sigprocmask(libc::SIG_SETMASK, &none, std::ptr::null_mut());
        libc::alarm(seconds);
    }
    let done = std::os::unix::process::parent_id() == parent
        && matches!(catch_unwind(AssertUnwindSafe(job)), Ok(Some(answer)) if pipe.write_all(&answer).is_ok());
    // SAFETY: ends the process without running the parent's destructors and exit handlers.
    unsafe { libc::_exit(i32::from(!done)) }
}

/// The child's exit status, unless the host program has its children reaped for it.
fn wait(child: libc::pid_t) -> Option<ExitStatus> {
    let mut status = 0;
    // SAFETY: `status` is valid for writing.
    while unsafe { libc::waitpid(child, &mut status, 0) } != child {
        if io::Error::last_os_error().kind() != io::ErrorKind::Interrupted {
            return None;
        }
    }
    Some(ExitStatus::from_raw(status))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_answer_larger_than_the_pipe_comes_back() {
        let numbers = || (0..200_000).collect::<Vec<u32>>();
        assert_eq!(run(60, || Ok(numbers())).unwrap(), numbers());
    }

    #[test]
    fn refusals_crashes_and_hangs_become_faults() {
        assert!(matches!(run::<()>(60, || Err("no".into())), Err(Fault::Refused(why)) if why == "no"));
        assert!(matches!(run::<()>(60, || std::process::abort()), Err(Fault::Crashed(_))));
        let hang = || loop {
            std::thread::sleep(std::time::Duration::from_secs(1));
        };
        assert!(matches!(run::<()>(1, hang), Err(Fault::Late(1))));
    }
}
