//! Ending promptly on SIGHUP, SIGTERM or Ctrl-C, even when the terminal no longer takes output.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Duration;

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};

use crate::error::{Error, Result};

/// How long the front end gets to tidy up, once every recording is safe.
const GRACE: Duration = Duration::from_millis(400);
const WATCH_INTERVAL: Duration = Duration::from_millis(100);

#[derive(Clone, Debug, Default)]
pub(crate) struct Shutdown {
    requested: Arc<AtomicBool>,
    busy: Arc<AtomicUsize>,
}

/// While one of these lives, the process is not ended by force.
pub(crate) struct Busy(Arc<AtomicUsize>);

impl Drop for Busy {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Ordering::SeqCst);
    }
}

impl Shutdown {
    /// Turns the three signals into a request. If the main thread is stuck, `last_words` runs and the process exits.
    pub(crate) fn on_signals(last_words: fn()) -> Result<Self> {
        let shutdown = Self::default();
        for signal in [SIGHUP, SIGINT, SIGTERM] {
            signal_hook::flag::register(signal, shutdown.requested.clone()).map_err(Error::Terminal)?;
        }
        // Over a file size limit, a write should fail like any other and not end the process.
        signal_hook::flag::register(SIGXFSZ, Arc::default()).map_err(Error::Terminal)?;
        let watched = shutdown.clone();
        std::thread::spawn(move || {
            while !watched.is_requested() || watched.busy.load(Ordering::SeqCst) > 0 {
                std::thread::sleep(WATCH_INTERVAL);
            }
            std::thread::sleep(GRACE);
            // On a frozen terminal even this can block, so it gets a thread of its own.
            std::thread::spawn(last_words);
            std::thread::sleep(WATCH_INTERVAL);
            signal_hook::low_level::exit(1);
        });
        Ok(shutdown)
    }

    pub(crate) fn request(&self) {
        self.requested.store(true, Ordering::SeqCst);
    }

    pub(crate) fn is_requested(&self) -> bool {
        self.requested.load(Ordering::SeqCst)
    }

    pub(crate) fn flag(&self) -> &AtomicBool {
        &self.requested
    }

    pub(crate) fn postpone(&self) -> Busy {
        self.busy.fetch_add(1, Ordering::SeqCst);
        Busy(self.busy.clone())
    }
}
