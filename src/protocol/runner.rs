//! The state machine of a session: samples and commands in, cues and events out.

use super::handover::{HANDOVER_S, NextTurn, RestsLeft};
use super::view::{Stage, View};
use crate::activity::{Exertion, Phase, PlannedTrial, Until};
use crate::analysis::Pattern;
use crate::analysis::force::hold::{Hold, HoldEnd};
use crate::circumstance::Circumstance;
use crate::signal::{Hand, LabelRun};

/// End rules are tested on this grid of sample time, so read sizes cannot move a trial's end.
const RULE_INTERVAL_S: f64 = 0.1;
/// A briefer effort is a false start, and letting go of it does not end the hold.
const FALSE_START_S: f64 = 2.0;
/// With less than this before the other hand's effort, a test's end waits for its pain to be asked.
const TIME_TO_RATE_S: f64 = 30.0;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Command {
    /// Start the next trial once its rest is over, or finish when none is left.
    Proceed,
    /// The same, without what is left of the rest. Nothing else shortens one.
    CutRestShort,
    /// End the running trial at once.
    Stop,
    /// Set the last trial aside for this reason, and run it again.
    Repeat(String),
    /// Leave out the next trial for this reason.
    Skip(String),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Ending {
    /// It ran its course; a hold says what ended it.
    Complete(Option<Circumstance>),
    Stopped,
    Interrupted(Circumstance),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Event {
    TrialStarted { step: usize },
    CueShown(String),
    CueEnded(LabelRun),
    TrialEnded(Ending),
    TrialRepeated(String),
    StepSkipped { step: usize, why: Circumstance },
    RestShortened { by_s: f64 },
    Finished,
}

struct TrialClock {
    frames: u64,
    phase: usize,
    phase_start: u64,
    ended_by: Option<Circumstance>,
}

pub(crate) struct Runner {
    steps: Vec<PlannedTrial>,
    rate_hz: f64,
    /// With nobody at the keys, the session never waits.
    attended: bool,
    /// The running step, or the next one.
    step: usize,
    /// The first step that is left for a later turn.
    turn_end: usize,
    trial: Option<TrialClock>,
    last_run: Option<usize>,
    rest_frames: u64,
    /// What would be left of the rest if the last trial were to be run again.
    rest_frames_before_a_repeat: u64,
    other_hands_rest_frames: u64,
    handover_frames: u64,
    other_hands_rest_cut_s: f64,
    waiting: bool,
    hands_with_mvc: Vec<Hand>,
    next_turn: Option<NextTurn>,
    events: Vec<Event>,
}

impl Runner {
    /// Nothing starts until [`Self::set_hands_with_mvc`] is first called.
    pub(crate) fn new(steps: Vec<PlannedTrial>, first_step: usize, rate_hz: f64, attended: bool) -> Self {
        Self {
            turn_end: steps.len(),
            other_hands_rest_frames: 0,
            handover_frames: 0,
            other_hands_rest_cut_s: 0.0,
            steps,
            rate_hz,
            attended,
            step: first_step,
            trial: None,
            last_run: None,
            rest_frames: 0,
            rest_frames_before_a_repeat: 0,
            waiting: attended,
            hands_with_mvc: Vec::new(),
            next_turn: None,
            events: Vec::new(),
        }
    }

    /// It runs this many steps, and then gives way to what follows.
    pub(crate) fn for_a_turn(self, steps: usize, next_turn: Option<NextTurn>) -> Self {
        Self { turn_end: (self.step + steps).min(self.steps.len()), next_turn, ..self }
    }

    /// For rests that began before this turn.
    pub(crate) fn after(mut self, rests: RestsLeft) -> Self {
        if rests.cut_s > 1.0 {
            self.events.push(Event::RestShortened { by_s: rests.cut_s });
        }
        Self {
            rest_frames: self.frames(rests.own_s),
            other_hands_rest_frames: self.frames(rests.other_s),
            ..self
        }
    }

    /// The turn before it has announced it, so it does not wait for the operator.
    pub(crate) fn without_waiting(self) -> Self {
        Self { waiting: false, ..self }
    }

    /// From the side of the hand that goes next.
    pub(crate) fn rests_for_the_next_turn(&self) -> RestsLeft {
        let [own_s, other_s] =
            [self.rest_frames, self.other_hands_rest_frames].map(|frames| frames as f64 / self.rate_hz);
        let announced = self.next_turn.as_ref().map(|next| next.hand);
        if self.is_handing_over() {
            RestsLeft { own_s: other_s, other_s: own_s, cut_s: self.other_hands_rest_cut_s, announced }
        } else {
            RestsLeft { own_s, other_s, cut_s: 0.0, announced }
        }
    }

    fn is_turn_over(&self) -> bool {
        self.step >= self.turn_end
    }

    pub(crate) fn is_test_over(&self) -> bool {
        self.step >= self.steps.len()
    }

    pub(crate) fn is_handing_over(&self) -> bool {
        self.is_turn_over() && self.next_turn.as_ref().is_some_and(|next| next.handover_s.is_some())
    }

    /// Until the next trial, of whichever hand.
    fn frames_to_wait(&self) -> u64 {
        if self.is_handing_over() {
            self.handover_frames.max(self.other_hands_rest_frames)
        } else {
            self.rest_frames
        }
    }

    pub(crate) fn is_attended(&self) -> bool {
        self.attended
    }

    /// If the session broke off now.
    pub(crate) fn rest_owed_s(&self) -> f64 {
        match (&self.trial, self.steps.get(self.step)) {
            (Some(_), Some(step)) => rest_before_a_repeat_s(step),
            _ => self.rest_frames as f64 / self.rate_hz,
        }
    }

    /// A hold at a share of MVC starts only for these.
    pub(crate) fn set_hands_with_mvc(&mut self, hands: Vec<Hand>) {
        self.hands_with_mvc = hands;
        self.start_if_due();
    }

    fn lacks_mvc(&self) -> bool {
        self.steps[..self.turn_end].get(self.step).is_some_and(|step| {
            step.task.requirements().target_share().is_some() && !self.hands_with_mvc.contains(&step.hand)
        })
    }

    pub(crate) fn next_turn(&self) -> Option<&NextTurn> {
        self.next_turn.as_ref()
    }

    /// The running step, or the next, or else the last.
    pub(crate) fn current_step(&self) -> Option<&PlannedTrial> {
        self.steps.get(self.step).or(self.steps.last())
    }

    pub(crate) fn steps(&self) -> &[PlannedTrial] {
        &self.steps
    }

    /// It names the hand only where hands alternate, so that it stays true if the session's hand is corrected.
    fn step_name(&self) -> String {
        let step = &self.steps[self.step];
        if self.steps.iter().all(|other| other.hand == step.hand) { step.title.clone() } else { step.name() }
    }

    pub(crate) fn next_event(&mut self) -> Option<Event> {
        if !self.events.is_empty() { Some(self.events.remove(0)) } else { None }
    }

    fn frames(&self, seconds: f64) -> u64 {
        (seconds * self.rate_hz).round() as u64
    }

    fn phase(&self) -> Option<(&TrialClock, &Phase)> {
        let trial = self.trial.as_ref()?;
        Some((trial, self.steps.get(self.step)?.phases.get(trial.phase)?))
    }

    fn phase_frames_left(&self) -> Option<u64> {
        let (trial, phase) = self.phase()?;
        Some(self.frames(phase.duration_s).max(1) - (trial.frames - trial.phase_start))
    }

    /// How many frames may pass before anything can change. [`Self::advance`] takes no more.
    pub(crate) fn frames_until_decision(&self) -> usize {
        let interval = self.frames(RULE_INTERVAL_S).max(1);
        let frames = match (self.phase(), self.phase_frames_left()) {
            (Some((_, phase)), Some(left)) if phase.until == Until::Time => left,
            (Some((trial, _)), Some(left)) => left.min(interval - trial.frames % interval),
            _ if self.frames_to_wait() > 0 => self.frames_to_wait(),
            _ => u64::MAX,
        };
        usize::try_from(frames).unwrap_or(usize::MAX)
    }

    /// `latest_hold` is asked for only when a rule has to be tested.
    pub(crate) fn advance(&mut self, frames: usize, latest_hold: impl FnOnce() -> Option<Hold>) {
        let frames = frames.min(self.frames_until_decision()) as u64;
        let at_decision = frames == self.frames_until_decision() as u64;
        self.other_hands_rest_frames = self.other_hands_rest_frames.saturating_sub(frames);
        let Some(trial) = &mut self.trial else {
            self.handover_frames = self.handover_frames.saturating_sub(frames);
            self.rest_frames = self.rest_frames.saturating_sub(frames);
            self.rest_frames_before_a_repeat = self.rest_frames_before_a_repeat.saturating_sub(frames);
            return self.start_if_due();
        };
        trial.frames += frames;
        let Some((_, &Phase { until, least_s, .. })) = self.phase() else { return };
        if !at_decision {
            return;
        }
        let by_rule = match until {
            Until::Time => None,
            Until::Drop | Until::Half => latest_hold().and_then(|hold| rule_met(until, least_s, &hold)),
        };
        let timed_out = self.phase_frames_left() == Some(0);
        if !timed_out && by_rule.is_none() {
            return;
        }
        if until != Until::Time
            && let Some(trial) = &mut self.trial
        {
            trial.ended_by = by_rule.or(Some(Circumstance::TimeCap));
        }
        self.next_phase();
    }

    pub(crate) fn command(&mut self, command: Command) {
        match (command, self.trial.is_some(), self.steps[..self.turn_end].get(self.step)) {
            (Command::Stop, true, Some(step)) if step.task.requirements().pattern == Pattern::Uncued => {
                self.end_trial(Ending::Complete(None))
            }
            (Command::Stop, true, _) => self.end_trial(Ending::Stopped),
            (Command::Stop, false, _) => self.waiting = true,
            (_, true, _) | (Command::Skip(_), false, None) => {}
            (Command::Proceed | Command::CutRestShort, false, _) if self.lacks_mvc() => self.waiting = true,
            (Command::Proceed, false, _) => self.waiting = false,
            (Command::CutRestShort, false, _) if self.is_handing_over() => {
                self.other_hands_rest_cut_s += self.other_hands_rest_frames as f64 / self.rate_hz;
                self.waiting = false;
                self.other_hands_rest_frames = 0;
                self.handover_frames = 0;
            }
            (Command::CutRestShort, false, _) => {
                if self.rest_frames > self.frames(1.0) {
                    self.events.push(Event::RestShortened { by_s: self.rest_owed_s() });
                }
                self.waiting = false;
                self.rest_frames = 0;
            }
            (Command::Repeat(reason), false, _) => {
                if let Some(step) = self.last_run.take() {
                    self.step = step;
                    self.rest_frames = self.rest_frames.max(self.rest_frames_before_a_repeat);
                    self.waiting = true;
                    self.events.push(Event::TrialRepeated(reason));
                }
            }
            (Command::Skip(reason), false, Some(_)) => {
                let why = Circumstance::SkippedByOperator { step: self.step_name(), reason };
                self.events.push(Event::StepSkipped { step: self.step, why });
                self.step += 1;
                self.waiting = true;
                self.last_run = None;
            }
        }
        self.start_if_due();
    }

    /// Ends the running trial for a cause outside the test. Its step is the next to run.
    pub(crate) fn interrupt(&mut self, cause: Circumstance) {
        if self.trial.is_some() {
            self.end_trial(Ending::Interrupted(cause));
        }
    }

    fn start_if_due(&mut self) {
        if self.trial.is_some() || self.waiting {
            return;
        }
        while self.rest_frames == 0 && self.lacks_mvc() {
            if self.attended {
                self.waiting = true;
                return;
            }
            let why = Circumstance::SkippedWithoutMvc { step: self.step_name() };
            self.events.push(Event::StepSkipped { step: self.step, why });
            self.step += 1;
        }
        if self.is_turn_over() {
            if self.next_turn.is_none() || self.frames_to_wait() == 0 {
                self.waiting = true;
                self.events.push(Event::Finished);
            }
        } else if self.rest_frames == 0 {
            self.trial = Some(TrialClock { frames: 0, phase: 0, phase_start: 0, ended_by: None });
            self.events.push(Event::TrialStarted { step: self.step });
            self.events.extend(self.phase().map(|(_, phase)| Event::CueShown(phase.cue.clone())));
        }
    }

    fn close_phase(&mut self) {
        let Some((trial, phase)) = self.phase() else { return };
        if let Some(label) = phase.label()
            && trial.frames > trial.phase_start
        {
            let seconds = trial.phase_start as f64 / self.rate_hz..trial.frames as f64 / self.rate_hz;
            self.events.push(Event::CueEnded(LabelRun {
                repetition: phase.repetition,
                ..LabelRun::new(label, seconds)
            }));
        }
    }

    fn next_phase(&mut self) {
        self.close_phase();
        let Some(trial) = &mut self.trial else { return };
        trial.phase += 1;
        trial.phase_start = trial.frames;
        let ended_by = trial.ended_by.clone();
        match self.phase() {
            Some((_, phase)) => self.events.push(Event::CueShown(phase.cue.clone())),
            None => self.end_trial(Ending::Complete(ended_by)),
        }
        self.start_if_due();
    }

    fn end_trial(&mut self, ending: Ending) {
        self.close_phase();
        self.trial = None;
        let Some(step) = self.steps.get(self.step) else { return };
        let ends_the_test = self.step + 1 == self.steps.len();
        let went_wrong = !matches!(ending, Ending::Complete(_));
        let was_a_check = step.task.requirements().pattern == Pattern::Check;
        // A stopped effort has tired the muscle too, so its rest still applies.
        let is_done = !matches!(ending, Ending::Interrupted(_));
        let rest_s = match &self.next_turn {
            Some(next) if ends_the_test && is_done => next.rest_after_the_test_s.max(step.rest_after_s),
            _ if is_done => step.rest_after_s,
            _ => rest_before_a_repeat_s(step),
        };
        self.rest_frames_before_a_repeat = self.frames(rest_before_a_repeat_s(step));
        self.rest_frames = self.frames(rest_s).max(1);
        self.handover_frames =
            self.frames(self.next_turn.as_ref().and_then(|next| next.handover_s).unwrap_or(0.0));
        self.last_run = None;
        if is_done {
            self.last_run = Some(self.step);
            self.step += 1;
        }
        let leaves_no_time_to_rate =
            self.is_handing_over() && self.frames_to_wait() < self.frames(TIME_TO_RATE_S);
        let ends_in_a_question = ends_the_test && (self.next_turn.is_none() || leaves_no_time_to_rate);
        self.waiting = self.attended && (went_wrong || was_a_check || ends_in_a_question);
        self.events.push(Event::TrialEnded(ending));
    }

    pub(crate) fn view(&self) -> View {
        let position = self.step.min(self.steps.len().saturating_sub(1));
        let mut view = View { step_number: position + 1, step_count: self.steps.len(), ..View::default() };
        if let Some(step) = self.steps.get(position) {
            view.title = step.title.clone();
            view.say = step.say.clone();
            view.hand = step.hand;
        }
        if let Some((trial, phase)) = self.phase() {
            let left_s = self.phase_frames_left().map(|left| left as f64 / self.rate_hz);
            let remaining_s = if phase.duration_s.is_finite() { left_s } else { None };
            let cue = phase.cue.clone();
            let action = phase.action.clone();
            let elapsed_s = trial.frames as f64 / self.rate_hz;
            return View {
                stage: Stage::Running,
                cue,
                action,
                remaining_s,
                counts_down: phase.counts_down,
                elapsed_s,
                ..view
            };
        }
        view.can_repeat = self.last_run.is_some();
        view.lacks_mvc = self.lacks_mvc();
        let frames_left = self.frames_to_wait();
        let remaining_s = if frames_left > 1 { Some(frames_left as f64 / self.rate_hz) } else { None };
        if self.is_turn_over() {
            let done = View {
                stage: Stage::Done,
                say: String::new(),
                is_between_turns: !self.is_test_over(),
                ..view
            };
            let Some(next) = &self.next_turn else { return View { cue: "ALL DONE".into(), ..done } };
            let is_time_to_change = self.is_handing_over() && frames_left <= self.frames(HANDOVER_S);
            let cue =
                if is_time_to_change { format!("{} hand", next.hand).to_uppercase() } else { "REST".into() };
            return View { cue, remaining_s, next_test: Some(next.name.clone()), ..done };
        }
        let stage = if self.waiting { Stage::Waiting } else { Stage::Resting };
        View { stage, cue: "REST".into(), remaining_s, ..view }
    }
}

/// A protocol asks for no rest after its last trial, but an effort to fatigue needs one before it is made again.
fn rest_before_a_repeat_s(step: &PlannedTrial) -> f64 {
    let exertion = step.task.exertion();
    if step.rest_after_s == 0.0 && exertion == Exertion::ToFatigue {
        exertion.rest_after_s()
    } else {
        step.rest_after_s
    }
}

fn rule_met(until: Until, least_s: f64, hold: &Hold) -> Option<Circumstance> {
    // The last rest may yet move the zero, and with it the start.
    let is_long_enough = hold.duration_s() >= least_s + RULE_INTERVAL_S;
    match until {
        Until::Drop if is_long_enough && hold.has_surely_dropped() => Some(Circumstance::ForceDropped),
        Until::Half if is_long_enough && hold.has_surely_halved() => Some(Circumstance::ForceHalved),
        _ if hold.end == HoldEnd::LetGo && hold.duration_s() > FALSE_START_S => Some(Circumstance::LetGo),
        _ => None,
    }
}

#[cfg(test)]
mod tests;
