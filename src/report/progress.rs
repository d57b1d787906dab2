//! The progress report: every test of both hands, from the first visit to the latest.

use super::note::NoteWriter;
use super::session::{HOW_CHANGES_ARE_JUDGED, patient_facts};
use super::visit::{cautions, cells, words};
use super::{care, change_words, findings, headlines, trends};
use crate::document::{Block, Document, Fact, Table};
use crate::error::{OutputError, Result};
use crate::lab::Lab;
use crate::plain_text::{capitalised, count_of, distinct};
use crate::session::Fitting;
use crate::session::SessionRecord;
use crate::signal::ForceUnit;
use crate::store::{PatientDetails, PatientId};
use crate::summary::change::Thresholds;
use crate::summary::progress::HandProgress;
use crate::summary::trend::{self, MOST_DAYS_APART, MeasureTrend, TrendPoint};
use crate::summary::visit::{Sides, VisitSummary};
use crate::summary::{SummarisedSession, Summary, caution_text, latest_day};

pub(super) fn across(
    lab: &Lab,
    title: &str,
    patient: &PatientDetails,
    sessions: &[&SessionRecord],
) -> Document {
    let mut facts = patient_facts(patient);
    if let (Some(first), Some(last)) = (sessions.first(), sessions.last()) {
        facts.push((Fact::Period, format!("{} to {}", first.session.day(), last.session.day())));
    }
    facts.push((Fact::Operator, lab.config.operator()));
    let simulated = sessions.iter().any(|record| record.session.simulated);
    Document { facts, simulated, ..Document::titled(title, &lab.config.settings) }
}

pub(super) fn report(lab: &Lab, patient: PatientId) -> Result<Document> {
    let settings = &lab.config.settings;
    let record = lab.records().of_patient(patient)?;
    let history = &record.history;
    let thresholds = lab.retests().thresholds(history)?;
    let Some(latest) = latest_day(history).and_then(|day| VisitSummary::on(day, &record, &thresholds)) else {
        return Err(OutputError::NoSessions(record.patient.details.code.clone()).into());
    };
    let patient = &latest.patient;
    let trends = trend::trends(&history.iter().map(SummarisedSession::of).collect::<Vec<_>>());
    let hands = HandProgress::of_all(&trends, latest.sides, &thresholds);
    let names = Names { trends: &trends, sides: latest.sides };

    let counted = history.iter().filter(|record| record.exclusion().is_none());
    let visits = count_of(distinct(counted.map(|record| record.session.visit)).len(), "visit");
    let mut lead = vec![format!("The record has {visits}, the latest on {}.", words::date(latest.day))];
    if latest.episode.number > 1 {
        lead[0] += &format!(" They span {} episodes of care.", latest.episode.number);
    }
    lead.extend(hands.iter().find_map(|progress| names.story(progress, settings.force_unit)));
    lead.extend(words::lead(&latest, settings).into_iter().take(2));
    let cautions = cautions::of_visit(&latest, settings.force_unit);
    let notes =
        Vec::from_iter(Some(format!("Notes: {}", patient.notes)).filter(|_| !patient.notes.is_empty()));
    let goal_lines = care::goal_lines(&latest.goals, patient, latest.day, settings.force_unit);

    let mut report = across(lab, "Progress report", patient, &history.iter().collect::<Vec<_>>());
    report.facts.extend(care::facts(latest.day, &latest.episode));
    let mut writer = NoteWriter::new(settings.force_unit);
    report.note.push(lead[0].clone());
    let plain = hands.iter().filter(|progress| !progress.trend.measure.is_technical());
    report.note.extend(plain.map(|progress| names.line(progress, &mut writer)));
    report.note.extend(findings::against_the_norm(&latest.percentiles()));
    report.note.extend(cautions.iter().chain(&goal_lines).chain(&notes).cloned());
    report.note.extend(Some(writer.key(&thresholds).join(" ")).filter(|key| !key.is_empty()));
    report.add([Block::Lead(lead)]);
    report.section("Every test, first to latest", table(&hands, names, &thresholds, settings.force_unit));
    let has_a_trend = |trend: &&MeasureTrend| {
        !trend.measure.is_technical() && trend.points.iter().any(|point| point.day != trend.points[0].day)
    };
    let charts = trends::charts(
        trends.iter().filter(has_a_trend),
        &trends,
        patient,
        &latest.goals,
        settings.force_unit,
    );
    report.section("Trends", [Block::Charts(charts)]);
    report.section(
        "Against the norms",
        [Block::Bullets(Vec::from_iter(findings::against_the_norm(&latest.percentiles())))],
    );
    report.section("Pain and cautions at the latest visit", [Block::Bullets(cautions)]);
    let goals = care::goal_blocks(&latest.goals, patient, latest.day, settings.force_unit);
    report.section("Goals and notes", goals.into_iter().chain([Block::Bullets(notes)]));
    report.section("Sessions", [Block::Table(sessions_table(history.iter(), settings.force_unit))]);
    report.add([Block::Paragraph(HOW_CHANGES_ARE_JUDGED.into()), Block::Signature]);
    Ok(report)
}

