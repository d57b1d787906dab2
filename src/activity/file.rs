//! Analyses a recording that stands alone, such as a file, as the activity that its labels imply.

use super::Task;
use super::free::FreeRecording;
use super::movements::Movements;
use crate::analysis::{
    Assessment, Instructions, Intent, MeasuredTrial, Meter, Pipeline, Requirements, SessionContext,
    is_movement,
};
use crate::signal::{ChannelInfo, ChannelKind, LabelRun, Recording};

/// What other people's files call rest, in lower case.
const WORDS_FOR_REST: [&str; 13] = [
    "relax", "relaxed", "resting", "release", "pause", "break", "idle", "neutral", "none", "off", "false",
    "0", "0.0",
];

/// A classifier's size grows with the square of its classes, and its fitting with that of its examples.
const MOST_MOVEMENTS: usize = 64;

const MOST_CALIBRATION_REPETITIONS: u32 = 15;

impl Task {
    /// What an imported recording's labels imply. The first half of its repetitions calibrate, up to a limit.
    ///
    /// Labels are movements only if two or more come round again; others just name the parts of a hold.
    pub(crate) fn implied_by(labels: &[LabelRun], has_emg: bool) -> Self {
        let names_a_movement =
            |label: &&str| is_movement(label) && !WORDS_FOR_REST.contains(&label.to_lowercase().as_str());
        let movements = || labels.iter().map(|run| run.label.as_str()).filter(names_a_movement);
        let mut repetitions = std::collections::HashMap::<&str, u32>::new();
        for label in movements() {
            *repetitions.entry(label).or_default() += 1;
        }
        let repeated = repetitions.values().filter(|&&count| count > 1).count();
        match movements().next() {
            Some(first) if has_emg && repeated > 1 && repetitions.len() <= MOST_MOVEMENTS => {
                Self::Movements(Movements {
                    calibration_repetitions: repetitions[first].div_ceil(2).min(MOST_CALIBRATION_REPETITIONS),
                })
            }
            _ => Self::Free(FreeRecording),
        }
    }
}

/// As a free recording, whatever its labels say.
pub(crate) fn assess_uncued(measured: MeasuredTrial, pipeline: &Pipeline) -> Assessment {
    Task::Free(FreeRecording).assess(
        measured,
        Instructions::new(Requirements::UNCUED, &[]),
        &SessionContext::default(),
        pipeline,
    )
}

pub(crate) fn assess_recording(
    recording: &Recording,
    intent: Intent,
    pipeline: &Pipeline,
) -> (Task, Assessment) {
    let mut assessor = FileAssessor::new(&recording.infos(), &recording.labels, pipeline);
    assessor.push(&recording.channels.iter().map(|channel| &channel.samples[..]).collect::<Vec<_>>());
    assessor.finish(intent)
}

/// The same for samples that come a block at a time.
pub(crate) struct FileAssessor<'a> {
    task: Task,
    labels: &'a [LabelRun],
    pipeline: &'a Pipeline,
    meter: Meter,
}

impl<'a> FileAssessor<'a> {
    pub(crate) fn new(infos: &[ChannelInfo], labels: &'a [LabelRun], pipeline: &'a Pipeline) -> Self {
        let task = Task::implied_by(labels, infos.iter().any(|info| info.kind == ChannelKind::Emg));
        Self { meter: Meter::new(infos, task.requirements(), pipeline.notch), task, labels, pipeline }
    }

    /// The next stretch of every channel.
    pub(crate) fn push(&mut self, block: &[&[f64]]) {
        for (channel, values) in block.iter().enumerate() {
            self.meter.push(channel, values);
        }
    }

    pub(crate) fn finish(self, intent: Intent) -> (Task, Assessment) {
        let instructions =
            Instructions { intent, ..Instructions::new(self.task.requirements(), self.labels) };
        let assessment =
            self.task.assess(self.meter.finish(), instructions, &SessionContext::default(), self.pipeline);
        (self.task, assessment)
    }
}
