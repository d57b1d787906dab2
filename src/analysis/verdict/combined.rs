//! The fatigue verdict and its reason. Force decides; EMG corroborates, or stands in for it.
//!
//! "Not fatigued" is a finding, and needs a valid, full effort.

use super::{by_emg, by_force, by_series};
use crate::analysis::efforts::attempt::Attempt;
use crate::analysis::fatigue::trends::EmgEvidence;
use crate::analysis::result::codes::Reason;
use crate::analysis::{Contraction, EmgTimeCourse, Fatigue, Verdict};

/// Among this many contractions, one that is under this share of them all says nothing of the set.
const FEWEST_IN_A_SERIES: usize = 4;
const LEAST_SHARE_OF_A_SERIES: f64 = 0.7;

fn is_one_of_a_series(attempt: &Attempt<'_>) -> bool {
    let all = &attempt.screened.contractions;
    let total_s: f64 = all.iter().map(Contraction::duration_s).sum();
    let main_s = attempt.screened.main_contraction().map_or(0.0, |main| main.duration_s());
    all.len() >= FEWEST_IN_A_SERIES && main_s < LEAST_SHARE_OF_A_SERIES * total_s
}

pub(crate) fn judge(
    attempt: &Attempt<'_>,
    course: &EmgTimeCourse,
    evidence: Option<&EmgEvidence>,
) -> (Fatigue, Vec<Reason>) {
    let screened = attempt.screened;
    if let Some(shortfall) = attempt.shortfall {
        let reason = match screened.series {
            Some(_) => Reason::InvalidSet { shortfall },
            None => Reason::InvalidHold { shortfall },
        };
        return (Fatigue::default(), vec![reason]);
    }
    let emg = by_emg::by_emg(screened, course, evidence);
    let by_emg = emg.map(|emg| emg.verdict);
    let force = match (screened.sound_hold(), &screened.series) {
        (None, _) => None,
        (Some(_), Some(_)) => by_series::by_force(attempt, by_emg),
        (Some(hold), None) => Some(by_force::by_force(attempt, hold)),
    };
    let unusable_force = by_force::force_is_withheld(attempt);
    let by_force = force.map(|force| force.verdict);
    let (verdict, conclusion) = match (by_force, by_emg) {
        (Some(Verdict::Fatigued), Some(Verdict::Fatigued)) => {
            (Verdict::Fatigued, Some(Reason::LossConfirmed))
        }
        // Effort, pain and a muscle away from the electrodes would all look like this, so no cause is named.
        (Some(Verdict::Fatigued), _) if evidence.is_some() => {
            (Verdict::Fatigued, Some(Reason::LossNotConfirmed))
        }
        (Some(Verdict::NotFatigued), Some(Verdict::Fatigued)) => {
            (Verdict::Inconclusive, Some(Reason::TiringButHeld))
        }
        (Some(verdict), _) => (verdict, None),
        (None, Some(Verdict::NotFatigued)) if unusable_force.is_some() => {
            (Verdict::Inconclusive, Some(Reason::EffortUnknown))
        }
        (None, Some(Verdict::NotFatigued)) if screened.series.is_none() && is_one_of_a_series(attempt) => {
            (Verdict::Inconclusive, Some(Reason::OneOfASeries))
        }
        (None, Some(Verdict::Inconclusive)) => (Verdict::Inconclusive, None),
        (None, Some(verdict)) => (verdict, Some(Reason::EmgAlone)),
        (None, None) if screened.main_contraction().is_some() => (Verdict::Inconclusive, None),
        (None, None) => (Verdict::Inconclusive, Some(Reason::NoContraction)),
    };
    let fatigue = Fatigue {
        verdict,
        by_force,
        by_emg,
        emg_finding: evidence.map(|evidence| evidence.finding),
        model_probability: evidence.and_then(|evidence| evidence.model_probability),
        ..Fatigue::default()
    };
    let of_the_signals = [force, unusable_force, emg].into_iter().flatten().map(|signal| signal.reason);
    (fatigue, of_the_signals.chain(conclusion).collect())
}
