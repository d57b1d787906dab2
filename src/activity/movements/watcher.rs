//! Scores each movement as its cue ends, and says what the current one looks like.

use crate::activity::{Action, Feedback, TrialSoFar, Watcher};
use crate::analysis::movement::scorer::MovementScorer;

/// A resampled channel runs a few milliseconds behind the cue that has just ended.
const RESAMPLING_LAG_S: f64 = 0.1;

impl Watcher for MovementScorer {
    fn look(&mut self, trial: TrialSoFar<'_>) -> Feedback {
        let TrialSoFar { meter, instructions, action, .. } = trial;
        let settled =
            instructions.cues.partition_point(|run| run.end_s + RESAMPLING_LAG_S <= meter.duration_s());
        let cues = &instructions.cues[..settled];
        let is_scored =
            |scorer: &Self| matches!(action, Action::Move(label) if scorer.is_calibrated_for(label));
        let mut seeing = None;
        if is_scored(self) || self.is_behind(cues) {
            let measured = meter.so_far(usize::MAX);
            self.catch_up(&measured, cues);
            if is_scored(self) {
                seeing = self.classify_latest(&measured);
            }
        }
        let result = self.result();
        let note = result.repetitions.last().map(|last| {
            if last.calibration && last.moved {
                format!("Calibrating on this patient: {} done", result.repetitions.len())
            } else {
                format!("Last: {}. Score {} of {}", last.outcome(), result.correct, result.scored)
            }
        });
        Feedback::Movements {
            seeing,
            note,
            right_by_wce_alone: result.single_channel.map(|score| score.correct),
        }
    }
}
