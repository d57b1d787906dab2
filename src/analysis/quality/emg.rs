//! Judges one EMG channel from the [`Condition`] of its seconds, and sets aside those that cannot be used.
//!
//! A fault that grows or fades over a hold looks like a trend. So each is judged in the first, middle and
//! last third of the contraction, and by how much it changes as well as by its size.

use std::ops::Range;

use super::condition::{colour, median};
use super::processed::processed_by_the_sensor;
use super::{Condition, Effect, Fault, Finding, Limits, has_the_colour_of_muscle};
use crate::analysis::meter::ENVELOPE_RATE_HZ;
use crate::analysis::{EmgTrack, SetAside};
use crate::signal::{ChannelInfo, Unit, stats};

/// Shares of a contraction's seconds that may be set aside before its figures are cautioned, and withheld.
const CAUTION_SET_ASIDE: f64 = 0.1;
const MOST_SET_ASIDE: f64 = 0.5;
/// Hum and heartbeats are always subtracted, but under this share of the muscle's power are not worth a word.
const LEAST_NOTABLE_SHARE: f64 = 0.02;
/// Real beats differ from their mean, so subtracting large ones leaves something behind.
const CAUTION_HEART_SHARE: f64 = 0.15;
const MOST_HEART_SHARE: f64 = 2.0;
/// Shares of the power under 10 Hz and under 20 Hz. Clean holds stay under 0.003 and 0.23 in nine seconds of ten.
const JOLT_SHARES: SlowShares = SlowShares { sway: 0.012, low: 0.25 };
const LASTING_SWAY_SHARES: SlowShares = SlowShares { sway: 0.003, low: 0.06 };
/// Fatigue only ever raises the share under 20 Hz. In clean holds it falls by 0.013 at most.
const MOST_LOW_SHARE_FALL: f64 = 0.05;
/// An electrode that pops reaches further than the 10 of the largest motor units.
const LEAST_POP_SDS: f64 = 12.0;
/// As a share of the usual SD. In a quieter second an ordinary burst reaches as many SDs.
const LEAST_POP_LEVEL: f64 = 0.7;
/// Shares of the power that still stand out round the mains line, and what chance adds in one second.
const CAUTION_HUM_LEFT: f64 = 0.02;
const MOST_HUM_LEFT: f64 = 0.05;
const CHANCE_HUM_LEFT: f64 = 0.2;
const FEWEST_SECONDS_FOR_HUM_LEFT: usize = 6;
/// Hum is steady if the SD of its power is under this share of its mean.
const STEADY_HUM: f64 = 0.3;
/// Shares of the power that are noise, and how much that share may change between thirds.
const CAUTION_NOISE_SHARE: f64 = 0.08;
const MOST_NOISE_SHARE: f64 = 0.4;
const MOST_NOISE_CHANGE: f64 = 0.05;
/// A gentle muscle keeps its [`colour`]. Rest with under this share of the effort's is noise.
const MOST_COLOUR_OF_NOISE: f64 = 0.5;
const MOMENT_S: f64 = 0.5;
/// A shorter contraction is judged as a whole.
const FEWEST_SECONDS_FOR_THIRDS: usize = 9;

/// Limits on [`Condition::sway_share`] and [`Condition::low_share`].
struct SlowShares {
    sway: f64,
    low: f64,
}

/// What is known of the effort that a channel is judged over.
pub(crate) struct Effort {
    /// The whole seconds of the contraction; empty if there is none to judge by.
    pub seconds: Vec<usize>,
    /// The seconds clear of every contraction.
    pub resting: Vec<usize>,
    /// Force showed when the effort was, so the other seconds are rest however lively their EMG.
    pub is_timed_by_force: bool,
}

