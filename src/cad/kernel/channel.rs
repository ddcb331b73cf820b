//! The host's end of the socket to a kernel process. No call on it waits beyond its deadline.
//!
//! It is a socket because writing to a pipe whose reader has crashed raises SIGPIPE, which would end many hosts.

use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::time::Instant;

/// What the process sends once it is ready for requests. No text holds this byte.
const READY: u8 = 0;

/// The most that is kept of what the process prints before it is ready. The loader's errors take a line or two.
const LONGEST_COMPLAINT: usize = 2000;

/// The milliseconds after which a wait looks whether the job is to stop.
const LONGEST_WAIT: u128 = 100;

/// Carries messages, each preceded by its length. A call fails with [`ErrorKind::TimedOut`] at its deadline.
pub struct Channel {
    socket: UnixStream,
}

impl Channel {
    /// A channel, and its other end.
    pub fn open() -> io::Result<(Self, OwnedFd)> {
        let (near, far) = UnixStream::pair()?;
        // A host that has closed its standard streams gets their numbers here, and might print into the socket.
        // A clone never has one of those numbers.
        let socket = near.try_clone()?;
        socket.set_nonblocking(true)?;
        Ok((Self { socket }, far.try_clone()?.into()))
    }

    /// Waits for the process to be ready. If it hangs up instead, returns what it printed.
    pub fn await_ready(&self, deadline: Instant) -> io::Result<Result<(), String>> {
        let mut printed = Vec::new();
        // The process sends nothing more until it is asked, so the buffer cannot swallow the start of an answer.
        BufReader::new(self.until(deadline)).read_until(READY, &mut printed)?;
        if printed.last() == Some(&READY) {
            return Ok(Ok(()));
        }
        let last_words = &printed[printed.len().saturating_sub(LONGEST_COMPLAINT)..];
        Ok(Err(String::from_utf8_lossy(last_words).trim().to_owned()))
    }

    /// Sends a request and returns the answer.
    pub fn exchange(&self, request: &[u8], deadline: Instant) -> io::Result<Vec<u8>> {
        let mut stream = self.until(deadline);
        stream.write_all(&(request.len() as u64).to_le_bytes())?;
        stream.write_all(request)?;

        let mut header = [0; size_of::<u64>()];
        stream.read_exact(&mut header)?;
        let length = u64::from_le_bytes(header);
        // The buffer grows with what arrives, so a wrong length costs no memory.
        let mut answer = Vec::new();
        stream.take(length).read_to_end(&mut answer)?;
        if answer.len() as u64 == length { Ok(answer) } else { Err(ErrorKind::UnexpectedEof.into()) }
    }

    fn until(&self, deadline: Instant) -> Timed<'_> {
        Timed { socket: &self.socket, deadline }
    }
}

/// A non-blocking socket, as a stream that blocks until a deadline.
struct Timed<'a> {
    socket: &'a UnixStream,
    deadline: Instant,
}

impl Timed<'_> {
    /// Makes a call once the socket is ready for it, which `event` tells.
    fn when_ready(&self, event: libc::c_short, mut call: impl FnMut() -> io::Result<usize>) -> io::Result<usize> {
        loop {
            let left = self.deadline.checked_duration_since(Instant::now()).ok_or(ErrorKind::TimedOut)?;
            match call() {
                Err(fault) if fault.kind() == ErrorKind::WouldBlock => {}
                outcome => return outcome,
            }
            crate::interrupt::check();
            let milliseconds = (left.as_millis() + 1).min(LONGEST_WAIT) as libc::c_int;
            let mut watched = libc::pollfd { fd: self.socket.as_raw_fd(), events: event, revents: 0 };
            // SAFETY: `watched` is one valid entry. Whatever ends the wait, the next turn of the loop finds it out.
            unsafe { libc::poll(&mut watched, 1, milliseconds) };
        }
    }
}

impl Read for Timed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut socket = self.socket;
        self.when_ready(libc::POLLIN, || socket.read(buffer))
    }
}

impl Write for Timed<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let socket = self.socket.as_raw_fd();
        self.when_ready(libc::POLLOUT, || {
            // SAFETY: the pointer and the length are those of one slice.
            let sent = unsafe { libc::send(socket, bytes.as_ptr().cast(), bytes.len(), libc::MSG_NOSIGNAL) };
            usize::try_from(sent).map_err(|_| io::Error::last_os_error())
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
