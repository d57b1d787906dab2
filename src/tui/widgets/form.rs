//! A form: a few fields, and what to do with them. Nothing that was typed is lost to a refusal, or to one key.
//!
//! Each form has an enum of its own that names its fields.

use std::ops::Range;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Margin, Rect};
use ratatui::text::{Line, Text};
use unicode_width::UnicodeWidthStr;

use super::{Field, Scroll, Values, field_row, wrapped};
use crate::error::{Error, FormError, Result};
use crate::plain_text::as_sentence;
use crate::tui::screen::{Env, Keys, Next, Screen};
use crate::tui::theme::BAD;

const LEAST_LABEL_WIDTH: usize = 20;

/// What the form says under its fields.
enum Prompt {
    Refusal(String),
    /// A doubt, which Enter overrules.
    Query(String),
    WhetherToDiscard,
}

type Submit<Name> = Box<dyn FnMut(&Values<'_, Name>, &Env) -> Result<Next>>;

pub(crate) struct Form<Name> {
    title: String,
    introduction: String,
    fields: Vec<Field<Name>>,
    current: usize,
    /// The values that it opened with.
    untouched: Vec<String>,
    prompt: Option<Prompt>,
    accepted_queries: Vec<String>,
    submit: Submit<Name>,
    scroll: Scroll,
    /// The page keys have moved the view, so it no longer follows the current field.
    is_browsing: bool,
    shows_spare_rows: bool,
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
            untouched: fields.iter().map(Field::value).collect(),
            current: fields.iter().position(|field| !field.is_spare).unwrap_or(0),
            fields,
            shows_spare_rows: false,
            prompt: None,
            accepted_queries: Vec::new(),
            submit: Box::new(submit),
            scroll: Scroll::default(),
            is_browsing: false,
        }
    }

    pub(crate) fn starting_at(self, name: &Name) -> Self
    where
        Name: PartialEq,
    {
        Self {
            current: self.fields.iter().position(|field| field.name == *name).unwrap_or(self.current),
            ..self
        }
    }

    pub(crate) fn introduced(self, introduction: impl Into<String>) -> Self {
        Self { introduction: introduction.into(), ..self }
    }

    /// The current field's hint, and why the form was refused.
    fn advice(&self, width: u16) -> Text<'static> {
        let mut advice = Text::from(Line::default());
        if let Some(field) = self.fields.get(self.current) {
            advice.extend(wrapped(&field.advice(), width));
        }
        let prompt = match &self.prompt {
            None => return advice,
            Some(Prompt::Refusal(problem)) => problem.clone(),
            Some(Prompt::Query(doubt)) => format!("{doubt} Correct it, or press Enter if that is right."),
            Some(Prompt::WhetherToDiscard) => {
                "Discard what you have typed? Press y to discard it, or any other key to go on with it."
                    .into()
            }
        };
        advice.extend(wrapped(&format!("\n{prompt}"), width).into_iter().map(|line| line.style(BAD)));
        advice
    }

    /// The positions of the fields on each line. A spare row that has been typed in is always shown.
    fn rows(&self) -> Vec<Vec<usize>> {
        let positions: Vec<usize> = (0..self.fields.len()).collect();
        let share_a_line = |&one: &usize, &other: &usize| {
            let [one, other] = [&self.fields[one], &self.fields[other]];
            one.cell.is_some() && other.cell.is_some() && one.label == other.label
        };
        let is_wanted = |&position: &usize| {
            let field = &self.fields[position];
            self.shows_spare_rows || !field.is_spare || position == self.current || !field.value().is_empty()
        };
        positions.chunk_by(share_a_line).filter(|row| row.iter().any(is_wanted)).map(Vec::from).collect()
    }

    /// Tab goes from field to field, and the arrows from line to line.
    fn move_on(&mut self, key: KeyCode) {
        let mut rows = self.rows();
        if matches!(key, KeyCode::Tab | KeyCode::BackTab) {
            rows = rows.concat().into_iter().map(|position| vec![position]).collect();
        }
        let Some(row) = rows.iter().position(|row| row.contains(&self.current)) else { return };
        let column = self.current - rows[row][0];
        let step = if matches!(key, KeyCode::Tab | KeyCode::Down) { 1 } else { rows.len() - 1 };
        let next = &rows[(row + step) % rows.len()];
        self.current = next[column.min(next.len() - 1)];
    }

    /// With the lines of the current field.
    fn field_lines(&self, width: usize) -> (Vec<Line<'static>>, Range<usize>) {
        let rows = self.rows();
        let label_width =
            rows.iter().map(|row| self.fields[row[0]].label.width()).fold(LEAST_LABEL_WIDTH, usize::max);
        let mut lines = Vec::new();
        let mut current_lines = 0..0;
        let mut last_headings = Vec::new();
        for row in rows {
            let start = lines.len();
            let fields: Vec<&Field<Name>> = row.iter().map(|&position| &self.fields[position]).collect();
            let current = row.iter().position(|&position| position == self.current);
            let headings = field_row::headings(&fields);
            if headings != last_headings {
                lines.push(field_row::heading_line(&headings, label_width, width));
            }
            if headings.is_empty() {
                lines.extend(fields[0].lines(current.is_some(), label_width, width));
            } else {
                lines.extend(field_row::lines(&fields, current, label_width, width));
            }
            if current.is_some() {
                current_lines = start..lines.len();
            }
            last_headings = headings;
        }
        (lines, current_lines)
    }

    fn is_untouched(&self) -> bool {
        self.fields.iter().map(Field::value).eq(self.untouched.iter().cloned())
    }

    fn confirm(&mut self, env: &Env) -> Next {
        if let Some(Prompt::Query(doubt)) = self.prompt.take() {
            self.accepted_queries.push(doubt);
        }
        let values =
            Values { fields: &self.fields, accepted: &self.accepted_queries, refused: Default::default() };
        self.prompt = Some(match (self.submit)(&values, env) {
            Ok(next) => return next,
            Err(Error::Form(FormError::Query(doubt))) => Prompt::Query(doubt),
            Err(error) => Prompt::Refusal(as_sentence(error)),
        });
        self.current = values.refused.get().unwrap_or(self.current);
        Next::Stay
    }
}

