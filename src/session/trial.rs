//! The trial being recorded, and what can be said of it so far.

use std::time::{Duration, Instant};

use super::quality_monitor::SignalState;
use super::snapshot::Snapshot;
use crate::activity::{Action, Feedback, PlannedTrial, Task, TrialSoFar, Watcher};
use crate::analysis::force::hold::{self, DROP_LINE, Hold, HoldEnd};
use crate::analysis::{
    Assessment, Completion, ForceUse, Instructions, Meter, Pattern, Pipeline, SessionContext, Zero, quality,
};
use crate::signal::{ChannelInfo, Hand, LabelRun};

const REFRESH: Duration = Duration::from_millis(300);
/// How often the force rule is shown afresh, in the trial's own time.
const FORCE_REFRESH_S: f64 = 0.2;
/// Each look goes over the whole trial, so after this long they are spaced out to keep the load level.
const FULL_PACE_S: f64 = 20.0;
/// The time between looks is then this share of the trial so far.
const FORCE_SPACING: f64 = 0.01;
const LONGEST_FORCE_SPACING_S: f64 = 2.0;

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
    watcher: Option<Box<dyn Watcher>>,
    force: Option<ForceSoFar>,
    /// When the rule that ends a hold was last tested.
    tested_at_s: f64,
    feedback: Feedback,
    /// When the watcher last looked, by the wall clock and by the trial's.
    refreshed: Option<(Instant, f64)>,
}

impl RunningTrial {
    pub(crate) fn new(
        number: usize,
        step: &PlannedTrial,
        infos: &[ChannelInfo],
        context: SessionContext,
        pipeline: &Pipeline,
    ) -> Self {
        let mut task = step.task.clone();
        if let Some(mvc) = context.mvc {
            task.set_mvc(mvc);
        }
        Self {
            number,
            title: step.title.clone(),
            hand: step.hand,
            meter: Meter::new(infos, task.requirements(), pipeline.notch),
            corrupt_bytes: 0,
            context,
            cues: Vec::new(),
            watcher: task.watcher(pipeline),
            force: None,
            tested_at_s: 0.0,
            feedback: Feedback::Nothing,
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
        let instructions = Instructions::new(self.task.requirements(), &self.cues);
        if !instructions.is_cued() || instructions.requirements.force == ForceUse::Ignored {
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

    pub(crate) fn assess(self, completion: Completion, pipeline: &Pipeline) -> Assessment {
        let instructions =
            Instructions { completion, ..Instructions::new(self.task.requirements(), &self.cues) };
        self.task.assess(self.meter.finish(), instructions, &self.context, pipeline)
    }

    pub(crate) fn describe(&mut self, snapshot: &mut Snapshot, pipeline: &Pipeline) {
        let now_s = snapshot.view.elapsed_s;
        let requirements = self.task.requirements();
        if let (Some(gauge), Some(force)) = (&mut snapshot.force, &self.force) {
            if force.state != SignalState::Unknown && requirements.force == ForceUse::Analysed {
                gauge.state = force.state;
            }
            let is_holding = requirements.pattern == Pattern::Hold && snapshot.view.action != Action::Rest;
            if let Some(hold) = force.hold.as_ref().filter(|hold| is_holding && hold.end == HoldEnd::Held) {
                gauge.line = hold.reference.map(|reference| DROP_LINE * reference);
                gauge.below_for_s = hold.below_since_s.map(|since_s| now_s - since_s);
            }
        }
        if let Some(watcher) = &mut self.watcher
            && self.refreshed.is_none_or(|(then, then_s)| {
                then.elapsed() >= REFRESH && now_s - then_s >= watcher.interval_s(now_s)
            })
        {
            self.refreshed = Some((Instant::now(), now_s));
            self.feedback = watcher.look(TrialSoFar {
                meter: &mut self.meter,
                instructions: Instructions::new(requirements, &self.cues),
                context: &self.context,
                pipeline,
                action: &snapshot.view.action,
            });
        }
        snapshot.feedback.clone_from(&self.feedback);
    }
}
