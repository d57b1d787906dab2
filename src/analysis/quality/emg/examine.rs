//! Judges one EMG channel from the [`WindowQuality`] of its seconds, and sets aside those that cannot be used.
//!
//! Figures are withheld only where a fault could have changed them. Where it can, this stage works the
//! slowing out again beyond the fault's reach, and the figures stand if the two agree.

use std::ops::Range;

use super::effort::{EffortSeconds, fall, median_over, thirds, worst};
use super::processed::processed_by_the_sensor;
use super::window_quality::{HIGHEST_MUSCLE_HZ, median};
use super::{noise, sway};
use crate::analysis::quality::detail::Detail;
use crate::analysis::quality::{
    Effect, Fault, Finding, LEAST_NOTABLE_SHARE, MOST_SHARE, NOTABLE_SHARE, QualityLimits, WindowQuality,
    has_the_colour_of_muscle,
};
use crate::analysis::{EmgTrack, SetAside};
use crate::signal::{ANALYSIS_RATE_HZ, ChannelInfo, Mains, Unit, stats};

/// A second with less than this of the usual share of muscle has none at work.
const IDLE_SHARE: f64 = 1.0 / 3.0;
/// Hum is steady if the SD of its power is under this share of its mean.
const STEADY_HUM: f64 = 0.3;
/// How far what is left of unsteady hum may move the spectrum's centre.
const MOST_HUM_SHIFT_NATS: f64 = 0.03;

/// Sets aside what cannot be used, and says what was wrong.
pub(crate) fn examine(
    track: &mut EmgTrack,
    info: &ChannelInfo,
    effort: &EffortSeconds,
    limits: &QualityLimits,
    duration_s: f64,
) -> Vec<Finding> {
    if let Some((fault, reason)) = processed_by_the_sensor(track, info) {
        for window in &mut track.windows {
            window.set_aside = Some(reason);
        }
        let finding = Finding::new(info, fault, Effect::Withheld, 0.0..duration_s);
        return match fault {
            Fault::SlowRate => vec![finding.with_detail(Detail::Frequency { hz: info.rate_hz })],
            _ => vec![finding],
        };
    }
    let seconds = effort.seconds.iter().copied().filter(|&second| second < track.qualities.len()).collect();
    let mut examination = Examination { track, info, limits, seconds, findings: Vec::new() };
    if examination.seconds.is_empty() {
        examination.seconds = (0..examination.track.qualities.len()).collect();
        examination.judge_lost_seconds();
        examination.judge_at_rest();
    } else {
        examination.judge_lost_seconds();
        // Repeated values bend the whole spectrum, which would then pass for other faults.
        if examination.judge_repeated_values() != Some(Effect::Withheld) {
            examination.leave_out_idle_ends();
            examination.judge_hum();
            examination.judge_heartbeat();
            examination.judge_noise(effort);
            examination.judge_sway();
        }
    }
    examination.conclude()
}

struct Examination<'a> {
    track: &'a mut EmgTrack,
    info: &'a ChannelInfo,
    limits: &'a QualityLimits,
    seconds: Vec<usize>,
    findings: Vec<Finding>,
}

