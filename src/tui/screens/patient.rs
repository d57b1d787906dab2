//! One patient: how they are changing, and their sessions. A visit starts here.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::Text;

use super::visit_note;
use crate::document::{Chart, Table};
use crate::error::Result;
use crate::lab::LastVisit;
use crate::plain_text::distinct;
use crate::report::{ReportLength, ReportSubject, care, progress, trends};
use crate::session::{SessionRecord, SessionRequest};
use crate::store::{Episode, Patient, PatientId, SessionId};
use crate::summary::goals::GoalProgress;
use crate::summary::{Inability, PatientRecord, SummarisedSession, trend};
use crate::tui::route::Route;
use crate::tui::screen::{Env, Keys, Next, Screen};
use crate::tui::theme::{BAD, PLAIN};
use crate::tui::widgets::{Cursor, Scroll, inset, plot, section, wrapped};

const MOST_ROWS_ABOUT: u16 = 4;
const NO_SESSIONS: &str = "None yet. Press n to run tests, m to type in values, or i to import a file.";

pub(crate) struct PatientScreen {
    patient: Patient,
    episode: Episode,
    /// How many of its goals are met, if it has any.
    goals_met: Option<String>,
    /// Newest first.
    history: Vec<SessionRecord>,
    sessions: Table,
    trends: Vec<Chart>,
    last_visit: Option<LastVisit>,
    /// The last session of a visit that was cut short.
    resumable: Option<SessionId>,
    cursor: Cursor,
    scroll: Scroll,
    /// The first of two sessions to compare.
    picked: Option<SessionId>,
}

impl PatientScreen {
    pub(crate) fn open(id: PatientId, env: &Env) -> Result<Self> {
        let record = env.lab.records().of_patient(id)?;
        let episode = record.current_episode();
        let PatientRecord { patient, mut history, goals, .. } = record;
        let unit = env.lab.config.settings.force_unit;
        let trends = trend::trends(&history.iter().map(SummarisedSession::of).collect::<Vec<_>>());
        let goals = GoalProgress::of_episode(&episode, &goals, &trends, &Inability::among(&history));
        let goals_met = care::goals_met(&goals);
        let charts = trends::charts(&trends, &trends, &patient.details, &goals, unit);
        let last_visit = env.lab.recorder().last_visit(&patient.details, &history);
        history.reverse();
        let resumable = env.lab.recorder().resumable(Some(&patient))?.map(|(record, _)| record.session.id);
        Ok(Self {
            sessions: progress::sessions_table(history.iter(), unit),
            trends: charts,
            patient,
            episode,
            goals_met,
            history,
            last_visit,
            resumable,
            cursor: Cursor::default(),
            scroll: Scroll::default(),
            picked: None,
        })
    }

    fn about(&self, width: u16, env: &Env) -> Text<'static> {
        let details = &self.patient.details;
        let episode = &self.episode;
        let today = env.lab.clock().today();
        let facts = [
            details
                .born
                .and_then(|born| env.lab.clock().today().years_since(born))
                .map(|years| format!("{years} years")),
            details.sex.map(|sex| sex.to_string()),
            details.hand.map(|hand| format!("{hand}-handed")),
            details.affected.map(|side| format!("affected: {side}")),
            details.archived.then(|| "ARCHIVED".into()),
            Some(episode.diagnosis.clone()).filter(|diagnosis| !diagnosis.is_empty()),
            episode.onset.map(|onset| format!("{} injury or surgery", care::time_from_onset(onset, today))),
            match episode.discharged {
                Some(day) => Some(format!("DISCHARGED on {day}")),
                None => episode.review.map(|day| format!("review on {day}")),
            },
            self.goals_met.clone(),
            (!details.goals.is_empty()).then(|| format!("goals: {}", details.goals)),
        ];
        let mut text = Text::default();
        if !episode.precautions.is_empty() && episode.discharged.is_none() {
            text.extend(
                wrapped(&format!("PRECAUTIONS: {}", episode.precautions), width)
                    .into_iter()
                    .map(|line| line.style(BAD)),
            );
        }
        text.extend(wrapped(&facts.into_iter().flatten().collect::<Vec<_>>().join(" · "), width));
        text
    }

    /// If its rig has gone, the list of tests opens with the same ones ticked.
    fn repeat_visit(&self, env: &Env) -> Result<Route> {
        let Some(last) = self.last_visit.as_ref().filter(|last| env.rig_names().contains(&last.rig)) else {
            return Ok(Route::NewVisit(self.patient.clone()));
        };
        for planned in &last.plan.tests {
            env.lab.config.check_protocol_file(&planned.protocol.name)?;
        }
        let request = SessionRequest::of_visit(self.patient.clone(), &last.plan, env.rig(&last.rig)?)?;
        Ok(Route::Safety(Box::new(SessionRequest {
            safety_exceptions: last.safety_exceptions.clone(),
            ..request
        })))
    }

    fn compare(&mut self, selected: SessionId) -> Next {
        match self.picked.take() {
            Some(first) if first != selected => {
                return Next::Go(Route::Comparison(ReportSubject::Comparison(first, selected)));
            }
            _ => self.picked = Some(selected),
        }
        Next::Stay
    }
}

impl Screen for PatientScreen {
    fn title(&self) -> String {
        String::new()
    }

