//! The caseload as a table, for the first screen and the command line.

use chrono::NaiveDate;

use crate::document::Table;
use crate::lab::CaseloadRow;
use crate::plain_text::{count_of, in_a_sentence, or_empty};

pub(crate) const DIAGNOSIS_COLUMN: usize = 1;

fn review(row: &CaseloadRow, today: NaiveDate) -> String {
    match row.review_to_come().map(|review| (review - today).num_days()) {
        Some(0) => "today".into(),
        Some(days @ ..0) => format!("{} LATE", count_of(days.unsigned_abs() as usize, "day")),
        Some(days) => format!("in {}", count_of(days as usize, "day")),
        None if row.is_archived => "archived".into(),
        None if row.episode.discharged.is_some() => "discharged".into(),
        None => String::new(),
    }
}

/// It names its measure, unless that is the plain grip.
fn ratio(row: &CaseloadRow, marks_simulated: bool) -> String {
    let Some(ratio) = row.ratio() else { return String::new() };
    let mut words = format!("{:.0} %", ratio.pct);
    if !ratio.cautions.is_empty() {
        words += " (!)";
    }
    if !ratio.is_of_grip {
        words += &format!(" {}", in_a_sentence(&ratio.of));
    }
    if ratio.simulated && marks_simulated {
        words += " simulated";
    }
    words
}

/// `marks_simulated` may be false where the whole list is said to be.
pub(crate) fn table<'a>(
    rows: impl Iterator<Item = &'a CaseloadRow>,
    today: NaiveDate,
    marks_simulated: bool,
) -> Table {
    let cells = |row: &CaseloadRow| {
        let unfinished = if row.is_unfinished() { "\nUNFINISHED" } else { "" };
        vec![
            format!("{} {}", row.code, row.name).trim().into(),
            row.episode.diagnosis.clone(),
            format!("{}{unfinished}", or_empty(row.last_seen)),
            review(row, today),
            ratio(row, marks_simulated),
        ]
    };
    Table::new(["Patient", "Diagnosis", "Last seen", "Review", "Ratio"], rows.map(cells))
}

/// What the table has no room for.
pub(crate) fn about(row: &CaseloadRow, today: NaiveDate) -> String {
    let episode = &row.episode;
    let facts = [
        row.born.map(|born| format!("born {born}")),
        episode.side.map(|side| format!("affected: {side}")),
        episode
            .onset
            .map(|onset| format!("{} injury or surgery", super::care::time_from_onset(onset, today))),
        row.review_to_come().map(|review| format!("review on {review}")),
        episode.discharged.map(|day| format!("discharged on {day}")),
        row.ratio().map(|ratio| {
            let cautions = if ratio.cautions.is_empty() {
                String::new()
            } else {
                format!(" (caution: {})", ratio.cautions.join(", "))
            };
            format!(
                "{} {:.0} % of the other side on {}{cautions}",
                in_a_sentence(&ratio.of),
                ratio.pct,
                ratio.date
            )
        }),
    ];
    facts.into_iter().flatten().collect::<Vec<_>>().join(" · ")
}
