//! Follows the EMG's fatigue during a hold, a series or a free recording.

use super::{Feedback, TrialSoFar, Watcher};
use crate::analysis::{Contraction, EmgTimeCourse, Focus, Pattern, Pipeline, Requirements, ScreenedTrial};

/// Fatigue is slow, and following it means cleaning half a minute of EMG again.
const LEAST_INTERVAL_S: f64 = 2.0;
/// Each look goes over the whole trial, so they are spaced by this share of it to keep the load level.
const SPACING: f64 = 0.1;
/// In a free recording, it looks this far behind the contraction that is under way, and no further than this in all.
const FREE_LOOK_BACK_S: [f64; 2] = [40.0, 180.0];

pub(super) struct FatigueWatcher {
    pattern: Pattern,
    /// How much of the trial the next look covers.
    look_back_s: f64,
    mdf_pct: Vec<(f64, f64)>,
}

impl FatigueWatcher {
    pub(super) fn new(requirements: Requirements) -> Self {
        Self { pattern: requirements.pattern, look_back_s: f64::INFINITY, mdf_pct: Vec::new() }
    }

    fn judge(&mut self, recent: &ScreenedTrial, pipeline: &Pipeline) -> Feedback {
        let latest = recent.contractions.last();
        let current = latest.filter(|contraction| contraction.end_s > recent.measured.duration_s() - 1.0);
        let course = EmgTimeCourse::follow(recent, &pipeline.fatigue_model);
        // A contraction that has passed partly out of sight keeps the curve that it had.
        if current.is_some() || latest.is_some_and(|contraction| contraction.start_s > 0.0) {
            self.mdf_pct = course.relative_pct(|window| window.indices.mdf_hz);
        }
        if self.pattern == Pattern::Uncued {
            let [behind_s, longest_s] = FREE_LOOK_BACK_S;
            self.look_back_s = longest_s.min(behind_s + current.map_or(0.0, Contraction::duration_s));
        }
        let probability = current.and(course.probabilities().last().map(|&(_, probability)| probability));
        Feedback::Fatigue { mdf_pct: self.mdf_pct.clone(), probability }
    }
}

impl Watcher for FatigueWatcher {
    fn interval_s(&self, elapsed_s: f64) -> f64 {
        LEAST_INTERVAL_S.max(SPACING * elapsed_s.min(self.look_back_s))
    }

    fn look(&mut self, trial: TrialSoFar<'_>) -> Feedback {
        let TrialSoFar { meter, instructions, context, pipeline, .. } = trial;
        let focus = if self.pattern == Pattern::Series { Focus::Principal } else { Focus::Latest };
        let measured = meter.so_far(self.look_back_s as usize);
        self.judge(&ScreenedTrial::new(measured, &instructions, context, &pipeline.limits, focus), pipeline)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::Instructions;
    use crate::analysis::Meter;
    use crate::analysis::SessionContext;
    use crate::analysis::{ChannelWindow, Method};
    use crate::signal::Recording;
    use crate::testing::{emg_channel, slowing_emg};

    /// How the three signs of a half-tired muscle differ from a fresh one's.
    const HALF_TIRED: [f32; 3] = [-0.13, -0.1, 0.3];

    /// The live state after 12 s of a contraction, whose last three windows have been altered.
    fn live_probability(method: Method, alter: impl Fn(&mut ChannelWindow)) -> f64 {
        let pipeline = Pipeline::built_in(method, None).unwrap();
        let channel = emg_channel(1000.0, slowing_emg(1, 12.0, 0.0, |_| 0.3));
        let mut measured = Meter::measure(&Recording::new(vec![channel]), Requirements::UNCUED, None);
        let fresh = measured.emg[0].windows[0];
        measured.emg[0].windows.fill(fresh);
        for window in measured.emg[0].windows.iter_mut().rev().take(3) {
            window.signs = std::array::from_fn(|sign| fresh.signs[sign] + HALF_TIRED[sign]);
            alter(window);
        }
        let instructions = Instructions::new(Requirements::UNCUED, &[]);
        let screened = ScreenedTrial::new(
            measured,
            &instructions,
            &SessionContext::default(),
            &pipeline.limits,
            Focus::Latest,
        );
        match FatigueWatcher::new(Requirements::UNCUED).judge(&screened, &pipeline) {
            Feedback::Fatigue { probability, .. } => probability.unwrap(),
            other => panic!("{other:?}"),
        }
    }

    fn tilt_packets(window: &mut ChannelWindow, upper_gain: f32) {
        for share in window.band_shares[2..].iter_mut() {
            *share *= upper_gain;
        }
        let total: f32 = window.band_shares.iter().sum();
        for share in &mut window.band_shares {
            *share /= total;
        }
    }

    fn tilt_entropy(window: &mut ChannelWindow, nats: f32) {
        for entropy in window.wce[..2].iter_mut() {
            *entropy += nats;
        }
        for entropy in window.wce[3..5].iter_mut() {
            *entropy -= nats;
        }
    }

    #[test]
    fn packet_energies_alone_and_wce_alone_each_turn_a_live_decision_under_both_methods() {
        for method in [Method::Default, Method::Wavelets] {
            let is_fatigued = |alter: &dyn Fn(&mut ChannelWindow)| live_probability(method, alter) > 0.5;
            let by_packets = [3.0, 0.15].map(|gain| is_fatigued(&|window| tilt_packets(window, gain)));
            let by_entropy = [-0.7, 0.7].map(|nats| is_fatigued(&|window| tilt_entropy(window, nats)));
            assert_eq!([by_packets, by_entropy], [[false, true]; 2], "{method}");
        }
    }
}
