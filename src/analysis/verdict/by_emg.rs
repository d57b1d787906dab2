//! What the EMG says of fatigue, in a hold or across a series. Start at [`by_emg`].

use super::signal_verdict::{SignalVerdict, fatigued, inconclusive, not_fatigued};
use crate::analysis::efforts::series::Pace;
use crate::analysis::fatigue::trends::{EASING_OFF_PCT, EmgEvidence};
use crate::analysis::quality::{Effect, Fault, Finding};
use crate::analysis::result::codes::{EmgTrend, Reason, Stretch};
use crate::analysis::{EmgFinding, EmgTimeCourse, FEWEST_WINDOWS, ScreenedTrial};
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
        return Some(inconclusive(Reason::EmgWithheld { fault }));
    }
    if screened.measured.emg.is_empty() || screened.main_contraction().is_none() {
        return None;
    }
    let Some(evidence) = evidence else {
        let clean_s = course.clean_seconds();
        return Some(inconclusive(Reason::TooLittleEmg { needed_s: FEWEST_WINDOWS, clean_s }));
    };
    let span_s = evidence.slowing.span_s;
    let over = match &screened.series {
        Some(efforts) if efforts.pace == Pace::Steady => Stretch::Efforts { count: efforts.series.efforts },
        Some(_) => Stretch::BriefEfforts { span_s },
        None => Stretch::Hold { span_s },
    };
    Some(match evidence.finding {
        EmgFinding::NoSlowing => without_slowing(evidence, over, screened.series.is_some()),
        EmgFinding::Slowing | EmgFinding::Fatigued => with_slowing(evidence, over),
    })
}

fn with_slowing(evidence: &EmgEvidence, over: Stretch) -> SignalVerdict {
    let trend = EmgTrend::Slowed { over, by_pct: evidence.slowing.pct() };
    if evidence.finding == EmgFinding::Fatigued {
        return fatigued(Reason::ModelAgrees { trend });
    }
    inconclusive(match evidence.model_agrees() {
        None => Reason::ModelDoesNotApply { trend },
        Some(false) => Reason::ModelDisagrees { trend },
        Some(true) => Reason::MayHaveEasedOff { trend, by_pct: evidence.fading.pct() },
    })
}

fn without_slowing(evidence: &EmgEvidence, over: Stretch, is_a_series: bool) -> SignalVerdict {
    let EmgEvidence { slowing, fading, .. } = evidence;
    let has_changed_size = fading.nats.abs() > fading.margin_nats;
    // Its figure is printed elsewhere, so one that looks like slowing must be explained.
    let trend = match slowing.pct() {
        by_pct @ NOTABLE_FALL_PCT.. => EmgTrend::Unsteady { over, by_pct },
        _ => EmgTrend::Level { over },
    };
    if evidence.clean_s < LEAST_TO_RULE_OUT_S {
        inconclusive(Reason::TooShortToRuleOut { trend, needed_s: LEAST_TO_RULE_OUT_S })
    } else if has_changed_size && -fading.pct() >= CLEAR_GROWTH_PCT {
        inconclusive(Reason::EmgGrew { trend, by_pct: -fading.pct() })
    } else if has_changed_size && is_a_series && fading.pct() >= EASING_OFF_PCT {
        inconclusive(Reason::EmgFaded { trend, by_pct: fading.pct() })
    } else if slowing.most_pct() > FALL_TO_RULE_OUT_PCT || evidence.model_agrees() == Some(true) {
        inconclusive(Reason::EmgVaried { trend })
    } else {
        not_fatigued(Reason::EmgSteady { trend })
    }
}

/// Of the muscles that count towards the verdict.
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
