//! Several fields of a form on one line, under the headings of their columns.

use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::Field;
use crate::document::wrap;
use crate::tui::theme::{ACCENT, PLAIN, SELECTED, STRONG};

const COLUMNS: usize = 2;
const WIDEST_COLUMN: usize = 34;
const REMARK_WIDTH: usize = 11;
/// For the pointer before a label, and the space after it.
const LABEL_MARGIN: usize = 3;

fn padded(text: &str, width: usize) -> String {
    format!("{text}{}", " ".repeat(width.saturating_sub(text.width())))
}

fn column_width(label_width: usize, width: usize) -> usize {
    (width.saturating_sub(label_width + LABEL_MARGIN) / COLUMNS).clamp(REMARK_WIDTH + 4, WIDEST_COLUMN)
}

pub(super) fn headings<'a, Name>(row: &[&'a Field<Name>]) -> Vec<&'a str> {
    row.iter().filter_map(|field| Some(field.cell.as_ref()?.heading.as_str())).collect()
}

pub(super) fn heading_line(headings: &[&str], label_width: usize, width: usize) -> Line<'static> {
    let cells: String =
        headings.iter().map(|heading| padded(heading, column_width(label_width, width))).collect();
    Line::styled(padded("", label_width + LABEL_MARGIN) + &cells, STRONG)
}

/// `current` is the position in the row of the field that is being typed in.
pub(super) fn lines<Name>(
    row: &[&Field<Name>],
    current: Option<usize>,
    label_width: usize,
    width: usize,
) -> Vec<Line<'static>> {
    let input_width = column_width(label_width, width) - REMARK_WIDTH - 1;
    let label = row.first().map_or("", |field| &field.label);
    let mut columns = vec![(
        format!("{} {label}", if current.is_some() { '▸' } else { ' ' }),
        label_width + LABEL_MARGIN,
        STRONG,
    )];
    for (position, field) in row.iter().enumerate() {
        let is_current = current == Some(position);
        let shown = field.shown(is_current);
        let typed = if shown.is_empty() { "·".into() } else { wrap(&shown, "", input_width) };
        columns.push((typed, input_width, if is_current { SELECTED } else { PLAIN }));
        columns.push((String::new(), 1, PLAIN));
        columns.push((
            wrap(field.cell.as_ref().map_or("", |cell| &cell.remark), "", REMARK_WIDTH),
            REMARK_WIDTH,
            ACCENT,
        ));
    }
    let height = columns.iter().map(|(text, ..)| text.lines().count()).fold(1, usize::max);
    let line = |number| {
        columns
            .iter()
            .map(|(text, width, style)| {
                Span::styled(padded(text.lines().nth(number).unwrap_or(""), *width), *style)
            })
            .collect()
    };
    (0..height).map(line).collect()
}