/// What measures and hands are called in one report.
#[derive(Clone, Copy)]
pub(super) struct Names<'a> {
    pub trends: &'a [MeasureTrend<'a>],
    pub sides: Sides,
}

impl Names<'_> {
    fn hand(self, progress: &HandProgress<'_>) -> Option<String> {
        if progress.trend.measure.has_hand() {
            Some(trends::hand_name(progress.latest.figure.hand, self.sides))
        } else {
            None
        }
    }

    fn measure(self, progress: &HandProgress<'_>) -> String {
        words::with_source(progress.trend.name_among(self.trends), &[progress.latest])
    }

    /// From first to latest, for a lead.
    pub(super) fn story(self, progress: &HandProgress<'_>, unit: ForceUnit) -> Option<String> {
        if let Some(day) = progress.unable_at_last {
            return Some(format!(
                "{}{} was {} on {}, but the patient was unable to do the test on {}.",
                self.measure(progress),
                self.hand(progress).map_or(String::new(), |hand| format!(", {hand},")),
                progress.latest.figure.without_spread().text(unit),
                words::date(progress.latest.day),
                words::date(day)
            ));
        }
        let change = progress.change.as_ref()?;
        let [from, to] = [&change.then, &change.now].map(|figure| figure.without_spread().bare_text(unit));
        Some(format!(
            "{}{} has gone from {from} on {} to {to}: {}{}.",
            self.measure(progress),
            self.hand(progress).map_or(String::new(), |hand| format!(", {hand},")),
            words::date(progress.first?.day),
            change_words::in_full(change, unit),
            caution_text(&change.cautions)
        ))
    }

    /// The same for a note.
    pub(super) fn line(self, progress: &HandProgress<'_>, writer: &mut NoteWriter) -> String {
        let hand = self.hand(progress).map_or(String::new(), |hand| format!(", {hand}"));
        let mut line = format!(
            "{}{hand}: {} on {}",
            self.measure(progress),
            writer.value(progress.latest),
            progress.latest.day
        );
        if let Some(first) = progress.first {
            line += &format!(", from {} on {}", writer.value(first), first.day);
        }
        if let Some(change) = &progress.change {
            line += &format!(": {}", writer.change(change.clone()));
        }
        if let Some((ratio, day)) = progress.ratio() {
            line += &format!("; {} of the other hand on {day}", writer.ratio(&ratio));
        }
        line + "."
    }
}

fn table(
    hands: &[HandProgress<'_>],
    names: Names<'_>,
    thresholds: &Thresholds,
    unit: ForceUnit,
) -> Vec<Block> {
    let mut marks = cells::Marks::default();
    let mut rows = Vec::new();
    let mut last_name = String::new();
    for progress in hands {
        let name = progress.trend.unit.heading(&progress.trend.name_among(names.trends), unit);
        let day = |point: Option<&TrendPoint>| point.map_or(String::new(), |point| point.day.to_string());
        rows.push(vec![
            if name == last_name { String::new() } else { name.clone() },
            capitalised(&names.hand(progress).unwrap_or_default()),
            day(progress.first),
            marks.value(progress.first, unit),
            day(Some(progress.latest)),
            marks.value(Some(progress.latest), unit),
            marks.change(progress.change.as_ref(), unit),
            progress.ratio().map_or(String::new(), |(ratio, _)| marks.ratio(Some(&ratio))),
        ]);
        last_name = name;
    }
    if rows.is_empty() {
        return Vec::new();
    }
    let table = Table {
        groups: vec![(String::new(), 2), ("First".into(), 2), ("Latest".into(), 2), (String::new(), 2)],
        numbers_from: Some(2),
        stressed: Some(5),
        ..Table::new(["Test", "Hand", "Date", "Value", "Date", "Value", "Change", "Ratio"], rows)
    };
    let mut key = Vec::new();
    if hands.iter().any(|progress| progress.ratio().is_some()) {
        key.push(format!("Ratio: against the other hand's nearest test, within {MOST_DAYS_APART} days."));
    }
    key.extend(marks.key());
    key.extend(change_words::sources(
        hands.iter().filter_map(|progress| progress.change.as_ref()),
        thresholds,
        unit,
    ));
    vec![Block::Table(table), Block::Paragraph(key.join(" "))]
}

fn title_in_a_list(record: &SessionRecord) -> String {
    match record.setup.fitting.handle_setting() {
        Some(handle) if handle != Fitting::USUAL_HANDLE => {
            format!("{}, handle {handle}", record.title_and_condition())
        }
        _ => record.title_and_condition(),
    }
}

pub(crate) fn sessions_table<'a>(history: impl Iterator<Item = &'a SessionRecord>, unit: ForceUnit) -> Table {
    let row = |record: &SessionRecord| {
        let hand = match record.hands()[..] {
            [] => "-".into(),
            [hand] => hand.to_string(),
            _ => "both".into(),
        };
        let result = headlines::session_headline(record, &Summary::of(record), unit);
        vec![record.session.day().to_string(), title_in_a_list(record), hand, result]
    };
    Table::new(["Date", "Test", "Hand", "Result"], history.map(row))
}
