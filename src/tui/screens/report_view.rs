//! A report on the screen, one key from a PDF, the clipboard or the printer.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::Text;

use crate::document::{Block, Document, Fact, Format, text};
use crate::error::Result;
use crate::output::printer;
use crate::plain_text::printable;
use crate::report::{ReportLength, ReportSubject};
use crate::tui::route::Route;
use crate::tui::screen::{Env, Keys, Next, Screen, simulated_mark};
use crate::tui::widgets::{Pager, Scroll, inset};

pub(crate) struct ReportView {
    subject: ReportSubject,
    report: Document,
    can_print: bool,
    scroll: Scroll,
}

impl ReportView {
    pub(crate) fn open(subject: ReportSubject, env: &Env) -> Result<Self> {
        let mut report = if env.shows_details {
            subject.of_length(ReportLength::Full).report(&env.lab)?
        } else {
            subject.report(&env.lab)?.without_details()
        };
        report.blocks.retain(|block| !matches!(block, Block::Signature));
        Ok(Self { subject, report, can_print: printer::is_installed(), scroll: Scroll::default() })
    }
}

impl Screen for ReportView {
    fn title(&self) -> String {
        let day = self
            .report
            .fact(Fact::Date)
            .and_then(|moment| moment.split(' ').next())
            .filter(|day| day.contains('-'));
        [Some(self.report.title.as_str()), day].into_iter().flatten().collect::<Vec<_>>().join(" · ")
    }

    fn patient(&self) -> Option<String> {
        self.report.fact(Fact::Patient).map(String::from)
    }

    fn status(&self) -> String {
        simulated_mark(self.report.simulated)
    }

    fn keys(&self) -> Keys {
        let mut keys = vec![("p", "save PDF"), ("c", "copy note")];
        if matches!(
            self.subject,
            ReportSubject::Visit { .. } | ReportSubject::Discharge { .. } | ReportSubject::Handout { .. }
        ) {
            keys.push(("a", "assess, plan"));
        }
        if self.can_print {
            keys.push(("l", "print"));
        }
        keys.extend([("x", "save as"), ("Esc", "back"), ("↑↓", "scroll")]);
        keys
    }

    fn has_details(&self) -> bool {
        matches!(
            self.subject,
            ReportSubject::Visit { .. } | ReportSubject::Session(_) | ReportSubject::Comparison(..)
        )
    }

    fn reload(&mut self, env: &Env) -> Result<()> {
        self.report = Self::open(self.subject, env)?.report;
        Ok(())
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, _: &Env) {
        let area = inset(area);
        let text = text::blocks(&self.report.blocks, usize::from(area.width).min(Pager::WIDEST));
        self.scroll.draw(frame, area, Text::from(printable(text.trim_matches('\n'))));
    }

    fn press(&mut self, key: KeyEvent, env: &Env) -> Result<Next> {
        match key.code {
            KeyCode::Char('p') => {
                let (path, warnings) = self.subject.save_in(&env.folder, Format::Pdf, &env.lab)?;
                Ok(Next::Go(Route::Saved { path, warnings }))
            }
            KeyCode::Char('a') => Ok(self
                .subject
                .visit_of_its_words(&env.lab)?
                .map_or(Next::Stay, |(patient, day)| Next::Go(Route::VisitNote(patient, day)))),
            KeyCode::Char('c') => Ok(Next::Copy(self.subject.note_to_copy(&env.lab)?)),
            KeyCode::Char('l') => Ok(Next::Say(self.subject.print(&env.lab)?.join("\n"))),
            KeyCode::Char('x') => Ok(Next::Go(Route::SaveAs(self.subject))),
            KeyCode::Esc => Ok(Next::Back),
            other => {
                self.scroll.steer_with_any_key(other);
                Ok(Next::Stay)
            }
        }
    }
}
