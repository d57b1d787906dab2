//! A visit in plain sentences: the few that lead its report.

use chrono::NaiveDate;

use crate::activity::wording::movement_score;
use crate::analysis::Verdict;
use crate::config::Settings;
use crate::measure::Measure;
use crate::plain_text::distinct;
use crate::report::{care, change_words, findings, loss};
use crate::signal::{ForceUnit, Hand};
use crate::summary::WhyMissing;
use crate::summary::trend::{MeasureTrend, TrendPoint};
use crate::summary::visit::VisitSummary;
use crate::summary::{self, Figure, SummarisedSession, caution_text};

const MOST_LEAD_SENTENCES: usize = 4;

pub(crate) fn date(day: NaiveDate) -> String {
    day.format("%-d %B %Y").to_string()
}

pub(crate) fn amount(figure: &Figure, unit: ForceUnit) -> String {
    figure.without_spread().bare_text(unit)
}

/// A strength's name, with any test of fatigue that these figures of it came from.
pub(crate) fn with_source(name: String, points: &[&TrendPoint]) -> String {
    let sources = distinct(points.iter().map(|point| point.borrowed_from()));
    let own_source =
        |point: &&TrendPoint| Some(format!("the {} from {}", point.figure.hand?, point.borrowed_from()?));
    match sources[..] {
        [] | [None] => name,
        [Some(title)] => format!("{name} (from {title})"),
        _ => format!("{name} ({})", points.iter().filter_map(own_source).collect::<Vec<_>>().join(", ")),
    }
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
        trends.sort_by_key(|trend| {
            trend.measure.has_hand() && trend.on(visit.day, Some(visit.sides.first())).is_none()
        });
    }
    let mut trends = trends.into_iter();
    let main_trend = trends.next();
    let mut sentences = Vec::new();
    sentences.extend(withheld_strength(visit));
    if let Some(trend) = main_trend {
        sentences.push(both_hands(visit, trend, settings.force_unit));
        sentences.push(since_last_time(visit, trend, settings.force_unit));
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
        sentences.push(no_result(visit));
    }
    sentences.truncate(most_sentences);
    sentences
}

pub(super) fn no_result(visit: &VisitSummary<'_>) -> String {
    if visit.sessions.is_empty() {
        "Nothing was measured on this day.".into()
    } else {
        "No test of this visit gave a result.".into()
    }
}

/// Their assessment, plan and notes, and the next review, each with its label.
pub(super) fn of_the_therapist(visit: &VisitSummary<'_>) -> Vec<(String, String)> {
    let mut words = care::assessment_and_plan(visit.note);
    words.extend(visit.counted().flat_map(|summarised| care::remarks_on(summarised.record)));
    words.extend(visit.next_review.map(|review| ("Next review".into(), review.to_string())));
    words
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
    let points: Vec<&TrendPoint> =
        visit.sides.in_order().into_iter().filter_map(|hand| trend.on(visit.day, hand)).collect();
    let name = with_source(trend.name_among(&visit.trends), &points);
    let part = |point: &TrendPoint| {
        let amount = amount(&point.figure, unit);
        if trend.measure.has_hand() {
            format!("{amount} in {}", the_hand(point.figure.hand, visit))
        } else {
            amount
        }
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

fn since_last_time(visit: &VisitSummary<'_>, trend: &MeasureTrend, unit: ForceUnit) -> String {
    let mut clauses = Vec::new();
    let mut day_named = None;
    for hand in visit.sides.in_order() {
        let (Some(change), Some(earlier)) = (visit.change(trend, hand), visit.last_time(trend, hand)) else {
            continue;
        };
        let subject = hand.map_or("it".into(), |hand| format!("the {hand}"));
        let mut clause = format!(
            "{subject} is {}{}",
            change_words::in_full(&change, unit),
            caution_text(&change.cautions)
        );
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
            None if trend.tags().is_empty() => "There is no earlier figure to compare it with.".into(),
            None => format!(
                "There is no earlier figure of the same kind ({}) to compare it with.",
                trend.tags().join(", ")
            ),
        };
    }
    crate::plain_text::as_sentence(clauses.join("; "))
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
                summarised.record.title_and_condition() == *title && summarised.record.session.hand == hand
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
    distinct(tested.iter().map(|summarised| summarised.record.title_and_condition()))
        .iter()
        .map(sentence)
        .collect()
}

pub(super) fn fatigue_of_a_hand(summarised: &SummarisedSession<'_>, unit: ForceUnit) -> Option<String> {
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
pub(super) fn movements(visit: &VisitSummary<'_>) -> Vec<String> {
    let mut sentences = Vec::new();
    for summarised in
        visit.counted().filter(|summarised| summarised.summary.all(Measure::OnsetDelay).next().is_none())
    {
        for movement in summary::counted(summarised.record).filter_map(|(_, result)| result.movement.as_ref())
        {
            sentences.push(format!("{}: {}", summarised.record.name(), movement_score(movement)));
        }
    }
    sentences
}
