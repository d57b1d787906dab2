//! What the EMG says of fatigue, in a hold or across a series. Start at [`by_emg`].

use super::signal_verdict::{SignalVerdict, inconclusive};
use crate::analysis::efforts::screening::ScreenedTrial;
use crate::analysis::efforts::series::Pace;
use crate::analysis::fatigue::slowing::FEWEST_WINDOWS;
use crate::analysis::fatigue::time_course::EmgTimeCourse;
use crate::analysis::fatigue::trends::{EASING_OFF_PCT, EmgEvidence};
use crate::analysis::quality::{Effect, Fault, Finding};
use crate::analysis::{EmgFinding, Verdict};
use crate::signal::ChannelKind;

/// Tired grips often show no slowing in less time than this.
const LEAST_TO_RULE_OUT_S: usize = 20;
/// To be not fatigued, a slowing of this size must be ruled out.
const FALL_TO_RULE_OUT_PCT: f64 = 12.0;
const NOTABLE_FALL_PCT: f64 = 3.0;
/// A tiring muscle needs more drive for the same load.
const CLEAR_GROWTH_PCT: f64 = 25.0;

/// `None` without EMG, or without a contraction.
pub(super) fn by_emg(
    screened: &ScreenedTrial,
    course: &EmgTimeCourse,
    evidence: Option<&EmgEvidence>,
) -> Option<SignalVerdict> {
    if let Some(fault) = fault_that_spoils_every_muscle(screened) {
        return Some(inconclusive(format!("The EMG cannot be used ({fault}).")));
    }
    if screened.measured.emg.is_empty() || screened.main_contraction().is_none() {
        return None;
    }
    let Some(evidence) = evidence else {
        let clean_s = course.clean_seconds();
        return Some(inconclusive(format!(
            "EMG needs {FEWEST_WINDOWS} s of clean contraction to be judged, and has {clean_s} s."
        )));
    };
    let over = match &screened.series {
        Some(efforts) if efforts.pace == Pace::Steady => format!("Over {} efforts", efforts.series.efforts),
        // One lift may give two bursts, so those are not counted aloud.
        Some(_) => format!("Over {:.0} s of brief efforts", evidence.slowing.span_s),
        None => format!("Over {:.0} s", evidence.slowing.span_s),
    };
    Some(match evidence.finding {
        EmgFinding::NoSlowing => without_slowing(evidence, &over, screened.series.is_some()),
        EmgFinding::Slowing | EmgFinding::Fatigued => with_slowing(evidence, &over),
    })
}

fn with_slowing(evidence: &EmgEvidence, over: &str) -> SignalVerdict {
    let trend = format!("{over} the EMG slowed by {:.1} %", evidence.slowing.pct());
    if evidence.finding == EmgFinding::Fatigued {
        return SignalVerdict {
            verdict: Verdict::Fatigued,
            words: format!("{trend}, and the model finds it fatigued."),
        };
    }
    inconclusive(match evidence.model_agrees() {
        None => {
            format!("{trend}. That is slowing, but the fatigue model does not apply at this sample rate.")
        }
        Some(false) => format!("{trend}. That is slowing, but the model does not find it fatigued."),
        Some(true) => format!(
            "{trend}, but it also faded by {:.0} %, and easing off slows it too.",
            evidence.fading.pct()
        ),
    })
}

fn without_slowing(evidence: &EmgEvidence, over: &str, is_a_series: bool) -> SignalVerdict {
    let EmgEvidence { slowing, fading, .. } = evidence;
    let has_changed_size = fading.nats.abs() > fading.margin_nats;
    // Its figure is printed elsewhere, so one that looks like slowing must be explained.
    let steady = match slowing.pct() {
        pct @ NOTABLE_FALL_PCT.. => {
            format!("{over} the EMG's fall of {pct:.1} % was too unsteady to count as slowing")
        }
        _ => format!("{over} the EMG showed no steady slowing"),
    };
    if evidence.clean_s < LEAST_TO_RULE_OUT_S {
        inconclusive(format!("{steady}. Under {LEAST_TO_RULE_OUT_S} s of clean EMG cannot rule fatigue out."))
    } else if has_changed_size && -fading.pct() >= CLEAR_GROWTH_PCT {
        inconclusive(format!("{steady}, but it grew by {:.0} %.", -fading.pct()))
    } else if has_changed_size && is_a_series && fading.pct() >= EASING_OFF_PCT {
        inconclusive(format!("{steady}, but it faded by {:.0} %.", fading.pct()))
    } else if slowing.most_pct() > FALL_TO_RULE_OUT_PCT || evidence.model_agrees() == Some(true) {
        inconclusive(format!("{steady}. It varied too much to rule fatigue out."))
    } else {
        SignalVerdict { verdict: Verdict::NotFatigued, words: format!("{steady}.") }
    }
}

/// Only the muscles that have a say in the verdict count.
fn fault_that_spoils_every_muscle(screened: &ScreenedTrial) -> Option<Fault> {
    let mut first_fault = None;
    for (track, _) in
        screened.measured.emg.iter().zip(&screened.is_counted).filter(|(_, is_counted)| **is_counted)
    {
        let name = &screened.measured.infos[track.channel].name;
        let spoils_it = |finding: &&Finding| {
            finding.kind == ChannelKind::Emg && finding.effect == Effect::Withheld && finding.channel == *name
        };
        let fault = screened.findings.iter().find(spoils_it)?.fault;
        first_fault = first_fault.or(Some(fault));
    }
    first_fault
}
