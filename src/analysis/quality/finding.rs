//! A fault, its effect on the figures, and the words for both. Each fault has one remedy, kept here.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::detail::Detail;
use crate::plain_text::distinct;
use crate::signal::{ChannelInfo, ChannelKind, channel_title};

/// What was wrong with a signal. It displays as the short name that screens and lists use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::Display)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Fault {
    /// Force jumped faster than a hand could.
    #[strum(to_string = "wild readings")]
    Spike,
    /// Force reached the top of the sensor's range.
    Saturated,
    /// Force did not read zero at rest.
    #[strum(to_string = "wrong zero")]
    Offset,
    /// Effort lowered the force reading.
    #[strum(to_string = "reversed sign")]
    Inverted,
    /// Force was too large or too small for a hand.
    #[strum(to_string = "implausible size")]
    Implausible,
    /// The dynamometer did not respond.
    #[strum(to_string = "no response")]
    Dead,
    /// Samples are missing.
    #[strum(to_string = "gaps")]
    Gap,
    /// Hum of 50 or 60 Hz.
    #[strum(to_string = "mains hum")]
    Mains,
    /// A cable swayed or an electrode popped.
    #[strum(to_string = "cable sway")]
    Motion,
    /// The heart's signal reached the electrodes.
    #[strum(to_string = "heartbeats")]
    Heartbeat,
    /// The sensor gave only the size of the EMG.
    Rectified,
    /// The sensor gave only its smoothed amplitude.
    #[strum(to_string = "envelope only")]
    Envelope,
    /// The EMG reached the amplifier's limits.
    #[strum(to_string = "clipping")]
    Clipped,
    /// The EMG did not move.
    #[strum(to_string = "flat lead")]
    Flat,
    /// The noise floor was high against the muscle.
    #[strum(to_string = "noisy")]
    Noise,
    /// The EMG was sampled too slowly to have a spectrum.
    #[serde(rename = "slow_rate")]
    #[strum(to_string = "sampled too slowly")]
    SlowRate,
    /// Each value was written several times, as when a logger runs faster than its sensor.
    #[strum(to_string = "repeated values")]
    Repeated,
    /// Zeros were written between the dynamometer's readings.
    #[strum(to_string = "zeros between readings")]
    Zeros,
    /// The dynamometer's readings were smoothed before they were sent, which slows their rise.
    #[strum(to_string = "smoothed readings")]
    Smoothed,
}

impl Fault {
    /// What to do about it, in a sentence.
    pub fn remedy(self) -> &'static str {
        match self {
            Self::Spike => "If they recur, check the dynamometer's cable and connectors.",
            Self::Saturated => "Use a dynamometer with a higher range, or lower its gain and calibrate.",
            Self::Offset => "Keep the handle free of load at rest. If it recurs, calibrate again.",
            Self::Inverted => "Calibrate again, or swap the load cell's two signal wires.",
            Self::Implausible => "Check the unit of force, or calibrate again.",
            Self::Dead => "Check the dynamometer's cable, and that the patient squeezed.",
            Self::Gap => "If samples were lost, check the board's cable and power.",
            Self::Mains => "Press the reference electrode down, and move mains cables and chargers away.",
            Self::Motion => "Tape the cables down, and keep the arm still.",
            Self::Heartbeat => "Put the electrodes closer together, and the reference on the same arm.",
            Self::Rectified | Self::Envelope => "Use the sensor's raw output: this one has no true spectrum.",
            Self::Clipped => "Check the reference electrode, then lower the gain.",
            Self::Flat => "Check that the lead is clipped on and the amplifier is powered.",
            Self::Noise => "Clean the skin, and put new electrodes on the belly of the muscle.",
            Self::SlowRate => "Sample the EMG at 1000 Hz or more.",
            Self::Repeated => "Make the sensor take a new sample for every row, at 1000 Hz or more.",
            Self::Zeros => "Make the board send a reading only when it has a new one.",
            Self::Smoothed => "For rate of force, switch off the averaging in the board's program.",
        }
    }

    pub(crate) fn correction(self) -> &'static str {
        match self {
            Self::Mains | Self::Heartbeat | Self::Spike | Self::Zeros => "removed",
            Self::Offset | Self::Inverted => "corrected",
            _ => "left out",
        }
    }
}

/// What a fault does to the figures, in rising order of gravity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Effect {
    /// The figures stand.
    Corrected,
    /// They stand, with a warning wherever they appear.
    Caution,
    /// They are not given.
    Withheld,
}

/// One fault of one channel.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// The channel's name.
    pub channel: String,
    /// What the channel measures.
    pub kind: ChannelKind,
    /// What was wrong.
    pub fault: Fault,
    /// What that does to the figures.
    pub effect: Effect,
    /// When it was first seen.
    pub start_s: f64,
    /// When it was last seen.
    pub end_s: f64,
    /// Its size or frequency, such as `50 Hz`.
    pub detail: Option<String>,
    /// What `detail` is made from.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) detail_code: Option<Detail>,
}

impl Finding {
    pub(crate) fn new(channel: &ChannelInfo, fault: Fault, effect: Effect, seconds: Range<f64>) -> Self {
        Self {
            channel: channel.name.clone(),
            kind: channel.kind,
            fault,
            effect,
            start_s: seconds.start,
            end_s: seconds.end,
            detail: None,
            detail_code: None,
        }
    }

    pub(crate) fn with_detail(self, detail: Detail) -> Self {
        Self { detail_code: Some(detail), ..self }
    }
}

/// One sentence for each fault and effect, however many channels and trials had it. The gravest come first.
///
/// Each finding comes with the number of its trial, where that needs saying.
pub(crate) fn sentences<'a>(findings: impl IntoIterator<Item = (Option<usize>, &'a Finding)>) -> Vec<String> {
    let findings: Vec<_> = findings.into_iter().collect();
    let mut kinds = distinct(findings.iter().map(|(_, finding)| (finding.fault, finding.effect)));
    kinds.sort_by_key(|&(_, effect)| std::cmp::Reverse(effect));
    let mut remedied = Vec::new();
    let mut sentences = Vec::new();
    for (fault, effect) in kinds {
        let mut alike = findings.clone();
        alike.retain(|(_, finding)| finding.fault == fault && finding.effect == effect);
        if remedied.contains(&fault) {
            sentences.push(statement(&alike));
        } else {
            remedied.push(fault);
            sentences.push(format!("{} {}", statement(&alike), fault.remedy()));
        }
    }
    sentences
}

/// Of one or more findings with the same fault and effect.
fn statement(alike: &[(Option<usize>, &Finding)]) -> String {
    let (_, Finding { fault, effect, detail, .. }) = alike[0];
    let channels = distinct(alike.iter().map(|(_, finding)| channel_title(&finding.channel)));
    let numbers = distinct(alike.iter().filter_map(|&(trial, _)| trial).map(|number| number.to_string()));
    let trials = match numbers.len() {
        0 => String::new(),
        1 => format!(" in trial {}", numbers[0]),
        _ => format!(" in trials {}", numbers.join(", ")),
    };
    let detail = match detail {
        Some(detail) if numbers.len() <= 1 => format!(" ({detail})"),
        _ => String::new(),
    };
    let consequence = match effect {
        Effect::Corrected => format!("{}; the figures stand", fault.correction()),
        Effect::Caution if *fault == Fault::Smoothed => "so its rate of force may read too low".into(),
        Effect::Caution => "so read its figures with care".into(),
        Effect::Withheld => "so its figures are withheld".into(),
    };
    format!("{}{trials}: {fault}{detail}, {consequence}.", channels.join(", "))
}
