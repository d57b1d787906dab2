//! What force says of one hold: the published rule, then each reason to doubt a hold that did not meet it.

use super::signal_verdict::{SignalVerdict, inconclusive, tenths_down};
use crate::analysis::Verdict;
use crate::analysis::efforts::attempt::{Attempt, SHORTEST_TEST_S};
use crate::analysis::force::hold::{DROP_DURATION_S, Hold, HoldEnd};

/// People let go a little before a countdown ends. A live test takes longer than this to answer a release.
const EARLY_RELEASE_S: f64 = 0.9;

/// A dip this long at the very end may have been the start of fatigue.
const DOUBTFUL_DIP_S: f64 = 1.0;

/// A hold that spends more of its time under the line was not a steady effort.
const MOST_TIME_DIPPED: f64 = 0.25;

pub(super) fn by_force(attempt: &Attempt<'_>, hold: &Hold) -> SignalVerdict {
    let reference = match (attempt.instructions.task.target(), hold.overshot) {
        (Some(_), _) => "its target",
        (None, true) => "its settled best",
        (None, false) => "its best",
    };
    if let Some((_, onset_s)) = attempt.fatigued_hold() {
        let after_s = onset_s - hold.start_s;
        let words =
            format!("Force fell 10 % under {reference} after {after_s:.1} s, and stayed down for over 3 s.");
        return SignalVerdict { verdict: Verdict::Fatigued, words };
    }
    if hold.duration_s() < SHORTEST_TEST_S {
        let duration_s = tenths_down(hold.duration_s());
        return inconclusive(format!("The grip lasted {duration_s:.1} s, too short to show fatigue."));
    }
    if hold.fatigue_onset_s.is_some() && attempt.zero_shift() < 0.0 {
        return inconclusive("Force fell, but so did its zero, which could account for it.".into());
    }
    if let Some(onset_s) = hold.drop_onset_s {
        return inconclusive(format!(
            "Force fell 10 % under {reference} after {:.1} s but then recovered, which a tired muscle cannot do.",
            onset_s - hold.start_s
        ));
    }
    let held_s = hold.held_until_s - hold.start_s;
    if let Some(since_s) = hold.below_since_s.filter(|since_s| hold.held_until_s - since_s > DOUBTFUL_DIP_S) {
        return inconclusive(format!(
            "Force fell 10 % under {reference} after {:.1} s, but the hold ended before it had stayed down for 3 s.",
            since_s - hold.start_s
        ));
    }
    let longest_release_s = if hold.end == HoldEnd::Held { DOUBTFUL_DIP_S } else { DROP_DURATION_S };
    if hold.letting_go_for_s > longest_release_s {
        return inconclusive(format!(
            "Force fell away over its last {:.1} s, which may have been fatigue or letting go.",
            hold.letting_go_for_s
        ));
    }
    if attempt.zero_shift() > 0.0 {
        return inconclusive("Force held, but its zero rose meanwhile, which could hide a fall.".into());
    }
    if hold.dipped_for_s > DROP_DURATION_S.max(MOST_TIME_DIPPED * held_s) {
        return inconclusive(format!(
            "Force was too unsteady to judge: 10 % under {reference} for {:.0} s of {held_s:.0}, but never for 3 s on end.",
            hold.dipped_for_s
        ));
    }
    if was_let_go_early(attempt, hold) {
        return inconclusive(format!(
            "The grip was let go after {held_s:.1} s, before RELAX and with no lasting drop."
        ));
    }
    if let Some(pct) = attempt.half_hearted_pct() {
        return inconclusive(format!(
            "Force held, but at only {pct:.0} % of MVC, which is not a full effort."
        ));
    }
    let ending = match hold.end {
        _ if attempt.instructions.is_guided() => "RELAX",
        HoldEnd::Held => "the recording ended",
        HoldEnd::LetGo | HoldEnd::Slipping => "it was let go",
    };
    let words =
        format!("Force showed no lasting 10 % drop from {reference} in the {held_s:.0} s before {ending}.");
    SignalVerdict { verdict: Verdict::NotFatigued, words }
}

fn was_let_go_early(attempt: &Attempt<'_>, hold: &Hold) -> bool {
    attempt.instructions.squeezes().last().is_some_and(|cue| cue.end - hold.held_until_s > EARLY_RELEASE_S)
}

/// Why force says nothing although there is a force channel.
pub(super) fn force_is_withheld(attempt: &Attempt<'_>) -> Option<SignalVerdict> {
    let fault = attempt.screened.force.as_ref()?.withheld_for()?;
    Some(inconclusive(format!("Force cannot be used ({fault}).")))
}