    fn patient(&self) -> Option<String> {
        Some(self.patient.details.code_and_name())
    }

    fn status(&self) -> String {
        if self.history.iter().any(|record| record.session.simulated) {
            "SIMULATED DATA".into()
        } else {
            String::new()
        }
    }

    fn keys(&self) -> Keys {
        let mut keys = Vec::new();
        if self.resumable.is_some() {
            keys.push(("u", "resume"));
        }
        if self.last_visit.is_some() {
            keys.push(("v", "repeat visit"));
        }
        keys.extend([
            ("n", "new visit"),
            ("m", "type in"),
            ("o", "report"),
            ("a", "plan"),
            ("g", "goals"),
            ("f", "discharge"),
            ("h", "handout"),
            ("r", "progress"),
            ("Enter", "open"),
            ("Esc", "back"),
            ("e", "edit them and their episode"),
            ("c", "compare two sessions"),
            ("x", "save the progress report"),
            ("i", "import"),
            ("s", "set their meaningful changes"),
            ("d", "archive or erase"),
            ("t", "next trend chart"),
            ("↑↓", "move"),
        ]);
        keys
    }

    fn reload(&mut self, env: &Env) -> Result<()> {
        let fresh = Self::open(self.patient.id, env)?;
        let has_new_sessions = fresh.history.len() > self.history.len();
        let cursor = if has_new_sessions { Cursor::default() } else { self.cursor.clone() };
        *self = Self { cursor, ..fresh };
        Ok(())
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, env: &Env) {
        let about = self.about(inset(area).width, env);
        let about_rows = (about.height() as u16).clamp(1, MOST_ROWS_ABOUT);
        let chart_rows = if self.trends.is_empty() { 0 } else { area.height / 2 };
        let [top, charts, sessions] = Layout::vertical([
            Constraint::Length(about_rows),
            Constraint::Length(chart_rows),
            Constraint::Fill(1),
        ])
        .areas(area);
        self.scroll.draw(frame, inset(top), about);
        plot::draw_row(frame, charts, &self.trends);
        let title = if self.picked.is_some() {
            "Sessions: move to the other one and press c again"
        } else {
            "Sessions"
        };
        let sessions = section(frame, sessions, title, PLAIN);
        if self.history.is_empty() {
            frame.render_widget(wrapped(NO_SESSIONS, sessions.width), sessions);
        } else {
            self.cursor.draw(frame, sessions, &self.sessions);
        }
    }

    fn press(&mut self, key: KeyEvent, env: &Env) -> Result<Next> {
        if !self.scroll.steer(key.code) {
            self.cursor.steer(key.code, self.history.len());
        }
        let patient = self.patient.clone();
        let selected = self.history.get(self.cursor.index).map(|record| record.session.clone());
        let route = match (key.code, selected) {
            (KeyCode::Char('v'), _) => self.repeat_visit(env)?,
            (KeyCode::Char('n'), _) | (KeyCode::Enter, None) => Route::NewVisit(patient),
            (KeyCode::Char('m'), _) => Route::TypedReadings(patient),
            (KeyCode::Char('u'), _) => {
                return Ok(self.resumable.map_or(Next::Stay, |id| Next::Go(Route::Resume(id))));
            }
            (KeyCode::Enter, Some(session)) => Route::Session(session.id),
            (KeyCode::Char('o'), session) => Route::Report(ReportSubject::Visit {
                patient: patient.id,
                day: session.map(|session| session.day()),
                length: ReportLength::FirstPage,
            }),
            (KeyCode::Char('a'), session) => {
                let today = env.lab.records().day_of_todays_visit(patient.id)?;
                let latest = env.lab.records().of_patient(patient.id)?.latest_visit();
                let mut earlier = distinct(session.map(|session| session.day()).into_iter().chain(latest));
                earlier.retain(|&day| day != today);
                if !earlier.is_empty() {
                    return Next::open(visit_note::ask_which_visit(patient.id, &earlier, today));
                }
                Route::VisitNote(patient.id, today)
            }
            (KeyCode::Char('g'), _) => Route::Goals(patient.id),
            (KeyCode::Char('f'), _) => Route::Discharge(patient.id),
            (KeyCode::Char('h'), _) => {
                Route::Report(ReportSubject::Handout { patient: patient.id, episode: None })
            }
            (KeyCode::Char('r'), _) => Route::Report(ReportSubject::Progress(patient.id)),
            (KeyCode::Char('x'), _) => Route::SaveAs(ReportSubject::Progress(patient.id)),
            (KeyCode::Char('c'), Some(session)) => return Ok(self.compare(session.id)),
            (KeyCode::Char('d'), _) => Route::ArchiveOrErase(patient),
            (KeyCode::Char('e'), _) => Route::EditPatient(env.lab.patients().by_id(patient.id)?),
            (KeyCode::Char('s'), _) => Route::Thresholds(patient),
            (KeyCode::Char('i'), _) => Route::PickFile(Some(patient)),
            (KeyCode::Char('t'), _) if !self.trends.is_empty() => {
                self.trends.rotate_left(1);
                return Ok(Next::Stay);
            }
            (KeyCode::Esc, _) => return Ok(Next::Back),
            _ => return Ok(Next::Stay),
        };
        Ok(Next::Go(route))
    }
}
