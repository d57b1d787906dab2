//! One patient: how they are changing, and their sessions.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Margin, Rect};
use ratatui::text::Line;

use super::comparison::Comparison;
use super::session::SessionScreen;
use super::{corrections, import, new_session, patient_form, save};
use crate::error::Result;
use crate::report::{Chart, Subject, progress};
use crate::session::SessionRecord;
use crate::store::{Patient, SessionId};
use crate::tui::screen::{Env, Keys, Next, Screen};
use crate::tui::widgets::{Cursor, plot, section};

pub(crate) struct PatientScreen {
    patient: Patient,
    /// Newest first.
    history: Vec<SessionRecord>,
    trends: Vec<Chart>,
    cursor: Cursor,
    /// The first of two sessions to compare.
    picked: Option<SessionId>,
}

impl PatientScreen {
    pub(crate) fn open(patient: Patient, env: &Env) -> Result<Self> {
        let mut screen = Self {
            patient,
            history: Vec::new(),
            trends: Vec::new(),
            cursor: Cursor::default(),
            picked: None,
        };
        screen.reload(env)?;
        Ok(screen)
    }

    fn about(&self, env: &Env) -> String {
        let details = &self.patient.details;
        let facts = [
            details.born.and_then(|born| env.today.years_since(born)).map(|years| format!("{years} years")),
            details.sex.map(|sex| sex.to_string()),
            details.hand.map(|hand| format!("{hand}-handed")),
            details.affected.map(|side| format!("affected: {side}")),
            details.archived.then(|| "ARCHIVED".into()),
            (!details.goals.is_empty()).then(|| format!("goals: {}", details.goals)),
        ];
        facts.into_iter().flatten().collect::<Vec<_>>().join(" · ")
    }
}

impl Screen for PatientScreen {
    fn title(&self) -> String {
        format!("{} · {}", self.patient.details.code, self.patient.details.name)
            .trim_end_matches([' ', '·'])
            .into()
    }

    fn status(&self) -> String {
        if self.history.iter().any(|record| record.session.simulated) {
            "SIMULATED DATA".into()
        } else {
            String::new()
        }
    }

    fn keys(&self) -> Keys {
        vec![
            ("n", "new session"),
            ("Enter", "open"),
            ("r", "progress"),
            ("c", "compare"),
            ("e", "edit"),
            ("Esc", "back"),
            ("x", "save the progress report"),
            ("i", "import"),
            ("d", "archive or erase"),
            ("t", "next trend chart"),
            ("↑↓", "move"),
        ]
    }

    fn reload(&mut self, env: &Env) -> Result<()> {
        self.patient = env.lab.store.patient_by_id(self.patient.id)?;
        self.history = env.lab.history(self.patient.id)?;
        self.trends = progress::trends(&env.lab, &self.history);
        self.history.reverse();
        Ok(())
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, env: &Env) {
        let chart_height = if self.trends.is_empty() { 0 } else { area.height / 2 };
        let [about, trends, sessions] =
            Layout::vertical([Constraint::Length(1), Constraint::Length(chart_height), Constraint::Fill(1)])
                .areas(area);
        frame.render_widget(Line::from(self.about(env)), about.inner(Margin::new(1, 0)));
        plot::draw_row(frame, trends, &self.trends);
        let sessions = section(
            frame,
            sessions,
            if self.picked.is_some() {
                "Sessions: move to the other one and press c again"
            } else {
                "Sessions"
            },
        );
        if self.history.is_empty() {
            return frame.render_widget(
                Line::from("None yet. Press n to run a test, or i to import a recording."),
                sessions,
            );
        }
        self.cursor.draw(
            frame,
            sessions,
            &progress::sessions_table(self.history.iter(), env.lab.config.settings.force_unit),
        );
    }

    fn press(&mut self, key: KeyEvent, env: &Env) -> Result<Next> {
        self.cursor.steer(key.code, self.history.len());
        match (key.code, self.history.get(self.cursor.index)) {
            (KeyCode::Char('n'), _) | (KeyCode::Enter, None) => {
                new_session::open(&self.patient, self.history.first(), env)
            }
            (KeyCode::Enter, Some(record)) => Next::open(SessionScreen::open(record.session.id, env)?),
            (KeyCode::Char('r'), _) => save::read_report(Subject::Progress(self.patient.id), env),
            (KeyCode::Char('x'), _) => Next::open(save::reports_menu(
                "Save the progress report".into(),
                Subject::Progress(self.patient.id),
                &format!("{} progress {}", self.patient.details.code, env.today),
            )),
            (KeyCode::Char('c'), Some(record)) => {
                match self.picked.take().filter(|&first| first != record.session.id) {
                    Some(first) => {
                        Next::open(Comparison::open(Subject::Comparison(first, record.session.id), env)?)
                    }
                    None => {
                        self.picked = Some(record.session.id);
                        Ok(Next::Stay)
                    }
                }
            }
            (KeyCode::Char('d'), _) => Next::open(corrections::patient_menu(&self.patient)),
            (KeyCode::Char('e'), _) => Next::open(patient_form::edit(&self.patient)),
            (KeyCode::Char('i'), _) => Next::open(import::Picker::new(&self.patient, env)),
            (KeyCode::Char('t'), _) if !self.trends.is_empty() => {
                self.trends.rotate_left(1);
                Ok(Next::Stay)
            }
            (KeyCode::Esc, _) => Ok(Next::Back),
            _ => Ok(Next::Stay),
        }
    }
}
