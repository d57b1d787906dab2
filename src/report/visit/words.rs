//! A visit in plain sentences: the few that lead its report, and one for each result in its note.

use chrono::NaiveDate;

use crate::activity::wording::movement_score;
use crate::analysis::Verdict;
use crate::config::Settings;
use crate::measure::Measure;
use crate::plain_text::distinct;
use crate::report::trends::hand_name;
use crate::report::{findings, loss};
use crate::session::Instrument;
use crate::signal::{ForceUnit, Hand};
use crate::summary::WhyMissing;
use crate::summary::trend::{Change, MeasureTrend, TrendPoint};
use crate::summary::visit::VisitSummary;
use crate::summary::{self, Figure, SummarisedSession, caution_text};

const MOST_LEAD_SENTENCES: usize = 4;

pub(crate) fn date(day: NaiveDate) -> String {
    day.format("%-d %B %Y").to_string()
}

/// A name as it stands inside a sentence. An abbreviation keeps its capitals.
pub(super) fn in_a_sentence(name: &str) -> String {
    let mut letters = name.chars();
    match (letters.next(), letters.clone().next()) {
        (Some(first), Some(second)) if second.is_lowercase() => first.to_lowercase().chain(letters).collect(),
        _ => name.into(),
    }
}

fn amount(figure: &Figure, unit: ForceUnit) -> String {
    figure.without_spread().bare_text(unit)
}

/// With its cautions, and with whether it was typed.
pub(crate) fn value(point: &TrendPoint, unit: ForceUnit) -> String {
    let typed = if point.record.instrument() == Instrument::Dial { " (typed)" } else { "" };
    format!("{}{typed}{}", amount(&point.figure, unit), caution_text(&point.figure.cautions))
}

pub(crate) fn judgement(change: &Change) -> &'static str {
    match change.is_real() {
        Some(true) => "beyond measurement error",
        Some(false) => "within measurement error",
        None => "of unknown error",
    }
}

pub(crate) fn change_in_brief(change: &Change, unit: ForceUnit) -> String {
    format!("{}, {}{}", change.digits(unit), judgement(change), caution_text(&change.cautions))
}

fn the_hand(hand: Option<Hand>, visit: &VisitSummary<'_>) -> String {
    match hand {
        Some(hand) if visit.sides.is_affected(hand) && visit.sides.has_an_unaffected_hand() => {
            format!("the affected {hand} hand")
        }
        Some(hand) => format!("the {hand} hand"),
        None => "the hand tested".into(),
    }
}

pub(crate) fn lead(visit: &VisitSummary<'_>, settings: &Settings) -> Vec<String> {
    let mut trends: Vec<&MeasureTrend> = visit.headline_trends().collect();
    if visit.sides.has_an_unaffected_hand() {
        trends.sort_by_key(|trend| trend.on(visit.day, Some(visit.sides.first())).is_none());
    }
    let mut trends = trends.into_iter();
    let main_trend = trends.next();
    let mut sentences = Vec::new();
    sentences.extend(withheld_strength(visit));
    if let Some(trend) = main_trend {
        sentences.push(both_hands(visit, trend, settings.force_unit));
        sentences.push(since_last_time(visit, trend, settings));
    }
    if let Some(pain) = visit.highest_pain().filter(|&pain| pain >= settings.pause_at_pain) {
        sentences.push(format!("Pain reached {pain}/10, which may have held the efforts back."));
    }
    let first_test = fatigue(visit, settings.force_unit).into_iter().next();
    // A test of fatigue is told for each hand or not at all, so its sentences take one place together.
    let most_sentences =
        MOST_LEAD_SENTENCES + first_test.as_ref().map_or(0, |sentences| sentences.len().saturating_sub(1));
    sentences.extend(first_test.into_iter().flatten());
    let percentiles = visit.percentiles();
    sentences.extend(findings::against_the_norm(&percentiles));
    let others = trends.filter(|trend| trend.test.is_none() || trend.measure == Measure::OnsetDelay);
    sentences.extend(others.map(|trend| both_hands(visit, trend, settings.force_unit)));
    sentences.extend(movements(visit));
    if percentiles.is_empty() && visit.grip_strength().is_some() {
        sentences.push(format!("There is no percentile, since {}.", WhyMissing::NoNorm));
    }
    if sentences.is_empty() {
        sentences.push("No test of this visit gave a result.".into());
    }
    sentences.truncate(most_sentences);
    sentences
}

