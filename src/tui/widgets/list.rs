//! A table with one row selected. Cells wrap, so nothing is cut off.

use crossterm::event::KeyCode;
use ratatui::Frame;
use ratatui::layout::{Constraint, Rect};
use ratatui::text::Text;
use ratatui::widgets::{self, Row, TableState};

use super::wrapped;
use crate::document::Table;
use crate::document::text::{COLUMN_GAP, column_widths};
use crate::tui::theme::{SELECTED, STRONG};

const POINTER: &str = "▸ ";
pub(crate) const POINTER_WIDTH: u16 = 2;
const ROWS_A_PAGE: usize = 10;

/// A selection in a list, which the arrow, page, Home and End keys move.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cursor {
    pub index: usize,
    offset: usize,
}

fn row_of(cells: &[String], widths: &[usize]) -> (Row<'static>, u16) {
    let texts: Vec<Text<'static>> =
        cells.iter().zip(widths).map(|(cell, &width)| wrapped(cell, width as u16)).collect();
    let height = texts.iter().map(Text::height).fold(1, usize::max) as u16;
    (Row::new(texts).height(height), height)
}

fn widths(table: &Table, width: u16) -> Vec<usize> {
    column_widths(table, width.saturating_sub(POINTER_WIDTH).into())
}

/// The lines that the whole table would take.
pub(crate) fn height_of(table: &Table, width: u16) -> u16 {
    let widths = widths(table, width);
    let rows = [&table.headings].into_iter().chain(&table.rows);
    rows.map(|cells| row_of(cells, &widths).1).fold(0, u16::saturating_add)
}

impl Cursor {
    pub(crate) fn at(index: usize) -> Self {
        Self { index, offset: 0 }
    }

    pub(crate) fn steer(&mut self, key: KeyCode, length: usize) {
        let wanted = match key {
            KeyCode::Up => self.index.saturating_sub(1),
            KeyCode::Down => self.index + 1,
            KeyCode::PageUp => self.index.saturating_sub(ROWS_A_PAGE),
            KeyCode::PageDown => self.index + ROWS_A_PAGE,
            KeyCode::Home => 0,
            KeyCode::End => length,
            _ => self.index,
        };
        self.index = wanted.min(length.saturating_sub(1));
    }

    pub(crate) fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, table: &Table) {
        let widths = widths(table, area.width);
        let (heading, heading_height) = row_of(&table.headings, &widths);
        // A row taller than the room would not be drawn at all.
        let tallest = area.height.saturating_sub(heading_height).max(1);
        let rows = table
            .rows
            .iter()
            .map(|cells| row_of(cells, &widths))
            .map(|(row, height)| row.height(height.min(tallest)));
        let mut constraints: Vec<Constraint> =
            widths.iter().map(|&width| Constraint::Length(width as u16)).collect();
        if let Some(last) = constraints.last_mut() {
            *last = Constraint::Fill(1);
        }
        let mut widget = widgets::Table::new(rows, constraints).column_spacing(COLUMN_GAP as u16);
        if table.headings.iter().any(|heading| !heading.is_empty()) {
            widget = widget.header(heading.style(STRONG));
        }
        self.index = self.index.min(table.rows.len().saturating_sub(1));
        let mut state = TableState::new().with_offset(self.offset).with_selected(self.index);
        frame.render_stateful_widget(
            widget.row_highlight_style(SELECTED).highlight_symbol(POINTER),
            area,
            &mut state,
        );
        self.offset = state.offset();
    }
}
