//! Finds mains hum in a stretch of EMG, and rebuilds it so that it can be subtracted.
//!
//! A notch takes a slice of the muscle's spectrum with the hum, which biases the median frequency.
//! Here each harmonic's amplitude and phase are fitted over as long a time as they stay steady, so
//! very little else goes, and hum that wanders or grows is still followed.

use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;

use crate::signal::spectrum::RealFft;
use crate::signal::{Mains, stats};

const FRAME_S: f64 = 2.0;
/// The grid's own wander, plus the error of a board's clock.
const FREQUENCY_TOLERANCE: f64 = 0.015;
/// A rate that was typed in may be further out. Only the fundamental is clear enough to be sought so far.
const FUNDAMENTAL_TOLERANCE: f64 = 0.05;
/// Frames are weighed by their power here, so that hum seen at rest is not drowned by a contraction.
const MUSCLE_BAND_HZ: (f64, f64) = (30.0, 130.0);
/// A line is compared with the spectrum from 2 to 10 Hz away on each side.
const SURROUNDINGS_HZ: (f64, f64) = (2.0, 10.0);
/// A muscle's own spectrum has peaks up to about this height, however long it is averaged.
const LEAST_PROMINENCE: f64 = 3.0;
/// What chance adds to that in a single frame.
const CHANCE_PROMINENCE: f64 = 22.0;
/// Harmonics above half the sample rate are fitted too: a board with no filter folds them into the band.
const HARMONICS: usize = 11;
const CELL_S: f64 = 0.1;
/// The cells to each side that a fit may span, from quick changes to steady hum.
const REACHES: [usize; 7] = [3, 6, 12, 25, 50, 100, 200];
/// In variances. A harmonic is subtracted if it is this strong, by the longest fit that is this near to every shorter one.
const BEYOND_CHANCE: f64 = 6.0;
const NOISE_REACH: usize = 10;
const DRIFT_REACH: usize = 5;

pub(super) struct Hum {
    pub mains: Mains,
    /// As long as the stretch that it was found in.
    pub waveform: Vec<f64>,
}

pub(super) struct HumFinder {
    rate_hz: f64,
    fft: RealFft,
    step_hz: f64,
}

/// The clearest of the hum's spectral lines.
#[derive(Clone, Copy)]
struct Line {
    mains: Mains,
    harmonic: usize,
    fundamental_hz: f64,
    prominence: f64,
}

impl HumFinder {
    pub(super) fn new(rate_hz: f64) -> Self {
        let length = ((FRAME_S * rate_hz).ceil() as usize).next_power_of_two();
        Self { rate_hz, fft: RealFft::new(length), step_hz: rate_hz / length as f64 }
    }

    /// `samples` are high-passed, with `NaN` for gaps.
    pub(super) fn find(&mut self, samples: &[f64]) -> Option<Hum> {
        let line = self.clearest_line(samples)?;
        let cycles_per_cell = (CELL_S * line.mains.hz()).round();
        let cell = (cycles_per_cell * self.rate_hz / line.fundamental_hz).round() as usize;
        let carrier = follow_phase(samples, cell, line, self.rate_hz);
        let mut residual = samples.to_vec();
        let mut waveform = vec![0.0; samples.len()];
        let mut harmonic = carrier.clone();
        let mut fitted_hz: Vec<f64> = Vec::new();
        for number in 1..=HARMONICS {
            let seen_at_hz = folded_hz(number as f64 * line.fundamental_hz, self.rate_hz);
            // A line that folds onto another, or onto an end of the spectrum, cannot be told from it.
            let is_distinct = [0.0, self.rate_hz / 2.0]
                .iter()
                .chain(&fitted_hz)
                .all(|hz| (hz - seen_at_hz).abs() > 2.0 * SURROUNDINGS_HZ.0);
            if is_distinct {
                fitted_hz.push(seen_at_hz);
                let fit = Fit::of(&residual, &harmonic, cell);
                if fit.significance > BEYOND_CHANCE {
                    for (index, phasor) in harmonic.iter().enumerate() {
                        let value = (between_cells(&fit.amplitudes, cell, index) * phasor).re;
                        residual[index] -= value;
                        waveform[index] += value;
                    }
                }
            }
            for (phasor, turn) in harmonic.iter_mut().zip(&carrier) {
                *phasor *= turn;
            }
        }
        Some(Hum { mains: line.mains, waveform })
    }

    fn clearest_line(&mut self, samples: &[f64]) -> Option<Line> {
        let (power, frames) = self.mean_spectrum(samples)?;
        let least = LEAST_PROMINENCE + CHANCE_PROMINENCE / frames as f64;
        let families = [Mains::Hz50, Mains::Hz60].map(|mains| {
            let lines = (1..=HARMONICS).filter_map(|harmonic| self.line(&power, mains, harmonic));
            lines.filter(|line| line.prominence > least).collect::<Vec<Line>>()
        });
        // The two families share 300 Hz, so their other lines decide between them.
        let evidence = |lines: &[Line]| lines.iter().map(|line| line.prominence.ln()).sum::<f64>();
        let family = families.into_iter().max_by(|a, b| evidence(a).total_cmp(&evidence(b)))?;
        // A low harmonic moves least when the frequency wanders.
        let worth = |line: &Line| line.prominence / (line.harmonic * line.harmonic) as f64;
        family.into_iter().max_by(|a, b| worth(a).total_cmp(&worth(b)))
    }

