//! Each fault of force, laid over a hold whose peak and verdict are known.

use proptest::prelude::*;
use serde_json::json;

use crate::analysis::force::curve::running_mean;
use crate::analysis::quality::{Effect, Fault};
use crate::analysis::{Instructions, Meter, REST, SQUEEZE, SessionContext, TrialResult, Verdict, Zero};
use crate::signal::{Recording, Unit};
use crate::testing::{
    analysed, assert_close, cue, faults, force_channel, noise, pipeline, seeded, task, trembling,
};

/// From `top` to `end` over 24 s, between rests.
fn hold(rate_hz: f64, top: f64, end: f64) -> Vec<f64> {
    trembling(rate_hz, &[(0.0, 0.0), (3.0, 0.0), (3.4, top), (27.0, end), (27.4, 0.0), (30.0, 0.0)])
}

fn result(rate_hz: f64, force: Vec<f64>) -> TrialResult {
    analysed(vec![force_channel(rate_hz, force)])
}

fn changed(change: impl Fn(f64, f64) -> f64) -> TrialResult {
    let force = hold(80.0, 300.0, 180.0).into_iter().enumerate();
    result(80.0, force.map(|(index, force)| change(index as f64 / 80.0, force)).collect())
}

/// The peak, and the time to fatigue or else 1.
fn figures(result: &TrialResult) -> [f64; 2] {
    let force = result.force.as_ref().unwrap();
    [force.peak.unwrap(), force.time_to_fatigue_s.unwrap_or(1.0)]
}

#[track_caller]
fn assert_withheld(result: &TrialResult, fault: Fault) {
    assert_eq!(faults(result), [(fault, Effect::Withheld)]);
    let force = result.force.as_ref().unwrap();
    assert_eq!(
        [force.peak, force.peak_n, force.drop_onset_s, force.time_to_fatigue_s, force.reference],
        [None; 5]
    );
    assert_eq!((result.fatigue.verdict, &force.measures), (Verdict::Inconclusive, &Default::default()));
    assert!(result.warnings[0].ends_with(fault.remedy()), "{:?}", result.warnings);
}

#[test]
fn clean_force_has_no_finding_at_any_rate_size_or_resolution() {
    for rate_hz in [5.0, 10.0, 80.0, 1000.0] {
        for top in [30.0, 300.0, 800.0] {
            for step in [1e-9, 0.1, 1.0] {
                let force = hold(rate_hz, top, top).into_iter().map(|force| (force / step).round() * step);
                let result = result(rate_hz, force.collect());
                assert_eq!(
                    (faults(&result), result.fatigue.verdict),
                    (vec![], Verdict::NotFatigued),
                    "{rate_hz} Hz, {top} N by {step}"
                );
            }
        }
    }
}

#[test]
fn a_recording_with_no_rest_is_not_zeroed() {
    for points in
        [&[(0.0, 300.0), (25.0, 180.0)][..], &[(0.0, 300.0), (5.0, 300.0), (7.0, 150.0), (25.0, 150.0)]]
    {
        let result = result(80.0, trembling(80.0, points));
        assert_eq!((faults(&result), result.force.unwrap().tare), (vec![], 0.0));
    }
}

#[test]
fn a_flat_top_is_saturation_only_if_there_is_noise_elsewhere() {
    assert_withheld(&changed(|_, force| force.min(250.0)), Fault::Saturated);
    let noiseless = changed(|time_s, _| if (3.0..27.0).contains(&time_s) { 250.0 } else { 0.0 });
    assert_eq!((faults(&noiseless), figures(&noiseless)[0]), (vec![], 250.0));
}

#[test]
fn a_reversed_cell_is_turned_upright_in_newtons_and_in_counts() {
    let clean = figures(&changed(|_, force| force));
    let reversed = changed(|_, force| -force);
    assert_eq!(faults(&reversed), [(Fault::Inverted, Effect::Corrected)]);
    assert_close(&figures(&reversed), &clean, 1e-9);
    let counts = hold(80.0, 300.0, 180.0).iter().map(|force| 2048.0 - force).collect();
    assert_close(&figures(&in_unit(Unit::Counts, counts)), &clean, 1e-9);
}

#[test]
fn a_size_that_no_hand_has_is_withheld() {
    for factor in [9.81, 1000.0, 0.001] {
        assert_withheld(&changed(|_, force| force * factor), Fault::Implausible);
    }
}

#[test]
fn a_dead_cell_is_not_a_weak_grip_whatever_it_reads() {
    for level in [0.0, 150.0, -40.0] {
        assert_withheld(
            &result(
                80.0,
                trembling(80.0, &[(0.0, 0.0), (20.0, 0.0)]).iter().map(|noise| level + noise).collect(),
            ),
            Fault::Dead,
        );
        assert_withheld(&result(80.0, vec![level; 1600]), Fault::Dead);
    }
}

#[test]
fn a_cell_that_freezes_or_drops_out_in_mid_hold_gives_no_verdict() {
    assert_withheld(&changed(|time_s, force| if time_s > 8.0 { 260.0 } else { force }), Fault::Dead);
    assert_withheld(&changed(|time_s, force| if time_s > 14.0 { 0.0 } else { force }), Fault::Dead);
}

