//! Where a file was saved, and the command that fetches it. It has no frame, so that its lines can be selected.

use std::path::Path;

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::Line;

use crate::error::Result;
use crate::output::remote;
use crate::tui::screen::{Env, Keys, Next, Screen};
use crate::tui::theme::{BAD, STRONG};
use crate::tui::widgets::{Scroll, wrapped};

pub(crate) struct Saved {
    path: String,
    scp_line: String,
    warnings: Vec<String>,
    scroll: Scroll,
}

impl Saved {
    pub(crate) fn new(path: &Path, warnings: Vec<String>) -> Self {
        Self {
            path: path.display().to_string(),
            scp_line: remote::scp_line(path),
            warnings,
            scroll: Scroll::default(),
        }
    }
}

impl Screen for Saved {
    fn title(&self) -> String {
        "Saved".into()
    }

    fn keys(&self) -> Keys {
        vec![("Enter", "back"), ("c", "copy the command")]
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, _: &Env) {
        let mut text = wrapped(
            &format!("\nSaved as\n{}\n\nTo fetch it, run this on your own computer:", self.path),
            area.width,
        );
        text.extend(
            remote::folded(&self.scp_line, area.width.into())
                .into_iter()
                .map(|line| Line::styled(line, STRONG)),
        );
        for warning in &self.warnings {
            text.extend(wrapped(&format!("\n{warning}"), area.width).into_iter().map(|line| line.style(BAD)));
        }
        self.scroll.draw(frame, area, text);
    }

    fn press(&mut self, key: KeyEvent, _: &Env) -> Result<Next> {
        self.scroll.steer(key.code);
        Ok(match key.code {
            KeyCode::Char('c') => Next::Copy(self.scp_line.clone()),
            KeyCode::Enter | KeyCode::Esc => Next::Back,
            _ => Next::Stay,
        })
    }
}
