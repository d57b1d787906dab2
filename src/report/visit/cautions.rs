//! What a reader of a visit must know besides its figures: pain, faults, and what is missing or left out.

use super::words::amount;
use crate::analysis::Verdict;
use crate::circumstance::Circumstance;
use crate::measure::Measure;
use crate::plain_text::{as_sentence, distinct};
use crate::report::trends::hand_name;
use crate::report::{findings, incidents, pain};
use crate::session::Instrument;
use crate::signal::ForceUnit;
use crate::store::EventKind;
use crate::summary::visit::VisitSummary;
use crate::summary::{SummarisedSession, caution_text};

/// With its number, if the visit has another session of that name.
fn name_in(visit: &VisitSummary<'_>, summarised: &SummarisedSession<'_>) -> String {
    let name = summarised.record.name();
    if visit.sessions.iter().filter(|other| other.record.name() == name).count() > 1 {
        format!("{name} (session {})", summarised.record.session.number)
    } else {
        name
    }
}

pub(crate) fn of_visit(visit: &VisitSummary<'_>, unit: ForceUnit) -> Vec<String> {
    let named: Vec<_> =
        visit.sessions.iter().map(|summarised| (name_in(visit, summarised), summarised.record)).collect();
    let mut sentences = Vec::from_iter(pain::of_visit(&named));
    // What several sessions have in common is told once.
    let told: Vec<(String, Vec<String>)> = visit
        .sessions
        .iter()
        .map(|summarised| (name_in(visit, summarised), of_session(visit, summarised)))
        .collect();
    let names_of = |sentence: &String| {
        distinct(
            told.iter()
                .filter(|(_, its_cautions)| its_cautions.contains(sentence))
                .map(|(name, _)| name.as_str()),
        )
    };
    let all = distinct(told.iter().flat_map(|(_, its_cautions)| its_cautions));
    for names in distinct(all.iter().map(|sentence| names_of(sentence))) {
        let shared: Vec<&str> = all
            .iter()
            .filter(|sentence| names_of(sentence) == names)
            .map(|sentence| sentence.as_str())
            .collect();
        let whose =
            if names.len() > 1 && names.len() == told.len() { "Every test".into() } else { names.join("; ") };
        sentences.push(format!("{whose}: {}", shared.join(" ")));
    }
    sentences.extend(passed_over(visit, unit));
    sentences.extend(visit.safety_exceptions().iter().map(|item| findings::safety_exception(item)));
    sentences
}

/// The results have one figure for a hand, so that of a second dynamometer is told here.
fn passed_over(visit: &VisitSummary<'_>, unit: ForceUnit) -> Vec<String> {
    let mut sentences = Vec::new();
    for trend in visit.headline_trends() {
        for point in trend.passed_over.iter().filter(|point| point.day == visit.day) {
            let instrument = if point.record.instrument() == Instrument::Dial { "a dial" } else { "a rig" };
            sentences.push(format!(
                "{}, {}, was also measured on {instrument}: {}{} (session {}). Two dynamometers' figures are not merged.",
                trend.name_among(&visit.trends),
                hand_name(point.figure.hand, visit.sides),
                amount(&point.figure, unit),
                caution_text(&point.figure.cautions),
                point.record.session.number
            ));
        }
    }
    sentences
}

fn of_session(visit: &VisitSummary<'_>, summarised: &SummarisedSession<'_>) -> Vec<String> {
    let SummarisedSession { record, summary } = summarised;
    let mut sentences = incidents::stops(record);
    if record.exclusion().is_some() {
        return sentences;
    }
    if let Some(later) = visit.replacement(summarised) {
        sentences.push(format!(
            "It was done again as session {}. Where both give a figure, the later stands.",
            later.session.number
        ));
    }
    let inconclusive = summary.fatigue.as_ref().filter(|fatigue| fatigue.verdict == Verdict::Inconclusive);
    if let Some(fatigue) = inconclusive {
        sentences.push(format!("Inconclusive. {}", fatigue.reason));
    }
    for (_, missing) in
        visit.missing().into_iter().filter(|(other, _)| other.record.session.id == record.session.id)
    {
        // The verdict says why a hold has no figures.
        let is_explained = match missing.measure {
            Measure::TimeToFatigue => {
                summary.fatigue.as_ref().is_some_and(|fatigue| fatigue.verdict != Verdict::Fatigued)
            }
            measure => inconclusive.is_some() && measure.manual_entry().is_none(),
        };
        if !is_explained && is_expected(visit, missing.measure) {
            sentences.push(missing.sentence());
        }
    }
    sentences.extend(incidents::warnings(record));
    // What a merge set aside is no finding, and depends on the order of merges. The session's own report has it.
    // The therapist's own notes stand with their assessment.
    let notes = record.events.iter().filter(|event| {
        event.kind == EventKind::Note
            && !matches!(event.detail, Circumstance::SetAsideByMerge { .. } | Circumstance::Text(_))
    });
    sentences.extend(notes.map(|note| as_sentence(format!("Note: {}", note.detail))));
    sentences
}

/// Whether a reader would look for it: it has a row, or it is what its test is for.
fn is_expected(visit: &VisitSummary<'_>, measure: Measure) -> bool {
    findings::is_a_main_outcome(measure) || visit.trends.iter().any(|trend| trend.measure == measure)
}
