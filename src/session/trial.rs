//! The trial being recorded, and what can be said of it so far.

use std::time::{Duration, Instant};

use super::quality_monitor::SignalState;
use super::snapshot::{Progress, Snapshot};
use crate::analysis::force::hold::{self, DROP_LINE, Hold, HoldEnd};
use crate::analysis::movement::scorer::MovementScorer;
use crate::analysis::{
    Assessment, Completion, Contraction, EmgTimeCourse, Focus, Instructions, MeasuredTrial, Meter, Pipeline,
    ScreenedTrial, SessionContext, Task, Zero, assess, quality,
};
use crate::protocol::{Action, Hand, Step};
use crate::signal::{ChannelInfo, LabelRun};

const REFRESH: Duration = Duration::from_millis(300);
/// How often the force rule is shown afresh, in the trial's own time.
const FORCE_REFRESH_S: f64 = 0.2;
/// Fatigue is slow, and following it means cleaning half a minute of EMG again.
const SPECTRA_REFRESH_S: f64 = 2.0;
/// Each look goes over the whole trial, so after this long they are spaced out to keep the load level.
const FULL_PACE_S: f64 = 20.0;
/// These are then the times between looks, as shares of the trial so far.
const FORCE_SPACING: f64 = 0.01;
const SPECTRA_SPACING: f64 = 0.1;
const LONGEST_FORCE_SPACING_S: f64 = 2.0;
/// In a free recording, the live view looks this far behind the contraction that is under way, and no further than this in all.
const FREE_LOOK_BACK_S: [f64; 2] = [40.0, 180.0];
/// A resampled channel runs a few milliseconds behind the cue that has just ended.
const RESAMPLING_LAG_S: f64 = 0.1;

/// What the quality stage and the force rule make of a guided trial so far.
#[derive(Clone)]
struct ForceSoFar {
    at_s: f64,
    zero: Zero,
    state: SignalState,
    hold: Option<Hold>,
}

pub(crate) struct RunningTrial {
    pub number: usize,
    pub title: String,
    pub task: Task,
    pub hand: Hand,
    pub meter: Meter,
    pub corrupt_bytes: u64,
    context: SessionContext,
    cues: Vec<LabelRun>,
    judge: Option<MovementScorer>,
    force: Option<ForceSoFar>,
    /// When the rule that ends a hold was last tested.
    tested_at_s: f64,
    /// How much of the trial the next look at the EMG covers.
    look_back_s: f64,
    progress: Progress,
    refreshed: Option<(Instant, f64)>,
}

impl RunningTrial {
    pub(crate) fn new(
        number: usize,
        step: &Step,
        infos: &[ChannelInfo],
        context: SessionContext,
        pipeline: &Pipeline,
    ) -> Self {
        let mut task = step.task.clone();
        if let Task::Hold { target_share: Some(share), target, .. } = &mut task {
            *target = context.mvc.map(|mvc| *share * mvc);
        }
        let judge = match task {
            Task::Movements { calibration_repetitions } => {
                Some(MovementScorer::new(calibration_repetitions, pipeline.method))
            }
            _ => None,
        };
        Self {
            number,
            title: step.title.clone(),
            hand: step.hand,
            meter: Meter::new(infos, &task, pipeline.notch),
            corrupt_bytes: 0,
            context,
            cues: Vec::new(),
            judge,
            force: None,
            tested_at_s: 0.0,
            look_back_s: f64::INFINITY,
            progress: Progress { follows_fatigue: task.tests_fatigue(), ..Progress::default() },
            refreshed: None,
            task,
        }
    }

    pub(crate) fn cue_ended(&mut self, run: LabelRun) {
        self.cues.push(run);
    }

    /// The answer to the current cue, as the stored trial would have it if RELAX came now. `None` between looks.
    pub(crate) fn latest_hold(&mut self) -> Option<Hold> {
        let now_s = self.meter.duration_s();
        if now_s - self.tested_at_s < self.force_spacing_s() {
            return None;
        }
        self.tested_at_s = now_s;
        self.follow_force();
        self.force.as_ref()?.hold.clone()
    }

    fn force_spacing_s(&self) -> f64 {
        let now_s = self.meter.duration_s();
        if now_s < FULL_PACE_S { 0.0 } else { (FORCE_SPACING * now_s).min(LONGEST_FORCE_SPACING_S) }
    }

    fn follow_force(&mut self) {
        let instructions = Instructions::new(&self.task, &self.cues);
        if !instructions.is_guided() || self.task.ignores_force() {
            return;
        }
        let Some((trace, info)) = self.meter.force() else { return };
        let force = quality::force::examine(trace, info, &instructions, self.context.zero);
        let at_s = self.meter.duration_s();
        let is_too_soon = force.is_idle() && !instructions.has_had_time_to_respond(at_s);
        self.force = Some(ForceSoFar {
            at_s,
            zero: force.curve.zero,
            state: if is_too_soon { SignalState::Unknown } else { SignalState::of(force.findings.iter()) },
            hold: hold::find(&force.curve, &instructions).pop(),
        });
    }

    /// The zero that the trial's own rest has confirmed or corrected.
    pub(crate) fn zero(&mut self) -> Option<Zero> {
        let refresh_s = FORCE_REFRESH_S + self.force_spacing_s();
        if self.force.as_ref().is_none_or(|force| self.meter.duration_s() - force.at_s > refresh_s) {
            self.follow_force();
        }
        self.force.as_ref().map(|force| force.zero).or(self.context.zero)
    }

    pub(crate) fn assess(self, close: Completion, pipeline: &Pipeline) -> Assessment {
        assess(
            self.meter.finish(),
            &Instructions { close, ..Instructions::new(&self.task, &self.cues) },
            &self.context,
            pipeline,
        )
    }

