//! Two sessions laid over one another.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};

use crate::document::{Block, Document, Fact};
use crate::error::Result;
use crate::report::ReportSubject;
use crate::tui::route::Route;
use crate::tui::screen::{Env, Keys, Next, Screen, simulated_mark};
use crate::tui::widgets::{Cursor, Scroll, bullets, inset, plot};

pub(crate) struct Comparison {
    subject: ReportSubject,
    report: Document,
    cursor: Cursor,
    scroll: Scroll,
}

impl Comparison {
    pub(crate) fn open(subject: ReportSubject, env: &Env) -> Result<Self> {
        Ok(Self {
            report: subject.report(&env.lab)?,
            subject,
            cursor: Cursor::default(),
            scroll: Scroll::default(),
        })
    }
}

impl Screen for Comparison {
    fn title(&self) -> String {
        self.report.title.clone()
    }

    fn patient(&self) -> Option<String> {
        self.report.fact(Fact::Patient).map(String::from)
    }

    fn status(&self) -> String {
        simulated_mark(self.report.simulated)
    }

    fn keys(&self) -> Keys {
        vec![("↑↓", "scroll"), ("x", "save as"), ("Esc", "back")]
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, _: &Env) {
        let words = bullets(&self.report.note, inset(area).width);
        let word_rows = (words.height() as u16).min(area.height / 4);
        let [top, plots, figures] =
            Layout::vertical([Constraint::Length(word_rows), Constraint::Fill(3), Constraint::Fill(2)])
                .areas(area);
        self.scroll.draw(frame, inset(top), words);
        for block in &self.report.blocks {
            match block {
                Block::Charts(charts) => plot::draw_row(frame, plots, charts),
                Block::Table(table) => self.cursor.draw(frame, figures, table),
                _ => {}
            }
        }
    }

    fn press(&mut self, key: KeyEvent, _: &Env) -> Result<Next> {
        match key.code {
            KeyCode::Char('x') => return Ok(Next::Go(Route::SaveAs(self.subject))),
            KeyCode::Esc => return Ok(Next::Back),
            other if self.scroll.steer(other) => {}
            // Drawing brings the cursor back into the table.
            other => self.cursor.steer(other, usize::from(u8::MAX)),
        }
        Ok(Next::Stay)
    }
}
