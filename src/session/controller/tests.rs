//! A rest is owed whatever happens in it.

use super::OperatorCommand::{self, CarryOn, Protocol, Rate};
use crate::lab::test_session::TestSession;
use crate::protocol::{Command, Stage};
use crate::store::Ratings;

/// The first maximal grip has just ended, and 60 s of rest are owed.
fn resting() -> TestSession {
    let mut session = TestSession::attended("grip-30s", &[]);
    session.command(Protocol(Command::Skip("done".into()))).command(Protocol(Command::Proceed));
    session.until(|view| view.stage == Stage::Running).until(|view| view.stage != Stage::Running);
    session
}

fn seconds_until_the_next_effort(session: &mut TestSession) -> usize {
    (0..200).take_while(|_| session.pass(1.0).snapshot().view.stage != Stage::Running).count() + 1
}

#[test]
fn nothing_but_its_own_key_shortens_a_rest() {
    let high_pain = || Rate(Ratings { pain: Some(9.0), effort: None });
    let cases: [(Vec<OperatorCommand>, usize); 7] = [
        (vec![Protocol(Command::Proceed)], 50),
        (vec![Protocol(Command::Stop), Protocol(Command::Proceed)], 50),
        (vec![high_pain(), CarryOn], 50),
        (vec![high_pain(), Protocol(Command::CutRestShort), CarryOn], 50),
        (vec![Protocol(Command::Repeat("slipped".into())), Protocol(Command::Proceed)], 50),
        (vec![Protocol(Command::Skip("asked".into())), Protocol(Command::Proceed)], 50),
        (vec![Protocol(Command::CutRestShort)], 1),
    ];
    for (commands, wait_s) in cases {
        let mut session = resting();
        session.pass(10.0);
        for command in commands.clone() {
            session.command(command);
        }
        let waited_s = seconds_until_the_next_effort(&mut session);
        assert!(waited_s.abs_diff(wait_s) <= 1, "{commands:?}: {waited_s} s");
        let is_noted = session
            .record()
            .events
            .iter()
            .any(|event| event.detail.to_string().contains("cut a rest short by 50 s"));
        assert_eq!(is_noted, wait_s == 1, "{commands:?}");
    }
}

#[test]
fn a_hold_that_is_made_again_gets_a_rest_though_it_was_the_last_trial() {
    let mut session = resting();
    session.until(|view| view.stage == Stage::Done);
    session.command(Protocol(Command::Repeat("slipped".into()))).command(Protocol(Command::Proceed));
    assert!(seconds_until_the_next_effort(&mut session).abs_diff(120) <= 1);
}