    fn bin(&self, frequency_hz: f64) -> usize {
        (frequency_hz / self.step_hz).round() as usize
    }

    /// Also gives the number of frames that it averages.
    fn mean_spectrum(&mut self, samples: &[f64]) -> Option<(Vec<f64>, usize)> {
        let length = ((FRAME_S * self.rate_hz) as usize).min(samples.len());
        if (length as f64) < FRAME_S / 2.0 * self.rate_hz - 1.0 {
            return None;
        }
        let taper: Vec<f64> =
            (0..length).map(|index| 0.5 - 0.5 * (TAU * index as f64 / length as f64).cos()).collect();
        let band = self.bin(MUSCLE_BAND_HZ.0)..self.bin(MUSCLE_BAND_HZ.1).min(self.fft.bins());
        let mut power = vec![0.0; self.fft.bins()];
        let mut frames = 0;
        for frame in samples.windows(length).step_by(length / 2) {
            let tapered = frame
                .iter()
                .zip(&taper)
                .map(|(value, weight)| if value.is_nan() { 0.0 } else { value * weight });
            let bins = self.fft.transform(tapered);
            let level = stats::median(bins[band.clone()].iter().map(Complex64::norm_sqr))?;
            if level > 0.0 {
                for (sum, bin) in power.iter_mut().zip(bins) {
                    *sum += bin.norm_sqr() / level;
                }
                frames += 1;
            }
        }
        if frames > 0 { Some((power, frames)) } else { None }
    }

    fn line(&self, power: &[f64], mains: Mains, harmonic: usize) -> Option<Line> {
        let nominal_hz = harmonic as f64 * mains.hz();
        let tolerance = if harmonic == 1 { FUNDAMENTAL_TOLERANCE } else { FREQUENCY_TOLERANCE };
        let first = self.bin(nominal_hz * (1.0 - tolerance));
        let last = self.bin(nominal_hz * (1.0 + tolerance));
        let peak = first + stats::argmax(power.get(first..=last)?)?;
        let near = self.bin(SURROUNDINGS_HZ.0);
        let far = self.bin(SURROUNDINGS_HZ.1);
        let below = power.get(peak.checked_sub(far)?..peak - near)?;
        let above = power.get(peak + near..(peak + far).min(power.len()))?;
        let floor = stats::median(below.iter().chain(above).copied())?;
        // The top of a parabola through three bins' logarithms lies between the bins.
        let [left, middle, right] = [peak - 1, peak, peak + 1].map(|bin| power[bin].max(1e-300).ln());
        let shift = 0.5 * (left - right) / (left - 2.0 * middle + right);
        let shift = if shift.is_finite() { shift.clamp(-0.5, 0.5) } else { 0.0 };
        let fundamental_hz = (peak as f64 + shift) * self.step_hz / harmonic as f64;
        Some(Line { mains, harmonic, fundamental_hz, prominence: power[peak] / floor })
    }
}

fn folded_hz(frequency_hz: f64, rate_hz: f64) -> f64 {
    let wrapped_hz = frequency_hz % rate_hz;
    wrapped_hz.min(rate_hz - wrapped_hz)
}

/// A unit phasor for each sample, turning with the hum's fundamental.
fn follow_phase(samples: &[f64], cell: usize, line: Line, rate_hz: f64) -> Vec<Complex64> {
    let harmonic = line.harmonic as f64;
    // How far the fundamental's phase has run ahead of a steady turning, in each cell.
    let drift_from = |radians_per_sample: f64| {
        let turn = Complex64::cis(harmonic * radians_per_sample);
        let steady: Vec<Complex64> =
            std::iter::successors(Some(Complex64::ONE), |phasor| Some(phasor * turn))
                .take(samples.len())
                .collect();
        let amplitudes = Fit::of(samples, &steady, cell).amplitudes;
        let mut drift = vec![0.0];
        for pair in amplitudes.windows(2) {
            drift.push(drift[drift.len() - 1] + (pair[1] * pair[0].conj()).arg() / harmonic);
        }
        drift
    };
    let rough = TAU * line.fundamental_hz / rate_hz;
    let error_per_cell = stats::median(drift_from(rough).windows(2).map(|pair| pair[1] - pair[0]));
    let radians_per_sample = rough + error_per_cell.unwrap_or(0.0) / cell as f64;
    let drift = drift_from(radians_per_sample);
    let smooth_at = |centre: usize| {
        let reach = DRIFT_REACH.min(centre).min(drift.len() - 1 - centre);
        Complex64::from(stats::mean(drift[centre - reach..=centre + reach].iter().copied()).unwrap_or(0.0))
    };
    let smooth: Vec<Complex64> = (0..drift.len()).map(smooth_at).collect();
    (0..samples.len())
        .map(|index| {
            Complex64::cis(radians_per_sample * index as f64 + between_cells(&smooth, cell, index).re)
        })
        .collect()
}

