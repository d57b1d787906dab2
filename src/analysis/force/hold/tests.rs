use super::*;
use crate::analysis::{REST, Requirements, SQUEEZE, Zero};
use crate::signal::LabelRun;
use crate::testing::{assert_within, cue, curve, hold_task, through};

fn holds_as(requirements: Requirements, cues: &[LabelRun], force_at: impl Fn(f64) -> f64) -> Vec<Hold> {
    let curve = ForceCurve::new(curve(100.0, 40.0, force_at), 100.0, Zero::default(), 5.0);
    find(&curve, &Instructions::new(requirements, cues))
}

fn hold(force_at: impl Fn(f64) -> f64) -> Hold {
    let mut holds = holds_as(Requirements::UNCUED, &[], force_at);
    assert_eq!(holds.len(), 1, "{holds:?}");
    holds.remove(0)
}

fn cued(target: Option<f64>, relax_s: f64, force_at: impl Fn(f64) -> f64) -> Hold {
    let task = hold_task(target.map(|_| 0.5), target);
    let cues = [cue(0.0, 2.0, REST), cue(2.0, relax_s, SQUEEZE), cue(relax_s, 40.0, REST)];
    holds_as(task.requirements(), &cues, force_at).remove(0)
}

fn declining(time_s: f64) -> f64 {
    if time_s < 2.0 { 0.0 } else { 300.0 - 3.0 * (time_s - 10.0).max(0.0) }
}

#[test]
fn the_drop_starts_where_force_crosses_ninety_percent() {
    let hold = hold(declining);
    assert_within(&[hold.drop_onset_s.unwrap(), hold.fatigue_onset_s.unwrap()], &[20.0, 20.0], 0.02);
}

#[test]
fn a_dip_must_last_more_than_three_seconds() {
    let dip = |length_s: f64| hold(|t| if (10.0..10.0 + length_s).contains(&t) { 240.0 } else { 300.0 });
    assert_eq!(dip(2.8).drop_onset_s, None);
    assert_within(&[dip(3.3).drop_onset_s.unwrap()], &[10.0], 0.1);
}

#[test]
fn a_fall_that_recovers_keeps_its_time_but_is_not_fatigue() {
    let lapse = |t: f64| if (6.0..11.0).contains(&t) { 240.0 } else { 300.0 };
    assert_eq!(hold(lapse).fatigue_onset_s, None);
    let then_tiring = hold(|t| lapse(t).min(declining(t.max(2.0))));
    assert_within(
        &[then_tiring.drop_onset_s.unwrap(), then_tiring.fatigue_onset_s.unwrap()],
        &[6.0, 20.0],
        0.1,
    );
}

#[test]
fn a_live_hold_ends_only_for_a_drop_that_a_slightly_other_zero_shows_too() {
    let sagging_to = |level: f64| {
        cued(Some(200.0), 20.0, |t| {
            if t < 2.0 {
                0.0
            } else if t < 10.0 {
                200.0
            } else {
                level
            }
        })
    };
    assert!(sagging_to(179.9).fatigue_onset_s.is_some() && !sagging_to(179.9).has_surely_dropped());
    assert!(sagging_to(179.0).has_surely_dropped());
}

#[test]
fn a_full_second_back_over_the_line_undoes_fatigue_and_a_jerk_does_not() {
    let surging_from = |from_s: f64| hold(|t| if t > from_s { 290.0 } else { declining(t) });
    assert_eq!(surging_from(38.0).fatigue_onset_s, None);
    assert_within(&[surging_from(38.0).drop_onset_s.unwrap()], &[20.0], 0.02);
    assert_within(&[surging_from(39.6).fatigue_onset_s.unwrap()], &[20.0], 0.02);
}

#[test]
fn hovering_about_the_line_is_no_coming_back() {
    let hold = hold(|t| if t > 38.0 { 273.0 } else { declining(t).max(declining(t.min(22.0))) });
    assert_within(&[hold.fatigue_onset_s.unwrap()], &[20.0], 0.02);
}

#[test]
fn a_hold_starts_with_the_pull_and_not_with_slack() {
    for (slack, from_s) in [(35.0, 2.0), (60.0, 8.0), (130.0, 5.0)] {
        let hold = hold(through(&[
            (0.0, 0.0),
            (from_s, 0.0),
            (from_s + 0.3, slack),
            (10.0, slack),
            (10.3, 300.0),
            (40.0, 300.0),
        ]));
        assert_within(&[hold.start_s], &[10.0], 0.1);
    }
}

#[test]
fn a_slow_ramp_and_a_long_light_hold_are_not_slack() {
    let ramp = hold(through(&[(0.0, 0.0), (2.0, 0.0), (12.0, 300.0), (40.0, 300.0)]));
    let light =
        hold(through(&[(0.0, 0.0), (2.9, 0.0), (3.1, 90.0), (36.0, 90.0), (36.3, 300.0), (40.0, 300.0)]));
    assert_within(&[ramp.start_s, light.start_s], &[3.0, 3.0], 0.1);
}

