//! One session beside an earlier one: which to compare it with, and what has changed.

use super::change_words;
use crate::config::Config;
use crate::document::Table;
use crate::measure::Measure;
use crate::plain_text::{in_a_sentence, or_dash};
use crate::protocol::Protocol;
use crate::session::SessionRecord;
use crate::signal::{ForceUnit, Unit};
use crate::store::PatientDetails;
use crate::summary::change::{Change, Thresholds};
use crate::summary::trend::{TrendPoint, followed_measures};
use crate::summary::{self, Caution, Figure, FigureUnit, SummarisedSession, caution_text};

/// These and the scored measures are judged in words, and the others in the table only.
const JUDGED_IN_WORDS: [Measure; 8] = [
    Measure::PeakForce,
    Measure::ForceLost,
    Measure::EmgSlowing,
    Measure::TimeToFatigue,
    Measure::DynamicFatigueIndex,
    Measure::EmgFatigueIndex,
    Measure::PeakTorque,
    Measure::OnsetDelay,
];

/// The latest earlier session that shares a figure with this one, by preference of the same protocol.
pub(crate) fn previous<'a>(
    history: &'a [SessionRecord],
    summarised: &SummarisedSession<'_>,
) -> Option<SummarisedSession<'a>> {
    let SessionRecord { session, setup, .. } = summarised.record;
    let is_earlier = |other: &&SessionRecord| {
        other.session.day() < session.day()
            || (other.session.protocol == session.protocol && other.session.order() < session.order())
    };
    let shares_a_figure = |other: &SummarisedSession<'_>| {
        other.summary.figures.iter().any(|figure| summarised.summary.like(figure).is_some())
    };
    let earlier = || history.iter().rev().filter(is_earlier);
    let is_made_alike = |other: &&SessionRecord| {
        other.setup.has_the_condition(&setup.condition)
            && !other.setup.fitting.has_another_handle_than(&setup.fitting)
    };
    let same_test = || earlier().filter(|other| other.session.protocol == session.protocol);
    // Another handle setting or condition on the same day is another test, and no change.
    let on_another_day = |other: &&SessionRecord| other.session.day() < session.day();
    let at_the_same_handle =
        same_test().filter(|other| !other.setup.fitting.has_another_handle_than(&setup.fitting));
    let others = at_the_same_handle.chain(same_test()).chain(earlier()).filter(on_another_day);
    same_test().filter(is_made_alike).chain(others).map(SummarisedSession::of).find(shares_a_figure)
}

/// What makes two sessions less than comparable.
fn differences(earlier: &SummarisedSession<'_>, later: &SummarisedSession<'_>) -> Option<String> {
    let has_another_handle = later.summary.figures.iter().any(|now| {
        TrendPoint::of(later.record, now)
            .mismatches(&TrendPoint::of(earlier.record, now))
            .contains(&Caution::OtherHandle)
    });
    let [earlier, later] = [earlier.record, later.record];
    let rig = |record: &SessionRecord| {
        (
            record.session.rig.clone(),
            record.setup.source.as_ref().map(|source| (source.board.clone(), source.rate_hz)),
        )
    };
    let is_same_test = earlier.session.protocol == later.session.protocol
        && match (&earlier.setup.protocol, &later.setup.protocol) {
            (Some(one), Some(other))
                if earlier.setup.reused_maximum.or(later.setup.reused_maximum).is_some() =>
            {
                let holds =
                    |protocol: &Protocol| protocol.without_maximal_grips().unwrap_or(protocol.clone());
                holds(one).asks_the_same_as(&holds(other))
            }
            (Some(one), Some(other)) => one.asks_the_same_as(other),
            _ => true,
        };
    let method = |record: &SessionRecord| {
        summary::counted(record)
            .last()
            .map(|(_, result)| (result.method_version, record.setup.notch, result.fatigue.method))
    };
    let model = |record: &SessionRecord| {
        summary::counted(record).find_map(|(_, result)| result.fatigue.model.clone())
    };
    let checks = [
        ("rig", rig(earlier) != rig(later)),
        ("protocol", !is_same_test),
        ("handle setting", has_another_handle),
        ("condition", !later.setup.has_the_condition(&earlier.setup.condition)),
        ("analysis method", method(earlier).zip(method(later)).is_some_and(|(a, b)| a != b)),
        ("fatigue model", model(earlier).zip(model(later)).is_some_and(|(a, b)| a != b)),
        ("origin (one is simulated)", earlier.session.simulated != later.session.simulated),
    ];
    let differing: Vec<&str> =
        checks.into_iter().filter(|&(_, differs)| differs).map(|(what, _)| what).collect();
    if !differing.is_empty() {
        Some(format!(
            "Compare with care: this session and session {} differ in {}.",
            earlier.session.number,
            differing.join(", ")
        ))
    } else {
        None
    }
}

fn change_in(
    now: &Figure,
    earlier: &SummarisedSession<'_>,
    later: &SummarisedSession<'_>,
    thresholds: &Thresholds,
) -> Option<Change> {
    let then = TrendPoint::of(earlier.record, earlier.summary.like(now)?);
    thresholds.judge(&then, &TrendPoint::of(later.record, now))
}

fn subject(figure: &Figure) -> String {
    let turn = figure.direction.map_or(String::new(), |direction| format!(" in {direction}"));
    format!("{}{turn}", figure.measure.short_name())
}

