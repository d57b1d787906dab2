//! Text to read and scroll.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::Text;

use super::{Scroll, inset};
use crate::error::Result;
use crate::plain_text::printable;
use crate::tui::screen::{Env, Keys, Next, Screen};

pub(crate) struct Pager {
    title: String,
    /// Lays the text out for a width.
    lay_out: Box<dyn Fn(usize) -> String>,
    scroll: Scroll,
}

impl Pager {
    /// Longer lines are hard to read.
    pub(crate) const WIDEST: usize = 110;

    pub(crate) fn new(title: impl Into<String>, lay_out: impl Fn(usize) -> String + 'static) -> Self {
        Self { title: title.into(), lay_out: Box::new(lay_out), scroll: Scroll::default() }
    }
}

impl Screen for Pager {
    fn title(&self) -> String {
        self.title.clone()
    }

    fn keys(&self) -> Keys {
        vec![("↑↓ PgUp PgDn", "scroll"), ("Esc", "back")]
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, _: &Env) {
        let area = inset(area);
        let text = printable(&(self.lay_out)(usize::from(area.width).min(Self::WIDEST)));
        self.scroll.draw(frame, area, Text::from(text));
    }

    fn press(&mut self, key: KeyEvent, _: &Env) -> Result<Next> {
        self.scroll.steer_with_any_key(key.code);
        Ok(if key.code == KeyCode::Esc { Next::Back } else { Next::Stay })
    }
}
