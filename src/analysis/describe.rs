//! The parts of a result that every trial has, whatever it was for.

use super::efforts::attempt::Attempt;
use super::efforts::onset;
use super::force::measures::Measures;
use super::method::METHOD_VERSION;
use super::quality::force::CheckedForce;
use super::result::codes::Remark;
use super::{ChannelResult, EmgTimeCourse, ForceResult, ForceUse, ScreenedTrial, TrialResult, Verdict};
use crate::signal::{ANALYSIS_RATE_HZ, ChannelKind, LEAST_SPECTRAL_RATE_HZ, Unit, same_rate};

pub(super) fn describe(attempt: &Attempt<'_>, course: &EmgTimeCourse) -> TrialResult {
    let ScreenedTrial { measured, force, contractions, findings, .. } = attempt.screened;
    let lead = measured.emg.first().map_or(0, |track| track.channel);
    let tally = measured.tallies.get(lead).copied().unwrap_or_default();
    let channel_result = |(channel, info)| {
        let position = measured.emg.iter().position(|track| track.channel == channel);
        ChannelResult {
            peak_rms: position.and_then(|position| onset::strongest_second(&measured.emg[position])),
            ..course.channel_result(info, position.map(|position| (position, measured.emg[position].rate_hz)))
        }
    };
    let unit = measured.force.as_ref().map(|trace| trace.unit);
    TrialResult {
        sample_rate_hz: measured.infos.get(lead).map_or(0.0, |info| info.rate_hz),
        samples: tally.present,
        lost_samples: tally.lost,
        duration_s: measured.duration_s(),
        channels: measured.infos.iter().enumerate().map(channel_result).collect(),
        force: force.as_ref().zip(unit).map(|(force, unit)| describe_force(attempt, force, unit)),
        contractions: contractions.clone(),
        main_contraction: attempt.screened.main_contraction(),
        series: attempt.screened.series.as_ref().map(|efforts| efforts.series),
        quality: findings.clone(),
        maximal: attempt.is_known_to_be_maximal(),
        method_version: METHOD_VERSION,
        ..TrialResult::default()
    }
}

fn describe_force(attempt: &Attempt<'_>, force: &CheckedForce, unit: Unit) -> ForceResult {
    let hold = attempt.screened.sound_hold();
    let peak = match hold {
        Some(_) => attempt.screened.holds.iter().map(|hold| hold.peak).reduce(f64::max),
        None => None,
    };
    let peak_n = if unit == Unit::Newton { peak } else { None };
    let lever_arm_m = attempt.instructions.requirements.turn.and_then(|turn| turn.lever_arm_m);
    ForceResult {
        peak_n,
        peak_torque_nm: peak_n.zip(lever_arm_m).map(|(force_n, arm_m)| force_n * arm_m),
        drop_onset_s: hold.and_then(|hold| hold.drop_onset_s),
        time_to_fatigue_s: attempt.fatigued_hold().map(|(hold, onset_s)| onset_s - hold.start_s),
        unit,
        peak,
        reference: hold.and_then(|hold| hold.reference),
        tare: force.curve.zero.level,
        inverted: force.curve.zero.inverted,
        peak_pct_of_mvc: peak.zip(attempt.mvc).map(|(peak, mvc)| 100.0 * peak / mvc),
        measures: Measures::default(),
    }
}

pub(super) fn remarks(attempt: &Attempt<'_>, verdict: Verdict) -> Vec<Remark> {
    let measured = &attempt.screened.measured;
    let mut remarks = Vec::new();
    let slowest_hz = measured.emg.iter().map(|track| track.rate_hz).reduce(f64::min);
    if let Some(rate_hz) = slowest_hz
        && rate_hz >= LEAST_SPECTRAL_RATE_HZ
        && !same_rate(rate_hz, ANALYSIS_RATE_HZ)
    {
        remarks.push(Remark::SlowEmg { rate_hz, highest_hz: rate_hz / 2.0 });
    }
    if let Some(trace) = &measured.force
        && attempt.instructions.requirements.force != ForceUse::Ignored
    {
        match trace.unit {
            Unit::Counts => remarks.push(Remark::ForceInCounts),
            Unit::Volt => remarks.push(Remark::ForceInVolts),
            _ => {}
        }
        if measured.infos.iter().filter(|info| info.kind == ChannelKind::Force).count() > 1 {
            remarks.push(Remark::SeveralForceChannels { used: measured.infos[trace.channel].name.clone() });
        }
    }
    if attempt.screened.series.as_ref().is_some_and(|efforts| efforts.has_later_sets) {
        remarks.push(Remark::SeveralSets);
    }
    // An inconclusive hold has this as its reason already.
    if verdict == Verdict::Fatigued
        && let Some(of_mvc_pct) = attempt.low_effort_pct()
    {
        remarks.push(Remark::NotAFullEffort { of_mvc_pct });
    }
    remarks
}
