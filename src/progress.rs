//! How long work tells a front end where it has got to, and learns that it is no longer wanted.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use crate::error::{Error, Result};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Stage {
    pub doing: &'static str,
    pub done: usize,
    pub total: usize,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Progress {
    stage: Arc<Mutex<Stage>>,
    cancelled: Arc<AtomicBool>,
}

impl Progress {
    pub(crate) fn begin(&self, doing: &'static str, total: usize) {
        *self.stage.lock().unwrap_or_else(PoisonError::into_inner) = Stage { doing, done: 0, total };
    }

    /// Counts one piece of work as done. Fails once the work has been cancelled.
    pub(crate) fn step(&self) -> Result<()> {
        self.stage.lock().unwrap_or_else(PoisonError::into_inner).done += 1;
        if self.cancelled.load(Ordering::Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    pub(crate) fn stage(&self) -> Stage {
        self.stage.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub(crate) fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }
}
