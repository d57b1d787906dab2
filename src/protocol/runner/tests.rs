use super::*;
use crate::protocol::{BUILT_IN, Protocol};

fn runner(protocol: usize, attended: bool) -> Runner {
    let steps = Protocol::parse(BUILT_IN[protocol]).unwrap().plan(Hand::Right, 1, None);
    let mut runner = Runner::new(steps, 0, 100.0, attended);
    runner.set_hands_with_mvc(Vec::new());
    runner
}

impl Runner {
    fn take_events(&mut self) -> Vec<Event> {
        std::iter::from_fn(|| self.next_event()).collect()
    }
}

/// Lets time pass in blocks of `block` frames. A hold starts a second after its cue, and drops once its trial is `drop_s` old.
fn pass(runner: &mut Runner, seconds: f64, block: usize, drop_s: f64) -> Vec<Event> {
    let mut left = (seconds * 100.0) as usize;
    while left > 0 {
        let frames = left.min(block).min(runner.frames_until_decision());
        let elapsed_s = runner.view().elapsed_s + frames as f64 / 100.0;
        runner.advance(frames, || {
            Some(Hold {
                fatigue_onset_s: (elapsed_s >= drop_s).then_some(1.0),
                start_s: 4.05,
                longest_clear_dip_s: 4.0,
                end_s: elapsed_s,
                ..Hold::default()
            })
        });
        left -= frames;
    }
    runner.take_events()
}

fn endings(events: &[Event]) -> Vec<&Ending> {
    events
        .iter()
        .filter_map(|event| if let Event::TrialEnded(ending) = event { Some(ending) } else { None })
        .collect()
}

#[test]
fn unattended_grip_fatigue_runs_seven_trials_whatever_the_read_size() {
    let events = pass(&mut runner(0, false), 600.0, 1000, 24.03);
    assert_eq!(events, pass(&mut runner(0, false), 600.0, 7, 24.03));
    assert_eq!(endings(&events).len(), 7);
    assert_eq!(endings(&events)[6], &Ending::Complete(Some(Circumstance::ForceDropped)));
    assert!(events.contains(&Event::CueEnded(LabelRun {
        start_s: 3.0,
        end_s: 24.1,
        label: "squeeze".into(),
        repetition: None
    })));
    assert_eq!(events.last(), Some(&Event::Finished));
}

#[test]
fn a_hold_that_never_drops_ends_at_the_cap() {
    assert_eq!(
        endings(&pass(&mut runner(0, false), 200.0, 50, 1e9))[4],
        &Ending::Complete(Some(Circumstance::TimeCap))
    );
}

#[test]
fn the_operator_can_stop_repeat_and_skip() {
    let mut runner = runner(0, true);
    assert_eq!(pass(&mut runner, 60.0, 50, 1e9), []);
    runner.command(Command::Skip("checked earlier".into()));
    runner.command(Command::Proceed);
    pass(&mut runner, 4.0, 50, 1e9);
    runner.command(Command::Stop);
    assert_eq!(endings(&pass(&mut runner, 100.0, 50, 1e9)), [&Ending::Stopped]);
    assert_eq!((runner.view().stage, runner.view().title.as_str()), (Stage::Waiting, "Maximal grip 2 of 3"));
    runner.command(Command::Repeat("slipped".into()));
    runner.command(Command::Proceed);
    assert_eq!(
        runner.take_events()[..2],
        [Event::TrialRepeated("slipped".into()), Event::TrialStarted { step: 1 }]
    );
}

#[test]
fn an_interrupted_step_runs_again() {
    let mut runner = runner(0, false);
    pass(&mut runner, 20.0, 50, 1e9);
    runner.interrupt(Circumstance::SamplesLost);
    assert!(pass(&mut runner, 31.0, 50, 1e9).contains(&Event::TrialStarted { step: 1 }));
}

#[test]
fn every_round_cues_each_movement_once_in_shuffled_order() {
    let cued = |event: Event| match event {
        Event::CueEnded(run) if run.label.ends_with("nation") => Some(run.label),
        _ => None,
    };
    let cues: Vec<String> =
        pass(&mut runner(1, false), 200.0, 50, 1e9).into_iter().filter_map(cued).collect();
    assert_eq!(cues.len(), 20);
    assert!(cues.chunks(2).all(|round| round[0] != round[1]));
    assert!(cues.chunks(2).any(|round| round[0] != cues[0]));
}

#[test]
fn a_maximal_hold_lasts_15_s_from_its_pull_even_if_its_file_does_not_say_so() {
    for (min_s, relax_s) in [("min_s = 15", 19.2), ("", 19.2), ("min_s = 8", 12.2)] {
        let protocol = Protocol::parse(&BUILT_IN[0].replace("min_s = 15", min_s)).unwrap();
        let mut runner = Runner::new(protocol.plan(Hand::Right, 1, None), 6, 100.0, false);
        runner.set_hands_with_mvc(Vec::new());
        let squeeze = Event::CueEnded(LabelRun::new("squeeze", 3.0..relax_s));
        assert!(pass(&mut runner, 70.0, 10, 9.0).contains(&squeeze), "{min_s}");
    }
}
