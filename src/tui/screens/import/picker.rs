//! Choosing a file or a folder.

use std::path::PathBuf;

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};

use crate::document::Table;
use crate::error::Result;

use crate::formats::{self, FormatError, ReadOptions};
use crate::lab::holds_readings;
use crate::store::Patient;
use crate::tui::route::Route;
use crate::tui::screen::{Env, Keys, Next, Screen};
use crate::tui::widgets::{Cursor, TextInput, inset, wrapped};

pub(crate) struct Picker {
    /// With none, the file is a sheet that says whose its readings are.
    patient: Option<Patient>,
    folder: PathBuf,
    /// Part of a name, or a path.
    typed: TextInput,
    /// Folders first.
    entries: Vec<PathBuf>,
    cursor: Cursor,
}

impl Picker {
    pub(crate) fn new(patient: Option<Patient>, env: &Env) -> Self {
        let mut picker = Self {
            patient,
            folder: env.folder.clone(),
            typed: TextInput::default(),
            entries: Vec::new(),
            cursor: Cursor::default(),
        };
        picker.list();
        picker
    }

    fn list(&mut self) {
        let is_shown = |name: String| {
            !name.starts_with('.') && name.to_lowercase().contains(&self.typed.text().to_lowercase())
        };
        let entries = self.folder.read_dir().into_iter().flatten().flatten();
        self.entries = entries
            .filter(|entry| is_shown(entry.file_name().to_string_lossy().into()))
            .map(|entry| entry.path())
            .collect();
        self.entries.sort_by_cached_key(|path| (!path.is_dir(), path.clone()));
        self.cursor = Cursor::default();
    }

    fn enter(&mut self, folder: PathBuf) {
        self.folder = folder.canonicalize().unwrap_or(folder);
        self.typed = TextInput::default();
        self.list();
    }

    /// A file that is no recording may still be a sheet in words that are not known.
    fn route_for(&self, path: PathBuf) -> Route {
        let is_no_recording = || {
            formats::survey(&path, &ReadOptions::default())
                .is_err_and(|error| matches!(error.cause(), FormatError::Empty))
        };
        match self.patient.clone() {
            Some(patient) if !holds_readings(&path, None) && !is_no_recording() => {
                Route::PreviewFile(patient, path)
            }
            patient => Route::PreviewSheet(patient, path),
        }
    }
}

impl Screen for Picker {
    fn title(&self) -> String {
        "Import".into()
    }

    fn keys(&self) -> Keys {
        let mut keys = vec![("Enter", "open"), ("←", "folder above"), ("Esc", "back"), ("↑↓", "move")];
        if self.patient.is_some() {
            keys.insert(2, ("Tab", "import this whole folder"));
        }
        keys
    }

    fn paste(&mut self, text: &str, _: &Env) -> Result<()> {
        self.typed.paste(text);
        self.list();
        Ok(())
    }

    fn takes_text(&self) -> bool {
        true
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, env: &Env) {
        let area = inset(area);
        let place = match self.folder.strip_prefix(&env.folder) {
            Ok(inner) => PathBuf::from(".").join(inner),
            Err(_) => self.folder.clone(),
        };
        let text = wrapped(
            &format!("Folder: {}\nName or path: {}", place.display(), self.typed.with_cursor()),
            area.width,
        );
        let [top, list] =
            Layout::vertical([Constraint::Length(text.height() as u16 + 1), Constraint::Fill(1)]).areas(area);
        frame.render_widget(text, top);
        let row = |path: &PathBuf| {
            let name = path.file_name().unwrap_or_default().display();
            vec![if path.is_dir() { format!("{name}/") } else { name.to_string() }]
        };
        self.cursor.draw(frame, list, &Table::new(["File"], self.entries.iter().map(row)));
    }

    fn press(&mut self, key: KeyEvent, _: &Env) -> Result<Next> {
        if self.typed.edit(key) {
            self.list();
            return Ok(Next::Stay);
        }
        match key.code {
            KeyCode::Esc => return Ok(Next::Back),
            KeyCode::Tab if let Some(patient) = self.patient.clone() => {
                return Ok(Next::GoInstead(Route::ImportForm {
                    patient,
                    path: self.folder.clone(),
                    options: Box::default(),
                    questions: Vec::new(),
                }));
            }
            KeyCode::Enter => {
                let path = self
                    .entries
                    .get(self.cursor.index)
                    .cloned()
                    .unwrap_or(self.folder.join(self.typed.text()));

                if !path.is_dir() {
                    return Ok(Next::Go(self.route_for(path)));
                }
                self.enter(path);
            }
            KeyCode::Left => self.enter(self.folder.join("..")),
            other => self.cursor.steer(other, self.entries.len()),
        }
        Ok(Next::Stay)
    }
}
