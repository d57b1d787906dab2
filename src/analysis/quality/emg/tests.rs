//! Each fault of EMG, laid over a muscle whose spectrum is known to hold steady or to slow.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use proptest::prelude::*;

use crate::analysis::quality::{Cleaner, Effect, Fault, cleaned};
use crate::analysis::{TrialResult, Verdict};
use crate::signal::{Biquad, resample, stats};
use crate::testing::{analysed, assert_close, assert_within, curve, emg_channel, faults, noise, seeded};

const LENGTH_S: f64 = 46.0;

/// At 1 kHz and about 0.2 mV wherever `level` is 1. Its spectrum shrinks by `slowing` from start to end.
fn muscle_at(slowing: f64, level: impl Fn(f64) -> f64) -> Vec<f64> {
    let band = |scale: f64| {
        [Biquad::high_pass(45.0 * scale, 0.6, 1000.0), Biquad::low_pass(120.0 * scale, FRAC_1_SQRT_2, 1000.0)]
    };
    let mut filters = band(1.0);
    let length = (LENGTH_S * 1000.0) as usize;
    let mut samples = Vec::new();
    for (index, (firing, hiss)) in noise(1, length).into_iter().zip(noise(2, length)).enumerate() {
        if index % 100 == 0 {
            let tuned = band(1.0 - slowing * index as f64 / length as f64);
            for (filter, tuned) in filters.iter_mut().zip(tuned) {
                filter.retune(tuned);
            }
        }
        let shaped = filters.iter_mut().fold(firing, |value, filter| filter.step(value));
        samples.push(0.5 * level(index as f64 / 1000.0) * shaped + 0.003 * hiss);
    }
    samples
}

fn muscle(slowing: f64) -> Vec<f64> {
    muscle_at(slowing, |time_s| f64::from((3.0..43.0).contains(&time_s)))
}

fn result(samples: Vec<f64>) -> TrialResult {
    analysed(vec![emg_channel(1000.0, samples)])
}

fn plus(samples: &[f64], fault_at: impl Fn(f64) -> f64) -> Vec<f64> {
    samples.iter().enumerate().map(|(index, value)| value + fault_at(index as f64 / 1000.0)).collect()
}

fn growing(time_s: f64) -> f64 {
    time_s / LENGTH_S
}

/// With an RMS of 1.
fn hum(radians: f64) -> f64 {
    (radians.sin()
        + 0.5 * (2.0 * radians + 1.0).sin()
        + 0.8 * (3.0 * radians + 2.0).sin()
        + 0.4 * (5.0 * radians).sin())
        / 1.0124
}

/// The pulse rises from 70 to 130.
fn heartbeat(time_s: f64) -> f64 {
    let per_s = (70.0 + 60.0 * growing(time_s)) / 60.0;
    let beats = time_s * (70.0 + 30.0 * growing(time_s)) / 60.0;
    let offset = (beats.fract() - 0.5) / per_s / 0.008;
    (1.0 - offset * offset) * (-offset * offset / 2.0).exp()
}

fn spectrum(result: &TrialResult) -> [f64; 2] {
    [result.channels[0].mdf_start_hz.unwrap(), result.channels[0].mdf_slope_hz_per_s.unwrap()]
}

#[track_caller]
fn assert_withheld(result: &TrialResult, fault: Fault) {
    assert_eq!(faults(result), [(fault, Effect::Withheld)]);
    let channel = &result.channels[0];
    assert!(channel.mdf_start_hz.is_none() && channel.mnf.is_none() && channel.band_shares_start.is_none());
    assert_eq!(result.fatigue.verdict, Verdict::Inconclusive);
}

#[test]
fn clean_emg_has_no_finding_and_is_left_as_it_is() {
    for (slowing, verdict) in [(0.0, Verdict::NotFatigued), (0.3, Verdict::Fatigued)] {
        let samples = muscle(slowing);
        assert_eq!(cleaned(&samples, 1000.0), samples);
        let result = result(samples);
        assert_eq!((faults(&result), result.fatigue.verdict), (vec![], verdict));
    }
}

