//! The heart of a session, free of threads and I/O: blocks and instructions in, journal entries out.

use std::sync::Arc;

use super::journal::{Entry, Journal};
use super::lookout::SignalState;
use super::monitor::Monitor;
use super::snapshot::{FinishedTrial, Pause, Snapshot};
use super::trial::RunningTrial;
use crate::analysis::hold::LONGEST_GAP_S;
use crate::analysis::quality::Fault;
use crate::analysis::{Context, Methods, Task};
use crate::device::{Block, Effort};
use crate::protocol::{self, Action, Command, Ending, Hand, Runner};
use crate::signal::{ChannelInfo, ChannelKind, Input};
use crate::store::{Event, EventKind, NewTrial, Ratings, Status};

const PROMPTLY_ANALYSED_S: f64 = 300.0;
const NO_SAMPLES: &str = "no samples came from the board";
pub(super) const REST_OF_THE_VISIT: &str = "the rest of the visit";
const GAP_PIECE_FRAMES: usize = 8192;

/// From the operator.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Instruction {
    Protocol(Command),
    /// Why the last trial was stopped.
    Explain(String),
    /// How the last trial felt.
    Rate(Ratings),
    /// Start the next trial in spite of a failed check or high pain.
    CarryOn,
    Mark,
    /// End the session here.
    Quit,
}

/// For a front end that prints lines.
#[derive(Clone, Debug)]
pub(crate) enum Notice {
    Step { title: String, say: String },
    Cue(String),
    Rest { seconds: f64 },
    TrialEnded(Arc<FinishedTrial>),
    Warning(String),
}

/// What each trial that counts has contributed, by trial number.
#[derive(Default)]
pub(crate) struct Carries(Vec<(usize, Hand, Context)>);

impl Carries {
    pub(crate) fn add(&mut self, trial: usize, hand: Hand, carry: Context) {
        self.0.push((trial, hand, carry));
    }

    /// Strength and baseline belong to a hand; the dynamometer's zero to both.
    pub(crate) fn context(&self, hand: Hand) -> Context {
        let mut context = Context::default();
        for (_, own_hand, carry) in &self.0 {
            context.absorb(&if *own_hand == hand {
                carry.clone()
            } else {
                Context { zero: carry.zero, ..Context::default() }
            });
        }
        context
    }
}

pub(crate) struct Conductor {
    runner: Runner,
    inputs: Vec<Input>,
    methods: Methods,
    monitor: Monitor,
    carries: Carries,
    trial: Option<RunningTrial>,
    trials_begun: usize,
    last_trial: Option<Arc<FinishedTrial>>,
    lost_samples: u64,
    has_samples: bool,
    /// How long a dynamometer on its own port has been away.
    force_away_s: Option<f64>,
    /// For how many frames on end force has been missing beside the board's own samples.
    frames_without_force: usize,
    /// A pain rating from this up holds the next effort back.
    pub pause_at_pain: f64,
    /// Such a rating, until the operator has chosen to go on.
    high_pain: Option<f64>,
    pub ended: Option<Status>,
    /// It ended of itself, so its visit may go on.
    has_run_its_course: bool,
    pub journal: Journal,
    pub notices: Vec<Notice>,
}

impl Conductor {
    /// `carries` and `trials_begun` are those of the part already run, when resuming.
    pub(crate) fn new(
        runner: Runner,
        inputs: Vec<Input>,
        methods: Methods,
        carries: Carries,
        trials_begun: usize,
    ) -> Self {
        let mut conductor = Self {
            monitor: Monitor::new(&infos(&inputs), methods.limits),
            runner,
            inputs,
            methods,
            carries,
            trial: None,
            trials_begun,
            last_trial: None,
            lost_samples: 0,
            has_samples: trials_begun > 0,
            force_away_s: None,
            frames_without_force: 0,
            pause_at_pain: f64::INFINITY,
            high_pain: None,
            ended: None,
            has_run_its_course: false,
            journal: Journal::default(),
            notices: Vec::new(),
        };
        conductor.tell_runner_of_mvcs();
        conductor.follow_runner();
        conductor
    }

    fn rate_hz(&self) -> f64 {
        self.inputs.first().map_or(1.0, |input| input.info.rate_hz)
    }

