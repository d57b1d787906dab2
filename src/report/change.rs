//! Has it changed? Only strength has a stated threshold; other differences are shown without a judgement.

use super::Table;
use crate::config::Settings;
use crate::session::SessionRecord;
use crate::signal::{NEWTONS_PER_KGF, Unit};
use crate::summary::{self, Figure, FigureUnit, Measure, Summary, caution_text};

/// A session with its summary.
pub(crate) struct Visit<'a> {
    pub record: &'a SessionRecord,
    pub summary: Summary,
}

impl<'a> Visit<'a> {
    pub(crate) fn of(record: &'a SessionRecord) -> Self {
        Self { record, summary: Summary::of(record) }
    }

    pub(crate) fn date(&self) -> String {
        self.record.session.started_at.format("%Y-%m-%d").to_string()
    }
}

/// The latest earlier session that shares a figure with this one, by preference of the same protocol.
pub(crate) fn previous<'a>(history: &'a [SessionRecord], visit: &Visit<'_>) -> Option<Visit<'a>> {
    let session = &visit.record.session;
    let is_earlier = |other: &&SessionRecord| {
        (other.session.started_at, other.session.id) < (session.started_at, session.id)
    };
    let shares_a_figure = |other: &Visit<'_>| {
        other.summary.figures.iter().any(|figure| visit.summary.get(figure.measure, figure.hand).is_some())
    };
    let earlier = || history.iter().rev().filter(is_earlier);
    let alike = earlier().filter(|other| other.session.protocol == session.protocol);
    alike.chain(earlier()).map(Visit::of).find(shares_a_figure)
}

/// What makes two sessions less than comparable.
fn differences(earlier: &SessionRecord, later: &SessionRecord) -> Option<String> {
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
        summary::counted(record).last().map(|(_, result)| (result.method_version, result.filters.clone()))
    };
    let model = |record: &SessionRecord| {
        summary::counted(record).find_map(|(_, result)| result.fatigue.model.clone())
    };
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

pub(crate) fn sentences(earlier: &Visit<'_>, later: &Visit<'_>, settings: &Settings) -> Vec<String> {
    let threshold_n = settings.meaningful_change_kgf * NEWTONS_PER_KGF;
    let show = |force_n: f64| settings.force_unit.show(force_n, Unit::Newton);
    let is_in_newtons = |peak: &&Figure| peak.unit == FigureUnit::Force(Unit::Newton);
    let mut sentences = Vec::new();
    for now in later.summary.all(Measure::PeakForce).filter(is_in_newtons) {
        let Some(then) = earlier.summary.get(Measure::PeakForce, now.hand).filter(is_in_newtons) else {
            continue;
        };
        let change_n = now.value - then.value;
        let hand = now.hand.map_or(String::new(), |hand| format!(" of the {hand} hand"));
        let judgement =
            if change_n.abs() >= threshold_n { "a meaningful change, against" } else { "which is within" };
        let direction = if change_n < 0.0 { "down" } else { "up" };
        let mut cautions = now.cautions.clone();
        cautions.extend(then.cautions.iter().filter(|caution| !now.cautions.contains(caution)));
        sentences.push(format!(
            "Peak force{hand} is {direction} {} since {}, {judgement} the threshold of {}{}.",
            show(change_n.abs()),
            earlier.date(),
            show(threshold_n),
            caution_text(&cautions)
        ));
    }
    sentences.extend(differences(earlier.record, later.record));
    sentences
}

/// The session's figures, beside an earlier session's and the norm.
pub(crate) fn key_figures(visit: &Visit<'_>, earlier: Option<&Visit<'_>>, settings: &Settings) -> Table {
    let unit = settings.force_unit;
    let band_n = visit.summary.standing.as_ref().map(|standing| standing.band_n);
    let row = |figure: &Figure| {
        let hand = figure.hand.map_or("-".into(), |hand| hand.to_string());
        let mut row = vec![figure.measure.entry().name.into(), hand, figure.marked_text(unit)];
        if let Some(earlier) = earlier {
            let then = earlier.summary.get(figure.measure, figure.hand);
            row.push(
                then.map_or("-".into(), |then| Figure { margin: None, ..then.clone() }.marked_text(unit)),
            );
        }
        match band_n {
            Some([low, high]) if figure.measure == Measure::PeakForce => {
                row.push(format!(
                    "{:.0} to {}",
                    unit.convert(low, Unit::Newton),
                    unit.show(high, Unit::Newton)
                ));
            }
            Some(_) => row.push(String::new()),
            None => {}
        }
        row
    };
    let headings = ["Measure".into(), "Hand".into(), visit.date()]
        .into_iter()
        .chain(earlier.map(Visit::date))
        .chain(band_n.map(|_| "Norm P20-P80".into()));
    Table::new(headings, visit.summary.figures.iter().map(row))
}

/// What the marks in [`key_figures`] stand for, if it has any.
pub(crate) fn key_to_marks(visit: &Visit<'_>, earlier: Option<&Visit<'_>>) -> Option<String> {
    let mut parts = Vec::new();
    for column in [Some(visit), earlier].into_iter().flatten() {
        let mut words: Vec<String> = Vec::new();
        let shown = visit.summary.figures.iter().filter_map(|row| column.summary.get(row.measure, row.hand));
        for caution in shown.flat_map(|figure| &figure.cautions).map(ToString::to_string) {
            if !words.contains(&caution) {
                words.push(caution);
            }
        }
        if !words.is_empty() {
            parts.push(format!("{}: {}", column.date(), words.join(", ")));
        }
    }
    (!parts.is_empty()).then(|| format!("(!) Read with care. {}.", parts.join("; ")))
}
