//! A page for the patient: how far they have come, in everyday words.

use super::episode::EpisodeSummary;
use super::trends;
use super::visit::words::date;
use crate::document::{Block, Chart, Document, Fact, Mark, Table};
use crate::error::Result;
use crate::lab::Lab;
use crate::measure::{Better, Measure};
use crate::plain_text::{as_sentence, count_of};
use crate::signal::ForceUnit;
use crate::store::PatientId;
use crate::summary::change::Judged;
use crate::summary::goals::GoalProgress;
use crate::summary::progress::HandProgress;
use crate::summary::trend::MeasureTrend;
use crate::summary::{Figure, FigureUnit};

const MOST_CHARTS: usize = 3;
const NOT_POSSIBLE: &str = "not possible";

pub(super) fn report(lab: &Lab, patient: PatientId, episode: Option<u32>) -> Result<Document> {
    let unit = lab.config.settings.force_unit.likely_dial_unit();
    let record = lab.records().of_patient(patient)?;
    let mut summary = EpisodeSummary::of(&record, episode)?;
    summary.trends.retain(|trend| trend.measure.definition().plain_name.is_some());
    let thresholds = lab.retests().thresholds(record.sessions_in(&summary.episode))?;
    let progress = summary.progress(&thresholds);
    let drawn: Vec<&MeasureTrend> = summary.trends_to_draw().into_iter().take(MOST_CHARTS).collect();

    let mut lead = Vec::new();
    for trend in &drawn {
        let of_the_trend = progress.iter().filter(|hand| std::ptr::eq(hand.trend, *trend));
        lead.extend(of_the_trend.filter_map(|hand| story(hand, unit)));
    }
    for unable in summary.never_able() {
        let hand = unable.hand.map_or(String::new(), |hand| format!(", {hand} hand"));
        lead.push(format!(
            "{}{hand}: {NOT_POSSIBLE} on {}.",
            plain_name(unable.test.measure),
            date(unable.day)
        ));
    }
    if lead.is_empty() {
        lead.push("These are your first results. Next time we will compare with them.".into());
    }
    let goals: Vec<String> = summary.goals.iter().map(|goal| goal_in_words(goal, unit)).collect();
    let next_steps = next_steps(&summary);

    let mut report = Document {
        facts: vec![(Fact::Patient, summary.patient.code_and_name()), (Fact::Date, date(summary.last_day))],
        simulated: summary.is_simulated,
        is_meant_for_one_page: true,
        note: lead.iter().chain(&goals).cloned().chain(super::care::as_lines(&next_steps)).collect(),
        ..Document::titled("Your progress", &lab.config.settings)
    };
    report.add([Block::Lead(lead)]);
    report.section("What to do next", [Block::Labelled(next_steps)]);
    let own_words = summary.patient.goals.trim().lines().map(String::from);
    report.section("Your goals", [Block::Bullets(goals.into_iter().chain(own_words).collect())]);
    report.section("What we measured", [Block::Table(results(&progress, &summary, unit))]);
    report.add([Block::Charts(drawn.into_iter().map(|trend| chart(trend, &summary, unit)).collect())]);
    Ok(report)
}

fn plain_name(measure: Measure) -> &'static str {
    measure.definition().plain_name.as_deref().unwrap_or(measure.short_name())
}

/// People know kilograms and pounds, and not their forces.
fn in_everyday_units(text: &str) -> String {
    text.replace("kgf", "kg").replace("lbf", "lb")
}

fn amount(figure: &Figure, unit: ForceUnit) -> String {
    match figure.unit {
        FigureUnit::Points { out_of } => format!("{} out of {out_of}", figure.digits(unit)),
        _ => in_everyday_units(&figure.without_spread().bare_text(unit)),
    }
}

fn name(progress: &HandProgress<'_>) -> String {
    let mut parts = vec![plain_name(progress.trend.measure).to_owned()];
    parts.extend(progress.latest.figure.hand.map(|hand| format!("{hand} hand")));
    parts.extend(progress.trend.tags());
    parts.join(", ")
}