    pub(crate) fn feed(&mut self, block: &Block) {
        if let Some(trial) = &mut self.trial {
            trial.corrupt_bytes += block.corrupt_bytes;
        }
        let mut done = 0;
        while done < block.frames() && self.ended.is_none() {
            let frames = (block.frames() - done).min(self.runner.frames_until_decision());
            let columns: Vec<Vec<f64>> =
                block.columns.iter().map(|column| column[done..done + frames].to_vec()).collect();
            for (channel, (raw, input)) in columns.iter().zip(&self.inputs).enumerate() {
                let values: Vec<f64> = raw.iter().map(|&raw| input.scale.to_value(raw)).collect();
                self.monitor.push(channel, &values);
                self.trial.iter_mut().for_each(|trial| trial.meter.push(channel, &values));
            }
            self.count_missing_force(&columns);
            if let Some(trial) = &self.trial {
                self.lost_samples +=
                    columns.iter().take(1).flatten().filter(|raw| raw.is_nan()).count() as u64;
                self.has_samples = self.has_samples || columns.iter().flatten().any(|raw| !raw.is_nan());
                self.journal.push(Entry::Samples { trial: trial.number, columns });
            }
            self.advance(frames);
            done += frames;
        }
    }

    /// The board's frames are missing for this long. `force` is what a dynamometer on its own port read meanwhile.
    pub(crate) fn bridge(&mut self, gap_s: f64, force: &[f64]) {
        self.note(EventKind::Gap, format!("no samples came from the board for {gap_s:.1} s"));
        if self.is_in_guided_trial() && gap_s > LONGEST_GAP_S {
            self.runner.interrupt("the board's samples were lost");
            self.follow_runner();
        }
        let in_trial = self.trial.is_some();
        let mut missing = (gap_s * self.rate_hz()).round() as usize;
        // Rest goes on during a gap, but no trial may begin inside one.
        if !in_trial {
            missing = missing.min(self.runner.frames_until_decision() - 1);
        }
        let mut done = 0;
        while done < missing && self.trial.is_some() == in_trial && self.ended.is_none() {
            let frames = (missing - done).min(GAP_PIECE_FRAMES).min(self.runner.frames_until_decision());
            let mut columns = vec![vec![f64::NAN; frames]; self.inputs.len()];
            if let (Some(column), Some(force)) = (columns.last_mut(), force.get(done..done + frames)) {
                column.copy_from_slice(force);
            }
            self.feed(&Block { columns, corrupt_bytes: 0 });
            done += frames;
        }
    }

    /// Its port need not have gone silent: a frozen PC loses readings too.
    fn count_missing_force(&mut self, columns: &[Vec<f64>]) {
        let position = self.inputs.iter().position(|input| input.info.kind == ChannelKind::Force);
        let (Some(force), Some(first)) =
            (position.and_then(|position| columns.get(position)), columns.first())
        else {
            return;
        };
        for (force, first) in force.iter().zip(first) {
            if !force.is_nan() || self.trial.is_none() {
                self.frames_without_force = 0;
            } else if !first.is_nan() {
                self.frames_without_force += 1;
            }
        }
    }

    fn is_in_guided_trial(&self) -> bool {
        self.trial.as_ref().is_some_and(|trial| trial.task != Task::Free)
    }

    /// While a dynamometer on its own port is away, the board's frames still come, but no trial begins.
    pub(crate) fn set_force_away(&mut self, is_away: bool) {
        if let Some(away_s) = self.force_away_s.filter(|_| !is_away) {
            self.note(EventKind::Gap, format!("the dynamometer was away for {away_s:.1} s"));
        }
        self.force_away_s = if is_away { self.force_away_s.or(Some(0.0)) } else { None };
    }

