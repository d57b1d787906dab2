//! A form: a few fields, and what to do with them. A refusal keeps what was typed.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui::Frame;
use ratatui::layout::{Margin, Rect};
use ratatui::text::{Line, Span, Text};
use unicode_width::UnicodeWidthStr;

use super::wrapped;
use crate::error::Result;
use crate::report::findings::capitalised;
use crate::report::printable;
use crate::tui::look::{BAD, SELECTED, STRONG};
use crate::tui::screen::{Env, Keys, Next, Screen};

const LABEL_WIDTH: usize = 20;
const LONGEST_TEXT_BYTES: usize = 4000;

pub(crate) struct Field {
    label: String,
    text: String,
    /// Each option with its hint. Empty for free text.
    options: Vec<(String, String)>,
    chosen: usize,
    hint: String,
}

impl Field {
    pub(crate) fn text(label: impl Into<String>, text: impl ToString) -> Self {
        Self {
            label: label.into(),
            text: text.to_string(),
            options: Vec::new(),
            chosen: 0,
            hint: String::new(),
        }
    }

    pub(crate) fn choice<Option: ToString>(
        label: impl Into<String>,
        options: impl IntoIterator<Item = Option>,
    ) -> Self {
        Self::described_choice(label, options.into_iter().map(|option| (option.to_string(), String::new())))
    }

    pub(crate) fn described_choice(
        label: impl Into<String>,
        options: impl IntoIterator<Item = (String, String)>,
    ) -> Self {
        Self { options: options.into_iter().collect(), ..Self::text(label, "") }
    }

    /// Starts on this option, if it is one.
    pub(crate) fn preset(self, option: Option<impl ToString>) -> Self {
        let wanted = option.map(|option| option.to_string());
        Self {
            chosen: self.options.iter().position(|(name, _)| Some(name) == wanted.as_ref()).unwrap_or(0),
            ..self
        }
    }

    pub(crate) fn hint(self, hint: impl Into<String>) -> Self {
        Self { hint: hint.into(), ..self }
    }

    fn value(&self) -> &str {
        self.options.get(self.chosen).map_or(self.text.trim(), |(name, _)| name)
    }

    fn edit(&mut self, key: KeyEvent) {
        let count = self.options.len();
        match key.code {
            KeyCode::Right | KeyCode::Char(' ') if count > 0 => self.chosen = (self.chosen + 1) % count,
            KeyCode::Left if count > 0 => self.chosen = (self.chosen + count - 1) % count,
            KeyCode::Char(letter) if count > 0 => {
                let starts = |&index: &usize| {
                    self.options[index].0.to_lowercase().starts_with(letter.to_ascii_lowercase())
                };
                self.chosen =
                    (1..=count).map(|step| (self.chosen + step) % count).find(starts).unwrap_or(self.chosen);
            }
            KeyCode::Char('u') if key.modifiers.contains(KeyModifiers::CONTROL) => self.text.clear(),
            KeyCode::Char('h') if key.modifiers.contains(KeyModifiers::CONTROL) => drop(self.text.pop()),
            KeyCode::Char(letter)
                if !key.modifiers.contains(KeyModifiers::CONTROL) && self.text.len() < LONGEST_TEXT_BYTES =>
            {
                self.text.push(letter)
            }
            KeyCode::Backspace => drop(self.text.pop()),
            _ => {}
        }
    }

    fn line(&self, is_current: bool, width: usize) -> Line<'static> {
        let shown = match self.options.len() {
            0 => format!("{}{}", printable(&self.text).replace('\n', " "), if is_current { "_" } else { "" }),
            _ => format!("< {} >", printable(self.value())),
        };
        // A long text shows its end, where the typing is.
        let room = width.saturating_sub(LABEL_WIDTH + 3);
        let start =
            shown.char_indices().map(|(at, _)| at).find(|&at| shown[at..].width() <= room).unwrap_or(0);
        let label = Span::styled(
            format!("{} {:<LABEL_WIDTH$} ", if is_current { '▸' } else { ' ' }, self.label),
            STRONG,
        );
        Line::from(vec![
            label,
            Span::styled(shown[start..].to_owned(), if is_current { SELECTED } else { Default::default() }),
        ])
    }
}

