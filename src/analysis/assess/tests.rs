use serde_json::json;

use super::*;
use crate::activity::{Task, assess_recording};
use crate::analysis::quality::{CheckFault, Fault};
use crate::analysis::{
    BASELINE, Direction, EmgFinding, FATIGUED, FRESH, Intent, Meter, SetAside, Turn, Verdict,
};
use crate::device::emulator::{self, Effort, Person};
use crate::signal::{ChannelKind, Recording};
use crate::testing::{
    analysed, assert_within, cue, curve, emg_channel, force_channel, hold_task, noise, pipeline, simulate,
    slowing_emg, task, trembling,
};

fn hold() -> Recording {
    simulate(&mut Person::new(1), &[(Effort::Rest, 2.0), (Effort::Grip(1.0), 25.0), (Effort::Rest, 2.0)])
}

fn only(kind: ChannelKind, mut recording: Recording) -> Recording {
    recording.channels.retain(|channel| channel.info.kind == kind);
    recording
}

fn assessed(recording: &Recording) -> Assessment {
    assess_recording(recording, Intent::Unknown, &pipeline()).1
}

fn result_of(recording: &Recording) -> TrialResult {
    assessed(recording).result
}

fn guided(task: &Task, measured: MeasuredTrial, cues: &[LabelRun], mvc: Option<f64>) -> Assessment {
    let context = SessionContext { mvc, ..SessionContext::default() };
    task.assess(measured, Instructions::new(task.requirements(), cues), &context, &pipeline())
}

#[test]
fn a_tiring_hold_is_fatigued_by_force_by_emg_and_by_both() {
    let both = result_of(&hold()).fatigue;
    assert_eq!(
        (both.verdict, both.by_force, both.by_emg),
        (Verdict::Fatigued, Some(Verdict::Fatigued), Some(Verdict::Fatigued))
    );
    let emg_alone = result_of(&only(ChannelKind::Emg, hold()));
    assert!(emg_alone.fatigue.verdict == Verdict::Fatigued && emg_alone.force.is_none());
    let force_alone = result_of(&only(ChannelKind::Force, hold())).fatigue;
    assert_eq!((force_alone.verdict, force_alone.by_emg, force_alone.model), (Verdict::Fatigued, None, None));
}

#[test]
fn the_same_emg_backwards_is_not_fatigued() {
    let mut recording = only(ChannelKind::Emg, hold());
    for channel in &mut recording.channels {
        channel.samples.reverse();
    }
    assert_eq!(result_of(&recording).fatigue.emg_finding, Some(EmgFinding::NoSlowing));
}

#[test]
fn rest_alone_has_no_contraction() {
    let result = result_of(&simulate(&mut Person::new(1), &[(Effort::Rest, 20.0)]));
    assert_eq!((result.fatigue.verdict, result.contractions.len()), (Verdict::Inconclusive, 0));
    assert_eq!(result.channels[0].mdf_start_hz, None);
}

#[test]
fn a_steady_grip_let_go_is_not_fatigued() {
    let force = curve(1000.0, 20.0, |time_s| if (1.0..15.0).contains(&time_s) { 200.0 } else { 0.0 });
    let emg = noise(1, 20_000).iter().zip(&force).map(|(n, force)| n * (0.005 + force / 500.0)).collect();
    let result = analysed(vec![emg_channel(1000.0, emg), force_channel(1000.0, force)]);
    assert_eq!(result.fatigue.verdict, Verdict::NotFatigued);
    assert!(result.fatigue.reason.contains("let go"));
}

#[test]
fn a_contraction_that_fills_the_recording_is_found_and_marked_cut_off() {
    let mut recording = only(ChannelKind::Emg, hold());
    for channel in &mut recording.channels {
        channel.samples = channel.samples[4000..14_000].into();
    }
    let result = result_of(&recording);
    let contraction = result.main_contraction.unwrap();
    assert_eq!((contraction.start_s, contraction.end_s, contraction.cut_off), (0.0, 10.0, true));
}

