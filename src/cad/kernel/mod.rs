//! The way into OpenCASCADE, which runs in a process of its own and answers requests.
//!
//! The process is spawned and not forked, so it shares nothing with its host, which may have another OpenCASCADE
//! loaded, be an MPI rank or have its own malloc. Its program is built from cpp/ and embedded in the library.

mod channel;
mod client;
pub mod decode;
mod fault;
mod loops;
pub mod messages;
pub mod periods;
mod process;
mod program;
mod spares;
#[cfg(test)]
mod tests;

pub use client::{Kernel, time_limit};
pub use fault::Fault;
pub use process::find_libraries_in;
pub use program::{EMBEDDED as KERNEL_PROGRAM, Program};
pub use spares::keep_kernels;