pub(crate) fn sentences(
    earlier: &SummarisedSession<'_>,
    later: &SummarisedSession<'_>,
    thresholds: &Thresholds,
    unit: ForceUnit,
) -> Vec<String> {
    let mut sentences = Vec::new();
    let mut changes = Vec::new();
    for now in later
        .summary
        .shown()
        .filter(|figure| figure.measure.is_scored() || JUDGED_IN_WORDS.contains(&figure.measure))
    {
        let Some(then) = earlier.summary.like(now) else { continue };
        if let (false, Some(then_s), Some(now_s)) = (now.has_same_duration_as(then), then.over_s, now.over_s)
        {
            sentences.push(format!(
                "{} is not compared, since the holds lasted {then_s:.0} and {now_s:.0} s.",
                subject(now)
            ));
        }
        // The table is enough for a change that cannot be judged, unless it is one of strength.
        let is_told = |change: &Change| change.threshold.is_some() || now.measure.manual_entry().is_some();
        let Some(change) = change_in(now, earlier, later, thresholds).filter(is_told) else { continue };
        let hand = now.hand.map_or(String::new(), |hand| format!(" of the {hand} hand"));
        let words = change_words::in_full(&change, unit);
        sentences.push(format!(
            "Since {}, {}{hand} is {words}{}.",
            earlier.date(),
            in_a_sentence(&subject(now)),
            caution_text(&change.cautions)
        ));
        changes.push(change);
    }
    sentences.extend(change_words::sources(&changes, thresholds, unit));
    sentences.extend(differences(earlier, later));
    sentences
}

/// The session's figures, beside an earlier session's. A last row gives the norm, if there is one.
pub(crate) fn key_figures(
    summarised: &SummarisedSession<'_>,
    earlier: Option<&SummarisedSession<'_>>,
    thresholds: &Thresholds,
    unit: ForceUnit,
) -> Table {
    let band_n = summarised.summary.percentiles.first().map(|percentile| percentile.norm.band_n());
    let row = |figure: &Figure| {
        let hand = or_dash(figure.hand);
        let mut row = vec![figure.name(), hand, figure.text_with_caution_mark(unit)];
        if let Some(earlier) = earlier {
            let then = earlier.summary.like(figure);
            row.push(then.map_or("-".into(), |then| then.without_spread().text_with_caution_mark(unit)));
            row.push(
                change_in(figure, earlier, summarised, thresholds)
                    .map_or("-".into(), |change| change_words::marked(&change, unit, " ")),
            );
        }
        row
    };
    let headings = ["Measure".into(), "Hand".into(), summarised.date()]
        .into_iter()
        .chain(earlier.into_iter().flat_map(|earlier| [earlier.date(), "Change".into()]));
    let mut table = Table::new(headings, summarised.summary.shown().map(row));
    if let Some([low, high]) = band_n {
        let band = format!("{:.0} to {}", unit.convert(low, Unit::Newton), unit.show(high, Unit::Newton));
        let mut row = vec!["Norm, P20 to P80".into(), "-".into(), band];
        row.resize(table.headings.len(), String::new());
        table.rows.push(row);
    }
    table
}

pub(crate) const KEY_TO_CHANGE: &str =
    "± is the SD over holds or repetitions. * The change reaches its threshold. One in brackets has none.";

/// What the marks in [`key_figures`] stand for, if it has any.
pub(crate) fn key_to_marks(
    summarised: &SummarisedSession<'_>,
    earlier: Option<&SummarisedSession<'_>>,
) -> Option<String> {
    let mut parts = Vec::new();
    for column in [Some(summarised), earlier].into_iter().flatten() {
        let mut words: Vec<String> = Vec::new();
        let shown = summarised.summary.figures.iter().filter_map(|row| column.summary.like(row));
        for caution in shown.flat_map(|figure| &figure.cautions).map(ToString::to_string) {
            if !words.contains(&caution) {
                words.push(caution);
            }
        }
        if !words.is_empty() {
            parts.push(format!("{}: {}", column.date(), words.join(", ")));
        }
    }
    if !parts.is_empty() { Some(format!("(!) Read with care. {}.", parts.join("; "))) } else { None }
}

pub(crate) fn patients_threshold(patient: &PatientDetails, measure: Measure) -> Option<Figure> {
    Some(Figure::new(
        measure,
        None,
        *patient.thresholds.get(measure.key())?,
        FigureUnit::of_followed(measure),
    ))
}

/// The measures that can have a threshold of a patient's own.
pub(crate) fn measures_to_judge(config: &Config) -> Vec<Measure> {
    followed_measures().chain(config.own_measures().unwrap_or_default()).collect()
}

/// The changes that the therapist calls meaningful for this patient, as a list. It is empty if there are none.
pub(crate) fn patients_thresholds(patient: &PatientDetails, config: &Config, unit: ForceUnit) -> String {
    let describe = |measure: Measure| {
        let figure = patients_threshold(patient, measure)?;
        Some(format!(
            "{} {}",
            in_a_sentence(measure.short_name()),
            figure.unit.after_a_change(&figure.digits(unit), unit)
        ))
    };
    measures_to_judge(config).into_iter().filter_map(describe).collect::<Vec<_>>().join(", ")
}