#[test]
fn the_rule_labels_baseline_fresh_and_fatigued_in_that_order() {
    let force = trembling(1000.0, &[(0.0, 0.0), (2.0, 0.0), (2.3, 300.0), (9.0, 300.0), (20.0, 200.0)]);
    let emg = slowing_emg(1, 20.0, 0.2, |at_s| if at_s > 2.0 { 0.5 } else { 0.0 });
    let recording = Recording::new(vec![emg_channel(1000.0, emg), force_channel(1000.0, force)]);
    let assessment = assessed(&recording);
    let labels: Vec<&str> = assessment.rule_labels.iter().map(|run| run.label.as_str()).collect();
    assert_eq!(labels, [BASELINE, FRESH, FATIGUED]);
    assert!(assessment.rule_labels[2].start_s >= assessment.result.force.unwrap().drop_onset_s.unwrap());
}

#[test]
fn a_gap_and_a_motion_artefact_are_kept_out_of_the_trend() {
    let mut recording = only(ChannelKind::Emg, hold());
    let samples = &mut recording.channels[0].samples;
    samples[10_100..10_400].fill(f64::NAN);
    for (n, value) in samples[15_000..16_000].iter_mut().enumerate() {
        *value += 2.0 * (n as f64 * 0.09).sin();
    }
    let assessment = assessed(&recording);
    let reason = |second: usize| assessment.windows[second].window.set_aside.map(|reason| reason.to_string());
    assert_eq!((reason(10), reason(15)), (Some("gap".into()), Some("motion".into())));
    assert_eq!((assessment.result.samples, assessment.result.lost_samples), (28_700, 300));
}

#[test]
fn odd_recordings_give_a_result_not_a_panic() {
    for rate_hz in [1.0, 10.3, 199.0, 250.0, 992.97, 4000.0] {
        for length in [0, 1, 7, 3000] {
            for samples in [noise(1, length), vec![0.0; length], vec![f64::NAN; length]] {
                let channels = vec![emg_channel(rate_hz, samples.clone()), force_channel(rate_hz, samples)];
                let labels =
                    vec![cue(0.0, 0.4, "a"), cue(0.4, 1.5, "b"), cue(1.5, 3.0, "a"), cue(3.0, 9.0, "b")];
                for labels in [Vec::new(), labels] {
                    let result = result_of(&Recording { labels, ..Recording::new(channels.clone()) });
                    assert_eq!(result.samples + result.lost_samples, length as u64);
                    assert_ne!(result.fatigue.verdict, Verdict::Fatigued, "{rate_hz} Hz, {length} samples");
                }
            }
        }
    }
}

