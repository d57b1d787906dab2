//! Which trials count, which hold leads, and what a trial's figures must be read with.

use super::Caution;
use crate::SignalCheck;
use crate::analysis::force::hold::DROP_LINE;
use crate::analysis::quality::{CheckFault, Effect, Fault};
use crate::analysis::{METHOD_VERSION, Pattern, TrialResult, Verdict};
use crate::measure::Measure;
use crate::plain_text::distinct;
use crate::session::SessionRecord;
use crate::signal::{ANALYSIS_RATE_HZ, ChannelKind, same_rate};
use crate::store::{EventKind, Status, Trial};

/// A hold whose mean is outside these percentages of its target was a test of some other load.
const ON_TARGET_PCT: std::ops::Range<f64> = 85.0..120.0;

pub(crate) type CountedTrial<'a> = (&'a Trial, &'a TrialResult);

/// The trial that ran a broken one's step again.
pub(crate) fn replacement<'a>(record: &'a SessionRecord, broken: &Trial) -> Option<&'a Trial> {
    if !matches!(broken.status, Status::Stopped | Status::Interrupted) {
        return None;
    }
    record
        .trials
        .iter()
        .map(|recorded| &recorded.trial)
        .find(|later| later.number > broken.number && later.step == broken.step)
}

pub(crate) fn counts(record: &SessionRecord, trial: &Trial) -> bool {
    trial.excluded.is_none() && trial.status != Status::Recording && replacement(record, trial).is_none()
}

/// The trials that are not excluded, replaced or still being recorded.
pub(crate) fn counted(record: &SessionRecord) -> impl Iterator<Item = CountedTrial<'_>> + Clone {
    let counting = record.trials.iter().filter(|recorded| counts(record, &recorded.trial));
    counting.filter_map(|recorded| Some((&recorded.trial, recorded.result.as_ref()?)))
}

/// The hold whose verdict is the session's: the first valid one, since later ones start tired.
pub(crate) fn lead_hold<'a>(
    trials: impl Iterator<Item = CountedTrial<'a>> + Clone,
) -> Option<CountedTrial<'a>> {
    let holds = || trials.clone().filter(|(trial, _)| trial.task.requirements().tests_fatigue());
    let valid = || holds().filter(|(_, result)| result.shortfall.is_none());
    let conclusive = valid().find(|(_, result)| result.fatigue.verdict != Verdict::Inconclusive);
    conclusive.or_else(|| valid().next()).or_else(|| holds().next())
}

pub(crate) fn strongest<'a>(trials: impl Iterator<Item = CountedTrial<'a>>) -> Option<CountedTrial<'a>> {
    let efforts = trials.filter(|(trial, result)| {
        result.shortfall.is_none() && trial.task.requirements().pattern != Pattern::Check
    });
    let peaks = efforts.filter_map(|effort| Some((effort, effort.1.force.as_ref()?.peak?)));
    peaks.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(best, _)| best)
}

/// What any figure of a trial's force or EMG must be read with.
pub(super) fn cautions(
    record: &SessionRecord,
    (trial, result): CountedTrial<'_>,
    kind: ChannelKind,
) -> Vec<Caution> {
    let is_counted = |name: &str| {
        kind != ChannelKind::Emg || result.is_counted(name, trial.task.requirements().direction())
    };
    let of_the_kind =
        || result.quality.iter().filter(|finding| finding.kind == kind && is_counted(&finding.channel));
    // Smoothing spoils only the rate of force, which adds that caution itself.
    let grave =
        of_the_kind().filter(|finding| finding.effect == Effect::Caution && finding.fault != Fault::Smoothed);
    let mut cautions: Vec<Caution> = grave.map(Caution::of).collect();
    if kind == ChannelKind::Emg {
        if of_the_kind().any(|finding| finding.effect == Effect::Withheld) {
            cautions.push(Caution::FewerMuscles);
        }
        if result.sample_rate_hz < ANALYSIS_RATE_HZ && !same_rate(result.sample_rate_hz, ANALYSIS_RATE_HZ) {
            cautions.push(Caution::SlowEmg);
        }
    }
    let mut checks = last_signal_check(record).into_iter().flat_map(|check| &check.channels);
    if kind == ChannelKind::Force && checks.any(|check| check.faults.contains(&CheckFault::NoForce)) {
        cautions.push(Caution::FailedCheck);
    }
    if record.events.iter().any(|event| event.kind == EventKind::Rate) {
        cautions.push(Caution::WrongRate);
    }
    if record.session.unanalysed_corrections > 0 {
        cautions.push(Caution::NotRecomputed);
    }
    if result.method_version < METHOD_VERSION {
        cautions.push(Caution::EarlierMethod);
    }
    cautions
}

/// The same for the figures of a hold, which also depend on the effort.
pub(super) fn hold_cautions(
    record: &SessionRecord,
    hold: CountedTrial<'_>,
    kind: ChannelKind,
) -> Vec<Caution> {
    let (trial, result) = hold;
    let mut cautions = cautions(record, hold, kind);
    let reached_pct = result.force.as_ref().and_then(|force| force.peak_pct_of_mvc);
    let is_maximal = trial.task.requirements().is_maximal(Pattern::Hold);
    if is_maximal && reached_pct.is_some_and(|pct| pct < 100.0 * DROP_LINE) {
        cautions.push(Caution::NotAFullEffort);
    }
    let held_pct = result.force.as_ref().and_then(|force| force.measures.mean_pct_of_target);
    if held_pct.is_some_and(|pct| !ON_TARGET_PCT.contains(&pct)) {
        cautions.push(Caution::OffTarget);
    }
    let is_saturated_grip = |(other, result): CountedTrial<'_>| {
        other.task.strength_measure() == Some(Measure::PeakForce)
            && other.hand == trial.hand
            && result.withheld_for(ChannelKind::Force) == Some(Fault::Saturated)
    };
    if trial.task.requirements().target().is_some() && counted(record).any(is_saturated_grip) {
        cautions.push(Caution::LowTarget);
    }
    if trial.task.requirements().target().is_some() && record.reuse.is_maximum_in_doubt {
        cautions.push(Caution::DoubtfulTarget);
    }
    let is_earlier_hold = |(other, _): CountedTrial<'_>| {
        other.task.requirements().tests_fatigue()
            && other.task.requirements().direction() == trial.task.requirements().direction()
            && other.hand == trial.hand
            && other.number < trial.number
    };
    if counted(record).any(is_earlier_hold) {
        cautions.push(Caution::LaterHold);
    }
    cautions
}

/// Those of the signal that decided a verdict.
pub(super) fn verdict_cautions(record: &SessionRecord, hold: CountedTrial<'_>) -> Vec<Caution> {
    let fatigue = &hold.1.fatigue;
    let mut cautions = match (fatigue.verdict, fatigue.by_force) {
        (Verdict::Inconclusive, _) => Vec::new(),
        (_, Some(_)) => hold_cautions(record, hold, ChannelKind::Force),
        (_, None) => hold_cautions(record, hold, ChannelKind::Emg),
    };
    // The verdict names its hold.
    cautions.retain(|&caution| caution != Caution::LaterHold);
    distinct(cautions)
}

pub(crate) fn last_signal_check(record: &SessionRecord) -> Option<&SignalCheck> {
    counted(record).filter_map(|(_, result)| result.signal_check.as_ref()).last()
}
