//! A report chart, drawn in the terminal.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::symbols::Marker;
use ratatui::text::{Line, Span};
use ratatui::widgets::{self, Axis, Dataset, GraphType};

use super::section;
use crate::report::{Chart, Mark};
use crate::tui::look::{SERIES, STRONG};

/// Each series ends in its own mark, so that the legend works without colour.
const TAGS: [char; 6] = ['*', 'o', '+', 'x', '#', '@'];

fn tag(index: usize, mark: Mark) -> char {
    match mark {
        Mark::Guide => '·',
        Mark::Flags => '!',
        _ => TAGS[index % TAGS.len()],
    }
}

pub(crate) fn draw(frame: &mut Frame<'_>, area: Rect, chart: &Chart) {
    let style = |index: usize, mark: Mark| {
        if mark == Mark::Guide { Style::new() } else { Style::new().fg(SERIES[index % SERIES.len()]) }
    };
    let is_tagged = chart.series.iter().filter(|series| series.mark != Mark::Guide).count() > 1;
    let mut title = vec![Span::styled(chart.title.clone(), STRONG)];
    for (index, series) in chart.series.iter().enumerate().filter(|(_, series)| !series.name.is_empty()) {
        let tag = tag(index, series.mark);
        if is_tagged || series.mark != Mark::Line {
            title.push(Span::styled(format!(" {tag}{}", series.name), style(index, series.mark)));
        }
    }
    let inner = section(frame, area, Line::from(title));
    if !chart.has_points() {
        return frame.render_widget(Line::from("nothing to show yet"), inner);
    }
    let (x, y) = chart.axes(if chart.x_is_date { 8 } else { 12 }, 8);
    let dotted = |stroke: &[(f64, f64)]| -> Vec<(f64, f64)> {
        let along = |pair: &[(f64, f64)], share: f64| {
            (pair[0].0 + share * (pair[1].0 - pair[0].0), pair[0].1 + share * (pair[1].1 - pair[0].1))
        };
        let dots =
            |pair: &[(f64, f64)]| (x.share(pair[1].0) - x.share(pair[0].0)) * f64::from(inner.width) / 2.0;
        stroke
            .windows(2)
            .flat_map(|pair| {
                (0..=dots(pair) as usize).map(move |dot| along(pair, dot as f64 / dots(pair).max(1.0)))
            })
            .collect()
    };
    let guides: Vec<_> = chart
        .series
        .iter()
        .filter(|series| series.mark == Mark::Guide)
        .flat_map(|series| series.strokes().flat_map(dotted))
        .collect();
    let mut datasets = vec![Dataset::default().marker(Marker::Braille).data(&guides)];
    for (index, series) in chart.series.iter().enumerate().filter(|(_, series)| series.mark != Mark::Guide) {
        let base = || Dataset::default().style(style(index, series.mark));
        let joined = series.strokes().filter(|_| !matches!(series.mark, Mark::Scatter | Mark::Flags));
        datasets.extend(
            joined.map(|stroke| base().marker(Marker::Braille).graph_type(GraphType::Line).data(stroke)),
        );
        let tagged = match series.strokes().last() {
            Some(_) if series.mark != Mark::Line => &series.points[..],
            Some(last) if is_tagged => &last[last.len() - 1..],
            _ => &[],
        };
        datasets.push(base().marker(Marker::Custom(tag(index, series.mark))).data(tagged));
    }
    let axis = |ticks: &[(f64, String)], bounds: [f64; 2], unit: &str| {
        let ends = ticks
            .first()
            .zip(ticks.last())
            .map(|(first, last)| [first.1.clone(), format!("{}{unit}", last.1)]);
        Axis::default().bounds(bounds).labels(ends.unwrap_or_default())
    };
    let x_axis = axis(&x.ticks, [x.low, x.high], if chart.x_label == "seconds" { " s" } else { "" })
        .labels_alignment(ratatui::layout::Alignment::Right);
    frame.render_widget(
        widgets::Chart::new(datasets).x_axis(x_axis).y_axis(axis(&y.ticks, [y.low, y.high], "")),
        inner,
    );
}

/// Side by side, as many as have room.
pub(crate) fn draw_row(frame: &mut Frame<'_>, area: Rect, charts: &[Chart]) {
    let count = charts.len().min(usize::from(area.width / 38)) as u16;
    for (index, chart) in (0..count).zip(charts) {
        let (left, right) = (area.width * index / count, area.width * (index + 1) / count);
        draw(frame, Rect { x: area.x + left, width: right - left, ..area }, chart);
    }
}