#[test]
fn hum_that_grows_does_not_make_a_steady_muscle_fatigued() {
    let steady = muscle(0.0);
    let hummed = result(plus(&steady, |t| 0.4 * growing(t) * (TAU * 50.0 * t).sin()));
    assert_eq!(
        (faults(&hummed), hummed.fatigue.verdict),
        (vec![(Fault::Mains, Effect::Corrected)], Verdict::NotFatigued)
    );
    assert_within(&spectrum(&hummed)[1..], &spectrum(&result(steady))[1..], 0.02);
}

#[test]
fn hum_that_comes_in_bursts_is_withheld_and_hum_off_its_frequency_is_still_found() {
    let bursts = |t: f64| if t > 23.0 && t % 2.0 < 0.7 { 0.6 * (TAU * 50.0 * t).sin() } else { 0.0 };
    assert_withheld(&result(plus(&muscle(0.0), bursts)), Fault::Mains);
    let hummed = result(plus(&muscle(0.0), |t| 0.4 * growing(t) * (TAU * 52.0 * t).sin()));
    assert_eq!((hummed.quality[0].fault, hummed.fatigue.verdict), (Fault::Mains, Verdict::NotFatigued));
}

#[test]
fn sway_behind_a_sensors_own_filter_and_pops_do_not_hide_fatigue() {
    let swaying = plus(&muscle(0.3), |t| 0.2 * (1.0 - growing(t)) * (TAU * 16.0 * t).sin());
    assert_withheld(&result(swaying), Fault::Motion);
    let mut popping = muscle(0.3);
    for sample in [30_100, 31_800, 34_200, 36_900, 37_300, 39_500, 41_100] {
        popping[sample] = 5.0;
    }
    let popping = result(popping);
    assert_eq!(
        (faults(&popping), popping.fatigue.verdict),
        (vec![(Fault::Motion, Effect::Caution)], Verdict::Fatigued)
    );
}

#[test]
fn hum_that_a_slow_board_folds_into_the_band_is_removed_too() {
    let clean = resample(&muscle(0.0), 1000.0, 250.0);
    let hummed: Vec<f64> =
        (0..).zip(&clean).map(|(n, value)| value + 0.2 * hum(TAU * 60.1 * f64::from(n) / 250.0)).collect();
    let left = cleaned(&hummed, 250.0).into_iter().zip(&clean).map(|(cleaned, clean)| cleaned - clean);
    assert!(stats::deviation(left).unwrap() < 0.02, "under a hundredth of its power is left");
}

#[test]
fn hum_hiss_or_heartbeats_alone_are_no_contraction() {
    let rest = muscle_at(0.0, |_| 0.0);
    let hiss = noise(3, rest.len()).iter().map(|value| 0.1 * value).collect();
    for (samples, fault) in [
        (plus(&rest, |t| 0.3 * hum(TAU * 60.0 * t)), Fault::Mains),
        (plus(&rest, heartbeat), Fault::Heartbeat),
        (hiss, Fault::Noise),
    ] {
        let result = result(samples);
        assert_eq!(
            (result.contractions.len(), result.fatigue.verdict),
            (0, Verdict::Inconclusive),
            "{fault}"
        );
        assert_eq!(result.quality[0].fault, fault);
    }
}

#[test]
fn a_quickening_pulse_is_not_slowing() {
    let steady = muscle(0.0);
    let beating = result(plus(&steady, heartbeat));
    assert_eq!(
        (faults(&beating), beating.fatigue.verdict),
        (vec![(Fault::Heartbeat, Effect::Caution)], Verdict::NotFatigued)
    );
    assert_close(&spectrum(&beating)[..1], &spectrum(&result(steady))[..1], 0.02);
}