#[test]
fn the_signal_check_names_each_fault_and_tares_force() {
    let check = |faults: &[emulator::SimulatedFault]| {
        let recording = simulate(
            &mut Person::new(1).with_faults(faults),
            &[(Effort::Rest, 4.0), (Effort::Grip(0.6), 3.0)],
        );
        let task = task(json!({ "kind": "signal-check", "needs_force": true }));
        let measured = Meter::measure(&recording, task.requirements(), Some(Mains::Hz50));
        let cues = [cue(0.0, 4.0, "rest"), cue(4.0, 7.0, "squeeze")];
        let assessment = guided(&task, measured, &cues, None);
        assert!(assessment.for_later_trials.zero.is_none_or(|zero| (zero.level - 4.0).abs() < 0.05));
        assessment
            .result
            .signal_check
            .unwrap()
            .channels
            .into_iter()
            .flat_map(|channel| channel.faults)
            .collect::<Vec<_>>()
    };
    assert_eq!(check(&[]), []);
    for (simulated_fault, fault) in [
        (emulator::SimulatedFault::FlatLead, CheckFault::Other(Fault::Flat)),
        (emulator::SimulatedFault::Mains, CheckFault::Other(Fault::Mains)),
        (emulator::SimulatedFault::Noise, CheckFault::Noisy),
        (emulator::SimulatedFault::Weak, CheckFault::Weak),
        (emulator::SimulatedFault::Clipping, CheckFault::Clipping),
        (emulator::SimulatedFault::Envelope, CheckFault::Other(Fault::Envelope)),
        (emulator::SimulatedFault::Rectified, CheckFault::Other(Fault::Rectified)),
        (emulator::SimulatedFault::Sway, CheckFault::Other(Fault::Motion)),
        (emulator::SimulatedFault::ForceDead, CheckFault::NoForce),
    ] {
        assert_eq!(check(&[simulated_fault]), [fault], "{simulated_fault}");
    }
    let stored: Vec<CheckFault> =
        serde_json::from_str(r#"["flat", "envelope", "mains", "no_force"]"#).unwrap();
    assert_eq!(
        stored.iter().map(|fault| fault.fault()).collect::<Vec<_>>(),
        [Fault::Flat, Fault::Envelope, Fault::Mains, Fault::Dead]
    );
}

#[test]
fn later_repetitions_are_scored_and_a_wrong_or_missed_one_counts_against() {
    let cued = ["supination", "pronation"].repeat(4);
    let mut performed: Vec<Effort> = cued.iter().map(|name| Effort::Movement(name.to_string())).collect();
    performed[6] = performed[1].clone();
    performed[7] = Effort::Rest;
    let script: Vec<_> =
        performed.into_iter().flat_map(|effort| [(Effort::Rest, 2.0), (effort, 2.5)]).collect();
    let mut recording = simulate(&mut Person::new(1), &script);
    for (index, name) in cued.iter().enumerate() {
        let start_s = 4.5 * index as f64;
        recording
            .labels
            .extend([cue(start_s, start_s + 2.0, "rest"), cue(start_s + 2.0, start_s + 4.5, name)]);
    }
    let movement = result_of(&recording).movement.unwrap();
    let outcomes: Vec<String> =
        movement.repetitions[3..].iter().map(|repetition| repetition.outcome()).collect();
    assert_eq!(outcomes, ["calibration", "supination", "pronation", "pronation", "no movement seen"]);
    assert_eq!((movement.correct, movement.scored), (2, 4));
    assert!((0.15..0.3).contains(&movement.repetitions[0].onset_delay_s.unwrap()));
}

/// A hold cued from 3 s to 33 s, after an MVC of 300 N.
fn cued_hold(target: Option<f64>, effort: &[(f64, f64)]) -> TrialResult {
    let points = [&[(0.0, 0.0), (3.2, 0.0)], effort, &[(35.0, 0.0)]].concat();
    let task = hold_task(target.map(|target| target / 300.0), target);
    let measured = Meter::measure(
        &Recording::new(vec![force_channel(80.0, trembling(80.0, &points))]),
        task.requirements(),
        None,
    );
    let cues = [cue(0.0, 3.0, "rest"), cue(3.0, 33.0, "squeeze"), cue(33.0, 35.0, "rest")];
    guided(&task, measured, &cues, Some(300.0)).result
}

#[test]
fn not_fatigued_takes_a_valid_and_full_effort() {
    let steady = |force: f64, until_s: f64| vec![(3.5, force), (until_s, force), (until_s + 0.3, 0.0)];
    assert_eq!(cued_hold(None, &steady(300.0, 33.2)).fatigue.verdict, Verdict::NotFatigued);
    assert_eq!(cued_hold(Some(150.0), &steady(150.0, 33.2)).fatigue.verdict, Verdict::NotFatigued);
    let lapse = vec![
        (3.5, 300.0),
        (9.0, 300.0),
        (10.0, 240.0),
        (15.0, 240.0),
        (16.0, 300.0),
        (33.2, 300.0),
        (33.5, 0.0),
    ];
    let late_fall = vec![(3.5, 300.0), (30.3, 300.0), (30.8, 250.0), (33.2, 250.0), (33.5, 0.0)];
    for (target, effort, reason) in [
        (None, steady(300.0, 20.0), "let go after 16."),
        (None, steady(200.0, 33.2), "only 66 % of MVC"),
        (Some(150.0), steady(120.5, 33.2), "best second was 80 %"),
        (None, lapse, "but then recovered"),
        (None, late_fall, "ended before"),
    ] {
        let result = cued_hold(target, &effort);
        assert!(
            result.fatigue.verdict == Verdict::Inconclusive && result.fatigue.reason.contains(reason),
            "{:?}",
            result.fatigue
        );
        assert_eq!(result.force.unwrap().time_to_fatigue_s, None);
    }
}

#[test]
fn a_figure_under_its_limit_is_never_printed_as_the_limit() {
    let force = curve(100.0, 12.0, |time_s| if (2.0..9.8).contains(&time_s) { 300.0 } else { 0.0 });
    let result = analysed(vec![force_channel(100.0, force)]);
    assert!((7.95..8.0).contains(&result.main_contraction.unwrap().duration_s()), "{result:?}");
    assert_eq!(result.fatigue.reason, "The grip lasted 7.9 s, too short to show fatigue.");
}

#[test]
fn labels_that_only_name_the_parts_of_a_hold_are_not_movements() {
    let task = |labels: &[&str]| {
        let runs: Vec<LabelRun> =
            (0..).zip(labels).map(|(at, label)| cue(at.into(), f64::from(at) + 1.0, label)).collect();
        serde_json::to_value(Task::implied_by(&runs, true)).unwrap()
    };
    assert_eq!(task(&["Relax", "grip", "Relax", "grip", "Relax"]), json!({ "kind": "free" }));
    assert_eq!(task(&["ready", "ramp", "hold", "ready"]), json!({ "kind": "free" }));
    assert_eq!(
        task(&["open", "close", "open", "close"]),
        json!({ "kind": "movements", "calibration_repetitions": 1 })
    );
}

#[test]
fn a_rejected_window_has_no_vote_and_moves_no_decision() {
    let clean = slowing_emg(1, 12.0, 0.0, |_| 0.5);
    let with_artefact = |size_mv: f64| {
        let mut samples = clean.clone();
        for (index, value) in samples[7050..7950].iter_mut().enumerate() {
            *value +=
                size_mv * (index as f64 * 0.15).sin() * (index as f64 / 900.0 * std::f64::consts::PI).sin();
        }
        assessed(&Recording::new(vec![emg_channel(1000.0, samples)])).windows
    };
    let [small, large] = [0.8, 1.1].map(with_artefact);
    let rejected: Vec<u32> = large
        .iter()
        .filter(|record| record.window.set_aside.is_some())
        .map(|record| record.start_s)
        .collect();
    assert_eq!(
        (rejected, large[7].window.set_aside, large[7].fatigue_probability),
        (vec![7], Some(SetAside::Outlier), None)
    );
    assert_within(&[large[8].fatigue_probability.unwrap()], &[small[8].fatigue_probability.unwrap()], 1e-3);
}

#[test]
fn the_index_is_the_slowing_from_start_to_end_however_long_the_hold() {
    let phases = noise(3, 40);
    let tones = |at_s: f64| -> f64 {
        let tone = |(step, phase): (i32, &f64)| {
            (std::f64::consts::TAU * (35.3 + 2.71 * f64::from(step)) * at_s + 9.0 * phase).sin()
        };
        0.05 * (0..).zip(&phases).map(tone).sum::<f64>()
    };
    for duration_s in [24.0, 60.0] {
        for slowing in [0.0, 0.2] {
            // The same signal, played ever slower.
            let samples =
                curve(1000.0, duration_s, |at_s| tones(at_s - slowing * at_s * at_s / duration_s / 2.0));
            // Packets are 31 Hz wide, so their centre moves a little less than the tones do.
            let index_pct = analysed(vec![emg_channel(1000.0, samples)]).emg_fatigue_index_pct.unwrap();
            assert_within(&[index_pct], &[100.0 * slowing], 4.0);
        }
    }
}

#[test]
fn squeezes_and_lifts_are_judged_across_the_series_and_more_load_is_not_fatigue() {
    for (effort_s, period_s) in [(2.5, 4.5), (1.0, 2.1)] {
        let verdict = |seed, slowing, growth: f64| {
            let level_at = |t: f64| {
                if t % period_s > period_s - effort_s { 0.4 * (1.0 + growth * t / 90.0) } else { 0.0 }
            };
            analysed(vec![emg_channel(1000.0, slowing_emg(seed, 90.0, slowing, level_at))]).fatigue.verdict
        };
        let count =
            |wanted, slowing, growth| (0..5).filter(|&seed| verdict(seed, slowing, growth) == wanted).count();
        assert_eq!(
            [count(Verdict::Fatigued, 0.25, 0.0), count(Verdict::Inconclusive, 0.0, 1.0)],
            [5, 5],
            "{effort_s} s"
        );
        assert!(
            count(Verdict::NotFatigued, 0.0, 0.0) >= 4 && count(Verdict::Fatigued, 0.0, 0.0) == 0,
            "{effort_s} s"
        );
    }
}

#[test]
fn a_jolted_movement_window_does_not_vote_under_either_method() {
    let turns = ["supination", "pronation"].repeat(4);
    let script: Vec<_> =
        turns.iter().flat_map(|&turn| [(Effort::Rest, 2.0), (Effort::Movement(turn.into()), 2.5)]).collect();
    let mut recording = only(ChannelKind::Emg, simulate(&mut Person::new(1), &script));
    recording.labels = (0..)
        .zip(turns)
        .map(|(index, turn)| cue(4.5 * f64::from(index) + 2.0, 4.5 * f64::from(index + 1), turn))
        .collect();
    for (index, value) in recording.channels[1].samples[35_050..35_450].iter_mut().enumerate() {
        *value += (index as f64 * 0.0942).sin();
    }
    for method in [Method::Default, Method::Wavelets] {
        let result =
            assess_recording(&recording, Intent::Unknown, &Pipeline::built_in(method, None).unwrap())
                .1
                .result;
        let movement = result.movement.unwrap();
        assert_eq!((movement.method, movement.rejected, movement.correct), (Some(method), vec![0, 1], 4));
        assert_eq!(movement.confusion, [[8, 0], [0, 7]]);
    }
}

fn squeezes(slowing: f64, seed: u64) -> Vec<f64> {
    slowing_emg(seed, 60.0, slowing, |t| if t % 5.0 > 2.0 { 0.4 } else { 0.0 })
}

#[test]
fn a_rest_between_sets_does_not_hide_the_first_sets_fatigue() {
    let samples = [squeezes(0.3, 1), slowing_emg(2, 60.0, 0.0, |_| 0.0), squeezes(0.0, 3)].concat();
    let result = analysed(vec![emg_channel(1000.0, samples)]);
    assert_eq!((result.fatigue.verdict, result.series.unwrap().efforts), (Verdict::Fatigued, 12));
    assert!(result.warnings.concat().contains("several sets"));
}

#[test]
fn uncued_squeezes_that_weaken_are_fatigued_only_if_the_emg_agrees_and_never_cleared() {
    let level = |t: f64| if t % 5.0 > 2.0 && t < 59.9 { 300.0 - 1.5 * t } else { 0.0 };
    let force = || {
        force_channel(
            100.0,
            curve(100.0, 60.0, level).iter().zip(noise(1, 6000)).map(|(force, n)| force + 0.3 * n).collect(),
        )
    };
    let verdict =
        |slowing| analysed(vec![emg_channel(1000.0, squeezes(slowing, 1)), force()]).fatigue.verdict;
    assert_eq!([verdict(0.3), verdict(0.0)], [Verdict::Fatigued, Verdict::Inconclusive]);
    assert!(analysed(vec![force()]).fatigue.reason.contains("% weaker"));
}

#[test]
fn a_held_turn_is_judged_by_the_muscle_that_makes_it() {
    let muscle = |name: &str, slowing| {
        let mut channel =
            emg_channel(1000.0, slowing_emg(1, 30.0, slowing, |t| if t > 3.0 { 0.4 } else { 0.0 }));
        channel.info.name = format!("emg_{name}_mV");
        channel
    };
    let recording = Recording::new(vec![muscle("pronator_teres", 0.0), muscle("biceps", 0.35)]);
    let verdict = |direction| {
        let task = task(json!({ "kind": "hold", "turn": Turn { direction, lever_arm_m: None } }));
        let cues = [cue(0.0, 3.0, "rest"), cue(3.0, 30.0, "squeeze")];
        let measured = Meter::measure(&recording, task.requirements(), None);
        guided(&task, measured, &cues, None).result.fatigue.verdict
    };
    assert_eq!(
        [Direction::Supination, Direction::Pronation].map(verdict),
        [Verdict::Fatigued, Verdict::NotFatigued]
    );
}

#[test]
fn neither_a_tense_muscle_nor_a_twitch_passes_for_an_onset() {
    // Each cue comes at 3 s of 6. The twitch is at 0.2 s after it, and the movement at 0.7 s.
    let level_at = |t: f64| match t % 6.0 {
        at if at > 3.7 => 0.5,
        at if (3.2..3.28).contains(&at) => 0.3,
        at if at > 2.2 => 0.05,
        _ => 0.0,
    };
    let turns = (0..4).zip(["supination", "pronation"].repeat(2));
    let labels = turns
        .map(|(index, turn)| cue(6.0 * f64::from(index) + 3.0, 6.0 * f64::from(index + 1), turn))
        .collect();
    let recording =
        Recording::new(vec![emg_channel(1000.0, slowing_emg(1, 24.0, 0.0, level_at))]).with_labels(labels);
    let repetitions = result_of(&recording).movement.unwrap().repetitions;
    assert_within(
        &repetitions.iter().map(|repetition| repetition.onset_delay_s.unwrap()).collect::<Vec<_>>(),
        &[0.68; 4],
        0.04,
    );
}

#[test]
fn efforts_that_are_known_to_be_all_out_are_judged_by_force_alone() {
    let pull = |number: u8| {
        let (at_s, top) = (8.0 * f64::from(number), 400.0 - 25.0 * f64::from(number));
        [(at_s, 0.0), (at_s + 2.0, 0.0), (at_s + 2.3, top), (at_s + 6.0, top), (at_s + 6.3, 0.0)]
    };
    let points: Vec<_> = (0..8).flat_map(pull).chain([(66.0, 0.0)]).collect();
    let recording = Recording::new(vec![force_channel(80.0, trembling(80.0, &points))]);
    let [unknown, maximal] = [Intent::Unknown, Intent::Maximal]
        .map(|intent| assess_recording(&recording, intent, &pipeline()).1.result);
    assert_eq!(
        [unknown.fatigue.verdict, maximal.fatigue.verdict],
        [Verdict::Inconclusive, Verdict::Fatigued]
    );
    assert!(maximal.fatigue.reason.contains("were 31."), "{}", maximal.fatigue.reason);
}

#[test]
fn fading_is_easing_off_unless_the_effort_was_all_out() {
    let emg = slowing_emg(2, 40.0, 0.3, |at_s| 0.8 - 0.012 * at_s);
    let recording = Recording::new(vec![emg_channel(1000.0, emg)]);
    let finding = |intent| assess_recording(&recording, intent, &pipeline()).1.result.fatigue.emg_finding;
    assert_eq!(
        [Intent::Unknown, Intent::Maximal].map(finding),
        [EmgFinding::Slowing, EmgFinding::Fatigued].map(Some)
    );
}

#[test]
fn slowing_is_not_fatigue_without_the_model_and_a_short_effort_rules_nothing_out() {
    let tiring = Recording::new(vec![emg_channel(1000.0, slowing_emg(2, 40.0, 0.3, |_| 0.5))]);
    let mut elsewhere = pipeline();
    elsewhere.fatigue_model.card.rate_hz = 2000.0;
    let fatigue = assess_recording(&tiring, Intent::Unknown, &elsewhere).1.result.fatigue;
    assert_eq!((fatigue.verdict, fatigue.emg_finding), (Verdict::Inconclusive, Some(EmgFinding::Slowing)));
    let steady = |duration_s| {
        analysed(vec![emg_channel(1000.0, slowing_emg(2, duration_s, 0.0, |_| 0.5))]).fatigue.verdict
    };
    assert_eq!([18.0, 30.0].map(steady), [Verdict::Inconclusive, Verdict::NotFatigued]);
}

#[test]
fn a_cell_that_dies_is_told_from_a_hand_that_lets_go() {
    let ending = |emg_until_s: f64| {
        let force = trembling(
            1000.0,
            &[(0.0, 0.0), (3.0, 0.0), (3.3, 300.0), (12.0, 290.0), (12.001, 0.0), (34.0, 0.0)],
        );
        let emg =
            slowing_emg(3, 34.0, 0.3, |at_s| if (3.0..emg_until_s).contains(&at_s) { 0.5 } else { 0.0 });
        analysed(vec![emg_channel(1000.0, emg), force_channel(1000.0, force)])
    };
    let (died, let_go) = (ending(31.0), ending(12.0));
    assert_eq!(
        [&died, &let_go].map(|result| result.withheld_for(ChannelKind::Force)),
        [Some(Fault::Dead), None]
    );
    assert_eq!(died.fatigue.by_emg, Some(Verdict::Fatigued));
}