#[test]
fn a_gap_is_bridged_cautioned_or_withheld_by_what_it_hides() {
    let gap = |length_s: f64| {
        changed(|time_s, force| if (20.0..20.0 + length_s).contains(&time_s) { f64::NAN } else { force })
    };
    assert_eq!(
        (faults(&gap(0.1)), gap(0.1).fatigue.verdict),
        (vec![(Fault::Gap, Effect::Corrected)], Verdict::Fatigued)
    );
    assert_eq!(
        (faults(&gap(1.0)), gap(1.0).fatigue.verdict),
        (vec![(Fault::Gap, Effect::Caution)], Verdict::Fatigued)
    );
    assert_eq!(gap(3.0).fatigue.verdict, Verdict::Inconclusive);
    assert_withheld(&gap(6.0), Fault::Gap);
}

#[test]
fn a_reading_stuck_high_for_half_a_second_is_a_spike() {
    let stuck = changed(|time_s, force| if (15.0..15.5).contains(&time_s) { 1500.0 } else { force });
    assert_eq!(faults(&stuck), [(Fault::Spike, Effect::Corrected)]);
    assert_close(&figures(&stuck), &figures(&changed(|_, force| force)), 1e-9);
}

#[test]
fn a_burst_of_wild_readings_is_a_spike() {
    let burst =
        changed(|t, force| if (15.0..15.4).contains(&t) { 900.0 + 90.0 * (300.0 * t).sin() } else { force });
    assert_eq!(faults(&burst), [(Fault::Spike, Effect::Corrected)]);
    assert_close(&figures(&burst), &figures(&changed(|_, force| force)), 1e-9);
}

#[test]
fn saturation_shows_against_the_noise_of_the_rise_when_rest_has_none() {
    assert_withheld(&changed(|_, force| if force < 3.0 { 0.0 } else { force.min(170.0) }), Fault::Saturated);
}

#[test]
fn a_zero_that_drifts_neither_makes_nor_hides_fatigue() {
    for (end, drift_per_s) in [(300.0, -2.0), (245.0, 2.0)] {
        let force =
            (0..).zip(hold(80.0, 300.0, end)).map(|(n, force)| force + drift_per_s * f64::from(n) / 80.0);
        let result = result(80.0, force.collect());
        assert_eq!(faults(&result), [(Fault::Offset, Effect::Caution)]);
        assert_eq!((result.fatigue.verdict, figures(&result)[1]), (Verdict::Inconclusive, 1.0));
    }
}

#[test]
fn a_reversed_cell_with_a_high_zero_is_corrected_and_a_lone_high_rest_is_a_caution() {
    assert_close(&figures(&changed(|_, force| 400.0 - force)), &figures(&changed(|_, force| force)), 1e-6);
    let lone = result(80.0, hold(80.0, 300.0, 180.0)[..2000].iter().map(|force| force + 150.0).collect());
    assert_eq!(faults(&lone), [(Fault::Offset, Effect::Caution)]);
}

#[test]
fn a_cell_that_wanders_whatever_the_cue_is_dead() {
    let wander = crate::testing::curve(80.0, 9.0, |t| 6.0 * (1.1 * t).sin() + 3.0 * (4.3 * t).sin());
    assert_withheld(&cued(0.0, wander), Fault::Dead);
}

/// A cued grip of 300 N on a cell whose session zero is known, with these loads in its two rests.
fn cued_grip(session_zero: f64, before: f64, after: f64) -> TrialResult {
    let points = [(0.0, before), (3.2, before), (3.5, 300.0), (7.2, 300.0), (7.5, after), (9.0, after)];
    cued(session_zero, trembling(80.0, &points))
}

fn cued(session_zero: f64, force: Vec<f64>) -> TrialResult {
    let recording = Recording::new(vec![force_channel(80.0, force)]);
    let cues = [cue(0.0, 3.0, REST), cue(3.0, 7.0, SQUEEZE), cue(7.0, 9.0, REST)];
    let context = SessionContext {
        zero: Some(Zero { level: session_zero, inverted: false }),
        ..SessionContext::default()
    };
    let grip = task(json!({ "kind": "mvc" }));
    grip.assess(
        Meter::measure(&recording, grip.requirements(), None),
        Instructions::new(grip.requirements(), &cues),
        &context,
        &pipeline(),
    )
    .result
}

#[test]
fn a_hand_on_the_handle_spoils_neither_the_sessions_zero_nor_a_trials() {
    let while_zeroing = cued_grip(80.0, 0.0, 0.0);
    assert_eq!(faults(&while_zeroing), [(Fault::Offset, Effect::Corrected)]);
    let in_the_countdown = cued_grip(0.0, 80.0, 0.0);
    assert_eq!(faults(&in_the_countdown), []);
    assert_close(&[figures(&while_zeroing)[0], figures(&in_the_countdown)[0]], &[300.0, 300.0], 0.01);
    assert_eq!(faults(&cued_grip(0.0, 40.0, 40.0)), [(Fault::Offset, Effect::Caution)], "drift, or a hand");
}

