//! What the unit tests share: reference values, constructed signals and comparisons.

use std::sync::LazyLock;

use proptest::test_runner::{Config, RngSeed};
use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use rand_distr::{Distribution, StandardNormal};
use serde_json::{Value, json};

use crate::activity::{Task, assess_recording};
use crate::analysis::quality::{Effect, Fault};
use crate::analysis::{Intent, TrialResult};
use crate::device::emulator::{Effort, Person, SignalSource};
use crate::learn::Rows;
use crate::signal::{Channel, ChannelInfo, ChannelKind, LabelRun, LazyChannel, Recording, Unit};

/// Answers computed by PyWavelets, SciPy and scikit-learn on synthetic input.
pub(crate) fn reference() -> &'static Value {
    static VALUES: LazyLock<Value> =
        LazyLock::new(|| serde_json::from_str(include_str!("../fixtures/reference_values.json")).unwrap());
    &VALUES
}

pub(crate) fn reference_emg(channel: usize) -> Vec<f64> {
    numbers(&reference()["emg_mV"][channel])
}

/// Every number in a JSON value, in order.
pub(crate) fn numbers(value: &Value) -> Vec<f64> {
    match value {
        Value::Array(items) => items.iter().flat_map(numbers).collect(),
        Value::Object(fields) => fields.values().flat_map(numbers).collect(),
        other => vec![other.as_f64().unwrap()],
    }
}

pub(crate) fn rows(value: &Value) -> Rows {
    value.as_array().unwrap().iter().map(numbers).collect()
}

#[track_caller]
pub(crate) fn assert_close(actual: &[f64], expected: &[f64], relative: f64) {
    assert_eq!(actual.len(), expected.len());
    for (index, (a, e)) in actual.iter().zip(expected).enumerate() {
        assert!((a - e).abs() <= relative * e.abs(), "item {index}: {a} is not {e}");
    }
}

#[track_caller]
pub(crate) fn assert_within(actual: &[f64], expected: &[f64], absolute: f64) {
    assert_eq!(actual.len(), expected.len());
    for (index, (a, e)) in actual.iter().zip(expected).enumerate() {
        assert!((a - e).abs() <= absolute, "item {index}: {a} is not {e}");
    }
}

pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() }
}

pub(crate) fn noise(seed: u64, length: usize) -> Vec<f64> {
    StandardNormal.sample_iter(ChaCha8Rng::seed_from_u64(seed)).take(length).collect()
}

pub(crate) fn curve(rate_hz: f64, duration_s: f64, value_at: impl Fn(f64) -> f64) -> Vec<f64> {
    (0..(rate_hz * duration_s).round() as usize).map(|index| value_at(index as f64 / rate_hz)).collect()
}

pub(crate) fn sine(frequency_hz: f64, rate_hz: f64, duration_s: f64) -> Vec<f64> {
    curve(rate_hz, duration_s, |time_s| (std::f64::consts::TAU * frequency_hz * time_s).sin())
}

pub(crate) fn emg_channel(rate_hz: f64, samples: Vec<f64>) -> Channel {
    Channel::new(ChannelInfo::new("emg_ed_mV", ChannelKind::Emg, Unit::Millivolt, rate_hz), samples)
}

pub(crate) fn force_channel(rate_hz: f64, samples: Vec<f64>) -> Channel {
    Channel::new(ChannelInfo::new("force_N", ChannelKind::Force, Unit::Newton, rate_hz), samples)
}

pub(crate) fn pipeline() -> crate::analysis::Pipeline {
    crate::analysis::Pipeline::built_in(Default::default(), None).unwrap()
}

/// Records a person who performs each effort for its number of seconds.
pub(crate) fn simulate(person: &mut Person, script: &[(Effort, f64)]) -> Recording {
    let signals = person.signals().channels.into_iter();
    let mut channels: Vec<Channel> = signals.map(|signal| Channel::new(signal.info, Vec::new())).collect();
    for (effort, duration_s) in script {
        for _ in 0..(duration_s * 1000.0).round() as usize {
            for (channel, value) in
                channels.iter_mut().zip(person.next_frame(1000.0, effort).unwrap_or_default())
            {
                channel.samples.push((value * 1e3).round() / 1e3 + 0.0);
            }
        }
    }
    Recording { simulated: true, ..Recording::new(channels) }
}

pub(crate) fn cue(start_s: f64, end_s: f64, label: &str) -> LabelRun {
    LabelRun { start_s, end_s, label: label.into(), repetition: None }
}

/// Straight lines between points of time and value.
pub(crate) fn through(points: &[(f64, f64)]) -> impl Fn(f64) -> f64 + use<> {
    let points = points.to_vec();
    move |time_s| {
        let pair = points.windows(2).find(|pair| time_s <= pair[1].0).unwrap();
        pair[0].1 + (pair[1].1 - pair[0].1) * (time_s - pair[0].0) / (pair[1].0 - pair[0].0)
    }
}

/// Force through such points, with a hand's tremble and a load cell's noise.
pub(crate) fn trembling(rate_hz: f64, points: &[(f64, f64)]) -> Vec<f64> {
    let level = through(points);
    let force = curve(rate_hz, points[points.len() - 1].0, |t| level(t) * (1.0 + 0.005 * (7.0 * t).sin()));
    force.iter().zip(noise(4, force.len())).map(|(force, noise)| force + 0.3 * noise).collect()
}

pub(crate) fn analysed(channels: Vec<Channel>) -> TrialResult {
    assess_recording(&Recording::new(channels), Intent::Unknown, &pipeline()).1.result
}

pub(crate) fn faults(result: &TrialResult) -> Vec<(Fault, Effect)> {
    result.quality.iter().map(|finding| (finding.fault, finding.effect)).collect()
}

/// EMG at 1000 Hz in mV, whose spectrum shrinks by the share `slowing` from its start to its end.
pub(crate) fn slowing_emg(
    seed: u64,
    duration_s: f64,
    slowing: f64,
    level_at: impl Fn(f64) -> f64,
) -> Vec<f64> {
    use crate::signal::Biquad;
    let band = |scale: f64| {
        [Biquad::high_pass(50.0 * scale, 0.7, 1000.0), Biquad::low_pass(130.0 * scale, 0.7, 1000.0)]
    };
    let mut filters = band(1.0);
    let length = (1000.0 * duration_s) as usize;
    let mut samples = noise(seed + 1000, length);
    for (index, (sample, firing)) in samples.iter_mut().zip(noise(seed, length)).enumerate() {
        let tuned = band(1.0 - slowing * index as f64 / length as f64);
        for (filter, tuned) in filters.iter_mut().zip(tuned) {
            filter.retune(tuned);
        }
        let muscle = filters.iter_mut().fold(firing, |value, filter| filter.step(value));
        *sample = 0.002 * *sample + level_at(index as f64 / 1000.0) * muscle;
    }
    samples
}

pub(crate) fn lazy(channels: &[Channel]) -> Vec<LazyChannel<'static>> {
    channels.iter().map(|channel| LazyChannel::new(channel.info.clone(), channel.samples.clone())).collect()
}

/// An activity, as the database has it.
pub(crate) fn task(stored: serde_json::Value) -> Task {
    serde_json::from_value(stored).unwrap()
}

pub(crate) fn hold_task(target_share: Option<f64>, target: Option<f64>) -> Task {
    task(json!({ "kind": "hold", "target_share": target_share, "target": target }))
}
