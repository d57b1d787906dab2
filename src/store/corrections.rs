//! Corrections to a session, its trials and its observations.

use chrono::NaiveDate;
use rusqlite::{ToSql, params};

use super::changes::Correctable;
use super::columns::EnumText;
use super::{Exclusion, Ratings, Result, SessionId, Store, StoreError, timestamp};
use crate::signal::Hand;

impl Store {
    /// Sets one field of the session's trial or observation of this number.
    fn correct(&self, session: SessionId, number: usize, field: &str, value: impl ToSql) -> Result<()> {
        let session = self.session_number(session)?;
        for kind in [Correctable::Trial, Correctable::Observation] {
            let sql =
                format!("UPDATE {kind}s SET {field} = ? WHERE session_id = ? AND number = ? RETURNING id");
            if let [row] = self.all(&sql, params![value, session, number as i64], |row| row.get(0))?[..] {
                return self.note_change(kind, row, field);
            }
        }
        Err(StoreError::UnknownTrial(session, number))
    }

    /// With no exclusion, it counts again.
    pub(crate) fn set_exclusion(
        &self,
        session: SessionId,
        number: usize,
        exclusion: Option<&Exclusion>,
    ) -> Result<()> {
        self.transaction(|| {
            self.correct(session, number, "excluded", exclusion)?;
            let action = if exclusion.is_some() { "excluded" } else { "included" };
            self.audit_session(session, &format!("{action} trial {number}"))
        })
    }

    /// A rating that is not given stays as it was.
    pub(crate) fn rate(&self, session: SessionId, number: usize, ratings: Ratings) -> Result<()> {
        self.transaction(|| {
            for (field, rating) in [("pain", ratings.pain), ("effort", ratings.effort)] {
                if rating.is_some() {
                    self.correct(session, number, field, rating)?;
                }
            }
            self.audit_session(session, &format!("rated trial {number}"))
        })
    }

    /// The rating of the test as a whole.
    pub(crate) fn rate_pain(&self, id: SessionId, pain: f64) -> Result<()> {
        self.transaction(|| {
            let session = self.session_number(id)?;
            self.execute("UPDATE sessions SET pain = ? WHERE id = ?", params![pain, session])?;
            self.note_change(Correctable::Session, session.0, "pain")?;
            self.audit_session(id, "rated the test")
        })
    }

    /// Every time that pain was rated in the session's visit, with what that rating is now.
    pub(crate) fn pain_ratings_of_visit(&self, id: SessionId) -> Result<Vec<(String, f64)>> {
        let sql = "WITH tests AS (SELECT id, pain FROM sessions WHERE visit_id = (SELECT visit_id FROM sessions WHERE uuid = ?)), \
                   ratings AS (SELECT field, at, pain FROM tests s JOIN changes c ON c.session_id = s.id UNION ALL \
                   SELECT field, at, t.pain FROM tests s JOIN trials t ON t.session_id = s.id JOIN changes c ON c.trial_id = t.id) \
                   SELECT at, pain FROM ratings WHERE field = 'pain' AND pain IS NOT NULL";
        self.all(sql, [id], |row| row.try_into())
    }

    /// Its time of day stays.
    pub(crate) fn set_day(&self, id: SessionId, day: NaiveDate) -> Result<()> {
        self.transaction(|| {
            if day > self.clock.today() {
                return Err(StoreError::FutureDate(day));
            }
            let session = self.session(id)?;
            self.patient_by_id(session.patient_id)?.details.check_visit_on(day)?;
            let started_at = session.started_at + (day - session.started_at.date_naive());
            self.execute(
                "UPDATE sessions SET started_at = ? WHERE uuid = ?",
                params![timestamp(started_at), id],
            )?;
            self.move_to_day(session.number, day)?;
            self.note_change(Correctable::Session, session.number.0, "started_at")?;
            self.audit_session(id, "corrected the date")
        })
    }

    pub(crate) fn set_value(&self, session: SessionId, number: usize, value: f64) -> Result<()> {
        self.transaction(|| {
            let session_number = self.session_number(session)?;
            let sql = "UPDATE observations SET value = ? WHERE session_id = ? AND number = ? RETURNING id";
            for row in self.all(sql, params![value, session_number, number as i64], |row| row.get(0))? {
                self.note_change(Correctable::Observation, row, "value")?;
            }
            self.audit_session(session, &format!("corrected reading {number}"))
        })
    }

    /// Call it in the transaction of a correction that the results must follow.
    pub(crate) fn owe_analysis(&self, id: SessionId) -> Result<()> {
        self.execute(
            "UPDATE main.sessions SET unanalysed_corrections = unanalysed_corrections + 1 WHERE uuid = ?",
            [id],
        )?;
        Ok(())
    }

    /// Call it in the transaction of results that follow this many corrections. If more came meanwhile, all stay owed.
    pub(crate) fn settle_analysis(&self, id: SessionId, corrections: u32) -> Result<()> {
        let sql =
            "UPDATE sessions SET unanalysed_corrections = 0 WHERE uuid = ? AND unanalysed_corrections = ?";
        self.execute(sql, params![id, corrections])?;
        Ok(())
    }

    /// In a session that alternates hands, `hand` is the one that went first.
    pub(crate) fn set_hand(&self, id: SessionId, hand: Hand) -> Result<()> {
        self.transaction(|| {
            let former = self.session(id)?.hand;
            let of_trials = self.trials(id)?.into_iter().map(|trial| (trial.number, trial.hand));
            let of_observations =
                self.observations(id)?.into_iter().map(|observation| (observation.number, observation.hand));
            for (number, own_hand) in of_trials.chain(of_observations) {
                self.correct(
                    id,
                    number,
                    "hand",
                    EnumText(if own_hand == former { hand } else { hand.other() }),
                )?;
            }
            self.execute("UPDATE sessions SET hand = ? WHERE uuid = ?", params![EnumText(hand), id])?;
            self.audit_session(id, "corrected the hand")
        })
    }
}