/// The value at a sample, on the line through the two nearest cells' middles.
fn between_cells(values: &[Complex64], cell: usize, sample: usize) -> Complex64 {
    let position = (sample as f64 + 0.5) / cell as f64 - 0.5;
    let left = (position as usize).min(values.len().saturating_sub(2));
    match (values.get(left), values.get(left + 1)) {
        (Some(first), Some(second)) => first + (second - first) * (position - left as f64),
        _ => Complex64::ZERO,
    }
}

/// One harmonic's complex amplitude in each cell.
struct Fit {
    amplitudes: Vec<Complex64>,
    significance: f64,
}

impl Fit {
    fn of(samples: &[f64], phasors: &[Complex64], cell: usize) -> Self {
        let project = |(samples, phasors): (&[f64], &[Complex64])| {
            let sum: Complex64 =
                samples.iter().zip(phasors).map(|(value, phasor)| phasor.conj() * value).sum();
            sum * 2.0 / cell as f64
        };
        let observed: Vec<Complex64> =
            samples.chunks_exact(cell).zip(phasors.chunks_exact(cell)).map(project).collect();
        let mut running = vec![Sums::default()];
        for (index, weight) in weights(&observed).into_iter().enumerate() {
            running.push(running[index].with(index as f64, observed[index], weight));
        }
        let mut amplitudes = Vec::with_capacity(observed.len());
        let mut total_significance = 0.0;
        for centre in 0..observed.len() {
            let mut agreed: Vec<Estimate> = Vec::with_capacity(REACHES.len());
            for reach in REACHES {
                let end = (centre + reach + 1).min(observed.len());
                let Some(longer) =
                    running[end].line_since(&running[centre.saturating_sub(reach)], centre as f64)
                else {
                    continue;
                };
                let differs = |shorter: &Estimate| {
                    (shorter.amplitude - longer.amplitude).norm_sqr() > BEYOND_CHANCE * shorter.variance
                };
                if agreed.iter().any(differs) {
                    break;
                }
                agreed.push(longer);
            }
            match agreed.last() {
                Some(best) => {
                    amplitudes.push(best.amplitude);
                    total_significance += best.amplitude.norm_sqr() / best.variance;
                }
                None => amplitudes.push(Complex64::ZERO),
            }
        }
        Self { amplitudes, significance: total_significance / observed.len().max(1) as f64 }
    }
}

/// The inverse of each cell's variance, judged by how its neighbours scatter. A cell with a gap gets none.
fn weights(observed: &[Complex64]) -> Vec<f64> {
    // A middle value less the mean of its two neighbours has 1.5 times the variance of one value.
    let scatter: Vec<f64> =
        observed.windows(3).map(|three| (three[1] - (three[0] + three[2]) / 2.0).norm_sqr() / 1.5).collect();
    let largest = stats::extent(scatter.iter().copied()).map_or(0.0, |(_, high)| high);
    let weight = |(index, value): (usize, &Complex64)| {
        let nearby = scatter.iter().take(index + NOISE_REACH).skip(index.saturating_sub(NOISE_REACH + 1));
        match stats::mean(nearby.copied().filter(|variance| !variance.is_nan())) {
            // The floor keeps the running sums from losing their precision in a silent stretch.
            Some(variance) if !value.is_nan() && largest > 0.0 => 1.0 / variance.max(1e-7 * largest),
            _ => 0.0,
        }
    };
    observed.iter().enumerate().map(weight).collect()
}

struct Estimate {
    amplitude: Complex64,
    variance: f64,
}

/// The running sums of a weighted straight-line fit against the cell number `t`.
#[derive(Clone, Copy, Default)]
struct Sums {
    cells: usize,
    weight: f64,
    t: f64,
    t_squared: f64,
    value: Complex64,
    t_value: Complex64,
}

impl Sums {
    fn with(self, t: f64, value: Complex64, weight: f64) -> Self {
        if weight == 0.0 {
            return self;
        }
        Self {
            cells: self.cells + 1,
            weight: self.weight + weight,
            t: self.t + weight * t,
            t_squared: self.t_squared + weight * t * t,
            value: self.value + value * weight,
            t_value: self.t_value + value * weight * t,
        }
    }

    /// The line through the cells added since `earlier`, at cell `at`.
    fn line_since(&self, earlier: &Self, at: f64) -> Option<Estimate> {
        let weight = self.weight - earlier.weight;
        let mean_t = (self.t - earlier.t) / weight;
        let spread = self.t_squared - earlier.t_squared - weight * mean_t * mean_t;
        if self.cells - earlier.cells < 3 || spread <= 0.0 {
            return None;
        }
        let mean_value = (self.value - earlier.value) / weight;
        let slope = (self.t_value - earlier.t_value - mean_value * weight * mean_t) / spread;
        Some(Estimate {
            amplitude: mean_value + slope * (at - mean_t),
            variance: 1.0 / weight + (at - mean_t).powi(2) / spread,
        })
    }
}
