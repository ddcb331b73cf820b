//! The functions of `c/`, this process's place in its job, and the one way to call the former.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
use std::thread::ThreadId;

use crate::{Error, Result};

pub const SUM: c_int = 0;
pub const MAX: c_int = 1;
pub const SOUND: c_int = 0;
pub const NO_ROOM: c_int = 2;

/// `qf_host`.
#[repr(C)]
pub struct Callbacks {
    pub context: *mut c_void,
    pub apply: extern "C" fn(*mut c_void, c_int, c_int, *const f64, *mut f64),
    pub watch: extern "C" fn(*mut c_void, f64, f64, f64) -> c_int,
}

/// Without the feature no job is ever started, so none of them is reached.
macro_rules! declare {
    ($(fn $name:ident($($argument:ident: $kind:ty),*) -> $result:ty;)*) => {
        #[cfg(feature = "petsc")]
        unsafe extern "C" { $(pub fn $name($($argument: $kind),*) -> $result;)* }
        $(
            #[cfg(not(feature = "petsc"))]
            #[allow(clippy::too_many_arguments, reason = "it stands for a function in C")]
            pub unsafe extern "C" fn $name($(_: $kind),*) -> $result { unreachable!() }
        )*
    };
}

declare! {
    fn qf_start(yields: c_int, place: *mut c_int) -> c_int;
    fn qf_note_errors() -> *const c_char;
    fn qf_is_bad_option(code: c_int) -> c_int;
    fn qf_finish() -> c_int;
    fn qf_abort(status: c_int) -> c_int;
    fn qf_combine(values: *mut f64, count: c_int, kind: c_int) -> c_int;
    fn qf_gather_counts(count: c_int, counts: *mut c_int) -> c_int;
    fn qf_gather(own: *const u8, count: c_int, all: *mut u8, counts: *const c_int, starts: *const c_int) -> c_int;
    fn qf_exchange_counts(sent: *const c_int, received: *mut c_int) -> c_int;
    fn qf_exchange(
        sent: *const u8, sent_counts: *const c_int, sent_starts: *const c_int,
        received: *mut u8, counts: *const c_int, starts: *const c_int
    ) -> c_int;
    fn qf_forest_new(roots: c_int, leaves: c_int, places: *const [u32; 2], handle: *mut *mut c_void) -> c_int;
    fn qf_forest_free(handle: *mut c_void) -> c_int;
    fn qf_forest_copy(forest: *mut c_void, roots: *const u64, leaves: *mut u64) -> c_int;
    fn qf_forest_combine(forest: *mut c_void, roots: *mut f64, leaves: *const f64, kind: c_int) -> c_int;
    fn qf_solver_new(handle: *mut *mut c_void) -> c_int;
    fn qf_solver_free(handle: *mut c_void) -> c_int;
    fn qf_add_level(
        solver: *mut c_void, owned: c_int, size: c_int, count: c_int, rows: *const u32, numbers: *const u32
    ) -> c_int;
    fn qf_set_chebyshev(
        solver: *mut c_void, host: *const Callbacks, inverse_diagonal: *const f64, noise: *const f64, steps: c_int, ratio: f64
    ) -> c_int;
    fn qf_set_exact(
        solver: *mut c_void, prefix: *const c_char, owned: c_int, numbers: *const u32, count: i64, places: *const [u32; 2],
        values: *const f64, shift_count: c_int, shifts: *const f64, fault: *mut c_int
    ) -> c_int;
    fn qf_complete(solver: *mut c_void, host: *const Callbacks, most_iterations: c_int, is_watched: *mut c_int) -> c_int;
    fn qf_solve(
        solver: *mut c_void, host: *const Callbacks, load: *const f64, measure: *const f64, motion_count: c_int,
        motions: *const *const f64, solution: *mut f64, iterations: *mut c_int, has_converged: *mut c_int
    ) -> c_int;
    fn qf_precondition(solver: *mut c_void, host: *const Callbacks, load: *const f64, step: *mut f64) -> c_int;
}

