//! The sentences that lead a test of maximal holds.

use crate::activity::wording::amounts_lost;
use crate::plain_text::distinct;
use crate::summary::{Loss, caution_text};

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
        amounts_lost(force_lost_pct, emg_slowing_pct).unwrap_or_default(),
        caution_text(&cautions)
    );
    match finding(loss) {
        Some(finding) => format!("{how_much} In that time {finding}."),
        None => how_much,
    }
}

/// What the model makes of the EMG, if it was asked.
pub(super) fn finding(loss: &Loss) -> Option<String> {
    let Loss { judged_holds, fatigued_holds, confirmed_holds, .. } = *loss;
    if judged_holds == 0 {
        return None;
    }
    let finding: String = match fatigued_holds {
        0 => "the model finds no clear fatigue in the EMG".into(),
        _ if fatigued_holds == judged_holds => "the model finds the EMG fatigued".into(),
        _ => format!("the model finds the EMG fatigued in {fatigued_holds} of {judged_holds} holds"),
    };
    let meaning = match confirmed_holds {
        _ if !loss.is_of_force() => String::new(),
        0 => ", so the loss is not confirmed".into(),
        _ if confirmed_holds == judged_holds => ", which confirms the loss".into(),
        _ => format!(", which confirms the loss in {confirmed_holds} of them"),
    };
    Some(finding + &meaning)
}
