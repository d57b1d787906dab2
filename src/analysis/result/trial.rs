//! What analysis says about a trial. These types are the JSON of `analyze` and `show`.
//!
//! What was not measured is `None`, never 0. Times count from the start of the trial.

use serde::{Deserialize, Serialize};

use super::codes::{Reason, ReasonCodes};
use super::movement::MovementResult;
use crate::analysis::force::measures::Measures;
use crate::analysis::method::METHOD_VERSION;
use crate::analysis::quality::{Effect, Fault, Finding, SignalCheck};
use crate::analysis::trial::rotation;
use crate::analysis::{Direction, Method};
use crate::signal::stats::Line;
use crate::signal::{ChannelKind, Unit};

/// At each end of a contraction, the EMG of this long is not that of a steady effort.
const RISE_OR_RELEASE_S: f64 = 0.2;

/// The results of one trial.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct TrialResult {
    /// The recorded rate of the first EMG channel, or else of the first channel.
    pub sample_rate_hz: f64,
    /// Samples of that channel that are present.
    pub samples: u64,
    /// Samples of that channel that are missing.
    pub lost_samples: u64,
    /// The length of the trial, gaps included.
    pub duration_s: f64,
    /// One entry per channel, in recording order.
    pub channels: Vec<ChannelResult>,
    /// `None` without a force channel.
    pub force: Option<ForceResult>,
    /// The verdict and its reason.
    pub fatigue: Fatigue,
    /// How far the EMG slowed, by a line through the whole effort. Higher is more tired.
    pub emg_fatigue_index_pct: Option<f64>,
    /// The length of that line. Only figures of equal length can be compared.
    pub emg_fatigue_index_over_s: Option<f64>,
    /// The same figure for the first 15 s of a maximal hold.
    pub emg_slowing_15s_pct: Option<f64>,
    /// What the EMG did in those 15 s. `None` also where the model does not apply.
    pub emg_finding_15s: Option<EmgFinding>,
    /// Whether it is a hold or a series that is known to have been all-out.
    pub maximal: bool,
    /// Every contraction found.
    pub contractions: Vec<Contraction>,
    /// The contraction that the verdict and the trends are about, unless there is a `series`.
    pub main_contraction: Option<Contraction>,
    /// The brief efforts that were judged together, if the trial is such a series.
    pub series: Option<Series>,
    /// What was wrong with the signals. It is empty for a clean trial.
    pub quality: Vec<Finding>,
    /// Why the effort was not the one asked for, if it was not.
    pub shortfall: Option<String>,
    /// The outcome of a guided signal check.
    pub signal_check: Option<SignalCheck>,
    /// `None` unless the trial is of cued or labelled movements.
    pub movement: Option<MovementResult>,
    /// What a reader should know before trusting the numbers.
    pub warnings: Vec<String>,
    /// The filters applied to EMG.
    pub filters: String,
    /// Rises whenever the same samples would give other numbers.
    pub method_version: u32,
    /// `None` in a result from before there were codes, which has only its text.
    pub(crate) reason_codes: Option<ReasonCodes>,
}

impl TrialResult {
    /// The shape in which JSON gives a typed reading. It is never stored or analysed.
    pub(crate) fn of_a_reading(force_n: Option<f64>) -> Self {
        let force = force_n.map(|peak_n| ForceResult {
            peak_n: Some(peak_n),
            peak_torque_nm: None,
            drop_onset_s: None,
            time_to_fatigue_s: None,
            unit: Unit::Newton,
            peak: Some(peak_n),
            reference: None,
            tare: 0.0,
            inverted: false,
            peak_pct_of_mvc: None,
            measures: Measures::default(),
        });
        let fatigue = Fatigue { reason: Reason::NoTest.to_string(), ..Fatigue::default() };
        Self { force, fatigue, method_version: METHOD_VERSION, ..Self::default() }
    }

