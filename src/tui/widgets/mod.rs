//! Pieces that several screens draw.

pub(crate) mod big_text;
mod form;
pub(crate) mod gauges;
mod menu;
mod pager;
pub(crate) mod plot;
mod working;

use crossterm::event::KeyCode;
use ratatui::Frame;
use ratatui::layout::{Constraint, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Text};
use ratatui::widgets::{Block, Borders, Clear, Padding, Paragraph, Row, Table, TableState};
use unicode_width::UnicodeWidthStr;

pub(crate) use form::{Field, Form, Values};
pub(crate) use menu::Menu;
pub(crate) use pager::Pager;
pub(crate) use working::Working;

use super::look::{SELECTED, STRONG};
use crate::report::{printable, text::wrap};

pub(crate) fn wrapped(text: &str, width: u16) -> Text<'static> {
    wrap(text, "", width.max(1).into()).into()
}

pub(crate) fn bullets(points: &[String], width: u16) -> Text<'static> {
    points.iter().map(|point| wrap(point, "• ", width.max(4).into())).collect::<Vec<_>>().join("\n").into()
}

/// Draws a titled rule and returns the space under it.
pub(crate) fn section(frame: &mut Frame<'_>, area: Rect, title: impl Into<Line<'static>>) -> Rect {
    let mut title = title.into();
    title.spans.insert(0, "─ ".into());
    title.spans.push(" ".into());
    let block = Block::new().borders(Borders::TOP).title(title).padding(Padding::horizontal(1));
    let inner = block.inner(area);
    frame.render_widget(block, area);
    inner
}

pub(crate) fn popup(frame: &mut Frame<'_>, over: Rect, title: &str, style: Style, text: &str) {
    let text = wrapped(text, 70);
    let area = over.centered(
        Constraint::Length(text.width().max(30) as u16 + 4),
        Constraint::Length(text.height() as u16 + 2),
    );
    let block = Block::bordered()
        .border_style(style)
        .title(format!(" {title} "))
        .title_bottom(" any key closes this ");
    frame.render_widget(Clear, area);
    frame.render_widget(Paragraph::new(text).block(block.padding(Padding::horizontal(1))), area);
}

/// A selection in a list, which the arrow, page, Home and End keys move.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cursor {
    pub index: usize,
    offset: usize,
}

impl Cursor {
    pub(crate) fn at(index: usize) -> Self {
        Self { index, offset: 0 }
    }

    pub(crate) fn steer(&mut self, key: KeyCode, length: usize) {
        let wanted = match key {
            KeyCode::Up => self.index.saturating_sub(1),
            KeyCode::Down => self.index + 1,
            KeyCode::PageUp => self.index.saturating_sub(10),
            KeyCode::PageDown => self.index + 10,
            KeyCode::Home => 0,
            KeyCode::End => length,
            _ => self.index,
        };
        self.index = wanted.min(length.saturating_sub(1));
    }

    /// Draws a table with the selection marked. The last column takes the room that is left.
    pub(crate) fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, table: &crate::report::Table) {
        let widest = |column: usize| {
            [&table.headings]
                .into_iter()
                .chain(&table.rows)
                .filter_map(|row| Some(row.get(column)?.width()))
                .max()
        };
        let fixed = (1..table.headings.len()).map(|next| {
            Constraint::Length(widest(next - 1).unwrap_or(0).min(usize::from(area.width) * 2 / 5) as u16)
        });
        let row = |cells: &Vec<String>| Row::new(cells.iter().map(|cell| printable(cell).replace('\n', " ")));
        let mut widget =
            Table::new(table.rows.iter().map(row), fixed.chain([Constraint::Fill(1)])).column_spacing(2);
        if table.headings.iter().any(|heading| !heading.is_empty()) {
            widget = widget.header(row(&table.headings).style(STRONG));
        }
        self.index = self.index.min(table.rows.len().saturating_sub(1));
        let mut state = TableState::new().with_offset(self.offset).with_selected(self.index);
        frame.render_stateful_widget(
            widget.row_highlight_style(SELECTED).highlight_symbol("▸ "),
            area,
            &mut state,
        );
        self.offset = state.offset();
    }
}
