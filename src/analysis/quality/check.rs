//! The signal check: rest, then a contraction, judged against the clinic's limits.
//!
//! It adds what only a cued rest can show to the quality stage's findings, and shares their remedies.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::{Effect, Fault, Finding, QualityLimits};
use crate::analysis::{EmgTrack, Instructions, MeasuredTrial};
use crate::plain_text::distinct;
use crate::signal::{ChannelInfo, ChannelKind, Mains, Unit, channel_title, stats};

/// People take a moment to follow a cue.
const SETTLING_S: f64 = 0.8;

/// Why a channel failed. Its JSON names are older than those of [`Fault`], and stay.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum CheckFault {
    /// As [`Fault::Clipped`].
    Clipping,
    /// Too much noise at rest.
    Noisy,
    /// The contraction was too little above rest.
    Weak,
    /// As [`Fault::Dead`].
    NoForce,
    /// Any other fault.
    #[serde(untagged)]
    Other(Fault),
}

impl CheckFault {
    pub(crate) fn of(fault: Fault) -> Self {
        match fault {
            Fault::Clipped => Self::Clipping,
            Fault::Noise => Self::Noisy,
            Fault::Dead => Self::NoForce,
            other => Self::Other(other),
        }
    }

    /// A weak muscle and a high noise floor are one fault to the figures, and have one remedy.
    pub(crate) fn fault(self) -> Fault {
        match self {
            Self::Clipping => Fault::Clipped,
            Self::Noisy | Self::Weak => Fault::Noise,
            Self::NoForce => Fault::Dead,
            Self::Other(fault) => fault,
        }
    }
}

impl std::fmt::Display for CheckFault {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Weak => formatter.write_str("weak"),
            other => other.fault().fmt(formatter),
        }
    }
}

/// One channel in a signal check.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ChannelCheck {
    /// The channel's name.
    pub name: String,
    /// In mV or counts, like the channel's other results.
    pub rest_rms: Option<f64>,
    /// `rest_rms` in µV, where the unit is known.
    pub rest_noise_uv: Option<f64>,
    /// The contraction over rest.
    pub contraction_db: Option<f64>,
    /// The frequency of any hum.
    pub mains_hz: Option<Mains>,
    /// Hum as a share of the contraction's power.
    pub mains_pct: Option<f64>,
    /// The share of samples at the amplifier's limits.
    pub clipped_pct: Option<f64>,
    /// Empty if it passed.
    pub faults: Vec<CheckFault>,
}

/// A rest and a firm squeeze, which show whether each signal is fit for a test.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SignalCheck {
    /// Whether no channel has a fault.
    pub passed: bool,
    /// The EMG channels, then force if the test needs it.
    pub channels: Vec<ChannelCheck>,
}

impl SignalCheck {
    /// Each fault once, with its channels and its remedy.
    pub(crate) fn sentences(&self) -> Vec<String> {
        let mut sentences = Vec::new();
        for fault in distinct(self.channels.iter().flat_map(|channel| &channel.faults)) {
            let affected = self.channels.iter().filter(|channel| channel.faults.contains(fault));
            let titles: Vec<String> = affected.map(|channel| channel_title(&channel.name)).collect();
            sentences.push(format!("{}: {fault}. {}", titles.join(", "), fault.fault().remedy()));
        }
        sentences
    }

    pub(crate) fn reports(&self, finding: &Finding) -> bool {
        let of_the_channel = self.channels.iter().filter(|channel| channel.name == finding.channel);
        of_the_channel.flat_map(|channel| &channel.faults).any(|fault| fault.fault() == finding.fault)
    }
}

struct Phases {
    rest: Range<f64>,
    squeeze: Range<f64>,
}

