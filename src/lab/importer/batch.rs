//! Imports files and folders. One file's failure does not stop the others.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use chrono::NaiveDate;
use serde::Serialize;

use super::recording::fingerprints;
use super::request::Batch;
use super::sheet::{SheetOptions, holds_readings};
use crate::analysis::Pipeline;
use crate::error::{ImportError, Result};
use crate::formats::sheets::grid::Grid;
use crate::formats::{self, OpenRecording, ReadOptions};
use crate::lab::{Importer, Models};
use crate::progress::Progress;

use crate::store::{Session, StoreError};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, strum::Display)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Outcome {
    #[strum(to_string = "imported")]
    Imported,
    #[strum(to_string = "would be imported")]
    WouldImport,
    #[strum(to_string = "already imported")]
    Duplicate,
    #[strum(to_string = "FAILED")]
    Failed,
}

#[derive(Debug, Serialize)]
pub(crate) struct FileOutcome {
    pub file: String,
    pub outcome: Outcome,
    /// The new session, or the one that already holds the recording.
    #[serde(flatten)]
    pub session: Option<Session>,
    pub problem: Option<String>,
    pub warnings: Vec<String>,
    /// The flags that would settle the problem.
    #[serde(skip)]
    pub wanted_flags: Vec<&'static str>,
}

/// A database, its companions, its backups or its settings.
fn is_a_labs_own(path: &Path) -> bool {
    let ending = path.extension().unwrap_or_default().to_string_lossy();
    ending == "toml"
        || ending == "db"
        || ending.starts_with("db-")
        || crate::database_files::is_protected(path)
}

/// A folder's files in order of name, without hidden ones and those that only accompany another.
fn files_in(path: &Path) -> Vec<PathBuf> {
    let Ok(entries) = path.read_dir() else { return vec![path.into()] };
    let is_companion = |path: &Path| {
        path.to_string_lossy().ends_with("-events.txt") || formats::wfdb_header_of(path).is_some()
    };
    let is_wanted = |entry: &std::fs::DirEntry| {
        !entry.file_name().to_string_lossy().starts_with('.')
            && !is_companion(&entry.path())
            && !is_a_labs_own(&entry.path())
    };
    // Links to folders are not followed, since they can lead in a circle.
    let is_plain = |entry: &std::fs::DirEntry| {
        entry.path().is_file() || entry.file_type().is_ok_and(|kind| kind.is_dir())
    };
    let mut paths: Vec<PathBuf> =
        entries.flatten().filter(is_wanted).filter(is_plain).map(|entry| entry.path()).collect();
    paths.sort();
    paths.iter().flat_map(|path| files_in(path)).collect()
}

