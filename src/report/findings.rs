//! Results in plain sentences, for reports and screens alike.

use super::figures::{Figures, lead_hold, norm};
use super::glossary::Measure;
use crate::analysis::movement::MovementResult;
use crate::analysis::quality::SignalCheck;
use crate::analysis::{Task, TrialResult, Verdict};
use crate::session::SessionRecord;
use crate::signal::{ChannelInfo, ForceUnit};
use crate::store::Status;

pub(crate) fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// A channel's short heading, from the name that results carry.
pub(crate) fn channel_title(name: &str) -> String {
    ChannelInfo::from_plain_name(name, 0.0).map_or(name.into(), |info| info.title())
}

pub(crate) fn peak(result: &TrialResult, unit: ForceUnit) -> Option<String> {
    let force = result.force.as_ref()?;
    Some(unit.show(force.peak?, force.unit))
}

/// A few words on a trial, for a list.
pub(crate) fn headline(task: &Task, result: &TrialResult, unit: ForceUnit) -> String {
    match (task, &result.signal_check, &result.movement) {
        (_, Some(check), _) if check.passed => "signal good".into(),
        (_, Some(check), _) => {
            let faults = check
                .channels
                .iter()
                .flat_map(|c| c.faults.iter().map(|fault| format!("{} {fault}", channel_title(&c.name))));
            faults.collect::<Vec<_>>().join(", ")
        }
        (_, _, Some(movement)) => format!("{} of {} recognised", movement.correct, movement.scored),
        (Task::SignalCheck { .. }, ..) => "not finished".into(),
        (Task::Repeated, ..) => {
            let index = result.force.as_ref().and_then(|force| force.measures.dynamic_fatigue_index_pct);
            index.map_or("too few squeezes".into(), |index| format!("dynamic fatigue index {index:.0} %"))
        }
        (Task::Mvc, ..) => {
            peak(result, unit).map_or("fresh EMG baseline".into(), |peak| format!("peak {peak}"))
        }
        _ => match result.force.as_ref().and_then(|force| force.time_to_fatigue_s) {
            Some(after_s) if result.fatigue.verdict == Verdict::Fatigued => {
                format!("fatigued after {after_s:.1} s")
            }
            _ => result.fatigue.verdict.to_string(),
        },
    }
}

/// All there is to say about one trial, most important first.
pub(crate) fn of_trial(task: &Task, result: &TrialResult, unit: ForceUnit) -> Vec<String> {
    let mut sentences = match (task, &result.signal_check, &result.movement) {
        (_, Some(check), _) => of_signal_check(check),
        (_, _, Some(movement)) => vec![of_movements(movement)],
        (Task::Hold { .. } | Task::Free, ..) => {
            let verdict =
                format!("{}. {}", capitalised(&result.fatigue.verdict.to_string()), result.fatigue.reason);
            [verdict]
                .into_iter()
                .chain(peak(result, unit).map(|peak| format!("Peak force {peak}.")))
                .collect()
        }
        _ => vec![format!("{}.", capitalised(&headline(task, result, unit)))],
    };
    sentences.extend(result.warnings.iter().cloned());
    sentences
}

fn of_signal_check(check: &SignalCheck) -> Vec<String> {
    let faults = check.channels.iter().flat_map(|channel| {
        channel
            .faults
            .iter()
            .map(|fault| format!("{}: {fault}. {}", channel_title(&channel.name), fault.remedy()))
    });
    faults.chain(check.passed.then(|| "The signal is good on every channel.".into())).collect()
}

fn of_movements(movement: &MovementResult) -> String {
    let MovementResult { correct, scored, .. } = movement;
    let windows = movement
        .window_accuracy_pct
        .map_or(String::new(), |pct| format!(" ({pct:.0} % of half-second windows)"));
    let score = format!(
        "After calibration on this patient, {correct} of {scored} cued movements were recognised{windows}."
    );
    movement.problem.clone().unwrap_or(score)
}

