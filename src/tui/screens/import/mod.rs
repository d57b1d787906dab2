//! Importing: choose a file, see and assign its channels, and store it.

mod picker;
mod preview;

pub(crate) use picker::Picker;

use std::path::PathBuf;

use super::patient_form::optional;
use crate::formats::{ReadOptions, typed};
use crate::protocol::Hand;
use crate::session::{Batch, FileOutcome, Outcome};
use crate::store::Patient;
use crate::tui::screen::Next;
use crate::tui::widgets::{Field, Form, Working};

const AS_STATED: &str = "as the file says";
const MOST_FAILURES_LISTED: usize = 5;

/// Asks what a file, or a folder of them, may leave open.
fn form(patient: &Patient, path: PathBuf, options: ReadOptions, questions: &[String]) -> Form {
    let fields = vec![
        optional::<Hand>("Hand", None),
        Field::text("Sample rate, Hz", "").hint("Leave it empty if the file states its rate."),
        Field::choice("EMG unit", [AS_STATED, "mV", "uV", "V", "counts"]),
        Field::choice("Force unit", [AS_STATED, "N", "kg", "lbf", "counts"]),
        Field::text("Recorded on", "").hint("Used if the file states no date. Year first, as in 2024-03-01."),
    ];
    let patient = patient.clone();
    let form = Form::new(format!("Import for {}", patient.details.code), fields, move |values, env| {
        let options = ReadOptions {
            rate_hz: values.filled(1).map(typed::number).transpose()?,
            emg_unit: values.parsed(2),
            force_unit: values.parsed(3),
            ..options.clone()
        };
        let date = values.filled(4).map(|text| typed::date(text, None)).transpose()?;
        let (batch, paths) = (
            Batch {
                method: None,
                patient: patient.clone(),
                hand: values.parsed(0),
                notch: None,
                options,
                date,
                dry_run: false,
                again: false,
            },
            [path.clone()],
        );
        Next::replace(Working::start("Importing", env, move |lab, progress| {
            Ok(summary(&lab.import_files(&paths, &batch, progress)?))
        }))
    });
    form.introduced(
        questions
            .iter()
            .map(|question| {
                format!(
                    "{}. ",
                    crate::report::findings::capitalised(question.split(". ").next().unwrap_or_default())
                )
            })
            .collect::<String>(),
    )
}

fn summary(files: &[FileOutcome]) -> String {
    let [imported, known, failed] = [Outcome::Imported, Outcome::Duplicate, Outcome::Failed]
        .map(|outcome| files.iter().filter(|file| file.outcome == outcome).count());
    let failures = files.iter().filter_map(|file| file.problem.clone()).take(MOST_FAILURES_LISTED);
    let more =
        (failed > MOST_FAILURES_LISTED).then(|| "`ergograph import --dry-run` lists every failure.".into());
    [format!("{imported} imported, {known} already there, {failed} failed.")]
        .into_iter()
        .chain(failures)
        .chain(more)
        .collect::<Vec<_>>()
        .join("\n")
}