    fn advance(&mut self, frames: usize) {
        let passed_s = frames as f64 / self.rate_hz();
        let mut frames = frames;
        if let Some(away_s) = &mut self.force_away_s {
            *away_s += passed_s;
            if self.trial.is_none() {
                frames = frames.min(self.runner.frames_until_decision() - 1);
            }
        }
        self.runner.advance(frames, || self.trial.as_mut()?.latest_hold());
        self.follow_runner();
        let needs_force =
            self.is_in_guided_trial() && self.trial.as_ref().is_some_and(|trial| trial.task.uses_force());
        if needs_force && self.force_away_s.is_some_and(|away_s| away_s > LONGEST_GAP_S) {
            self.runner.interrupt("the dynamometer was disconnected");
            self.follow_runner();
        } else if needs_force && self.frames_without_force as f64 > LONGEST_GAP_S * self.rate_hz() {
            self.frames_without_force = 0;
            self.note(EventKind::Gap, format!("no force came for over {LONGEST_GAP_S} s"));
            self.runner.interrupt("the dynamometer's readings were lost");
            self.follow_runner();
        }
    }

    pub(crate) fn instruct(&mut self, instruction: Instruction) {
        match instruction {
            Instruction::Protocol(Command::Proceed) | Instruction::CarryOn if self.force_away_s.is_some() => {
            }
            Instruction::Protocol(Command::Proceed) => match self.pause() {
                Some(Pause::FailedCheck) => {
                    self.runner.command(Command::Repeat("the signal check failed".into()));
                    self.runner.command(Command::Proceed);
                }
                Some(Pause::HighPain(_) | Pause::NoMvc) => {}
                None => self.runner.command(Command::Proceed),
            },
            Instruction::Protocol(command) => self.runner.command(command),
            Instruction::CarryOn => {
                if let Some(pain) = self.high_pain.take() {
                    self.note(
                        EventKind::Note,
                        format!("The operator chose to go on after pain of {pain}/10."),
                    );
                }
                self.runner.command(Command::Proceed);
            }
            Instruction::Mark => self.note(EventKind::Mark, String::new()),
            Instruction::Explain(reason) => {
                if let Some(last) = self.last_trial.as_ref().filter(|_| self.trial.is_none()) {
                    self.journal.push(Entry::EndTrial {
                        trial: self.trials_begun,
                        status: last.status,
                        reason: Some(reason),
                    });
                }
            }
            Instruction::Rate(ratings) if self.last_trial.is_some() => {
                self.journal.push(Entry::Rate {
                    trial: self.trials_begun - usize::from(self.trial.is_some()),
                    ratings,
                });
                self.heed_pain(ratings.pain);
            }
            Instruction::Rate(_) => {}
            Instruction::Quit => {
                self.wind_up();
                if let Some(sequel) = self.runner.sequel() {
                    self.note(EventKind::Skipped, format!("{REST_OF_THE_VISIT}, from {}", sequel.name));
                }
            }
        }
        self.follow_runner();
    }

    /// A high rating holds the next effort back; a lower one in its place lets it go.
    pub(crate) fn heed_pain(&mut self, rating: Option<f64>) {
        let Some(pain) = rating else { return };
        self.high_pain = (pain >= self.pause_at_pain).then_some(pain);
        if self.high_pain.is_some() {
            self.runner.command(Command::Stop);
        }
    }

    fn pause(&self) -> Option<Pause> {
        let view = self.runner.view();
        let last_check = self.last_trial.as_ref().and_then(|last| last.result.signal_check.as_ref());
        match (view.stage, self.high_pain) {
            (protocol::Stage::Running, _) => None,
            (protocol::Stage::Done, Some(pain)) if view.sequel.is_some() => Some(Pause::HighPain(pain)),
            (protocol::Stage::Waiting | protocol::Stage::Resting, Some(pain)) => Some(Pause::HighPain(pain)),
            (protocol::Stage::Waiting | protocol::Stage::Done, _)
                if view.can_repeat && last_check.is_some_and(|check| !check.passed) =>
            {
                Some(Pause::FailedCheck)
            }
            _ if view.lacks_mvc => Some(Pause::NoMvc),
            _ => None,
        }
    }

    fn tell_runner_of_mvcs(&mut self) {
        let hands =
            [Hand::Right, Hand::Left].into_iter().filter(|&hand| self.carries.context(hand).mvc.is_some());
        self.runner.set_hands_with_mvc(hands.collect());
    }

    /// Whether the visit's next session should now begin.
    pub(crate) fn goes_on(&self) -> bool {
        self.has_run_its_course && self.ended == Some(Status::Complete) && self.runner.sequel().is_some()
    }