/// This process in its job.
pub struct Place {
    pub rank: usize,
    pub count: usize,
    pub neighbors: usize,
    pub thread: ThreadId,
    /// The address of the text of PETSc's last error.
    pub message: usize,
}

pub static PLACE: OnceLock<Place> = OnceLock::new();
/// The nanoseconds that the main thread has spent in PETSc and MPI.
static INSIDE: AtomicI64 = AtomicI64::new(0);

fn place() -> Option<&'static Place> {
    PLACE.get().filter(|_| cfg!(feature = "petsc"))
}

/// Whether this process is a rank of an MPI job, even if the only one.
#[inline]
pub fn is_job() -> bool {
    place().is_some()
}

/// The number of ranks.
pub fn count() -> usize {
    place().map_or(1, |place| place.count)
}

/// The index of this one.
pub fn own() -> usize {
    place().map_or(0, |place| place.rank)
}

/// Whether this is the one that speaks for all.
pub fn is_first() -> bool {
    own() == 0
}

/// The number of ranks on this machine.
pub fn neighbors() -> usize {
    place().map_or(1, |place| place.neighbors)
}

fn nanoseconds(clock: libc::clockid_t) -> i64 {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: it only writes `time`.
    unsafe { libc::clock_gettime(clock, &raw mut time) };
    (1e9 * time.tv_sec as f64 + time.tv_nsec as f64) as i64
}

/// The processor time of this process, less that in PETSc and MPI, where waiting counts as time too.
pub fn busy_seconds() -> f64 {
    1e-9 * (nanoseconds(libc::CLOCK_PROCESS_CPUTIME_ID) - INSIDE.load(Relaxed)) as f64
}

/// Counts a job's time as spent in PETSc and MPI, or with a `sign` of −1 takes it out of that.
pub fn timed<T>(sign: i64, job: impl FnOnce() -> T) -> T {
    let start = nanoseconds(libc::CLOCK_THREAD_CPUTIME_ID);
    let result = job();
    INSIDE.fetch_add(sign * (nanoseconds(libc::CLOCK_THREAD_CPUTIME_ID) - start), Relaxed);
    result
}

/// Ends all ranks at once. It is for faults that may leave the others waiting where no word can reach them.
pub fn abort(cause: &str) -> ! {
    eprintln!("error: rank {} of {}: {cause}", own(), count());
    // SAFETY: it takes no pointer.
    unsafe { qf_abort(1) };
    std::process::exit(1)
}

/// Calls a function of the shim that no option of the user's can make fail.
pub fn call(function: impl FnOnce() -> c_int) {
    call_with_options(function).unwrap_or_else(|fault| abort(&fault.to_string()));
}

/// Calls one that reads PETSc's options.
pub fn call_with_options(function: impl FnOnce() -> c_int) -> Result<()> {
    let Some(place) = place().filter(|place| place.thread == std::thread::current().id()) else {
        abort("qfiga hit a bug of its own: a worker thread called on the other ranks")
    };
    let code = timed(1, function);
    if code == 0 {
        return Ok(());
    }
    // SAFETY: the address is that of a static string in the shim, which only this thread writes.
    let text = unsafe { CStr::from_ptr(place.message as *const c_char) }.to_string_lossy();
    // SAFETY: it takes no pointer.
    match unsafe { qf_is_bad_option(code) } {
        0 => abort(&format!("PETSc or MPI failed with the code {code}. {text}")),
        _ => Err(Error::Input(format!("PETSc refuses, likely because of PETSC_OPTIONS: {text}"))),
    }
}

/// A length as MPI takes it.
pub fn int(length: usize) -> c_int {
    c_int::try_from(length).unwrap_or_else(|_| abort("a message is too long for MPI; use more ranks"))
}
