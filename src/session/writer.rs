//! The thread that stores a live session. Cues and samples never wait for the disk.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::journal::Journal;
use super::rescue;
use crate::error::{Error, RecordingError, Result};
use crate::shutdown::Shutdown;
use crate::store::{SessionId, Store, StoreError};

/// With the time to read and commit, this keeps what a crash can lose under half a second.
const COMMIT_INTERVAL: Duration = Duration::from_millis(200);
/// After this long the operator is told that nothing is being saved.
const LOCK_TIMEOUT: Duration = Duration::from_millis(300);

#[derive(Default)]
struct Shared {
    waiting: Journal,
    closing: bool,
    trouble: Option<String>,
    /// The highest pain that another program has stored for this visit, until it is taken.
    pain_rated_elsewhere: Option<f64>,
}

pub(crate) struct Writer {
    shared: Arc<Mutex<Shared>>,
    thread: JoinHandle<Result<()>>,
}

fn lock(shared: &Mutex<Shared>) -> MutexGuard<'_, Shared> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

fn keep_storing(
    shared: &Mutex<Shared>,
    store: &Store,
    session: SessionId,
    shutdown: &Shutdown,
) -> Result<()> {
    store.set_lock_timeout(LOCK_TIMEOUT)?;
    let mut held = Journal::default();
    let mut known_ratings = store.pain_ratings_of_visit(session).unwrap_or_default();
    loop {
        thread::park_timeout(COMMIT_INTERVAL);
        // This is read first, so that nothing submitted before closing is missed.
        let is_closing = lock(shared).closing;
        let waiting = std::mem::take(&mut lock(shared).waiting);
        held.append(waiting);
        if let Some(pain) = highest_new_pain(store, session, &mut known_ratings) {
            let shared = &mut *lock(shared);
            shared.pain_rated_elsewhere =
                Some(shared.pain_rated_elsewhere.map_or(pain, |untaken| untaken.max(pain)));
        }
        let has_own_ratings = held.has_ratings();
        let outcome = if held.is_empty() { Ok(()) } else { held.commit(store, session) };
        if has_own_ratings && outcome.is_ok() {
            highest_new_pain(store, session, &mut known_ratings);
        }
        lock(shared).trouble = outcome.as_ref().err().map(StoreError::to_string);
        match outcome {
            Ok(()) if is_closing => return Ok(()),
            Err(cause) if is_closing && shutdown.is_requested() => {
                return Err(give_up(held, store, session, cause));
            }
            _ => {}
        }
    }
}

/// Of the visit's ratings that are not `known`, which they then are.
fn highest_new_pain(store: &Store, session: SessionId, known: &mut Vec<(String, f64)>) -> Option<f64> {
    let ratings = store.pain_ratings_of_visit(session).ok()?;
    let highest =
        ratings.iter().filter(|rating| !known.contains(rating)).map(|&(_, pain)| pain).reduce(f64::max);
    *known = ratings;
    highest
}

fn give_up(mut held: Journal, store: &Store, session: SessionId, cause: StoreError) -> Error {
    held.drop_results();
    match rescue::save(store, session, &held) {
        Some(path) => RecordingError::Rescued { cause, path }.into(),
        None => RecordingError::NotRescued(cause).into(),
    }
}

impl Writer {
    /// What cannot be stored is held and retried, and goes to a rescue file at a shutdown.
    pub(crate) fn start(store: Store, session: SessionId, shutdown: Shutdown) -> Self {
        let shared = Arc::<Mutex<Shared>>::default();
        let for_the_thread = shared.clone();
        let thread = thread::spawn(move || keep_storing(&for_the_thread, &store, session, &shutdown));
        Self { shared, thread }
    }

    pub(crate) fn submit(&self, journal: Journal) {
        lock(&self.shared).waiting.append(journal);
    }

    pub(crate) fn take_pain_rated_elsewhere(&self) -> Option<f64> {
        lock(&self.shared).pain_rated_elsewhere.take()
    }

    /// Why the last attempt to store failed, if it did.
    pub(crate) fn trouble(&self) -> Option<String> {
        lock(&self.shared).trouble.clone()
    }

    /// Waits until everything is stored, telling `meanwhile` of any trouble.
    pub(crate) fn finish(self, mut meanwhile: impl FnMut(String)) -> Result<()> {
        lock(&self.shared).closing = true;
        self.thread.thread().unpark();
        while !self.thread.is_finished() {
            if let Some(trouble) = self.trouble() {
                meanwhile(trouble);
            }
            thread::sleep(Duration::from_millis(10));
        }
        self.thread.join().unwrap_or_else(|_| Err(RecordingError::WriterDied.into()))
    }
}
