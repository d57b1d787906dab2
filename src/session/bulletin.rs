//! What `watch` reads: the latest snapshot, kept in the session's lock file.
//!
//! That file has the database's permissions, so only those who may read the one may read the other.

use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::{Lab, Snapshot};
use crate::error::Result;
use crate::store::{LiveLock, SessionId, Status};

const INTERVAL: Duration = Duration::from_millis(80);
const STALE: Duration = Duration::from_secs(3);

/// Holds the session's claim. It has its own thread, so a stalled disk delays no cue.
pub(crate) struct Bulletin {
    stop: Option<Sender<()>>,
    thread: Option<JoinHandle<()>>,
}

impl Bulletin {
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

impl Drop for Bulletin {
    fn drop(&mut self) {
        self.stop = None;
        self.thread.take().map(JoinHandle::join);
    }
}

impl Lab {
    /// The wanted session, or else the newest, if it is live.
    pub(crate) fn live_snapshot(&self, wanted: Option<SessionId>) -> Result<Option<Snapshot>> {
        let read = |uuid: &str| {
            let text = self.store.read_published(uuid, STALE)?;
            let mut lines = text.lines();
            let (json, checksum) = (lines.next()?, lines.next()?);
            (checksum.parse() == Ok(crc32fast::hash(json.as_bytes())))
                .then(|| serde_json::from_str(json).ok())?
        };
        let sessions = self.store.unfinished_sessions(Status::Recording)?;
        let mut candidates = sessions.iter().filter(|session| wanted.is_none_or(|id| id == session.id));
        Ok(candidates.find_map(|session| (0..3).find_map(|_| read(&session.uuid))))
    }
}
