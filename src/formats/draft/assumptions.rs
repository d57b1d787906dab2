//! What readers take a file to mean where it does not say. Each assumption leaves a warning that names its flag.

use chrono::NaiveDateTime;

use crate::formats::error::excerpt;
use crate::formats::table::Heading;
use crate::formats::typed::TypedError;
use crate::formats::{Draft, DraftChannel, FormatError, ReadOptions};
use crate::signal::{ChannelKind, Hand, Unit};

const OTHER_BIOSIGNALS: [&str; 5] = ["eeg", "ecg", "ekg", "eog", "resp"];

impl Draft {
    /// Does nothing if the file, or the user, has named any EMG.
    pub(crate) fn assume_emg(
        &mut self,
        is_emg: impl Fn(&DraftChannel) -> bool,
        which: &str,
        options: &ReadOptions,
    ) {
        let is_named =
            !options.emg.is_empty() || self.channels.iter().any(|channel| channel.kind == ChannelKind::Emg);
        if !is_named && self.channels.iter().any(&is_emg) {
            for channel in self.channels.iter_mut().filter(|channel| is_emg(channel)) {
                channel.kind = ChannelKind::Emg;
            }
            self.warnings.push(format!("No channel is called EMG, so EMG was taken to be {which}. If that is wrong, choose with --emg."));
        }
    }

    pub(crate) fn assume_emg_by_unit(&mut self, options: &ReadOptions) {
        let is_other = |name: String| OTHER_BIOSIGNALS.iter().any(|signal| name.contains(signal));
        let is_emg = |channel: &DraftChannel| {
            matches!(channel.unit, Some(Unit::Millivolt | Unit::Microvolt))
                && !is_other(channel.name.to_lowercase())
        };
        self.assume_emg(is_emg, "the channels in mV or µV", options);
    }

    /// For the log of a single sensor's ADC.
    pub(crate) fn assume_lone_channel_is_emg(&mut self, options: &ReadOptions) {
        if let [lone] = &mut self.channels[..]
            && lone.kind == ChannelKind::Other
            && lone.holds_counts()
            && options.force.is_none()
        {
            lone.unit = lone.unit.or(Some(Unit::Counts));
            self.assume_emg(|_| true, "the only channel", options);
        }
    }

    /// For a table with one signal, or one voltage, among the channels at these positions.
    pub(crate) fn assume_lone_signal(&mut self, signals: &[usize], options: &ReadOptions) {
        let has = |kind| self.channels.iter().any(|channel| channel.kind == kind);
        let is_settled = has(ChannelKind::Emg)
            || !options.emg.is_empty()
            || !options.channels.is_empty()
            || options.only_chosen;
        let has_force = has(ChannelKind::Force) || options.force.is_some();
        let is_voltage =
            |&position: &usize| self.channels[position].unit.is_some_and(|unit| unit.millivolts().is_some());
        let voltages: Vec<usize> = signals.iter().copied().filter(is_voltage).collect();
        let may_be_emg = |position: usize| {
            let channel = &self.channels[position];
            // Beside a force, volts may be the same load cell's raw output.
            let may_be_the_cell = has_force && channel.unit == Some(Unit::Volt);
            !may_be_the_cell && !Heading::new(&channel.name, "").names_another_signal()
        };
        let (position, kind, flag) = match (signals, &voltages[..], options.emg_unit, options.force_unit) {
            _ if is_settled => return,
            (&[lone], _, Some(_), None) if !has_force => (lone, ChannelKind::Emg, "--force"),
            (&[lone], _, None, Some(_)) if !has_force => (lone, ChannelKind::Force, "--emg"),
            (_, &[lone], ..) if may_be_emg(lone) && options.force.is_none() => {
                (lone, ChannelKind::Emg, "--emg or --force")
            }
            _ => return,
        };
        let channel = &mut self.channels[position];
        channel.kind = kind;
        let taken_as = if kind == ChannelKind::Emg { "EMG" } else { "force" };
        self.warnings.push(format!(
            "{} was taken as {taken_as}, since nothing else could be. If that is wrong, give {flag}.",
            excerpt(&channel.name)
        ));
    }

    /// Of a force for each hand, the other hand's is not analysed.
    pub(crate) fn keep_the_force_of(&mut self, hand: Hand) {
        let is_of = |channel: &DraftChannel, hand| {
            channel.kind == ChannelKind::Force && Hand::named_in(&channel.name) == Some(hand)
        };
        if self.channels.iter().any(|channel| is_of(channel, hand)) {
            for channel in self.channels.iter_mut().filter(|channel| is_of(channel, hand.other())) {
                channel.kind = ChannelKind::Other;
            }
        }
    }

    /// Several force channels in a motion lab's file are force plates, not a dynamometer.
    pub(crate) fn set_force_plates_aside(&mut self, options: &ReadOptions) {
        let forces: Vec<_> =
            self.channels.iter_mut().filter(|channel| channel.kind == ChannelKind::Force).collect();
        if forces.len() > 1 && options.force.is_none() {
            for channel in forces {
                channel.kind = ChannelKind::Other;
            }
            self.warnings
                .push("There are several force channels, so none is used. Choose one with --force.".into());
        }
    }

    /// Which of a file's separate recordings to read, counted from 0. They are never joined.
    pub(crate) fn choose_block(&mut self, count: usize, options: &ReadOptions) -> Result<usize, FormatError> {
        match options.block {
            _ if count == 0 => Err(FormatError::Empty),
            Some(number) if (1..=count).contains(&number) => Ok(number - 1),
            Some(number) => Err(FormatError::NoSuchBlock { number, count }),
            None => {
                self.block_count = count;
                if count > 1 {
                    self.warnings.push(format!("The file holds {count} blocks, runs or sheets, and only block 1 was read. Choose another with --block."));
                }
                Ok(0)
            }
        }
    }

    pub(crate) fn date_from(&mut self, moment: Result<NaiveDateTime, TypedError>) {
        match moment {
            Ok(moment) => self.recorded_at = Some(moment),
            Err(TypedError::EitherDate { text, .. }) => self.warnings.push(format!(
                "The date {text} could mean two days, so it was not used. Give --date-order dmy|mdy."
            )),
            Err(_) => {}
        }
    }

    pub(crate) fn note_personal_details(&mut self, are_present: bool) {
        if are_present {
            self.warnings.push("The file's header describes a person. None of that was copied.".into());
        }
    }
}