#[test]
fn letting_go_is_not_fatigue_however_slowly() {
    for release_s in [0.1, 2.0, 6.0, 10.0] {
        let hold = hold(|t| 300.0 * (1.0 - (t - 10.0) / release_s).clamp(0.0, 1.0));
        assert_eq!(
            (hold.end, hold.drop_onset_s, hold.half_at_s),
            (HoldEnd::LetGo, None, None),
            "{release_s} s"
        );
        assert_within(&[hold.held_until_s], &[10.0], 0.45);
    }
}

#[test]
fn a_grip_that_halves_quickly_and_goes_on_has_fatigued() {
    let hold =
        hold(through(&[(0.0, 0.0), (2.0, 0.0), (2.3, 300.0), (5.0, 300.0), (8.0, 140.0), (40.0, 120.0)]));
    assert_within(&[hold.fatigue_onset_s.unwrap(), hold.half_at_s.unwrap()], &[5.56, 7.81], 0.05);
}

#[test]
fn a_steep_fall_that_leads_up_to_the_end_is_not_all_taken_for_the_release() {
    let giving_way = |end: &[(f64, f64)]| {
        through(&[&[(0.0, 0.0), (2.0, 0.0), (2.3, 300.0), (20.0, 300.0), (25.0, 150.0)], end].concat())
    };
    let let_go = hold(giving_way(&[(25.3, 0.0), (40.0, 0.0)]));
    let until_relax = cued(None, 25.0, giving_way(&[(40.0, 0.0)]));
    assert_within(&[let_go, until_relax].map(|hold| hold.fatigue_onset_s.unwrap()), &[21.0, 21.0], 0.05);
    let fading_out = hold(giving_way(&[(30.0, 0.0), (40.0, 0.0)]));
    assert_within(&[fading_out.letting_go_for_s], &[7.0], 0.05);
}

#[test]
fn a_hold_that_starts_in_a_gap_knows_of_the_gap() {
    let hold = cued(None, 35.0, |t| if (1.0..9.0).contains(&t) { f64::NAN } else { declining(t) });
    assert_eq!(hold.longest_gap_s, 8.0);
}

#[test]
fn a_slip_is_not_a_release_nor_a_halving() {
    let slipping = |t: f64| if (12.0..12.7).contains(&t) { 0.0 } else { declining(t) };
    let hold = cued(None, 35.0, slipping);
    assert_eq!((hold.end, hold.half_at_s), (HoldEnd::Held, None));
    assert_eq!(holds_as(Requirements::UNCUED, &[], slipping).len(), 1);
    assert_within(&[hold.start_s, hold.fatigue_onset_s.unwrap()], &[1.9, 20.0], 0.05);
}

#[test]
fn a_first_overshoot_is_not_the_reference() {
    let overshooting =
        through(&[(0.0, 0.0), (2.0, 0.0), (2.3, 260.0), (3.3, 260.0), (4.0, 200.0), (40.0, 200.0)]);
    for hold in [hold(&overshooting), cued(None, 35.0, &overshooting)] {
        assert_eq!((hold.reference.map(f64::round), hold.drop_onset_s), (Some(200.0), None));
        assert_eq!(hold.peak.round(), 260.0);
    }
}

#[test]
fn a_hold_that_keeps_fading_keeps_its_early_peak_as_the_reference() {
    let hold = hold(|t| if t < 2.0 { 0.0 } else { 100.0 + 200.0 * (-(t - 2.0) / 8.0).exp() });
    // The mean of the first second.
    assert_within(&[hold.reference.unwrap()], &[100.0 + 1600.0 * (1.0 - (-0.125f64).exp())], 0.3);
}

#[test]
fn a_gap_does_not_count_towards_the_three_seconds() {
    let hold = hold(|t| match t {
        10.0..11.5 => f64::NAN,
        8.5..13.0 => 250.0,
        _ => 300.0,
    });
    assert_eq!((hold.drop_onset_s, hold.longest_gap_s), (None, 1.5));
}

#[test]
fn a_target_is_the_reference_once_it_is_reached() {
    assert_within(&[cued(Some(280.0), 35.0, declining).fatigue_onset_s.unwrap()], &[26.0], 0.02);
    let short_of_it = cued(Some(340.0), 35.0, declining);
    assert_eq!((short_of_it.reference, short_of_it.drop_onset_s), (None, None));
}

#[test]
fn nothing_after_relax_is_measured() {
    let hold = cued(
        None,
        15.0,
        through(&[
            (0.0, 0.0),
            (2.0, 0.0),
            (2.3, 300.0),
            (15.0, 300.0),
            (15.5, 400.0),
            (16.0, 100.0),
            (40.0, 90.0),
        ]),
    );
    assert_eq!((hold.peak.round(), hold.end_s, hold.drop_onset_s, hold.half_at_s), (300.0, 15.0, None, None));
}

#[test]
fn separate_grips_are_separate_holds() {
    let holds = holds_as(Requirements::UNCUED, &[], |t| {
        if t % 10.0 < 5.0 { 300.0 - 70.0 * (t / 10.0).floor() } else { 3.0 }
    });
    assert_eq!(holds.iter().map(|hold| hold.peak.round()).collect::<Vec<_>>(), [300.0, 230.0, 160.0, 90.0]);
    assert!(holds.iter().all(|hold| hold.drop_onset_s.is_none() && hold.end == HoldEnd::LetGo));
}