impl Examination<'_> {
    fn report(&mut self, fault: Fault, effect: Effect, seconds: Range<usize>) {
        let mut finding = Finding::new(self.info, fault, effect, seconds.start as f64..seconds.end as f64);
        if let (Fault::Mains, Some(mains)) = (fault, self.track.mains) {
            finding = finding.with_detail(Detail::Frequency { hz: mains.hz() });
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
        if share > MOST_SHARE {
            Effect::Withheld
        } else if share > NOTABLE_SHARE {
            Effect::Caution
        } else {
            Effect::Corrected
        }
    }

    /// The seconds that are still in use.
    fn usable(&self) -> Vec<usize> {
        self.where_true(|second| self.track.windows[second].set_aside.is_none())
    }

    fn mean_over(&self, seconds: &[usize], value: impl Fn(&WindowQuality) -> f64) -> f64 {
        stats::mean(seconds.iter().map(|&second| value(&self.track.qualities[second]))).unwrap_or(0.0)
    }

    fn judge_lost_seconds(&mut self) {
        let usable = self.usable();
        let most_clipped = self.limits.most_clipped_pct / 100.0;
        for (reason, fault) in
            [(SetAside::Gap, Fault::Gap), (SetAside::Flat, Fault::Flat), (SetAside::Clipped, Fault::Clipped)]
        {
            let raw = |second: usize| self.track.qualities[second].raw;
            let lost = self.where_true(|second| self.track.windows[second].set_aside == Some(reason));
            let mut effect = self.effect_of_losing(lost.len());
            let mut touched = lost;
            if fault == Fault::Gap {
                touched = self.where_true(|second| raw(second).missing_share > 0.0);
                if self.mean_over(&usable, |second| second.raw.missing_share.into()) > NOTABLE_SHARE {
                    effect = effect.max(Effect::Caution);
                }
            }
            if fault == Fault::Clipped
                && self.mean_over(&usable, |second| second.raw.clipped_share.into()) > most_clipped
            {
                effect = effect.max(Effect::Caution);
                touched = self.where_true(|second| f64::from(raw(second).clipped_share) > most_clipped);
            }
            if let (Some(&first), Some(&last)) = (touched.first(), touched.last()) {
                self.report(fault, effect, first..last + 1);
            }
        }
    }

    /// With no contraction to compare with, faults are judged by their size alone.
    fn judge_at_rest(&mut self) {
        let seconds = self.usable();
        let qualities = || seconds.iter().map(|&second| &self.track.qualities[second]);
        let quiet_power = stats::quantile(qualities().map(|second| second.power), 0.1).unwrap_or(0.0);
        let most_power = match self.info.standard_unit().0 {
            Unit::Millivolt => (self.limits.most_rest_noise_uv / 1000.0).powi(2),
            _ => f64::INFINITY,
        };
        // Counts have no scale, so there hum and beats are judged against what is left.
        let notable_power = if most_power.is_finite() { most_power } else { quiet_power };
        let has_hum = median(qualities(), |second| second.hum_power) > notable_power;
        let has_beats = median(qualities(), |second| second.heart_power) > notable_power;
        let is_noisy = quiet_power > most_power && !has_the_colour_of_muscle(qualities());
        if has_hum {
            self.report_throughout(Fault::Mains, Effect::Corrected);
        }
        if has_beats {
            self.report_throughout(Fault::Heartbeat, Effect::Corrected);
        }
        if is_noisy {
            self.report_throughout(Fault::Noise, Effect::Caution);
        }
    }

    /// A logger that runs faster than its sensor writes each value several times, which dulls the spectrum.
    fn judge_repeated_values(&mut self) -> Option<Effect> {
        let repeated_share = worst(self.track, &self.usable(), |second| second.raw.repeated_share.into());
        let new_values_hz = (1.0 - repeated_share) * self.info.rate_hz;
        // A coarse ADC repeats some values by chance, but not a third of them.
        if repeated_share < 1.0 / 3.0 || new_values_hz >= ANALYSIS_RATE_HZ * (1.0 - NOTABLE_SHARE) {
            return None;
        }
        let effect = if new_values_hz > 1.5 * HIGHEST_MUSCLE_HZ { Effect::Caution } else { Effect::Withheld };
        self.report_throughout(Fault::Repeated, effect);
        self.findings.last_mut()?.detail_code = Some(Detail::NewValues { per_s: new_values_hz });
        Some(effect)
    }

    /// Sway or noise that is there before an effort starts, or after it ends, passes for part of the effort.
    fn leave_out_idle_ends(&mut self) {
        let seconds = self.usable();
        let usual_share = median_over(self.track, &seconds, WindowQuality::muscle_share);
        let is_idle =
            |&second: &usize| self.track.qualities[second].muscle_share() < IDLE_SHARE * usual_share;
        let opening = seconds.iter().copied().take_while(is_idle);
        let idle: Vec<usize> = opening.chain(seconds.iter().copied().rev().take_while(is_idle)).collect();
        for second in idle {
            self.track.windows[second].set_aside = Some(SetAside::Withheld);
        }
    }

    fn judge_hum(&mut self) {
        let seconds = self.usable();
        if let Some(mains) = self.track.mains
            && worst(self.track, &seconds, |second| second.hum_power / second.power) > LEAST_NOTABLE_SHARE
        {
            self.report_throughout(Fault::Mains, self.effect_of_hum_left(&seconds, mains));
        }
    }

    /// Hum that comes and goes faster than its fit can follow leaves a bump in the spectrum.
    fn effect_of_hum_left(&self, seconds: &[usize], mains: Mains) -> Effect {
        let powers = || seconds.iter().map(|&second| self.track.qualities[second].hum_power);
        // Steady hum leaves nothing, so a bump there is the muscle's own.
        if stats::deviation(powers()) < stats::mean(powers()).map(|mean| STEADY_HUM * mean) {
            return Effect::Corrected;
        }
        let shift_nats = |second: &WindowQuality| {
            let band_hz = 1.0..=HIGHEST_MUSCLE_HZ;
            second.spectrum.ln_centroid(band_hz.clone())
                - second.spectrum.bridged_at(mains.hz()).ln_centroid(band_hz)
        };
        let trend = fall(seconds, |second| shift_nats(&self.track.qualities[second]));
        if trend.is_some_and(|trend| trend.nats.abs() - trend.margin_nats > MOST_HUM_SHIFT_NATS) {
            Effect::Withheld
        } else if median_over(self.track, seconds, shift_nats).abs() > MOST_HUM_SHIFT_NATS {
            Effect::Caution
        } else {
            Effect::Corrected
        }
    }

    /// Real beats differ from their mean, so subtracting large ones leaves something behind.
    fn judge_heartbeat(&mut self) {
        // A slow pulse leaves some seconds without a beat, so this is a mean.
        let share_in = |third| self.mean_over(third, |second| second.heart_power / second.power);
        let seconds = self.usable();
        let share = thirds(&seconds).map(share_in).fold(0.0, f64::max);
        if share > NOTABLE_SHARE {
            self.report_throughout(Fault::Heartbeat, Effect::Caution);
        } else if share > LEAST_NOTABLE_SHARE {
            self.report_throughout(Fault::Heartbeat, Effect::Corrected);
        }
    }

    fn judge_noise(&mut self, effort: &EffortSeconds) {
        let seconds = self.usable();
        if let Some(effect) = noise::take_off(self.track, &seconds, effort) {
            self.report_throughout(Fault::Noise, effect);
        }
    }

    fn judge_sway(&mut self) {
        let jolted = sway::jolted(self.track, &self.usable());
        for &second in &jolted {
            self.track.windows[second].set_aside = Some(SetAside::Motion);
        }
        let effect_of_jolts = self.effect_of_losing(jolted.len());
        let Some(effect) = sway::effect(self.track, &self.usable(), &self.limits.tuning) else {
            if let (Some(&first), Some(&last)) = (jolted.first(), jolted.last()) {
                self.report(Fault::Motion, effect_of_jolts, first..last + 1);
            }
            return;
        };
        // What is left of large heartbeats lies in the same band.
        let is_of_beats =
            |finding: &&mut Finding| finding.fault == Fault::Heartbeat && finding.effect == Effect::Caution;
        match self.findings.iter_mut().find(is_of_beats) {
            Some(heartbeats) => heartbeats.effect = effect,
            None => self.report_throughout(Fault::Motion, effect.max(effect_of_jolts)),
        }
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
