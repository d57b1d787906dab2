//! Results in plain sentences, for reports and screens alike.

use strum::IntoEnumIterator;

use super::{incidents, loss};
use crate::activity::Task;
use crate::activity::wording::movement_score;
use crate::analysis::{Direction, MovementResult, TrialResult, quality};
use crate::measure::Measure;
use crate::plain_text::{as_sentence, capitalised};
use crate::session::SessionRecord;
use crate::signal::{ForceUnit, channel_title};
use crate::summary::{self, Figure, GripPercentile, SessionVerdict, Summary, caution_text};

/// The measures that the findings state, besides peak force. The others are in the table.
const STATED: [Measure; 6] = [
    Measure::EmgFatigueIndex,
    Measure::LeftRightRatio,
    Measure::FatigueResistance,
    Measure::StaticFatigueIndex,
    Measure::DynamicFatigueIndex,
    Measure::RecoveryRatio,
];
/// Those whose absence the findings explain. For a hold, the verdict's reason does.
pub(super) fn is_a_main_outcome(measure: Measure) -> bool {
    measure.manual_entry().is_some()
        || matches!(
            measure,
            Measure::ForceLost
                | Measure::PeakTorque
                | Measure::OnsetDelay
                | Measure::DynamicFatigueIndex
                | Measure::RecoveryRatio
        )
}

/// All there is to say about one trial, most important first.
pub(crate) fn of_trial(task: &Task, result: &TrialResult, unit: ForceUnit) -> Vec<String> {
    let mut sentences = task.outcome(result, unit);
    let is_reported = |finding| result.signal_check.as_ref().is_some_and(|check| check.reports(finding));
    let unreported = result.quality.iter().filter(|finding| !is_reported(finding));
    sentences.extend(quality::sentences(unreported.map(|finding| (None, finding))));
    sentences.extend(result.remarks());
    sentences
}

pub(crate) fn of_movements_in_detail(movement: &MovementResult) -> String {
    match (movement.single_channel, &movement.problem) {
        (Some(score), None) => {
            format!("{} WCE of the one channel alone got {} right.", movement_score(movement), score.correct)
        }
        _ => movement_score(movement),
    }
}

/// A safety item is worded as what should hold, so one that was cleared is one that did not.
pub(crate) fn safety_exception(safety_item: &str) -> String {
    format!("The surgeon or doctor cleared an exception to this safety check: \"{safety_item}\"")
}

/// One sentence for a direction of turning, with its figures other than those of a hold.
fn of_turn(summary: &Summary, direction: Direction, unit: ForceUnit) -> Option<String> {
    let mut parts = Vec::new();
    let mut cautions = Vec::new();
    let mut hand = None;
    for figure in summary.figures.iter().filter(|figure| figure.direction == Some(direction)) {
        let value = figure.without_spread().bare_text(unit);
        parts.push(match (figure.measure, &figure.muscle) {
            (Measure::PeakTorque, _) => format!("peak torque {value}"),
            (Measure::OnsetDelay, _) => format!("starts {} after the cue", figure.bare_text(unit)),
            (Measure::Activation, Some(name)) if Direction::made_by(name) == Some(direction) => {
                format!("{} works at {value} of its maximum", channel_title(name))
            }
            (Measure::CoContraction, _) => format!("co-contraction {value}"),
            (Measure::TimeToFatigue, _) => format!("fatigues after {value}"),
            _ => continue,
        });
        hand = figure.hand;
        for &caution in &figure.cautions {
            if !cautions.contains(&caution) {
                cautions.push(caution);
            }
        }
    }
    let side = hand.map_or(String::new(), |hand| format!(", {hand}"));
    if !parts.is_empty() {
        Some(format!(
            "{}{side}: {}{}.",
            capitalised(&direction.to_string()),
            parts.join("; "),
            caution_text(&cautions)
        ))
    } else {
        None
    }
}