/// What was entered, by field position.
pub(crate) struct Values<'a>(&'a [Field]);

impl Values<'_> {
    pub(crate) fn text(&self, field: usize) -> &str {
        self.0.get(field).map_or("", Field::value)
    }

    pub(crate) fn filled(&self, field: usize) -> Option<&str> {
        Some(self.text(field)).filter(|text| !text.is_empty())
    }

    pub(crate) fn chosen(&self, field: usize) -> usize {
        self.0.get(field).map_or(0, |field| field.chosen)
    }

    /// `None` for an option such as "not stated".
    pub(crate) fn parsed<T: std::str::FromStr>(&self, field: usize) -> Option<T> {
        self.text(field).parse().ok()
    }
}

type Submit = Box<dyn FnMut(&Values<'_>, &Env) -> Result<Next>>;

pub(crate) struct Form {
    title: String,
    introduction: String,
    fields: Vec<Field>,
    current: usize,
    problem: Option<String>,
    submit: Submit,
}

impl Form {
    pub(crate) fn new(
        title: impl Into<String>,
        fields: Vec<Field>,
        submit: impl FnMut(&Values<'_>, &Env) -> Result<Next> + 'static,
    ) -> Self {
        Self {
            title: title.into(),
            introduction: String::new(),
            fields,
            current: 0,
            problem: None,
            submit: Box::new(submit),
        }
    }

    pub(crate) fn introduced(self, introduction: impl Into<String>) -> Self {
        Self { introduction: introduction.into(), ..self }
    }
}

impl Screen for Form {
    fn title(&self) -> String {
        self.title.clone()
    }

    fn keys(&self) -> Keys {
        let mut keys = vec![("Enter", "confirm"), ("Esc", "cancel")];
        keys.extend((self.fields.len() > 1).then_some(("Tab ↑↓", "move")));
        keys.push(if self.takes_text() { ("Ctrl-U", "clear") } else { ("←→", "choose") });
        keys
    }

    fn takes_text(&self) -> bool {
        self.fields.get(self.current).is_some_and(|field| field.options.is_empty())
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, _: &Env) {
        let area = area.inner(Margin::new(1, 1));
        let mut text = Text::default();
        if !self.introduction.is_empty() {
            text.extend(wrapped(&format!("{}\n", self.introduction), area.width));
            text.push_line("");
        }
        text.extend(
            self.fields
                .iter()
                .enumerate()
                .map(|(index, field)| field.line(index == self.current, area.width.into())),
        );
        text.push_line("");
        if let Some(field) = self.fields.get(self.current) {
            let option_hint = field.options.get(field.chosen).map_or("", |(_, hint)| hint);
            text.extend(wrapped(format!("{option_hint} {}", field.hint).trim(), area.width));
        }
        text.extend(
            self.problem
                .iter()
                .flat_map(|problem| wrapped(&format!("\n{problem}"), area.width))
                .map(|line| line.style(BAD)),
        );
        frame.render_widget(text, area);
    }

    fn press(&mut self, key: KeyEvent, env: &Env) -> Result<Next> {
        let count = self.fields.len().max(1);
        match key.code {
            KeyCode::Esc => return Ok(Next::Back),
            KeyCode::Enter => match (self.submit)(&Values(&self.fields), env) {
                Ok(next) => return Ok(next),
                Err(error) => self.problem = Some(format!("{}.", capitalised(&error.to_string()))),
            },
            KeyCode::Tab | KeyCode::Down => self.current = (self.current + 1) % count,
            KeyCode::BackTab | KeyCode::Up => self.current = (self.current + count - 1) % count,
            _ => self.fields.get_mut(self.current).into_iter().for_each(|field| field.edit(key)),
        }
        Ok(Next::Stay)
    }
}
