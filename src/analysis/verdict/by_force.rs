//! What force says of one hold: the published rule, then each reason to doubt a hold that did not meet it.

use super::signal_verdict::{SignalVerdict, fatigued, inconclusive, not_fatigued, tenths_down};
use crate::analysis::efforts::attempt::{Attempt, SHORTEST_TEST_S};
use crate::analysis::force::hold::{DROP_DURATION_S, Hold, HoldEnd};
use crate::analysis::result::codes::{EndOfHold, Reason, Reference};

/// People let go a little before a countdown ends. A live test takes longer than this to answer a release.
const EARLY_RELEASE_S: f64 = 0.9;

/// A dip this long at the very end may have been the start of fatigue.
const DOUBTFUL_DIP_S: f64 = 1.0;

/// A hold that spends more of its time under the line was not a steady effort.
const MOST_TIME_DIPPED: f64 = 0.25;

pub(super) fn by_force(attempt: &Attempt<'_>, hold: &Hold) -> SignalVerdict {
    let from = match (attempt.instructions.requirements.target(), hold.overshot) {
        (Some(_), _) => Reference::Target,
        (None, true) => Reference::SettledBest,
        (None, false) => Reference::Best,
    };
    if let Some((_, onset_s)) = attempt.fatigued_hold() {
        return fatigued(Reason::LastingDrop { from, after_s: onset_s - hold.start_s });
    }
    if hold.duration_s() < SHORTEST_TEST_S {
        return inconclusive(Reason::GripTooShort { duration_s: tenths_down(hold.duration_s()) });
    }
    if hold.fatigue_onset_s.is_some() && attempt.zero_shift() < 0.0 {
        return inconclusive(Reason::ZeroFell);
    }
    if let Some(onset_s) = hold.drop_onset_s {
        return inconclusive(Reason::DropRecovered { from, after_s: onset_s - hold.start_s });
    }
    let held_s = hold.held_until_s - hold.start_s;
    if let Some(since_s) = hold.below_since_s.filter(|since_s| hold.held_until_s - since_s > DOUBTFUL_DIP_S) {
        return inconclusive(Reason::DropCutShort { from, after_s: since_s - hold.start_s });
    }
    let longest_release_s = if hold.end == HoldEnd::Held { DOUBTFUL_DIP_S } else { DROP_DURATION_S };
    if hold.letting_go_for_s > longest_release_s {
        return inconclusive(Reason::SlowRelease { over_s: hold.letting_go_for_s });
    }
    if attempt.zero_shift() > 0.0 {
        return inconclusive(Reason::ZeroRose);
    }
    if hold.dipped_for_s > DROP_DURATION_S.max(MOST_TIME_DIPPED * held_s) {
        return inconclusive(Reason::UnsteadyForce { from, dipped_s: hold.dipped_for_s, held_s });
    }
    if was_let_go_early(attempt, hold) {
        return inconclusive(Reason::EarlyRelease { held_s });
    }
    if let Some(of_mvc_pct) = attempt.low_effort_pct() {
        return inconclusive(Reason::NotAFullEffort { of_mvc_pct });
    }
    let end = match hold.end {
        _ if attempt.instructions.is_cued() => EndOfHold::Cue,
        HoldEnd::Held => EndOfHold::Recording,
        HoldEnd::LetGo | HoldEnd::Slipping => EndOfHold::Release,
    };
    not_fatigued(Reason::NoDrop { from, held_s, end })
}

fn was_let_go_early(attempt: &Attempt<'_>, hold: &Hold) -> bool {
    attempt.instructions.squeezes().last().is_some_and(|cue| cue.end - hold.held_until_s > EARLY_RELEASE_S)
}

/// Why force says nothing although there is a force channel.
pub(super) fn force_is_withheld(attempt: &Attempt<'_>) -> Option<SignalVerdict> {
    let fault = attempt.screened.force.as_ref()?.withheld_for()?;
    Some(inconclusive(Reason::ForceWithheld { fault }))
}
