//! Following a session from another terminal. No key here reaches the session.

use std::time::Duration;

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::Line;

use super::live_view;
use crate::error::Result;
use crate::session::Snapshot;
use crate::store::SessionId;
use crate::tui::screen::{Env, Keys, Next, Screen};
use crate::tui::widgets::gauges;

pub(crate) struct Watch {
    wanted: Option<SessionId>,
    patient_view: bool,
    snapshot: Option<Snapshot>,
}

impl Watch {
    pub(crate) fn new(wanted: Option<SessionId>, patient_view: bool) -> Self {
        Self { wanted, patient_view, snapshot: None }
    }
}

impl Screen for Watch {
    fn title(&self) -> String {
        self.snapshot.as_ref().filter(|_| !self.patient_view).map_or("ergograph".into(), live_view::title)
    }

    fn status(&self) -> String {
        let status = |snapshot: &Snapshot| {
            if self.patient_view {
                if snapshot.simulated { "SIMULATED" } else { "" }.into()
            } else {
                live_view::status(snapshot)
            }
        };
        self.snapshot.as_ref().map_or(String::new(), status)
    }

    fn keys(&self) -> Keys {
        vec![("v", if self.patient_view { "full view" } else { "patient view" }), ("Esc", "stop watching")]
    }

    fn cue(&self) -> Option<&str> {
        self.snapshot.as_ref().map(|snapshot| snapshot.view.cue.as_str())
    }

    fn tick_interval(&self, env: &Env) -> Option<Duration> {
        Some(if self.snapshot.is_some() {
            live_view::frame_interval(env)
        } else {
            Duration::from_millis(100)
        })
    }

    /// It stays with one session until that ends, even if a newer one starts.
    fn tick(&mut self, env: &Env) -> Result<Next> {
        self.snapshot =
            env.lab.live_snapshot(self.snapshot.as_ref().map(|snapshot| snapshot.session).or(self.wanted))?;
        Ok(Next::Stay)
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, env: &Env) {
        let [cue, bar, _] =
            Layout::vertical([Constraint::Fill(6), Constraint::Fill(3), Constraint::Fill(1)]).areas(area);
        match &self.snapshot {
            None => frame
                .render_widget(Line::from("No session is live. Waiting for one to start.").centered(), bar),
            Some(snapshot) if self.patient_view => {
                live_view::draw_cue(frame, cue, snapshot);
                snapshot.force.as_ref().inspect(|gauge| {
                    gauges::force_bar(frame, bar, gauge, env.lab.config.settings.force_unit)
                });
            }
            Some(snapshot) => live_view::draw(frame, area, snapshot, env),
        }
    }

    fn press(&mut self, key: KeyEvent, _: &Env) -> Result<Next> {
        self.patient_view ^= key.code == KeyCode::Char('v');
        Ok(if matches!(key.code, KeyCode::Esc | KeyCode::Char('q')) { Next::Back } else { Next::Stay })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tui::screens::live_view::tests::snapshot_of;
    use crate::tui::tests::Driver;

    #[test]
    fn the_patient_sees_the_cue_and_the_bar_and_no_name() {
        let holding = |env: &Env| {
            snapshot_of(env, "grip-fatigue", &[], |view| view.step_number == 5 && view.elapsed_s > 6.0)
        };
        let mut driver = Driver::new(
            |_| {},
            |env| Box::new(Watch { snapshot: Some(holding(env)), ..Watch::new(None, true) }),
        );
        insta::assert_snapshot!("patient_view", driver.screen());
        assert!(driver.press("v").screen().contains("P-0042"));
        insta::assert_snapshot!("watch_waiting", driver.wait_for("No session is live").screen());
    }
}