/// A few words on a session, for a list.
pub(crate) fn session_headline(record: &SessionRecord, unit: ForceUnit) -> String {
    let status =
        (record.session.status != Status::Complete).then(|| record.session.status.to_string().to_uppercase());
    let strengths: Vec<String> =
        Figures::of(record).all(Measure::PeakForce).map(|peak| peak.text(unit)).collect();
    let telling = record.counted().find(|(trial, result)| {
        trial.task.tests_fatigue() || trial.task == Task::Repeated || result.movement.is_some()
    });
    let outcome = telling.map(|(trial, result)| headline(&trial.task, result, unit));
    status.into_iter().chain(strengths).chain(outcome).collect::<Vec<_>>().join(", ")
}

/// The session in a few sentences.
pub(crate) fn of_session(record: &SessionRecord, unit: ForceUnit) -> Vec<String> {
    let mut sentences = Vec::new();
    let figures = Figures::of(record);
    for peak in figures.all(Measure::PeakForce) {
        let hand = peak.hand.map_or(String::new(), |hand| format!(", {hand} hand"));
        let grips =
            record.counted().filter(|(trial, _)| trial.task == Task::Mvc && trial.hand == peak.hand).count();
        sentences.push(format!(
            "Peak force{hand}: {}{}.",
            peak.text(unit),
            if grips > 1 { format!(", best of {grips}") } else { String::new() }
        ));
    }
    if let Some((best, norm)) = figures
        .best_maximal_grip(record)
        .zip(norm(&record.patient_details, record.session.started_at.date_naive()))
    {
        let rank = norm.rank(best.value);
        sentences.push(format!(
            "The best grip is {} for age and sex ({rank}), if the dynamometer reads like a Jamar.",
            rank.words()
        ));
    }
    let telling = [
        Measure::LeftRightRatio,
        Measure::FatigueResistance,
        Measure::StaticFatigueIndex,
        Measure::DynamicFatigueIndex,
        Measure::RecoveryRatio,
    ];
    let stated = figures.0.iter().filter(|figure| telling.contains(&figure.measure) && figure.is_exact());
    sentences.extend(stated.map(|figure| format!("{}: {}.", figure.measure.entry().name, figure.text(unit))));
    let tests: Vec<_> = record.counted().filter(|(trial, _)| trial.task.tests_fatigue()).collect();
    if let Some((trial, result)) = lead_hold(record.counted()) {
        let fatigued = tests.iter().filter(|(_, result)| result.fatigue.verdict == Verdict::Fatigued).count();
        let lead = if tests.len() > 1 {
            format!("Fatigue was found in {fatigued} of {} holds. {}: ", tests.len(), trial.title)
        } else {
            "Verdict: ".into()
        };
        sentences.push(format!("{lead}{}. {}", result.fatigue.verdict, result.fatigue.reason));
    }
    sentences.extend(record.counted().filter_map(|(_, result)| result.movement.as_ref()).map(of_movements));
    if sentences.is_empty() {
        sentences.push("No trial gave a result.".into());
    }
    sentences.extend(cautions(record));
    sentences
}

fn cautions(record: &SessionRecord) -> Vec<String> {
    let mut cautions = match record.session.status {
        Status::Complete => Vec::new(),
        Status::Recording => vec!["The session is still being recorded.".into()],
        status => vec![format!("The session was {status} before its end.")],
    };
    if let Some(check) = record
        .counted()
        .filter_map(|(_, result)| result.signal_check.as_ref())
        .last()
        .filter(|check| !check.passed)
    {
        let doubtful = check
            .channels
            .iter()
            .filter(|channel| !channel.faults.is_empty())
            .map(|channel| channel_title(&channel.name));
        cautions.push(format!(
            "The signal check found faults on {}, so read their results with care.",
            doubtful.collect::<Vec<_>>().join(", ")
        ));
    }
    for warning in record.counted().flat_map(|(_, result)| &result.warnings) {
        if !cautions.contains(warning) {
            cautions.push(warning.clone());
        }
    }
    cautions
}
