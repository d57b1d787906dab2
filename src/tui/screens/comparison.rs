//! Two sessions laid over one another.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Margin, Rect};

use super::save;
use crate::error::Result;
use crate::report::{Block, Report, Subject};
use crate::tui::screen::{Env, Keys, Next, Screen};
use crate::tui::widgets::{Cursor, bullets, plot};

pub(crate) struct Comparison {
    subject: Subject,
    report: Report,
    cursor: Cursor,
}

impl Comparison {
    pub(crate) fn open(subject: Subject, env: &Env) -> Result<Self> {
        Ok(Self { report: subject.report(&env.lab)?, subject, cursor: Cursor::default() })
    }
}

impl Screen for Comparison {
    fn title(&self) -> String {
        self.report.facts.first().map_or(String::new(), |(_, patient)| format!("{patient} · "))
            + &self.report.title
    }

    fn status(&self) -> String {
        if self.report.simulated { "SIMULATED".into() } else { String::new() }
    }

    fn keys(&self) -> Keys {
        vec![("↑↓", "scroll"), ("x", "save as"), ("Esc", "back")]
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, _: &Env) {
        let [words, plots, figures] =
            Layout::vertical([Constraint::Length(4), Constraint::Fill(3), Constraint::Fill(2)]).areas(area);
        for block in &self.report.blocks {
            match block {
                Block::Points(points) => {
                    frame.render_widget(bullets(points, words.width - 2), words.inner(Margin::new(1, 0)))
                }
                Block::Charts(charts) => plot::draw_row(frame, plots, charts),
                Block::Table(table) => self.cursor.draw(frame, figures, table),
                _ => {}
            }
        }
    }

    fn press(&mut self, key: KeyEvent, _: &Env) -> Result<Next> {
        self.cursor.steer(key.code, usize::from(u8::MAX));
        match key.code {
            KeyCode::Char('x') => {
                Next::open(save::reports_menu("Save the comparison as".into(), self.subject, &self.title()))
            }
            KeyCode::Esc => Ok(Next::Back),
            _ => Ok(Next::Stay),
        }
    }
}
