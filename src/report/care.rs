//! An episode, its goals and the therapist's words, as reports and screens give them.

use chrono::NaiveDate;

use crate::circumstance::Circumstance;
use crate::document::{Block, Fact, Table};
use crate::plain_text::{capitalised, count_of, in_a_sentence, or_dash};
use crate::session::SessionRecord;
use crate::signal::ForceUnit;
use crate::store::{Episode, EventKind, PatientDetails, VisitNote};
use crate::summary::caution_text;
use crate::summary::goals::GoalProgress;

pub(super) const UNABLE: &str = "unable";

/// In whole days at first, then in whole weeks, and after a year in whole months.
fn span(days: i64) -> String {
    const DAYS_A_MONTH: f64 = 365.25 / 12.0;
    match days {
        ..14 => count_of(days as usize, "day"),
        14..=365 => count_of(days as usize / 7, "week"),
        _ => count_of((days as f64 / DAYS_A_MONTH) as usize, "month"),
    }
}

/// Such as `18 weeks after`.
pub(crate) fn time_from_onset(onset: NaiveDate, day: NaiveDate) -> String {
    match (day - onset).num_days() {
        0 => "on the day of".into(),
        days @ ..0 => format!("{} before", span(-days)),
        days => format!("{} after", span(days)),
    }
}

/// With how long after the injury or surgery this day is. It is empty if neither is known.
pub(crate) fn diagnosis_on(day: NaiveDate, episode: &Episode) -> String {
    let when =
        episode.onset.map(|onset| format!("{} injury or surgery ({onset})", time_from_onset(onset, day)));
    let parts: Vec<String> =
        Some(episode.diagnosis.clone()).into_iter().filter(|words| !words.is_empty()).chain(when).collect();
    parts.join(", ")
}

pub(super) fn facts(day: NaiveDate, episode: &Episode) -> Vec<(Fact, String)> {
    let facts =
        [(Fact::Diagnosis, diagnosis_on(day, episode)), (Fact::Precautions, episode.precautions.clone())];
    facts.into_iter().filter(|(_, words)| !words.is_empty()).collect()
}

fn goal_name(progress: &GoalProgress<'_>) -> String {
    let hand = progress.goal.hand.map_or(String::new(), |hand| format!(", {hand}"));
    format!("{}{hand}", progress.goal.test.title())
}

fn target(progress: &GoalProgress<'_>, unit: ForceUnit) -> String {
    format!(
        "{} {}",
        if progress.is_a_ceiling() { "at most" } else { "at least" },
        progress.target().bare_text(unit)
    )
}

/// With whatever it must be read with.
fn latest(progress: &GoalProgress<'_>, unit: ForceUnit) -> Option<String> {
    if progress.is_unable {
        return Some(UNABLE.into());
    }
    let point = progress.latest.as_ref()?;
    let mut words = point.figure.without_spread().bare_text(unit);
    if progress.is_all_but_met(unit) {
        words = format!("just {} {words}", if progress.is_a_ceiling() { "over" } else { "under" });
    }
    if !point.record.setup.condition.is_empty() {
        words += &format!(" ({})", point.record.setup.condition);
    }
    Some(words + &caution_text(&point.figure.cautions))
}

fn state(progress: &GoalProgress<'_>, day: NaiveDate) -> String {
    match progress.met_since {
        Some(since) => format!("met on {since}"),
        None if progress.latest.is_none() && !progress.is_unable => "not measured".into(),
        None if progress.goal.due.is_some_and(|due| due < day) => "not met, and past its date".into(),
        None => "not met".into(),
    }
}

pub(crate) fn goal_sentence(progress: &GoalProgress<'_>, day: NaiveDate, unit: ForceUnit) -> String {
    let due = progress.goal.due.map_or(String::new(), |due| format!(" by {due}"));
    let now = latest(progress, unit).map_or(String::new(), |latest| format!("; latest {latest}"));
    format!("{}, {}{due}: {}{now}.", goal_name(progress), target(progress, unit), state(progress, day))
}

pub(crate) fn goal_table(goals: &[GoalProgress<'_>], day: NaiveDate, unit: ForceUnit) -> Table {
    let row = |progress: &GoalProgress<'_>| {
        vec![
            goal_name(progress),
            target(progress, unit),
            or_dash(progress.goal.due),
            or_dash(latest(progress, unit)),
            capitalised(&state(progress, day)),
        ]
    };
    Table::new(["Goal", "Target", "By", "Latest", "State"], goals.iter().map(row))
}

pub(crate) fn goals_met(goals: &[GoalProgress<'_>]) -> Option<String> {
    let met = goals.iter().filter(|goal| goal.is_met()).count();
    if goals.is_empty() { None } else { Some(format!("{met} of {} met", count_of(goals.len(), "goal"))) }
}

/// The goals with a number, then those in words.
pub(super) fn goal_blocks(
    goals: &[GoalProgress<'_>],
    patient: &PatientDetails,
    day: NaiveDate,
    unit: ForceUnit,
) -> [Block; 2] {
    [
        Block::Table(goal_table(goals, day, unit)),
        Block::Bullets(patient.goals.trim().lines().map(String::from).collect()),
    ]
}

/// The same for a note to paste.
pub(super) fn goal_lines(
    goals: &[GoalProgress<'_>],
    patient: &PatientDetails,
    day: NaiveDate,
    unit: ForceUnit,
) -> Vec<String> {
    let mut lines: Vec<String> = goals
        .iter()
        .map(|goal| format!("Goal: {}", in_a_sentence(&goal_sentence(goal, day, unit))))
        .collect();
    if !patient.goals.is_empty() {
        lines.push(format!("Goals: {}", patient.goals));
    }
    lines
}

/// Each part that has words, with its label.
pub(super) fn assessment_and_plan(note: Option<&VisitNote>) -> Vec<(String, String)> {
    let parts = note.into_iter().flat_map(VisitNote::parts).filter(|(_, text)| !text.is_empty());
    parts.map(|(part, text)| (capitalised(&part.to_string()), text.to_owned())).collect()
}

/// What the therapist has noted on one session.
pub(super) fn remarks_on(record: &SessionRecord) -> impl Iterator<Item = (String, String)> {
    record.events.iter().filter_map(|event| match (&event.kind, &event.detail) {
        (EventKind::Note, Circumstance::Text(text)) => {
            Some(("Note".into(), format!("{}: {text}", record.name())))
        }
        _ => None,
    })
}

pub(super) fn as_lines(labelled: &[(String, String)]) -> impl Iterator<Item = String> {
    labelled.iter().map(|(label, text)| format!("{label}: {text}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn time_is_counted_in_completed_days_weeks_or_months() {
        let onset: NaiveDate = "2026-01-19".parse().unwrap();
        for (day, expected) in [
            ("2026-01-05", "2 weeks before"),
            ("2026-01-19", "on the day of"),
            ("2026-01-20", "1 day after"),
            ("2026-02-01", "13 days after"),
            ("2026-05-24", "17 weeks after"),
            ("2026-05-25", "18 weeks after"),
            ("2027-07-25", "18 months after"),
        ] {
            assert_eq!(time_from_onset(onset, day.parse().unwrap()), expected);
        }
    }
}
