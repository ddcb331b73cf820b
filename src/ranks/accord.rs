//! Keeping the ranks in step when one of them fails.
//!
//! Each collective operation begins with a *meeting*, at which the ranks tell each other whether all is well. A rank with an
//! error returns as far as the nearest [`together`], and reports it to the meeting that the others come to next. They unwind to
//! the same place. So no code in between needs to know that its errors may be one rank's alone.

use std::ffi::{c_int, c_void};
use std::hash::BuildHasher;
use std::panic::{self, AssertUnwindSafe, Location};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use rustc_hash::FxBuildHasher;

use super::shim::{self, abort, call, int, is_job};
use crate::{Error, Result};

/// What a rank unwinds with when another has failed.
struct Recalled;

/// An object of PETSc's. Freeing one is collective, so that waits for the next meeting.
#[derive(Debug)]
pub struct Handle(Object);

#[derive(Clone, Copy, Debug)]
struct Object {
    /// Its place in the order of making, which is the same on all ranks.
    number: u64,
    address: usize,
    free: unsafe extern "C" fn(*mut c_void) -> c_int,
}

static DROPPED: Mutex<Vec<Object>> = Mutex::new(Vec::new());

impl Handle {
    /// Has `make` write the address of a new object.
    pub fn new(make: impl FnOnce(*mut *mut c_void) -> c_int, free: unsafe extern "C" fn(*mut c_void) -> c_int) -> Self {
        static MADE: AtomicU64 = AtomicU64::new(0);
        let mut address = std::ptr::null_mut();
        call(|| make(&raw mut address));
        Self(Object { number: MADE.fetch_add(1, Relaxed), address: address.expose_provenance(), free })
    }

    pub fn pointer(&self) -> *mut c_void {
        self.0.address as *mut c_void
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        DROPPED.lock().unwrap_or_else(PoisonError::into_inner).push(self.0);
    }
}

/// Whether all ranks are well. If so, they must have come from the same line of the source.
#[track_caller]
fn all_are_well(is_well: bool) -> bool {
    let place = Location::caller();
    let dropped = DROPPED.lock().unwrap_or_else(PoisonError::into_inner).len();
    let mark = (FxBuildHasher.hash_one((place.file(), place.line(), dropped)) >> 16) as f64;
    let mut words = [f64::from(!is_well), mark, -mark];
    // SAFETY: the array has that length.
    call(|| unsafe { shim::qf_combine(words.as_mut_ptr(), 3, shim::MAX) });
    if words[0] == 0.0 && words[1] != -words[2] {
        abort(&format!("qfiga hit a bug of its own: the ranks fell out of step at {place}"));
    }
    words[0] == 0.0
}

/// Begins a collective operation, or unwinds if another rank has failed.
#[track_caller]
pub fn meet() {
    if !all_are_well(true) {
        panic::resume_unwind(Box::new(Recalled));
    }
    let mut dropped = std::mem::take(&mut *DROPPED.lock().unwrap_or_else(PoisonError::into_inner));
    dropped.sort_unstable_by_key(|object| object.number);
    for Object { address, free, .. } in dropped {
        // SAFETY: its one handle is gone.
        call(|| unsafe { free(address as *mut c_void) });
    }
}

/// Carries out a job on all ranks. If any fails, all get the error of the first that did. A panic ends the whole job.
#[track_caller]
pub fn together<T>(job: impl FnOnce() -> Result<T>) -> Result<T> {
    if !is_job() {
        return job();
    }
    meet();
    let fault = match panic::catch_unwind(AssertUnwindSafe(job)) {
        Ok(Ok(result)) if all_are_well(true) => return Ok(result),
        Ok(Ok(_)) => None,
        Ok(Err(fault)) => {
            all_are_well(false);
            Some(fault)
        }
        Err(payload) if payload.is::<Recalled>() => None,
        Err(payload) => {
            let text = payload.downcast_ref::<&str>().copied().or(payload.downcast_ref::<String>().map(String::as_str));
            abort(&format!("qfiga hit a bug of its own: {}", text.unwrap_or("a fault")))
        }
    };
    let own = fault.map(|fault| (matches!(fault, Error::Input(_)), fault.to_string()));
    let all = gather_bytes(&postcard::to_stdvec(&own).unwrap_or_default());
    match all.iter().find_map(|bytes| postcard::from_bytes(bytes).ok()?) {
        Some((true, text)) => Err(Error::Input(text)),
        Some((false, text)) => Err(Error::Failed(text)),
        None => abort("a rank failed without saying why"),
    }
}

/// The bytes of each rank, without a meeting.
pub fn gather_bytes(own: &[u8]) -> Vec<Vec<u8>> {
    let mut counts = vec![0; shim::count()];
    // SAFETY: there is a count for each rank.
    call(|| unsafe { shim::qf_gather_counts(int(own.len()), counts.as_mut_ptr()) });
    let (starts, mut all) = laid_out(&counts);
    // SAFETY: the buffer is as long as those counts.
    call(|| unsafe {
        shim::qf_gather(own.as_ptr(), int(own.len()), all.as_mut_ptr(), counts.as_ptr(), starts.as_ptr())
    });
    parted(&all, &counts)
}

/// Where each of some messages begins in one buffer, and that buffer.
pub fn laid_out(counts: &[c_int]) -> (Vec<c_int>, Vec<u8>) {
    let mut end = 0;
    let starts = counts.iter().map(|&count| {
        end += count as usize;
        int(end) - count
    });
    (starts.collect(), vec![0; end])
}

/// The messages in a buffer.
pub fn parted(mut buffer: &[u8], counts: &[c_int]) -> Vec<Vec<u8>> {
    counts.iter().map(|&count| buffer.split_off(..count as usize).unwrap_or_default().to_vec()).collect()
}
