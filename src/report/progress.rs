//! Reports across sessions: a patient's progress, and two sessions laid over one another.

use chrono::Datelike;

use super::change::Visit;
use super::session::{figure_blocks, patient_facts};
use super::{Block, Chart, Mark, Report, Series, Table, change, charts, findings, sides};
use crate::analysis::Direction;
use crate::error::{Error, Result};
use crate::session::{Lab, SessionRecord};
use crate::signal::{ForceUnit, Unit, stats};
use crate::store::PatientDetails;
use crate::summary::{self, Figure, Measure, Summary, lead_hold};

const FOLLOWED: [Measure; 12] = [
    Measure::PeakForce,
    Measure::TimeToFatigue,
    Measure::EmgFatigueIndex,
    Measure::FatigueResistance,
    Measure::StaticFatigueIndex,
    Measure::DynamicFatigueIndex,
    Measure::PeakTorque,
    Measure::OnsetDelay,
    Measure::Activation,
    Measure::AgonistRatio,
    Measure::CoContraction,
    Measure::MdfSlope,
];

/// A chart per measure, with a line per hand and protocol. Uncalibrated force is left out.
pub(crate) fn trends(lab: &Lab, history: &[SessionRecord]) -> Vec<Chart> {
    let visits: Vec<Visit<'_>> = history.iter().map(Visit::of).collect();
    FOLLOWED
        .into_iter()
        .filter_map(|measure| trend(&visits, measure, lab.config.settings.force_unit))
        .collect()
}

fn day(visit: &Visit<'_>) -> f64 {
    f64::from(visit.record.session.started_at.num_days_from_ce())
}

