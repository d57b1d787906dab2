//! The heart of a session, free of threads and I/O: blocks and commands in, journal entries out.
//!
//! This file follows the operator's commands and the protocol's events; `samples` takes the board's.

mod samples;
mod showing;

use std::sync::Arc;

use super::journal::{Journal, JournalEntry};
use super::monitor::SignalMonitor;
use super::snapshot::{FinishedTrial, Pause};
use super::trial::RunningTrial;
use super::{EarlierTrials, Electrodes};
use crate::analysis::Pipeline;
use crate::circumstance::Circumstance;
use crate::protocol::{self, Command, Ending, RestsLeft, Runner};
use crate::signal::{ChannelInfo, ChannelKind, Hand, Input};
use crate::store::{Event, EventKind, ExclusionScope, NewTrial, Ratings, Status};

/// A longer trial takes too long to analyse while the program is being told to stop.
const PROMPTLY_ANALYSED_S: f64 = 300.0;

/// From the operator.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum OperatorCommand {
    Protocol(Command),
    /// Why the last trial was stopped.
    Explain(String),
    /// How the last trial felt.
    Rate(Ratings),
    /// The pain of the test as a whole.
    RatePain(f64),
    /// Go on in spite of a failed check or high pain, once the rest is over.
    CarryOn,
    Mark,
    /// End the session here.
    Quit,
}

/// What a pain rating is of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rated {
    Trial,
    Test,
    /// Anything of this visit, before a break or from another terminal.
    Elsewhere,
}

#[derive(Clone, Copy)]
struct HighPain {
    pain: f64,
    rated: Rated,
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

pub(crate) struct SessionController {
    runner: Runner,
    /// Those that it records.
    inputs: Vec<Input>,
    /// The position of each of those among the rig's.
    columns: Vec<usize>,
    pipeline: Pipeline,
    monitor: SignalMonitor,
    earlier_trials: EarlierTrials,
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
    high_pain: Option<HighPain>,
    test_pain: Option<f64>,
    pub ended: Option<Status>,
    /// It ended of itself, so its visit may go on.
    has_run_its_course: bool,
    pub journal: Journal,
    pub notices: Vec<Notice>,
}

impl SessionController {
    /// `earlier_trials` and `trials_begun` are those of the part already run, when resuming.
    pub(crate) fn new(
        runner: Runner,
        rigs_inputs: &[Input],
        electrodes: Electrodes,
        pipeline: Pipeline,
        earlier_trials: EarlierTrials,
        trials_begun: usize,
    ) -> Self {
        // The other arm's resting muscles must not be filed under this hand.
        let is_recorded =
            |input: &Input| electrodes != Electrodes::OnTheOtherArm || input.info.kind != ChannelKind::Emg;
        let (columns, inputs): (Vec<usize>, Vec<Input>) =
            rigs_inputs.iter().cloned().enumerate().filter(|(_, input)| is_recorded(input)).unzip();
        let mut controller = Self {
            monitor: SignalMonitor::new(&infos(&inputs), pipeline.limits),
            runner,
            inputs,
            columns,
            pipeline,
            earlier_trials,
            trial: None,
            trials_begun,
            last_trial: None,
            lost_samples: 0,
            has_samples: trials_begun > 0,
            force_away_s: None,
            frames_without_force: 0,
            pause_at_pain: f64::INFINITY,
            high_pain: None,
            test_pain: None,
            ended: None,
            has_run_its_course: false,
            journal: Journal::default(),
            notices: Vec::new(),
        };
        controller.note_rest_owed();
        controller.announce_rest();
        controller.tell_runner_of_mvcs();
        controller.follow_runner();
        controller
    }

    pub(crate) fn command(&mut self, command: OperatorCommand) {
        match command {
            OperatorCommand::Protocol(Command::Proceed | Command::CutRestShort)
            | OperatorCommand::CarryOn
                if self.force_away_s.is_some() => {}
            OperatorCommand::Protocol(Command::CutRestShort) if self.pause().is_some() => {}
            OperatorCommand::Protocol(Command::Proceed) => match self.pause() {
                Some(Pause::FailedCheck) => {
                    self.runner.command(Command::Repeat("the signal check failed".into()));
                    self.runner.command(Command::Proceed);
                }
                Some(Pause::HighPain(_) | Pause::NoMvc) => {}
                None => self.runner.command(Command::Proceed),
            },
            OperatorCommand::Protocol(command) => self.runner.command(command),
            OperatorCommand::CarryOn => {
                if let Some(HighPain { pain, .. }) = self.high_pain.take() {
                    self.note(EventKind::Note, Circumstance::WentOnInPain { pain });
                }
                self.runner.command(Command::Proceed);
            }
            OperatorCommand::Mark => self.note(EventKind::Mark, Circumstance::NONE),
            OperatorCommand::Explain(reason) => {
                if self.trial.is_none()
                    && let Some(last) = &self.last_trial
                {
                    self.journal.push(JournalEntry::EndTrial {
                        trial: self.trials_begun,
                        status: last.status,
                        reason: Some(Circumstance::Text(reason)),
                    });
                }
            }
            OperatorCommand::Rate(ratings) if self.last_trial.is_some() => {
                self.journal.push(JournalEntry::Rate {
                    trial: self.trials_begun - usize::from(self.trial.is_some()),
                    ratings,
                });
                if let Some(pain) = ratings.pain {
                    self.heed_pain(pain, Rated::Trial);
                }
            }
            OperatorCommand::Rate(_) => {}
            OperatorCommand::RatePain(pain) => {
                self.test_pain = Some(pain);
                self.journal.push(JournalEntry::RatePain(pain));
                self.heed_pain(pain, Rated::Test);
            }
            OperatorCommand::Quit => self.end_the_visit(),
        }
        self.follow_runner();
    }

