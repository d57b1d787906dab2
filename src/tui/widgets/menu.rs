//! A list of things to do.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::Frame;
use ratatui::layout::{Margin, Rect};

use super::Cursor;
use crate::document::Table;
use crate::error::Result;
use crate::tui::route::Route;
use crate::tui::screen::{Env, Keys, Next, Screen};

type Action = Box<dyn Fn(&Env) -> Result<Next>>;

pub(crate) struct Menu {
    title: String,
    table: Table,
    actions: Vec<Action>,
    cursor: Cursor,
}

impl Menu {
    pub(crate) fn new(title: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            table: Table::new(["", ""], []),
            actions: Vec::new(),
            cursor: Cursor::default(),
        }
    }

    pub(crate) fn item(
        mut self,
        name: impl Into<String>,
        about: impl Into<String>,
        action: impl Fn(&Env) -> Result<Next> + 'static,
    ) -> Self {
        self.table.rows.push(vec![name.into(), about.into()]);
        self.actions.push(Box::new(action));
        self
    }

    /// An item that leads to another screen, and comes back here.
    pub(crate) fn link(self, name: &str, about: &str, route: impl Fn() -> Route + 'static) -> Self {
        self.item(name, about, move |_| Ok(Next::Go(route())))
    }
}

impl Screen for Menu {
    fn title(&self) -> String {
        self.title.clone()
    }

    fn keys(&self) -> Keys {
        vec![("Enter", "choose"), ("↑↓", "move"), ("Esc", "back")]
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, _: &Env) {
        self.cursor.draw(frame, area.inner(Margin::new(1, 1)), &self.table);
    }

    fn press(&mut self, key: KeyEvent, env: &Env) -> Result<Next> {
        self.cursor.steer(key.code, self.actions.len());
        match (key.code, self.actions.get(self.cursor.index)) {
            (KeyCode::Enter, Some(action)) => action(env),
            (KeyCode::Esc, _) => Ok(Next::Back),
            (KeyCode::Char(letter), _) => {
                let starts =
                    |row: &Vec<String>| row[0].to_lowercase().starts_with(letter.to_ascii_lowercase());
                self.cursor.index = self.table.rows.iter().position(starts).unwrap_or(self.cursor.index);
                Ok(Next::Stay)
            }
            _ => Ok(Next::Stay),
        }
    }
}
