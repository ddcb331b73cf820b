//! The way into OpenCASCADE: the bridge, the child process in which it is crossed, and the decoding of its answers.

pub mod bridge;
pub mod child;
pub mod decode;
mod loops;
