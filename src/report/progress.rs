//! The progress report: every test of both hands, from the first visit to the latest.

use chrono::NaiveDate;

use super::note::NoteWriter;
use super::session::{HOW_CHANGES_ARE_JUDGED, patient_facts};
use super::visit::{cautions, cells, words};
use super::{change_words, findings, headlines, trends};
use crate::document::{Block, Document, Fact, Table};
use crate::error::{OutputError, Result};
use crate::lab::Lab;
use crate::plain_text::{capitalised, count_of, distinct};
use crate::session::Fitting;
use crate::session::SessionRecord;
use crate::signal::{ForceUnit, Hand};
use crate::store::{PatientDetails, PatientId};
use crate::summary::change::{Change, Thresholds};
use crate::summary::trend::{self, MOST_DAYS_APART, MeasureTrend, Ratio, TrendPoint};
use crate::summary::visit::{self, Sides, VisitSummary};
use crate::summary::{SummarisedSession, Summary, caution_text};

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
    let history = lab.records().history(patient)?;
    let patient = lab.patients().by_id(patient)?.details;
    let thresholds = lab.retests().thresholds(&history)?;
    let Some(latest) =
        visit::latest_day(&history).and_then(|day| VisitSummary::on(day, &history, &thresholds))
    else {
        return Err(OutputError::NoSessions(patient.code).into());
    };
    let trends = trend::trends(&history.iter().map(SummarisedSession::of).collect::<Vec<_>>());
    let hands = hands(&trends, latest.sides, &thresholds);

    let counted = history.iter().filter(|record| record.exclusion().is_none());
    let visits = count_of(distinct(counted.map(|record| record.session.visit)).len(), "visit");
    let mut lead = vec![format!("The record has {visits}, the latest on {}.", words::date(latest.day))];
    lead.extend(hands.iter().find_map(|progress| progress.story(settings.force_unit)));
    lead.extend(words::lead(&latest, settings).into_iter().take(2));
    let cautions = cautions::of_visit(&latest, settings.force_unit);
    let remarks = cautions::goals_and_notes(&patient);

    let mut report = across(lab, "Progress report", &patient, &history.iter().collect::<Vec<_>>());
    let mut writer = NoteWriter::new(settings.force_unit);
    report.note.push(lead[0].clone());
    let plain = hands.iter().filter(|progress| !progress.trend.measure.is_technical());
    report.note.extend(plain.map(|progress| progress.line(&mut writer)));
    report.note.extend(findings::against_the_norm(&latest.percentiles()));
    report.note.extend(cautions.iter().chain(&remarks).cloned());
    report.note.extend(Some(writer.key(&thresholds).join(" ")).filter(|key| !key.is_empty()));
    report.add([Block::Lead(lead)]);
    report.section("Every test, first to latest", table(&hands, &thresholds, settings.force_unit));
    let has_a_trend = |trend: &&MeasureTrend| {
        !trend.measure.is_technical() && trend.points.iter().any(|point| point.day != trend.points[0].day)
    };
    let charts = trends::charts(trends.iter().filter(has_a_trend), &trends, &patient, settings.force_unit);
    report.section("Trends", [Block::Charts(charts)]);
    report.section(
        "Against the norms",
        [Block::Bullets(Vec::from_iter(findings::against_the_norm(&latest.percentiles())))],
    );
    report.section("Pain and cautions at the latest visit", [Block::Bullets(cautions)]);
    report.section("Goals and notes", [Block::Bullets(remarks)]);
    report.section("Sessions", [Block::Table(sessions_table(history.iter(), settings.force_unit))]);
    report.add([Block::Paragraph(HOW_CHANGES_ARE_JUDGED.into()), Block::Signature]);
    Ok(report)
}

/// One hand's course in one measure.
struct HandProgress<'a> {
    trend: &'a MeasureTrend<'a>,
    name: String,
    hand: String,
    /// `None` if it was measured only once.
    first: Option<&'a TrendPoint<'a>>,
    latest: &'a TrendPoint<'a>,
    change: Option<Change>,
    /// Against the other hand's nearest test, and the day of that. Only the first hand has it.
    ratio: Option<(Ratio, NaiveDate)>,
}

fn hands<'a>(trends: &'a [MeasureTrend<'a>], sides: Sides, thresholds: &Thresholds) -> Vec<HandProgress<'a>> {
    let mut hands = Vec::new();
    for trend in trends {
        for hand in sides.in_order() {
            let Some(latest) = trend.of_hand(hand).next_back() else { continue };
            let first = trend.of_hand(hand).find(|point| point.day < latest.day);
            hands.push(HandProgress {
                trend,
                name: trend.name_among(trends),
                hand: trends::hand_name(hand, sides),
                first,
                latest,
                change: first.and_then(|first| thresholds.judge(first, latest)),
                ratio: if hand == Some(sides.first()) { ratio(trend, latest, sides.second()) } else { None },
            });
        }
    }
    hands
}

fn ratio(trend: &MeasureTrend, latest: &TrendPoint, other_hand: Hand) -> Option<(Ratio, NaiveDate)> {
    let days_apart = |other: &&TrendPoint| (other.day - latest.day).num_days().abs();
    let nearest = trend.of_hand(Some(other_hand)).min_by_key(days_apart)?;
    if days_apart(&nearest) > MOST_DAYS_APART {
        return None;
    }
    Some((latest.ratio_to(nearest)?, nearest.day))
}

impl HandProgress<'_> {
    /// From first to latest, for the lead.
    fn story(&self, unit: ForceUnit) -> Option<String> {
        let change = self.change.as_ref()?;
        let [from, to] = [&change.then, &change.now].map(|figure| figure.without_spread().bare_text(unit));
        Some(format!(
            "{}, {}, has gone from {from} on {} to {to}: {}{}.",
            words::with_source(self.name.clone(), &[self.latest]),
            self.hand,
            words::date(self.first?.day),
            change_words::in_full(change, unit),
            caution_text(&change.cautions)
        ))
    }

    fn line(&self, writer: &mut NoteWriter) -> String {
        let name = words::with_source(self.name.clone(), &[self.latest]);
        let mut line = format!("{name}, {}: {} on {}", self.hand, writer.value(self.latest), self.latest.day);
        if let Some(first) = self.first {
            line += &format!(", from {} on {}", writer.value(first), first.day);
        }
        if let Some(change) = &self.change {
            line += &format!(": {}", writer.change(change.clone()));
        }
        if let Some((ratio, day)) = &self.ratio {
            line += &format!("; {} of the other hand on {day}", writer.ratio(ratio));
        }
        line + "."
    }
}

fn table(hands: &[HandProgress<'_>], thresholds: &Thresholds, unit: ForceUnit) -> Vec<Block> {
    let mut marks = cells::Marks::default();
    let mut rows = Vec::new();
    let mut last_name = String::new();
    for progress in hands {
        let name = cells::heading(&progress.name, progress.trend, unit);
        let day = |point: Option<&TrendPoint>| point.map_or(String::new(), |point| point.day.to_string());
        rows.push(vec![
            if name == last_name { String::new() } else { name.clone() },
            capitalised(&progress.hand),
            day(progress.first),
            marks.value(progress.first, unit),
            day(Some(progress.latest)),
            marks.value(Some(progress.latest), unit),
            marks.change(progress.change.as_ref(), unit),
            progress.ratio.as_ref().map_or(String::new(), |(ratio, _)| marks.ratio(Some(ratio))),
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
    if hands.iter().any(|progress| progress.ratio.is_some()) {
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
