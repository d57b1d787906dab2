//! Raw EMG to what analysis sees: standard unit, at most 1000 Hz, high-passed, optionally notched.

use serde::{Deserialize, Serialize};

use super::resample::Downsampler;
use super::{Biquad, Channel, ChannelInfo};

pub(crate) const ANALYSIS_RATE_HZ: f64 = 1000.0;
/// Below this there is too little of the EMG band left to speak of a spectrum.
pub(crate) const LEAST_SPECTRAL_RATE_HZ: f64 = 200.0;
/// It takes out movement and drift, and leaves the band that is analysed, from 20 Hz, as it is.
const HIGH_PASS_HZ: f64 = 10.0;
/// The two sections of a fourth-order Butterworth filter.
const BUTTERWORTH_QUALITIES: [f64; 2] = [0.541_196_100_146_197, 1.306_562_964_876_376_6];
/// Under 2 Hz wide.
const NOTCH_QUALITY: f64 = 30.0;

/// Faster recordings are brought down to 1000 Hz; slower ones keep their rate.
pub(crate) fn analysis_rate_hz(recorded_hz: f64) -> f64 {
    if recorded_hz > ANALYSIS_RATE_HZ * (1.0 + 1e-6) { ANALYSIS_RATE_HZ } else { recorded_hz }
}

/// Boards' clocks differ by up to 1 %, which is far less than any band is wide.
pub(crate) fn same_rate(a_hz: f64, b_hz: f64) -> bool {
    (a_hz / b_hz - 1.0).abs() <= 0.01
}

/// The frequency of mains power.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "u8", into = "u8")]
#[non_exhaustive]
pub enum Mains {
    /// As in most of the world.
    Hz50 = 50,
    /// As in much of the Americas.
    Hz60 = 60,
}

impl Mains {
    /// 50 or 60.
    pub fn hz(self) -> f64 {
        f64::from(self as u8)
    }

    /// `None` at a rate too slow to hold this frequency.
    pub(crate) fn notch(self, rate_hz: f64) -> Option<Biquad> {
        if self.hz() < rate_hz / 2.0 { Some(Biquad::notch(self.hz(), NOTCH_QUALITY, rate_hz)) } else { None }
    }
}

impl From<Mains> for u8 {
    fn from(mains: Mains) -> Self {
        mains as Self
    }
}

impl TryFrom<u8> for Mains {
    type Error = &'static str;

    fn try_from(hz: u8) -> Result<Self, Self::Error> {
        [Self::Hz50, Self::Hz60].into_iter().find(|&mains| mains as u8 == hz).ok_or("mains is 50 or 60 Hz")
    }
}

/// Gives the same output however the input is split, so live and stored results agree.
#[derive(Clone, Debug)]
pub(crate) struct Conditioner {
    rate_hz: f64,
    to_standard_unit: f64,
    /// The first value seen. Removing it keeps a DC offset from ringing the filter.
    offset: Option<f64>,
    downsampler: Option<Downsampler>,
    high_pass: [Biquad; 2],
    notch: Option<Biquad>,
    held: f64,
}

impl Conditioner {
    pub(crate) fn new(info: &ChannelInfo, notch: Option<Mains>) -> Self {
        let rate_hz = analysis_rate_hz(info.rate_hz);
        let corner_hz = HIGH_PASS_HZ.min(rate_hz / 5.0);
        Self {
            rate_hz,
            to_standard_unit: info.standard_unit().1,
            offset: None,
            downsampler: if rate_hz < info.rate_hz {
                Some(Downsampler::new(info.rate_hz, rate_hz))
            } else {
                None
            },
            high_pass: BUTTERWORTH_QUALITIES.map(|quality| Biquad::high_pass(corner_hz, quality, rate_hz)),
            notch: notch.and_then(|mains| mains.notch(rate_hz)),
            held: 0.0,
        }
    }

    /// Conditions a whole channel at once.
    pub(crate) fn apply(channel: &Channel, notch: Option<Mains>) -> Vec<f64> {
        let mut conditioner = Self::new(&channel.info, notch);
        let mut output = Vec::with_capacity((channel.duration_s() * conditioner.rate_hz) as usize + 1);
        for block in channel.samples.chunks(8192) {
            conditioner.push(block, &mut output);
        }
        conditioner.finish(&mut output);
        output
    }