/// Sets aside what cannot be used, and says what was wrong.
pub(crate) fn examine(
    track: &mut EmgTrack,
    info: &ChannelInfo,
    effort: &Effort,
    limits: &Limits,
    duration_s: f64,
) -> Vec<Finding> {
    if let Some((fault, reason)) = processed_by_the_sensor(track, info) {
        for window in &mut track.windows {
            window.set_aside = Some(reason);
        }
        return vec![Finding::new(info, fault, Effect::Withheld, 0.0..duration_s)];
    }
    let seconds = effort.seconds.iter().copied().filter(|&second| second < track.conditions.len()).collect();
    let mut examination = Examination { track, info, limits, seconds, findings: Vec::new() };
    if examination.seconds.is_empty() {
        examination.seconds = (0..examination.track.conditions.len()).collect();
        examination.judge_lost_seconds();
        examination.judge_at_rest();
    } else {
        examination.judge_lost_seconds();
        examination.judge_hum_and_heartbeat();
        examination.judge_sway();
        examination.judge_noise(effort);
    }
    examination.conclude()
}

struct Examination<'a> {
    track: &'a mut EmgTrack,
    info: &'a ChannelInfo,
    limits: &'a Limits,
    seconds: Vec<usize>,
    findings: Vec<Finding>,
}