    /// Whether a channel counts towards the figures of a hold, which may be of a turn.
    pub(crate) fn is_counted(&self, channel_name: &str, turn: Option<Direction>) -> bool {
        let names: Vec<&str> = self.channels.iter().map(|channel| channel.name.as_str()).collect();
        rotation::is_counted(channel_name, &names, turn)
    }

    /// The whole seconds from the start to the end of what was judged.
    pub(crate) fn judged_seconds(&self) -> std::ops::Range<usize> {
        match (self.series, self.main_contraction) {
            (Some(series), _) => series.start_s as usize..series.end_s.ceil() as usize,
            (None, Some(contraction)) => contraction.windows(),
            (None, None) => 0..0,
        }
    }

    pub(crate) fn judged_start_s(&self) -> f64 {
        match (self.series, self.main_contraction) {
            (Some(series), _) => series.start_s,
            (None, Some(contraction)) => contraction.start_s,
            (None, None) => 0.0,
        }
    }

    /// The fault for which a channel of this kind gives no figures, if there is one.
    pub(crate) fn withheld_for(&self, kind: ChannelKind) -> Option<Fault> {
        let is_withheld = |finding: &&Finding| finding.kind == kind && finding.effect == Effect::Withheld;
        self.quality.iter().find(is_withheld).map(|finding| finding.fault)
    }
}

/// The results of one channel over the main contraction, or the series.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ChannelResult {
    /// The channel's name.
    pub name: String,
    /// What it measures.
    pub kind: ChannelKind,
    /// The unit of `rms`: mV, N or counts.
    pub unit: Unit,
    /// The fitted median frequency at the start of the contraction.
    pub mdf_start_hz: Option<f64>,
    /// The slope of that fit.
    pub mdf_slope_hz_per_s: Option<f64>,
    /// Filtered EMG amplitude.
    pub rms: Option<f64>,
    /// The amplitude of the trial's strongest second, less that of rest.
    #[serde(default)]
    pub peak_rms: Option<f64>,
    /// Median frequency, in Hz.
    pub mdf: Option<Trend>,
    /// Mean frequency, in Hz.
    pub mnf: Option<Trend>,
    /// Dimitrov's spectral index, relative to its first three windows.
    pub fi_nsm5: Option<Trend>,
    /// The width of each wavelet packet band.
    pub band_width_hz: Option<f64>,
    /// Each band's share of the energy in the first quarter of the contraction.
    pub band_shares_start: Option<Vec<f64>>,
    /// The same in the last quarter.
    pub band_shares_end: Option<Vec<f64>>,
    /// Mean wavelet coefficient entropy of each band, in nats.
    pub wce: Option<Vec<f64>>,
    /// One-second windows that the trends are fitted to.
    pub windows_used: usize,
    /// Windows left out for a fault, or by a clinician.
    pub windows_set_aside: usize,
    /// Windows that SVR rejected as outliers.
    pub windows_rejected: usize,
}

/// A straight line through one value per second.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Trend {
    /// The line's value at the start of the contraction.
    pub start: f64,
    /// Change per second.
    pub slope_per_s: f64,
    /// The slope as a percentage of `start`.
    pub slope_pct_per_s: f64,
    /// The 95 % confidence interval of `slope_pct_per_s`.
    pub slope_pct_per_s_ci95: [f64; 2],
    /// The share of variance the line explains.
    pub r_squared: f64,
}

impl Trend {
    pub(crate) fn of(line: Line) -> Option<Self> {
        if line.intercept <= 0.0 || line.intercept.is_nan() {
            return None;
        }
        let percent = |slope: f64| 100.0 * slope / line.intercept;
        Some(Self {
            start: line.intercept,
            slope_per_s: line.slope,
            slope_pct_per_s: percent(line.slope),
            slope_pct_per_s_ci95: [
                percent(line.slope - line.slope_margin),
                percent(line.slope + line.slope_margin),
            ],
            r_squared: line.r_squared,
        })
    }
}

