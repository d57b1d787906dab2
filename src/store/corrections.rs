//! Corrections to a session's trials and observations.

use rusqlite::{ToSql, params};

use super::changes::Correctable;
use super::columns::EnumText;
use super::{Exclusion, Ratings, Result, SessionId, Store, StoreError};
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