impl Examination<'_> {
    fn report(&mut self, fault: Fault, effect: Effect, seconds: Range<usize>) {
        let mut finding = Finding::new(self.info, fault, effect, seconds.start as f64..seconds.end as f64);
        if let (Fault::Mains, Some(mains)) = (fault, self.track.mains) {
            finding = finding.with_detail(format!("{} Hz", mains.hz()));
        }
        self.findings.push(finding);
    }

    fn report_throughout(&mut self, fault: Fault, effect: Effect) {
        let first = self.seconds.first().copied().unwrap_or(0);
        self.report(fault, effect, first..self.seconds.last().map_or(0, |last| last + 1));
    }

    fn where_true(&self, test: impl Fn(usize) -> bool) -> Vec<usize> {
        self.seconds.iter().copied().filter(|&second| test(second)).collect()
    }

    fn effect_of_losing(&self, seconds: usize) -> Effect {
        let share = seconds as f64 / self.seconds.len() as f64;
        if share > MOST_SET_ASIDE {
            Effect::Withheld
        } else if share > CAUTION_SET_ASIDE {
            Effect::Caution
        } else {
            Effect::Corrected
        }
    }

    /// The seconds that are still in use.
    fn usable(&self) -> Vec<Condition> {
        let seconds = self.where_true(|second| self.track.windows[second].set_aside.is_none());
        seconds.into_iter().map(|second| self.track.conditions[second]).collect()
    }

    fn judge_lost_seconds(&mut self) {
        for (reason, fault) in
            [(SetAside::Gap, Fault::Gap), (SetAside::Flat, Fault::Flat), (SetAside::Clipped, Fault::Clipped)]
        {
            let lost = self.where_true(|second| self.track.windows[second].set_aside == Some(reason));
            let mut effect = self.effect_of_losing(lost.len());
            let mut touched = lost;
            if fault == Fault::Gap {
                touched = self.where_true(|second| self.track.conditions[second].raw.missing_share > 0.0);
            }
            if fault == Fault::Clipped {
                let most_share = self.limits.most_clipped_pct / 100.0;
                let shares = self.usable().into_iter().map(|second| f64::from(second.raw.clipped_share));
                if stats::mean(shares).is_some_and(|share| share > most_share) {
                    effect = effect.max(Effect::Caution);
                    touched = self.where_true(|second| {
                        f64::from(self.track.conditions[second].raw.clipped_share) > most_share
                    });
                }
            }
            if let (Some(&first), Some(&last)) = (touched.first(), touched.last()) {
                self.report(fault, effect, first..last + 1);
            }
        }
    }

    /// With no contraction to compare with, faults are judged by their size alone.
    fn judge_at_rest(&mut self) {
        let seconds = self.usable();
        let quiet_power =
            stats::quantile(seconds.iter().map(|second| second.power.into()), 0.1).unwrap_or(0.0);
        let most_power = match self.info.standard_unit().0 {
            Unit::Millivolt => (self.limits.most_rest_noise_uv / 1000.0).powi(2),
            _ => f64::INFINITY,
        };
        // Counts have no scale, so there hum and beats are judged against what is left.
        let notable_power = if most_power.is_finite() { most_power } else { quiet_power };
        if median(&seconds, |second| second.hum_power) > notable_power {
            self.report_throughout(Fault::Mains, Effect::Corrected);
        }
        if median(&seconds, |second| second.heart_power) > notable_power {
            self.report_throughout(Fault::Heartbeat, Effect::Corrected);
        }
        if quiet_power > most_power && !has_the_colour_of_muscle(&seconds) {
            self.report_throughout(Fault::Noise, Effect::Caution);
        }
    }

    /// The largest median that a value has in any third of the contraction.
    fn worst(&self, value: impl Fn(&Condition) -> f32) -> f64 {
        thirds(&self.usable()).map(|third| median(third, &value)).fold(0.0, f64::max)
    }

    fn judge_hum_and_heartbeat(&mut self) {
        if self.worst(|second| second.hum_power / second.power) > LEAST_NOTABLE_SHARE {
            self.report_throughout(Fault::Mains, self.effect_of_hum_left());
        }
        // A slow pulse leaves some seconds without a beat, so this is a mean.
        let share_in = |third: &[Condition]| {
            stats::mean(third.iter().map(|second| f64::from(second.heart_power / second.power)))
                .unwrap_or(0.0)
        };
        let heart_share = thirds(&self.usable()).map(share_in).fold(0.0, f64::max);
        if heart_share > MOST_HEART_SHARE {
            self.report_throughout(Fault::Heartbeat, Effect::Withheld);
        } else if heart_share > CAUTION_HEART_SHARE {
            self.report_throughout(Fault::Heartbeat, Effect::Caution);
        } else if heart_share > LEAST_NOTABLE_SHARE {
            self.report_throughout(Fault::Heartbeat, Effect::Corrected);
        }
    }

    /// Hum that comes and goes faster than its fit can follow leaves a bump in the spectrum.
    fn effect_of_hum_left(&self) -> Effect {
        let seconds = self.usable();
        let powers = || seconds.iter().map(|second| f64::from(second.hum_power));
        // Steady hum leaves nothing, so a small bump there is the muscle's own.
        let is_steady = stats::deviation(powers()) < stats::mean(powers()).map(|mean| STEADY_HUM * mean);
        let least_left = if is_steady { MOST_HUM_LEFT } else { CAUTION_HUM_LEFT };
        let effect_in = |third: &[Condition]| {
            let left =
                stats::mean(third.iter().map(|second| f64::from(second.hum_left_share))).unwrap_or(0.0);
            let chance = CHANCE_HUM_LEFT / (third.len() as f64).sqrt();
            if third.len() < FEWEST_SECONDS_FOR_HUM_LEFT || left < least_left + chance {
                Effect::Corrected
            } else if left < MOST_HUM_LEFT + chance {
                Effect::Caution
            } else {
                Effect::Withheld
            }
        };
        thirds(&seconds).map(effect_in).max().unwrap_or(Effect::Corrected)
    }

    /// A sensor's own high-pass filter hides sway under 10 Hz, but not all of it under 20 Hz.
    fn has_filtered_sway(&self) -> bool {
        let shares: Vec<f64> =
            thirds(&self.usable()).map(|third| median(third, |second| second.low_share)).collect();
        let eases_off = matches!(shares[..], [first, _, last] if first - last > MOST_LOW_SHARE_FALL);
        eases_off || shares.iter().any(|&share| share > JOLT_SHARES.low)
    }

    fn judge_sway(&mut self) {
        let exceeds = |seconds: &[Condition], SlowShares { sway, low }| {
            median(seconds, |second| second.sway_share) > sway
                && median(seconds, |second| second.low_share) > low
        };
        if self.has_filtered_sway() || thirds(&self.usable()).any(|third| exceeds(third, LASTING_SWAY_SHARES))
        {
            return self.report_throughout(Fault::Motion, Effect::Withheld);
        }
        let usual_deviation = median(&self.usable(), |second| second.raw.deviation);
        let pops = |second: &Condition| {
            f64::from(second.raw.reach_sds) > LEAST_POP_SDS
                && f64::from(second.raw.deviation) > LEAST_POP_LEVEL * usual_deviation
        };
        // A lone pop is an outlier like any other, and is rejected later.
        let keeps_popping = self.usable().iter().filter(|second| pops(second)).count() > 1;
        let jolted = self.where_true(|second| {
            let condition = &self.track.conditions[second];
            self.track.windows[second].set_aside.is_none()
                && ((keeps_popping && pops(condition)) || exceeds(&[*condition], JOLT_SHARES))
        });
        for &second in &jolted {
            self.track.windows[second].set_aside = Some(SetAside::Motion);
        }
        if let (Some(&first), Some(&last)) = (jolted.first(), jolted.last()) {
            self.report(Fault::Motion, self.effect_of_losing(jolted.len()), first..last + 1);
        }
    }

    fn judge_noise(&mut self, effort: &Effort) {
        let seconds = self.usable();
        let resting_power = self.resting_noise_power(effort, &seconds);
        // Noise is there at rest too, though perhaps only before the effort or only after it.
        let (early, late) = self.track.conditions.split_at(self.seconds[self.seconds.len() / 2]);
        let quietest = |half: &[Condition]| {
            let sound = half.iter().filter(|second| second.raw.fault().is_none());
            sound.map(|second| f64::from(second.power)).reduce(f64::min).unwrap_or(0.0)
        };
        let most_power = quietest(early).max(quietest(late));
        let band_hz = self.track.rate_hz / 2.0;
        let share_in = |third: &[Condition]| {
            let power = median(third, |second| second.power);
            // A muscle's density at least halves from the upper band to the top one, and white noise's
            // does not fall. So this much of the top band must be noise.
            let white = band_hz * median(third, |second| 2.0 * second.top_density - second.upper_density);
            (white * power).min(most_power).max(resting_power) / power
        };
        let Some((least, most)) = stats::extent(thirds(&seconds).map(share_in)) else { return };
        if most > MOST_NOISE_SHARE || most - least > MOST_NOISE_CHANGE {
            self.report_throughout(Fault::Noise, Effect::Withheld);
        } else if most > CAUTION_NOISE_SHARE {
            self.report_throughout(Fault::Noise, Effect::Caution);
        }
    }

    /// The power of the quietest second of rest, unless that may be the same muscle working gently.
    fn resting_noise_power(&self, effort: &Effort, active: &[Condition]) -> f64 {
        let resting = effort.resting.iter().filter_map(|&second| self.track.conditions.get(second));
        let quietest =
            resting.filter(|second| second.raw.fault().is_none()).min_by(|a, b| a.power.total_cmp(&b.power));
        match quietest {
            Some(&rest)
                if effort.is_timed_by_force || colour(&[rest]) < MOST_COLOUR_OF_NOISE * colour(active) =>
            {
                f64::from(rest.power).min(self.power_of_the_quietest_moment())
            }
            _ => 0.0,
        }
    }

    /// A second of rest may hold a twitch, but noise is in every moment.
    fn power_of_the_quietest_moment(&self) -> f64 {
        let moments = self.track.envelope.windows((MOMENT_S * ENVELOPE_RATE_HZ) as usize);
        let powers =
            moments.filter_map(|moment| stats::mean(moment.iter().map(|&rms| f64::from(rms).powi(2))));
        powers.filter(|&power| power > 0.0).fold(f64::INFINITY, f64::min)
    }

    fn conclude(mut self) -> Vec<Finding> {
        let is_withheld = self.findings.iter().any(|finding| finding.effect == Effect::Withheld);
        if is_withheld {
            for &second in &self.seconds {
                let window = &mut self.track.windows[second];
                window.set_aside = window.set_aside.or(Some(SetAside::Withheld));
            }
            // With no figures left, a lesser fault has nothing to warn of.
            self.findings
                .retain(|finding| finding.effect == Effect::Withheld || finding.fault == Fault::Mains);
        }
        self.findings
    }
}

fn thirds(seconds: &[Condition]) -> impl Iterator<Item = &[Condition]> {
    let parts = if seconds.len() < FEWEST_SECONDS_FOR_THIRDS { 1 } else { 3 };
    (0..parts)
        .map(move |part| &seconds[part * seconds.len() / parts..(part + 1) * seconds.len() / parts])
        .filter(|part| !part.is_empty())
}