/// `None` if the trial was stopped before both phases had run.
pub(crate) fn check(
    measured: &MeasuredTrial,
    instructions: &Instructions<'_>,
    findings: &[Finding],
    needs_force: bool,
    limits: &QualityLimits,
) -> Option<SignalCheck> {
    let settled = |cue: Range<f64>| {
        if cue.end - cue.start <= 2.0 * SETTLING_S {
            return None;
        }
        Some(cue.start + SETTLING_S..cue.end)
    };
    let phases = Phases {
        rest: settled(instructions.opening_rest()?)?,
        squeeze: settled(instructions.squeezes().next()?)?,
    };
    let faults_of = |info: &ChannelInfo| -> Vec<CheckFault> {
        let of_the_channel =
            findings.iter().filter(|finding| finding.channel == info.name && fails_the_check(finding));
        of_the_channel.map(|finding| CheckFault::of(finding.fault)).collect()
    };
    let mut channels = Vec::new();
    for track in &measured.emg {
        let info = &measured.infos[track.channel];
        channels.push(check_emg(track, info, faults_of(info), &phases, limits));
    }
    if needs_force && let Some(info) = measured.infos.iter().find(|info| info.kind == ChannelKind::Force) {
        channels.push(ChannelCheck {
            name: info.name.clone(),
            faults: faults_of(info),
            ..ChannelCheck::default()
        });
    }
    Some(SignalCheck { passed: channels.iter().all(|channel| channel.faults.is_empty()), channels })
}

/// What the stage corrects does not, bar hum, which is judged by the clinic's limit.
fn fails_the_check(finding: &Finding) -> bool {
    match finding.fault {
        // The live bar would be wrong.
        Fault::Zeros => true,
        // It spoils only the rate of force.
        Fault::Smoothed => false,
        _ => finding.effect > Effect::Corrected,
    }
}

fn check_emg(
    track: &EmgTrack,
    info: &ChannelInfo,
    mut faults: Vec<CheckFault>,
    phases: &Phases,
    limits: &QualityLimits,
) -> ChannelCheck {
    let power =
        |phase: &Range<f64>| stats::mean_square(&track.stretch(phase.start, phase.end)).unwrap_or(0.0);
    let squeeze_power = power(&phases.squeeze);
    if squeeze_power <= 0.0 && faults.is_empty() {
        faults.push(CheckFault::Other(Fault::Flat));
    }
    let is_no_emg = |fault: &CheckFault| {
        matches!(fault.fault(), Fault::Flat | Fault::Envelope | Fault::Rectified | Fault::SlowRate)
    };
    if squeeze_power <= 0.0 || faults.iter().any(is_no_emg) {
        return ChannelCheck { name: info.name.clone(), faults, ..ChannelCheck::default() };
    }
    let noise_power = power(&phases.rest).max(1e-8 * squeeze_power);
    let contraction_db = 10.0 * (squeeze_power / noise_power).max(1.0).log10();
    let rest_noise_uv =
        if info.standard_unit().0 == Unit::Millivolt { Some(1000.0 * noise_power.sqrt()) } else { None };
    let squeezing = || {
        track.qualities.iter().take(phases.squeeze.end as usize).skip(phases.squeeze.start.ceil() as usize)
    };
    let hum_power = stats::mean(squeezing().map(|second| second.hum_power)).unwrap_or(0.0);
    let mains_pct = 100.0 * hum_power / (hum_power + squeeze_power);
    let clipped_pct = stats::mean(squeezing().map(|second| 100.0 * f64::from(second.raw.clipped_share)));

    // The clinic's own limits decide these.
    faults.retain(|fault| !matches!(fault, CheckFault::Noisy | CheckFault::Clipping));
    if clipped_pct.is_some_and(|pct| pct > limits.most_clipped_pct) {
        faults.push(CheckFault::Clipping);
    }
    if mains_pct > limits.most_mains_pct {
        faults.push(CheckFault::Other(Fault::Mains));
    }
    // Sway and heartbeats stir the rest too, and have remedies of their own.
    let is_explained = faults.iter().any(|fault| matches!(fault.fault(), Fault::Motion | Fault::Heartbeat));
    if !is_explained && rest_noise_uv.is_some_and(|uv| uv > limits.most_rest_noise_uv) {
        faults.push(CheckFault::Noisy);
    } else if !is_explained && contraction_db < limits.least_contraction_db {
        faults.push(CheckFault::Weak);
    }
    ChannelCheck {
        name: info.name.clone(),
        rest_rms: Some(noise_power.sqrt()),
        rest_noise_uv,
        contraction_db: Some(contraction_db),
        mains_hz: track.mains,
        mains_pct: Some(mains_pct),
        clipped_pct,
        faults,
    }
}
