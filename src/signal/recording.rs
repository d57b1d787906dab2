//! A recording: channels of samples, and labelled stretches of time.

use chrono::NaiveDateTime;
use serde::{Deserialize, Serialize};

use super::{ChannelKind, Scale, Unit};
use crate::plain_text::capitalised;

pub(crate) const MAX_CHANNELS: usize = 256;
pub(crate) const MAX_RATE_HZ: f64 = 200_000.0;
pub(crate) const RATE_RANGE_HZ: std::ops::RangeInclusive<f64> = 0.001..=MAX_RATE_HZ;

/// Everything about a channel but its samples.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ChannelInfo {
    /// The name shown to people, such as `emg_ed_mV`.
    pub name: String,
    /// What the channel measures.
    pub kind: ChannelKind,
    /// The unit of its values.
    pub unit: Unit,
    /// Samples per second.
    pub rate_hz: f64,
}

impl ChannelInfo {
    /// Describes a channel.
    pub fn new(name: impl Into<String>, kind: ChannelKind, unit: Unit, rate_hz: f64) -> Self {
        Self { name: name.into(), kind, unit, rate_hz }
    }

    /// Reads `emg_<muscle>_<unit>` or `force_<unit>`, in any letter case.
    pub(crate) fn from_plain_name(name: &str, rate_hz: f64) -> Option<Self> {
        let (stem, unit) = name.trim().rsplit_once('_')?;
        let unit: Unit = unit.parse().ok()?;
        let kind: ChannelKind = stem.split('_').next()?.parse().ok()?;
        let name = format!("{}_{unit}", stem.to_lowercase());
        if unit.suits(kind) { Some(Self { name, kind, unit, rate_hz }) } else { None }
    }

    /// The name without the kind and unit that a plain name carries.
    pub(crate) fn muscle(&self) -> &str {
        let stem = self.name.strip_suffix(&format!("_{}", self.unit)).unwrap_or(&self.name);
        stem.strip_prefix("emg_").unwrap_or(stem)
    }

    /// A name that [`Self::from_plain_name`] reads back with the same kind and unit.
    pub(crate) fn plain_name(&self) -> String {
        let lower = self.muscle().to_lowercase();
        let words: Vec<&str> =
            lower.split(|c: char| !c.is_alphanumeric()).filter(|w| !w.is_empty()).collect();
        let kind = self.kind.to_string();
        let stem = words.join("_");
        if self.kind == ChannelKind::Force && words.first() == Some(&"force") {
            format!("{stem}_{}", self.unit)
        } else {
            format!("{kind}_{stem}_{}", self.unit)
        }
    }

    /// A short heading for screens and charts: `ED`, `Biceps`, `EMG 2`.
    pub(crate) fn title(&self) -> String {
        let muscle = self.muscle().replace('_', " ");
        if muscle.chars().all(|c| c.is_ascii_digit()) {
            format!("EMG {muscle}")
        } else if muscle.chars().count() <= 4 {
            muscle.to_uppercase()
        } else {
            capitalised(&muscle)
        }
    }

    /// The unit analysis works in (mV for EMG, N or V for force, or counts), and the factor that converts to it.
    pub(crate) fn standard_unit(&self) -> (Unit, f64) {
        match (self.unit.millivolts(), self.unit.newtons()) {
            (Some(factor), _) if self.kind == ChannelKind::Force => (Unit::Volt, factor / 1000.0),
            (Some(factor), _) => (Unit::Millivolt, factor),
            (_, Some(factor)) => (Unit::Newton, factor),
            _ => (Unit::Counts, 1.0),
        }
    }
}

/// A channel's short heading, from the name that results carry.
pub(crate) fn channel_title(name: &str) -> String {
    ChannelInfo::from_plain_name(name, 0.0).map_or(name.into(), |info| info.title())
}

/// A channel as a board delivers it and as it is stored: raw numbers, and their scale.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Input {
    pub info: ChannelInfo,
    pub scale: Scale,
}

impl From<ChannelInfo> for Input {
    fn from(info: ChannelInfo) -> Self {
        Self { info, scale: Scale::IDENTITY }
    }
}

