//! What a reader found in a file, before the user's flags settle what the file leaves open.

use chrono::NaiveDateTime;
use rayon::prelude::*;

use super::channel::within_reason;
use super::force_choice::{self, Choice};
use crate::formats::error::{Question, excerpt, refuse_too_many_channels};
use crate::formats::{DraftChannel, FormatError, ReadOptions, Tally};
use crate::signal::{
    Channel, ChannelInfo, ChannelKind, LabelRun, MAX_RATE_HZ, RATE_RANGE_HZ, Recording, Unit, same_rate,
};

/// From an amplifier's own noise to ten times the strongest surface EMG.
const PLAUSIBLE_EMG_RMS_MV: std::ops::Range<f64> = 0.0005..50.0;
const MOST_LISTED: usize = 12;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Draft {
    pub format: &'static str,
    pub channels: Vec<DraftChannel>,
    /// One for each channel, once the options are applied. They cover the whole of a long table,
    /// whose channels hold only its opening.
    pub tallies: Vec<Tally>,
    pub labels: Vec<LabelRun>,
    pub recorded_at: Option<NaiveDateTime>,
    pub simulated: bool,
    pub warnings: Vec<String>,
    /// How many separate recordings the file holds, if the user chose none. Otherwise 0.
    pub block_count: usize,
    /// Why the rate is unknown, where there is more to say than that the file does not state it.
    pub rate_question: Option<Question>,
    /// Its numbers can be read two ways, so none of them can be trusted yet.
    pub decimal_question: Option<Question>,
}

/// One name for several.
fn first_of(name: &str, count: usize) -> String {
    if count > 1 { format!("{} and {} more", excerpt(name), count - 1) } else { excerpt(name) }
}

impl Draft {
    pub(crate) fn apply(&mut self, options: &ReadOptions) -> Result<(), FormatError> {
        refuse_too_many_channels(self.channels.len())?;
        if options.only_chosen {
            for channel in &mut self.channels {
                channel.kind = ChannelKind::Other;
            }
        }
        self.choose(ChannelKind::Emg, &options.emg)?;
        self.choose(ChannelKind::Force, options.force.as_slice())?;
        if let Some(hand) = options.hand {
            self.keep_the_force_of(hand);
        }
        self.channels.retain(|channel| !channel.samples.is_empty() || channel.kind == ChannelKind::Other);
        self.set_rates(options.rate_hz);
        for channel in &mut self.channels {
            let given_unit = match channel.kind {
                ChannelKind::Emg => options.emg_unit,
                ChannelKind::Force => options.force_unit,
                ChannelKind::Other => None,
            };
            if let Some((given, stated)) = given_unit.zip(channel.unit)
                && given != stated
                && stated != Unit::Counts
            {
                self.warnings.push(format!(
                    "The file gives {} in {stated}, but it is read in {given}, as you asked.",
                    excerpt(&channel.name)
                ));
            }
            channel.unit = given_unit.or(channel.unit).filter(|unit| unit.suits(channel.kind));
            for value in &mut channel.samples {
                *value = within_reason(*value);
            }
        }
        self.rename(&options.channels)?;
        self.check_rates()?;
        if self.tallies.is_empty() {
            self.tallies = self.channels.par_iter().map(|channel| Tally::of(&channel.samples)).collect();
        }
        if self.tallies.iter().all(|tally| tally.present == 0) {
            return Err(FormatError::Empty);
        }
        self.warn_of_odd_amplitudes();
        if self.decimal_question.is_some() {
            return Err(FormatError::Ambiguous(self.questions()));
        }
        Ok(())
    }

    fn set_rates(&mut self, given_hz: Option<f64>) {
        let used = self.channels.iter().filter(|channel| channel.kind != ChannelKind::Other);
        let rates_hz: Vec<f64> = used.filter_map(|channel| channel.rate_hz).collect();
        let are_mixed = rates_hz.windows(2).any(|pair| !same_rate(pair[0], pair[1]));
        if are_mixed && given_hz.is_some() {
            self.warnings.push(
                "The channels differ in rate, so --rate applies only where the file states none.".into(),
            );
        }
        for channel in &mut self.channels {
            channel.rate_hz =
                if are_mixed { channel.rate_hz.or(given_hz) } else { given_hz.or(channel.rate_hz) };
        }
    }

