//! Patients, searched as you type: the first screen, and the way to choose whom a session belongs to.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Margin, Rect};

use crate::document::Table;
use crate::error::Result;
use crate::store::{Patient, Session, SessionId};
use crate::tui::route::Route;
use crate::tui::screen::{Env, Keys, Next, Screen};
use crate::tui::widgets::{Cursor, Menu, TextInput, wrapped};

const MOST_LISTED: u32 = 200;

#[derive(Default)]
pub(crate) struct Patients {
    query: TextInput,
    found: Vec<Patient>,
    cursor: Cursor,
    is_demo: bool,
    /// The session that the chosen patient is to be given.
    moving: Option<Session>,
}

impl Patients {
    pub(crate) fn open(env: &Env) -> Result<Self> {
        let mut screen = Self { is_demo: env.demo_rig.is_some(), ..Self::default() };
        screen.search(env)?;
        Ok(screen)
    }

    pub(crate) fn to_move(session: SessionId, env: &Env) -> Result<Self> {
        Ok(Self { moving: Some(env.lab.records().session(session)?), is_demo: false, ..Self::open(env)? })
    }

    fn search(&mut self, env: &Env) -> Result<()> {
        self.found =
            env.lab.patients().search(&self.query.text(), !self.query.is_empty(), Some(MOST_LISTED))?;
        self.cursor = Cursor::default();
        Ok(())
    }

    fn table(&self) -> Table {
        let row = |Patient { details, .. }: &Patient| {
            let name =
                if details.archived { format!("{} (archived)", details.name) } else { details.name.clone() };
            vec![details.code.clone(), name, details.born.map_or(String::new(), |born| born.to_string())]
        };
        let mut table = Table::new(["Code", "Name", "Born"], self.found.iter().map(row));
        if self.moving.is_none() {
            table.rows.push(vec!["+ New patient".into()]);
        }
        table
    }

    fn choose(&self) -> Result<Next> {
        match (self.found.get(self.cursor.index), &self.moving) {
            (Some(patient), Some(session)) => Next::replace(ask_to_move(session, patient.clone())),
            (Some(patient), None) => Ok(Next::Go(Route::Patient(patient.id))),
            (None, Some(_)) => Ok(Next::Stay),
            (None, None) => Ok(Next::Go(Route::NewPatient { code: self.query.text() })),
        }
    }
}

fn ask_to_move(&Session { id, number, .. }: &Session, patient: Patient) -> Menu {
    let whom = format!("{} {}", patient.details.code, patient.details.name).trim().to_owned();
    let menu = Menu::new(format!("Move session {number} to {whom}?")).item("Move it", "", move |env| {
        env.lab.corrections().move_session(id, patient.id)?;
        Ok(Next::BackSaying(format!("Session {number} is now filed under {whom}.")))
    });
    menu.item("Leave it", "", |_| Ok(Next::Back))
}

impl Screen for Patients {
    fn title(&self) -> String {
        match &self.moving {
            Some(session) => format!("Whose is session {}?", session.number),
            None => "ergograph · Patients".into(),
        }
    }

    fn status(&self) -> String {
        if self.is_demo { "DEMO: fictional patients, simulated signals".into() } else { String::new() }
    }

    fn keys(&self) -> Keys {
        if self.moving.is_some() {
            return vec![("Enter", "choose"), ("↑↓", "move"), ("Esc", "cancel")];
        }
        let escape = ("Esc", if self.query.is_empty() { "quit" } else { "clear" });
        vec![("Enter", "open"), ("↑↓", "move"), ("Ctrl-N", "new patient"), ("Tab", "lab"), escape]
    }

    /// The search is cleared for the next patient, and the last one stays selected.
    fn reload(&mut self, env: &Env) -> Result<()> {
        let selected = self.found.get(self.cursor.index).map(|patient| patient.id);
        self.query = TextInput::default();
        self.search(env)?;
        self.cursor =
            Cursor::at(self.found.iter().position(|patient| Some(patient.id) == selected).unwrap_or(0));
        Ok(())
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, _: &Env) {
        let area = area.inner(Margin::new(1, 1));
        let hint = if self.found.len() == MOST_LISTED as usize {
            "  (more match: keep typing)"
        } else if self.query.is_empty() {
            "  (type a code or a name)"
        } else {
            ""
        };
        let search = wrapped(&format!("Search: {}{hint}", self.query.with_cursor()), area.width);
        let [top, list] =
            Layout::vertical([Constraint::Length(search.height() as u16 + 1), Constraint::Fill(1)])
                .areas(area);
        frame.render_widget(search, top);
        let table = self.table();
        self.cursor.draw(frame, list, &table);
    }

    fn press(&mut self, key: KeyEvent, env: &Env) -> Result<Next> {
        let before = self.query.text();
        let is_first_screen = self.moving.is_none();
        match key.code {
            KeyCode::Enter => return self.choose(),
            KeyCode::Char('n') if is_first_screen && key.modifiers.contains(KeyModifiers::CONTROL) => {
                return Ok(Next::Go(Route::NewPatient { code: String::new() }));
            }
            KeyCode::Tab if is_first_screen => return Ok(Next::Go(Route::LabMenu)),
            KeyCode::Esc if self.query.is_empty() || !is_first_screen => return Ok(Next::Back),
            KeyCode::Esc => self.query = TextInput::default(),
            _ if self.query.edit(key) => {}
            other => self.cursor.steer(other, self.table().rows.len()),
        }
        if self.query.text() != before {
            self.search(env)?;
        }
        Ok(Next::Stay)
    }
}
