//! What a reader found in a file, before the user's flags settle what the file leaves open.

use chrono::NaiveDateTime;
use rayon::prelude::*;

use super::FormatError;
use super::error::{Question, excerpt};
use super::force_choice::{self, Choice};
use super::table::TimeUnit;
use crate::signal::{
    Channel, ChannelInfo, ChannelKind, LabelRun, MAX_CHANNELS, MAX_RATE_HZ, RATES_HZ, Recording, Unit, stats,
};

const PLAUSIBLE_EMG_RMS_MV: std::ops::Range<f64> = 0.0005..50.0;
/// Larger numbers are no measurement, and their powers would overflow.
pub(crate) const LARGEST_VALUE: f64 = 1e30;

/// Answers to what a file may leave open. Each overrides the file.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct ReadOptions {
    pub rate_hz: Option<f64>,
    /// Plain names for the file's channels, in order; `-` leaves one out.
    pub channels: Vec<String>,
    /// The EMG channels, by name or by number from 1. `#2` is always a number.
    pub emg: Vec<String>,
    pub force: Option<String>,
    pub emg_unit: Option<Unit>,
    pub force_unit: Option<Unit>,
    pub time_unit: Option<TimeUnit>,
    pub decimal_comma: Option<bool>,
    /// Use no channel but those in `emg` and `force`.
    pub only_chosen: bool,
    /// Which of a file's blocks, runs or sheets to read, from 1.
    pub block: Option<usize>,
    pub date_order: Option<super::typed::DateOrder>,
    pub encoding: Option<&'static encoding_rs::Encoding>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct DraftChannel {
    pub name: String,
    pub kind: ChannelKind,
    pub unit: Option<Unit>,
    pub rate_hz: Option<f64>,
    pub samples: Vec<f64>,
}

impl DraftChannel {
    /// Unfiltered RMS about the mean, in the channel's own unit.
    pub(crate) fn rms(&self) -> Option<f64> {
        let count = Some(self.present_samples() as f64).filter(|&count| count > 0.0)?;
        let mean = stats::sum_of(&self.samples, |value| if value.is_nan() { 0.0 } else { value }) / count;
        let squares =
            stats::sum_of(&self.samples, |value| if value.is_nan() { 0.0 } else { (value - mean).powi(2) });
        Some((squares / count).sqrt())
    }

