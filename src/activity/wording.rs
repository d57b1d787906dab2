//! The words for a result that several activities share.

use crate::analysis::{MovementResult, TEST_HOLD_S, TrialResult, Verdict};
use crate::plain_text::{as_sentence, capitalised};
use crate::signal::{ChannelKind, ForceUnit};

fn peak(result: &TrialResult, unit: ForceUnit) -> Option<String> {
    let force = result.force.as_ref()?;
    match force.peak_torque_nm {
        Some(torque_nm) => Some(format!("{torque_nm:.2} N·m")),
        None => Some(unit.show(force.peak?, force.unit)),
    }
}

/// Why a trial's force gives no figure, if that is so.
pub(super) fn invalidity(result: &TrialResult) -> Option<String> {
    if result.shortfall.is_some() {
        return Some("not valid".into());
    }
    result.withheld_for(ChannelKind::Force).map(|_| "force withheld".into())
}

/// `noun` names the effort, such as `grip`.
pub(super) fn brief_effort_headline(result: &TrialResult, unit: ForceUnit, noun: &str) -> String {
    if let Some(words) = invalidity(result) {
        return words;
    }
    match (peak(result, unit), &result.force) {
        (Some(peak), _) => format!("peak {peak}"),
        (None, Some(_)) => format!("no {noun} found"),
        (None, None) if result.main_contraction.is_some() => "EMG alone".into(),
        (None, None) => "no effort found".into(),
    }
}

fn force_lost_pct(result: &TrialResult) -> Option<f64> {
    if result.maximal { result.force.as_ref()?.measures.force_lost_pct } else { None }
}

pub(super) fn hold_headline(result: &TrialResult) -> String {
    let after_s = result.force.as_ref().and_then(|force| force.time_to_fatigue_s);
    match (result.fatigue.verdict, after_s, force_lost_pct(result)) {
        (Verdict::Fatigued, Some(after_s), Some(lost_pct)) => {
            format!("{lost_pct:.0} % lost, fatigued after {after_s:.1} s")
        }
        (Verdict::Fatigued, Some(after_s), None) => format!("fatigued after {after_s:.1} s"),
        (verdict, ..) => verdict.to_string(),
    }
}

/// Such as `31.0 % of force was lost and the EMG slowed by 14.2 % in 15 s`.
pub(crate) fn amounts_lost(force_lost_pct: Option<f64>, emg_slowing_pct: Option<f64>) -> Option<String> {
    let emg = emg_slowing_pct.map(|pct| {
        if pct < 0.0 {
            format!("the EMG quickened by {:.1} %", -pct)
        } else {
            format!("the EMG slowed by {pct:.1} %")
        }
    });
    let force = force_lost_pct.map(|pct| format!("{pct:.1} % of force was lost"));
    let parts: Vec<String> = force.into_iter().chain(emg).collect();
    if parts.is_empty() { None } else { Some(format!("{} in {TEST_HOLD_S} s", parts.join(" and "))) }
}

/// What was lost, the verdict with its reason, and the peak under this name.
pub(super) fn fatigue_outcome(result: &TrialResult, unit: ForceUnit, peak_name: &str) -> Vec<String> {
    let mut sentences =
        Vec::from_iter(amounts_lost(force_lost_pct(result), result.emg_slowing_15s_pct).map(as_sentence));
    sentences.push(format!(
        "{}. {}",
        capitalised(&result.fatigue.verdict.to_string()),
        result.fatigue.reason
    ));
    if let (None, Some(index_pct)) = (result.emg_slowing_15s_pct, result.emg_fatigue_index_pct) {
        sentences.push(format!("EMG fatigue index {index_pct:.1} %."));
    }
    sentences.extend(peak(result, unit).map(|peak| format!("{peak_name} {peak}.")));
    sentences
}

pub(crate) fn movement_score(movement: &MovementResult) -> String {
    let MovementResult { correct, scored, .. } = movement;
    let windows = movement
        .window_accuracy_pct
        .map_or(String::new(), |pct| format!(" ({pct:.0} % of half-second windows)"));
    let score = format!(
        "After calibration on this patient, {correct} of {scored} cued movements were recognised{windows}."
    );
    movement.problem.clone().unwrap_or(score)
}
