//! The caseload, searched as you type: the first screen, and the way to choose whom a session belongs to.

use std::time::Duration;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Margin, Rect};
use strum::IntoEnumIterator;
use unicode_width::UnicodeWidthStr;

use crate::document::Table;
use crate::document::text::{COLUMN_GAP, column_widths};
use crate::error::Result;
use crate::lab::{Caseload, CaseloadFilter, CaseloadOrder, CaseloadRow, Misfiled, Refiling};
use crate::plain_text::capitalised;
use crate::report::caseload;
use crate::store::{Patient, PatientId};
use crate::tui::route::Route;
use crate::tui::screen::{Env, Keys, Next, Screen};
use crate::tui::theme::STRONG;
use crate::tui::widgets::{Cursor, Menu, POINTER_WIDTH, TextInput, wrapped};

const MOST_LISTED: usize = 200;
/// Usually only the patient who has just been seen needs working out. After an upgrade, the rest follow between keys.
const STANDINGS_AT_OPENING: usize = 3;
const STANDINGS_A_TICK: usize = 20;
const ROWS_ABOUT: u16 = 3;
const LEAST_OF_A_DIAGNOSIS: usize = 14;
const ELLIPSIS: &str = "..";

#[derive(Clone)]
struct Moving {
    misfiled: Misfiled,
    /// Such as `session 4`.
    name: String,
}

pub(crate) struct Patients {
    caseload: Caseload,
    query: TextInput,
    filter: CaseloadFilter,
    order: CaseloadOrder,
    /// The positions in the caseload of all who match.
    found: Vec<usize>,
    cursor: Cursor,
    is_demo: bool,
    /// The sessions that the chosen patient is to be given.
    moving: Option<Moving>,
}

fn read_caseload(env: &Env) -> Result<Caseload> {
    let mut caseload = env.lab.care().caseload()?;
    env.lab.care().work_out_standings(&mut caseload, STANDINGS_AT_OPENING)?;
    Ok(caseload)
}

/// Keeps each patient to one line, where it can. Returns the room that a diagnosis has.
fn shorten_diagnoses(table: &mut Table, width: u16) -> usize {
    let needed = column_widths(table, usize::MAX);
    let in_all = usize::from(POINTER_WIDTH) + needed.iter().sum::<usize>() + COLUMN_GAP * (needed.len() - 1);
    let excess = in_all.saturating_sub(usize::from(width));
    let room = needed[caseload::DIAGNOSIS_COLUMN].saturating_sub(excess).max(LEAST_OF_A_DIAGNOSIS);
    for cells in &mut table.rows {
        let diagnosis = &mut cells[caseload::DIAGNOSIS_COLUMN];
        if diagnosis.width() > room {
            while diagnosis.width() + ELLIPSIS.len() > room {
                diagnosis.pop();
            }
            *diagnosis = format!("{}{ELLIPSIS}", diagnosis.trim_end());
        }
    }
    room
}

/// The one after it, or else the first.
fn following<Choice: IntoEnumIterator + PartialEq + Default>(current: Choice) -> Choice {
    Choice::iter().skip_while(|choice| *choice != current).nth(1).unwrap_or_default()
}

impl Patients {
    pub(crate) fn open(env: &Env) -> Result<Self> {
        let mut screen = Self {
            caseload: read_caseload(env)?,
            query: TextInput::default(),
            filter: CaseloadFilter::default(),
            order: CaseloadOrder::default(),
            found: Vec::new(),
            cursor: Cursor::default(),
            is_demo: env.demo_rig.is_some(),
            moving: None,
        };
        screen.list(None);
        Ok(screen)
    }

    pub(crate) fn to_move(misfiled: Misfiled, env: &Env) -> Result<Self> {
        let name = match misfiled {
            Misfiled::Session(only) => format!("session {}", env.lab.records().session(only)?.number),
            Misfiled::Visit(_) => "this visit".into(),
        };
        Ok(Self { moving: Some(Moving { misfiled, name }), ..Self::open(env)? })
    }

