//! The processes of one job under MPI, and what they do together. A process that is alone is a job of one rank, in which all
//! of this does nothing.
//!
//! All ranks run the same code, each on its own cells. A function that is *collective* must be called by all of them, in the
//! same order, and from the main thread: never inside a parallel loop, nor under a condition that only some ranks meet.

mod accord;
mod collective;
mod copies;
mod hierarchy;
mod launch;
mod shim;

pub use accord::together;
pub use collective::{
    Message, add_up, all, any, ask, exchange, from_first, from_holder, gathered, least_of_highest, listed, max, raise,
    sum, summed, sums_by_key, to_first, total,
};
pub use copies::Copies;
pub use hierarchy::{Hierarchy, Host, Map, Numbering, Triangle};
pub use launch::{Launch, finish, start};
pub use shim::{abort, busy_seconds, count, is_first, is_job, neighbors, own};

/// Stands for the index of an element that another rank owns.
pub const ELSEWHERE: usize = usize::MAX;
