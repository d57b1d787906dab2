//! Putting sessions under the right hand, day or patient, and seeing first which results that would replace.

use chrono::NaiveDate;

use super::Corrections;
use crate::circumstance::Circumstance;
use crate::error::Result;
use crate::plain_text::distinct;
use crate::session::SessionRecord;
use crate::signal::Hand;
use crate::store::{Event, EventKind, ExclusionScope, PatientId, Session, SessionId};

/// A correction that can bring two sessions of one test together.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Refiling {
    /// In a session that alternates hands, the one that went first.
    Hand(Hand),
    OtherHand,
    Day(NaiveDate),
    Patient(PatientId),
    /// The session counts again. A trial that was excluded for a reason of its own stays out.
    Included,
}

/// What is put right.
#[derive(Clone, Debug)]
pub(crate) enum Misfiled {
    Session(SessionId),
    /// Its assessment and plan go with it.
    Visit(Vec<SessionId>),
}

impl Misfiled {
    pub(crate) fn sessions(&self) -> &[SessionId] {
        match self {
            Self::Session(id) => std::slice::from_ref(id),
            Self::Visit(sessions) => sessions,
        }
    }
}

impl Corrections<'_> {
    /// All of them, or none.
    pub(crate) fn refile(&self, misfiled: &Misfiled, refiling: Refiling) -> Result<()> {
        self.store.transaction(|| self.apply(misfiled, refiling))?;
        if matches!(refiling, Refiling::Included) {
            for &id in misfiled.sessions() {
                self.follow_corrections_of(id)?;
            }
        }
        Ok(())
    }

    /// A sentence for each session that would then be replaced by another. Nothing is changed.
    pub(crate) fn replaced_if_refiled(&self, misfiled: &Misfiled, refiling: Refiling) -> Result<Vec<String>> {
        let sessions = misfiled.sessions();
        self.store.rehearse(|| {
            let before = self.replacements(sessions)?;
            let notes_that_meet = self.apply(misfiled, refiling)?;
            let mut after = self.replacements(sessions)?;
            after.retain(|(pair, _)| before.iter().all(|(known, _)| known != pair));
            let meeting = notes_that_meet.into_iter().map(|day| {
                format!(
                    "The visit of {day} has an assessment or plan already. Those written last will stand."
                )
            });
            Ok(after.into_iter().map(|(_, sentence)| sentence).chain(meeting).collect())
        })
    }

    /// Each pair of a later and an earlier session of their patients, of which only the later stands.
    fn replacements(&self, sessions: &[SessionId]) -> Result<Vec<([SessionId; 2], String)>> {
        let mut patients = Vec::new();
        for &id in sessions {
            patients.push(self.store.session(id)?.patient_id);
        }
        let mut replacements = Vec::new();
        for patient in distinct(patients) {
            let history = self.records().history(patient)?;
            for earlier in &history {
                let stands = |record: &&SessionRecord| !history.iter().any(|later| later.replaces(record));
                for later in history.iter().filter(|later| later.replaces(earlier)).filter(stands) {
                    let sentence = format!(
                        "Session {} replaces session {} as the result of {} on {}.",
                        later.session.number,
                        earlier.session.number,
                        earlier.name(),
                        earlier.session.day()
                    );
                    replacements.push(([later.session.id, earlier.session.id], sentence));
                }
            }
        }
        Ok(replacements)
    }

    /// Returns the days on which two visits' assessments or plans have come together.
    fn apply(&self, misfiled: &Misfiled, refiling: Refiling) -> Result<Vec<NaiveDate>> {
        let mut notes_that_meet = Vec::new();
        for &id in misfiled.sessions() {
            if !matches!(refiling, Refiling::Patient(_)) {
                self.require_finished(id)?;
            }
            let session = self.store.session(id)?;
            match refiling {
                Refiling::Hand(hand) => self.correct_hand(id, session.hand, hand)?,
                Refiling::OtherHand => {
                    if let Some(former) = session.hand {
                        self.correct_hand(id, session.hand, former.other())?;
                    }
                }
                Refiling::Day(day) if day == session.day() => {}
                Refiling::Day(day) => {
                    self.store.set_day(id, day)?;
                    self.note(id, Circumstance::DateCorrected { from: session.day(), to: day })?;
                }
                Refiling::Patient(patient) => self.store.move_session(id, patient)?,
                Refiling::Included => self.include(id)?,
            }
            let refiled = self.store.session(id)?;
            // The therapist's words go with a visit's last session.
            if matches!(misfiled, Misfiled::Visit(_))
                && self.records().sessions_on(session.patient_id, session.day())?.is_empty()
            {
                if self.has_a_note(&session)? && self.has_a_note(&refiled)? {
                    notes_that_meet.push(refiled.day());
                }
                self.store
                    .move_notes((session.patient_id, session.day()), (refiled.patient_id, refiled.day()))?;
            }
        }
        Ok(notes_that_meet)
    }

    fn has_a_note(&self, session: &Session) -> Result<bool> {
        Ok(self.store.visit_notes(session.patient_id)?.iter().any(|note| note.day == session.day()))
    }

    fn correct_hand(&self, id: SessionId, former: Option<Hand>, hand: Hand) -> Result<()> {
        let note = match former {
            Some(former) if former == hand => return Ok(()),
            Some(former) => Circumstance::HandCorrected { from: former, to: hand },
            None => Circumstance::HandGiven { hand },
        };
        self.store.set_hand(id, hand)?;
        self.note(id, note)
    }

    fn include(&self, id: SessionId) -> Result<()> {
        for trial in self.records().record(id)?.trials_and_readings() {
            if trial.excluded.is_some_and(|exclusion| exclusion.scope == ExclusionScope::Session) {
                self.store.set_exclusion(id, trial.number, None)?;
            }
        }
        Ok(self.store.owe_analysis(id)?)
    }

    fn note(&self, id: SessionId, note: Circumstance) -> Result<()> {
        Ok(self.store.add_event(id, &Event::of_session(EventKind::Note, note))?)
    }
}