    /// A search finds the discharged and the archived too, unless a filter has been chosen.
    fn filter_in_force(&self) -> CaseloadFilter {
        if self.filter == CaseloadFilter::default() && !self.query.is_empty() {
            CaseloadFilter::Everyone
        } else {
            self.filter
        }
    }

    fn shown(&self) -> impl Iterator<Item = &CaseloadRow> {
        self.found.iter().take(MOST_LISTED).map(|&position| &self.caseload.rows[position])
    }

    fn selected(&self) -> Option<&CaseloadRow> {
        self.shown().nth(self.cursor.index)
    }

    fn list(&mut self, to_select: Option<PatientId>) {
        self.found = self.caseload.listed(&self.query.text(), self.filter_in_force(), self.order);
        let index = self.shown().position(|row| Some(row.patient) == to_select).unwrap_or(0);
        if index != self.cursor.index || to_select.is_none() {
            self.cursor = Cursor::at(index);
        }
    }

    /// Someone at another terminal may have added the patient who is being looked for.
    fn search(&mut self, is_a_new_search: bool, env: &Env) -> Result<()> {
        if is_a_new_search {
            self.caseload = read_caseload(env)?;
        }
        self.list(None);
        Ok(())
    }

    fn row_count(&self) -> usize {
        self.shown().count() + usize::from(self.moving.is_none())
    }

    fn state_of_the_list(&self) -> String {
        let words = |choice: String| choice.replace('-', " ");
        let more = if self.found.len() > MOST_LISTED {
            format!(", the first {MOST_LISTED} shown")
        } else {
            String::new()
        };
        format!(
            "{}: {}{more} · by {}",
            capitalised(&words(self.filter_in_force().to_string())),
            self.found.len(),
            words(self.order.to_string())
        )
    }

    fn choose(&self, env: &Env) -> Result<Next> {
        match (self.selected(), &self.moving) {
            (Some(row), Some(moving)) => {
                Next::replace(ask_to_move(moving.clone(), &env.lab.patients().by_id(row.patient)?, env)?)
            }
            (Some(row), None) => Ok(Next::Go(Route::Patient(row.patient))),
            (None, Some(_)) => Ok(Next::Stay),
            (None, None) => Ok(Next::Go(Route::NewPatient { code: self.query.text() })),
        }
    }
}

fn ask_to_move(Moving { misfiled, name }: Moving, patient: &Patient, env: &Env) -> Result<Menu> {
    let whom = patient.details.code_and_name();
    let refiling = Refiling::Patient(patient.id);
    let replaced = env.lab.corrections().replaced_if_refiled(&misfiled, refiling)?;
    let menu = Menu::new(format!("Move {name} to {whom}?")).item("Move it", replaced.join(" "), move |env| {
        env.lab.corrections().refile(&misfiled, refiling)?;
        Ok(Next::BackSaying(format!("{} is now filed under {whom}.", capitalised(&name))))
    });
    Ok(menu.item("Leave it", "", |_| Ok(Next::Back)))
}

impl Screen for Patients {
    fn title(&self) -> String {
        match &self.moving {
            Some(moving) => format!("Whose is {}?", moving.name),
            None => "ergograph · Caseload".into(),
        }
    }

    fn paste(&mut self, text: &str, env: &Env) -> Result<()> {
        self.query.paste(text);
        self.search(true, env)
    }

    fn status(&self) -> String {
        if self.is_demo { "DEMO: fictional patients, simulated signals".into() } else { String::new() }
    }

    fn keys(&self) -> Keys {
        if self.moving.is_some() {
            return vec![("Enter", "choose"), ("↑↓", "move"), ("Esc", "cancel")];
        }
        let escape = ("Esc", if self.query.is_empty() { "quit" } else { "clear" });
        vec![
            ("Enter", "open"),
            ("Ctrl-N", "new"),
            ("Ctrl-F", "filter"),
            ("Ctrl-O", "order"),
            ("Tab", "lab"),
            escape,
            ("↑↓", "move"),
        ]
    }

