//! What force says of a series of brief efforts. All of these limits are the project's own.

use super::signal_verdict::{SignalVerdict, fatigued, inconclusive, not_fatigued, tenths_down};
use crate::analysis::Verdict;
use crate::analysis::efforts::attempt::Attempt;
use crate::analysis::force::hold::DROP_LINE;
use crate::analysis::force::measures::{FEWEST_SQUEEZES, Measures};
use crate::analysis::result::codes::Reason;
use crate::signal::stats::{self, Line};

/// Uncued efforts whose peaks differ by more than this, about their trend, were not meant to be alike.
const MOST_UNEVENNESS: f64 = 0.15;
const MOST_RISE_PCT: f64 = 20.0;
/// Efforts that fade further slow the EMG by that alone.
const MOST_FADING_PCT: f64 = 50.0;

/// `None` leaves the verdict to the EMG.
pub(super) fn by_force(attempt: &Attempt<'_>, by_emg: Option<Verdict>) -> Option<SignalVerdict> {
    let holds = attempt.screened.judged_holds();
    if !attempt.is_known_to_be_maximal() {
        return of_uncued(&holds.iter().map(|hold| (hold.peak_at_s, hold.peak)).collect::<Vec<_>>(), by_emg);
    }
    let asked = attempt.instructions.squeezes().count();
    let index_pct = Measures::default().with_series(holds).dynamic_fatigue_index_pct;
    let fall_pct = match index_pct {
        Some(fall_pct) if holds.len() >= asked => fall_pct,
        _ if asked == 0 => return Some(inconclusive(Reason::TooFewSqueezes { needed: FEWEST_SQUEEZES })),
        _ => return Some(inconclusive(Reason::SqueezesMissing { asked })),
    };
    let has_fallen = fall_pct >= 100.0 * (1.0 - DROP_LINE);
    if (has_fallen && attempt.zero_shift() < 0.0) || (!has_fallen && attempt.zero_shift() > 0.0) {
        return Some(inconclusive(Reason::ZeroMoved));
    }
    Some(if has_fallen {
        fatigued(Reason::SqueezesWeakened { by_pct: tenths_down(fall_pct) })
    } else if fall_pct < -MOST_RISE_PCT {
        inconclusive(Reason::SqueezesGrew { by_pct: -fall_pct })
    } else {
        not_fatigued(Reason::SqueezesHeld)
    })
}

/// Efforts that are not known to be maximal may weaken on purpose, so force decides nothing alone.
fn of_uncued(peaks: &[(f64, f64)], by_emg: Option<Verdict>) -> Option<SignalVerdict> {
    let line = Line::fit(peaks)?;
    let residuals = peaks.iter().map(|(at_s, peak)| peak - line.intercept - line.slope * at_s);
    let unevenness = stats::deviation(residuals)? / stats::mean(peaks.iter().map(|point| point.1))?;
    let [first, last] = [peaks.first()?, peaks.last()?].map(|(at_s, _)| line.intercept + line.slope * at_s);
    let fall_pct = 100.0 * (1.0 - last / first);
    let count = peaks.len();
    if unevenness > MOST_UNEVENNESS || fall_pct < -MOST_RISE_PCT {
        return Some(inconclusive(Reason::EffortsUneven { count }));
    }
    if last > DROP_LINE * first {
        return match by_emg {
            Some(_) => None,
            None => Some(inconclusive(Reason::EffortsHeld { count })),
        };
    }
    Some(match by_emg {
        Some(Verdict::Fatigued) if fall_pct < MOST_FADING_PCT => {
            fatigued(Reason::EffortsWeakened { count, by_pct: fall_pct })
        }
        _ => inconclusive(Reason::EffortsMayHaveEased { count, by_pct: fall_pct }),
    })
}
