//! Results in plain sentences, for reports and screens alike.

use strum::IntoEnumIterator;

use super::headlines::{headline, peak};
use super::loss;
use crate::analysis::quality;
use crate::analysis::{Direction, MovementResult, Task, TrialResult};
use crate::plain_text::capitalised;
use crate::session::SessionRecord;
use crate::signal::{ForceUnit, channel_title};
use crate::store::SessionOrigin;
use crate::summary::{self, Figure, GripPercentile, Measure, SessionVerdict, Summary, caution_text};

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
pub(super) const MISSED: [Measure; 10] = [
    Measure::ForceLost,
    Measure::PainFreeGrip,
    Measure::KeyPinch,
    Measure::TipPinch,
    Measure::ThreeJawPinch,
    Measure::PeakTorque,
    Measure::OnsetDelay,
    Measure::PeakForce,
    Measure::DynamicFatigueIndex,
    Measure::RecoveryRatio,
];

/// What a trial showed, without its faults.
pub(crate) fn outcome(task: &Task, result: &TrialResult, unit: ForceUnit) -> Vec<String> {
    match (task, &result.signal_check, &result.movement) {
        (_, Some(check), _) if check.passed => vec!["The signal is good on every channel.".into()],
        (_, Some(check), _) => check.sentences(),
        (_, _, Some(movement)) => vec![of_movements(movement)],
        (Task::Hold { .. } | Task::Repeated | Task::Free, ..) => {
            let verdict =
                format!("{}. {}", capitalised(&result.fatigue.verdict.to_string()), result.fatigue.reason);
            let name = match task {
                Task::Hold { target_share: Some(_), .. } => "Highest force",
                Task::Hold { turn: Some(_), .. } => "Peak",
                _ => "Peak force",
            };
            let index = match (result.emg_slowing_15s_pct, result.emg_fatigue_index_pct) {
                (None, Some(index_pct)) => Some(format!("EMG fatigue index {index_pct:.1} %.")),
                _ => None,
            };
            loss::of_trial(result)
                .into_iter()
                .chain([verdict])
                .chain(index)
                .chain(peak(result, unit).map(|peak| format!("{name} {peak}.")))
                .collect()
        }
        _ => {
            let why = result.shortfall.as_ref().map_or(String::new(), |shortfall| format!(": {shortfall}"));
            vec![format!("{}{why}.", capitalised(&headline(task, result, unit)))]
        }
    }
}

/// All there is to say about one trial, most important first.
pub(crate) fn of_trial(task: &Task, result: &TrialResult, unit: ForceUnit) -> Vec<String> {
    let mut sentences = outcome(task, result, unit);
    let is_told = |finding| result.signal_check.as_ref().is_some_and(|check| check.has_told_of(finding));
    let untold = result.quality.iter().filter(|finding| !is_told(finding));
    sentences.extend(quality::sentences(untold.map(|finding| (None, finding))));
    sentences.extend(result.other_warnings());
    sentences
}

pub(super) fn of_movements(movement: &MovementResult) -> String {
    let MovementResult { correct, scored, .. } = movement;
    let windows = movement
        .window_accuracy_pct
        .map_or(String::new(), |pct| format!(" ({pct:.0} % of half-second windows)"));
    let score = format!(
        "After calibration on this patient, {correct} of {scored} cued movements were recognised{windows}."
    );
    movement.problem.clone().unwrap_or(score)
}

pub(crate) fn of_movements_in_detail(movement: &MovementResult) -> String {
    match (movement.single_channel, &movement.problem) {
        (Some(score), None) => {
            format!("{} WCE of the one channel alone got {} right.", of_movements(movement), score.correct)
        }
        _ => of_movements(movement),
    }
}

/// A safety item is worded as what should hold, so one that was cleared is one that did not.
pub(crate) fn clearance(safety_item: &str) -> String {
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
    let hand = |standing: &GripPercentile| standing.hand.map_or("best".into(), |hand| hand.to_string());
    let mut sentence = format!(
        "The {} grip is {} for age and sex ({}){}",
        hand(first),
        first.rank.words(),
        first.rank,
        caution_text(&first.cautions)
    );
    for other in others {
        let cautions = caution_text(&other.cautions);
        sentence += &format!(" and the {} {} ({}){cautions}", hand(other), other.rank.words(), other.rank);
    }
    Some(sentence + ", if the dynamometer reads like a Jamar.")
}

/// The session in a few sentences.
pub(crate) fn of_session(record: &SessionRecord, summary: &Summary, unit: ForceUnit) -> Vec<String> {
    if record.exclusion().is_some() {
        return summary.incidents.clone();
    }
    let mut sentences: Vec<String> =
        summary.all(Measure::PeakForce).map(|peak| of_strength(peak, "best", unit)).collect();
    let missed = summary.missing.iter().filter(|missing| MISSED.contains(&missing.measure));
    sentences.extend(missed.map(summary::Missing::sentence));
    let other_grasps = summary.figures.iter().filter(|figure| figure.measure.is_of_another_grasp());
    sentences.extend(other_grasps.map(|figure| of_strength(figure, "mean", unit)));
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
        summary::counted(record).filter_map(|(_, result)| result.movement.as_ref()).map(of_movements),
    );
    if sentences.is_empty() {
        sentences.push("No trial gave a result.".into());
    }
    if record.session.origin == SessionOrigin::Typed {
        sentences.push("These readings were typed in from a dial.".into());
    }
    sentences.extend(summary.incidents.iter().chain(&summary.warnings).cloned());
    sentences
}

/// `score` is how its efforts were made one figure.
fn of_strength(figure: &Figure, score: &str, unit: ForceUnit) -> String {
    let mut sentence = figure.measure.short_name().to_owned();
    if let Some(hand) = figure.hand {
        sentence += &format!(", {hand} hand");
    }
    sentence += &format!(": {}", figure.bare_text(unit));
    if figure.trials > 1 {
        sentence += &format!(", {score} of {}", figure.trials);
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
