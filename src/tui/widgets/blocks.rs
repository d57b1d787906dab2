//! Pictures made of block characters, put straight into their cells.
//!
//! A live screen redraws them fifteen times a second. As text, each row would first be split into
//! graphemes and measured.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;

/// Every character must be one cell wide. Blanks leave their cells as they are.
pub(super) fn draw(frame: &mut Frame<'_>, area: Rect, rows: &[String], style: Style) {
    let buffer = frame.buffer_mut();
    let area = area.intersection(buffer.area);
    for (y, row) in (area.top()..area.bottom()).zip(rows) {
        for (x, block) in (area.left()..area.right()).zip(row.chars()) {
            if block != ' ' {
                buffer[(x, y)].set_char(block).set_style(style);
            }
        }
    }
}
