//! A chart drawn in plain characters.

use super::chart::{Axis, Chart, Mark, Series};
use super::wrapping::wrap;
use crate::analysis::fatigue::change::MUSCLE_BANDS;

const USUAL_ROWS: usize = 9;
const SERIES_MARKS: [char; 10] = ['*', 'o', '+', 'x', '#', '@', '%', '=', '&', '$'];
/// The room for the y axis and its labels.
const MARGIN: usize = 10;

struct Grid {
    cells: Vec<Vec<char>>,
    x: Axis,
    y: Axis,
}

impl Grid {
    /// A point's column and row, not yet rounded.
    fn place(&self, (x, y): (f64, f64)) -> (f64, f64) {
        (
            self.x.share(x) * (self.cells[0].len() - 1) as f64,
            (1.0 - self.y.share(y)) * (self.cells.len() - 1) as f64,
        )
    }

    fn fill_cells(&mut self, series: &Series, (width, height): (f64, f64), mark: char) {
        for &(x, y) in &series.points {
            let [left, right] =
                [x - width / 2.0, x + width / 2.0].map(|edge| self.place((edge, y)).0.round() as usize);
            let row = (self.cells.len() - 1).saturating_sub((y / height) as usize);
            self.cells[row][left..right].fill(mark);
        }
    }

    fn draw_stroke(&mut self, stroke: &[(f64, f64)], is_joined: bool, mark: char) {
        for (position, &point) in stroke.iter().enumerate() {
            let (column, row) = self.place(point);
            let (next_column, next_row) = self.place(*stroke.get(position + 1).unwrap_or(&point));
            let steps = if is_joined { (next_column - column).abs().ceil().max(1.0) } else { 1.0 };
            for along in (0..steps as usize).map(|step| step as f64 / steps) {
                let cells = &mut self.cells[(row + along * (next_row - row)).round() as usize];
                cells[(column + along * (next_column - column)).round() as usize] = mark;
            }
        }
    }
}

fn mark_of(series: &Series, position: usize) -> char {
    match series.mark {
        Mark::Guide => '-',
        Mark::Goal => '~',
        Mark::Flags => '!',
        Mark::Rings => 't',
        Mark::Cells(shift) => shift.glyph(),
        _ => SERIES_MARKS[series.colour_index.unwrap_or(position) % SERIES_MARKS.len()],
    }
}

fn end_labels(axis: &Axis) -> [&str; 2] {
    [axis.ticks.first(), axis.ticks.last()].map(|tick| tick.map_or("", |(_, label)| label))
}

pub(super) fn plot(chart: &Chart, width: usize) -> String {
    let rows = if chart.cell.is_some() { MUSCLE_BANDS } else { USUAL_ROWS };
    let (x, y) = chart.axes(8, 4);
    let columns = width.clamp(30, 100) - MARGIN;
    let mut grid = Grid { cells: vec![vec![' '; columns]; rows], x, y };
    // The first series is drawn last, on top of all but the flags.
    let mut order: Vec<(usize, &Series)> = chart.series.iter().enumerate().rev().collect();
    order.sort_by_key(|(_, series)| matches!(series.mark, Mark::Flags | Mark::Rings));
    let mut legend = Vec::new();
    for (position, series) in order {
        let mark = mark_of(series, position);
        if !series.name.is_empty() {
            legend.insert(0, format!("{mark} {}", series.name));
        }
        if let Some(size) = chart.cell {
            grid.fill_cells(series, size, mark);
            continue;
        }
        for stroke in series.strokes() {
            grid.draw_stroke(stroke, matches!(series.mark, Mark::Line | Mark::Guide | Mark::Goal), mark);
        }
    }

    let mut text = format!("{}\n{}\n", wrap(&chart.title, "", width), wrap(&legend.join("   "), "", width));
    let [bottom, top] = end_labels(&grid.y);
    for (row, cells) in grid.cells.iter().enumerate() {
        let label = match row {
            0 => top,
            _ if row == rows - 1 => bottom,
            _ => "",
        };
        text += &format!("{label:>7} |{}\n", String::from_iter(cells).trim_end());
    }
    let [left, right] = end_labels(&grid.x);
    let between = columns.saturating_sub(left.len() + right.len());
    text += &format!("{:>8}+{}\n", "", "-".repeat(columns));
    text + &format!("{:>9}{left}{:^between$}{right}\n", "", chart.x_axis.label())
}
