//! How long work tells a front end where it has got to, and learns that it is no longer wanted.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use crate::error::{Error, Result};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Stage {
    pub doing: &'static str,
    pub done: usize,
    pub total: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Progress {
    stage: Arc<Mutex<Stage>>,
    cancelled: Arc<AtomicBool>,
}

impl Progress {
    pub fn begin(&self, doing: &'static str, total: usize) {
        *self.stage.lock().unwrap_or_else(PoisonError::into_inner) = Stage { doing, done: 0, total };
    }

    /// Counts one piece of work as done. Fails once the work has been cancelled.
    pub fn step(&self) -> Result<()> {
        self.stage.lock().unwrap_or_else(PoisonError::into_inner).done += 1;
        if self.cancelled.load(Ordering::Relaxed) { Err(Error::Refused("cancelled".into())) } else { Ok(()) }
    }

    pub fn stage(&self) -> Stage {
        self.stage.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }
}
