//! A session's result: the findings, and its trials.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::Text;

use crate::analysis::MovementResult;
use crate::document::Chart;
use crate::error::Result;
use crate::report::{ReportLength, ReportSubject, charts, details, findings, headlines, incidents};
use crate::session::{SessionRecord, TrialRecord};
use crate::store::{EventKind, SessionId};
use crate::summary::{self, Summary};
use crate::tui::route::Route;
use crate::tui::screen::{Env, Keys, Next, Screen, simulated_mark};
use crate::tui::theme::PLAIN;
use crate::tui::widgets::{Cursor, Scroll, bullets, height_of, inset, plot, section};

const LEAST_CHART_ROWS: u16 = 8;

pub(crate) struct SessionScreen {
    record: SessionRecord,
    summary: Summary,
    can_resume: bool,
    cursor: Cursor,
    scroll: Scroll,
    /// Of the selected trial.
    charts: Vec<Chart>,
    /// The charts have been asked for, though there are warnings to read.
    insists_on_charts: bool,
}

impl SessionScreen {
    /// It opens on the trial that the findings are about.
    pub(crate) fn open(id: SessionId, env: &Env) -> Result<Self> {
        let record = env.lab.records().record(id)?;
        let movements = summary::counted(&record).find(|(_, result)| result.movement.is_some());
        let lead = summary::lead_hold(summary::counted(&record)).or(movements);
        let number = lead.map_or(record.trials_and_readings().len(), |(trial, _)| trial.number);
        let mut screen = Self {
            cursor: Cursor::at(number.saturating_sub(1)),
            scroll: Scroll::default(),
            summary: Summary::of(&record),
            can_resume: env.lab.recorder().resumption_point(&record)?.is_some(),
            record,
            charts: Vec::new(),
            insists_on_charts: false,
        };
        screen.load_charts(env)?;
        Ok(screen)
    }

    fn selected(&self) -> Option<&TrialRecord> {
        self.record.trials.get(self.cursor.index)
    }

    fn load_charts(&mut self, env: &Env) -> Result<()> {
        let mut loaded = Vec::new();
        if let Some(TrialRecord { trial, result: Some(result), .. }) = self.selected() {
            loaded.extend(charts::force(&env.lab, &[(trial, result)])?);
            if trial.task.requirements().tests_fatigue() {
                loaded.extend(charts::median_frequency(&env.lab, trial, result)?);
            }
        }
        self.charts = loaded;
        Ok(())
    }

    fn selected_movements(&self) -> Option<&MovementResult> {
        self.selected()?.result.as_ref()?.movement.as_ref()
    }

    fn words(&self, width: u16, env: &Env) -> Text<'static> {
        let mut points =
            findings::of_session(&self.record, &self.summary, env.lab.config.settings.force_unit);
        points
            .extend(details::events(self.record.events.iter().filter(|event| event.kind == EventKind::Note)));
        let mut text = bullets(&points, width);
        if !env.shows_details {
            return text;
        }
        let Some(result) = self.selected().and_then(|recorded| recorded.result.as_ref()) else { return text };
        let table = match &result.movement {
            Some(movement) => details::confusion(&movement.classes, &movement.confusion),
            None => details::muscles(result),
        };
        if !table.rows.is_empty() {
            let mut technical = Text::from(crate::document::text::table(&table, width.into()));
            technical.extend(text);
            text = technical;
        }
        text
    }
}

impl Screen for SessionScreen {
    fn title(&self) -> String {
        headlines::session_title(&self.record.session)
    }

    fn patient(&self) -> Option<String> {
        Some(self.record.patient_details.code_and_name())
    }

    fn status(&self) -> String {
        simulated_mark(self.record.session.simulated)
    }

    fn keys(&self) -> Keys {
        let mut keys = if self.can_resume { vec![("u", "resume")] } else { Vec::new() };
        keys.extend([
            ("Enter", "review trial"),
            ("m", "measures"),
            ("r", "report"),
            ("x", "save as"),
            ("e", "edit"),
            ("Esc", "back"),
            ("o", "the report of its visit"),
            ("a", "note"),
            ("t", "make room for the charts"),
            ("↑↓", "move"),
        ]);
        keys
    }

    fn has_details(&self) -> bool {
        true
    }

    fn reload(&mut self, env: &Env) -> Result<()> {
        *self = Self { cursor: self.cursor.clone(), ..Self::open(self.record.session.id, env)? };
        self.load_charts(env)
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, env: &Env) {
        let width = inset(area).width;
        let words = self.words(width, env);
        let trials = details::trials(&self.record, env.lab.config.settings.force_unit);
        let trial_rows = (height_of(&trials, width) + 1).min(area.height / 3).max(3);
        let spare_rows = area.height.saturating_sub(trial_rows);
        // Warnings matter more than the charts, which give way to them.
        let has_warnings = !self.summary.flags.is_empty() || !incidents::sentences(&self.record).is_empty();
        let has_charts = !self.charts.is_empty() && self.selected_movements().is_none();
        let makes_room = has_charts && (self.insists_on_charts || !has_warnings);
        let most_word_rows =
            if makes_room { spare_rows.saturating_sub(LEAST_CHART_ROWS) } else { spare_rows };
        let word_rows = (words.height() as u16).min(most_word_rows);
        let [top, middle, bottom] = Layout::vertical([
            Constraint::Length(word_rows),
            Constraint::Fill(1),
            Constraint::Length(trial_rows),
        ])
        .areas(area);
        self.scroll.draw(frame, inset(top), words);
        if has_charts && middle.height >= LEAST_CHART_ROWS {
            plot::draw_row(frame, middle, &self.charts);
        }
        let bottom = section(frame, bottom, "Trials", PLAIN);
        self.cursor.draw(frame, bottom, &trials);
    }

    fn press(&mut self, key: KeyEvent, env: &Env) -> Result<Next> {
        let session = self.record.session.id;
        let trial = self.selected().map(|recorded| &recorded.trial);
        let route = match (key.code, trial) {
            (KeyCode::Enter, None) if !self.record.observations.is_empty() => {
                return Ok(Next::Say(
                    "A typed reading has no signal to review. Press e to exclude it.".into(),
                ));
            }
            (KeyCode::Enter, Some(trial)) => Route::Review { session, trial: trial.number },
            (KeyCode::Char('r'), _) => Route::Report(ReportSubject::Session(session)),
            (KeyCode::Char('o'), _) => {
                let patient = self.record.session.patient_id;
                Route::Report(ReportSubject::Visit {
                    patient,
                    day: Some(self.record.session.day()),
                    length: ReportLength::FirstPage,
                })
            }
            (KeyCode::Char('m'), _) => Route::Measures(session),
            (KeyCode::Char('x'), _) => Route::SaveAs(ReportSubject::Session(session)),
            (KeyCode::Char('e'), _) => Route::Corrections {
                session,
                trial: self.record.trials_and_readings().get(self.cursor.index).map(|row| row.number),
            },
            (KeyCode::Char('a'), _) => Route::Note { session, trial: None, at_s: None },
            (KeyCode::Char('u'), _) if self.can_resume => return Ok(Next::GoInstead(Route::Resume(session))),
            (KeyCode::Char('t'), _) => {
                self.insists_on_charts = !self.insists_on_charts;
                return Ok(Next::Stay);
            }
            (KeyCode::Esc, _) => return Ok(Next::Back),
            (other, _) => {
                if !self.scroll.steer(other) {
                    self.cursor.steer(other, self.record.trials_and_readings().len());
                    self.load_charts(env)?;
                }
                return Ok(Next::Stay);
            }
        };
        Ok(Next::Go(route))
    }
}