/// One channel of a recording.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Channel {
    /// Name, kind, unit and rate.
    pub info: ChannelInfo,
    /// Evenly spaced values in `info.unit`. A missing sample is `NaN`.
    pub samples: Vec<f64>,
}

impl Channel {
    /// Pairs samples with their description.
    pub fn new(info: ChannelInfo, samples: Vec<f64>) -> Self {
        Self { info, samples }
    }

    pub(crate) fn duration_s(&self) -> f64 {
        self.samples.len() as f64 / self.info.rate_hz
    }
}

/// A stretch of time with one label.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LabelRun {
    /// When it begins.
    pub start_s: f64,
    /// When it ends.
    pub end_s: f64,
    /// Such as `supination`, `rest` or `fatigued`.
    pub label: String,
    /// Its number, where the file gives one.
    pub repetition: Option<u32>,
}

impl LabelRun {
    /// Labels a stretch of seconds.
    pub fn new(label: impl Into<String>, seconds: std::ops::Range<f64>) -> Self {
        Self { start_s: seconds.start, end_s: seconds.end, label: label.into(), repetition: None }
    }

    pub(crate) fn span(&self) -> std::ops::Range<f64> {
        self.start_s..self.end_s
    }

    pub(crate) fn contains(&self, time_s: f64) -> bool {
        self.span().contains(&time_s)
    }
}

/// Channels that start at the same instant. Their rates may differ.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Recording {
    pub(crate) channels: Vec<Channel>,
    pub(crate) labels: Vec<LabelRun>,
    /// The wall-clock time the file states, if any.
    pub(crate) recorded_at: Option<NaiveDateTime>,
    pub(crate) simulated: bool,
}

impl Recording {
    /// A recording of the given channels.
    pub fn new(channels: Vec<Channel>) -> Self {
        Self { channels, ..Self::default() }
    }

    /// The channels, in the order they were recorded.
    pub fn channels(&self) -> &[Channel] {
        &self.channels
    }

    /// The same recording with these labels. Movements that come round again are classified.
    pub fn with_labels(self, mut labels: Vec<LabelRun>) -> Self {
        labels.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
        Self { labels, ..self }
    }

    /// The labels, in order of time.
    pub fn labels(&self) -> &[LabelRun] {
        &self.labels
    }

    /// Whether its file says that no person produced it.
    pub fn is_simulated(&self) -> bool {
        self.simulated
    }

    /// The length of the longest channel.
    pub fn duration_s(&self) -> f64 {
        self.channels.iter().map(Channel::duration_s).fold(0.0, f64::max)
    }

    pub(crate) fn infos(&self) -> Vec<ChannelInfo> {
        self.channels.iter().map(|channel| channel.info.clone()).collect()
    }

    pub(crate) fn emg(&self) -> impl Iterator<Item = &Channel> {
        self.channels.iter().filter(|channel| channel.info.kind == ChannelKind::Emg)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plain_names_carry_kind_muscle_and_unit() {
        let emg = ChannelInfo::from_plain_name(" EMG_Vastus_Lateralis_UV", 1.0).unwrap();
        assert_eq!((emg.kind, emg.unit), (ChannelKind::Emg, Unit::Microvolt));
        assert_eq!(
            (emg.name.as_str(), emg.title().as_str()),
            ("emg_vastus_lateralis_uV", "Vastus lateralis")
        );
        assert_eq!(ChannelInfo::from_plain_name("force_kg", 1.0).unwrap().plain_name(), "force_kg");
        for wrong in ["force_s", "emg_ed_N", "time_s", "emg", ""] {
            assert_eq!(ChannelInfo::from_plain_name(wrong, 1.0), None, "{wrong}");
        }
    }

    #[test]
    fn a_vendor_name_becomes_a_plain_name() {
        let info = ChannelInfo::new("=RT VMO: 1", ChannelKind::Emg, Unit::Microvolt, 1.0);
        assert_eq!(info.plain_name(), "emg_rt_vmo_1_uV");
    }
}
