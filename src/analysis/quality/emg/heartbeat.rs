//! Finds heartbeats in a stretch of EMG, and rebuilds them so that they can be subtracted.
//!
//! A beat's power lies under 40 Hz and the pulse quickens with effort, so left in, it reads as slowing.
//! Beats are told from motor units by three things: each stands alone, they keep time, and they are slow.

use crate::signal::stats;

/// Averaging twice over this long keeps a QRS complex and little of the muscle.
const SMOOTHING_S: f64 = 0.011;
const LEVEL_SPAN_S: f64 = 1.0;
const LEAST_HEIGHT_SDS: f64 = 3.5;
/// From 200 down to 40 beats a minute.
const INTERVALS_S: std::ops::Range<f64> = 0.3..1.5;
const QRS_REACH_S: f64 = 0.07;
const LEAST_LEAD_OVER_RIVALS: f64 = 1.6;
const MOST_INTERVAL_CHANGE: f64 = 0.15;
const FEWEST_IN_RHYTHM: usize = 4;
const LEAST_SHARE_IN_RHYTHM: f64 = 0.55;
/// The high-pass filter rings after a beat, so the template reaches further that way.
const TEMPLATE_AFTER_S: f64 = 0.16;
/// A normal distribution's standard deviation, in medians of its absolute value.
const SD_PER_MEDIAN: f64 = 1.4826;

struct Beat {
    sample: usize,
    height: f64,
    /// The standard deviation of the smoothed signal around it.
    background: f64,
}

/// The beats alone, as long as `samples`. `None` if there is no pulse to be seen.
pub(super) fn find(samples: &[f64], rate_hz: f64) -> Option<Vec<f64>> {
    let count = |seconds: f64| (seconds * rate_hz).round() as usize;
    let reach = count(SMOOTHING_S / 2.0);
    let smooth = centred_mean(&centred_mean(samples, reach), reach);
    let background = |span: &[f64]| {
        SD_PER_MEDIAN
            * stats::median(span.iter().step_by(reach.max(1)).map(|value| value.abs())).unwrap_or(0.0)
    };
    let backgrounds: Vec<f64> = smooth.chunks(count(LEVEL_SPAN_S)).map(background).collect();
    let typical_height =
        |beats: &Vec<Beat>| stats::median(beats.iter().map(|beat| beat.height)).unwrap_or(0.0);
    let beats = [1.0, -1.0]
        .into_iter()
        .map(|sign| lone_peaks(&smooth, &backgrounds, sign, rate_hz))
        .filter(|beats| keeps_time(beats, rate_hz))
        .max_by(|a, b| typical_height(a).total_cmp(&typical_height(b)))?;
    Some(rebuild(samples, &beats, count(QRS_REACH_S), count(TEMPLATE_AFTER_S)))
}

/// Gaps count as zero.
fn centred_mean(values: &[f64], reach: usize) -> Vec<f64> {
    let mut sums = Vec::with_capacity(values.len() + 1);
    let mut sum = 0.0;
    sums.push(sum);
    for value in values {
        if !value.is_nan() {
            sum += value;
        }
        sums.push(sum);
    }
    let share = 1.0 / (2 * reach + 1) as f64;
    let mean = |index: usize| {
        (sums[(index + reach + 1).min(values.len())] - sums[index.saturating_sub(reach)]) * share
    };
    (0..values.len()).map(mean).collect()
}

fn lone_peaks(smooth: &[f64], backgrounds: &[f64], sign: f64, rate_hz: f64) -> Vec<Beat> {
    let count = |seconds: f64| (seconds * rate_hz).round() as usize;
    // A beat is the highest point for as long on each side as the quickest pulse allows.
    let alone = count(INTERVALS_S.start);
    let qrs = count(QRS_REACH_S);
    let mut beats = Vec::new();
    for (span, (values, &background)) in smooth.chunks(count(LEVEL_SPAN_S)).zip(backgrounds).enumerate() {
        for (offset, value) in values.iter().enumerate() {
            let height = sign * value;
            if height <= LEAST_HEIGHT_SDS * background || background == 0.0 {
                continue;
            }
            let sample = span * count(LEVEL_SPAN_S) + offset;
            let is_rival = |other: usize| match other.abs_diff(sample) {
                0 => false,
                distance if distance <= qrs => sign * smooth[other] >= height,
                _ => sign * smooth[other] * LEAST_LEAD_OVER_RIVALS > height,
            };
            let within = |reach: usize| sample.saturating_sub(reach)..(sample + reach + 1).min(smooth.len());
            if !within(1).any(is_rival) && !within(alone).any(is_rival) {
                beats.push(Beat { sample, height, background });
            }
        }
    }
    beats
}

fn keeps_time(beats: &[Beat], rate_hz: f64) -> bool {
    let is_in_rhythm = |three: &&[Beat]| {
        let before_s = (three[1].sample - three[0].sample) as f64 / rate_hz;
        let after_s = (three[2].sample - three[1].sample) as f64 / rate_hz;
        INTERVALS_S.contains(&before_s) && (after_s / before_s - 1.0).abs() < MOST_INTERVAL_CHANGE
    };
    let in_rhythm = beats.windows(3).filter(is_in_rhythm).count();
    in_rhythm >= FEWEST_IN_RHYTHM && in_rhythm as f64 >= LEAST_SHARE_IN_RHYTHM * (beats.len() - 2) as f64
}

/// The mean beat, put at each beat. Those seen against a quiet background count for most.
fn rebuild(samples: &[f64], beats: &[Beat], before: usize, after: usize) -> Vec<f64> {
    let mut waveform = vec![0.0; samples.len()];
    for offset in 0..before + after {
        let places = || {
            beats.iter().filter_map(|beat| {
                let place = (beat.sample + offset).checked_sub(before)?;
                if samples.get(place)?.is_nan() {
                    return None;
                }
                Some((place, beat.background.powi(-2)))
            })
        };
        let total_weight: f64 = places().map(|(_, weight)| weight).sum();
        let mean = places().map(|(place, weight)| samples[place] * weight).sum::<f64>() / total_weight;
        for (place, _) in places() {
            waveform[place] = mean;
        }
    }
    waveform
}
