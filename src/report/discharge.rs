//! The discharge summary: one episode on one page, for whoever referred the patient.

use super::care::UNABLE;
use super::episode::EpisodeSummary;
use super::note::NoteWriter;
use super::progress::Names;
use super::session::patient_facts;
use super::visit::cells::{Marks, NOT_TESTED, with_its_direction};
use super::visit::words::{amount, date};
use super::{care, change_words, trends};
use crate::document::{Block, Document, Fact, Table};
use crate::error::Result;
use crate::lab::Lab;
use crate::plain_text::{as_sentence, count_of, distinct, in_a_sentence};
use crate::signal::ForceUnit;
use crate::store::PatientId;
use crate::summary::change::Thresholds;
use crate::summary::progress::HandProgress;
use crate::summary::trend::{MeasureTrend, TrendPoint};
use crate::summary::{Inability, caution_text};

const MOST_CHARTS: usize = 3;

pub(super) fn report(lab: &Lab, patient: PatientId, episode: Option<u32>) -> Result<Document> {
    let unit = lab.config.settings.force_unit;
    let record = lab.records().of_patient(patient)?;
    let summary = EpisodeSummary::of(&record, episode)?;
    let thresholds = lab.retests().thresholds(record.sessions_in(&summary.episode))?;
    let progress = summary.progress(&thresholds);
    let drawn: Vec<&MeasureTrend> = summary.trends_to_draw().into_iter().take(MOST_CHARTS).collect();
    let end = summary.episode.discharged.unwrap_or(summary.last_day);
    let words = therapists_words(&summary);

    let mut report = Document {
        facts: facts(&summary, lab.config.operator()),
        simulated: summary.is_simulated,
        is_meant_for_one_page: true,
        ..Document::titled("Discharge summary", &lab.config.settings)
    };
    let mut lead = vec![attendance(&summary)];
    for trend in &drawn {
        let of_the_trend = progress.iter().filter(|hand| std::ptr::eq(hand.trend, *trend));
        lead.extend(of_the_trend.filter_map(|hand| outcome(hand, &summary, unit)));
    }
    lead.extend(summary.never_able().iter().map(inability));
    lead.extend(care::goals_met(&summary.goals).map(as_sentence));
    report.add([Block::Lead(lead)]);
    report.section("Assessment and plan", [Block::Labelled(words.clone())]);
    report.section("First against last", results(&progress, &summary, &thresholds, unit));
    report.section("Goals", care::goal_blocks(&summary.goals, &summary.patient, end, unit));
    let charts = trends::charts(drawn, &summary.trends, &summary.patient, &summary.goals, unit);
    report.add([Block::Charts(charts), Block::Signature]);

    let names = Names { trends: &summary.trends, sides: summary.sides };
    let mut writer = NoteWriter::new(unit);
    report.note.push(attendance(&summary));
    report.note.extend(progress.iter().map(|hand| names.line(hand, &mut writer)));
    report.note.extend(summary.inabilities.iter().map(inability));
    report.note.extend(care::goal_lines(&summary.goals, &summary.patient, end, unit));
    report.note.extend(care::as_lines(&words));
    report.note.extend(Some(writer.key(&thresholds).join(" ")).filter(|key| !key.is_empty()));
    Ok(report)
}

fn facts(summary: &EpisodeSummary<'_>, operator: String) -> Vec<(Fact, String)> {
    let episode = &summary.episode;
    let mut facts = patient_facts(&summary.patient);
    facts.extend([
        (Fact::Discharged, episode.discharged.map_or("not yet".into(), |day| day.to_string())),
        (Fact::Operator, operator),
        (Fact::Referrer, episode.referrer.clone()),
        (Fact::Diagnosis, episode.diagnosis.clone()),
        (Fact::Precautions, episode.precautions.clone()),
    ]);
    facts.retain(|(_, words)| !words.is_empty());
    facts
}