    /// A high rating holds the next effort back, and a lower one of the same thing lets it go.
    /// With nobody at the keys to decide, it ends the visit.
    pub(crate) fn heed_pain(&mut self, pain: f64, rated: Rated) {
        if pain < self.pause_at_pain {
            self.high_pain.take_if(|high| high.rated == rated);
            return;
        }
        if self.runner.is_attended() {
            self.high_pain = Some(HighPain { pain, rated });
            self.runner.command(Command::Stop);
            self.follow_runner();
        } else if self.ended.is_none() {
            let stop = Circumstance::StoppedForPain { pain };
            self.notices.push(Notice::Warning(stop.to_string()));
            self.note(EventKind::Note, stop);
            self.end_the_visit();
        }
    }

    /// The visit already has this high rating. Whoever starts a headless test afresh has chosen to go on.
    pub(crate) fn begin_after_pain(&mut self, pain: f64) {
        if self.runner.is_attended() {
            return self.heed_pain(pain, Rated::Elsewhere);
        }
        let choice = Circumstance::WentOnInPain { pain };
        self.notices.insert(0, Notice::Warning(choice.to_string()));
        self.note(EventKind::Note, choice);
    }

    fn end_the_visit(&mut self) {
        self.end_early();
        if let Some(next_turn) = self.runner.next_turn() {
            self.note_skip(
                self.runner.steps().len(),
                Circumstance::VisitEnded { test: next_turn.name.clone() },
            );
        }
    }

