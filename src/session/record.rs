//! A stored session with everything but its samples: what `show`, reports and review read.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::{Arm, Fitting, RestOfVisit};
use crate::activity::PlannedTrial;
use crate::analysis::{BASELINE, FATIGUED, FRESH, Intent, Pattern, TrialResult};
use crate::circumstance::Circumstance;
use crate::config::Rig;
use crate::device::ConnectedRig;
use crate::measure::Unmeasured;
use crate::protocol::Protocol;
use crate::signal::{ForceUnit, Hand, LabelRun};
use crate::store::{
    Episode, Event, EventKind, Exclusion, ExclusionScope, IMPORT_PROTOCOL, Label, Observation,
    PatientDetails, Ratings, Session, SessionOrigin, Status, Trial, fold, stretches_in_force,
};
use crate::{Mains, Method};

/// How a session was run. It is stored with it, so a later change to a rig or protocol cannot alter it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Setup {
    pub protocol: Option<Protocol>,
    pub rig: Option<Rig>,
    pub source: Option<ConnectedRig>,
    pub notch: Option<Mains>,
    pub method: Option<Method>,
    /// Fixes the order of shuffled cues.
    pub seed: u64,
    pub free_duration_s: Option<f64>,
    /// What the reader said of an imported file.
    pub import_warnings: Vec<String>,
    /// What the importer was told of its efforts.
    pub intent: Intent,
    /// What typed readings were read in.
    pub dial_unit: Option<ForceUnit>,
    pub fitting: Fitting,
    /// A tag such as "after treatment". Tests that differ in it stand side by side.
    pub condition: String,
    /// An imported file gave a day at most.
    pub lacks_time_of_day: bool,
    /// The safety items that did not hold, and that a surgeon or doctor had cleared.
    #[serde(rename = "cleared")]
    pub safety_exceptions: Vec<String>,
    /// `None` unless it was planned with other sessions.
    pub visit: Option<RestOfVisit>,
    /// It has no maximal grips of its own.
    pub reused_maximum: Option<ReusedMaximum>,
}

/// The hand's best grip in an earlier test of the visit, in the same position.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ReusedMaximum {
    pub session: uuid::Uuid,
    /// In the rig's unit.
    pub force: f64,
}

impl Setup {
    /// In any case or spacing.
    pub(crate) fn has_the_condition(&self, condition: &str) -> bool {
        fold(&self.condition).split_whitespace().eq(fold(condition).split_whitespace())
    }
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct SessionRecord {
    #[serde(flatten)]
    pub session: Session,
    pub trials: Vec<TrialRecord>,
    #[serde(skip)]
    pub observations: Vec<Observation>,
    pub events: Vec<Event>,
    pub setup: Setup,
    /// With the side that was affected in its episode.
    #[serde(skip)]
    pub patient_details: PatientDetails,
    #[serde(skip)]
    pub episode: Episode,
    #[serde(skip)]
    pub reuse: Reuse,
}

/// What the sessions that share a maximum with this one now say of it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Reuse {
    /// The highest force in the holds that took its maximum.
    pub strongest_later_hold: Option<f64>,
    /// Of the one that it took.
    pub is_maximum_in_doubt: bool,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct TrialRecord {
    #[serde(flatten)]
    pub trial: Trial,
    /// `None` while the trial is being recorded.
    #[serde(flatten)]
    pub result: Option<TrialResult>,
    pub earlier_results: Vec<TrialResult>,
    pub labels: Vec<Label>,
}

/// What a trial and an observation have in common. Commands call either a trial.
pub(crate) struct TrialOrReading<'a> {
    pub number: usize,
    pub title: String,
    pub excluded: Option<&'a Exclusion>,
    pub ratings: Ratings,
}

/// Which test a session was, however its protocol is worded.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct TestKey {
    pub protocol: String,
    pub target_pct: Option<f64>,
    /// Imported files all have one protocol.
    is_of_movements: bool,
}

/// What measured a session. Two dynamometers can differ by a third in the same hand.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Instrument {
    Dial,
    Rig(String),
    Simulator,
}