fn attendance(summary: &EpisodeSummary<'_>) -> String {
    let EpisodeSummary { first_day, last_day, .. } = *summary;
    let mut sentence = match summary.days.len() {
        1 => format!("Measured once, on {}.", date(last_day)),
        count => format!(
            "Measured at {}, from {} to {}.",
            count_of(count, "visit"),
            date(first_day),
            date(last_day)
        ),
    };
    if let Some(onset) = summary.episode.onset {
        let which = if first_day == last_day { "That" } else { "The last" };
        sentence += &format!(
            " {which} was {} the injury or surgery of {}.",
            care::time_from_onset(onset, last_day),
            date(onset)
        );
    }
    sentence
}

fn inability(unable: &Inability) -> String {
    let hand = unable.hand.map_or(String::new(), |hand| format!(", {hand}"));
    format!("{}{hand}: {UNABLE} on {}.", unable.test.title(), date(unable.day))
}

/// With its hand, unless that is the one affected hand.
fn name(progress: &HandProgress<'_>, summary: &EpisodeSummary<'_>) -> String {
    let name = progress.trend.name_among(&summary.trends);
    match progress.latest.figure.hand {
        Some(hand) if summary.sides.has_an_unaffected_hand() && hand == summary.sides.first() => name,
        Some(hand) => format!("{name}, {hand}"),
        None => name,
    }
}

/// Such as `Grip strength, left: from 9.0 kgf to 21.0 kgf, an important change; 75 % of the right.`
fn outcome(progress: &HandProgress<'_>, summary: &EpisodeSummary<'_>, unit: ForceUnit) -> Option<String> {
    let hand = progress.latest.figure.hand.map_or(String::new(), |hand| format!(", {hand}"));
    let name = format!("{}{hand}", progress.trend.name_among(&summary.trends));
    let latest = amount(&progress.latest.figure, unit);
    if let Some(day) = progress.unable_at_last {
        return Some(format!(
            "{name}: {UNABLE} on {}; it was {latest} on {}.",
            date(day),
            date(progress.latest.day)
        ));
    }
    let (mut sentence, mut cautions) = if progress.unable_at_first.is_some() {
        (format!("{name}: from {UNABLE} to {latest}"), progress.latest.figure.cautions.clone())
    } else {
        let change = progress.change.as_ref()?;
        let judgement = change_words::judgement(change).map_or(String::new(), |words| format!(", {words}"));
        (
            format!("{name}: from {} to {latest}{judgement}", amount(&change.then, unit)),
            change.cautions.clone(),
        )
    };
    if let Some((ratio, _)) = progress.ratio() {
        sentence += &format!("; {:.0} % of the {}", ratio.pct, summary.sides.second());
        cautions.extend(ratio.cautions);
    }
    Some(format!("{sentence}{}.", caution_text(&distinct(cautions))))
}

/// The last visit's. If that has none, the words of an earlier visit are given with their date.
fn therapists_words(summary: &EpisodeSummary<'_>) -> Vec<(String, String)> {
    let mut words: Vec<(String, String)> = Vec::new();
    for note in summary.notes.iter().rev() {
        for (label, text) in care::assessment_and_plan(Some(note)) {
            if !words.iter().any(|(known, _)| *known == label) {
                let when = if note.day == summary.last_day {
                    String::new()
                } else {
                    format!("On {}: ", date(note.day))
                };
                words.push((label, when + &text));
            }
        }
    }
    words.sort();
    words
}

