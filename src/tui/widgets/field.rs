//! One field of a form: a line of text, or a choice.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::TextInput;
use crate::document::wrap;
use crate::plain_text::or_empty;
use crate::tui::theme::{SELECTED, STRONG};

enum Input {
    Text(TextInput),
    /// Each option with its hint.
    Choice {
        options: Vec<(String, String)>,
        chosen: usize,
    },
}

pub(crate) struct Field<Name> {
    pub name: Name,
    pub(super) label: String,
    input: Input,
    hint: String,
    /// With it, the field is one cell of a row, beside those that follow it under the same label.
    pub(super) cell: Option<Cell>,
    /// It is left out until the user asks for every row.
    pub(super) is_spare: bool,
}

pub(super) struct Cell {
    pub heading: String,
    /// Shown beside what is typed.
    pub remark: String,
}

impl<Name> Field<Name> {
    pub(crate) fn text(name: Name, label: impl Into<String>, text: impl ToString) -> Self {
        Self {
            name,
            label: label.into(),
            input: Input::Text(TextInput::new(text)),
            hint: String::new(),
            cell: None,
            is_spare: false,
        }
    }

    /// A text that starts empty if there is no value.
    pub(crate) fn optional_text(name: Name, label: impl Into<String>, value: Option<impl ToString>) -> Self {
        Self::text(name, label, or_empty(value))
    }

    pub(crate) fn choice(name: Name, label: &str, options: impl IntoIterator<Item = impl ToString>) -> Self {
        Self::described_choice(
            name,
            label,
            options.into_iter().map(|option| (option.to_string(), String::new())),
        )
    }

    /// A choice that may be left open.
    pub(crate) fn optional_choice<Choice: strum::IntoEnumIterator + ToString>(
        name: Name,
        label: &str,
        current: Option<Choice>,
    ) -> Self {
        let options =
            ["not stated".to_owned()].into_iter().chain(Choice::iter().map(|choice| choice.to_string()));
        Self::choice(name, label, options).preset(current)
    }

    pub(crate) fn described_choice(
        name: Name,
        label: &str,
        options: impl IntoIterator<Item = (String, String)>,
    ) -> Self {
        Self {
            input: Input::Choice { options: options.into_iter().collect(), chosen: 0 },
            ..Self::text(name, label, "")
        }
    }

    /// Starts on this option, if it is one.
    pub(crate) fn preset(mut self, option: Option<impl ToString>) -> Self {
        if let (Input::Choice { options, chosen }, Some(wanted)) = (&mut self.input, option) {
            *chosen = options.iter().position(|(name, _)| *name == wanted.to_string()).unwrap_or(0);
        }
        self
    }

    pub(crate) fn hint(self, hint: impl Into<String>) -> Self {
        Self { hint: hint.into(), ..self }
    }

    pub(crate) fn in_column(self, heading: impl Into<String>, remark: impl Into<String>) -> Self {
        Self { cell: Some(Cell { heading: heading.into(), remark: remark.into() }), ..self }
    }

    pub(crate) fn spare(self, is_spare: bool) -> Self {
        Self { is_spare, ..self }
    }

    fn option(&self) -> Option<&(String, String)> {
        match &self.input {
            Input::Choice { options, chosen } => options.get(*chosen),
            Input::Text(_) => None,
        }
    }

    pub(super) fn value(&self) -> String {
        match &self.input {
            Input::Text(input) => input.text().trim().into(),
            Input::Choice { .. } => self.option().map_or(String::new(), |(name, _)| name.clone()),
        }
    }

    /// The hint of its option, then its own.
    pub(super) fn advice(&self) -> String {
        format!("{} {}", self.option().map_or("", |(_, hint)| hint), self.hint).trim().into()
    }

    pub(super) fn takes_text(&self) -> bool {
        matches!(self.input, Input::Text(_))
    }

    pub(super) fn paste(&mut self, text: &str) {
        if let Input::Text(input) = &mut self.input {
            input.paste(text);
        }
    }

    pub(super) fn edit(&mut self, key: KeyEvent) {
        match &mut self.input {
            Input::Text(input) => {
                input.edit(key);
            }
            Input::Choice { options, chosen } => *chosen = choose(options, *chosen, key),
        }
    }

    pub(super) fn shown(&self, is_current: bool) -> String {
        match &self.input {
            Input::Text(input) if is_current => input.with_cursor(),
            Input::Text(input) => input.text().replace('\n', " "),
            Input::Choice { .. } => format!("< {} >", self.value()),
        }
    }

    pub(super) fn lines(&self, is_current: bool, label_width: usize, width: usize) -> Vec<Line<'static>> {
        let shown = self.shown(is_current);
        let padding = " ".repeat(label_width - self.label.width());
        let mut label = format!("{} {}{padding} ", if is_current { '▸' } else { ' ' }, self.label);
        let indent = " ".repeat(label.width());
        let style = if is_current { SELECTED } else { Style::new() };
        let line = |part: &str| {
            let label = std::mem::replace(&mut label, indent.clone());
            Line::from(vec![Span::styled(label, STRONG), Span::styled(part.to_owned(), style)])
        };
        wrap(&shown, "", width.saturating_sub(indent.len()).max(1)).split('\n').map(line).collect()
    }
}

/// The option that a key leads to. A letter goes to the next that starts with it.
fn choose(options: &[(String, String)], chosen: usize, key: KeyEvent) -> usize {
    let count = options.len().max(1);
    match key.code {
        KeyCode::Right | KeyCode::Char(' ') => (chosen + 1) % count,
        KeyCode::Left => (chosen + count - 1) % count,
        KeyCode::Home => 0,
        KeyCode::Char('u') if key.modifiers.contains(KeyModifiers::CONTROL) => 0,
        KeyCode::End => count - 1,
        KeyCode::Char(letter) => {
            let starts =
                |&index: &usize| options[index].0.to_lowercase().starts_with(letter.to_ascii_lowercase());
            (1..=options.len()).map(|step| (chosen + step) % count).find(starts).unwrap_or(chosen)
        }
        _ => chosen,
    }
}