#[test]
fn a_jolt_is_left_out_and_lasting_sway_withholds() {
    let sway = |t: f64| 0.2 * ((TAU * 7.3 * t).sin() + (TAU * 13.1 * t).sin());
    let jolted = result(plus(&muscle(0.0), |t| if (20.0..22.0).contains(&t) { sway(t) } else { 0.0 }));
    assert_eq!(
        (faults(&jolted), jolted.fatigue.verdict),
        (vec![(Fault::Motion, Effect::Corrected)], Verdict::NotFatigued)
    );
    assert_eq!((jolted.quality[0].start_s, jolted.quality[0].end_s), (20.0, 22.0));
    assert_withheld(&result(plus(&muscle(0.0), |t| growing(t) * sway(t))), Fault::Motion);
}

#[test]
fn a_noise_floor_is_taken_off_and_only_one_that_drowns_the_muscle_withholds() {
    let hiss = noise(3, 46_000);
    let noisy = |level: &dyn Fn(f64) -> f64| {
        result(plus(&muscle(0.0), |t| level(t) * hiss[(t * 1000.0).round() as usize]))
    };
    assert_eq!(faults(&noisy(&|_| 0.08)), [(Fault::Noise, Effect::Caution)]);
    let fading = noisy(&|t| 0.15 * (1.0 - growing(t)));
    assert_eq!(faults(&fading), [(Fault::Noise, Effect::Caution)]);
    assert_ne!(fading.fatigue.verdict, Verdict::Fatigued);
    assert_withheld(&noisy(&|t| 0.3 * growing(t)), Fault::Noise);
}

#[test]
fn a_slow_rate_and_repeated_values_are_named_as_what_they_are() {
    let samples = muscle(0.3);
    let slow = analysed(vec![emg_channel(125.0, samples.iter().copied().step_by(8).collect())]);
    assert_withheld(&slow, Fault::SlowRate);
    assert_withheld(
        &result((0..samples.len()).map(|index| samples[index / 8 * 8]).collect()),
        Fault::Repeated,
    );
}

#[test]
fn rectified_and_smoothed_signals_have_no_spectrum_at_any_rate() {
    let rectified: Vec<f64> = muscle(0.3).iter().map(|value| value.abs()).collect();
    let half_wave = muscle(0.3).iter().map(|value| value.max(0.0)).collect();
    assert_withheld(&result(half_wave), Fault::Rectified);
    let mut smoother = Biquad::low_pass(5.0, FRAC_1_SQRT_2, 1000.0);
    let envelope: Vec<f64> = rectified.iter().map(|&value| smoother.step(value)).collect();
    for rate_hz in [1000.0, 2000.0] {
        assert_withheld(&analysed(vec![emg_channel(rate_hz, rectified.clone())]), Fault::Rectified);
    }
    for rate_hz in [100.0, 250.0, 1000.0, 4000.0] {
        assert_withheld(
            &analysed(vec![emg_channel(rate_hz, resample(&envelope, 1000.0, rate_hz))]),
            Fault::Envelope,
        );
    }
}

#[test]
fn slow_drift_is_not_taken_for_an_envelope() {
    let drifting = result(plus(&muscle(0.3), |t| 3.0 * (0.8 * t).sin()));
    assert_eq!((faults(&drifting), drifting.fatigue.verdict), (vec![], Verdict::Fatigued));
}

#[test]
fn clipping_flat_leads_and_gaps_are_named_by_how_much_they_spoil() {
    let clipped = |limit: f64| result(muscle(0.3).iter().map(|value| value.clamp(-limit, limit)).collect());
    assert_eq!(faults(&clipped(0.38)), [(Fault::Clipped, Effect::Caution)]);
    assert_withheld(&clipped(0.15), Fault::Clipped);
    assert_withheld(&result(vec![1.5; 20_000]), Fault::Flat);
    let gap = |length_s: f64| {
        faults(&result(plus(
            &muscle(0.3),
            |t| if (10.0..10.0 + length_s).contains(&t) { f64::NAN } else { 0.0 },
        )))
    };
    for (length_s, effect) in [(0.5, Effect::Corrected), (8.0, Effect::Caution), (25.0, Effect::Withheld)] {
        assert_eq!(gap(length_s), [(Fault::Gap, effect)]);
    }
}

