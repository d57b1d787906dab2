//! How a sheet was read: what each column was taken for, what was left out, and what stops the import.

use serde::Serialize;

use super::meaning::Meaning;
use crate::formats::error::excerpt;
use crate::plain_text::capitalised;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct ShownColumn {
    /// Such as `column B`. Where the dates run across, it is a line.
    pub place: String,
    #[serde(skip)]
    pub position: usize,
    pub heading: String,
    /// Its first cell.
    pub example: String,
    #[serde(serialize_with = "in_words")]
    pub meaning: Meaning,
    /// Its meaning was given for an earlier sheet with the same headings.
    pub is_remembered: bool,
}

fn in_words<S: serde::Serializer>(meaning: &Meaning, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&meaning.in_words())
}

/// A row or a sheet.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct LeftOut {
    pub place: String,
    pub reason: String,
}

/// What the user can say that would settle a problem. Each is shown as its flag.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr)]
pub(crate) enum Answer {
    #[strum(serialize = "--patient CODE")]
    Patient,
    #[strum(serialize = "--date DATE")]
    Date,
    #[strum(serialize = "--date-order ORDER")]
    DateOrder,
    #[strum(serialize = "--hand HAND")]
    Hand,
    #[strum(serialize = "--test TEST")]
    Test,
    #[strum(serialize = "--force-unit UNIT")]
    Unit,
    #[strum(serialize = "--sheet NAME")]
    Sheet,
    #[strum(serialize = "--column HEADING=MEANING")]
    Column,
    #[strum(serialize = "--skip-line LINES")]
    SkippedLines,
    #[strum(serialize = "--ignore-title LINES")]
    IgnoredTitles,
    #[strum(serialize = "--missing NUMBER")]
    Missing,
    #[strum(serialize = "--keep-doubtful")]
    KeepDoubtful,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Problem {
    pub text: String,
    /// `None` if the sheet or the record must be corrected.
    pub answer: Option<Answer>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Account {
    pub columns: Vec<ShownColumn>,
    pub left_out: Vec<LeftOut>,
    pub warnings: Vec<String>,
    /// Only the first few are kept.
    #[serde(skip)]
    pub problems: Vec<Problem>,
    #[serde(skip)]
    pub has_more_problems: bool,
}

impl Account {
    const MOST_PROBLEMS: usize = 20;

    pub(crate) fn leave_out(&mut self, place: String, reason: impl ToString) {
        self.left_out.push(LeftOut { place, reason: reason.to_string() });
    }

    pub(crate) fn warn(&mut self, warning: impl ToString) {
        let warning = warning.to_string();
        if self.warnings.last() != Some(&warning)
            && !self.warnings.iter().take(Self::MOST_PROBLEMS).any(|known| *known == warning)
        {
            self.warnings.push(warning);
        }
    }

    /// Its warnings, each column's meaning, and what is left out.
    pub(crate) fn in_sentences(&self) -> Vec<String> {
        let columns = self.columns.iter().map(|column| {
            format!(
                "{}, {}, is {}.",
                capitalised(&column.place),
                excerpt(&column.heading),
                column.meaning.in_words()
            )
        });
        let left_out = self
            .left_out
            .iter()
            .map(|part| format!("{} is left out: {}.", capitalised(&part.place), part.reason));
        self.warnings.iter().cloned().chain(columns).chain(left_out).collect()
    }

    /// Stops the import. The same words are kept once.
    pub(crate) fn stop(&mut self, text: impl ToString, answer: impl Into<Option<Answer>>) {
        let problem = Problem { text: text.to_string(), answer: answer.into() };
        if self.problems.contains(&problem) {
            return;
        }
        if self.problems.len() < Self::MOST_PROBLEMS {
            self.problems.push(problem);
        } else {
            self.has_more_problems = true;
        }
    }
}
