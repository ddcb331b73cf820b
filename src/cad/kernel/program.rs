//! The kernel's executable, and how bytes in this library become a running process.

use std::fs::{File, Permissions};
use std::io::{self, ErrorKind, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Child;
use std::time::Duration;
use std::{env, fs, thread};

use tempfile::TempPath;

/// The name under which the process and its file appear.
pub const NAME: &str = "qfiga-kernel";

/// What the build script made of cpp/.
pub static EMBEDDED: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/qfiga-kernel"));

/// How often a temporary file is tried, and the pause between tries. A child that another thread starts while the
/// file is being written inherits it, and the system runs no file that is open for writing. Such a child may never
/// close it, so each try writes a new one.
const TRIES: usize = 200;
const PAUSE: Duration = Duration::from_millis(5);

/// An executable from which any number of processes can be started.
pub struct Program {
    bytes: &'static [u8],
    /// A file in memory that holds the bytes, where the system allows one.
    memory: Option<File>,
}

impl Program {
    /// The program that was built from cpp/.
    pub fn embedded() -> Self {
        Self::in_memory(EMBEDDED)
    }

    /// A program that is run from memory if that is possible, and else from temporary files.
    pub fn in_memory(bytes: &'static [u8]) -> Self {
        Self { memory: memory_file(bytes).ok(), ..Self::on_disk(bytes) }
    }

    /// A program that is run from temporary files.
    pub fn on_disk(bytes: &'static [u8]) -> Self {
        Self { bytes, memory: None }
    }

    /// Calls `spawn` with a path to the program. A temporary file is returned, to be kept until the process is ready.
    pub fn start(&self, spawn: impl Fn(&Path) -> io::Result<Child>) -> io::Result<(Child, Option<TempPath>)> {
        if let Some(Ok(child)) = self.memory.as_ref().map(|file| start_from_memory(file, &spawn)) {
            return Ok((child, None));
        }
        let (child, file) = self.start_from_disk(&spawn).map_err(|fault| {
            let folder = env::temp_dir();
            let place = format!("starting it from {} failed, and TMPDIR can name another folder", folder.display());
            io::Error::new(fault.kind(), format!("{place}: {fault}"))
        })?;
        Ok((child, Some(file)))
    }

    fn start_from_disk(&self, spawn: impl Fn(&Path) -> io::Result<Child>) -> io::Result<(Child, TempPath)> {
        for _ in 0..TRIES {
            let only_owner = Permissions::from_mode(0o700);
            let mut file = tempfile::Builder::new().prefix(NAME).permissions(only_owner).tempfile()?;
            file.write_all(self.bytes)?;
            let path = file.into_temp_path();
            match spawn(&path) {
                Err(fault) if fault.kind() == ErrorKind::ExecutableFileBusy => thread::sleep(PAUSE),
                outcome => return outcome.map(|child| (child, path)),
            }
        }
        Err(ErrorKind::ExecutableFileBusy.into())
    }
}

fn start_from_memory(file: &File, spawn: impl Fn(&Path) -> io::Result<Child>) -> io::Result<Child> {
    // The path names the host's descriptor. The child's own is closed before an emulator could open it.
    let host = Path::new("/proc").join(fs::read_link("/proc/self")?);
    spawn(&host.join("fd").join(file.as_raw_fd().to_string()))
}

#[cfg(target_os = "linux")]
fn memory_file(bytes: &[u8]) -> io::Result<File> {
    use std::os::fd::{FromRawFd, RawFd};

    let name = std::ffi::CString::new(NAME)?;
    let create = |flags: libc::c_uint| {
        // SAFETY: the name is a C string. This is the bare system call, since glibc wraps it only from 2.27 on.
        match unsafe { libc::syscall(libc::SYS_memfd_create, name.as_ptr(), flags) } {
            -1 => Err(io::Error::last_os_error()),
            // SAFETY: the descriptor is new, so nothing else owns it.
            descriptor => Ok(unsafe { File::from_raw_fd(descriptor as RawFd) }),
        }
    };
    // From 6.3 on Linux wants to be told that the file will be run. Before that it refuses the flag.
    let created = create(libc::MFD_CLOEXEC | libc::MFD_EXEC).or_else(|_| create(libc::MFD_CLOEXEC))?;
    // A clone never has the number of a standard stream that the host has closed.
    let mut file = created.try_clone()?;
    drop(created);
    file.write_all(bytes)?;
    Ok(file)
}

#[cfg(not(target_os = "linux"))]
fn memory_file(_bytes: &[u8]) -> io::Result<File> {
    Err(ErrorKind::Unsupported.into())
}
