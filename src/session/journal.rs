//! What a session has to store, in order. A batch goes in whole or not at all, so it can be retried.

use serde::{Deserialize, Deserializer, Serialize};

use crate::analysis::Assessment;
use crate::circumstance::Circumstance;
use crate::signal::LabelRun;
use crate::store::{
    Event, Exclusion, ExclusionScope, LabelOrigin, NewTrial, Ratings, SessionId, Status, Store, StoreError,
};

/// Trials are named by their number in the session.
#[derive(Serialize, Deserialize)]
pub(crate) enum JournalEntry {
    BeginTrial(NewTrial),
    /// Raw numbers, one column per channel.
    Samples {
        trial: usize,
        #[serde(deserialize_with = "gaps_as_nan")]
        columns: Vec<Vec<f64>>,
    },
    Cue {
        trial: usize,
        run: LabelRun,
    },
    EndTrial {
        trial: usize,
        status: Status,
        reason: Option<Circumstance>,
    },
    #[serde(skip)]
    Result {
        trial: usize,
        assessment: Box<Assessment>,
        model: String,
    },
    Exclude {
        trial: usize,
        #[serde(default)]
        scope: ExclusionScope,
        reason: String,
    },
    Rate {
        trial: usize,
        ratings: Ratings,
    },
    RatePain(f64),
    /// The rest that is owed from now, or from the end of the running trial.
    Rest {
        length_s: f64,
    },
    Event(Event),
    EndSession(Status),
}

/// JSON has written each gap as null.
fn gaps_as_nan<'de, D: Deserializer<'de>>(source: D) -> Result<Vec<Vec<f64>>, D::Error> {
    let columns = Vec::<Vec<Option<f64>>>::deserialize(source)?;
    Ok(columns
        .into_iter()
        .map(|column| column.into_iter().map(|raw| raw.unwrap_or(f64::NAN)).collect())
        .collect())
}

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Journal {
    entries: Vec<JournalEntry>,
}

impl Journal {
    pub(crate) fn push(&mut self, entry: JournalEntry) {
        match (self.entries.last_mut(), entry) {
            (
                Some(JournalEntry::Samples { trial: held_trial, columns: held }),
                JournalEntry::Samples { trial, columns },
            ) if *held_trial == trial => {
                for (held, more) in held.iter_mut().zip(columns) {
                    held.extend(more);
                }
            }
            (_, entry) => self.entries.push(entry),
        }
    }

    pub(crate) fn append(&mut self, later: Self) {
        for entry in later.entries {
            self.push(entry);
        }
    }

    /// Results can be computed again from the samples.
    pub(crate) fn drop_results(&mut self) {
        self.entries.retain(|entry| !matches!(entry, JournalEntry::Result { .. }));
    }

    pub(crate) fn has_ratings(&self) -> bool {
        self.entries
            .iter()
            .any(|entry| matches!(entry, JournalEntry::Rate { .. } | JournalEntry::RatePain(_)))
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// Stores everything and empties the journal, or stores nothing and keeps it.
    pub(crate) fn commit(&mut self, store: &Store, session: SessionId) -> Result<(), StoreError> {
        store.transaction(|| self.entries.iter().try_for_each(|entry| apply(store, session, entry)))?;
        self.entries.clear();
        Ok(())
    }
}

fn apply(store: &Store, session: SessionId, entry: &JournalEntry) -> Result<(), StoreError> {
    let id = |number: &usize| store.trial(session, *number).map(|trial| trial.id);
    match entry {
        JournalEntry::BeginTrial(trial) => {
            store.begin_trial(session, trial)?;
            Ok(())
        }
        JournalEntry::Samples { trial, columns } => {
            let trial = id(trial)?;
            for (channel, raw) in columns.iter().enumerate() {
                store.append_samples(trial, channel, raw)?;
            }
            store.restart_rest(session)
        }
        JournalEntry::Cue { trial, run } => store.add_label(id(trial)?, LabelOrigin::Cue, run),
        JournalEntry::EndTrial { trial, status, reason } => {
            store.end_trial(id(trial)?, *status, reason.as_ref())
        }
        JournalEntry::Result { trial, assessment, model } => store.add_result(id(trial)?, assessment, model),
        JournalEntry::Exclude { trial, scope, reason } => {
            store.set_exclusion(session, *trial, Some(&Exclusion { scope: *scope, reason: reason.clone() }))
        }
        JournalEntry::Rate { trial, ratings } => store.rate(session, *trial, *ratings),
        JournalEntry::RatePain(pain) => store.rate_pain(session, *pain),
        JournalEntry::Rest { length_s } => store.owe_rest(session, *length_s),
        JournalEntry::Event(event) => store.add_event(session, event),
        JournalEntry::EndSession(status) => {
            store.change_status(session, Status::Recording, *status)?;
            Ok(())
        }
    }
}
