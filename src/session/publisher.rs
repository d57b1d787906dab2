//! What `watch` reads: the latest snapshot, kept in the session's lock file.
//!
//! That file has the database's permissions, so only those who may read the one may read the other.

use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::Snapshot;
use crate::store::{LiveLock, SessionId, Store};

const INTERVAL: Duration = Duration::from_millis(80);
/// A reader may catch the file half-written.
const READING_ATTEMPTS: usize = 3;
/// A live session publishes far more often than this.
const STALE: Duration = Duration::from_secs(3);

/// Holds the session's claim. It has its own thread, so a stalled disk delays no cue.
pub(crate) struct SnapshotPublisher {
    stop: Option<Sender<()>>,
    thread: Option<JoinHandle<()>>,
}

impl SnapshotPublisher {
    pub(crate) fn start(claim: LiveLock, snapshot: Arc<Mutex<Snapshot>>) -> Self {
        let (stop, stopped) = channel();
        let thread = thread::spawn(move || {
            let mut text = Vec::new();
            while stopped.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                let latest = snapshot.lock().unwrap_or_else(PoisonError::into_inner).clone();
                text.clear();
                if serde_json::to_writer(&mut text, &latest).is_ok() {
                    // A reader may catch the file half-written; the checksum tells it to look again.
                    text.extend(format!("\n{}\n", crc32fast::hash(&text)).bytes());
                    claim.publish(&text);
                }
            }
        });
        Self { stop: Some(stop), thread: Some(thread) }
    }
}

impl Drop for SnapshotPublisher {
    fn drop(&mut self) {
        self.stop = None;
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}

/// What a session that is live in any process last published.
pub(crate) fn read(store: &Store, session: SessionId) -> Option<Snapshot> {
    for _ in 0..READING_ATTEMPTS {
        let text = store.read_published(session, STALE)?;
        let mut lines = text.lines();
        let json = lines.next().unwrap_or_default();
        if lines.next().and_then(|checksum| checksum.parse().ok()) == Some(crc32fast::hash(json.as_bytes())) {
            return serde_json::from_str(json).ok();
        }
    }
    None
}