impl TrialRecord {
    /// The labels in force, as runs that do not overlap.
    pub(crate) fn effective_labels(&self) -> Vec<LabelRun> {
        let mut runs: Vec<LabelRun> = Vec::new();
        for (Range { start: start_s, end: end_s }, Label { run, .. }) in stretches_in_force(&self.labels) {
            let is_state = [BASELINE, FRESH, FATIGUED].contains(&run.label.as_str());
            match runs.last_mut() {
                Some(last) if is_state && last.end_s == start_s && last.label == run.label => {
                    last.end_s = end_s
                }
                _ => runs.push(LabelRun { start_s, end_s, ..run.clone() }),
            }
        }
        runs
    }
}

impl SessionRecord {
    /// The trials that its protocol spells out. An import has none.
    pub(crate) fn steps(&self) -> Vec<PlannedTrial> {
        let Setup { protocol, seed, free_duration_s, .. } = &self.setup;
        let hand = self.session.hand.unwrap_or_default();
        protocol.as_ref().map_or(Vec::new(), |protocol| protocol.plan(hand, *seed, *free_duration_s))
    }

    pub(crate) fn test(&self) -> TestKey {
        let is_of_movements =
            |recorded: &TrialRecord| recorded.trial.task.requirements().pattern == Pattern::Movements;
        TestKey {
            protocol: self.session.protocol.clone(),
            target_pct: self.setup.protocol.as_ref().and_then(Protocol::target_pct),
            is_of_movements: self.setup.protocol.is_none() && self.trials.iter().any(is_of_movements),
        }
    }

    pub(crate) fn instrument(&self) -> Instrument {
        match self.session.origin {
            SessionOrigin::Typed => Instrument::Dial,
            SessionOrigin::Simulated => Instrument::Simulator,
            _ => Instrument::Rig(self.session.rig.clone()),
        }
    }

    /// Whether it is the other's test done again, later in their visit. The hand is for the caller to compare.
    pub(crate) fn repeats(&self, other: &Self) -> bool {
        // Only a file has a time of its own. Readings have none, and the clock may be set back between two tests.
        let is_later = if self.session.protocol == IMPORT_PROTOCOL {
            self.session.order() > other.session.order()
        } else {
            self.session.was_stored_after(&other.session)
        };
        // Nobody rewords a protocol during a visit, so a copy with another title is meant as another test.
        is_later
            && self.session.title == other.session.title
            && self.session.visit == other.session.visit
            && self.instrument() == other.instrument()
            && self.test() == other.test()
            && self.setup.has_the_condition(&other.setup.condition)
            && !self.setup.fitting.has_another_handle_than(&other.setup.fitting)
    }

    /// The same on a hand that both tested, where both count.
    pub(crate) fn replaces(&self, other: &Self) -> bool {
        let shares_a_hand =
            || self.hands() == other.hands() || self.hands().iter().any(|hand| other.hands().contains(hand));
        self.repeats(other) && shares_a_hand() && self.exclusion().is_none() && other.exclusion().is_none()
    }

    pub(crate) fn title_and_condition(&self) -> String {
        if self.setup.condition.is_empty() {
            self.session.title.clone()
        } else {
            format!("{}, {}", self.session.title, self.setup.condition)
        }
    }

    /// The same with its hand, if it has only one.
    pub(crate) fn name(&self) -> String {
        match self.hands()[..] {
            [hand] => format!("{}, {hand}", self.title_and_condition()),
            _ => self.title_and_condition(),
        }
    }

    /// Whether it is a range of motion, a questionnaire or the like, which no dynamometer measured.
    pub(crate) fn is_typed_but_no_force(&self) -> bool {
        self.observations.first().is_some_and(|observation| !observation.test.manual_entry.is_force())
    }

    pub(crate) fn is_from_a_dial(&self) -> bool {
        self.session.origin == SessionOrigin::Typed && !self.is_typed_but_no_force()
    }

    pub(crate) fn has_a_time_of_day(&self) -> bool {
        self.session.origin != SessionOrigin::Typed && !self.setup.lacks_time_of_day
    }

