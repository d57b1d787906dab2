//! The first screen: patients, searched as you type.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Margin, Rect};
use ratatui::text::{Line, Span};

use super::patient::PatientScreen;
use super::{lab_menu, patient_form};
use crate::error::Result;
use crate::report::Table;
use crate::store::Patient;
use crate::tui::look::STRONG;
use crate::tui::screen::{Env, Keys, Next, Screen};
use crate::tui::widgets::Cursor;

const MOST_LISTED: u32 = 200;

#[derive(Default)]
pub(crate) struct Patients {
    query: String,
    found: Vec<Patient>,
    cursor: Cursor,
    is_demo: bool,
}

impl Patients {
    pub(crate) fn open(env: &Env) -> Result<Self> {
        let mut screen = Self { is_demo: env.demo_rig.is_some(), ..Self::default() };
        screen.reload(env)?;
        Ok(screen)
    }
}

impl Screen for Patients {
    fn title(&self) -> String {
        "ergograph · Patients".into()
    }

    fn status(&self) -> String {
        if self.is_demo { "DEMO: fictional patients, simulated signals".into() } else { String::new() }
    }

    fn keys(&self) -> Keys {
        let escape = ("Esc", if self.query.is_empty() { "quit" } else { "clear" });
        vec![("Enter", "open"), ("↑↓", "move"), ("Ctrl-N", "new patient"), ("Tab", "lab"), escape]
    }

    fn reload(&mut self, env: &Env) -> Result<()> {
        self.found = env.lab.store.search_patients(&self.query, !self.query.is_empty(), Some(MOST_LISTED))?;
        Ok(())
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, _: &Env) {
        let [search, list] = Layout::vertical([Constraint::Length(2), Constraint::Fill(1)])
            .areas(area.inner(Margin::new(1, 1)));
        let hint = match () {
            () if self.found.len() == MOST_LISTED as usize => "  (more match: keep typing)",
            () if self.query.is_empty() => "  (type a code or a name)",
            () => "",
        };
        frame.render_widget(
            Line::from(vec![Span::styled("Search: ", STRONG), format!("{}_{hint}", self.query).into()]),
            search,
        );
        let row = |Patient { details, .. }: &Patient| {
            vec![
                details.code.clone(),
                format!("{}{}", details.name, if details.archived { " (archived)" } else { "" }),
                details.born.map_or(String::new(), |born| born.to_string()),
            ]
        };
        let rows = self.found.iter().map(row).chain([vec!["+ New patient".into()]]);
        self.cursor.draw(frame, list, &Table::new(["Code", "Name", "Born"], rows));
    }

    fn press(&mut self, key: KeyEvent, env: &Env) -> Result<Next> {
        let with_control = key.modifiers.contains(KeyModifiers::CONTROL);
        match (key.code, self.found.get(self.cursor.index)) {
            (KeyCode::Enter, Some(patient)) => return Next::open(PatientScreen::open(patient.clone(), env)?),
            (KeyCode::Enter, None) => return Next::open(patient_form::add(&self.query)),
            (KeyCode::Char('n'), _) if with_control => return Next::open(patient_form::add("")),
            (KeyCode::Tab, _) => return Next::open(lab_menu::menu()),
            (KeyCode::Esc, _) if self.query.is_empty() => return Ok(Next::Back),
            (KeyCode::Esc, _) => self.query.clear(),
            (KeyCode::Backspace, _) => drop(self.query.pop()),
            (KeyCode::Char(letter), _) if !with_control => self.query.push(letter),
            (other, _) => {
                self.cursor.steer(other, self.found.len() + 1);
                return Ok(Next::Stay);
            }
        }
        self.cursor = Cursor::default();
        self.reload(env).map(|()| Next::Stay)
    }
}