/// "Better" and "worse" are said only of a change that reaches its threshold.
fn how_it_is_going(progress: &HandProgress<'_>, unit: ForceUnit) -> Option<&'static str> {
    match (progress.unable_at_first, progress.unable_at_last) {
        (_, Some(_)) => return Some("not possible just now"),
        (Some(_), None) => return Some("better"),
        (None, None) => {}
    }
    let change = progress.change.as_ref()?;
    let shown_change = change.now.shown_change(&change.then, unit);
    Some(match (change.judged(), change.is_better()) {
        _ if !change.cautions.is_empty() => "hard to compare",
        _ if shown_change == 0.0 => "the same",
        (Judged::Below, _) => "about the same",
        (Judged::Beyond, Some(true)) => "better",
        (Judged::Beyond, Some(false)) => "worse",
        _ if shown_change > 0.0 => "more than at first",
        _ => "less than at first",
    })
}

fn story(progress: &HandProgress<'_>, unit: ForceUnit) -> Option<String> {
    let latest = amount(&progress.latest.figure, unit);
    let course = if progress.unable_at_last.is_some() {
        format!("It was {latest} on {}.", date(progress.latest.day))
    } else if let Some(day) = progress.unable_at_first {
        format!("You could not do this on {}, and it is now {latest}.", date(day))
    } else {
        let first = progress.first?;
        format!("It was {} on {}, and is now {latest}.", amount(&first.figure, unit), date(first.day))
    };
    Some(format!("{}: {}. {course}", name(progress), how_it_is_going(progress, unit)?))
}

fn goal_in_words(progress: &GoalProgress<'_>, unit: ForceUnit) -> String {
    let goal = &progress.goal;
    let hand = goal.hand.map_or(String::new(), |hand| format!(", {hand} hand"));
    let way = if progress.is_a_ceiling() { "get down to" } else { "reach" };
    let due = goal.due.map_or(String::new(), |due| format!(" by {}", date(due)));
    let condition = match progress.latest.as_ref().map(|latest| latest.record.setup.condition.as_str()) {
        None | Some("") => String::new(),
        Some(condition) => format!(" ({condition})"),
    };
    let state = match &progress.latest {
        Some(_) if progress.is_met() => format!("You have reached this goal{condition}."),
        Some(_) if progress.is_all_but_met(unit) => format!("You are very nearly there{condition}."),
        Some(latest) => format!("You are at {}{condition}.", amount(&latest.figure, unit)),
        None if progress.is_unable => "You cannot do this test just now.".into(),
        None => "We have not measured this yet.".into(),
    };
    format!(
        "{}{hand}: {way} {}{due}. {state}",
        plain_name(goal.test.measure),
        amount(&progress.target(), unit)
    )
}

/// A plan from before the last visit may no longer hold, so it is left out.
fn next_steps(summary: &EpisodeSummary<'_>) -> Vec<(String, String)> {
    let episode = &summary.episode;
    let plan = summary.notes.iter().rfind(|note| !note.plan.is_empty() && note.day >= summary.last_day);
    let review = episode.review.filter(|&review| review > summary.last_day && episode.discharged.is_none());
    let steps = [
        ("Your plan", plan.map(|note| note.plan.clone())),
        ("Take care", Some(episode.precautions.clone()).filter(|words| !words.is_empty())),
        ("Next visit", review.map(date)),
        (
            "Finished",
            episode.discharged.map(|day| {
                as_sentence(format!(
                    "your therapy ended on {}, after {} with tests",
                    date(day),
                    count_of(summary.days.len(), "visit")
                ))
            }),
        ),
    ];
    steps.into_iter().filter_map(|(label, words)| Some((label.into(), words?))).collect()
}

fn results(progress: &[HandProgress<'_>], summary: &EpisodeSummary<'_>, unit: ForceUnit) -> Table {
    let has_other_hand = summary.sides.has_an_unaffected_hand();
    let row = |hand: &HandProgress<'_>| {
        let mut name = name(hand);
        if hand.trend.measure.definition().better == Some(Better::Lower) {
            name += " (lower is better)";
        }
        let mut latest = amount(&hand.latest.figure, unit);
        if hand.latest.day != summary.last_day {
            latest += &format!(" on {}", hand.latest.day.format("%-d %B"));
        }
        if !hand.latest.figure.cautions.is_empty() {
            latest += " (uncertain)";
        }
        let mut first = hand.first.map_or(String::new(), |first| amount(&first.figure, unit));
        if hand.unable_at_last.is_some() {
            first = amount(&hand.first.unwrap_or(hand.latest).figure, unit);
            latest = NOT_POSSIBLE.into();
        }
        if hand.unable_at_first.is_some() {
            first = NOT_POSSIBLE.into();
        }
        let mut row = vec![name, first, latest];
        if has_other_hand {
            row.push(hand.other_hand.map_or(String::new(), |other| amount(&other.figure, unit)));
        }
        row.push(how_it_is_going(hand, unit).unwrap_or_default().into());
        row
    };
    let other_hand = if has_other_hand { Some("Other hand") } else { None };
    let headings = ["", "At first", "Now"].into_iter().chain(other_hand).chain(["How it is going"]);
    Table { numbers_from: Some(1), stressed: Some(2), ..Table::new(headings, progress.iter().map(row)) }
}

/// Only the hands and the goals are drawn.
fn chart(trend: &MeasureTrend<'_>, summary: &EpisodeSummary<'_>, unit: ForceUnit) -> Chart {
    let name = [vec![plain_name(trend.measure).to_owned()], trend.tags()].concat().join(", ");
    let mut chart = trends::chart(trend, &name, &summary.patient, &summary.goals, unit);
    chart.title = in_everyday_units(&chart.title);
    chart.series.retain(|series| matches!(series.mark, Mark::Dots | Mark::Goal));
    chart
}