    fn check_rates(&self) -> Result<(), FormatError> {
        for channel in &self.channels {
            let Some(hz) = channel.rate_hz else { continue };
            if hz > MAX_RATE_HZ {
                return Err(FormatError::OverLimit(format!("its rate of {hz} Hz"), "200 kHz"));
            }
            // A motion or event channel may be far slower than anything that is analysed.
            if channel.kind != ChannelKind::Other && !RATE_RANGE_HZ.contains(&hz) {
                return Err(FormatError::Invalid(format!(
                    "{hz} Hz is not a sample rate. Give the true one with --rate"
                )));
            }
        }
        Ok(())
    }

    /// Makes exactly the wanted channels of this kind, if any are named.
    fn choose(&mut self, kind: ChannelKind, wanted: &[String]) -> Result<(), FormatError> {
        if wanted.is_empty() {
            return Ok(());
        }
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
            if let Some(position) = by_name.or(by_number.map(|number| number - 1)) {
                return Ok(vec![position]);
            }
            // An array's columns are called `emg 1`, `emg 2` and so on.
            let is_a_column_of_it = |&position: &usize| {
                self.channels[position].name.rsplit_once(' ').is_some_and(|(array, number)| {
                    array.eq_ignore_ascii_case(name.trim()) && number.parse::<u8>().is_ok()
                })
            };
            let columns: Vec<usize> = (0..self.channels.len()).filter(is_a_column_of_it).collect();
            if columns.is_empty() {
                Err(FormatError::NoSuchChannel { name: excerpt(name), listing: self.listing() })
            } else {
                Ok(columns)
            }
        };
        let chosen = wanted.iter().map(find).collect::<Result<Vec<_>, _>>()?.concat();
        for (position, channel) in self.channels.iter_mut().enumerate() {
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
            let named = names.len();
            let listing = self.listing();
            return Err(FormatError::Invalid(format!(
                "--channels names {named}, but its channels are {listing}. Name each, or put -"
            )));
        }
        for (channel, name) in self.channels.iter_mut().zip(names) {
            match ChannelInfo::from_plain_name(name, 0.0) {
                Some(info) => {
                    channel.name = info.name;
                    channel.kind = info.kind;
                    channel.unit = Some(info.unit);
                }
                None if name == "-" => channel.kind = ChannelKind::Other,
                None => {
                    let rule = "Use emg_<muscle>_<V|mV|uV|counts>, force_<N|kg|lbf|g|V|counts> or -";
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
        let mut named: Vec<String> = (1..=MOST_LISTED)
            .zip(&self.channels)
            .map(|(number, channel)| format!("{number} {}", excerpt(&channel.name)))
            .collect();
        if self.channels.len() > MOST_LISTED {
            named.push("...".into());
        }
        named.join(", ")
    }

    fn warn_of_odd_amplitudes(&mut self) {
        let mut odd = Vec::new();
        for (channel, tally) in self.channels.iter().zip(&self.tallies) {
            let (Some(unit), Some(rms)) = (channel.unit, tally.rms()) else { continue };
            let is_odd =
                unit.millivolts().is_some_and(|factor| !PLAUSIBLE_EMG_RMS_MV.contains(&(factor * rms)));
            if channel.kind == ChannelKind::Emg && is_odd {
                odd.push((&channel.name, rms, unit));
            }
        }
        if let Some((name, rms, unit)) = odd.first() {
            self.warnings.push(format!("The amplitude of {} is implausible for EMG (RMS {rms:.3e} {unit}). If the unit is wrong, give --emg-unit.", first_of(name, odd.len())));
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
                let text = "it gives no units. Give them with --emg-unit V|mV|uV|counts and --force-unit N|kg|lbf|g|V|counts";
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
            (ChannelKind::Force, "--force-unit N|kg|lbf|g|V|counts", "--force-unit UNIT"),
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
            self.warnings.push(format!(
                "Ignored, as neither EMG nor force: {}.",
                first_of(&first.name, ignored.len())
            ));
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