pub(super) fn against_the_norm(percentiles: &[GripPercentile]) -> Option<String> {
    let (first, others) = percentiles.split_first()?;
    let hand = |percentile: &GripPercentile| percentile.hand.map_or("best".into(), |hand| hand.to_string());
    let condition = |percentile: &GripPercentile| match percentile.condition.as_str() {
        "" => String::new(),
        condition => format!(" ({condition})"),
    };
    let mut sentence = format!(
        "The {} grip{} is {} for age and sex ({}){}",
        hand(first),
        condition(first),
        first.rank.words(),
        first.rank,
        caution_text(&first.cautions)
    );
    for other in others {
        let cautions = caution_text(&other.cautions);
        sentence += &format!(
            " and the {}{} {} ({}){cautions}",
            hand(other),
            condition(other),
            other.rank.words(),
            other.rank
        );
    }
    sentence += ", if the dynamometer reads like a Jamar.";
    if first.norm.is_bridged {
        sentence += " At this age the norm is bridged between the children's table and the adults'.";
    }
    Some(sentence)
}

/// The session in a few sentences.
pub(crate) fn of_session(record: &SessionRecord, summary: &Summary, unit: ForceUnit) -> Vec<String> {
    if record.exclusion().is_some() {
        return incidents::sentences(record);
    }
    let mut sentences: Vec<String> =
        summary.all(Measure::PeakForce).map(|peak| of_strength(peak, unit)).collect();
    let missed = summary.missing.iter().filter(|missing| is_a_main_outcome(missing.measure));
    sentences.extend(missed.map(summary::Missing::sentence));
    let scored = summary.figures.iter().filter(|figure| figure.measure.is_scored());
    sentences.extend(scored.map(|figure| of_strength(figure, unit)));
    sentences.extend(Direction::iter().filter_map(|direction| of_turn(summary, direction, unit)));
    sentences.extend(summary.losses.iter().map(|loss| {
        loss::sentences(
            &loss.hand.map_or("The hold".into(), |hand| capitalised(&format!("{hand} hand"))),
            loss,
        )
    }));
    sentences.extend(against_the_norm(&summary.percentiles));
    for figure in summary.shown().filter(|figure| STATED.contains(&figure.measure) && figure.is_exact()) {
        let over = if figure.trials > 1 { format!(" over {} holds", figure.trials) } else { String::new() };
        sentences.push(format!(
            "{}: {}{over}{}.",
            figure.name(),
            figure.bare_text(unit),
            caution_text(&figure.cautions)
        ));
    }
    sentences.extend(summary.fatigue.as_ref().map(of_verdict));
    let typical_s = summary.fatigue.as_ref().and_then(|fatigue| fatigue.typical_s);
    sentences.extend(
        typical_s.map(|typical_s| format!("A hold at this target typically lasts about {typical_s:.0} s.")),
    );
    sentences.extend(
        summary::counted(record).filter_map(|(_, result)| result.movement.as_ref()).map(movement_score),
    );
    if sentences.is_empty() {
        sentences.push("No trial gave a result.".into());
    }
    if record.is_from_a_dial() {
        sentences.push("These readings were typed in from a dial.".into());
    }
    if let Some(reused) = record.setup.reused_maximum {
        let force = summary::counted(record).find_map(|(_, result)| result.force.as_ref());
        let amount =
            force.map_or(String::new(), |force| format!(" of {}", unit.show(reused.force, force.unit)));
        sentences.push(format!(
            "The maximal grip{amount} was taken from an earlier test of the visit, in the same position."
        ));
    }
    if !record.setup.condition.is_empty() {
        sentences.push(as_sentence(format!("Condition: {}", record.setup.condition)));
    }
    sentences.extend(incidents::sentences(record).into_iter().chain(incidents::warnings(record)));
    sentences
}

fn of_strength(figure: &Figure, unit: ForceUnit) -> String {
    let mut sentence = figure.measure.short_name().to_owned();
    if let Some(hand) = figure.hand {
        sentence += &format!(", {hand} hand");
    }
    sentence += &format!(": {}", figure.bare_text(unit));
    if let Some(typed) = figure.measure.manual_entry().filter(|_| figure.trials > 1) {
        sentence += &format!(", {} of {}", typed.score, figure.trials);
    }
    format!("{sentence}{}.", caution_text(&figure.cautions))
}

fn of_verdict(fatigue: &SessionVerdict) -> String {
    let SessionVerdict { verdict, reason, title, noun, holds, fatigued, .. } = fatigue;
    let unjudged = match fatigue.inconclusive {
        0 => String::new(),
        count => format!(" ({count} inconclusive)"),
    };
    let lead = match holds {
        1 => "Verdict".into(),
        _ => format!("Fatigue was found in {fatigued} of {holds} {noun}{unjudged}. {title}"),
    };
    format!("{lead}: {verdict}{}. {reason}", caution_text(&fatigue.cautions))
}
