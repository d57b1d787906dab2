//! The trial being recorded, and what can be said of it so far.

use std::time::{Duration, Instant};

use super::snapshot::{Progress, Snapshot};
use crate::analysis::fatigue_model::FatigueModel;
use crate::analysis::force::{DROP_LINE, Hold};
use crate::analysis::movement::MovementJudge;
use crate::analysis::{Assessment, Context, Efforts, EmgCourse, Meter, Methods, Task, assess};
use crate::protocol::{Action, Hand, Step};
use crate::signal::{ChannelInfo, LabelRun, Mains};

const REFRESH: Duration = Duration::from_millis(250);
/// How much of a long free recording the live view looks back over.
const LOOK_BACK_S: usize = 180;

pub(crate) struct RunningTrial {
    pub number: usize,
    pub title: String,
    pub task: Task,
    pub hand: Hand,
    pub meter: Meter,
    pub corrupt_bytes: u64,
    context: Context,
    cues: Vec<LabelRun>,
    judge: Option<MovementJudge>,
    progress: Progress,
    refreshed: Option<(Instant, f64)>,
}

impl RunningTrial {
    pub(crate) fn new(
        number: usize,
        step: &Step,
        infos: &[ChannelInfo],
        context: Context,
        notch: Option<Mains>,
    ) -> Self {
        let judge = match step.task {
            Task::Movements { calibration_repetitions } => Some(MovementJudge::new(calibration_repetitions)),
            _ => None,
        };
        Self {
            number,
            title: step.title.clone(),
            task: step.task.clone(),
            hand: step.hand,
            meter: Meter::new(infos, &step.task, notch),
            corrupt_bytes: 0,
            context,
            cues: Vec::new(),
            judge,
            progress: Progress { follows_fatigue: step.task.tests_fatigue(), ..Progress::default() },
            refreshed: None,
        }
    }

    pub(crate) fn cue_ended(&mut self, run: LabelRun) {
        self.cues.push(run);
    }

    /// The effort under way, or the last one, unless it was over before the current cue.
    pub(crate) fn latest_hold(&self) -> Option<Hold> {
        let curve = self.meter.measured().force.as_ref()?.curve(self.context.tare);
        let cued_at_s = self.cues.first().map_or(0.0, |countdown| countdown.end_s);
        curve
            .holds(self.task.target(&self.context))
            .pop()
            .filter(|hold| hold.end_s > cued_at_s + 1.0 || hold.unfinished)
    }

    pub(crate) fn assess(self, methods: &Methods) -> Assessment {
        assess(&self.meter.finish(), &self.task, &self.cues, &self.context, methods)
    }

    pub(crate) fn describe(&mut self, snapshot: &mut Snapshot, model: &FatigueModel) {
        let now_s = snapshot.view.elapsed_s;
        let hold = matches!(self.task, Task::Hold { .. }).then(|| self.latest_hold()).flatten();
        if let Some((gauge, hold)) =
            snapshot.force.as_mut().zip(hold.filter(|hold| hold.unfinished && hold.reference > 0.0))
        {
            gauge.line = Some(DROP_LINE * hold.reference);
            gauge.below_for_s = hold.below_since_s.map(|since_s| now_s - since_s);
        }
        // Spectra change once a second, and only a movement is worth a closer look.
        let has_news = |then_s: f64| self.judge.is_some() || now_s.floor() > then_s.floor();
        if self.refreshed.is_none_or(|(then, then_s)| then.elapsed() >= REFRESH && has_news(then_s)) {
            self.refreshed = Some((Instant::now(), now_s));
            self.follow_movements(&snapshot.view.action);
            self.follow_fatigue(model);
        }
        snapshot.progress.clone_from(&self.progress);
    }

    fn follow_fatigue(&mut self, model: &FatigueModel) {
        let look_back_s = match self.task {
            Task::Free => LOOK_BACK_S,
            Task::Hold { .. } => usize::MAX,
            _ => return,
        };
        let recent = self.meter.measured().tail(look_back_s);
        let contraction = Efforts::find(&recent, &self.task, &self.context).contractions.pop();
        let course = EmgCourse::follow(&recent, contraction, &self.context, model);
        let is_current = contraction.is_some_and(|contraction| contraction.end_s > recent.duration_s() - 1.0);
        self.progress.mdf_pct = course.relative_pct(|window| window.indices.mdf_hz, true);
        self.progress.fatigue_probability =
            course.probabilities().last().filter(|_| is_current).map(|&(_, probability)| probability);
    }

    fn follow_movements(&mut self, action: &Action) {
        let Some(judge) = &mut self.judge else { return };
        let measured = self.meter.measured();
        // A resampled channel runs a few milliseconds behind the cue that has just ended.
        let settled = self.cues.partition_point(|run| run.end_s + 0.1 <= measured.duration_s());
        judge.catch_up(measured, &self.cues[..settled]);
        let result = judge.result();
        self.progress.seeing = match action {
            Action::Move(label) if judge.is_calibrated_for(label) => judge.glance(measured),
            _ => None,
        };
        self.progress.movement_note =
            result.repetitions.last().map(|last| match (last.calibration, last.moved) {
                (true, true) => format!("Calibrating on this patient: {} done", result.repetitions.len()),
                _ => format!("Last: {}. Score {} of {}", last.outcome(), result.correct, result.scored),
            });
    }
}