    /// Ends the session at the operator's wish, or because the recording being replayed is over.
    pub(crate) fn wind_up(&mut self) {
        self.runner.command(Command::Stop);
        self.follow_runner();
        let is_done = self.runner.view().stage == protocol::Stage::Done;
        self.end(if is_done { Status::Complete } else { Status::Stopped });
    }

    pub(crate) fn interrupt(&mut self, cause: &str) {
        if self.ended.is_none() && self.runner.view().stage == protocol::Stage::Done {
            self.end(Status::Complete);
        } else if self.ended.is_none() {
            self.note(EventKind::Interruption, cause.into());
            // Analysing a very long trial would delay the exit, so the next start does it.
            if let Some(long) = self.trial.take_if(|trial| trial.meter.duration_s() > PROMPTLY_ANALYSED_S) {
                self.journal.push(Entry::EndTrial {
                    trial: long.number,
                    status: Status::Interrupted,
                    reason: Some(cause.into()),
                });
            }
            self.runner.interrupt(cause);
            self.follow_runner();
            self.end(Status::Interrupted);
        }
    }

    fn end(&mut self, wanted: Status) {
        if self.ended.is_some() {
            return;
        }
        let status = match wanted {
            Status::Complete if self.trials_begun == 0 => Status::Stopped,
            Status::Complete if !self.has_samples => {
                self.note(EventKind::Interruption, NO_SAMPLES.into());
                Status::Interrupted
            }
            _ => wanted,
        };
        self.ended = Some(status);
        self.journal.push(Entry::EndSession(status));
    }

    pub(crate) fn note(&mut self, kind: EventKind, detail: String) {
        let (trial, at_s) = self.trial.as_ref().map(|trial| (trial.number, trial.meter.duration_s())).unzip();
        self.journal.push(Entry::Event(Event { kind, trial, at_s, detail }));
    }

    fn follow_runner(&mut self) {
        while let Some(event) = self.runner.next_event() {
            match event {
                protocol::Event::TrialStarted { step } => self.begin_trial(step),
                protocol::Event::CueShown(cue) => self.notices.push(Notice::Cue(cue)),
                protocol::Event::CueEnded(run) => {
                    self.journal.push(Entry::Cue { trial: self.trials_begun, run: run.clone() });
                    self.trial.iter_mut().for_each(|trial| trial.cue_ended(run.clone()));
                }
                protocol::Event::TrialEnded(ending) => self.end_trial(ending),
                protocol::Event::TrialRepeated(reason) => {
                    self.carries.0.retain(|(trial, ..)| *trial != self.trials_begun);
                    self.tell_runner_of_mvcs();
                    self.journal.push(Entry::Exclude {
                        trial: self.trials_begun,
                        reason: format!("repeated: {reason}"),
                    });
                }
                protocol::Event::StepSkipped { step, reason } => {
                    let detail = format!("{}: {reason}", self.runner.name_of(step));
                    self.notices.push(Notice::Warning(format!("skipped {detail}")));
                    self.note(EventKind::Skipped, detail);
                }
                protocol::Event::Finished => {
                    self.has_run_its_course = self.ended.is_none();
                    self.end(Status::Complete);
                }
            }
        }
    }

    fn begin_trial(&mut self, position: usize) {
        let step = &self.runner.steps()[position];
        self.trials_begun += 1;
        self.notices.push(Notice::Step { title: step.name(), say: step.say.clone() });
        let context = self.carries.context(step.hand);
        let trial = RunningTrial::new(self.trials_begun, step, &infos(&self.inputs), context, &self.methods);
        self.journal.push(Entry::BeginTrial(NewTrial {
            number: self.trials_begun,
            step: position,
            title: step.title.clone(),
            task: trial.task.clone(),
            hand: Some(step.hand),
            inputs: self.inputs.clone(),
        }));
        self.trial = Some(trial);
    }

