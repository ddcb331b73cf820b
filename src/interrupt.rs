//! Stopping a computation from outside.
//!
//! A thread that obeys an [`Interrupt`] unwinds at its next [`check`] once that is raised. So the loops need no way to
//! fail, and no stage can take a stop for a fault that it should work round.

use std::cell::OnceCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

thread_local! {
    static OBEYED: OnceCell<Interrupt> = const { OnceCell::new() };
}

/// A flag that its clones share.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    /// Has the calling thread obey it for the rest of its life.
    pub fn obey(&self) {
        OBEYED.with(|own| drop(own.set(self.clone())));
    }

    /// Stops the threads that obey it.
    pub fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// Unwinds, without a panic's message, if the thread is to stop. It is cheap enough for each element or cell.
pub fn check() {
    if OBEYED.with(|own| own.get().is_some_and(|flag| flag.0.load(Ordering::Relaxed))) {
        std::panic::resume_unwind(Box::new("the computation was stopped"));
    }
}
