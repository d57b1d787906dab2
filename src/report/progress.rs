//! Reports across sessions: a patient's progress, and two sessions laid over one another.

use chrono::Datelike;

use super::figures::{Figure, Figures, HANDS, lead_hold, norm};
use super::glossary::Measure;
use super::session::patient_facts;
use super::{Block, Chart, Mark, Report, Series, Table, change, charts, findings};
use crate::error::{Error, Result};
use crate::session::{Lab, SessionRecord};
use crate::signal::{Unit, stats};
use crate::store::PatientDetails;

const FOLLOWED: [Measure; 6] = [
    Measure::PeakForce,
    Measure::TimeToFatigue,
    Measure::FatigueResistance,
    Measure::StaticFatigueIndex,
    Measure::DynamicFatigueIndex,
    Measure::MdfSlope,
];

/// A chart per measure, with a line per hand and protocol. Uncalibrated force is left out.
pub(crate) fn trends(lab: &Lab, history: &[SessionRecord]) -> Vec<Chart> {
    let unit = lab.config.settings.force_unit;
    let visits: Vec<(&SessionRecord, Figures)> =
        history.iter().map(|record| (record, Figures::of(record))).collect();
    let day = |record: &SessionRecord| f64::from(record.session.started_at.num_days_from_ce());
    let chart = |measure: Measure| {
        let is_usable = |figure: &&Figure| figure.is_exact() && figure.unit != "counts";
        let mut titles: Vec<&str> = visits
            .iter()
            .filter(|(_, figures)| figures.all(measure).any(|f| is_usable(&f)))
            .map(|(record, _)| record.session.title.as_str())
            .collect();
        titles.sort_unstable();
        titles.dedup();
        let line = |(title, hand): (&str, _)| {
            let own = visits.iter().filter(|(record, _)| record.session.title == title);
            let points: Vec<_> = own
                .filter_map(|(record, figures)| {
                    Some((day(record), figures.get(measure, hand).filter(is_usable)?.in_unit(unit).0))
                })
                .collect();
            let name: Vec<String> = hand
                .iter()
                .map(ToString::to_string)
                .chain((titles.len() > 1).then(|| title.into()))
                .collect();
            (!points.is_empty()).then(|| Series::new(name.join(", "), Mark::Dots, points))
        };
        let mut series: Vec<Series> =
            titles.iter().flat_map(|&title| HANDS.map(|hand| (title, hand))).filter_map(line).collect();
        let shown_unit =
            visits.iter().find_map(|(_, figures)| figures.all(measure).find(is_usable))?.in_unit(unit).1;
        let band_n = |record: &SessionRecord| {
            Some(norm(&record.patient_details, record.session.started_at.date_naive())?.band_n())
        };
        let ranked = || {
            visits.iter().filter(|(record, figures)| {
                measure == Measure::PeakForce && figures.best_maximal_grip(record).is_some()
            })
        };
        if let Some((first, last)) = ranked().next().zip(ranked().next_back()) {
            // The band reaches a day past each end, so that it shows for a single visit too.
            let edge = |side: usize| {
                [(first.0, -1.0), (last.0, 1.0), (last.0, f64::NAN)].map(|(record, beyond)| {
                    match band_n(record) {
                        Some(band_n) if !beyond.is_nan() => {
                            (day(record) + beyond, unit.convert(band_n[side], Unit::Newton))
                        }
                        _ => (day(record), f64::NAN),
                    }
                })
            };
            series.extend(
                band_n(last.0)
                    .map(|_| Series::new("norm, P20 to P80", Mark::Guide, [edge(0), edge(1)].concat())),
            );
        }
        let name = if measure == Measure::PeakForce { "Peak force" } else { measure.entry().name };
        Some(Chart {
            from_zero: true,
            x_is_date: true,
            ..Chart::new(format!("{name} ({shown_unit})"), "", series)
        })
    };
    FOLLOWED.into_iter().filter_map(chart).collect()
}

fn across(lab: &Lab, title: &str, patient: &PatientDetails, sessions: &[&SessionRecord]) -> Report {
    let (first, last) = (sessions.first(), sessions.last());
    let date = |record: Option<&&SessionRecord>| {
        record.map_or(String::new(), |record| record.session.started_at.format("%Y-%m-%d").to_string())
    };
    let mut facts = patient_facts(patient);
    facts.extend([
        ("Period", format!("{} to {}", date(first), date(last))),
        ("Operator", lab.config.operator()),
    ]);
    Report {
        facts,
        simulated: sessions.iter().any(|record| record.session.simulated),
        ..Report::titled(title, &lab.config.settings)
    }
}

