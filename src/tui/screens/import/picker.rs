//! Choosing a file or a folder.

use std::path::PathBuf;

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Margin, Rect};
use ratatui::text::Line;

use super::preview::Preview;
use crate::error::Result;
use crate::formats::ReadOptions;
use crate::report::Table;
use crate::store::Patient;
use crate::tui::screen::{Env, Keys, Next, Screen};
use crate::tui::widgets::Cursor;

pub(crate) struct Picker {
    patient: Patient,
    folder: PathBuf,
    /// Part of a name, or a path.
    typed: String,
    /// Folders first.
    entries: Vec<PathBuf>,
    cursor: Cursor,
}

impl Picker {
    pub(crate) fn new(patient: &Patient, env: &Env) -> Self {
        let mut picker = Self {
            patient: patient.clone(),
            folder: env.folder.clone(),
            typed: String::new(),
            entries: Vec::new(),
            cursor: Cursor::default(),
        };
        picker.list();
        picker
    }

    fn list(&mut self) {
        let is_shown =
            |name: String| !name.starts_with('.') && name.to_lowercase().contains(&self.typed.to_lowercase());
        let entries = self.folder.read_dir().into_iter().flatten().flatten();
        self.entries = entries
            .filter(|entry| is_shown(entry.file_name().to_string_lossy().into()))
            .map(|entry| entry.path())
            .collect();
        self.entries.sort_by_cached_key(|path| (!path.is_dir(), path.clone()));
        self.cursor = Cursor::default();
    }

    fn enter(&mut self, folder: PathBuf) {
        (self.folder, self.typed) = (folder.canonicalize().unwrap_or(folder), String::new());
    }
}

impl Screen for Picker {
    fn title(&self) -> String {
        format!("{} · Import", self.patient.details.code)
    }

    fn keys(&self) -> Keys {
        vec![
            ("Enter", "open"),
            ("←", "folder above"),
            ("Tab", "import this whole folder"),
            ("Esc", "back"),
            ("↑↓", "move"),
        ]
    }

    fn takes_text(&self) -> bool {
        true
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, env: &Env) {
        let [folder, typed, list] =
            Layout::vertical([Constraint::Length(1), Constraint::Length(2), Constraint::Fill(1)])
                .areas(area.inner(Margin::new(1, 0)));
        let place = self
            .folder
            .strip_prefix(&env.folder)
            .map_or(self.folder.clone(), |inner| PathBuf::from(".").join(inner));
        frame.render_widget(Line::from(format!("Folder: {}", place.display())), folder);
        frame.render_widget(Line::from(format!("Name or path: {}_", self.typed)), typed);
        let row = |path: &PathBuf| {
            vec![format!(
                "{}{}",
                path.file_name().unwrap_or_default().display(),
                if path.is_dir() { "/" } else { "" }
            )]
        };
        self.cursor.draw(frame, list, &Table::new(["File"], self.entries.iter().map(row)));
    }

    fn press(&mut self, key: KeyEvent, _: &Env) -> Result<Next> {
        match key.code {
            KeyCode::Esc => return Ok(Next::Back),
            KeyCode::Tab => {
                return Next::replace(super::form(
                    &self.patient,
                    self.folder.clone(),
                    ReadOptions::default(),
                    &[],
                ));
            }
            KeyCode::Enter => match self
                .entries
                .get(self.cursor.index)
                .cloned()
                .unwrap_or_else(|| self.folder.join(&self.typed))
            {
                folder if folder.is_dir() => self.enter(folder),
                file => return Next::open(Preview::open(&self.patient, file)?),
            },
            KeyCode::Left => self.enter(self.folder.join("..")),
            KeyCode::Backspace => drop(self.typed.pop()),
            KeyCode::Char(letter) => self.typed.push(letter),
            other => {
                self.cursor.steer(other, self.entries.len());
                return Ok(Next::Stay);
            }
        }
        self.list();
        Ok(Next::Stay)
    }
}
