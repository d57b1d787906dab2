//! Stores a sheet that has been read, as one import that can be undone.

use serde::Serialize;

use super::reading::SheetAsRead;
use crate::error::{ImportError, Result};
use crate::lab::Importer;
use crate::lab::importer::readings::Stored;
use crate::store::{Import, ImportNumber};

#[derive(Debug, Default, Serialize)]
pub(crate) struct StoredSheet {
    #[serde(flatten)]
    pub stored: Stored,
    /// How many of the new sets take the place of other readings of their day.
    pub replacing: usize,
    /// What undoes it. `None` if nothing was stored.
    pub import: Option<ImportNumber>,
}

impl StoredSheet {
    pub(crate) fn sentences(&self, is_a_dry_run: bool) -> String {
        let verb = if is_a_dry_run { "to add" } else { "added" };
        let mut text = format!(
            "Sets of readings {verb}: {}. Already there: {}.",
            self.stored.added, self.stored.already_there
        );
        if self.replacing > 0 {
            text += &format!(" Replacing other readings of their day: {}.", self.replacing);
        }
        text
    }
}

impl Importer<'_> {
    /// Stores every set, or none.
    pub(crate) fn store_sheet(&self, sheet: &SheetAsRead, dry_run: bool) -> Result<StoredSheet> {
        sheet.check()?;
        let operator = self.config.operator();
        let store = || -> Result<StoredSheet> {
            let mut outcome = StoredSheet::default();
            let mut added = Vec::new();
            let mut rated = Vec::new();
            for (_, readings) in &sheet.sets {
                if let Some(mut session) = self.session_made_from(readings)? {
                    if let Some(pain) = readings.pain.filter(|_| !dry_run && session.pain.is_none()) {
                        self.store.rate_pain(session.id, pain)?;
                        session.pain = Some(pain);
                        rated.push(session.id);
                    }
                    outcome.stored.already_there += 1;
                    outcome.stored.sessions.push(session);
                    continue;
                }
                outcome.stored.added += 1;
                outcome.replacing += usize::from(self.replaced_by(readings)?.is_some());
                if !dry_run {
                    let session = self.store_as_session(readings, &operator)?;
                    added.push(session.number);
                    outcome.stored.sessions.push(session);
                }
            }
            if !dry_run {
                let import = self.store.note_import(&added, &rated, &[])?;
                for given in &sheet.given_meanings {
                    self.store.remember_meaning(import, &given.headings, given.position, &given.meaning)?;
                }
                outcome.import = Some(import).filter(|_| added.len() + rated.len() > 0);
            }
            Ok(outcome)
        };
        if dry_run { store() } else { self.store.long_transaction(store) }
    }

    /// The imports of lists that could be undone, newest first.
    pub(crate) fn imports(&self, most: u32) -> Result<Vec<Import>> {
        Ok(self.store.imports(most)?)
    }

    /// Returns what was undone.
    pub(crate) fn undo(&self, number: ImportNumber, with_its_corrections: bool) -> Result<Import> {
        self.store.long_transaction(|| {
            let import = self.store.import(number)?;
            if import.corrected > 0 && !with_its_corrections {
                return Err(ImportError::CorrectedSince(import.corrected).into());
            }
            self.store.undo_import(number)?;
            Ok(import)
        })
    }
}