impl<Name> Screen for Form<Name> {
    fn title(&self) -> String {
        self.title.clone()
    }

    fn keys(&self) -> Keys {
        if matches!(self.prompt, Some(Prompt::WhetherToDiscard)) {
            return vec![("y", "discard"), ("Esc", "go on with it")];
        }
        let mut keys = vec![("Enter", "confirm"), ("Esc", "cancel")];
        if self.fields.len() > 1 {
            keys.push(("Tab ↑↓", "move"));
        }
        if self.fields.iter().any(|field| field.is_spare) {
            keys.push(("Ctrl-T", if self.shows_spare_rows { "fewer tests" } else { "all tests" }));
        }
        keys.push(if self.takes_text() { ("Ctrl-U", "clear") } else { ("←→", "choose") });
        keys
    }

    fn takes_text(&self) -> bool {
        self.fields.get(self.current).is_some_and(Field::takes_text)
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, _: &Env) {
        let area = area.inner(Margin::new(1, 1));
        let mut text = Text::default();
        if !self.introduction.is_empty() {
            text.extend(wrapped(&self.introduction, area.width));
            text.push_line("");
        }
        let (lines, current) = self.field_lines(area.width.into());
        let current_lines = text.height() + current.start..text.height() + current.end;
        text.extend(lines);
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

    fn paste(&mut self, text: &str, _: &Env) -> Result<()> {
        self.prompt = None;
        if let Some(field) = self.fields.get_mut(self.current) {
            field.paste(text);
        }
        Ok(())
    }

    fn press(&mut self, key: KeyEvent, env: &Env) -> Result<Next> {
        if self.prompt.take_if(|prompt| matches!(prompt, Prompt::WhetherToDiscard)).is_some() {
            return Ok(if matches!(key.code, KeyCode::Char('y' | 'Y')) { Next::Back } else { Next::Stay });
        }
        // Only Enter straight after a query accepts it.
        self.prompt.take_if(|prompt| matches!(prompt, Prompt::Query(_)) && key.code != KeyCode::Enter);
        self.is_browsing = self.scroll.steer(key.code);
        match key.code {
            KeyCode::Esc if self.is_untouched() => return Ok(Next::Back),
            KeyCode::Esc => self.prompt = Some(Prompt::WhetherToDiscard),
            KeyCode::Enter => return Ok(self.confirm(env)),
            KeyCode::Tab | KeyCode::Down | KeyCode::BackTab | KeyCode::Up => self.move_on(key.code),
            KeyCode::Char('t') if key.modifiers.contains(KeyModifiers::CONTROL) => {
                self.shows_spare_rows = !self.shows_spare_rows;
            }
            _ => {
                if let Some(field) = self.fields.get_mut(self.current) {
                    field.edit(key);
                }
            }
        }
        Ok(Next::Stay)
    }
}