impl Importer<'_> {
    pub(crate) fn import_files(
        &self,
        paths: &[PathBuf],
        batch: &Batch,
        progress: &Progress,
    ) -> Result<Vec<FileOutcome>> {
        let files: Vec<PathBuf> = paths.iter().flat_map(|path| files_in(path)).collect();
        let pipeline =
            Models { store: self.store, config: self.config }.pipeline(batch.method, batch.notch)?;
        if files.is_empty() {
            return Err(ImportError::EmptyFolder.into());
        }
        progress.begin("importing", files.len());
        let mut seen = HashSet::new();
        let import = |path: &PathBuf| {
            let mut report = FileOutcome {
                file: path.display().to_string(),
                outcome: Outcome::Failed,
                session: None,
                problem: None,
                warnings: Vec::new(),
                wanted_flags: Vec::new(),
            };
            if let Err(error) = self.import_file(path, batch, &pipeline, &mut seen, &mut report) {
                report.wanted_flags = error.wanted_flags().unwrap_or_default();
                report.problem = Some(error.to_string());
            }
            progress.step().map(|()| report)
        };
        files.iter().map(import).collect()
    }

    fn import_list_of_readings(&self, path: &Path, batch: &Batch, report: &mut FileOutcome) -> Result<()> {
        let options = SheetOptions {
            patient: Some(batch.patient.clone()),
            unit: batch.options.force_unit.and_then(|unit| unit.to_string().parse().ok()),
            date_order: batch.options.date_order,
            ..SheetOptions::default()
        };
        let sheet = self.read_sheet(path, &Grid::read(path, batch.options.encoding)?, &options)?;
        if !sheet.account.problems.is_empty() {
            report.warnings.push("It is a list of readings. `ergograph measure import` shows how it is read, and takes every answer.".into());
        }
        let stored = self.store_sheet(&sheet, batch.dry_run)?.stored;
        report.outcome = match stored.added {
            0 => Outcome::Duplicate,
            _ if batch.dry_run => Outcome::WouldImport,
            _ => Outcome::Imported,
        };
        report.warnings = sheet.account.in_sentences();
        report.warnings.push(format!("It is a list of typed readings. New sets: {}.", stored.added));
        report.session = stored.sessions.into_iter().next();
        Ok(())
    }

    fn import_file(
        &self,
        path: &Path,
        batch: &Batch,
        pipeline: &Pipeline,
        seen: &mut HashSet<String>,
        report: &mut FileOutcome,
    ) -> Result<()> {
        if holds_readings(path, batch.options.encoding) {
            return self.import_list_of_readings(path, batch, report);
        }
        let options =
            ReadOptions { hand: batch.hand, is_dated: batch.date.is_some(), ..batch.options.clone() };
        let mut file = formats::open(path, &options)?;
        match (file.hand(), batch.hand) {
            (Some(named), Some(given)) if named != given => {
                return Err(ImportError::OtherHand { path: path.into(), named }.into());
            }
            (Some(named), None) => {
                file.warnings.push(format!("It is filed under the {named} hand, which its channels name."))
            }
            _ => {}
        }
        self.settle_date(path, &mut file, batch)?;
        report.warnings.clone_from(&file.warnings);
        let fingerprints = fingerprints(&file)?;
        if batch.again || self.session_holding(&fingerprints)?.is_none() {
            if batch.dry_run {
                let is_new = seen.insert(fingerprints.to_store) || batch.again;
                report.outcome = if is_new { Outcome::WouldImport } else { Outcome::Duplicate };
                return Ok(());
            }
            if let Some(id) = self.store_recording(&file, batch, &fingerprints, pipeline)? {
                report.outcome = Outcome::Imported;
                report.session = Some(self.store.session(id)?);
                return Ok(());
            }
        }
        match self.session_holding(&fingerprints)? {
            Some(Session { number, patient, patient_id, .. }) if patient_id != batch.patient.id => {
                Err(ImportError::AlreadyImported { path: path.into(), session: number, patient }.into())
            }
            session => {
                report.outcome = Outcome::Duplicate;
                report.session = session;
                Ok(())
            }
        }
    }

    /// A recorder whose clock was never set states a date that cannot be right. One that the user gives then stands.
    fn settle_date(&self, path: &Path, file: &mut OpenRecording, batch: &Batch) -> Result<()> {
        let today = self.store.clock.today();
        let check = |day: NaiveDate, latest: NaiveDate| {
            if day > latest {
                Err(StoreError::FutureDate(day))
            } else {
                batch.patient.details.check_visit_on(day)
            }
        };
        // It may have been made in a time zone where it is tomorrow already.
        let tomorrow = today.succ_opt().unwrap_or(today);
        match (file.recorded_at.map(|moment| check(moment.date(), tomorrow)), batch.date) {
            (Some(Ok(())), _) => {}
            (Some(Err(cause)), None) => {
                return Err(ImportError::ImpossibleDate { path: path.into(), cause }.into());
            }
            (stated, Some(given)) => {
                check(given, today)?;
                file.recorded_at = None;
                if stated.is_some() {
                    file.warnings
                        .push(format!("The file's own date cannot be right, so it is filed under {given}."));
                }
            }
            (None, None) => file.warnings.push(
                "The file gives no date, so it is filed under the day of import. Give one with --date."
                    .into(),
            ),
        }
        Ok(())
    }
}
