//! Processes that wait for the next job, in a host that runs many. Loading the kernel's libraries takes about 30 ms.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use super::process::Process;

/// The most that wait. More threads than this seldom ask at the same moment.
const MOST: usize = 4;

static ARE_KEPT: AtomicBool = AtomicBool::new(false);
/// Nobody waits for this lock: in a forked host, the thread that held it is gone.
static SPARES: Mutex<Vec<Process>> = Mutex::new(Vec::new());

/// Sets whether processes are kept between jobs. By default each job leaves none behind.
pub fn keep_kernels(keeps: bool) {
    ARE_KEPT.store(keeps, Ordering::Relaxed);
    if !keeps && let Ok(mut spares) = SPARES.try_lock() {
        spares.clear();
    }
}

pub fn are_kept() -> bool {
    ARE_KEPT.load(Ordering::Relaxed)
}

/// One that is still running, if any waits.
pub fn take() -> Option<Process> {
    let mut spares = SPARES.try_lock().ok()?;
    spares.retain_mut(Process::is_running);
    spares.pop()
}

/// Has a process wait, or ends it if enough do.
pub fn give(process: Process) {
    if let Some(mut spares) = SPARES.try_lock().ok().filter(|own| own.len() < MOST) {
        spares.push(process);
    }
}
