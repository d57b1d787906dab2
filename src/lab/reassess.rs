//! Analysis from stored samples, with every correction that has been made since they were recorded.

use std::ops::Range;

use super::{Config, Models};
use crate::activity::Task;
use crate::analysis::{Assessment, Instructions, Meter, Method, TrialResult, UNUSABLE, is_movement};
use crate::error::Result;
use crate::session::{EarlierTrials, Setup};
use crate::signal::{ChannelInfo, ChannelKind, LabelRun};
use crate::store::{Label, LabelOrigin, SessionId, Status, Store, Trial, stretches_in_force};

/// Which trials get a new stored result.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Keep {
    All,
    ThoseWithNone,
}

#[derive(Clone, Copy)]
pub(super) struct Reassessor<'a> {
    pub(super) store: &'a Store,
    pub(super) config: &'a Config,
}

impl Reassessor<'_> {
    /// Analyses a session's finished trials in order. The new results are stored together, or not at all.
    /// With no method, the session keeps its own.
    pub(super) fn reassess(
        &self,
        id: SessionId,
        keep: Keep,
        method: Option<Method>,
    ) -> Result<EarlierTrials> {
        let session = self.store.session(id)?;
        let setup: Setup = self.store.session_setup(id)?;
        let own_method = self.method_in_force(id)?.or(setup.method);
        let pipeline =
            Models { store: self.store, config: self.config }.pipeline(method.or(own_method), setup.notch)?;
        let mut earlier_trials =
            EarlierTrials::at_the_start(session.hand.unwrap_or_default(), setup.reused_maximum);
        let mut fresh: Vec<(Trial, Assessment)> = Vec::new();
        for mut trial in self.store.trials(id)?.into_iter().filter(|trial| trial.status != Status::Recording)
        {
            let results = self.store.results(trial.id)?;
            let channels = self.store.channels(trial.id)?;
            let infos: Vec<ChannelInfo> = channels.iter().map(|channel| channel.info().clone()).collect();
            let labels = self.store.labels(trial.id)?;
            let cues = cues(&labels);
            let context = earlier_trials.context(trial.hand.unwrap_or_default());
            if setup.protocol.is_none() {
                trial.task = Task::implied_by(&cues, infos.iter().any(|info| info.kind == ChannelKind::Emg));
            }
            if let Some(mvc) = results.last().and_then(mvc_at_the_time).or(context.mvc) {
                trial.task.set_mvc(mvc);
            }
            let instructions = Instructions {
                requirements: trial.task.requirements(),
                cues: &cues,
                unusable: &unusable(&labels),
                completion: trial.status.completion(),
                intent: setup.intent,
            };
            let mut meter = Meter::new(&infos, trial.task.requirements(), pipeline.notch);
            for (position, channel) in channels.iter().enumerate() {
                channel.each_chunk(|values| meter.push(position, values))?;
            }
            let mut assessment = trial.task.assess(meter.finish(), instructions, &context, &pipeline);
            if trial.excluded.is_none() {
                earlier_trials.add(
                    trial.number,
                    trial.hand.unwrap_or_default(),
                    std::mem::take(&mut assessment.for_later_trials),
                );
            }
            if keep == Keep::All || results.is_empty() {
                fresh.push((trial, assessment));
            }
        }
        if keep == Keep::ThoseWithNone && fresh.is_empty() {
            return Ok(earlier_trials);
        }
        self.store.transaction(|| {
            for (trial, assessment) in &fresh {
                self.store.set_task(trial.id, &trial.task)?;
                self.store.add_result(trial.id, assessment, &pipeline.fatigue_model.card.name)?;
            }
            if keep == Keep::All {
                self.store.settle_analysis(id, session.unanalysed_corrections)?;
            }
            Ok(earlier_trials)
        })
    }

    fn method_in_force(&self, id: SessionId) -> Result<Option<Method>> {
        let Some(first) = self.store.trials(id)?.into_iter().next() else { return Ok(None) };
        Ok(self.store.results(first.id)?.first().and_then(|result| result.fatigue.method))
    }
}

/// The first release stored no target, but a trial's first result shows the MVC that it was set by.
fn mvc_at_the_time(first_result: &TrialResult) -> Option<f64> {
    let force = first_result.force.as_ref()?;
    Some(100.0 * force.peak? / force.peak_pct_of_mvc?).filter(|mvc| mvc.is_normal())
}

/// The stretches in which a clinician's label is the one in force, with that label.
fn corrections(labels: &[Label]) -> Vec<(Range<f64>, &str)> {
    let of_the_trial =
        stretches_in_force(labels).into_iter().filter(|(_, label)| label.origin == LabelOrigin::Clinician);
    of_the_trial.map(|(seconds, label)| (seconds, label.run.label.as_str())).collect()
}

fn unusable(labels: &[Label]) -> Vec<Range<f64>> {
    corrections(labels)
        .into_iter()
        .filter(|&(_, label)| label == UNUSABLE)
        .map(|(seconds, _)| seconds)
        .collect()
}

/// What was asked for, and when. A movement takes the label that a clinician has given most of it.
fn cues(labels: &[Label]) -> Vec<LabelRun> {
    let corrections = corrections(labels);
    let given = labels.iter().filter(|label| matches!(label.origin, LabelOrigin::Cue | LabelOrigin::File));
    let mut cues: Vec<LabelRun> = given.map(|label| label.run.clone()).collect();
    for cue in cues.iter_mut().filter(|cue| is_movement(&cue.label)) {
        let covered_s = |wanted: &str| -> f64 {
            let as_wanted = corrections.iter().filter(|&&(_, label)| label == wanted);
            as_wanted
                .map(|(seconds, _)| (seconds.end.min(cue.end_s) - seconds.start.max(cue.start_s)).max(0.0))
                .sum()
        };
        let half_s = (cue.end_s - cue.start_s) / 2.0;
        if let Some(&(_, label)) = corrections.iter().find(|&&(_, label)| covered_s(label) > half_s) {
            cue.label = label.into();
        }
    }
    cues
}
