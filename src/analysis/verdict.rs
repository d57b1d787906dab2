//! The fatigue verdict and its reason. Force decides; EMG corroborates, or stands in for it.
//!
//! "Not fatigued" is a finding, and needs a valid, full effort.

use super::case::Case;
use super::emg_fatigue::EmgCourse;
use super::emg_trends::EmgEvidence;
use super::{Contraction, Fatigue, Verdict, emg_verdict, force_verdict, series_verdict};

/// Among this many contractions, one that is under this share of them all says nothing of the set.
const FEWEST_IN_A_SERIES: usize = 4;
const LEAST_SHARE_OF_A_SERIES: f64 = 0.7;

fn is_one_of_a_series(case: &Case<'_>) -> bool {
    let all = &case.screened.contractions;
    let total_s: f64 = all.iter().map(Contraction::duration_s).sum();
    let main_s = case.screened.main_contraction().map_or(0.0, |main| main.duration_s());
    all.len() >= FEWEST_IN_A_SERIES && main_s < LEAST_SHARE_OF_A_SERIES * total_s
}

pub(super) fn judge(case: &Case<'_>, course: &EmgCourse, evidence: Option<&EmgEvidence>) -> Fatigue {
    if let Some(shortfall) = case.shortfall() {
        let effort = if case.screened.series.is_some() { "set" } else { "hold" };
        return Fatigue {
            reason: format!("The {effort} cannot be judged: {shortfall}."),
            ..Fatigue::default()
        };
    }
    let emg = emg_verdict::by_emg(case.screened, course, evidence);
    let by_emg = emg.as_ref().map(|opinion| opinion.verdict);
    let force = match (case.sound_hold(), &case.screened.series) {
        (None, _) => None,
        (Some(_), Some(_)) => series_verdict::by_force(case, by_emg),
        (Some(hold), None) => Some(force_verdict::by_force(case, hold)),
    };
    let unusable_force = force_verdict::force_is_withheld(case);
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
        (None, Some(Verdict::NotFatigued)) if case.screened.series.is_none() && is_one_of_a_series(case) => (
            Verdict::Inconclusive,
            "That is only the longest of a series of efforts, which may have tired the muscle.",
        ),
        (None, Some(Verdict::Inconclusive)) => (Verdict::Inconclusive, ""),
        (None, Some(verdict)) => (verdict, "This rests on EMG alone."),
        (None, None) if case.screened.main_contraction().is_some() => (Verdict::Inconclusive, ""),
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
