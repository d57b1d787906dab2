//! Following a session from another terminal. No key here reaches the session.

use std::time::Duration;

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::Line;

use super::live_view;
use crate::error::Result;
use crate::protocol::Stage;
use crate::session::Snapshot;
use crate::store::SessionNumber;
use crate::tui::screen::{Env, Keys, Next, Screen, simulated_mark};
use crate::tui::theme::PLAIN;
use crate::tui::widgets::{Scroll, big_text, gauges};

pub(crate) struct Watch {
    wanted: Option<SessionNumber>,
    patient_view: bool,
    snapshot: Option<Snapshot>,
    scroll: Scroll,
}

impl Watch {
    pub(crate) fn new(wanted: Option<SessionNumber>, patient_view: bool) -> Self {
        Self { wanted, patient_view, snapshot: None, scroll: Scroll::default() }
    }
}

impl Screen for Watch {
    fn title(&self) -> String {
        match &self.snapshot {
            None => "ergograph".into(),
            Some(snapshot) if self.patient_view => format!("ergograph · {} hand", snapshot.view.hand),
            Some(snapshot) => live_view::title(snapshot),
        }
    }

    fn patient(&self) -> Option<String> {
        if self.patient_view { None } else { self.snapshot.as_ref().map(live_view::patient) }
    }

    fn status(&self) -> String {
        match &self.snapshot {
            None => String::new(),
            Some(snapshot) if self.patient_view => simulated_mark(snapshot.simulated),
            Some(snapshot) => live_view::status(snapshot),
        }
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
        self.snapshot = env
            .lab
            .recorder()
            .live_snapshot(self.snapshot.as_ref().map(|snapshot| snapshot.session).or(self.wanted))?;
        Ok(Next::Stay)
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, env: &Env) {
        let heights =
            [Constraint::Length(6), Constraint::Fill(2), Constraint::Fill(1), Constraint::Length(1)];
        let [hand, cue, bar, _] = Layout::vertical(heights).areas(area);
        match &self.snapshot {
            None => frame
                .render_widget(Line::from("No session is live. Waiting for one to start.").centered(), bar),
            Some(snapshot) if self.patient_view => {
                if snapshot.view.stage != Stage::Done {
                    let hand = Rect { y: hand.y + 1, height: hand.height - 1, ..hand };
                    big_text::draw(frame, hand, &format!("{} hand", snapshot.view.hand), PLAIN);
                }
                live_view::draw_cue(frame, cue, snapshot);
                if let Some(gauge) = &snapshot.force {
                    gauges::force_bar(frame, bar, gauge, env.lab.config.settings.force_unit);
                }
            }
            Some(snapshot) => live_view::draw(frame, area, snapshot, &mut self.scroll, env),
        }
    }

    fn has_details(&self) -> bool {
        !self.patient_view
    }

    fn press(&mut self, key: KeyEvent, _: &Env) -> Result<Next> {
        self.scroll.steer(key.code);
        match key.code {
            KeyCode::Char('v') => self.patient_view = !self.patient_view,
            KeyCode::Esc | KeyCode::Char('q') => return Ok(Next::Back),
            _ => {}
        }
        Ok(Next::Stay)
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
