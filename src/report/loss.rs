//! The sentences that lead a test of maximal holds.

use crate::analysis::{TEST_HOLD_S, TrialResult};
use crate::plain_text::distinct;
use crate::summary::{Loss, caution_text};

/// Such as `31.0 % of force was lost and the EMG slowed by 14.2 % in 15 s`.
fn amounts(force_lost_pct: Option<f64>, emg_slowing_pct: Option<f64>) -> Option<String> {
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

pub(super) fn of_trial(result: &TrialResult) -> Option<String> {
    if !result.maximal {
        return None;
    }
    let force_lost_pct = result.force.as_ref().and_then(|force| force.measures.force_lost_pct);
    amounts(force_lost_pct, result.emg_slowing_15s_pct).map(crate::plain_text::as_sentence)
}

/// `subject` says whose loss it is. If the EMG does not confirm it, no cause is named.
pub(super) fn sentences(subject: &str, loss: &Loss) -> String {
    let figures = [&loss.force_lost, &loss.emg_slowing];
    let [force_lost_pct, emg_slowing_pct] = figures.map(|figure| figure.as_ref().map(|figure| figure.value));
    let cautions = distinct(figures.into_iter().flatten().flat_map(|figure| figure.cautions.clone()));
    let turn = loss.direction.map_or(String::new(), |direction| format!(" in {direction}"));
    let over_holds = match figures.into_iter().flatten().map(|figure| figure.trials).max() {
        Some(holds @ 2..) => format!(", as a mean of {holds} holds"),
        _ => String::new(),
    };
    let how_much = format!(
        "{subject}{turn}: {}{over_holds}{}.",
        amounts(force_lost_pct, emg_slowing_pct).unwrap_or_default(),
        caution_text(&cautions)
    );
    let Loss { judged_holds, fatigued_holds, confirmed_holds, .. } = *loss;
    if judged_holds == 0 {
        return how_much;
    }
    let finding = match fatigued_holds {
        0 => "In that time the model finds no clear fatigue in the EMG".into(),
        _ if fatigued_holds == judged_holds => "In that time the model finds the EMG fatigued".into(),
        _ => format!(
            "In that time the model finds the EMG fatigued in {fatigued_holds} of {judged_holds} holds"
        ),
    };
    let meaning = match confirmed_holds {
        _ if !loss.is_of_force() => String::new(),
        0 => ", so the loss is not confirmed".into(),
        _ if confirmed_holds == judged_holds => ", which confirms the loss".into(),
        _ => format!(", which confirms the loss in {confirmed_holds} of them"),
    };
    format!("{how_much} {finding}{meaning}.")
}
