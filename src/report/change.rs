//! Has it changed? Only strength has a stated threshold; other differences are shown without a judgement.

use super::Table;
use super::figures::{Figure, Figures, norm};
use super::glossary::Measure;
use crate::config::Settings;
use crate::session::SessionRecord;
use crate::signal::{NEWTONS_PER_KGF, Unit};

/// The latest earlier session with a strength for one of this one's hands, by preference of the same protocol.
pub(crate) fn previous<'a>(
    history: &'a [SessionRecord],
    record: &SessionRecord,
) -> Option<&'a SessionRecord> {
    let own = Figures::of(record);
    let is_earlier = |other: &&SessionRecord| {
        (other.session.started_at, other.session.id) < (record.session.started_at, record.session.id)
    };
    let shares_a_figure = |other: &&SessionRecord| {
        Figures::of(other).0.iter().any(|figure| own.get(figure.measure, figure.hand).is_some())
    };
    let mut candidates = history.iter().rev().filter(is_earlier).filter(shares_a_figure);
    candidates.clone().find(|other| other.session.protocol == record.session.protocol).or(candidates.next())
}

/// What makes two sessions less than comparable.
pub(crate) fn differences(earlier: &SessionRecord, later: &SessionRecord) -> Option<String> {
    let rig = |record: &SessionRecord| {
        (
            record.session.rig.clone(),
            record.setup.source.as_ref().map(|source| (source.board.clone(), source.rate_hz)),
        )
    };
    let protocol = |record: &SessionRecord| {
        (
            record.session.protocol.clone(),
            record.setup.protocol.as_ref().map(|protocol| protocol.steps.clone()),
        )
    };
    let method = |record: &SessionRecord| {
        record.counted().last().map(|(_, result)| (result.method_version, result.filters.clone()))
    };
    let model =
        |record: &SessionRecord| record.counted().find_map(|(_, result)| result.fatigue.model.clone());
    let checks = [
        ("rig", rig(earlier) != rig(later)),
        ("protocol", protocol(earlier) != protocol(later)),
        ("analysis method", method(earlier) != method(later)),
        ("fatigue model", model(earlier).zip(model(later)).is_some_and(|(a, b)| a != b)),
        ("origin (one is simulated)", earlier.session.simulated != later.session.simulated),
    ];
    let differing: Vec<&str> =
        checks.into_iter().filter_map(|(what, differs)| differs.then_some(what)).collect();
    (!differing.is_empty())
        .then(|| format!("Compare with care: the two sessions differ in {}.", differing.join(", ")))
}

pub(crate) fn sentences(earlier: &SessionRecord, later: &SessionRecord, settings: &Settings) -> Vec<String> {
    let (before, threshold_n) = (Figures::of(earlier), settings.meaningful_change_kgf * NEWTONS_PER_KGF);
    let show = |force_n: f64| settings.force_unit.show(force_n, Unit::Newton);
    let sentence = |now: &Figure| {
        let change_n = now.value
            - before
                .get(Measure::PeakForce, now.hand)
                .filter(|then| then.unit == "N" && now.unit == "N")?
                .value;
        let hand = now.hand.map_or(String::new(), |hand| format!(" of the {hand} hand"));
        let judgement =
            if change_n.abs() >= threshold_n { "a meaningful change, against" } else { "which is within" };
        let (direction, date) =
            (if change_n < 0.0 { "down" } else { "up" }, earlier.session.started_at.format("%Y-%m-%d"));
        Some(format!(
            "Peak force{hand} is {direction} {} since {date}, {judgement} the threshold of {}.",
            show(change_n.abs()),
            show(threshold_n)
        ))
    };
    Figures::of(later)
        .all(Measure::PeakForce)
        .filter_map(sentence)
        .chain(differences(earlier, later))
        .collect()
}

/// The session's figures, beside an earlier session's and the norm.
pub(crate) fn key_figures(
    record: &SessionRecord,
    earlier: Option<&SessionRecord>,
    settings: &Settings,
) -> Table {
    let (unit, figures, before) =
        (settings.force_unit, Figures::of(record), earlier.map(Figures::of).unwrap_or_default());
    let band_n = figures
        .best_maximal_grip(record)
        .and(norm(&record.patient_details, record.session.started_at.date_naive()))
        .map(|norm| norm.band_n());
    let row =
        |figure: &Figure| {
            let mut row = vec![
                figure.measure.entry().name.into(),
                figure.hand.map_or("-".into(), |hand| hand.to_string()),
                figure.text(unit),
            ];
            row.extend(earlier.map(|_| {
                before
                    .get(figure.measure, figure.hand)
                    .map_or("-".into(), |then| Figure { margin: None, ..then.clone() }.text(unit))
            }));
            let band = |[low, high]: [f64; 2]| {
                format!("{:.0} to {}", unit.convert(low, Unit::Newton), unit.show(high, Unit::Newton))
            };
            row.extend(band_n.map(|band_n| {
                if figure.measure == Measure::PeakForce { band(band_n) } else { String::new() }
            }));
            row
        };
    let date = |record: &SessionRecord| record.session.started_at.format("%Y-%m-%d").to_string();
    let headings = ["Measure".into(), "Hand".into(), date(record)]
        .into_iter()
        .chain(earlier.map(date))
        .chain(band_n.map(|_| "Norm P20-P80".into()));
    Table::new(headings, figures.0.iter().map(row))
}
