//! The panels of the review screen. Traces and strips share one time axis.

use std::ops::Range;

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::{Line, Span, Text};
use ratatui::widgets::canvas::{self, Canvas};
use strum::IntoEnumIterator;

use crate::analysis::fatigue::change::MUSCLE_BANDS;
use crate::analysis::{
    BANDS, ChannelResult, ChannelWindow, FATIGUED, MuscleState, SQUEEZE, WindowRecord, Zero,
};
use crate::document::Shift;
use crate::report::bands::{self, Column};
use crate::session::TrialRecord;
use crate::signal::{ChannelInfo, ChannelKind, channel_title, stats};
use crate::store::{Extent, Label, label_at};
use crate::tui::screen::Env;
use crate::tui::theme::{PLAIN, SERIES, STRONG};
use crate::tui::widgets::{gauges, section, wrapped};

/// The room left of the time axis, for names and scales.
pub(crate) const GUTTER: u16 = 9;
/// It fills the bars. EMG stays under it.
const HIGHEST_WCE_NATS: f64 = 3.0;

/// One channel over the view, in the unit it is shown in.
pub(crate) struct Lane {
    title: String,
    extents: Vec<Extent>,
}

impl Lane {
    pub(crate) fn new(info: &ChannelInfo, mut extents: Vec<Extent>, record: &TrialRecord, env: &Env) -> Self {
        let (unit, factor) = info.standard_unit();
        let shown_in = env.lab.config.settings.force_unit;
        let is_force = info.kind == ChannelKind::Force;
        let zero = match record.result.as_ref().and_then(|result| result.force.as_ref()) {
            Some(force) if is_force => Zero { level: force.tare, inverted: force.inverted },
            _ => Zero::default(),
        };
        let shown = |value: f64| shown_in.convert(zero.force(value * factor), unit);
        for extent in extents.iter_mut().flatten() {
            *extent = stats::extent([shown(extent.0), shown(extent.1)]).unwrap_or(*extent);
        }
        let name = if is_force { "Force, as read".into() } else { format!("{}, raw", info.title()) };
        Self { title: format!("{name} ({})", shown_in.label(unit)), extents }
    }
}

pub(crate) fn trace(frame: &mut Frame<'_>, area: Rect, lane: &Lane) {
    let inner = section(frame, area, &lane.title, STRONG);
    let [scale, plot] =
        Layout::horizontal([Constraint::Length(GUTTER - 1), Constraint::Fill(1)]).areas(inner);
    let Some((low, high)) = stats::extent(lane.extents.iter().flatten().flat_map(|&(low, high)| [low, high]))
    else {
        return frame.render_widget("no samples here", plot);
    };
    // Three digits of the range.
    let decimals = (2.0 - (high - low).max(1e-3).log10().floor()).clamp(0.0, 4.0) as usize;
    let mut labels = vec![Line::default(); scale.height.max(2).into()];
    labels[0] = format!("{high:.decimals$} ").into();
    labels[usize::from(scale.height.max(2)) - 1] = format!("{low:.decimals$} ").into();
    frame.render_widget(Text::from(labels).right_aligned(), scale);
    let paint = |context: &mut canvas::Context<'_>| {
        for (column, extent) in lane.extents.iter().enumerate() {
            let Some((bottom, top)) = *extent else { continue };
            let x = column as f64;
            context.draw(&canvas::Line::new(x, bottom, x, top, SERIES[0]));
            if let Some(&Some((next_bottom, next_top))) = lane.extents.get(column + 1) {
                context.draw(&canvas::Line::new(
                    x,
                    next_bottom.clamp(bottom, top),
                    x + 1.0,
                    top.clamp(next_bottom, next_top),
                    SERIES[0],
                ));
            }
        }
    };
    let x_bounds = [0.0, (lane.extents.len().max(2) - 1) as f64];
    frame.render_widget(
        Canvas::default().x_bounds(x_bounds).y_bounds([low, high.max(low + 1e-9)]).paint(paint),
        plot,
    );
}

fn letter(label: &str) -> char {
    match label {
        FATIGUED => 'F',
        crate::analysis::REST => '·',
        SQUEEZE => '=',
        other => other.chars().next().unwrap_or(' '),
    }
}

/// What the fatigue model makes of a second.
pub(crate) fn state_letter(window: Option<&WindowRecord>) -> char {
    match window.and_then(|window| window.fatigue_probability).map(MuscleState::of) {
        Some(MuscleState::Unsure) => '?',
        Some(state) => letter(&state.to_string()),
        None => ' ',
    }
}

/// The cursor and time axis, then a letter per column for the label, the model's view and rejections.
pub(crate) fn strips(
    frame: &mut Frame<'_>,
    area: Rect,
    view: &Range<f64>,
    cursor_s: f64,
    labels: &[Label],
    model: &dyn Fn(f64) -> char,
    is_left_out: &dyn Fn(f64) -> bool,
) {
    let columns = usize::from(area.width - GUTTER - 1);
    let column_s = (view.end - view.start) / columns as f64;
    let strip = |name: &str, cell: &dyn Fn(f64) -> char| {
        let cells: String =
            (0..columns).map(|column| cell(view.start + (column as f64 + 0.5) * column_s)).collect();
        Line::from(vec![
            Span::styled(format!(" {name:<width$}", width = usize::from(GUTTER) - 1), STRONG),
            cells.into(),
        ])
    };
    let start = format!("{:.1} s ", view.start);
    let end = format!(" {:.1} s", view.end);
    let mut axis: Vec<char> =
        format!("{start}{}{end}", "─".repeat(columns.saturating_sub(start.len() + end.len())))
            .chars()
            .collect();
    axis[(((cursor_s - view.start) / column_s) as usize).min(columns - 1)] = '▲';
    let lines = vec![
        strip("time", &|time_s| axis[(((time_s - view.start) / column_s) as usize).min(columns - 1)]),
        strip("label", &|time_s| label_at(labels, time_s).map_or(' ', |label| letter(&label.run.label))),
        strip("model", model),
        strip("left out", &|time_s| {
            if is_left_out(time_s) { 'x' } else { ' ' }
        }),
    ];
    frame.render_widget(Text::from(lines), area);
}

