//! Recording: what to run next for a patient, starting it, and picking it up after a break or a crash.
//!
//! Start at `start`, which sets a [`crate::session::LiveSession`] going.

mod days_maximum;
mod last_time;
mod next_turn;
mod recover;
mod resume;
mod start;

pub(crate) use last_time::{LastVisit, last_fitting};

use super::reassess::{Keep, Reassessor};
use super::{Config, Records};
use crate::error::Result;
use crate::session::{EarlierTrials, Snapshot, publisher};
use crate::store::{SessionId, SessionNumber, Status, Store};

#[derive(Clone, Copy)]
pub(crate) struct Recorder<'a> {
    pub(super) store: &'a Store,
    pub(super) config: &'a Config,
}

impl<'a> Recorder<'a> {
    fn records(&self) -> Records<'a> {
        Records { store: self.store }
    }

    /// Gives a result to each finished trial that has none. Returns what they hand on to later trials.
    fn catch_up(&self, id: SessionId) -> Result<EarlierTrials> {
        Reassessor { store: self.store, config: self.config }.reassess(id, Keep::ThoseWithNone, None)
    }

    /// The wanted session, or else the newest, if it is live.
    pub(crate) fn live_snapshot(&self, wanted: Option<SessionNumber>) -> Result<Option<Snapshot>> {
        let sessions = self.store.unfinished_sessions(Status::Recording)?;
        let mut candidates =
            sessions.iter().filter(|session| wanted.is_none_or(|number| number == session.number));
        Ok(candidates.find_map(|session| publisher::read(self.store, session.id)))
    }
}
