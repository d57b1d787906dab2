//! A report chart, drawn in the terminal.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Style;
use ratatui::symbols::Marker;
use ratatui::text::{Line, Span, Text};
use ratatui::widgets::{self, Axis, Dataset, GraphType};

use super::{section, wrapped};
use crate::document::{Chart, Mark, Series, XAxis};
use crate::tui::theme::{SERIES, STRONG};

/// Each series ends in its own mark, so that the legend works without colour.
const TAGS: [char; 6] = ['*', 'o', '+', 'x', '#', '@'];

/// Two fit across 80 columns.
const NARROWEST: u16 = 38;

fn tag(index: usize, series: &Series) -> char {
    match series.mark {
        Mark::Rings => 't',
        Mark::Guide => '·',
        Mark::Goal => '~',
        Mark::Flags => '!',
        _ => TAGS[series.colour_index.unwrap_or(index) % TAGS.len()],
    }
}

fn style(index: usize, series: &Series) -> Style {
    match series.mark {
        Mark::Guide | Mark::Rings => Style::new(),
        _ => Style::new().fg(SERIES[series.colour_index.unwrap_or(index) % SERIES.len()]),
    }
}

/// Takes as many rows as it needs, and returns the room under them.
fn draw_legend(frame: &mut Frame<'_>, area: Rect, entries: Vec<Span<'static>>) -> Rect {
    let mut legend = Text::default();
    for entry in entries {
        match legend.lines.last_mut() {
            Some(line) if line.width() + entry.width() <= area.width.into() => line.push_span(entry),
            _ => legend.extend(
                wrapped(&entry.content, area.width)
                    .into_iter()
                    .map(|line| Line::from(Span::styled(format!("{line} "), entry.style))),
            ),
        }
    }
    let [top, rest] =
        Layout::vertical([Constraint::Length(legend.height() as u16), Constraint::Fill(1)]).areas(area);
    frame.render_widget(legend, top);
    rest
}

/// A dot in every other column along a stroke.
fn dotted(stroke: &[(f64, f64)], x: &crate::document::Axis, columns: u16) -> Vec<(f64, f64)> {
    let mut dots = Vec::new();
    for (&(from_x, from_y), &(to_x, to_y)) in stroke.iter().zip(&stroke[1..]) {
        let count = (x.share(to_x) - x.share(from_x)) * f64::from(columns) / 2.0;
        for dot in 0..=count as usize {
            let share = dot as f64 / count.max(1.0);
            dots.push((from_x + share * (to_x - from_x), from_y + share * (to_y - from_y)));
        }
    }
    dots
}

pub(crate) fn draw(frame: &mut Frame<'_>, area: Rect, chart: &Chart) {
    let is_tagged = chart.series.iter().filter(|series| series.mark != Mark::Guide).count() > 1;
    let mut legend = Vec::new();
    for (index, series) in chart.series.iter().enumerate().filter(|(_, series)| !series.name.is_empty()) {
        if is_tagged || series.mark != Mark::Line {
            legend
                .push(Span::styled(format!("{}{} ", tag(index, series), series.name), style(index, series)));
        }
    }
    let inner = section(frame, area, &chart.title, STRONG);
    let inner = draw_legend(frame, inner, legend);
    if !chart.has_points() {
        return frame.render_widget(Line::from("nothing to show yet"), inner);
    }
    let (x, y) = chart.axes(if chart.x_axis == XAxis::Days { 1 } else { 12 }, 8);
    let guide_strokes =
        chart.series.iter().filter(|series| series.mark == Mark::Guide).flat_map(Series::strokes);
    let guides: Vec<(f64, f64)> = guide_strokes.flat_map(|stroke| dotted(stroke, &x, inner.width)).collect();
    let mut datasets = vec![Dataset::default().marker(Marker::Braille).data(&guides)];
    let goals = || chart.series.iter().enumerate().filter(|(_, series)| series.mark == Mark::Goal);
    let goal_dots: Vec<Vec<(f64, f64)>> = goals()
        .map(|(_, series)| series.strokes().flat_map(|stroke| dotted(stroke, &x, inner.width)).collect())
        .collect();
    for ((index, series), dots) in goals().zip(&goal_dots) {
        datasets.push(
            Dataset::default()
                .style(style(index, series))
                .marker(Marker::Custom(tag(index, series)))
                .data(dots),
        );
    }
    let is_measured = |series: &Series| !matches!(series.mark, Mark::Guide | Mark::Goal);
    for (index, series) in chart.series.iter().enumerate().filter(|(_, series)| is_measured(series)) {
        let base = || Dataset::default().style(style(index, series));
        if !matches!(series.mark, Mark::Scatter | Mark::Flags | Mark::Rings) {
            datasets.extend(
                series
                    .strokes()
                    .map(|stroke| base().marker(Marker::Braille).graph_type(GraphType::Line).data(stroke)),
            );
        }
        let tagged = match series.strokes().last() {
            Some(_) if series.mark != Mark::Line => &series.points[..],
            Some(last) if is_tagged => &last[last.len() - 1..],
            _ => &[],
        };
        datasets.push(base().marker(Marker::Custom(tag(index, series))).data(tagged));
    }
    let axis = |ticks: &[(f64, String)], bounds: [f64; 2], unit: &str| {
        let ends = ticks
            .first()
            .zip(ticks.last())
            .map(|(first, last)| [first.1.clone(), format!("{}{unit}", last.1)]);
        Axis::default().bounds(bounds).labels(ends.unwrap_or_default())
    };
    let x_axis = axis(&x.ticks, [x.low, x.high], if chart.x_axis == XAxis::Seconds { " s" } else { "" })
        .labels_alignment(ratatui::layout::Alignment::Right);
    frame.render_widget(
        widgets::Chart::new(datasets).x_axis(x_axis).y_axis(axis(&y.ticks, [y.low, y.high], "")),
        inner,
    );
}

/// Side by side, as many as have room.
pub(crate) fn draw_row(frame: &mut Frame<'_>, area: Rect, charts: &[Chart]) {
    let count = charts.len().min(usize::from(area.width / NARROWEST)) as u16;
    for (index, chart) in (0..count).zip(charts) {
        let left = area.width * index / count;
        let right = area.width * (index + 1) / count;
        draw(frame, Rect { x: area.x + left, width: right - left, ..area }, chart);
    }
}
