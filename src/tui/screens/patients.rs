//! Patients, searched as you type: the first screen, and the way to choose whom a session belongs to.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Margin, Rect};

use crate::document::Table;
use crate::error::Result;
use crate::lab::Refiling;
use crate::plain_text::capitalised;
use crate::store::{Patient, SessionId};
use crate::tui::route::Route;
use crate::tui::screen::{Env, Keys, Next, Screen};
use crate::tui::widgets::{Cursor, Menu, TextInput, wrapped};

const MOST_LISTED: u32 = 200;

#[derive(Clone)]
struct Moving {
    sessions: Vec<SessionId>,
    /// Such as `session 4`.
    name: String,
}

#[derive(Default)]
pub(crate) struct Patients {
    query: TextInput,
    found: Vec<Patient>,
    cursor: Cursor,
    is_demo: bool,
    /// The sessions that the chosen patient is to be given.
    moving: Option<Moving>,
}

impl Patients {
    pub(crate) fn open(env: &Env) -> Result<Self> {
        let mut screen = Self { is_demo: env.demo_rig.is_some(), ..Self::default() };
        screen.search(env)?;
        Ok(screen)
    }

    pub(crate) fn to_move(sessions: Vec<SessionId>, env: &Env) -> Result<Self> {
        let name = match sessions[..] {
            [only] => format!("session {}", env.lab.records().session(only)?.number),
            _ => "this visit".into(),
        };
        Ok(Self { moving: Some(Moving { sessions, name }), is_demo: false, ..Self::open(env)? })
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

    fn choose(&self, env: &Env) -> Result<Next> {
        match (self.found.get(self.cursor.index), &self.moving) {
            (Some(patient), Some(moving)) => Next::replace(ask_to_move(moving.clone(), patient, env)?),
            (Some(patient), None) => Ok(Next::Go(Route::Patient(patient.id))),
            (None, Some(_)) => Ok(Next::Stay),
            (None, None) => Ok(Next::Go(Route::NewPatient { code: self.query.text() })),
        }
    }
}

fn ask_to_move(Moving { sessions, name }: Moving, patient: &Patient, env: &Env) -> Result<Menu> {
    let whom = patient.details.code_and_name();
    let refiling = Refiling::Patient(patient.id);
    let replaced = env.lab.corrections().replaced_if_refiled(&sessions, refiling)?;
    let menu = Menu::new(format!("Move {name} to {whom}?")).item("Move it", replaced.join(" "), move |env| {
        env.lab.corrections().refile(&sessions, refiling)?;
        Ok(Next::BackSaying(format!("{} is now filed under {whom}.", capitalised(&name))))
    });
    Ok(menu.item("Leave it", "", |_| Ok(Next::Back)))
}

impl Screen for Patients {
    fn title(&self) -> String {
        match &self.moving {
            Some(moving) => format!("Whose is {}?", moving.name),
            None => "ergograph · Patients".into(),
        }
    }

    fn paste(&mut self, text: &str, env: &Env) -> Result<()> {
        self.query.paste(text);
        self.search(env)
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
            KeyCode::Enter => return self.choose(env),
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