    fn pause(&self) -> Option<Pause> {
        let view = self.runner.view();
        let last_check = self.last_trial.as_ref().and_then(|last| last.result.signal_check.as_ref());
        match (view.stage, self.high_pain.map(|high| high.pain)) {
            (protocol::Stage::Running, _) => None,
            (protocol::Stage::Done, Some(pain)) if view.next_test.is_some() => Some(Pause::HighPain(pain)),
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
        let hands = [Hand::Right, Hand::Left]
            .into_iter()
            .filter(|&hand| self.earlier_trials.context(hand).mvc.is_some());
        self.runner.set_hands_with_mvc(hands.collect());
    }

    pub(crate) fn rests_for_the_next_turn(&self) -> RestsLeft {
        self.runner.rests_for_the_next_turn()
    }

    /// Whether the visit's next turn should now begin.
    pub(crate) fn goes_on(&self) -> bool {
        let is_as_planned = self.ended == Some(Status::Complete) || !self.runner.is_test_over();
        self.has_run_its_course && is_as_planned && self.runner.next_turn().is_some()
    }

    /// Ends the session at the operator's wish, or because the recording being replayed is over.
    pub(crate) fn end_early(&mut self) {
        self.runner.command(Command::Stop);
        self.follow_runner();
        self.end(if self.runner.is_test_over() { Status::Complete } else { Status::Stopped });
    }

    pub(crate) fn interrupt(&mut self, cause: Circumstance) {
        if self.ended.is_none() && self.runner.is_test_over() {
            self.end(Status::Complete);
        } else if self.ended.is_none() {
            self.note(EventKind::Interruption, cause.clone());
            // Analysing a very long trial would delay the exit, so the next start does it.
            if let Some(long) = self.trial.take_if(|trial| trial.meter.duration_s() > PROMPTLY_ANALYSED_S) {
                self.journal.push(JournalEntry::EndTrial {
                    trial: long.number,
                    status: Status::Interrupted,
                    reason: Some(cause.clone()),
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
                self.note(EventKind::Interruption, Circumstance::NoSamples);
                Status::Interrupted
            }
            _ => wanted,
        };
        self.ended = Some(status);
        self.journal.push(JournalEntry::EndSession(status));
    }

    pub(crate) fn note(&mut self, kind: EventKind, detail: Circumstance) {
        let (trial, at_s) = self.trial.as_ref().map(|trial| (trial.number, trial.meter.duration_s())).unzip();
        self.journal.push(JournalEntry::Event(Event { kind, trial, at_s, step: None, detail }));
    }

    fn note_skip(&mut self, step: usize, detail: Circumstance) {
        self.journal.push(JournalEntry::Event(Event {
            step: Some(step),
            ..Event::of_session(EventKind::Skipped, detail)
        }));
    }

    fn note_rest_owed(&mut self) {
        self.journal.push(JournalEntry::Rest { length_s: self.runner.rest_owed_s() });
    }

    fn announce_rest(&mut self) {
        if let Some(seconds) = self.runner.view().remaining_s {
            self.notices.push(Notice::Rest { seconds });
        }
    }

    fn follow_runner(&mut self) {
        while let Some(event) = self.runner.next_event() {
            match event {
                protocol::Event::RestShortened { by_s } => {
                    self.note(EventKind::Note, Circumstance::RestShortened { by_s });
                    self.note_rest_owed();
                }
                protocol::Event::TrialStarted { step } => self.begin_trial(step),
                protocol::Event::CueShown(cue) => self.notices.push(Notice::Cue(cue)),
                protocol::Event::CueEnded(run) => {
                    self.journal.push(JournalEntry::Cue { trial: self.trials_begun, run: run.clone() });
                    if let Some(trial) = &mut self.trial {
                        trial.cue_ended(run);
                    }
                }
                protocol::Event::TrialEnded(ending) => self.end_trial(ending),
                protocol::Event::TrialRepeated(reason) => {
                    self.note_rest_owed();
                    self.earlier_trials.forget(self.trials_begun);
                    self.tell_runner_of_mvcs();
                    self.journal.push(JournalEntry::Exclude {
                        trial: self.trials_begun,
                        scope: ExclusionScope::Repeated,
                        reason,
                    });
                }
                protocol::Event::StepSkipped { step, why } => {
                    self.notices.push(Notice::Warning(format!("skipped {why}")));
                    self.note_skip(step, why);
                }
                protocol::Event::Finished => {
                    self.has_run_its_course = self.ended.is_none();
                    // Between its turns a session stands as if it had broken off, so a crash then needs no repair.
                    self.end(if self.runner.is_test_over() { Status::Complete } else { Status::Interrupted });
                }
            }
        }
    }

    fn begin_trial(&mut self, position: usize) {
        let step = &self.runner.steps()[position];
        self.trials_begun += 1;
        self.notices.push(Notice::Step { title: step.name(), say: step.say.clone() });
        let context = self.earlier_trials.context(step.hand);
        let trial = RunningTrial::new(self.trials_begun, step, &infos(&self.inputs), context, &self.pipeline);
        self.journal.push(JournalEntry::BeginTrial(NewTrial {
            number: self.trials_begun,
            step: position,
            title: step.title.clone(),
            task: trial.task.clone(),
            hand: Some(step.hand),
            inputs: self.inputs.clone(),
        }));
        self.trial = Some(trial);
        self.note_rest_owed();
    }

    fn end_trial(&mut self, ending: Ending) {
        if let Some(bytes) = self.trial.as_ref().map(|trial| trial.corrupt_bytes).filter(|&bytes| bytes > 0) {
            self.note(EventKind::Corruption, Circumstance::CorruptBytes { bytes });
        }
        let Some(trial) = self.trial.take() else { return };
        let (status, reason) = match ending {
            Ending::Complete(_) if !self.has_samples => (Status::Interrupted, Some(Circumstance::NoSamples)),
            Ending::Complete(cause) => (Status::Complete, cause),
            Ending::Stopped => (Status::Stopped, None),
            Ending::Interrupted(cause) => (Status::Interrupted, Some(cause)),
        };
        let number = trial.number;
        let hand = trial.hand;
        let title = trial.title.clone();
        let task = trial.task.clone();
        self.journal.push(JournalEntry::EndTrial { trial: number, status, reason });
        let mut assessment = trial.assess(status.completion(), &self.pipeline);
        self.earlier_trials.add(number, hand, std::mem::take(&mut assessment.for_later_trials));
        self.tell_runner_of_mvcs();
        let finished = Arc::new(FinishedTrial { title, task, status, result: assessment.result.clone() });
        self.notices.push(Notice::TrialEnded(finished.clone()));
        self.note_rest_owed();
        if status == Status::Complete {
            self.announce_rest();
        }
        // The handover is too short to read what went wrong, and to ask for the effort again.
        if finished.result.shortfall.is_some() && self.runner.is_attended() && self.runner.is_handing_over() {
            self.runner.command(Command::Stop);
        }
        self.last_trial = Some(finished);
        let model = self.pipeline.fatigue_model.card.name.clone();
        self.journal.push(JournalEntry::Result { trial: number, assessment: Box::new(assessment), model });
    }
}

fn infos(inputs: &[Input]) -> Vec<ChannelInfo> {
    inputs.iter().map(|input| input.info.clone()).collect()
}

#[cfg(test)]
mod tests;