    pub(crate) fn present_samples(&self) -> usize {
        self.samples.iter().filter(|value| !value.is_nan()).count()
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Draft {
    pub format: &'static str,
    pub channels: Vec<DraftChannel>,
    pub labels: Vec<LabelRun>,
    pub recorded_at: Option<NaiveDateTime>,
    pub simulated: bool,
    pub warnings: Vec<String>,
    /// Why the rate is unknown, where there is more to say than that the file does not state it.
    pub rate_question: Option<Question>,
    /// Its numbers can be read two ways, so none of them can be trusted yet.
    pub decimal_question: Option<Question>,
}

impl Draft {
    pub(super) fn apply(&mut self, options: &ReadOptions) -> Result<(), FormatError> {
        if self.channels.len() > MAX_CHANNELS {
            return Err(FormatError::OverLimit(
                format!("its {} channels", self.channels.len()),
                "256 channels",
            ));
        }
        self.channels
            .iter_mut()
            .filter(|_| options.only_chosen)
            .for_each(|channel| channel.kind = ChannelKind::Other);
        self.choose(ChannelKind::Emg, &options.emg)?;
        self.choose(ChannelKind::Force, options.force.as_slice())?;
        self.channels.retain(|channel| !channel.samples.is_empty() || channel.kind == ChannelKind::Other);
        let used_rates = || {
            self.channels
                .iter()
                .filter(|channel| channel.kind != ChannelKind::Other)
                .filter_map(|channel| channel.rate_hz)
        };
        let has_mixed_rates =
            used_rates().zip(used_rates().skip(1)).any(|(a, b)| !crate::signal::same_rate(a, b));
        self.warnings.extend((has_mixed_rates && options.rate_hz.is_some()).then(|| {
            "The channels differ in rate, so --rate applies only where the file states none.".into()
        }));
        for channel in &mut self.channels {
            channel.rate_hz = match channel.rate_hz {
                Some(own_hz) if has_mixed_rates => Some(own_hz),
                own_hz => options.rate_hz.or(own_hz),
            };
            channel.unit = match channel.kind {
                ChannelKind::Emg => options.emg_unit.or(channel.unit),
                ChannelKind::Force => options.force_unit.or(channel.unit),
                ChannelKind::Other => channel.unit,
            };
            channel.unit = channel.unit.filter(|unit| unit.suits(channel.kind));
            channel
                .samples
                .iter_mut()
                .filter(|value| value.abs() > LARGEST_VALUE)
                .for_each(|value| *value = f64::NAN);
        }
        self.rename(&options.channels)?;
        // A motion or event channel may be far slower than anything that is analysed.
        match self
            .channels
            .iter()
            .filter_map(|channel| {
                channel.rate_hz.filter(|&hz| channel.kind != ChannelKind::Other || hz > MAX_RATE_HZ)
            })
            .find(|hz| !RATES_HZ.contains(hz))
        {
            Some(hz) if hz > MAX_RATE_HZ => {
                return Err(FormatError::OverLimit(format!("its rate of {hz} Hz"), "200 kHz"));
            }
            Some(hz) => {
                return Err(FormatError::Invalid(format!(
                    "{hz} Hz is not a sample rate. Give the true one with --rate"
                )));
            }
            None if self.channels.iter().all(|channel| channel.present_samples() == 0) => {
                return Err(FormatError::Empty);
            }
            None => {}
        }
        self.warn_of_odd_amplitudes();
        Ok(())
    }

    /// Makes exactly the wanted channels of this kind, if any are named.
    fn choose(&mut self, kind: ChannelKind, wanted: &[String]) -> Result<(), FormatError> {
        let find = |name: &String| {
            let by_name = self
                .channels
                .iter()
                .position(|channel| channel.name.to_lowercase() == name.trim().to_lowercase());
            let by_number = name
                .trim()
                .trim_start_matches('#')
                .parse::<usize>()
                .ok()
                .filter(|number| (1..=self.channels.len()).contains(number));
            by_name.or(by_number.map(|number| number - 1)).ok_or_else(|| {
                FormatError::Invalid(format!(
                    "it has no channel {}. Its channels are {}",
                    excerpt(name),
                    self.listing()
                ))
            })
        };
        let chosen = wanted.iter().map(find).collect::<Result<Vec<usize>, _>>()?;
        for (position, channel) in self.channels.iter_mut().enumerate().filter(|_| !chosen.is_empty()) {
            if chosen.contains(&position) {
                channel.kind = kind;
            } else if channel.kind == kind {
                channel.kind = ChannelKind::Other;
            }
        }
        Ok(())
    }

    fn rename(&mut self, names: &[String]) -> Result<(), FormatError> {
        if !names.is_empty() && names.len() != self.channels.len() {
            let (named, listing) = (names.len(), self.listing());
            return Err(FormatError::Invalid(format!(
                "--channels names {named}, but its channels are {listing}. Name each, or put -"
            )));
        }
        for (channel, name) in self.channels.iter_mut().zip(names) {
            match ChannelInfo::from_plain_name(name, 0.0) {
                Some(info) => {
                    (channel.name, channel.kind, channel.unit) = (info.name, info.kind, Some(info.unit))
                }
                None if name == "-" => channel.kind = ChannelKind::Other,
                None => {
                    let rule = "Use emg_<muscle>_<V|mV|uV|counts>, force_<N|kg|lbf|counts> or -";
                    return Err(FormatError::Invalid(format!(
                        "{} is not a channel name. {rule}",
                        excerpt(name)
                    )));
                }
            }
        }
        Ok(())
    }

    fn listing(&self) -> String {
        let named = self
            .channels
            .iter()
            .take(12)
            .enumerate()
            .map(|(index, c)| format!("{} {}", index + 1, excerpt(&c.name)));
        named.chain((self.channels.len() > 12).then(|| "...".into())).collect::<Vec<_>>().join(", ")
    }

    fn warn_of_odd_amplitudes(&mut self) {
        let is_odd = |channel: &&DraftChannel| {
            let rms_mv =
                channel.unit.and_then(Unit::millivolts).zip(channel.rms()).map(|(factor, rms)| factor * rms);
            channel.kind == ChannelKind::Emg && rms_mv.is_some_and(|mv| !PLAUSIBLE_EMG_RMS_MV.contains(&mv))
        };
        let odd: Vec<&DraftChannel> = self.channels.par_iter().filter(is_odd).collect();
        if let Some(first) = odd.first() {
            let others = if odd.len() > 1 { format!(" and {} more", odd.len() - 1) } else { String::new() };
            self.warnings.push(format!(
                "The amplitude of {}{others} is implausible for EMG (RMS {:.3e} {}). If the unit is wrong, give --emg-unit.",
                excerpt(&first.name),
                first.rms().unwrap_or(0.0),
                first.unit.unwrap_or(Unit::Counts),
            ));
        }
    }

    /// Everything that has to be answered before the file can be analysed.
    pub(crate) fn questions(&self) -> Vec<Question> {
        let used = || self.channels.iter().filter(|channel| channel.kind != ChannelKind::Other);
        let mut questions = Vec::from_iter(self.decimal_question.clone());
        if used().next().is_none() {
            let text = format!(
                "it does not say which channels are EMG or force. Name them with --emg and --force: {}",
                self.listing()
            );
            questions.push(Question::new(text, "--emg CHANNELS"));
            if self.channels.iter().all(|channel| channel.unit.is_none()) {
                let text = "it gives no units. Give them with --emg-unit V|mV|uV|counts and --force-unit N|kg|lbf|counts";
                questions.push(Question::new(text, "--emg-unit UNIT"));
            }
        }
        if used().any(|channel| channel.rate_hz.is_none())
            || self.channels.iter().all(|channel| channel.rate_hz.is_none())
        {
            let unstated =
                Question::new("it does not state its sample rate. Give it with --rate HZ", "--rate HZ");
            questions.push(self.rate_question.clone().unwrap_or(unstated));
        }
        if let Choice::Ask(text) = force_choice::choose(&self.channels) {
            questions.push(Question::new(text, "--force CHANNEL"));
        }
        for (kind, choices, flag) in [
            (ChannelKind::Emg, "--emg-unit V|mV|uV|counts", "--emg-unit UNIT"),
            (ChannelKind::Force, "--force-unit N|kg|lbf|counts", "--force-unit UNIT"),
        ] {
            if let Some(channel) = used().find(|channel| channel.kind == kind && channel.unit.is_none()) {
                questions.push(Question::new(
                    format!("it gives no unit for {}. Give it with {choices}", excerpt(&channel.name)),
                    flag,
                ));
            }
        }
        questions
    }

    /// The EMG and force channels as a recording, with the warnings.
    pub(crate) fn settle(mut self) -> Result<(Recording, Vec<String>), FormatError> {
        let questions = self.questions();
        if !questions.is_empty() {
            return Err(FormatError::Ambiguous(questions));
        }
        if let Choice::Made { position, note } = force_choice::choose(&self.channels) {
            // Analysis takes the first force channel. The others are still kept.
            let first = self.channels.iter().position(|channel| channel.kind == ChannelKind::Force);
            self.channels.swap(first.unwrap_or(position), position);
            self.warnings.push(note);
        }
        let ignored: Vec<&DraftChannel> =
            self.channels.iter().filter(|channel| channel.kind == ChannelKind::Other).collect();
        if let Some(first) = ignored.first() {
            let others =
                if ignored.len() > 1 { format!(" and {} more", ignored.len() - 1) } else { String::new() };
            self.warnings
                .push(format!("Ignored, as neither EMG nor force: {}{others}.", excerpt(&first.name)));
        }
        let mut channels: Vec<Channel> = Vec::new();
        for draft in self.channels.into_iter().filter(|channel| channel.kind != ChannelKind::Other) {
            let mut names = (1..)
                .map(|copy| if copy == 1 { draft.name.clone() } else { format!("{} ({copy})", draft.name) });
            let name = names
                .find(|name| channels.iter().all(|earlier| earlier.info.name != *name))
                .unwrap_or_default();
            if let Some((unit, rate_hz)) = draft.unit.zip(draft.rate_hz) {
                channels.push(Channel::new(ChannelInfo::new(name, draft.kind, unit, rate_hz), draft.samples));
            }
        }
        Ok((
            Recording {
                channels,
                labels: self.labels,
                recorded_at: self.recorded_at,
                simulated: self.simulated,
            },
            self.warnings,
        ))
    }
}