    pub(crate) fn describe(&mut self, snapshot: &mut Snapshot, pipeline: &Pipeline) {
        let now_s = snapshot.view.elapsed_s;
        if let (Some(gauge), Some(force)) = (&mut snapshot.force, &self.force) {
            if force.state != SignalState::Unknown && self.task.uses_force() {
                gauge.state = force.state;
            }
            let is_holding = matches!(self.task, Task::Hold { .. }) && snapshot.view.action != Action::Rest;
            if let Some(hold) = force.hold.as_ref().filter(|hold| is_holding && hold.end == HoldEnd::Held) {
                gauge.line = hold.reference.map(|reference| DROP_LINE * reference);
                gauge.below_for_s = hold.below_since_s.map(|since_s| now_s - since_s);
            }
        }
        let refresh_s = SPECTRA_REFRESH_S.max(SPECTRA_SPACING * now_s.min(self.look_back_s));
        let has_news = |then_s: f64| self.judge.is_some() || now_s - then_s >= refresh_s;
        if self.refreshed.is_none_or(|(then, then_s)| then.elapsed() >= REFRESH && has_news(then_s)) {
            self.refreshed = Some((Instant::now(), now_s));
            self.follow_movements(&snapshot.view.action);
            self.follow_fatigue(pipeline);
        }
        snapshot.progress.clone_from(&self.progress);
    }

    fn follow_fatigue(&mut self, pipeline: &Pipeline) {
        if self.task.tests_fatigue() {
            let measured = self.meter.so_far(self.look_back_s as usize);
            self.judge_fatigue(measured, pipeline);
        }
    }

    fn judge_fatigue(&mut self, measured: MeasuredTrial, pipeline: &Pipeline) {
        let focus = if self.task == Task::Repeated { Focus::Principal } else { Focus::Latest };
        let instructions = Instructions::new(&self.task, &self.cues);
        let recent = ScreenedTrial::new(measured, &instructions, &self.context, &pipeline.limits, focus);
        let contraction = recent.contractions.last();
        let course = EmgTimeCourse::follow(&recent, &pipeline.fatigue_model);
        let is_current =
            contraction.is_some_and(|contraction| contraction.end_s > recent.measured.duration_s() - 1.0);
        // A contraction that has passed partly out of sight keeps the curve that it had.
        if is_current || contraction.is_some_and(|contraction| contraction.start_s > 0.0) {
            self.progress.mdf_pct = course.relative_pct(|window| window.indices.mdf_hz);
        }
        if self.task == Task::Free {
            let [behind_s, longest_s] = FREE_LOOK_BACK_S;
            let current_s = contraction.filter(|_| is_current).map_or(0.0, Contraction::duration_s);
            self.look_back_s = longest_s.min(behind_s + current_s);
        }
        self.progress.fatigue_probability = if is_current {
            course.probabilities().last().map(|&(_, probability)| probability)
        } else {
            None
        };
    }

    fn follow_movements(&mut self, action: &Action) {
        let Some(judge) = &mut self.judge else { return };
        let settled =
            self.cues.partition_point(|run| run.end_s + RESAMPLING_LAG_S <= self.meter.duration_s());
        let cues = &self.cues[..settled];
        let is_scored =
            |judge: &MovementScorer| matches!(action, Action::Move(label) if judge.is_calibrated_for(label));
        self.progress.seeing = None;
        if !is_scored(judge) && !judge.is_behind(cues) {
            return;
        }
        let measured = self.meter.so_far(usize::MAX);
        judge.catch_up(&measured, cues);
        if is_scored(judge) {
            self.progress.seeing = judge.classify_latest(&measured);
        }
        let result = judge.result();
        self.progress.right_by_wce_alone = result.single_channel.map(|single_channel| single_channel.correct);
        self.progress.movement_note = result.repetitions.last().map(|last| {
            if last.calibration && last.moved {
                format!("Calibrating on this patient: {} done", result.repetitions.len())
            } else {
                format!("Last: {}. Score {} of {}", last.outcome(), result.correct, result.scored)
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::{ChannelWindow, Method};
    use crate::protocol::{BUILT_IN, Protocol, plan};
    use crate::testing::{emg_channel, slowing_emg};

    /// How the three signs of a half-tired muscle differ from a fresh one's.
    const HALF_TIRED: [f32; 3] = [-0.13, -0.1, 0.3];

    /// The live state after 12 s of a contraction, whose last three windows have been altered.
    fn live_probability(method: Method, alter: impl Fn(&mut ChannelWindow)) -> f64 {
        let pipeline = Pipeline::built_in(method, None).unwrap();
        let free = BUILT_IN
            .iter()
            .map(|text| Protocol::parse(text).unwrap())
            .find(|protocol| protocol.name == "free");
        let step = &plan(&free.unwrap(), Hand::Right, 0, None)[0];
        let channel = emg_channel(1000.0, slowing_emg(1, 12.0, 0.0, |_| 0.3));
        let mut trial = RunningTrial::new(1, step, &[channel.info], SessionContext::default(), &pipeline);
        trial.meter.push(0, &channel.samples);
        let mut measured = trial.meter.so_far(usize::MAX);
        let fresh = measured.emg[0].windows[0];
        measured.emg[0].windows.fill(fresh);
        for window in measured.emg[0].windows.iter_mut().rev().take(3) {
            window.signs = std::array::from_fn(|sign| fresh.signs[sign] + HALF_TIRED[sign]);
            alter(window);
        }
        trial.judge_fatigue(measured, &pipeline);
        trial.progress.fatigue_probability.unwrap()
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