/// A strength that was tested and that no session gives.
fn withheld_strength(visit: &VisitSummary<'_>) -> Option<String> {
    let (_, missing) = visit.missing().into_iter().find(|(_, missing)| {
        let gives_it = |trend: &MeasureTrend| {
            trend.measure == missing.measure && trend.on(visit.day, missing.hand).is_some()
        };
        missing.measure.manual_entry().is_some() && !visit.trends.iter().any(gives_it)
    })?;
    Some(missing.sentence())
}

fn both_hands(visit: &VisitSummary<'_>, trend: &MeasureTrend, unit: ForceUnit) -> String {
    let name = trend.name_among(&visit.trends);
    let points: Vec<&TrendPoint> =
        visit.sides.in_order().into_iter().filter_map(|hand| trend.on(visit.day, hand)).collect();
    let part = |point: &TrendPoint| {
        format!("{} in {}", amount(&point.figure, unit), the_hand(point.figure.hand, visit))
    };
    if let (Some(ratio), [first, second, ..]) = (visit.ratio(trend, visit.day), &points[..]) {
        let other = format!("the {} ({})", visit.sides.second(), amount(&second.figure, unit));
        return format!(
            "{name} is {}, {:.0} % of {other}{}.",
            part(first),
            ratio.pct,
            caution_text(&ratio.cautions)
        );
    }
    let parts: Vec<String> =
        points.iter().map(|point| part(point) + &caution_text(&point.figure.cautions)).collect();
    let affected = visit.sides.first();
    if visit.sides.has_an_unaffected_hand()
        && points.iter().all(|point| point.figure.hand == Some(affected.other()))
    {
        return format!("{name} is {}; there is no figure for the affected {affected}.", parts.join(" and "));
    }
    format!("{name} is {}.", parts.join(" and "))
}

fn since_last_time(visit: &VisitSummary<'_>, trend: &MeasureTrend, settings: &Settings) -> String {
    let mut clauses = Vec::new();
    let mut day_named = None;
    for hand in visit.sides.in_order() {
        let (Some(change), Some(earlier)) =
            (visit.change(trend, hand, settings.meaningful_change_n()), visit.last_time(trend, hand))
        else {
            continue;
        };
        let mut clause = change_of_a_hand(hand, &change, settings.force_unit);
        if day_named.replace(earlier.day) != Some(earlier.day) {
            clause = format!("since {} {clause}", date(earlier.day));
        }
        clauses.push(clause);
    }
    if clauses.is_empty() {
        let mut earlier = visit.sides.in_order().into_iter().filter_map(|hand| visit.last_time(trend, hand));
        return match earlier.find_map(|point| point.figure.over_s) {
            Some(over_s) => format!(
                "It is not compared with last time's, whose hold of {over_s:.0} s differed in length."
            ),
            None => "There is no earlier figure to compare it with.".into(),
        };
    }
    crate::plain_text::as_sentence(clauses.join("; "))
}

fn change_of_a_hand(hand: Option<Hand>, change: &Change, unit: ForceUnit) -> String {
    let subject = hand.map_or("it".into(), |hand| format!("the {hand}"));
    let digits = change.digits(unit);
    let cautions = caution_text(&change.cautions);
    let size = digits.trim_start_matches(['+', '-']);
    if size.parse() == Ok(0.0) {
        return format!("{subject} is unchanged{cautions}");
    }
    let direction = if digits.starts_with('-') { "down" } else { "up" };
    let meaning = match change.is_real() {
        Some(true) => "a real change",
        Some(false) => "within measurement error",
        None => "which may be measurement error",
    };
    format!("{subject} is {direction} {size} {}, {meaning}{cautions}", change.now.unit.label(unit))
}

