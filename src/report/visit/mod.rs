//! The report of a visit. Its first page stands alone; the technical pages follow only if asked for.
//!
//! Start at [`report`], which sets [`words`], a [`table`], [`curves`] and [`cautions`] on the page.

pub(super) mod cautions;
pub(super) mod cells;
mod curves;
mod figures;
mod note;
mod table;
pub(super) mod words;

use chrono::NaiveDate;

use super::session::{self, patient_facts};
use super::{care, findings, trends};
use crate::document::{Block, Document, Fact, Lane, NormPicture};
use crate::error::{OutputError, Result};
use crate::lab::Lab;
use crate::plain_text::{capitalised, distinct};
use crate::signal::{ForceUnit, Unit};
use crate::store::PatientId;
use crate::summary::change::Thresholds;
use crate::summary::visit::VisitSummary;
use crate::summary::{GripPercentile, PatientRecord};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ReportLength {
    FirstPage,
    /// With the technical tables and the glossary.
    Full,
}

pub(super) fn report(
    lab: &Lab,
    patient: PatientId,
    day: Option<NaiveDate>,
    length: ReportLength,
) -> Result<Document> {
    let settings = &lab.config.settings;
    let record = lab.records().of_patient(patient)?;
    let thresholds = lab.retests().thresholds(&record.history)?;
    let visit = summarise(day, &record, &thresholds)?;
    let mut report = Document {
        facts: facts(&visit),
        simulated: visit.is_simulated(),
        is_meant_for_one_page: true,
        ..Document::titled("Visit report", settings)
    };
    let lead = words::lead(&visit, settings);
    let cautions = cautions::of_visit(&visit, settings.force_unit);

    report.note = note::lines(&visit, settings.force_unit);

    report.add([Block::Lead(lead)]);
    report.section("Results", table::results(&visit, settings.force_unit));
    report.add([Block::Paragraph(table::trials_and_fitting(&visit, settings.force_unit))]);
    report
        .section("Grip strength for age and sex", norm_picture(&visit, settings.force_unit).map(Block::Norm));
    report.add([Block::Charts(curves::charts(lab, &visit)?)]);
    report.section("Pain and cautions", [Block::Bullets(cautions)]);
    report.section("Goals", care::goal_blocks(&visit.goals, &visit.patient, visit.day, settings.force_unit));
    report.section("Assessment and plan", [Block::Labelled(words::of_the_therapist(&visit))]);
    report.add([Block::Signature]);
    if length == ReportLength::Full {
        add_details(lab, &visit, &mut report)?;
    }
    Ok(report)
}

pub(crate) fn figures_of_visit(
    lab: &Lab,
    patient: PatientId,
    day: Option<NaiveDate>,
) -> Result<serde_json::Value> {
    let record = lab.records().of_patient(patient)?;
    let thresholds = lab.retests().thresholds(&record.history)?;
    let figures = figures::as_json(&summarise(day, &record, &thresholds)?);
    lab.records().note_use(Some(patient), "exported a visit's figures")?;
    Ok(figures)
}

/// With no day, the latest visit.
fn summarise<'a>(
    day: Option<NaiveDate>,
    record: &'a PatientRecord,
    thresholds: &'a Thresholds,
) -> Result<VisitSummary<'a>> {
    match day.or(record.latest_visit()).and_then(|day| VisitSummary::on(day, record, thresholds)) {
        Some(visit) => Ok(visit),
        None => {
            let days = record.history.iter().map(|session| session.session.day());
            Err(OutputError::no_visit(&record.patient.details.code, day, days).into())
        }
    }
}

fn facts(visit: &VisitSummary<'_>) -> Vec<(Fact, String)> {
    let testers = visit.counted().map(|summarised| summarised.record.session.operator.as_str());
    let operators = distinct(testers.chain(visit.note.map(|note| note.author.as_str())));
    let mut facts = patient_facts(&visit.patient);
    facts.push((Fact::Date, visit.day.to_string()));
    facts.push((Fact::Operator, operators.join(", ")));
    facts.extend(care::facts(visit.day, &visit.episode));
    facts.retain(|(_, value)| !value.is_empty());
    facts
}

fn norm_picture(visit: &VisitSummary<'_>, unit: ForceUnit) -> Option<NormPicture> {
    let percentiles = visit.percentiles();
    let shown = |force_n: f64| unit.convert(force_n, Unit::Newton);
    let lane = |percentile: &GripPercentile| Lane {
        name: capitalised(&trends::hand_name(percentile.hand, visit.sides)),
        colour_index: visit.sides.in_order().iter().position(|&hand| hand == percentile.hand).unwrap_or(0),
        force: shown(percentile.force_n),
        previous_force: visit
            .grip_strength_of(percentile.hand)
            .and_then(|trend| visit.last_time(trend, percentile.hand))
            .map(|point| shown(point.figure.value)),
        label: format!(
            "{}, {}{}",
            unit.show(percentile.force_n, Unit::Newton),
            percentile.rank,
            if percentile.cautions.is_empty() { "" } else { " (!)" }
        ),
    };
    Some(NormPicture {
        landmarks: percentiles
            .first()?
            .norm
            .landmarks_n()
            .map(|(percentile, force_n)| (percentile, shown(force_n))),
        unit: unit.to_string(),
        lanes: percentiles.iter().map(lane).collect(),
    })
}

fn add_details(lab: &Lab, visit: &VisitSummary<'_>, report: &mut Document) -> Result<()> {
    let settings = &lab.config.settings;
    report.add([Block::Details]);
    for summarised in &visit.sessions {
        let heading = format!("{} (session {})", summarised.record.name(), summarised.record.session.number);
        let points = findings::of_session(summarised.record, &summarised.summary, settings.force_unit);
        report.section(&heading, [Block::Bullets(points)]);
        report.add(session::figure_blocks(summarised, None, visit.thresholds, settings.force_unit));
        let first_detail = report.blocks.len();
        session::add_details(lab, summarised, report)?;
        // On a page of its own, a table must still say whose it is.
        for block in &mut report.blocks[first_detail..] {
            if let Block::Heading(text) = block {
                *text = format!("{}: {text}", summarised.record.name());
            }
        }
    }
    let mut method =
        distinct(visit.sessions.iter().flat_map(|summarised| session::method(summarised.record)));
    method.push(session::HOW_CHANGES_ARE_JUDGED.into());
    report.section("Method", [Block::Bullets(method)]);
    session::add_glossary(visit.sessions.iter().flat_map(|summarised| summarised.summary.shown()), report);
    Ok(())
}
