//! Draws a board that is connected only to be looked at: its state, its notes and its live inputs.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::Text;

use crate::analysis::Zero;
use crate::device::Link;
use crate::plain_text::as_sentence;
use crate::session::Preview;
use crate::tui::screen::Env;
use crate::tui::theme::{BAD, PLAIN};
use crate::tui::widgets::{bullets, gauges, section, wrapped};

pub(super) fn describe(link: &Link) -> String {
    let source = link.source();
    let measured =
        link.measured_rate().map_or(String::new(), |measured| format!(" (measured {:.0})", measured.rate_hz));
    format!("{}, {:.0} Hz{measured}", source.board, source.rate_hz)
}

/// Why there is no signal, or else each fault's remedy and the board's notes.
fn remarks(preview: &Preview, shows_emg: bool, width: u16) -> Text<'static> {
    let link = match (preview.link(), &preview.problem) {
        (_, Some(problem)) => return wrapped(&as_sentence(problem), width).style(BAD),
        (None, None) => return "Connecting...".into(),
        (Some(link), None) => link,
    };
    let traces = if shows_emg { preview.monitor.emg() } else { Vec::new() };
    let mut points = gauges::remedies(&traces, preview.monitor.force(Zero::default()).as_ref(), &[]);
    points.extend(link.source().notes.iter().cloned());
    if points.is_empty() { Text::default() } else { bullets(&points, width) }
}

/// The rows that it needs.
pub(super) fn height(preview: &Preview, shows_emg: bool, width: u16) -> u16 {
    let strips = if shows_emg { preview.monitor.emg().len() } else { 0 };
    (2 + remarks(preview, shows_emg, width.saturating_sub(2)).height() + strips) as u16
}

pub(super) fn draw(frame: &mut Frame<'_>, area: Rect, preview: &Preview, shows_emg: bool, env: &Env) {
    let area = section(frame, area, &preview.link().map_or("Board".into(), describe), PLAIN);
    let remarks = remarks(preview, shows_emg, area.width);
    if preview.link().is_none() || preview.problem.is_some() {
        return frame.render_widget(remarks, area);
    }
    let force = preview.monitor.force(Zero::default());
    let heights = [
        Constraint::Length(remarks.height() as u16),
        Constraint::Fill(1),
        Constraint::Length(force.is_some().into()),
    ];
    let [top, strips, bar] = Layout::vertical(heights).areas(area);
    frame.render_widget(remarks, top);
    if shows_emg {
        gauges::emg_strips(frame, strips, &preview.monitor.emg());
    }
    if let Some(gauge) = force {
        gauges::force_bar(frame, bar, &gauge, env.lab.config.settings.force_unit);
    }
}
