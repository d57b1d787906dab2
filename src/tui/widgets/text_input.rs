//! A line of text being typed, with a cursor. Every field and search box is one.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use crate::plain_text::printable;

const LONGEST_BYTES: usize = 4000;

#[derive(Clone, Debug, Default)]
pub(crate) struct TextInput {
    before_cursor: String,
    after_cursor: String,
}

impl TextInput {
    pub(crate) fn new(text: impl ToString) -> Self {
        Self { before_cursor: text.to_string(), after_cursor: String::new() }
    }

    pub(crate) fn text(&self) -> String {
        format!("{}{}", self.before_cursor, self.after_cursor)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.before_cursor.is_empty() && self.after_cursor.is_empty()
    }

    pub(crate) fn with_cursor(&self) -> String {
        printable(&format!("{}_{}", self.before_cursor, self.after_cursor)).replace('\n', " ")
    }

    /// Returns whether the key was for it. While it is empty, only a letter is.
    pub(crate) fn edit(&mut self, key: KeyEvent) -> bool {
        let with_control = key.modifiers.contains(KeyModifiers::CONTROL);
        match (key.code, with_control) {
            (KeyCode::Char(letter), false) => {
                if self.text().len() < LONGEST_BYTES {
                    self.before_cursor.push(letter);
                }
            }
            _ if self.is_empty() => return false,
            (KeyCode::Char('u'), true) => *self = Self::default(),
            (KeyCode::Home, _) | (KeyCode::Char('a'), true) => {
                *self = Self { before_cursor: String::new(), after_cursor: self.text() }
            }
            (KeyCode::End, _) | (KeyCode::Char('e'), true) => *self = Self::new(self.text()),
            (KeyCode::Backspace, _) | (KeyCode::Char('h'), true) => {
                self.before_cursor.pop();
            }
            (KeyCode::Delete, _) => {
                self.take_next_letter();
            }
            (KeyCode::Left, _) => {
                if let Some(letter) = self.before_cursor.pop() {
                    self.after_cursor.insert(0, letter);
                }
            }
            (KeyCode::Right, _) => {
                let letter = self.take_next_letter();
                self.before_cursor.extend(letter);
            }
            _ => return false,
        }
        true
    }

    /// It stays one line: a line break or a tab becomes a space.
    pub(crate) fn paste(&mut self, text: &str) {
        let lines: Vec<&str> = text.split(['\r', '\n', '\t']).filter(|line| !line.is_empty()).collect();
        for letter in lines.join(" ").chars().take(LONGEST_BYTES) {
            self.edit(KeyCode::Char(letter).into());
        }
    }

    fn take_next_letter(&mut self) -> Option<char> {
        if self.after_cursor.is_empty() { None } else { Some(self.after_cursor.remove(0)) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn home_end_and_the_arrows_move_the_cursor_and_ctrl_u_clears() {
        let mut input = TextInput::new("oë Ny");
        let keys = [
            KeyCode::Home,
            KeyCode::Char('Z'),
            KeyCode::End,
            KeyCode::Left,
            KeyCode::Delete,
            KeyCode::Char('g'),
            KeyCode::Left,
        ];
        for key in keys {
            assert!(input.edit(key.into()));
        }
        assert_eq!(input.with_cursor(), "Zoë N_g");
        input.edit(KeyEvent::new(KeyCode::Char('u'), KeyModifiers::CONTROL));
        assert_eq!(input.text(), "");
    }
}