    fn end_trial(&mut self, ending: Ending) {
        if let Some(bytes) = self.trial.as_ref().map(|trial| trial.corrupt_bytes).filter(|&bytes| bytes > 0) {
            self.note(EventKind::Corruption, format!("{bytes} corrupt bytes were discarded"));
        }
        let Some(trial) = self.trial.take() else { return };
        let (status, reason) = match ending {
            Ending::Complete(_) if !self.has_samples => (Status::Interrupted, Some(NO_SAMPLES.into())),
            Ending::Complete(cause) => (Status::Complete, cause.map(String::from)),
            Ending::Stopped => (Status::Stopped, None),
            Ending::Interrupted(cause) => (Status::Interrupted, Some(cause)),
        };
        let (number, hand, title, task) = (trial.number, trial.hand, trial.title.clone(), trial.task.clone());
        self.journal.push(Entry::EndTrial { trial: number, status, reason });
        let mut assessment = trial.assess(status.close(), &self.methods);
        self.carries.add(number, hand, std::mem::take(&mut assessment.carry));
        self.tell_runner_of_mvcs();
        let finished = Arc::new(FinishedTrial { title, task, status, result: assessment.result.clone() });
        self.notices.push(Notice::TrialEnded(finished.clone()));
        self.notices.extend(
            self.runner
                .view()
                .remaining_s
                .filter(|_| status == Status::Complete)
                .map(|seconds| Notice::Rest { seconds }),
        );
        self.last_trial = Some(finished);
        let model = self.methods.fatigue_model.card.name.clone();
        self.journal.push(Entry::Result { trial: number, assessment: Box::new(assessment), model });
    }

    #[cfg(test)]
    pub(crate) fn view(&self) -> protocol::View {
        self.runner.view()
    }

    /// The current cue, as a simulated person understands it.
    pub(crate) fn effort(&self) -> Effort {
        match self.runner.view().action {
            Action::Rest => Effort::Rest,
            Action::Grip(share) => Effort::Grip(share),
            Action::Turn(direction) => Effort::Turn(direction.to_string()),
            Action::Move(label) => Effort::Movement(label),
            Action::Anything => Effort::Unprompted,
        }
    }

    /// Brings the parts of a snapshot that follow the samples up to date.
    pub(crate) fn describe(&mut self, snapshot: &mut Snapshot) {
        snapshot.view = self.runner.view();
        let context = self.carries.context(snapshot.view.hand);
        let target = self.trial.as_ref().and_then(|trial| trial.task.target());
        let zero = self.trial.as_mut().map_or(context.zero, RunningTrial::zero);
        self.monitor.judge(zero);
        let mvc = self.trial.as_ref().map_or(context.mvc, |trial| context.mvc_for(&trial.task));
        let gauge = self.monitor.force(zero.unwrap_or_default());
        snapshot.force = gauge.map(|gauge| super::ForceGauge { mvc, target, ..gauge });
        let ignores_emg = self.runner.current_step().is_some_and(|step| step.task.ignores_emg());
        snapshot.emg = if ignores_emg { Vec::new() } else { self.monitor.emg() };
        snapshot.pause = self.pause();
        snapshot.lost_samples = self.lost_samples;
        snapshot.last_trial.clone_from(&self.last_trial);
        if let Some(trial) = &mut self.trial {
            trial.describe(snapshot, &self.methods);
        }
        for trace in &mut snapshot.emg {
            trace.state = self.standing_fault(&trace.name).unwrap_or(trace.state);
        }
        if let Some(gauge) = &mut snapshot.force {
            gauge.state = self.standing_fault(&gauge.name).unwrap_or(gauge.state);
        }
    }

    /// The last trial's fault stands while its result is on screen. A weak signal takes a whole
    /// effort to show, so that one stands through the next trial too.
    fn standing_fault(&self, channel: &str) -> Option<SignalState> {
        let state = SignalState::in_result(&self.last_trial.as_ref()?.result, channel);
        let stands = match self.trial.as_ref().map(|trial| &trial.task) {
            None => true,
            Some(Task::SignalCheck { .. }) => false,
            Some(_) => state.fault() == Some(Fault::Noise),
        };
        (stands && matches!(state, SignalState::Faulty(_))).then_some(state)
    }
}

fn infos(inputs: &[Input]) -> Vec<ChannelInfo> {
    inputs.iter().map(|input| input.info.clone()).collect()
}
