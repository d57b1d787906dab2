//! Wrapped text, and the rules and boxes that go round it.

use ratatui::Frame;
use ratatui::layout::{Constraint, Margin, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span, Text};
use ratatui::widgets::{Block, Borders, Clear, Padding};

use super::Scroll;
use crate::document::wrap;

const POPUP_TEXT_WIDTH: u16 = 72;
const LEAST_POPUP_TEXT_WIDTH: usize = 30;

pub(crate) fn wrapped(text: &str, width: u16) -> Text<'static> {
    wrap(text, "", width.max(1).into()).into()
}

pub(crate) fn bullets(points: &[String], width: u16) -> Text<'static> {
    points.iter().map(|point| wrap(point, "• ", width.max(4).into())).collect::<Vec<_>>().join("\n").into()
}

/// The area, less a column at each side.
pub(crate) fn inset(area: Rect) -> Rect {
    area.inner(Margin::new(1, 0))
}

/// Draws a titled rule and returns the space under it. A long title runs on under the rule.
pub(crate) fn section(frame: &mut Frame<'_>, area: Rect, title: &str, style: Style) -> Rect {
    let mut lines = wrapped(title, area.width.saturating_sub(3)).style(style);
    let first = if lines.height() > 0 { lines.lines.remove(0).to_string() } else { String::new() };
    let title = Line::from(vec!["─ ".into(), Span::styled(first, style), " ".into()]);
    let block = Block::new().borders(Borders::TOP).title(title).padding(Padding::horizontal(1));
    let inner = block.inner(area);
    frame.render_widget(block, area);
    let run_on_rows = (lines.height() as u16).min(inner.height);
    frame.render_widget(lines, Rect { x: inner.x + 1, width: inner.width.saturating_sub(1), ..inner });
    Rect { y: inner.y + run_on_rows, height: inner.height - run_on_rows, ..inner }
}

pub(crate) fn popup(
    frame: &mut Frame<'_>,
    over: Rect,
    title: &str,
    style: Style,
    text: &str,
    scroll: &mut Scroll,
) {
    let text = wrapped(text, POPUP_TEXT_WIDTH);
    let area = over.centered(
        Constraint::Length(text.width().max(LEAST_POPUP_TEXT_WIDTH) as u16 + 4),
        Constraint::Length(text.height() as u16 + 2),
    );
    let block = Block::bordered()
        .border_style(style)
        .title(format!(" {title} "))
        .title_bottom(" any key closes this ")
        .padding(Padding::horizontal(1));
    let inner = block.inner(area);
    frame.render_widget(Clear, area);
    frame.render_widget(block, area);
    scroll.draw(frame, inner, text);
}
