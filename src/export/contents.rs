//! Everything that an export may draw on, so that anonymising it once covers every format.

use crate::error::{OutputError, Result};
use crate::lab::Records;
use crate::session::SessionRecord;
use crate::signal::{Hand, LazyChannel};
use crate::store::VisitNote;
use crate::summary::Summary;
use crate::summary::goals::GoalProgress;
use crate::{ChannelInfo, ChannelKind, LabelRun};

/// The hand or hands that a session tested; empty if that was not recorded.
pub(super) fn hands(record: &SessionRecord) -> String {
    match record.hands()[..] {
        [] => String::new(),
        [hand] => hand.to_string(),
        _ => "both".into(),
    }
}

pub(super) struct Contents<'a> {
    pub record: SessionRecord,
    pub summary: Summary,
    /// Of its episode. An anonymous export has their numbers, but no dates.
    pub goals: Vec<GoalProgress<'a>>,
    /// Of its visit.
    pub note: Option<VisitNote>,
    /// Empty for the formats that carry no samples.
    pub signals: Vec<TrialSignals<'a>>,
    /// In an anonymous export, which of the patient's sessions it is. That takes the place of its number.
    pub anonymous_visit: Option<usize>,
}

/// A trial's samples, with the labels in force.
pub(super) struct TrialSignals<'a> {
    pub number: usize,
    pub hand: Option<Hand>,
    pub channels: Vec<LazyChannel<'a>>,
    pub labels: Vec<LabelRun>,
}

impl<'a> TrialSignals<'a> {
    /// Those of the trials that have samples. Damage is found now, before anything is written.
    pub(super) fn of_session(record: &SessionRecord, records: Records<'a>) -> Result<Vec<Self>> {
        let mut all = Vec::new();
        for recorded in &record.trials {
            let mut channels = Vec::new();
            for channel in records.channels(recorded.trial.id)? {
                channel.each_chunk(|_| {})?;
                channels.push(LazyChannel::new(channel.info().clone(), channel));
            }
            all.push(Self {
                number: recorded.trial.number,
                hand: recorded.trial.hand,
                channels,
                labels: recorded.effective_labels(),
            });
        }
        all.retain(|signals| signals.duration_s() > 0.0);
        if all.is_empty() {
            return Err(OutputError::NoSamples(record.session.number).into());
        }
        Ok(all)
    }

    /// A table has the same columns throughout, so a trial that was made without electrodes gets a gap for each.
    pub(super) fn give_all_the_same_channels(trials: &mut [Self]) {
        let fullest = trials.iter().max_by_key(|trial| trial.channels.len());
        let infos: Vec<ChannelInfo> = fullest
            .into_iter()
            .flat_map(|trial| &trial.channels)
            .map(|channel| channel.info.clone())
            .collect();
        for trial in trials.iter_mut().filter(|trial| trial.channels.len() < infos.len()) {
            let duration_s = trial.duration_s();
            let recorded_or_gap = |info: &ChannelInfo| match trial
                .channels
                .iter()
                .find(|channel| channel.info.name == info.name)
            {
                Some(recorded) => recorded.clone(),
                None => LazyChannel::new(
                    info.clone(),
                    vec![f64::NAN; (duration_s * info.rate_hz).round() as usize],
                ),
            };
            trial.channels = infos.iter().map(recorded_or_gap).collect();
        }
    }

    pub(super) fn duration_s(&self) -> f64 {
        self.channels.iter().map(LazyChannel::duration_s).fold(0.0, f64::max)
    }

    pub(super) fn emg(&self) -> impl Iterator<Item = &ChannelInfo> {
        self.channels.iter().map(|channel| &channel.info).filter(|info| info.kind == ChannelKind::Emg)
    }
}