fn trend(visits: &[Visit<'_>], measure: Measure, unit: ForceUnit) -> Option<Chart> {
    let mut entries: Vec<(&Visit<'_>, &Figure)> = Vec::new();
    for visit in visits {
        let usable =
            visit.summary.all(measure).filter(|figure| figure.is_exact() && !figure.unit.is_uncalibrated());
        // A line for every muscle in every direction would be too many, so only the agonists have one.
        let is_followed = |figure: &&Figure| {
            figure.muscle.as_deref().is_none_or(|name| Direction::made_by(name) == figure.direction)
        };
        entries.extend(usable.filter(is_followed).map(|figure| (visit, figure)));
    }
    let shown_unit = entries.first()?.1.in_unit(unit).1;
    let point = |&(visit, figure): &(&Visit<'_>, &Figure)| (day(visit), figure.in_unit(unit).0);
    let has_one_title =
        entries.iter().all(|(visit, _)| visit.record.session.title == entries[0].0.record.session.title);
    let mut series: Vec<Series> = Vec::new();
    for entry @ (visit, figure) in &entries {
        let mut words = Vec::from_iter(figure.hand.map(|hand| hand.to_string()));
        words.extend(figure.qualifiers());
        if !has_one_title {
            words.push(visit.record.session.title.clone());
        }
        let name = words.join(", ");
        match series.iter_mut().find(|line| line.name == name) {
            Some(line) => line.points.push(point(entry)),
            None => series.push(Series::new(name, Mark::Dots, vec![point(entry)])),
        }
    }
    let cautioned: Vec<(f64, f64)> =
        entries.iter().filter(|(_, figure)| !figure.cautions.is_empty()).map(point).collect();
    if !cautioned.is_empty() {
        series.push(Series::new("caution", Mark::Flags, cautioned));
    }
    if measure == Measure::PeakForce {
        series.extend(norm_band(visits, unit));
    }
    let title = format!("{} ({shown_unit})", measure.short_name()).replace(" ()", "");
    Some(Chart { from_zero: true, x_is_date: true, ..Chart::new(title, "", series) })
}

fn norm_band(visits: &[Visit<'_>], unit: ForceUnit) -> Option<Series> {
    let ranked =
        || visits.iter().filter_map(|visit| Some((day(visit), visit.summary.standing.as_ref()?.band_n)));
    let (first_day, first_band_n) = ranked().next()?;
    let (last_day, last_band_n) = ranked().next_back()?;
    // The band reaches a day past each end, so that it shows for a single visit too.
    let edge = |side: usize| {
        [
            (first_day - 1.0, unit.convert(first_band_n[side], Unit::Newton)),
            (last_day + 1.0, unit.convert(last_band_n[side], Unit::Newton)),
            (last_day, f64::NAN),
        ]
    };
    Some(Series::new("norm, P20 to P80", Mark::Guide, [edge(0), edge(1)].concat()))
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
    let visits: Vec<Visit<'_>> = history.iter().map(Visit::of).collect();
    // A session whose figures were all withheld is still the latest, and must say so.
    let is_a_test =
        |visit: &&Visit<'_>| !visit.summary.figures.is_empty() || !visit.summary.missing.is_empty();
    let latest = (visits.iter().rfind(is_a_test).or(visits.last()))
        .ok_or_else(|| Error::Refused(format!("{} has no session to report on yet", patient.code)))?;
    let mut report = across(lab, "Progress report", patient, &history.iter().collect::<Vec<_>>());
    let session = &latest.record.session;
    let mut points =
        vec![format!("The latest of {} sessions was {} on {}.", history.len(), session.title, latest.date())];
    points.extend(findings::of_session(latest.record, &latest.summary, settings.force_unit));
    let sides = visits.iter().rev().find_map(|visit| sides::compare(history, visit, settings.force_unit));
    points.extend(sides.iter().flat_map(|sides| sides.sentences.clone()));
    let previous = change::previous(history, latest);
    if let Some(previous) = &previous {
        points.extend(change::sentences(previous, latest, settings));
        let first = visits.iter().find(|visit| {
            let own = &visit.record.session;
            !visit.summary.figures.is_empty()
                && own.protocol == session.protocol
                && own.started_at < previous.record.session.started_at
        });
        for sentence in first.map_or(Vec::new(), |first| change::sentences(first, latest, settings)) {
            if !points.contains(&sentence) {
                points.push(sentence);
            }
        }
    }
    points.extend(
        [("Goals", &patient.goals), ("Notes", &patient.notes)]
            .into_iter()
            .filter(|(_, text)| !text.is_empty())
            .map(|(what, text)| format!("{what}: {text}")),
    );
    report.section("Findings", [Block::Points(points), Block::Charts(trends(lab, history))]);
    report.section("Latest figures", figure_blocks(latest, previous.as_ref(), settings));
    report.section("One side against the other", sides.map(|sides| Block::Table(sides.table)));
    report.section("Sessions", [Block::Table(sessions_table(history.iter(), settings.force_unit))]);
    report.section("Method", [Block::Points(vec![super::session::threshold_note(settings)])]);
    report.blocks.push(Block::Signature);
    Ok(report)
}

pub(crate) fn sessions_table<'a>(history: impl Iterator<Item = &'a SessionRecord>, unit: ForceUnit) -> Table {
    let row = |record: &SessionRecord| {
        let session = &record.session;
        let both = record.trials.iter().any(|own| own.trial.hand != session.hand);
        let hand =
            if both { "both".into() } else { session.hand.map_or("-".into(), |hand| hand.to_string()) };
        vec![
            session.started_at.format("%Y-%m-%d").to_string(),
            session.title.clone(),
            hand,
            findings::session_headline(record, &Summary::of(record), unit),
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
            summary::counted(record)
                .filter_map(|own| Some((own, own.1.force.as_ref()?.peak?)))
                .max_by(|a, b| a.1.total_cmp(&b.1))
                .map(|best| best.0)
        };
        let Some((trial, result)) = lead_hold(summary::counted(record)).or_else(strongest) else { continue };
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
    let [earlier, later] = pair.map(Visit::of);
    report.section(
        "Findings",
        [Block::Points(change::sentences(&earlier, &later, settings)), Block::Charts(overlays)]
            .into_iter()
            .chain(figure_blocks(&later, Some(&earlier), settings)),
    );
    Ok(report)
}
