//! Results in plain sentences, for reports and screens alike.

use strum::IntoEnumIterator;

use crate::analysis::MovementResult;
use crate::analysis::quality::{self, Effect};
use crate::analysis::{Direction, Task, TrialResult, Verdict};
use crate::plain_text::capitalised;
use crate::session::SessionRecord;
use crate::signal::{ChannelKind, ForceUnit, Unit, channel_title};
use crate::store::{Session, SessionOrigin, Status};
use crate::summary::{self, Caution, Measure, Standing, Summary, caution_text};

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
pub(super) const MISSED: [Measure; 9] = [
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

fn peak(result: &TrialResult, unit: ForceUnit) -> Option<String> {
    let force = result.force.as_ref()?;
    match force.peak_torque_nm {
        Some(torque_nm) => Some(format!("{torque_nm:.2} N·m")),
        None => Some(unit.show(force.peak?, force.unit)),
    }
}

/// A few words on a trial, for a list. [`flags`] gives what must stand beside them.
pub(crate) fn headline(task: &Task, result: &TrialResult, unit: ForceUnit) -> String {
    if let Some(check) = &result.signal_check {
        let faults = check.channels.iter().flat_map(|channel| {
            channel.faults.iter().map(|fault| format!("{} {fault}", channel_title(&channel.name)))
        });
        return if check.passed { "signal good".into() } else { faults.collect::<Vec<_>>().join(", ") };
    }
    if let Some(movement) = &result.movement {
        return format!("{} of {} recognised", movement.correct, movement.scored);
    }
    let force = result.force.as_ref();
    match task {
        Task::SignalCheck { .. } => "not finished".into(),
        Task::Reading { force_n, .. } => unit.show(*force_n, Unit::Newton),
        Task::Mvc | Task::Strength { .. } | Task::MaximalTurn(_) | Task::Repeated
            if result.shortfall.is_some() =>
        {
            "not valid".into()
        }
        Task::Mvc | Task::Strength { .. } | Task::MaximalTurn(_) | Task::Repeated
            if result.withheld_for(ChannelKind::Force).is_some() =>
        {
            "force withheld".into()
        }
        Task::Mvc | Task::MaximalTurn(_) if force.is_none() => match result.main_contraction {
            Some(_) => "EMG alone".into(),
            None => "no effort found".into(),
        },
        Task::MaximalTurn(_) => {
            peak(result, unit).map_or("no turn found".into(), |peak| format!("peak {peak}"))
        }
        Task::Mvc | Task::Strength { .. } => {
            peak(result, unit).map_or("no grip found".into(), |peak| format!("peak {peak}"))
        }
        Task::Repeated => match force.and_then(|force| force.measures.dynamic_fatigue_index_pct) {
            Some(index) => format!("{}, dynamic index {index:.0} %", result.fatigue.verdict),
            None => "too few squeezes".into(),
        },
        _ => match force.and_then(|force| force.time_to_fatigue_s) {
            Some(after_s) if result.fatigue.verdict == Verdict::Fatigued => {
                format!("fatigued after {after_s:.1} s")
            }
            _ => result.fatigue.verdict.to_string(),
        },
    }
}

/// A trial's cautions and withheld signals, in a few words each.
pub(crate) fn flags(result: &TrialResult) -> Vec<String> {
    let mut flags = Vec::new();
    for finding in result.quality.iter().filter(|finding| finding.effect > Effect::Corrected) {
        let flag = Caution::of(finding).to_string();
        if result.signal_check.is_none() && !flags.contains(&flag) {
            flags.push(flag);
        }
    }
    flags
}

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
            let index =
                result.emg_fatigue_index_pct.map(|index_pct| format!("EMG fatigue index {index_pct:.1} %."));
            [verdict]
                .into_iter()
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
    match movement.single_channel.filter(|_| movement.problem.is_none()) {
        Some(own) => {
            format!("{} WCE of the one channel alone got {} right.", of_movements(movement), own.correct)
        }
        None => of_movements(movement),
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
    (!parts.is_empty()).then(|| {
        format!(
            "{}{side}: {}{}.",
            capitalised(&direction.to_string()),
            parts.join("; "),
            caution_text(&cautions)
        )
    })
}

pub(crate) fn session_title(session: &Session) -> String {
    format!("{} · {} · {} · session {}", session.patient, session.title, session.day(), session.id)
}

/// A few words on a session, for a list. A mark comes first, so that a narrow list cannot cut it off.
pub(crate) fn session_headline(record: &SessionRecord, summary: &Summary, unit: ForceUnit) -> String {
    if let Some(reason) = record.exclusion() {
        return format!("EXCLUDED, {reason}");
    }
    let mut parts = Vec::new();
    if record.session.status != Status::Complete {
        parts.push(record.session.status.to_string().to_uppercase());
    }
    let strengths = summary.figures.iter().filter(|figure| figure.measure.grasp().is_some());
    parts.extend(strengths.map(|figure| figure.without_spread().bare_text(unit)));
    if record.session.origin == SessionOrigin::Typed {
        parts.push("typed".into());
    }
    let first_of =
        |measure| summary.all(measure).next().map(|figure| figure.without_spread().bare_text(unit));
    if let Some(fatigue) = &summary.fatigue {
        parts.push(match (fatigue.verdict, first_of(Measure::TimeToFatigue)) {
            (Verdict::Fatigued, Some(time)) => format!("fatigued after {time}"),
            (verdict, _) => verdict.to_string(),
        });
    }
    if let Some(index) = first_of(Measure::DynamicFatigueIndex) {
        parts.push(format!("dynamic fatigue index {index}"));
    }
    for (measure, word) in [(Measure::PeakTorque, "torque"), (Measure::OnsetDelay, "onset")] {
        let values: Vec<String> =
            summary.all(measure).map(|figure| figure.without_spread().bare_text(unit)).collect();
        if !values.is_empty() {
            parts.push(format!("{word} {}", values.join(" / ")));
        }
    }
    let is_rotation = summary.all(Measure::OnsetDelay).next().is_some();
    let movements = summary::counted(record).filter(|(_, result)| result.movement.is_some() && !is_rotation);
    parts.extend(movements.map(|(trial, result)| headline(&trial.task, result, unit)));
    parts.extend(summary.highest_pain.filter(|&pain| pain > 0.0).map(|pain| format!("pain {pain}/10")));
    parts.extend(summary.flags.iter().cloned());
    let mark = if summary.flags.is_empty() { "" } else { "(!) " };
    format!("{mark}{}", parts.join(", "))
}

pub(super) fn against_the_norm(standings: &[Standing]) -> Option<String> {
    let (first, others) = standings.split_first()?;
    let hand = |standing: &Standing| standing.hand.map_or("best".into(), |hand| hand.to_string());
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
        return summary.course.clone();
    }
    let mut sentences = Vec::new();
    for peak in summary.all(Measure::PeakForce) {
        let hand = peak.hand.map_or(String::new(), |hand| format!(", {hand} hand"));
        let best_of = if peak.trials > 1 { format!(", best of {}", peak.trials) } else { String::new() };
        sentences.push(format!(
            "Peak force{hand}: {}{best_of}{}.",
            peak.bare_text(unit),
            caution_text(&peak.cautions)
        ));
    }
    let missed = summary.missing.iter().filter(|missing| MISSED.contains(&missing.measure));
    sentences.extend(missed.map(summary::Missing::sentence));
    for figure in summary.figures.iter().filter(|figure| figure.measure.is_of_another_grasp()) {
        let hand = figure.hand.map_or(String::new(), |hand| format!(", {hand} hand"));
        let mean_of = if figure.trials > 1 { format!(", mean of {}", figure.trials) } else { String::new() };
        let cautions = caution_text(&figure.cautions);
        sentences.push(format!("{}{hand}: {}{mean_of}{cautions}.", figure.name(), figure.bare_text(unit)));
    }
    sentences.extend(against_the_norm(&summary.standings));
    let stated =
        summary.figures.iter().filter(|figure| STATED.contains(&figure.measure) && figure.is_exact());
    sentences.extend(Direction::iter().filter_map(|direction| of_turn(summary, direction, unit)));
    sentences.extend(stated.map(|figure| {
        let over = if figure.trials > 1 { format!(" over {} holds", figure.trials) } else { String::new() };
        format!("{}: {}{over}{}.", figure.name(), figure.bare_text(unit), caution_text(&figure.cautions))
    }));
    if let Some(fatigue) = &summary.fatigue {
        let unjudged = match fatigue.inconclusive {
            0 => String::new(),
            count => format!(" ({count} inconclusive)"),
        };
        let lead = match fatigue.holds {
            1 => "Verdict".into(),
            holds => format!(
                "Fatigue was found in {} of {holds} {}{unjudged}. {}",
                fatigue.fatigued, fatigue.noun, fatigue.title
            ),
        };
        sentences.push(format!(
            "{lead}: {}{}. {}",
            fatigue.verdict,
            caution_text(&fatigue.cautions),
            fatigue.reason
        ));
    }
    sentences.extend(
        summary::counted(record).filter_map(|(_, result)| result.movement.as_ref()).map(of_movements),
    );
    if sentences.is_empty() {
        sentences.push("No trial gave a result.".into());
    }
    if record.session.origin == SessionOrigin::Typed {
        sentences.push("These readings were typed in from a dial.".into());
    }
    sentences.extend(summary.course.iter().chain(&summary.warnings).cloned());
    sentences
}
