//! Has it changed? A change is called real only beyond its measurement error.

use crate::config::Settings;
use crate::document::Table;
use crate::measure::Measure;
use crate::plain_text::or_dash;
use crate::session::SessionRecord;
use crate::signal::Unit;
use crate::summary::trend::{Change, TrendPoint};
use crate::summary::{self, Caution, Figure, FigureUnit, SummarisedSession, caution_text};

/// These and the scored measures are judged in words, and the others in the table only.
const JUDGED_IN_WORDS: [Measure; 7] = [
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
    let session = &summarised.record.session;
    let is_earlier = |other: &&SessionRecord| {
        other.session.day() < session.day()
            || (other.session.protocol == session.protocol && other.session.order() < session.order())
    };
    let shares_a_figure = |other: &SummarisedSession<'_>| {
        other.summary.figures.iter().any(|figure| summarised.summary.like(figure).is_some())
    };
    let earlier = || history.iter().rev().filter(is_earlier);
    let alike = earlier().filter(|other| other.session.protocol == session.protocol);
    alike.chain(earlier()).map(SummarisedSession::of).find(shares_a_figure)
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
    settings: &Settings,
) -> Option<Change> {
    let then = TrendPoint::of(earlier.record, earlier.summary.like(now)?);
    TrendPoint::of(later.record, now).change_since(&then, settings.meaningful_change_n())
}

fn subject(figure: &Figure) -> String {
    let turn = figure.direction.map_or(String::new(), |direction| format!(" in {direction}"));
    format!("{}{turn}", figure.measure.short_name())
}

fn real_change(then: &Figure, now: &Figure, date: &str, settings: &Settings) -> String {
    let hand = now.hand.map_or(String::new(), |hand| format!(", {hand} hand,"));
    let direction = if now.value < then.value { "down" } else { "up" };
    let [from, to] = [then, now].map(|figure| figure.without_spread().text(settings.force_unit));
    format!(
        "{}{hand} is {direction} from {from} on {date} to {to}, which is beyond measurement error.",
        subject(now)
    )
}

pub(crate) fn sentences(
    earlier: &SummarisedSession<'_>,
    later: &SummarisedSession<'_>,
    settings: &Settings,
) -> Vec<String> {
    let show = |force_n: f64| settings.force_unit.show(force_n, Unit::Newton);
    let is_in_newtons = |peak: &&Figure| peak.unit == FigureUnit::Force(Unit::Newton);
    let mut sentences = Vec::new();
    for now in later.summary.all(Measure::PeakForce).filter(is_in_newtons) {
        let Some(change) =
            change_in(now, earlier, later, settings).filter(|change| is_in_newtons(&&change.then))
        else {
            continue;
        };
        let change_n = now.value - change.then.value;
        let hand = now.hand.map_or(String::new(), |hand| format!(" of the {hand} hand"));
        let threshold = show(settings.meaningful_change_n());
        let judgement = match change.is_real() {
            Some(true) => format!("a meaningful change, against the threshold of {threshold}"),
            Some(false) => format!("which is within the threshold of {threshold}"),
            None => "which may be measurement error".into(),
        };
        let direction = if change_n < 0.0 { "down" } else { "up" };
        sentences.push(format!(
            "Peak force{hand} is {direction} {} since {}, {judgement}{}.",
            show(change_n.abs()),
            earlier.date(),
            caution_text(&change.cautions)
        ));
    }
    let mut steady = Vec::new();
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
        match change_in(now, earlier, later, settings).and_then(|change| change.is_real()) {
            Some(true) => sentences.push(real_change(then, now, &earlier.date(), settings)),
            Some(false) => steady.push(subject(now)),
            None => {}
        }
    }
    if !steady.is_empty() {
        sentences.push(format!(
            "No change beyond measurement error since {}: {}.",
            earlier.date(),
            steady.join("; ")
        ));
    }
    sentences.extend(differences(earlier, later));
    sentences
}

/// The session's figures, beside an earlier session's. A last row gives the norm, if there is one.
pub(crate) fn key_figures(
    summarised: &SummarisedSession<'_>,
    earlier: Option<&SummarisedSession<'_>>,
    settings: &Settings,
) -> Table {
    let unit = settings.force_unit;
    let band_n = summarised.summary.percentiles.first().map(|percentile| percentile.norm.band_n());
    let row = |figure: &Figure| {
        let hand = or_dash(figure.hand);
        let mut row = vec![figure.name(), hand, figure.text_with_caution_mark(unit)];
        if let Some(earlier) = earlier {
            let then = earlier.summary.like(figure);
            row.push(then.map_or("-".into(), |then| then.without_spread().text_with_caution_mark(unit)));
            row.push(
                match change_in(figure, earlier, summarised, settings).and_then(|change| change.is_real()) {
                    Some(true) => "yes".into(),
                    Some(false) => "no".into(),
                    None => "-".into(),
                },
            );
        }
        row
    };
    let headings = ["Measure".into(), "Hand".into(), summarised.date()]
        .into_iter()
        .chain(earlier.into_iter().flat_map(|earlier| [earlier.date(), "Real".into()]));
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
    "± is the SD over holds or repetitions. Real: whether the change is beyond measurement error.";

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