/// What the force channel shows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ForceResult {
    /// The highest 250 ms mean in newtons; `None` if force is not calibrated, or is withheld.
    pub peak_n: Option<f64>,
    /// `peak_n` on the lever arm, in a turn of the forearm.
    #[serde(default)]
    pub peak_torque_nm: Option<f64>,
    /// When force first went under 90 % of its reference for over 3 s, even if it then recovered.
    pub drop_onset_s: Option<f64>,
    /// From the start of the hold to such a fall that lasted, if force says that the hold fatigued.
    pub time_to_fatigue_s: Option<f64>,
    /// The unit of `peak`, `reference` and `tare`: N or counts.
    pub unit: Unit,
    /// The highest 250 ms mean.
    pub peak: Option<f64>,
    /// The main hold's best 1 s mean, or its target.
    pub reference: Option<f64>,
    /// What was subtracted from every reading.
    pub tare: f64,
    /// Whether the sign was then turned.
    #[serde(default)]
    pub inverted: bool,
    /// `peak` against the session's maximal voluntary contraction.
    pub peak_pct_of_mvc: Option<f64>,
    /// Measures of endurance and of the curve's shape.
    #[serde(default)]
    pub measures: Measures,
}

/// Whether the muscle fatigued.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, strum::Display, strum::EnumString,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "lowercase")]
pub enum Verdict {
    /// It did.
    Fatigued,
    /// It was tested and did not.
    #[strum(to_string = "not fatigued")]
    NotFatigued,
    /// The recording cannot say.
    #[default]
    Inconclusive,
}

/// A verdict, and what it rests on.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fatigue {
    /// The conclusion.
    pub verdict: Verdict,
    /// Why, in plain words.
    pub reason: String,
    /// What force alone says.
    pub by_force: Option<Verdict>,
    /// What EMG alone says.
    pub by_emg: Option<Verdict>,
    /// The model that judged the EMG, and what it was trained on.
    pub model: Option<String>,
    /// `None` in results from before there was a choice.
    #[serde(default)]
    pub method: Option<Method>,
    /// `None` if there was too little usable EMG for a trend.
    #[serde(default)]
    pub emg_finding: Option<EmgFinding>,
    /// How likely the SVM finds it that the change through the effort is fatigue. It agrees above one half.
    #[serde(default)]
    pub model_probability: Option<f64>,
}

/// What the EMG did over an effort.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::Display)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum EmgFinding {
    /// It slowed, and the model takes that for fatigue.
    Fatigued,
    /// It slowed, but the model does not agree, or the effort may have eased off.
    Slowing,
    /// It did not slow beyond chance.
    #[strum(to_string = "no slowing")]
    NoSlowing,
}

/// Brief efforts, such as squeezes or lifts, that were judged together.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Series {
    /// How many there were. Without force these are bursts of EMG, and one lift may give two.
    pub efforts: usize,
    /// When the first began.
    pub start_s: f64,
    /// When the last ended.
    pub end_s: f64,
}

/// A stretch of muscle activity.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Contraction {
    /// When it began.
    pub start_s: f64,
    /// When it ended.
    pub end_s: f64,
    /// The kind of channel that showed it.
    pub found_from: ChannelKind,
    /// It touches an end of the recording, so part of it may be missing.
    pub cut_off: bool,
}

impl Contraction {
    pub(crate) fn duration_s(&self) -> f64 {
        self.end_s - self.start_s
    }

    /// The one-second windows that lie inside it, clear of the rise and the release.
    pub(crate) fn windows(&self) -> std::ops::Range<usize> {
        let margin_s =
            |edge_s: f64| if self.cut_off && edge_s.fract() == 0.0 { 0.0 } else { RISE_OR_RELEASE_S };
        (self.start_s + margin_s(self.start_s)).ceil() as usize
            ..(self.end_s - margin_s(self.end_s)).floor() as usize
    }
}
