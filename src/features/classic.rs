//! The 25 classic time and frequency features, and slope sign changes.

use multiversion::multiversion;

use super::Extractor;
use super::extractor::ratio;
use crate::signal::spectrum::RealFft;

pub(crate) const NAMES: [&str; 26] = [
    "iemg", "mav", "mmav", "ssi", "var", "rms", "v2", "v3", "log", "wl", "aac", "dasdv", "mfl", "zc", "wamp",
    "myop", "ttp", "mnp", "sm1", "sm2", "sm3", "mnf", "mdf", "psr", "fr", "ssc",
];
const LEAST_MAGNITUDE: f64 = 1e-12;
const BINS_ROUND_PEAK: usize = 20;
const LANES: usize = 4;

pub(crate) struct Classic {
    fft: RealFft,
    power: Vec<f64>,
    step_hz: f64,
    threshold: f64,
}

impl Classic {
    /// `threshold` is what ZC, WAMP and MYOP count from, in the signal's unit.
    pub(crate) fn new(rate_hz: f64, length: usize, threshold: f64) -> Self {
        let fft = RealFft::new(length);
        Self { power: vec![0.0; fft.bins()], fft, step_hz: rate_hz / length.max(1) as f64, threshold }
    }

    fn frequency_features(&mut self, window: &[f64]) -> [f64; 9] {
        let bins = self.fft.transform(window.iter().copied());
        let per_sample = ratio(1.0, window.len() as f64);
        for (power, bin) in self.power.iter_mut().zip(bins) {
            *power = bin.norm_sqr() * per_sample;
        }
        let mut moments = [0.0; 4];
        let mut peak_bin: usize = 0;
        let mut peak_power = 0.0;
        for (bin, &power) in self.power.iter().enumerate() {
            let hz = bin as f64 * self.step_hz;
            moments = [
                moments[0] + power,
                moments[1] + power * hz,
                moments[2] + power * hz * hz,
                moments[3] + power * hz * hz * hz,
            ];
            if power > peak_power {
                peak_bin = bin;
                peak_power = power;
            }
        }
        let [total, first, second, third] = moments;
        let mut below = 0.0;
        let median_bin = self.power.iter().position(|power| {
            below += power;
            below >= total / 2.0
        });
        let sum = |start: usize, end: usize| self.power.iter().take(end).skip(start).sum::<f64>();
        let bin = |hz: f64| (hz / self.step_hz - 1e-9).ceil() as usize;
        let low = sum(bin(10.0), bin(250.0));
        let high = sum(bin(250.0), bin(500.5));
        let near_peak = sum(peak_bin.saturating_sub(BINS_ROUND_PEAK), peak_bin + BINS_ROUND_PEAK + 1);
        let mdf_hz = median_bin.unwrap_or(0) as f64 * self.step_hz;
        [
            total,
            total / self.power.len() as f64,
            first,
            second,
            third,
            ratio(first, total),
            mdf_hz,
            ratio(near_peak, low + high),
            ratio(low, high),
        ]
    }
}

/// Sums `term` over the positions of two slices, in lanes that the compiler can vectorise.
#[inline(always)]
fn sum_of(left: &[f64], right: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    let length = left.len().min(right.len());
    let (left_blocks, left_rest) = left[..length].as_chunks::<8>();
    let (right_blocks, right_rest) = right[..length].as_chunks::<8>();
    let mut sums = [0.0; 8];
    for (a, b) in left_blocks.iter().zip(right_blocks) {
        for lane in 0..8 {
            sums[lane] += term(a[lane], b[lane]);
        }
    }
    sums.iter().sum::<f64>() + left_rest.iter().zip(right_rest).map(|(&a, &b)| term(a, b)).sum::<f64>()
}

#[inline(always)]
fn count(condition: bool) -> f64 {
    if condition { 1.0 } else { 0.0 }
}

/// Logarithms are slow, so magnitudes are multiplied in eights first; so few cannot overflow.
#[inline(always)]
fn sum_of_logs(window: &[f64]) -> f64 {
    let floored = |value: f64| if value.abs() > LEAST_MAGNITUDE { value.abs() } else { LEAST_MAGNITUDE };
    let (blocks, rest) = window.as_chunks::<{ 8 * LANES }>();
    let mut sum: f64 =
        rest.chunks(8).map(|values| values.iter().map(|&value| floored(value)).product::<f64>().ln()).sum();
    for block in blocks {
        let mut products = [1.0; LANES];
        for values in block.as_chunks::<LANES>().0 {
            for lane in 0..LANES {
                products[lane] *= floored(values[lane]);
            }
        }
        sum += products.iter().map(|product| product.ln()).sum::<f64>();
    }
    sum
}

/// The first 16 features, then SSC.
#[multiversion(targets("x86_64+avx2"))]
fn time_features(window: &[f64], threshold: f64) -> ([f64; 16], f64) {
    let n = window.len() as f64;
    let next = window.get(1..).unwrap_or_default();
    let middle =
        window.get(window.len().div_ceil(4).saturating_sub(1)..3 * window.len() / 4).unwrap_or_default();
    let magnitude = sum_of(window, window, |x, _| x.abs());
    let energy = sum_of(window, window, |x, _| x * x);
    let length = sum_of(window, next, |x, y| (y - x).abs());
    let slope_energy = sum_of(window, next, |x, y| (y - x) * (y - x));
    let rms = ratio(energy, n).sqrt();
    let triples = window.iter().zip(next).zip(window.get(2..).unwrap_or_default());
    let features = [
        magnitude,
        ratio(magnitude, n),
        ratio(magnitude + sum_of(middle, middle, |x, _| x.abs()), 2.0 * n),
        energy,
        ratio(energy, n - 1.0),
        rms,
        rms,
        ratio(sum_of(window, window, |x, _| x * x * x.abs()), n).cbrt(),
        ratio(sum_of_logs(window), n).exp(),
        length,
        ratio(length, n),
        ratio(slope_energy, n - 1.0).sqrt(),
        slope_energy.sqrt().max(LEAST_MAGNITUDE).log10(),
        sum_of(window, next, |x, y| count((x * y < 0.0) & ((y - x).abs() >= threshold))),
        sum_of(window, next, |x, y| count((y - x).abs() >= threshold)),
        ratio(sum_of(window, window, |x, _| count(x.abs() >= threshold)), n),
    ];
    (features, triples.map(|((x, y), z)| u64::from((y - x) * (z - y) < 0.0)).sum::<u64>() as f64)
}

impl Extractor for Classic {
    fn names(&self) -> Vec<String> {
        NAMES.map(String::from).into()
    }

    fn extract(&mut self, window: &[f64], values: &mut Vec<f64>) {
        let (time, slope_sign_changes) = time_features(window, self.threshold);
        values.extend(time);
        values.extend(self.frequency_features(window));
        values.push(slope_sign_changes);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::features::adapters::OnComponent;
    use crate::features::extractor::assert_matches_reference;
    use crate::signal::wavelet::Wavelet;
    use crate::testing::reference_emg;

    #[test]
    fn matches_the_reference_on_the_signal_and_on_a_component() {
        let window = &reference_emg(0)[..256];
        let classic = || Classic::new(1000.0, 256, 0.05);
        assert_matches_reference(classic(), window, "classic_first_256_threshold_0.05");
        let on_d2 = OnComponent::new(Box::new(classic()), Wavelet::Db7, "D2".parse().unwrap());
        assert_matches_reference(on_d2, window, "classic_on_D2_db7_first_256_threshold_0.05");
    }
}