    /// What was done to the signal, for reports.
    pub(crate) fn describe(notch: Option<Mains>) -> String {
        let notch = notch.map_or("no mains notch".into(), |mains| format!("{} Hz notch", mains.hz()));
        format!("{HIGH_PASS_HZ} Hz causal Butterworth high-pass (order 4), {notch}")
    }

    pub(crate) fn rate_hz(&self) -> f64 {
        self.rate_hz
    }

    pub(crate) fn push(&mut self, raw: &[f64], output: &mut Vec<f64>) {
        self.offset = self.offset.or_else(|| raw.iter().copied().find(|value| !value.is_nan()));
        let offset = self.offset.unwrap_or(0.0);
        let factor = self.to_standard_unit;
        let centred = raw.iter().map(|value| (value - offset) * factor);
        let start = output.len();
        match &mut self.downsampler {
            Some(downsampler) => downsampler.push(centred, output),
            None => output.extend(centred),
        }
        self.filter(&mut output[start..]);
    }

    pub(crate) fn finish(&mut self, output: &mut Vec<f64>) {
        let start = output.len();
        if let Some(mut downsampler) = self.downsampler.take() {
            downsampler.finish(output);
        }
        self.filter(&mut output[start..]);
    }

    fn filter(&mut self, samples: &mut [f64]) {
        // Copies stay in registers.
        let [mut first, mut second] = self.high_pass;
        let mut held = self.held;
        for sample in samples {
            let missing = sample.is_nan();
            held = if missing { held } else { *sample };
            let passed = second.step(first.step(held));
            let filtered = self.notch.as_mut().map_or(passed, |notch| notch.step(passed));
            *sample = if missing { f64::NAN } else { filtered };
        }
        self.high_pass = [first, second];
        self.held = held;
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::signal::stats;
    use crate::testing::{emg_channel, noise, seeded, sine};

    fn gain(frequency_hz: f64, rate_hz: f64, notch: Option<Mains>) -> f64 {
        let output = Conditioner::apply(&emg_channel(rate_hz, sine(frequency_hz, rate_hz, 6.0)), notch);
        stats::deviation(output[3000..5000].iter().copied()).unwrap() * 2f64.sqrt()
    }

    #[test]
    fn the_high_pass_is_a_fourth_order_butterworth() {
        for frequency_hz in [2.0, 5.0, 10.0, 20.0, 100.0] {
            let warped = |hz: f64| (std::f64::consts::PI * hz / 1000.0).tan();
            let expected = 1.0 / (1.0 + (warped(10.0) / warped(frequency_hz)).powi(8)).sqrt();
            assert!((gain(frequency_hz, 1000.0, None) / expected - 1.0).abs() < 1e-6, "{frequency_hz} Hz");
        }
    }

    #[test]
    fn the_notch_removes_only_its_own_frequency() {
        assert!(gain(50.0, 1000.0, Some(Mains::Hz50)) < 1e-3);
        assert!(gain(60.0, 1000.0, Some(Mains::Hz50)) > 0.99);
    }

    #[test]
    fn resampling_keeps_the_band_and_stops_aliases() {
        for rate_hz in [1925.93, 2000.0, 10_050.25, 44_100.0] {
            assert!((gain(300.0, rate_hz, None) - 1.0).abs() < 0.005, "{rate_hz} Hz");
            assert!(gain(700.0, rate_hz, None) < 0.005, "{rate_hz} Hz");
        }
    }

    proptest! {
        #![proptest_config(seeded(32))]
        #[test]
        fn output_does_not_depend_on_read_sizes(rate_hz in 200.0..5000.0, size in 1..700usize, gap in 0..1900usize) {
            let mut samples = noise(1, 2000);
            samples[gap..gap + 40].fill(f64::NAN);
            let channel = emg_channel(rate_hz, samples);
            let (mut conditioner, mut pieces) = (Conditioner::new(&channel.info, None), Vec::new());
            channel.samples.chunks(size).for_each(|block| conditioner.push(block, &mut pieces));
            conditioner.finish(&mut pieces);
            let whole = Conditioner::apply(&channel, None);
            prop_assert_eq!(whole.len(), (2000.0 / (rate_hz / analysis_rate_hz(rate_hz))).ceil() as usize);
            prop_assert!(whole.iter().any(|value| value.is_nan()));
            prop_assert!(whole.iter().map(|v| v.to_bits()).eq(pieces.iter().map(|v| v.to_bits())));
        }
    }
}