/// For each test of fatigue: a sentence on what each hand lost, or else one with the verdicts.
fn fatigue(visit: &VisitSummary<'_>, unit: ForceUnit) -> Vec<Vec<String>> {
    let tested: Vec<&SummarisedSession<'_>> = visit
        .counted()
        .filter(|summarised| summarised.summary.fatigue.is_some() && !visit.was_repeated(summarised))
        .collect();
    let sentence = |title: &String| {
        let mut sentences = Vec::new();
        let mut outcomes = Vec::new();
        for hand in visit.sides.in_order() {
            let of_the_hand = tested.iter().filter(|summarised| {
                summarised.record.session.title == *title && summarised.record.session.hand == hand
            });
            for summarised in of_the_hand {
                let losses = &summarised.summary.losses;
                let subject = format!("{title}, {}", the_hand(hand, visit));
                sentences.extend(losses.iter().map(|loss| loss::sentences(&subject, loss)));
                if losses.is_empty() {
                    outcomes.extend(fatigue_of_a_hand(summarised, unit));
                }
            }
        }
        if !outcomes.is_empty() {
            sentences.push(format!("{title}: {}.", outcomes.join("; ")));
        }
        sentences
    };
    distinct(tested.iter().map(|summarised| &summarised.record.session.title))
        .into_iter()
        .map(sentence)
        .collect()
}

fn fatigue_of_a_hand(summarised: &SummarisedSession<'_>, unit: ForceUnit) -> Option<String> {
    let fatigue = summarised.summary.fatigue.as_ref()?;
    let subject = fatigue.hand.map_or("the muscle".into(), |hand| format!("the {hand} hand"));
    let time = summarised.summary.get(Measure::TimeToFatigue, fatigue.hand);
    let mut cautions = fatigue.cautions.clone();
    let outcome = match (fatigue.verdict, time) {
        (Verdict::Fatigued, Some(time)) => {
            cautions.extend(&time.cautions);
            format!("{subject} fatigued after {}", amount(time, unit))
        }
        (Verdict::Fatigued, None) => format!("{subject} fatigued"),
        (Verdict::NotFatigued, _) => format!("{subject} did not fatigue"),
        (Verdict::Inconclusive, _) => format!("for {subject} it was inconclusive"),
    };
    let others = if fatigue.holds > 1 && fatigue.fatigued % fatigue.holds != 0 {
        format!(" ({} of {} {} fatigued)", fatigue.fatigued, fatigue.holds, fatigue.noun)
    } else {
        String::new()
    };
    let typical =
        fatigue.typical_s.map_or(String::new(), |typical_s| format!(" (about {typical_s:.0} s is typical)"));
    Some(format!("{outcome}{typical}{others}{}", caution_text(&distinct(cautions))))
}

/// For cued movements other than turns, which have figures of their own.
fn movements(visit: &VisitSummary<'_>) -> Vec<String> {
    let mut sentences = Vec::new();
    for summarised in
        visit.counted().filter(|summarised| summarised.summary.all(Measure::OnsetDelay).next().is_none())
    {
        for movement in summary::counted(summarised.record).filter_map(|(_, result)| result.movement.as_ref())
        {
            sentences.push(format!("{}: {}", super::cautions::name_of(summarised), movement_score(movement)));
        }
    }
    sentences
}

/// Every result that the lead has not given already.
pub(super) fn results(visit: &VisitSummary<'_>, settings: &Settings) -> Vec<String> {
    let mut lines: Vec<String> =
        visit.headline_trends().map(|trend| result(visit, trend, settings)).collect();
    lines.extend(findings::against_the_norm(&visit.percentiles()));
    lines.extend(fatigue(visit, settings.force_unit).concat());
    lines.extend(movements(visit));
    let lead = lead(visit, settings);
    lines.retain(|line| !lead.contains(line));
    lines
}

fn result(visit: &VisitSummary<'_>, trend: &MeasureTrend, settings: &Settings) -> String {
    let unit = settings.force_unit;
    let mut parts = Vec::new();
    for hand in visit.sides.in_order() {
        let Some(point) = trend.on(visit.day, hand) else { continue };
        let mut part = format!("{} {}", hand_name(hand, visit.sides), value(point, unit));
        if let (Some(change), Some(earlier)) =
            (visit.change(trend, hand, settings.meaningful_change_n()), visit.last_time(trend, hand))
        {
            part += &format!(", since {} {}", earlier.day, change_in_brief(&change, unit));
        }
        parts.push(part);
    }
    if let Some(ratio) = visit.ratio(trend, visit.day) {
        parts.push(format!("ratio {:.0} %{}", ratio.pct, caution_text(&ratio.cautions)));
    }
    format!("{}: {}.", trend.name_among(&visit.trends), parts.join("; "))
}