    /// The search is cleared for the next patient, and the last one stays selected.
    fn reload(&mut self, env: &Env) -> Result<()> {
        let selected = self.selected().map(|row| row.patient);
        self.query = TextInput::default();
        self.caseload = read_caseload(env)?;
        self.list(selected);
        Ok(())
    }

    fn tick_interval(&self, _: &Env) -> Option<Duration> {
        Some(if self.caseload.lacks_standings() {
            Duration::from_millis(10)
        } else {
            Duration::from_secs(60)
        })
    }

    /// A list that is left open overnight must not show yesterday's reviews.
    fn tick(&mut self, env: &Env) -> Result<Next> {
        let selected = self.selected().map(|row| row.patient);
        let is_on_new_patient = selected.is_none() && !self.found.is_empty();
        if self.caseload.today != env.lab.clock().today() {
            self.caseload = read_caseload(env)?;
        } else if self.caseload.lacks_standings() {
            env.lab.care().work_out_standings(&mut self.caseload, STANDINGS_A_TICK)?;
        } else {
            return Ok(Next::Stay);
        }
        self.list(selected);
        if is_on_new_patient {
            self.cursor = Cursor::at(self.row_count().saturating_sub(1));
        }
        Ok(Next::Stay)
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, _: &Env) {
        let area = area.inner(Margin::new(1, 0));
        let today = self.caseload.today;
        let hint = if self.query.is_empty() { "  (type a code, a name or a diagnosis)" } else { "" };
        let mut search = wrapped(&format!("Search: {}{hint}", self.query.with_cursor()), area.width);
        search.extend(
            wrapped(&self.state_of_the_list(), area.width).into_iter().map(|line| line.style(STRONG)),
        );
        let mut table = caseload::table(self.shown(), today, !self.is_demo);
        let room = shorten_diagnoses(&mut table, area.width);
        let about = self.selected().map_or(String::new(), |row| {
            let diagnosis = &row.episode.diagnosis;
            let about = caseload::about(row, today);
            if diagnosis.width() > room { format!("{diagnosis} · {about}") } else { about }
        });
        let about = wrapped(&about, area.width);
        let [top, list, bottom] = Layout::vertical([
            Constraint::Length(search.height() as u16 + 1),
            Constraint::Fill(1),
            Constraint::Length((about.height() as u16).max(ROWS_ABOUT)),
        ])
        .areas(area);
        frame.render_widget(search, top);
        if self.moving.is_none() {
            table.rows.push(vec!["+ New patient".into()]);
        }
        self.cursor.draw(frame, list, &table);
        frame.render_widget(about, bottom);
    }

    fn press(&mut self, key: KeyEvent, env: &Env) -> Result<Next> {
        let before = self.query.text();
        let is_first_screen = self.moving.is_none();
        let with_control = key.modifiers.contains(KeyModifiers::CONTROL);
        match key.code {
            KeyCode::Enter => return self.choose(env),
            KeyCode::Char('n') if is_first_screen && with_control => {
                return Ok(Next::Go(Route::NewPatient { code: String::new() }));
            }
            KeyCode::Char('f') if with_control => {
                self.filter = following(self.filter);
                self.list(None);
            }
            KeyCode::Char('o') if with_control => {
                self.order = following(self.order);
                self.list(None);
            }
            KeyCode::Tab if is_first_screen => return Ok(Next::Go(Route::LabMenu)),
            KeyCode::Esc if self.query.is_empty() || !is_first_screen => return Ok(Next::Back),
            KeyCode::Esc => self.query = TextInput::default(),
            _ if self.query.edit(key) => {}
            other => self.cursor.steer(other, self.row_count()),
        }
        if self.query.text() != before {
            self.search(before.is_empty(), env)?;
        }
        Ok(Next::Stay)
    }
}
