//! A form: a few fields, and what to do with them. A refusal keeps what was typed.
//!
//! Each form has an enum of its own that names its fields.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Margin, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span, Text};
use unicode_width::UnicodeWidthStr;

use super::{Scroll, TextInput, wrapped};
use crate::document::wrap;
use crate::error::{FormError, Result};
use crate::formats::typed;
use crate::plain_text::{as_sentence, or_empty};
use crate::tui::screen::{Env, Keys, Next, Screen};
use crate::tui::theme::{BAD, SELECTED, STRONG};

const LEAST_LABEL_WIDTH: usize = 20;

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
    label: String,
    input: Input,
    hint: String,
}

impl<Name> Field<Name> {
    pub(crate) fn text(name: Name, label: impl Into<String>, text: impl ToString) -> Self {
        Self { name, label: label.into(), input: Input::Text(TextInput::new(text)), hint: String::new() }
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

    fn option(&self) -> Option<&(String, String)> {
        match &self.input {
            Input::Choice { options, chosen } => options.get(*chosen),
            Input::Text(_) => None,
        }
    }

    fn value(&self) -> String {
        match &self.input {
            Input::Text(input) => input.text().trim().into(),
            Input::Choice { .. } => self.option().map_or(String::new(), |(name, _)| name.clone()),
        }
    }

    fn edit(&mut self, key: KeyEvent) {
        match &mut self.input {
            Input::Text(input) => {
                input.edit(key);
            }
            Input::Choice { options, chosen } => *chosen = choose(options, *chosen, key),
        }
    }

    fn lines(&self, is_current: bool, label_width: usize, width: usize) -> Vec<Line<'static>> {
        let shown = match &self.input {
            Input::Text(input) if is_current => input.with_cursor(),
            Input::Text(input) => input.text().replace('\n', " "),
            Input::Choice { .. } => format!("< {} >", self.value()),
        };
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

/// What was entered.
pub(crate) struct Values<'a, Name>(&'a [Field<Name>]);

impl<Name: PartialEq> Values<'_, Name> {
    pub(crate) fn text(&self, name: Name) -> String {
        self.0.iter().find(|field| field.name == name).map_or(String::new(), Field::value)
    }

    pub(crate) fn filled(&self, name: Name) -> Option<String> {
        Some(self.text(name)).filter(|text| !text.is_empty())
    }

    /// `None` for an option such as "not stated".
    pub(crate) fn parsed<T: std::str::FromStr>(&self, name: Name) -> Option<T> {
        self.text(name).parse().ok()
    }

    /// `None` if it was left empty.
    pub(crate) fn number(&self, name: Name) -> Result<Option<f64>> {
        Ok(self.filled(name).map(|text| typed::number(&text)).transpose()?)
    }

    pub(crate) fn number_within(&self, name: Name, low: f64, high: f64) -> Result<Option<f64>> {
        match self.number(name)? {
            Some(number) if !(low..=high).contains(&number) => {
                Err(FormError::OutOfRange { number, low, high }.into())
            }
            number => Ok(number),
        }
    }

    pub(crate) fn date(&self, name: Name) -> Result<Option<chrono::NaiveDate>> {
        Ok(self.filled(name).map(|text| typed::date(&text, None)).transpose()?)
    }
}

type Submit<Name> = Box<dyn FnMut(&Values<'_, Name>, &Env) -> Result<Next>>;

pub(crate) struct Form<Name> {
    title: String,
    introduction: String,
    fields: Vec<Field<Name>>,
    current: usize,
    problem: Option<String>,
    submit: Submit<Name>,
    scroll: Scroll,
    /// The page keys have moved the view, so it no longer follows the current field.
    is_browsing: bool,
}

impl<Name> Form<Name> {
    pub(crate) fn new(
        title: impl Into<String>,
        fields: Vec<Field<Name>>,
        submit: impl FnMut(&Values<'_, Name>, &Env) -> Result<Next> + 'static,
    ) -> Self {
        Self {
            title: title.into(),
            introduction: String::new(),
            fields,
            current: 0,
            problem: None,
            submit: Box::new(submit),
            scroll: Scroll::default(),
            is_browsing: false,
        }
    }

    pub(crate) fn introduced(self, introduction: impl Into<String>) -> Self {
        Self { introduction: introduction.into(), ..self }
    }

    /// The current field's hint, and why the form was refused.
    fn advice(&self, width: u16) -> Text<'static> {
        let mut advice = Text::from(Line::default());
        if let Some(field) = self.fields.get(self.current) {
            let option_hint = field.option().map_or("", |(_, hint)| hint);
            advice.extend(wrapped(format!("{option_hint} {}", field.hint).trim(), width));
        }
        if let Some(problem) = &self.problem {
            advice.extend(wrapped(&format!("\n{problem}"), width).into_iter().map(|line| line.style(BAD)));
        }
        advice
    }
}

impl<Name> Screen for Form<Name> {
    fn title(&self) -> String {
        self.title.clone()
    }

    fn keys(&self) -> Keys {
        let mut keys = vec![("Enter", "confirm"), ("Esc", "cancel")];
        if self.fields.len() > 1 {
            keys.push(("Tab ↑↓", "move"));
        }
        keys.push(if self.takes_text() { ("Ctrl-U", "clear") } else { ("←→", "choose") });
        keys
    }

    fn takes_text(&self) -> bool {
        self.fields.get(self.current).is_some_and(|field| matches!(field.input, Input::Text(_)))
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, _: &Env) {
        let area = area.inner(Margin::new(1, 1));
        let mut text = Text::default();
        if !self.introduction.is_empty() {
            text.extend(wrapped(&self.introduction, area.width));
            text.push_line("");
        }
        let label_width =
            self.fields.iter().map(|field| field.label.width()).fold(LEAST_LABEL_WIDTH, usize::max);
        let mut current_lines = 0..0;
        for (index, field) in self.fields.iter().enumerate() {
            let start = text.height();
            text.extend(field.lines(index == self.current, label_width, area.width.into()));
            if index == self.current {
                current_lines = start..text.height();
            }
        }
        let advice = self.advice(area.width);
        let field_rows = (text.height() as u16)
            .min(area.height.saturating_sub(advice.height() as u16).max(area.height / 2));
        let [fields, below] =
            Layout::vertical([Constraint::Length(field_rows), Constraint::Fill(1)]).areas(area);
        if !self.is_browsing {
            self.scroll.show(current_lines, fields.height);
        }
        self.scroll.draw(frame, fields, text);
        frame.render_widget(advice, below);
    }

    fn press(&mut self, key: KeyEvent, env: &Env) -> Result<Next> {
        let count = self.fields.len().max(1);
        self.is_browsing = self.scroll.steer(key.code);
        match key.code {
            KeyCode::Esc => return Ok(Next::Back),
            KeyCode::Enter => match (self.submit)(&Values(&self.fields), env) {
                Ok(next) => return Ok(next),
                Err(error) => self.problem = Some(as_sentence(error)),
            },
            KeyCode::Tab | KeyCode::Down => self.current = (self.current + 1) % count,
            KeyCode::BackTab | KeyCode::Up => self.current = (self.current + count - 1) % count,
            _ => {
                if let Some(field) = self.fields.get_mut(self.current) {
                    field.edit(key);
                }
            }
        }
        Ok(Next::Stay)
    }
}
