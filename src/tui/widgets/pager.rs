//! Text to read and scroll.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::Frame;
use ratatui::layout::{Margin, Rect};
use ratatui::text::Text;

use super::Cursor;
use crate::error::Result;
use crate::tui::screen::{Env, Keys, Next, Screen};

pub(crate) struct Pager {
    title: String,
    /// Lays the text out for a width.
    lay_out: Box<dyn Fn(usize) -> String>,
    top: Cursor,
    positions: usize,
}

impl Pager {
    pub(crate) fn new(title: impl Into<String>, lay_out: impl Fn(usize) -> String + 'static) -> Self {
        Self { title: title.into(), lay_out: Box::new(lay_out), top: Cursor::default(), positions: 1 }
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
        let area = area.inner(Margin::new(1, 0));
        let text = crate::report::printable(&(self.lay_out)(usize::from(area.width).min(110)));
        self.positions = text.lines().count().saturating_sub(area.height.into()) + 1;
        self.top.steer(KeyCode::Null, self.positions);
        frame
            .render_widget(Text::from_iter(text.lines().skip(self.top.index).take(area.height.into())), area);
    }

    fn press(&mut self, key: KeyEvent, _: &Env) -> Result<Next> {
        self.top
            .steer(if key.code == KeyCode::Char(' ') { KeyCode::PageDown } else { key.code }, self.positions);
        Ok(if key.code == KeyCode::Esc { Next::Back } else { Next::Stay })
    }
}
