//! What each simulated fault does to a simulated person's EMG and force.

use std::f64::consts::TAU;

use strum::{Display, EnumIter, EnumString};

use super::side_channel::Effort;

const HUM_MV: f64 = 0.3;
const HISS_MV: f64 = 0.08;
const SWAY_MV: f64 = 0.25;
const BEAT_MV: f64 = 1.5;
const BEAT_INTERVAL_S: f64 = 0.75;
const BEAT_WIDTH_S: f64 = 0.008;
const SPIKE_INTERVAL_S: f64 = 2.9;
const SPIKE_S: f64 = 0.012;
const SPIKE_N: f64 = 600.0;
const SATURATION_N: f64 = 200.0;
const OFFSET_N: f64 = 80.0;
const GAP_S: std::ops::Range<f64> = 1.5..2.5;
const GRAMS_PER_KG: f64 = 1000.0;

/// A fault to simulate. Electrode faults affect the simulated person's last EMG channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumString, EnumIter)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum SimulatedFault {
    FlatLead,
    Mains,
    Noise,
    Weak,
    Clipping,
    /// The sensor gives only the smoothed amplitude.
    Envelope,
    Rectified,
    /// The cable swings.
    Sway,
    Heartbeat,
    /// A wild force reading every few seconds.
    ForceSpike,
    /// The load cell reads no more than 200 N.
    ForceSaturated,
    /// It reads 80 N with no load.
    ForceOffset,
    /// A hand leans on it for the first few seconds of rest, while it is zeroed.
    HandOnHandle,
    ForceInverted,
    /// It reads a thousand times too much, as when grams are called kilograms.
    ForceImplausible,
    ForceDead,
    /// A second of readings is lost in each grip. Most boards then lose their other channels too.
    ForceGap,
    /// A few bytes on the wire are damaged every second.
    Corruption,
    /// The board ignores the host for two seconds after the port opens.
    SlowBoot,
}

/// One sample of a muscle, in parts.
pub(super) struct EmgSample {
    pub muscle_mv: f64,
    pub noise_mv: f64,
    /// What a sensor that smooths the amplitude would give.
    pub envelope_mv: f64,
    /// A standard normal draw.
    pub hiss: f64,
}

pub(super) fn spoil_emg(faults: &[SimulatedFault], sample: &EmgSample, time_s: f64) -> f64 {
    let tone = |frequency_hz: f64| (TAU * frequency_hz * time_s).sin();
    let from_beat = (time_s % BEAT_INTERVAL_S - BEAT_INTERVAL_S / 2.0) / BEAT_WIDTH_S;
    faults.iter().fold(sample.muscle_mv + sample.noise_mv, |value, fault| match fault {
        SimulatedFault::FlatLead => 0.0,
        SimulatedFault::Mains => value + HUM_MV * tone(50.0),
        SimulatedFault::Noise => value + HISS_MV * sample.hiss,
        SimulatedFault::Weak => sample.muscle_mv * 0.01 + sample.noise_mv,
        SimulatedFault::Clipping => sample.muscle_mv * 8.0 + sample.noise_mv,
        SimulatedFault::Envelope => sample.envelope_mv + sample.noise_mv / 10.0,
        SimulatedFault::Rectified => value.abs(),
        SimulatedFault::Sway => value + SWAY_MV * (tone(7.3) + tone(9.1) + tone(13.7)),
        SimulatedFault::Heartbeat => {
            value + BEAT_MV * (1.0 - from_beat.powi(2)) * (-from_beat.powi(2) / 2.0).exp()
        }
        _ => value,
    })
}

/// One reading of the load cell, in parts.
pub(super) struct ForceSample<'a> {
    pub load_n: f64,
    /// Its offset and noise.
    pub idle_n: f64,
    pub doing: &'a Effort,
    pub doing_for_s: f64,
    pub has_gripped: bool,
}

pub(super) fn spoil_force(faults: &[SimulatedFault], sample: &ForceSample<'_>, time_s: f64) -> f64 {
    let is_gripping = matches!(sample.doing, Effort::Grip(_));
    faults.iter().fold(sample.idle_n + sample.load_n, |value, fault| match fault {
        SimulatedFault::ForceSpike if time_s % SPIKE_INTERVAL_S > SPIKE_INTERVAL_S - SPIKE_S => SPIKE_N,
        SimulatedFault::ForceSaturated => value.min(SATURATION_N),
        SimulatedFault::ForceOffset => value + OFFSET_N,
        SimulatedFault::HandOnHandle if !sample.has_gripped => value + OFFSET_N,
        SimulatedFault::ForceInverted => -value,
        SimulatedFault::ForceImplausible => value * GRAMS_PER_KG,
        SimulatedFault::ForceDead => sample.idle_n,
        SimulatedFault::ForceGap if is_gripping && GAP_S.contains(&sample.doing_for_s) => f64::NAN,
        _ => value,
    })
}

/// The range that the board's ADC must span for these faults to reach the wire.
pub(super) fn force_range_n(faults: &[SimulatedFault], sound: (f64, f64)) -> (f64, f64) {
    faults.iter().fold(sound, |(low, high), fault| match fault {
        SimulatedFault::ForceInverted => (-high, -low),
        SimulatedFault::ForceImplausible => (low * GRAMS_PER_KG, high * GRAMS_PER_KG),
        _ => (low, high),
    })
}