/// `history` is oldest first.
pub(crate) fn progress_report(
    lab: &Lab,
    patient: &PatientDetails,
    history: &[SessionRecord],
) -> Result<Report> {
    let settings = &lab.config.settings;
    let measured: Vec<&SessionRecord> =
        history.iter().filter(|record| !Figures::of(record).0.is_empty()).collect();
    let latest = measured
        .last()
        .copied()
        .or(history.last())
        .ok_or_else(|| Error::Refused(format!("{} has no session to report on yet", patient.code)))?;
    let mut report = across(lab, "Progress report", patient, &history.iter().collect::<Vec<_>>());
    let previous = change::previous(history, latest);
    let mut points = vec![format!(
        "The latest of {} sessions was {} on {}.",
        history.len(),
        latest.session.title,
        latest.session.started_at.format("%Y-%m-%d")
    )];
    points.extend(findings::of_session(latest, settings.force_unit));
    let first = measured.iter().copied().find(|record| record.session.protocol == latest.session.protocol);
    for earlier in previous.into_iter().chain(first.filter(|first| {
        previous.is_some_and(|previous| first.session.started_at < previous.session.started_at)
    })) {
        let unsaid: Vec<String> = change::sentences(earlier, latest, settings)
            .into_iter()
            .filter(|sentence| !points.contains(sentence))
            .collect();
        points.extend(unsaid);
    }
    points.extend(
        [("Goals", &patient.goals), ("Notes", &patient.notes)]
            .into_iter()
            .filter(|(_, text)| !text.is_empty())
            .map(|(what, text)| format!("{what}: {text}")),
    );
    report.section("Findings", [Block::Points(points), Block::Charts(trends(lab, history))]);
    report.section("Latest figures", [Block::Table(change::key_figures(latest, previous, settings))]);
    report.section("Sessions", [Block::Table(sessions_table(history.iter(), settings.force_unit))]);
    report.section("Method", [Block::Points(vec![super::session::threshold_note(settings)])]);
    report.blocks.push(Block::Signature);
    Ok(report)
}

pub(crate) fn sessions_table<'a>(
    history: impl Iterator<Item = &'a SessionRecord>,
    unit: crate::signal::ForceUnit,
) -> Table {
    let row = |record: &SessionRecord| {
        let session = &record.session;
        let both = record.trials.iter().any(|own| own.trial.hand != session.hand);
        let hand =
            if both { "both".into() } else { session.hand.map_or("-".into(), |hand| hand.to_string()) };
        vec![
            session.started_at.format("%Y-%m-%d").to_string(),
            session.title.clone(),
            hand,
            findings::session_headline(record, unit),
        ]
    };
    Table::new(["Date", "Test", "Hand", "Result"], history.map(row))
}

/// Each session's main effort, timed from its own start.
pub(crate) fn comparison_report(lab: &Lab, mut pair: [&SessionRecord; 2]) -> Result<Report> {
    pair.sort_by_key(|record| (record.session.started_at, record.session.id));
    let ([earlier, later], settings) = (pair, &lab.config.settings);
    if earlier.session.patient != later.session.patient {
        return Err(Error::Refused("the two sessions belong to different patients".into()));
    }
    let (mut forces, mut frequencies, mut units) = (Vec::new(), Vec::new(), Vec::new());
    for record in pair {
        let strongest = || {
            record
                .counted()
                .filter_map(|own| Some((own, own.1.force.as_ref()?.peak?)))
                .max_by(|a, b| a.1.total_cmp(&b.1))
                .map(|best| best.0)
        };
        let Some((trial, result)) = lead_hold(record.counted()).or_else(strongest) else { continue };
        let (name, origin_s) = (
            format!("{} (#{})", record.session.started_at.format("%-d %b %y"), record.session.id),
            result.main_contraction.map_or(0.0, |own| own.start_s),
        );
        units.extend(result.force.as_ref().map(|force| force.unit));
        forces.extend(charts::force_series(lab, trial, result, origin_s)?.map(|series| {
            Series::new(&name, Mark::Line, series.points.into_iter().filter(|point| point.0 >= 0.0).collect())
        }));
        if let Some(muscles) = charts::median_frequency(lab, trial, result)?.map(|chart| chart.series) {
            let mean_at = |time_s: f64| {
                stats::mean(
                    muscles
                        .iter()
                        .filter_map(|muscle| Some(muscle.points.iter().find(|point| point.0 == time_s)?.1)),
                )
            };
            frequencies.push(Series::new(
                name,
                Mark::Line,
                muscles[0]
                    .points
                    .iter()
                    .filter_map(|point| Some((point.0 - origin_s, mean_at(point.0)?)))
                    .collect(),
            ));
        }
    }
    // Counts and newtons cannot share an axis.
    let force_unit = units.first().filter(|&first| units.iter().all(|unit| unit == first));
    let force = force_unit.map(|&unit| Chart {
        from_zero: true,
        ..Chart::new(format!("Force ({})", settings.force_unit.label(unit)), "seconds", forces)
    });
    let overlays = force
        .into_iter()
        .chain([Chart::new("MDF (Hz)", "seconds", frequencies)])
        .filter(Chart::has_points)
        .collect();
    let mut report = across(lab, "Two sessions compared", &later.patient_details, &pair);
    report.section(
        "Findings",
        [
            Block::Points(change::sentences(earlier, later, settings)),
            Block::Charts(overlays),
            Block::Table(change::key_figures(later, Some(earlier), settings)),
        ],
    );
    Ok(report)
}
