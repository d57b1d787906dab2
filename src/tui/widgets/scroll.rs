//! Text that may be longer than its room. It says so, and the page keys move it.

use crossterm::event::KeyCode;
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::{Line, Text};

use crate::tui::theme::STRONG;

#[derive(Clone, Debug, Default)]
pub(crate) struct Scroll {
    top: usize,
    /// These two are as of the last drawing.
    last_top: usize,
    rows: usize,
}

impl Scroll {
    /// Returns whether the key was for it, which it is only while there is more than fits.
    pub(crate) fn steer(&mut self, key: KeyCode) -> bool {
        match key {
            KeyCode::PageDown => self.top += self.rows,
            KeyCode::PageUp => self.top = self.top.saturating_sub(self.rows),
            _ => return false,
        }
        self.last_top > 0
    }

    /// For a screen that is all text, so that the arrows are free.
    pub(crate) fn steer_with_any_key(&mut self, key: KeyCode) {
        match key {
            KeyCode::Down => self.top += 1,
            KeyCode::Up => self.top = self.top.saturating_sub(1),
            KeyCode::Home => self.top = 0,
            KeyCode::End => self.top = self.last_top,
            KeyCode::Char(' ') => self.top += self.rows,
            other => {
                self.steer(other);
            }
        }
    }

    /// Moves just enough to show these lines.
    pub(crate) fn show(&mut self, lines: std::ops::Range<usize>, height: u16) {
        let rows = usize::from(height).saturating_sub(1);
        self.top = self.top.min(lines.start).max(lines.end.saturating_sub(rows));
    }

    pub(crate) fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, mut text: Text<'_>) {
        let height = usize::from(area.height);
        if text.height() <= height {
            *self = Self::default();
            return frame.render_widget(text, area);
        }
        self.rows = height.saturating_sub(1).max(1);
        self.last_top = text.height() - self.rows;
        self.top = self.top.min(self.last_top);
        text.lines.drain(..self.top);
        text.lines.truncate(self.rows);
        let hint = if self.top < self.last_top { "↓ PgDn for more" } else { "↑ PgUp to go back" };
        text.push_line(Line::styled(hint, STRONG).right_aligned());
        frame.render_widget(text, area);
    }
}