    pub(crate) fn trials_and_readings(&self) -> Vec<TrialOrReading<'_>> {
        let mut all = Vec::new();
        for TrialRecord { trial: Trial { number, title, excluded, ratings, .. }, .. } in &self.trials {
            all.push(TrialOrReading {
                number: *number,
                title: title.clone(),
                excluded: excluded.as_ref(),
                ratings: *ratings,
            });
        }
        for observation @ Observation { number, excluded, ratings, .. } in &self.observations {
            all.push(TrialOrReading {
                number: *number,
                title: observation.title(),
                excluded: excluded.as_ref(),
                ratings: *ratings,
            });
        }
        all
    }

    /// The typed values that are not excluded.
    pub(crate) fn counted_values(&self) -> Vec<f64> {
        let counting = self.observations.iter().filter(|observation| observation.excluded.is_none());
        counting.filter_map(|observation| observation.value.number()).collect()
    }

    /// Why a typed test has no reading, if that was entered.
    pub(crate) fn why_unmeasured(&self) -> Option<Unmeasured> {
        let mut counting = self.observations.iter().filter(|observation| observation.excluded.is_none());
        counting.find_map(|observation| observation.value.why_unmeasured())
    }

    /// Why the session as a whole does not count, if that is so.
    pub(crate) fn exclusion(&self) -> Option<&str> {
        let exclusions: Vec<&Exclusion> =
            self.trials_and_readings().iter().map(|trial| trial.excluded).collect::<Option<_>>()?;
        Some(&exclusions.into_iter().find(|exclusion| exclusion.scope == ExclusionScope::Session)?.reason)
    }

    /// Its place in its visit, with a correction of its hand taken into account.
    pub(crate) fn rest_of_visit(&self) -> Option<RestOfVisit> {
        Some(self.setup.visit.as_ref()?.as_done_by(self.session.hand?))
    }

    /// The position and definition of the first step still to run, if the session was interrupted.
    pub(crate) fn next_step(&self) -> Option<(usize, PlannedTrial)> {
        if self.session.status != Status::Interrupted {
            return None;
        }
        let steps = self.steps();
        let is_done =
            |last: &crate::store::Trial| last.status != Status::Interrupted && last.excluded.is_none();
        let first = self.trials.last().map_or(0, |last| last.trial.step + usize::from(is_done(&last.trial)));

        steps.into_iter().enumerate().skip(first).find(|&(position, _)| !self.was_skipped(position))
    }

    /// The position after the last step stands for the rest of the visit.
    fn was_skipped(&self, step: usize) -> bool {
        self.events.iter().any(|event| event.kind == EventKind::Skipped && event.step == Some(step))
    }

    pub(crate) fn ended_its_visit(&self) -> bool {
        self.setup.visit.is_some() && self.was_skipped(self.steps().len())
    }

    pub(crate) fn is_recording(&self) -> bool {
        self.session.status == Status::Recording
    }

    /// Where the hands do not take turns, each in its time is the first.
    pub(crate) fn arm(&self) -> Arm {
        self.setup.visit.as_ref().and_then(|rest| rest.arm).unwrap_or(Arm::First)
    }

    pub(crate) fn was_declined(&self) -> bool {
        let is_a_turn =
            |event: &&Event| matches!(event.kind, EventKind::Interruption | EventKind::Resumption);
        self.events.iter().rfind(is_a_turn).is_some_and(|event| event.detail == Circumstance::Declined)
    }

    /// The higher of the test's rating and that of the last trial with one.
    pub(crate) fn last_pain(&self) -> Option<f64> {
        let of_a_trial = self.trials_and_readings().iter().rev().find_map(|trial| trial.ratings.pain);
        of_a_trial.into_iter().chain(self.session.pain).reduce(f64::max)
    }

    /// The hands that it tested, in order.
    pub(crate) fn hands(&self) -> Vec<Hand> {
        let mut hands = Vec::from_iter(self.session.hand);
        let other = self.trials.iter().find(|recorded| recorded.trial.hand != self.session.hand);
        hands.extend(other.and_then(|recorded| recorded.trial.hand));
        hands
    }

    pub(crate) fn recovery_steps(&self) -> Vec<usize> {
        let steps = self.steps().into_iter().enumerate();
        steps.filter(|(_, step)| step.is_recovery_set).map(|(position, _)| position).collect()
    }
}
