//! What a column's heading says: `emg_ed_mV`, `Time (ms)`, `Force [kg]`, `Último: Fuerza (N)`.

use super::TimeUnit;
use crate::signal::{ChannelInfo, ChannelKind, Unit};

const TIME_WORDS: [&str; 10] =
    ["time", "t", "timestamp", "tiempo", "temps", "tempo", "zeit", "tijd", "tid", "elapsed"];
const FORCE_WORDS: [&str; 11] = [
    "force",
    "fuerza",
    "kraft",
    "forza",
    "força",
    "kracht",
    "grip",
    "load",
    "dynamometer",
    "handgrip",
    "weight",
];

const OTHER_SIGNALS: [&str; 12] =
    ["eeg", "ecg", "ekg", "eog", "resp", "acc", "torque", "batt", "trig", "sync", "angle", "pressure"];

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Heading {
    pub text: String,
    /// The lower-case words of the heading, without its unit.
    pub words: Vec<String>,
    /// The unit as written.
    pub unit: String,
}

impl Heading {
    /// `unit_cell` is the cell below the heading, where the table has a row of units.
    pub(crate) fn new(text: &str, unit_cell: &str) -> Self {
        let text = text.trim_start_matches(['#', '%', ' ']).trim();
        let bracketed =
            text.strip_suffix([')', ']', '）']).and_then(|open| open.rsplit_once(['(', '[', '（']));
        let suffixed = || {
            text.rsplit_once(['_', ' ', '/', '-'])
                .filter(|(stem, unit)| is_unit(unit) && !has_split_prefix(stem, unit))
        };
        let (stem, unit) = bracketed.or_else(suffixed).unwrap_or((text, ""));
        let words =
            stem.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(str::to_lowercase);
        let unit = if Self::is_dash(unit_cell) { unit } else { bare(unit_cell) };
        Self { text: text.into(), words: words.collect(), unit: unit.trim().into() }
    }

    /// Whether a cell is empty, or only says that there is nothing to put in it.
    pub(crate) fn is_dash(cell: &str) -> bool {
        bare(cell).chars().all(|c| "-–—=_".contains(c))
    }

    /// Whether it names some other signal than EMG, though it may be in volts.
    pub(crate) fn names_another_signal(&self) -> bool {
        let is_other = |word: &String| {
            FORCE_WORDS.contains(&word.as_str())
                || OTHER_SIGNALS.iter().any(|signal| word.starts_with(signal))
        };
        self.words.iter().any(is_other)
    }

    /// Whether every cell of a row that is not empty is a unit.
    pub(crate) fn is_unit_row(cells: &[String]) -> bool {
        let filled = || cells.iter().filter(|cell| !Self::is_dash(cell));
        filled().filter(|cell| is_unit(bare(cell))).count() * 2 >= filled().count().max(1)
            && filled().all(|cell| bare(cell).chars().count() <= 12 && !cell.to_lowercase().contains("emg"))
    }

    pub(crate) fn is(&self, word: &str) -> bool {
        self.words == [word]
    }

    pub(crate) fn time_unit(&self) -> Option<TimeUnit> {
        self.unit.parse().ok().or_else(|| self.text.parse().ok())
    }

    pub(crate) fn is_time(&self) -> bool {
        let named = self.words.iter().any(|word| TIME_WORDS.contains(&word.as_str()));
        self.signal_unit().is_none() && (named || self.time_unit().is_some())
    }

    pub(crate) fn signal_unit(&self) -> Option<Unit> {
        self.unit.parse().ok()
    }

    /// Volts alone do not make a channel EMG: it could be any sensor.
    pub(crate) fn kind(&self) -> ChannelKind {
        let mentions = |test: &dyn Fn(&str) -> bool| self.words.iter().any(|word| test(word));
        let fits = |kind| self.unit.is_empty() || self.signal_unit().is_some_and(|unit| unit.suits(kind));
        // `g` is also the unit of an accelerometer, so it needs a name that says force, and not g-force.
        let is_in_g = self.signal_unit() == Some(Unit::Gram);
        if is_in_g && mentions(&|word| word == "g" || word.starts_with("acc")) {
            return ChannelKind::Other;
        }
        let is_in_a_unit_of_force =
            !is_in_g && self.signal_unit().is_some_and(|unit| unit.newtons().is_some());
        if mentions(&|word| word.starts_with("emg") || word.ends_with("emg") || word.starts_with("semg"))
            && fits(ChannelKind::Emg)
        {
            ChannelKind::Emg
        } else if is_in_a_unit_of_force
            || (mentions(&|word| FORCE_WORDS.contains(&word)) && fits(ChannelKind::Force))
        {
            ChannelKind::Force
        } else {
            ChannelKind::Other
        }
    }

    /// A plain name in its standard spelling; any other as it was written.
    pub(crate) fn channel_name(&self) -> String {
        ChannelInfo::from_plain_name(&self.text, 0.0).map_or(self.text.clone(), |info| info.name)
    }
}

fn bare(unit: &str) -> &str {
    unit.trim_matches(['(', ')', '[', ']', ' '])
}

/// `EMG m V` is not in volts.
fn has_split_prefix(stem: &str, unit: &str) -> bool {
    unit.eq_ignore_ascii_case("v")
        && [" m", " u", "_m", "_u"].iter().any(|prefix| stem.to_lowercase().ends_with(prefix))
}

fn is_unit(text: &str) -> bool {
    text.parse::<Unit>().is_ok() || text.parse::<TimeUnit>().is_ok()
}
