//! Bars and strips: the force bar, EMG traces, and band histograms.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::{Line, Span, Text};

use super::blocks;
use crate::analysis::force::hold::DROP_LINE;
use crate::session::{EmgTrace, ForceGauge, SignalState};
use crate::signal::{ForceUnit, Unit};
use crate::tui::theme::{ACCENT, BAD, GOOD, STRONG};

/// The room for a sound channel's level, as in `ok  1234 counts`.
const LEVEL_WIDTH: usize = 15;
const EIGHTHS: [char; 9] = [' ', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];

/// Bars from the bottom of `rows` lines. A share of 1 fills them; `None` is a gap, and `NaN` a blank.
pub(crate) fn columns(shares: &[Option<f64>], rows: u16) -> Text<'static> {
    Text::from_iter(column_rows(shares, rows)).style(ACCENT)
}

fn column_rows(shares: &[Option<f64>], rows: u16) -> Vec<String> {
    let line = |row: u16| {
        let rows_below = rows - 1 - row;
        let is_bottom = rows_below == 0;
        let cell = |share: &Option<f64>| match *share {
            None if is_bottom => 'x',
            Some(share) if !share.is_nan() => {
                let eighths = (8.0 * (share * f64::from(rows) - f64::from(rows_below))).round() as usize;
                EIGHTHS[eighths.clamp(usize::from(is_bottom), 8)]
            }
            _ => ' ',
        };
        shares.iter().map(cell).collect()
    };
    (0..rows).map(line).collect()
}

/// The force that fills the bar and the trace.
pub(crate) fn full_scale(gauge: &ForceGauge) -> f64 {
    let highest = 1.05 * gauge.mvc.unwrap_or(0.0).max(gauge.highest);
    let least = match gauge.unit {
        Unit::Newton => 100.0,
        // A cell's volts may be of any size.
        Unit::Volt => 10f64.powf(highest.max(0.001).log10().floor()),
        _ => 50.0,
    };
    // In steps, so that the bar does not shrink as a first grip grows.
    (highest / least).ceil().max(1.0) * least
}

pub(crate) fn force_bar(frame: &mut Frame<'_>, area: Rect, gauge: &ForceGauge, unit: ForceUnit) {
    let [_, bar, figures] =
        Layout::horizontal([Constraint::Length(1), Constraint::Fill(1), Constraint::Length(15)]).areas(area);
    let cell_of = |force: f64| (force / full_scale(gauge) * f64::from(bar.width)).round() as u16;
    let band = gauge.target.into_iter().flat_map(|target| [DROP_LINE * target, (2.0 - DROP_LINE) * target]);
    let is_marked = |cell: u16| band.clone().chain(gauge.line).any(|line| cell_of(line) == cell);
    let cell = |cell: u16| {
        if is_marked(cell) {
            '│'
        } else if cell < cell_of(gauge.now) {
            '█'
        } else {
            '░'
        }
    };
    let row: String = (0..bar.width).map(cell).collect();
    let style = if gauge.below_for_s.is_some() { BAD } else { GOOD };
    blocks::draw(frame, bar, &vec![row; area.height.into()], style);
    let share = gauge.mvc.map(|mvc| Line::from(format!("{:.0} % MVC ", (100.0 * gauge.now / mvc).max(0.0))));
    let force = Line::styled(format!("{} ", unit.show(gauge.now, gauge.unit)), STRONG);
    frame.render_widget(Text::from_iter([force].into_iter().chain(share)).right_aligned(), figures);
}

/// A channel's trouble in a few words, unless all is well.
pub(crate) fn trouble(state: SignalState) -> Option<Span<'static>> {
    let style = if matches!(state, SignalState::Faulty(_)) { BAD } else { STRONG };
    state.trouble().map(|words| Span::styled(words, style))
}

/// A sentence with its remedy for each fault that the channels show now, bar those that have been `told`.
pub(crate) fn remedies(traces: &[EmgTrace], force: Option<&ForceGauge>, told: &[String]) -> Vec<String> {
    let muscles = traces.iter().map(|trace| (trace.title.as_str(), trace.state));
    let channels: Vec<(&str, SignalState)> =
        muscles.chain(force.map(|gauge| ("Force", gauge.state))).collect();
    let mut sentences: Vec<String> = Vec::new();
    for &(_, state) in &channels {
        let (Some(fault), Some(words)) = (state.fault(), state.trouble()) else { continue };
        if !told.iter().chain(&sentences).any(|sentence| sentence.contains(fault.remedy())) {
            let alike = channels.iter().filter(|(_, other)| other.fault() == Some(fault));
            let titles: Vec<&str> = alike.map(|&(title, _)| title).collect();
            sentences.push(format!("{}: {words}. {}", titles.join(", "), fault.remedy()));
        }
    }
    sentences
}

/// One strip per muscle, as many as have a row.
///
/// It sweeps like an oscilloscope. Scrolling would resend every cell in every frame.
pub(crate) fn emg_strips(frame: &mut Frame<'_>, area: Rect, traces: &[EmgTrace]) {
    let rows = (area.height / traces.len().max(1) as u16).clamp(1, 4);
    let name_width = traces.iter().map(|trace| trace.title.chars().count()).max().unwrap_or(0) as u16;
    let trouble_width = |trace: &EmgTrace| trace.state.trouble().map_or(0, |words| words.len());
    let state_width = traces.iter().map(trouble_width).fold(LEVEL_WIDTH, usize::max) as u16;
    for (trace, y) in traces.iter().zip((area.y..area.bottom()).step_by(rows.into())) {
        let widths = [Constraint::Length(name_width), Constraint::Fill(1), Constraint::Length(state_width)];
        let [name, strip, state] = Layout::horizontal(widths).spacing(1).areas(Rect {
            y,
            height: rows.min(area.bottom() - y),
            ..area
        });
        let last_row = |area: Rect| Rect { y: area.bottom() - 1, height: 1, ..area };
        let width = usize::from(strip.width).max(1);
        let mut shares = vec![Some(f64::NAN); width];
        for (step, level) in
            (0..trace.steps).rev().zip(trace.levels.iter().rev()).take(width.saturating_sub(3))
        {
            shares[step % width] = level.map(|level| f64::from(level / trace.full_scale));
        }
        frame.render_widget(Span::styled(trace.title.clone(), STRONG), last_row(name));
        blocks::draw(frame, strip, &column_rows(&shares, strip.height), ACCENT);
        let recent = crate::signal::stats::mean(
            trace.levels.iter().rev().take(10).flatten().map(|&level| level.into()),
        )
        .unwrap_or(0.0);
        let state_line = match trouble(trace.state) {
            Some(words) => Line::from(words),
            None if trace.state == SignalState::Unknown => Line::from("listening"),
            None if trace.unit == Unit::Millivolt => Line::from(format!("ok {:>5.0} µV", 1000.0 * recent)),
            None => Line::from(format!("ok {recent:>5.0} counts")),
        };
        frame.render_widget(state_line, last_row(state));
    }
}