#[test]
fn two_holds_are_two_even_if_the_muscle_stays_tense_between_them() {
    let level = |time_s: f64| match time_s {
        3.0..20.0 | 24.0..43.0 => 1.0,
        20.0..24.0 => 0.4,
        _ => 0.0,
    };
    let edges: Vec<f64> = result(muscle_at(0.0, level))
        .contractions
        .iter()
        .flat_map(|contraction| [contraction.start_s, contraction.end_s])
        .collect();
    assert_within(&edges, &[3.0, 20.0, 24.0, 43.0], 0.3);
    let swelling = muscle_at(0.0, |time_s| 1.0 + 2.0 / (1.0 + (-(time_s - 30.0) / 1.5).exp()));
    assert_eq!(result(swelling).main_contraction.map(|contraction| contraction.duration_s()), Some(LENGTH_S));
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn added_hum_does_not_change_the_answer(mains_hz in prop::sample::select(vec![50.0, 60.0]), error_hz in -0.4..0.4, wander_hz in 0.0..0.15, rms_mv in 0.06..1.0) {
        let clean = muscle(0.3);
        let radians = |t: f64| TAU * (mains_hz + error_hz) * t + 20.0 * wander_hz * (TAU * t / 20.0).sin();
        let hummed = result(plus(&clean, |t| rms_mv * hum(radians(t))));
        prop_assert_eq!((faults(&hummed), hummed.fatigue.verdict), (vec![(Fault::Mains, Effect::Corrected)], Verdict::Fatigued));
        let truth = spectrum(&result(clean));
        assert_close(&spectrum(&hummed)[..1], &truth[..1], 0.02);
        assert_close(&spectrum(&hummed)[1..], &truth[1..], 0.05);
    }

    #[test]
    fn an_offset_and_a_gain_do_not_change_the_answer(offset_mv in -2000.0..2000.0, gain in 0.2..20.0) {
        let clean = muscle(0.3);
        let changed = result(clean.iter().map(|value| gain * value + offset_mv).collect());
        prop_assert_eq!((faults(&changed), changed.fatigue.verdict), (vec![], Verdict::Fatigued));
        assert_close(&spectrum(&changed), &spectrum(&result(clean)), 1e-4);
    }

    #[test]
    fn cleaning_depends_neither_on_read_sizes_nor_on_being_looked_at(size in 200..30_000usize, rate_hz in 400.0..1000.0) {
        let samples = plus(&curve(rate_hz, 50.0, |t| (TAU * 50.0 * t).sin()), |t| (3e4 * t * t).sin());
        let mut cleaner = Cleaner::new(rate_hz, None);
        let mut pieces = Vec::new();
        for (count, block) in samples.chunks(size).enumerate() {
            cleaner.push(block, |second| pieces.extend_from_slice(second.samples));
            if count % 20 == 1 {
                cleaner.unsettled(|_| ());
            }
        }
        cleaner.unsettled(|second| pieces.extend_from_slice(second.samples));
        prop_assert!(pieces.len() == samples.len() && pieces != samples);
        prop_assert!(pieces == cleaned(&samples, rate_hz));
    }
}

#[test]
fn a_fast_muscle_beside_a_quiet_rest_is_not_noise() {
    for seed in 0..12 {
        let mut filters =
            [Biquad::high_pass(90.0, 0.5, 1000.0), Biquad::low_pass(420.0, FRAC_1_SQRT_2, 1000.0)];
        let level = |index: usize| if index < 3000 { 0.004 } else { 0.5 };
        let firing = noise(seed, 18_000).into_iter().enumerate();
        let fast = firing.map(|(index, value)| {
            level(index) * filters.iter_mut().fold(value, |value, filter| filter.step(value))
        });
        assert_eq!(faults(&result(fast.collect())), [], "{seed}");
    }
}
