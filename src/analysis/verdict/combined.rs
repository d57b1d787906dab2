//! The fatigue verdict and its reason. Force decides; EMG corroborates, or stands in for it.
//!
//! "Not fatigued" is a finding, and needs a valid, full effort.

use super::{by_emg, by_force, by_series};
use crate::analysis::efforts::attempt::Attempt;
use crate::analysis::fatigue::time_course::EmgTimeCourse;
use crate::analysis::fatigue::trends::EmgEvidence;
use crate::analysis::{Contraction, Fatigue, Verdict};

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
) -> Fatigue {
    if let Some(shortfall) = attempt.shortfall() {
        let effort = if attempt.screened.series.is_some() { "set" } else { "hold" };
        return Fatigue {
            reason: format!("The {effort} cannot be judged: {shortfall}."),
            ..Fatigue::default()
        };
    }
    let emg = by_emg::by_emg(attempt.screened, course, evidence);
    let by_emg = emg.as_ref().map(|opinion| opinion.verdict);
    let force = match (attempt.sound_hold(), &attempt.screened.series) {
        (None, _) => None,
        (Some(_), Some(_)) => by_series::by_force(attempt, by_emg),
        (Some(hold), None) => Some(by_force::by_force(attempt, hold)),
    };
    let unusable_force = by_force::force_is_withheld(attempt);
    let by_force = force.as_ref().map(|opinion| opinion.verdict);
    let (verdict, remark) = match (by_force, by_emg) {
        (Some(Verdict::Fatigued), Some(Verdict::Fatigued)) => {
            (Verdict::Fatigued, "The EMG confirms the loss.")
        }
        // Effort, pain and a muscle away from the electrodes would all look like this, so no cause is named.
        (Some(Verdict::Fatigued), _) if evidence.is_some() => {
            (Verdict::Fatigued, "The EMG does not confirm the loss.")
        }
        (Some(Verdict::NotFatigued), Some(Verdict::Fatigued)) => {
            (Verdict::Inconclusive, "The muscle shows signs of tiring but still held the force.")
        }
        (Some(verdict), _) => (verdict, ""),
        (None, Some(Verdict::NotFatigued)) if unusable_force.is_some() => {
            (Verdict::Inconclusive, "Without force there is no knowing that the effort was kept up.")
        }
        (None, Some(Verdict::NotFatigued))
            if attempt.screened.series.is_none() && is_one_of_a_series(attempt) =>
        {
            (
                Verdict::Inconclusive,
                "That is only the longest of a series of efforts, which may have tired the muscle.",
            )
        }
        (None, Some(Verdict::Inconclusive)) => (Verdict::Inconclusive, ""),
        (None, Some(verdict)) => (verdict, "This rests on EMG alone."),
        (None, None) if attempt.screened.main_contraction().is_some() => (Verdict::Inconclusive, ""),
        (None, None) => (Verdict::Inconclusive, "No contraction was found."),
    };
    let opinions = force.into_iter().chain(unusable_force).chain(emg);
    let sentences: Vec<String> = opinions.map(|opinion| opinion.words).chain([remark.into()]).collect();
    Fatigue {
        verdict,
        reason: sentences.join(" ").trim().into(),
        by_force,
        by_emg,
        emg_finding: evidence.map(|evidence| evidence.finding),
        model_probability: evidence.and_then(|evidence| evidence.model_probability),
        ..Fatigue::default()
    }
}
