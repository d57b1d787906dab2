//! The signal check: rest, then a contraction, and a plain remedy for each fault.

use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};

use super::force::ForceTrace;
use super::meter::{EmgTrack, Measured};
use super::window::SetAside;
use super::{REST, SQUEEZE};
use crate::signal::{LabelRun, Mains, Unit, stats};

/// People take a moment to follow a cue.
const SETTLING_S: f64 = 0.8;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Limits {
    pub most_rest_noise_uv: f64,
    pub least_contraction_db: f64,
    pub most_mains_pct: f64,
    pub most_clipped_pct: f64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            most_rest_noise_uv: 30.0,
            least_contraction_db: 6.0,
            most_mains_pct: 10.0,
            most_clipped_pct: 1.0,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::Display)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "lowercase")]
pub(crate) enum Fault {
    #[strum(to_string = "flat lead")]
    Flat,
    #[strum(to_string = "envelope only")]
    Envelope,
    Clipping,
    #[strum(to_string = "mains hum")]
    Mains,
    #[strum(to_string = "noisy at rest")]
    Noisy,
    Weak,
    #[strum(to_string = "no response")]
    NoForce,
}

impl Fault {
    pub(crate) fn remedy(self) -> &'static str {
        match self {
            Self::Flat => "Check that the lead is clipped on and the amplifier is powered.",
            Self::Envelope => {
                "Connect the sensor's raw output. An envelope has no spectrum to judge fatigue by."
            }
            Self::Clipping => "Check the reference electrode, then lower the gain.",
            Self::Mains => "Press the reference electrode down, and move mains cables and chargers away.",
            Self::Noisy => {
                "Support the arm so it can relax. Clean the skin, use new electrodes, tape the cables."
            }
            Self::Weak => "Feel for the muscle as it works and move the electrodes onto its belly.",
            Self::NoForce => "Check the dynamometer's cable, and that the patient squeezed.",
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct ChannelCheck {
    pub name: String,
    /// In mV or counts, like the channel's other results.
    pub rest_rms: Option<f64>,
    pub rest_noise_uv: Option<f64>,
    pub contraction_db: Option<f64>,
    pub mains_hz: Option<Mains>,
    /// Hum as a share of the contraction's power.
    pub mains_pct: Option<f64>,
    pub clipped_pct: Option<f64>,
    pub faults: Vec<Fault>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct SignalCheck {
    pub passed: bool,
    pub channels: Vec<ChannelCheck>,
}

pub(crate) struct Phases {
    pub rest: (f64, f64),
    pub squeeze: (f64, f64),
}

impl Phases {
    /// `None` if the trial was stopped before both had run.
    pub(crate) fn of(cues: &[LabelRun]) -> Option<Self> {
        let span = |label: &str| {
            let run =
                cues.iter().find(|run| run.label == label && run.end_s - run.start_s > 2.0 * SETTLING_S)?;
            Some((run.start_s + SETTLING_S, run.end_s))
        };
        Some(Self { rest: span(REST)?, squeeze: span(SQUEEZE)? })
    }
}

pub(crate) fn check(measured: &Measured, phases: &Phases, needs_force: bool, limits: &Limits) -> SignalCheck {
    let mut channels: Vec<ChannelCheck> =
        measured.emg.iter().map(|track| check_emg(measured, track, phases, limits)).collect();
    if let Some(trace) = measured.force.as_ref().filter(|_| needs_force) {
        let faults = if force_responds(trace, phases) { Vec::new() } else { vec![Fault::NoForce] };
        channels.push(ChannelCheck {
            name: measured.infos[trace.channel].name.clone(),
            faults,
            ..ChannelCheck::default()
        });
    }
    SignalCheck { passed: channels.iter().all(|channel| channel.faults.is_empty()), channels }
}

fn force_responds(trace: &ForceTrace, phases: &Phases) -> bool {
    let holds = trace.curve(trace.mean(phases.rest.0, phases.rest.1)).holds(None);
    holds.iter().any(|hold| hold.end_s > phases.squeeze.0 && hold.start_s < phases.squeeze.1)
}

fn check_emg(measured: &Measured, track: &EmgTrack, phases: &Phases, limits: &Limits) -> ChannelCheck {
    let info = &measured.infos[track.channel];
    let (rest, squeeze) =
        (track.stretch(phases.rest.0, phases.rest.1), track.stretch(phases.squeeze.0, phases.squeeze.1));
    let power = |samples: &[f64]| stats::mean(samples.iter().map(|value| value * value)).unwrap_or(0.0);
    let (rest_power, squeeze_power) = (power(&rest), power(&squeeze));
    let is_flat = track.windows.last().is_some_and(|window| window.set_aside == Some(SetAside::Flat));
    if is_flat || squeeze_power <= 0.0 || track.is_envelope() {
        let faults = vec![if track.is_envelope() { Fault::Envelope } else { Fault::Flat }];
        return ChannelCheck { name: info.name.clone(), faults, ..ChannelCheck::default() };
    }
    let hum = [Mains::Hz50, Mains::Hz60].map(|mains| (mains, tone_power(&rest, mains.hz(), track.rate_hz)));
    let (mains, hum_power) = if hum[1].1 > hum[0].1 { hum[1] } else { hum[0] };
    // Hum is a fault of its own, so it is not counted again as noise.
    let noise_power = (rest_power - hum_power).max(1e-3 * rest_power).max(1e-8 * squeeze_power);
    let contraction_db = 10.0 * ((squeeze_power - hum_power).max(noise_power) / noise_power).log10();
    let rest_noise_uv = (info.standard_unit().0 == Unit::Millivolt).then(|| 1000.0 * noise_power.sqrt());
    let mains_pct = (100.0 * hum_power / squeeze_power).min(100.0);
    let squeezing = track.windows.iter().take(phases.squeeze.1 as usize).skip(phases.squeeze.0 as usize);
    let clipped_pct = stats::mean(squeezing.map(|window| 100.0 * f64::from(window.clipped_share)));
    let faults = [
        (clipped_pct.is_some_and(|pct| pct > limits.most_clipped_pct), Fault::Clipping),
        (mains_pct > limits.most_mains_pct, Fault::Mains),
        (rest_noise_uv.is_some_and(|uv| uv > limits.most_rest_noise_uv), Fault::Noisy),
        (contraction_db < limits.least_contraction_db, Fault::Weak),
    ];
    ChannelCheck {
        name: info.name.clone(),
        rest_rms: Some(noise_power.sqrt()),
        rest_noise_uv,
        contraction_db: Some(contraction_db),
        mains_hz: Some(mains),
        mains_pct: Some(mains_pct),
        clipped_pct,
        faults: faults.into_iter().filter_map(|(present, fault)| present.then_some(fault)).collect(),
    }
}

/// The power within about 1 Hz of a frequency, from half-second pieces.
fn tone_power(samples: &[f64], frequency_hz: f64, rate_hz: f64) -> f64 {
    let piece_power = |piece: &[f64]| {
        let phasors = piece
            .iter()
            .enumerate()
            .map(|(index, value)| (value, (TAU * frequency_hz * index as f64 / rate_hz).sin_cos()));
        let (sine, cosine) =
            phasors.fold((0.0, 0.0), |(s, c), (value, (sin, cos))| (s + value * sin, c + value * cos));
        2.0 * (sine * sine + cosine * cosine) / (piece.len() as f64).powi(2)
    };
    let pieces = samples.chunks_exact(((rate_hz / 2.0) as usize).max(1));
    stats::mean(pieces.map(piece_power)).filter(|_| frequency_hz < rate_hz / 2.0).unwrap_or(0.0)
}
