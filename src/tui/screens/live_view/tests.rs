use crossterm::event::KeyEvent;

use super::*;
use crate::device::emulator::{Person, SimulatedFault};
use crate::error::Result;
use crate::session::SimulatedSession;
use crate::signal::Hand;
use crate::tui::screen::{Keys, Next, Screen};
use crate::tui::tests::Driver;

pub(crate) struct Still(pub Snapshot, pub Scroll);

impl Screen for Still {
    fn title(&self) -> String {
        title(&self.0)
    }

    fn patient(&self) -> Option<String> {
        Some(patient(&self.0))
    }

    fn status(&self) -> String {
        status(&self.0)
    }

    fn keys(&self) -> Keys {
        Vec::new()
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, env: &Env) {
        draw(frame, area, &self.0, &mut self.1, env);
    }

    fn press(&mut self, key: KeyEvent, _: &Env) -> Result<Next> {
        self.1.steer(key.code);
        Ok(Next::Stay)
    }
}

/// A session of the simulated person, frozen at the first moment that `when` holds.
pub(crate) fn snapshot_of(
    env: &Env,
    protocol: &str,
    faults: &[SimulatedFault],
    when: impl Fn(&View) -> bool,
) -> Snapshot {
    let protocol = env.lab.config.protocol(protocol).unwrap();
    let mut simulated = SimulatedSession::new(
        Person::new(1).with_faults(faults),
        &protocol,
        Hand::Right,
        1,
        crate::testing::pipeline(),
        false,
    );
    while !when(&simulated.controller.view()) {
        simulated.advance();
    }
    let model = "starter, trained on biceps holds".into();
    let mut snapshot = Snapshot {
        patient: "P-0042".into(),
        protocol: protocol.title,
        simulated: true,
        model,
        ..Snapshot::default()
    };
    simulated.controller.describe(&mut snapshot);
    snapshot
}

fn frozen(protocol: &str, faults: &[SimulatedFault], when: impl Fn(&View) -> bool) -> Driver {
    Driver::new(|_| {}, |env| Box::new(Still(snapshot_of(env, protocol, faults, when), Scroll::default())))
}

#[test]
fn a_hold_shows_its_cue_line_and_state() {
    let mut driver = frozen("grip-fatigue", &[], |view| view.step_number == 5 && view.elapsed_s > 13.5);
    insta::assert_snapshot!("hold", driver.screen());
    insta::assert_snapshot!("hold_large", driver.screen_at(120, 40));
}

#[test]
fn a_countdown_and_a_rest_are_big() {
    insta::assert_snapshot!(
        "countdown",
        frozen("grip-fatigue", &[], |view| view.step_number == 2 && view.elapsed_s > 1.0).screen()
    );
    insta::assert_snapshot!("rest", frozen("grip-fatigue", &[], |view| view.step_number == 6).screen());
}

#[test]
fn a_failed_signal_check_gives_the_remedy() {
    insta::assert_snapshot!(
        "failed_check",
        frozen("grip-fatigue", &[SimulatedFault::Mains], |view| view.step_number == 2).screen()
    );
}

#[test]
fn a_pause_says_why_and_a_force_fault_shows_during_the_effort() {
    let paused = |env: &Env| Snapshot {
        pause: Some(Pause::HighPain(8.0)),
        ..snapshot_of(env, "grip-30s", &[], |view| view.step_number == 3)
    };
    insta::assert_snapshot!(
        "high_pain",
        Driver::new(|_| {}, |env| Box::new(Still(paused(env), Scroll::default()))).screen()
    );
    let squeezing = |view: &View| view.step_number == 4 && view.elapsed_s > 6.0;
    insta::assert_snapshot!(
        "saturated",
        frozen("grip-30s", &[SimulatedFault::ForceSaturated], squeezing).screen()
    );
}

#[test]
fn a_movement_is_recognised_live() {
    insta::assert_snapshot!(
        "rotation",
        frozen("forearm-rotation", &[], |view| view.elapsed_s > 54.0).screen()
    );
}