fn results(
    progress: &[HandProgress<'_>],
    summary: &EpisodeSummary<'_>,
    thresholds: &Thresholds,
    unit: ForceUnit,
) -> [Block; 2] {
    let has_other_hand = summary.sides.has_an_unaffected_hand();
    let [first_hand, second_hand] = [summary.sides.first(), summary.sides.second()];
    let mut headings = vec![
        "Test".to_owned(),
        format!("First\n{}", summary.first_day),
        format!("Last\n{}", summary.last_day),
        "Change".into(),
    ];
    let mut groups = Vec::new();
    if has_other_hand {
        headings.extend([format!("Unaffected\n{second_hand}"), "Ratio".into()]);
        groups = vec![(String::new(), 1), (format!("Affected {first_hand}"), 3), (String::new(), 2)];
    }
    let mut marks = Marks::default();
    let mut rows = Vec::new();
    for hand in progress {
        let mut row =
            vec![with_its_direction(hand.trend.unit.heading(&name(hand, summary), unit), hand.trend)];
        row.extend(first_last_and_change(hand, summary, &mut marks, unit));
        if has_other_hand {
            row.push(hand.other_hand.map_or(String::new(), |other| marks.value(Some(other), unit)));
            row.push(hand.ratio().map_or(String::new(), |(ratio, _)| marks.ratio(Some(&ratio))));
        }
        rows.push(row);
    }
    let mut key = marks.key();
    key.extend(other_days(progress, summary));
    key.extend(change_words::sources(
        progress.iter().filter_map(|hand| hand.change.as_ref()),
        thresholds,
        unit,
    ));
    let table = Table { groups, numbers_from: Some(1), stressed: Some(2), ..Table::new(headings, rows) };
    [Block::Table(table), Block::Paragraph(key.join(" "))]
}

fn first_last_and_change(
    hand: &HandProgress<'_>,
    summary: &EpisodeSummary<'_>,
    marks: &mut Marks,
    unit: ForceUnit,
) -> [String; 3] {
    let mut value = |point| marks.value(point, unit);
    let was_only_at_the_start =
        hand.first.is_none() && hand.latest.day == summary.first_day && summary.days.len() > 1;
    if hand.unable_at_last.is_some() {
        [value(hand.first.or(Some(hand.latest))), UNABLE.into(), NOT_TESTED.into()]
    } else if hand.unable_at_first.is_some() {
        [UNABLE.into(), value(Some(hand.latest)), NOT_TESTED.into()]
    } else if was_only_at_the_start {
        [value(Some(hand.latest)), NOT_TESTED.into(), NOT_TESTED.into()]
    } else {
        [value(hand.first), value(Some(hand.latest)), marks.change_on_one_line(hand.change.as_ref(), unit)]
    }
}

/// Names the values that are not from the day that heads their column.
fn other_days(progress: &[HandProgress<'_>], summary: &EpisodeSummary<'_>) -> Vec<String> {
    let mut others = Vec::new();
    for hand in progress {
        let name = in_a_sentence(&name(hand, summary));
        let mut note = |what: &str, point: Option<&TrendPoint>, usual| {
            others.extend(
                point
                    .filter(|point| point.day != usual)
                    .map(|point| (format!("{what} on {}", point.day), name.clone())),
            );
        };
        let only_value = hand.unable_at_last.map(|_| hand.latest);
        note("First measured", hand.first.or(only_value), summary.first_day);
        if hand.unable_at_last.is_none() && (hand.first.is_some() || hand.latest.day != summary.first_day) {
            note("Last measured", Some(hand.latest), summary.last_day);
        }
        note("The other hand was measured", hand.other_hand, hand.latest.day);
    }
    for trend in &summary.trends {
        for (day, hand) in &trend.unable {
            let hand = hand.map_or(String::new(), |hand| format!(", {hand}"));
            others.push((
                format!("Unable on {day}"),
                in_a_sentence(&trend.name_among(&summary.trends)) + &hand,
            ));
        }
    }
    let sentence = |when: &String| {
        let names: Vec<&str> =
            others.iter().filter(|(its, _)| its == when).map(|(_, name)| name.as_str()).collect();
        format!("{when}: {}.", names.join("; "))
    };
    distinct(others.iter().map(|(when, _)| when)).into_iter().map(sentence).collect()
}
