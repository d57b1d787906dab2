//! Asks what a file, or a folder of them, may leave open, and imports it.

use std::path::PathBuf;

use crate::analysis::Intent;
use crate::formats::ReadOptions;
use crate::formats::typed::DateOrder;
use crate::lab::{Batch, FileOutcome, Outcome};
use crate::plain_text::as_sentence;
use crate::signal::Hand;
use crate::store::Patient;
use crate::tui::screen::Next;
use crate::tui::widgets::{Field, Form, Working};

const ALL_OUT: &str = "all-out";
const AS_STATED: &str = "as the file says";
const MOST_FAILURES_LISTED: usize = 5;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Question {
    Hand,
    Efforts,
    Rate,
    EmgUnit,
    ForceUnit,
    Date,
    DateOrder,
}

pub(crate) fn form(
    patient: Patient,
    path: PathBuf,
    options: ReadOptions,
    open_questions: &[String],
) -> Form<Question> {
    let fields = vec![
        Field::optional_choice::<Hand>(Question::Hand, "Hand", None),
        Field::text(Question::Rate, "Sample rate, Hz", "")
            .hint("Leave it empty if the file states its rate."),
        Field::choice(Question::EmgUnit, "EMG unit", [AS_STATED, "mV", "uV", "V", "counts"]),
        Field::choice(Question::ForceUnit, "Force unit", [AS_STATED, "N", "kg", "lbf", "g", "V", "counts"]),
        Field::text(Question::Date, "Recorded on", "")
            .hint("Used if the file states no date. Year first, as in 2024-03-01."),
        Field::optional_choice::<DateOrder>(Question::DateOrder, "Order of dates", None)
            .hint("For a date such as 03/04/2024: dmy is day first."),
        Field::choice(Question::Efforts, "The efforts were", ["not known", ALL_OUT]),
    ];
    let first_sentences: Vec<String> =
        open_questions.iter().filter_map(|question| question.split(". ").next()).map(as_sentence).collect();
    let introduction = first_sentences.join(" ");
    let form = Form::new("Import", fields, move |values, env| {
        let batch = Batch {
            patient: patient.clone(),
            hand: values.parsed(Question::Hand),
            notch: None,
            method: None,
            intent: Intent::maximal_if(values.text(Question::Efforts) == ALL_OUT),
            options: ReadOptions {
                rate_hz: values.number(Question::Rate)?,
                emg_unit: values.parsed(Question::EmgUnit),
                force_unit: values.parsed(Question::ForceUnit),
                date_order: values.parsed(Question::DateOrder),
                ..options.clone()
            },
            date: values.date(Question::Date)?,
            dry_run: false,
            again: false,
        };
        let paths = [path.clone()];
        Next::replace(Working::start("Importing", env, move |lab, progress| {
            Ok(summary(&lab.importer().import_files(&paths, &batch, progress)?))
        }))
    });
    form.introduced(introduction)
}

fn summary(files: &[FileOutcome]) -> String {
    let count = |outcome| files.iter().filter(|file| file.outcome == outcome).count();
    let failed = count(Outcome::Failed);
    let mut lines = vec![format!(
        "{} imported, {} already there, {failed} failed.",
        count(Outcome::Imported),
        count(Outcome::Duplicate)
    )];
    if let [file] = files {
        lines.extend(file.warnings.iter().cloned());
    }
    lines.extend(files.iter().filter_map(|file| file.problem.clone()).take(MOST_FAILURES_LISTED));
    if failed > MOST_FAILURES_LISTED {
        lines.push("`ergograph import --dry-run` lists every failure.".into());
    }
    lines.join("\n")
}