fn any_hold() -> impl Strategy<Value = (f64, Vec<f64>)> {
    (prop::sample::select(vec![10.0, 80.0, 1000.0]), 100.0..500.0, prop::sample::select(vec![1.0, 0.6]))
        .prop_map(|(rate_hz, top, fade)| (rate_hz, hold(rate_hz, top, fade * top)))
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn a_spike_does_not_change_the_answer((rate_hz, force) in any_hold(), at_s in 0.5..29.0, width_s in 0.01..0.12f64, size in prop_oneof![1100.0..20_000.0, -20_000.0..-600.0]) {
        let clean = result(rate_hz, force.clone());
        let mut spiked = force;
        let first = (at_s * rate_hz) as usize;
        spiked[first..first + (width_s * rate_hz).max(1.0) as usize].fill(size);
        let spiked = result(rate_hz, spiked);
        prop_assert_eq!((faults(&spiked), spiked.fatigue.verdict), (vec![(Fault::Spike, Effect::Corrected)], clean.fatigue.verdict));
        assert_close(&figures(&spiked), &figures(&clean), 0.03);
    }

    #[test]
    fn an_offset_does_not_change_the_answer((rate_hz, force) in any_hold(), offset in prop_oneof![30.0..600.0, -600.0..-30.0]) {
        let shifted = result(rate_hz, force.iter().map(|force| force + offset).collect());
        let clean = result(rate_hz, force);
        prop_assert_eq!((faults(&shifted), shifted.fatigue.verdict), (vec![(Fault::Offset, Effect::Corrected)], clean.fatigue.verdict));
        assert_close(&figures(&shifted), &figures(&clean), 1e-6);
    }

    #[test]
    fn a_gain_scales_the_peak_and_changes_nothing_else((rate_hz, force) in any_hold(), gain in 0.2..2.2) {
        let scaled = result(rate_hz, force.iter().map(|force| force * gain).collect());
        let clean = result(rate_hz, force);
        prop_assert_eq!((faults(&scaled), scaled.fatigue.verdict), (vec![], clean.fatigue.verdict));
        assert_close(&figures(&scaled), &[gain * figures(&clean)[0], figures(&clean)[1]], 1e-6);
    }
}

#[test]
fn zeros_between_readings_are_taken_out_at_any_pace() {
    let clean = result(500.0, hold(500.0, 300.0, 180.0));
    for every in [2, 6, 50] {
        let readings = hold(500.0, 300.0, 180.0).into_iter().enumerate();
        let printed =
            result(500.0, readings.map(|(row, force)| if row % every == 0 { force } else { 0.0 }).collect());
        assert_eq!(faults(&printed), [(Fault::Zeros, Effect::Corrected)], "{every}");
        assert_close(&figures(&printed), &figures(&clean), 0.02);
    }
}

fn in_unit(unit: Unit, values: Vec<f64>) -> TrialResult {
    let mut channel = force_channel(80.0, values);
    channel.info.unit = unit;
    analysed(vec![channel])
}

#[test]
fn volts_stay_volts_and_grams_become_newtons() {
    let scaled = |factor: f64, offset: f64| {
        hold(80.0, 300.0, 180.0).iter().map(|force| force * factor + offset).collect()
    };
    let [peak_n, time_s] = figures(&result(80.0, scaled(1.0, 0.0)));
    let millivolts = in_unit(Unit::Millivolt, scaled(5.0, -480.0));
    assert_close(&figures(&millivolts), &[peak_n / 200.0, time_s], 0.005);
    assert_eq!(millivolts.force.map(|force| (force.unit, force.peak_n)), Some((Unit::Volt, None)));
    assert_close(&figures(&in_unit(Unit::Gram, scaled(1000.0 / 9.80665, 0.0))), &[peak_n, time_s], 1e-6);
}

#[test]
fn a_resting_hands_wander_in_counts_gets_no_verdict() {
    for seed in 0..30 {
        let mut level = [0.0, 8000.0, -205_000.0][seed as usize % 3];
        let wander = noise(seed, 4800).into_iter().map(|step| {
            level += 30.0 * step;
            f64::round(level)
        });
        assert_eq!(in_unit(Unit::Counts, wander.collect()).fatigue.verdict, Verdict::Inconclusive, "{seed}");
    }
}

#[test]
fn a_sketchs_running_mean_draws_a_caution_at_either_of_a_cells_rates() {
    for rate_hz in [10.0, 80.0] {
        let smoothed = result(rate_hz, running_mean(&hold(rate_hz, 300.0, 180.0), 16.0));
        assert_eq!(faults(&smoothed), [(Fault::Smoothed, Effect::Caution)], "{rate_hz} Hz");
        assert!(smoothed.warnings[0].contains("rate of force may read too low"));
    }
    let slow_hand =
        trembling(80.0, &[(0.0, 0.0), (2.0, 0.0), (3.6, 90.0), (8.0, 90.0), (9.5, 0.0), (12.0, 0.0)]);
    assert_eq!(faults(&result(80.0, slow_hand)), []);
}
