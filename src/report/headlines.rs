//! A few words on a trial or a session, for a list.

use crate::analysis::quality::Effect;
use crate::analysis::{Task, TrialResult, Verdict};
use crate::plain_text::distinct;
use crate::session::SessionRecord;
use crate::signal::{ChannelKind, ForceUnit, Unit, channel_title};
use crate::store::{Session, SessionOrigin, Status};
use crate::summary::{self, Caution, Measure, Summary};

pub(super) fn peak(result: &TrialResult, unit: ForceUnit) -> Option<String> {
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
                match force.and_then(|force| force.measures.force_lost_pct) {
                    Some(lost_pct) if result.maximal => {
                        format!("{lost_pct:.0} % lost, fatigued after {after_s:.1} s")
                    }
                    _ => format!("fatigued after {after_s:.1} s"),
                }
            }
            _ => result.fatigue.verdict.to_string(),
        },
    }
}

/// A trial's cautions and withheld signals, in a few words each.
pub(crate) fn flags(result: &TrialResult) -> Vec<String> {
    if result.signal_check.is_some() {
        return Vec::new();
    }
    let grave = result.quality.iter().filter(|finding| finding.effect > Effect::Corrected);
    distinct(grave.map(|finding| Caution::of(finding).to_string()))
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
    for (measure, word) in
        [(Measure::PeakTorque, "torque"), (Measure::OnsetDelay, "onset"), (Measure::ForceLost, "lost")]
    {
        let values: Vec<String> =
            summary.all(measure).map(|figure| figure.without_spread().bare_text(unit)).collect();
        if !values.is_empty() {
            parts.push(format!("{word} {}", values.join(" / ")));
        }
    }
    if let Some(fatigue) = &summary.fatigue {
        parts.push(match (fatigue.verdict, first_of(Measure::TimeToFatigue)) {
            (Verdict::Fatigued, Some(time)) => format!("fatigued after {time}"),
            (verdict, _) => verdict.to_string(),
        });
    }
    if let Some(index) = first_of(Measure::DynamicFatigueIndex) {
        parts.push(format!("dynamic fatigue index {index}"));
    }
    let is_rotation = summary.all(Measure::OnsetDelay).next().is_some();
    let movements = summary::counted(record).filter(|(_, result)| result.movement.is_some() && !is_rotation);
    parts.extend(movements.map(|(trial, result)| headline(&trial.task, result, unit)));
    parts.extend(summary.highest_pain.filter(|&pain| pain > 0.0).map(|pain| format!("pain {pain}/10")));
    parts.extend(summary.flags.iter().cloned());
    let mark = if summary.flags.is_empty() { "" } else { "(!) " };
    format!("{mark}{}", parts.join(", "))
}
