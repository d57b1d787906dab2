//! A session's result: the findings, and its trials.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Margin, Rect};
use ratatui::text::Line;

use super::measures::Measures;
use super::review::Review;
use super::{corrections, offers, save};
use crate::error::Result;
use crate::report::{self, Chart, Subject, change, charts, details, findings};
use crate::session::SessionRecord;
use crate::store::SessionId;
use crate::summary::{self, Summary};
use crate::tui::look::STRONG;
use crate::tui::screen::{Env, Keys, Next, Screen};
use crate::tui::widgets::{Cursor, bullets, plot, section};

const LEAST_CHART_ROWS: u16 = 7;

pub(crate) struct SessionScreen {
    record: SessionRecord,
    summary: Summary,
    cursor: Cursor,
    /// Of the selected trial.
    charts: Vec<Chart>,
}

impl SessionScreen {
    pub(crate) fn open(id: SessionId, env: &Env) -> Result<Self> {
        let record = env.lab.record(id)?;
        let movements = summary::counted(&record).find(|(_, result)| result.movement.is_some());
        let lead =
            summary::lead_hold(summary::counted(&record)).or(movements).map(|(trial, _)| trial.number - 1);
        let mut screen = Self {
            cursor: Cursor::at(lead.unwrap_or(record.trials.len().saturating_sub(1))),
            summary: Summary::of(&record),
            record,
            charts: Vec::new(),
        };
        screen.load_charts(env)?;
        Ok(screen)
    }

    fn load_charts(&mut self, env: &Env) -> Result<()> {
        self.charts.clear();
        if let Some((trial, result)) =
            self.record.trials.get(self.cursor.index).and_then(|r| Some((&r.trial, r.result.as_ref()?)))
        {
            self.charts.extend(charts::force(&env.lab, &[(trial, result)])?);
            self.charts.extend(
                charts::median_frequency(&env.lab, trial, result)?.filter(|_| trial.task.tests_fatigue()),
            );
        }
        Ok(())
    }
}

impl Screen for SessionScreen {
    fn title(&self) -> String {
        let session = &self.record.session;
        format!(
            "{} · {} · {} · session {}",
            session.patient,
            session.title,
            session.started_at.format("%Y-%m-%d"),
            session.id
        )
    }

    fn status(&self) -> String {
        if self.record.session.simulated { "SIMULATED".into() } else { String::new() }
    }

    fn keys(&self) -> Keys {
        let resume = self.record.next_step().map(|_| ("u", "resume"));
        let always = [
            ("Enter", "review trial"),
            ("m", "measures"),
            ("r", "report"),
            ("x", "save as"),
            ("e", "edit"),
            ("Esc", "back"),
            ("a", "note"),
            ("↑↓", "move"),
        ];
        resume.into_iter().chain(always).collect()
    }

    fn reload(&mut self, env: &Env) -> Result<()> {
        self.record = env.lab.record(self.record.session.id)?;
        self.summary = Summary::of(&self.record);
        self.load_charts(env)
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, env: &Env) {
        let unit = env.lab.config.settings.force_unit;
        let mut points = findings::of_session(&self.record, &self.summary, unit);
        points.extend(
            details::events(&self.record.events).into_iter().filter(|event| event.starts_with("Note")),
        );
        let mut text = bullets(&points, area.width - 2);
        let trial_rows = (self.record.trials.len() as u16 + 2).min(area.height / 3);
        // Warnings matter more than the charts, which give way to them.
        let has_warnings = !self.summary.flags.is_empty() || !self.summary.course.is_empty();
        let mut most_rows = area.height.saturating_sub(trial_rows.max(3) + LEAST_CHART_ROWS);
        if has_warnings && text.height() > most_rows.into() {
            most_rows += LEAST_CHART_ROWS;
        }
        if text.height() > most_rows.into() {
            text.lines.truncate(usize::from(most_rows).saturating_sub(1));
            text.push_line(Line::styled("  ... and more. Press r to read it all.", STRONG));
        }
        let text_rows = text.height() as u16;
        let [found, plots, trials] = Layout::vertical([
            Constraint::Length(text_rows),
            Constraint::Fill(1),
            Constraint::Length(trial_rows.max(3)),
        ])
        .areas(area);
        frame.render_widget(text, found.inner(Margin::new(1, 0)));
        match self
            .record
            .trials
            .get(self.cursor.index)
            .and_then(|trial| trial.result.as_ref()?.movement.as_ref())
        {
            Some(movement) => {
                let inner = section(frame, plots, "Half-second windows");
                frame.render_widget(
                    ratatui::text::Text::from(report::text::table(
                        &details::confusion(&movement.classes, &movement.confusion),
                        inner.width.into(),
                    )),
                    inner,
                );
            }
            None if plots.height < LEAST_CHART_ROWS => {}
            None => plot::draw_row(frame, plots, &self.charts),
        }
        let trials = section(frame, trials, "Trials");
        self.cursor.draw(frame, trials, &details::trials(&self.record, unit));
    }

    fn press(&mut self, key: KeyEvent, env: &Env) -> Result<Next> {
        let session = &self.record.session;
        match (key.code, self.record.trials.get(self.cursor.index)) {
            (KeyCode::Enter, Some(trial)) => Next::open(Review::open(session.clone(), trial.clone(), env)?),
            (KeyCode::Char('r'), _) => save::read_report(Subject::Session(session.id), env),
            (KeyCode::Char('m'), _) => {
                let history = env.lab.history(env.lab.store.patient(&session.patient)?.id)?;
                let visit = change::Visit::of(&self.record);
                Next::open(Measures::open(
                    self.title(),
                    &visit,
                    change::previous(&history, &visit).as_ref(),
                    env,
                )?)
            }
            (KeyCode::Char('x'), _) => Next::open(save::session_menu(session)),
            (KeyCode::Char('e'), trial) => {
                Next::open(corrections::session_menu(session.id, trial.map(|record| &record.trial)))
            }
            (KeyCode::Char('u'), _) => Next::replace(offers::resume(session.id, env)?),
            (KeyCode::Char('a'), _) => Next::open(corrections::note_form(session.id, None, None)),
            (KeyCode::Esc, _) => Ok(Next::Back),
            (other, _) => {
                self.cursor.steer(other, self.record.trials.len());
                self.load_charts(env).map(|()| Next::Stay)
            }
        }
    }
}