/// The second under the cursor, in words.
pub(crate) fn reading(cursor_s: f64, labels: &[Label], window: Option<&WindowRecord>) -> String {
    let label = match label_at(labels, cursor_s) {
        Some(label) => format!("{} ({})", label.run.label, label.origin),
        None => "no label".into(),
    };
    let mut parts = vec![format!("{cursor_s:.1} s"), label];
    if let Some(WindowRecord { window, fatigue_probability, .. }) = window {
        if let Some(reason) = window.set_aside {
            parts.push(format!("left out: {reason}"));
        }
        if let Some(probability) = fatigue_probability {
            parts.push(format!("model {:.0} % fatigued", 100.0 * probability));
        }
        if window.is_measured() {
            parts.push(format!("median {:.0} Hz", window.indices.mdf_hz));
        }
    }
    parts.join(" · ")
}

pub(crate) fn bands(
    frame: &mut Frame<'_>,
    area: Rect,
    window: &ChannelWindow,
    band_width_hz: f64,
    shows_details: bool,
) {
    let largest = f64::from(window.band_shares.into_iter().fold(f32::MIN_POSITIVE, f32::max));
    let panels = [
        (format!("Energy by band, top {:.0} %", 100.0 * largest), window.band_shares, largest),
        (
            format!("WCE, bands 7 and 8: {:.2}, {:.2}", window.wce[6], window.wce[7]),
            window.wce,
            HIGHEST_WCE_NATS,
        ),
    ];
    let areas = Layout::horizontal(vec![Constraint::Fill(1); if shows_details { 2 } else { 1 }]).split(area);
    for ((title, values, top), &area) in panels.into_iter().zip(areas.iter()) {
        let inner = section(frame, area, &title, PLAIN);
        let pitch = usize::from(inner.width) / BANDS;
        let shares: Vec<Option<f64>> =
            values.iter().flat_map(|&value| vec![Some(f64::from(value) / top); pitch]).collect();
        let mut text = gauges::columns(&shares, inner.height.saturating_sub(1));
        let hz = |bands: usize| format!("{:.0}", bands as f64 * band_width_hz);
        let half = pitch * BANDS / 2;
        text.push_line(Line::styled(
            format!("{:<half$}{}{:>rest$} Hz", 0, hz(8), hz(16), rest = half.saturating_sub(hz(8).len() + 3)),
            ratatui::style::Style::reset(),
        ));
        frame.render_widget(text, inner);
    }
}

/// Which bands moved, in words and over the view's time axis.
pub(crate) fn bands_by_time(
    frame: &mut Frame<'_>,
    area: Rect,
    view: &Range<f64>,
    channel: &ChannelResult,
    columns: &[Column],
) {
    let title =
        format!("{}: each band's share of the energy by Hz, against the start", channel_title(&channel.name));
    let inner = section(frame, area, &title, STRONG);
    let (Some(sentence), Some(width_hz)) = (bands::sentence(channel), channel.band_width_hz) else {
        return frame.render_widget("this muscle has no clean contraction to show", inner);
    };
    let mut text = wrapped(&sentence, inner.width);
    let legend: Vec<String> = Shift::iter().map(|shift| format!("{} {shift}", shift.glyph())).collect();
    text.push_line(legend.join("   "));
    let cells = usize::from(area.width - GUTTER - 1);
    let rows_per_band = (usize::from(inner.height).saturating_sub(text.height()) / MUSCLE_BANDS).max(1);
    for band in (0..MUSCLE_BANDS).rev() {
        let [low_hz, high_hz] = [band, band + 1].map(|edge| (edge as f64 * width_hz).round());
        let cell = |index: usize| {
            let time_s = view.start + (index as f64 + 0.5) / cells as f64 * (view.end - view.start);
            match columns
                .iter()
                .find(|column| column.seconds.contains(&(time_s as usize)))
                .map(|column| column.shifts[band])
            {
                Some(shift @ (Shift::MuchLess | Shift::Less)) => {
                    Span::styled(shift.glyph().to_string(), SERIES[0])
                }
                Some(shift @ (Shift::More | Shift::MuchMore)) => {
                    Span::styled(shift.glyph().to_string(), SERIES[1])
                }
                Some(shift) => Span::raw(shift.glyph().to_string()),
                None => Span::raw(" "),
            }
        };
        for row in 0..rows_per_band {
            let label = if row == 0 { format!("{low_hz}-{high_hz}") } else { String::new() };
            let gutter = Span::raw(format!("{label:>width$} ", width = usize::from(GUTTER) - 2));
            text.push_line(Line::from_iter([gutter].into_iter().chain((0..cells).map(cell))));
        }
    }
    frame.render_widget(text, inner);
}
