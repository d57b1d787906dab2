//! Before the test: how to seat the patient, and the safety prompts.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::Frame;
use ratatui::layout::{Margin, Rect};
use ratatui::text::{Line, Text};

use super::placement::Placement;
use crate::error::Result;
use crate::session::Request;
use crate::tui::look::STRONG;
use crate::tui::screen::{Env, Keys, Next, Screen};
use crate::tui::widgets::{bullets, wrapped};

pub(crate) struct Briefing {
    request: Request,
}

impl Briefing {
    pub(crate) fn new(request: Request) -> Self {
        Self { request }
    }
}

pub(crate) fn title_of(request: &Request, stage: &str) -> String {
    format!("{} · {} · {} · {stage}", request.patient.details.code, request.hand, request.protocol.title)
}

impl Screen for Briefing {
    fn title(&self) -> String {
        title_of(&self.request, "Safety")
    }

    fn keys(&self) -> Keys {
        vec![("Enter", "all of these hold: go on"), ("Esc", "cancel")]
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, _: &Env) {
        let (area, protocol) = (area.inner(Margin::new(1, 1)), &self.request.protocol);
        let mut text = wrapped(&protocol.summary, area.width);
        text.extend([Line::default(), Line::styled("Position", STRONG)]);
        text.extend(wrapped(&protocol.position, area.width));
        text.extend([Line::default(), Line::styled("Check before you start", STRONG)]);
        text.extend(bullets(&protocol.safety, area.width));
        frame.render_widget::<Text<'_>>(text, area);
    }

    fn press(&mut self, key: KeyEvent, env: &Env) -> Result<Next> {
        match key.code {
            KeyCode::Enter => Next::replace(Placement::new(self.request.clone(), env)),
            KeyCode::Esc => Ok(Next::Back),
            _ => Ok(Next::Stay),
        }
    }
}
