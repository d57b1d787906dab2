//! Lays charts out as shapes, in rows that leave no hole.

use super::chart::{Axis, Chart, Mark, Series};
use super::shapes::{self, Anchor, Colour, GREY, INK, LABEL_SIZE, Picture, Point, RULE, Shape, Style};
use super::{Shift, XAxis};

const HEIGHT: f64 = 142.0;
const GAP: f64 = 16.0;
const TITLE_SIZE: f64 = 8.5;
const LEGEND_ROW: f64 = 9.0;
const MOST_IN_A_LEGEND: usize = 12;
const DOT_RADIUS: f64 = 2.1;
/// Keeps a dot on the first or last day clear of the plot's edge.
const DATE_INSET: f64 = 10.0;
/// A letter's width against its size, on the generous side.
const LETTER_WIDTH: f64 = 0.53;
/// So that a black-and-white print tells series apart too.
const DASHES: [&[f32]; 3] = [&[], &[5.0, 1.5], &[1.2, 1.2]];

/// Two charts a row. An odd one out makes the last row three, or has its row to itself.
pub(super) fn rows(charts: &[Chart], width: f64) -> Vec<Picture> {
    let in_last_row = if charts.len() % 2 == 1 { charts.len().min(3) } else { 0 };
    let (paired, last_row) = charts.split_at(charts.len() - in_last_row);
    paired
        .chunks(2)
        .chain([last_row])
        .filter(|charts| !charts.is_empty())
        .map(|charts| row(charts, width))
        .collect()
}

fn row(charts: &[Chart], width: f64) -> Picture {
    let each_width = (width + GAP) / charts.len() as f64 - GAP;
    // The plots line up, however long their legends are.
    let plot_top = charts.iter().map(|chart| legend(chart, each_width).1).fold(0.0, f64::max) + 8.0;
    let mut shapes = Vec::new();
    for (position, chart) in charts.iter().enumerate() {
        let left = position as f64 * (each_width + GAP);
        shapes.extend(
            lay_out(chart, each_width, plot_top).into_iter().map(|shape| shape.placed(1.0, (left, 0.0))),
        );
    }
    let titles: Vec<&str> = charts.iter().map(|chart| chart.title.as_str()).collect();
    Picture { width, height: HEIGHT, description: titles.join("; "), shapes }
}

struct Plot {
    left: f64,
    top: f64,
    right: f64,
    bottom: f64,
    inset: f64,
    x: Axis,
    y: Axis,
}

impl Plot {
    fn place(&self, (x, y): Point) -> Point {
        (
            self.left + self.inset + self.x.share(x) * (self.right - self.left - 2.0 * self.inset),
            self.bottom - self.y.share(y) * (self.bottom - self.top),
        )
    }
}

fn lay_out(chart: &Chart, width: f64, top: f64) -> Vec<Shape> {
    let size = TITLE_SIZE.min(width / (LETTER_WIDTH * 1.08 * chart.title.chars().count().max(1) as f64));
    let mut shapes =
        vec![Shape::text((0.0, 10.0), Anchor::Start, Style { size, bold: true, colour: INK }, &chart.title)];
    shapes.extend(legend(chart, width).0);

    let label_width = if chart.x_axis == XAxis::Days { 70.0 } else { 26.0 };
    let (x, y) = chart.axes(((width / label_width) as usize).clamp(1, 7), 5);
    let inset = if chart.x_axis == XAxis::Days { DATE_INSET } else { 0.0 };
    let plot = Plot { left: 20.0, top, right: width - 7.0, bottom: HEIGHT - 22.0, inset, x, y };
    for (at, text) in &plot.y.ticks {
        let y = plot.place((0.0, *at)).1;
        shapes.push(Shape::line((plot.left, y), (plot.right, y), RULE, 0.5));
        shapes.push(Shape::label((plot.left - 3.0, y + 2.5), Anchor::End, text));
    }
    for (at, text) in &plot.x.ticks {
        let x = plot.place((*at, 0.0)).0;
        shapes.push(Shape::line((x, plot.bottom), (x, plot.bottom + 2.0), GREY, 0.5));
        shapes.push(Shape::label((x, plot.bottom + 10.0), Anchor::Middle, text));
    }
    shapes.push(Shape::label(
        ((plot.left + plot.right) / 2.0, HEIGHT - 3.0),
        Anchor::Middle,
        chart.x_axis.label(),
    ));
    for (position, series) in chart.series.iter().enumerate() {
        for stroke in series.strokes() {
            draw(chart, position, stroke, &plot, &mut shapes);
        }
    }
    shapes
}

fn line(mark: Mark, colour_index: usize, points: Vec<Point>) -> Shape {
    match mark {
        Mark::Guide => Shape::Stroke { points, colour: GREY, width: 0.6, dashes: &[2.5, 2.0] },
        Mark::Goal => Shape::Stroke {
            points,
            colour: shapes::colour_index(colour_index),
            width: 0.8,
            dashes: &[1.0, 1.8],
        },
        _ => Shape::Stroke {
            points,
            colour: shapes::colour_index(colour_index),
            width: 1.2,
            dashes: DASHES[colour_index % DASHES.len()],
        },
    }
}

/// Blue for a loss and orange for a gain, which no colour blindness confuses.
fn shade(shift: Shift) -> Colour {
    Colour(match shift {
        Shift::MuchLess => [0x4F, 0xA3, 0xD9],
        Shift::Less => [0xB5, 0xD9, 0xF0],
        Shift::Same => [0xEC, 0xEE, 0xF0],
        Shift::More => [0xEE, 0x9A, 0x55],
        Shift::MuchMore => [0x9C, 0x3D, 0x00],
    })
}

fn tone_of(series: &Series, position: usize) -> usize {
    series.colour_index.unwrap_or(position)
}

/// Its shapes, and where it ends.
fn legend(chart: &Chart, width: f64) -> (Vec<Shape>, f64) {
    let mut shapes = Vec::new();
    let mut x = 0.0;
    let mut y = 21.0;
    for (position, series) in
        chart.series.iter().enumerate().filter(|(_, series)| !series.name.is_empty()).take(MOST_IN_A_LEGEND)
    {
        let key_width = if matches!(series.mark, Mark::Line | Mark::Guide | Mark::Goal) { 13.0 } else { 7.0 };
        let entry_width = key_width + 3.0 + LETTER_WIDTH * LABEL_SIZE * series.name.chars().count() as f64;
        if x > 0.0 && x + entry_width > width {
            x = 0.0;
            y += LEGEND_ROW;
        }
        let colour_index = tone_of(series, position);
        let centre = (x + key_width / 2.0, y - 2.5);
        let swatch = |colour| Shape::rectangle((x, y - 5.5), (x + key_width, y + 0.5), colour);
        shapes.push(match series.mark {
            Mark::Bars => swatch(shapes::colour_index(colour_index)),
            Mark::Cells(shift) => swatch(shade(shift)),
            Mark::Scatter | Mark::Dots => Shape::dot(centre, DOT_RADIUS, colour_index),
            Mark::Rings => Shape::ring(centre, 3.0, GREY),
            Mark::Flags => Shape::label((centre.0, y), Anchor::Middle, "(!)"),
            Mark::Line | Mark::Guide | Mark::Goal => {
                line(series.mark, colour_index, vec![(x, centre.1), (x + key_width, centre.1)])
            }
        });
        shapes.push(Shape::label((x + key_width + 3.0, y), Anchor::Start, &series.name));
        x += entry_width + 5.0;
    }
    (shapes, y)
}

fn draw(chart: &Chart, position: usize, stroke: &[Point], plot: &Plot, shapes: &mut Vec<Shape>) {
    let series = &chart.series[position];
    let colour_index = tone_of(series, position);
    let points: Vec<Point> = stroke.iter().map(|&point| plot.place(point)).collect();
    let dots = || points.iter().map(|&point| Shape::dot(point, DOT_RADIUS, colour_index));
    match series.mark {
        Mark::Flags => {
            shapes.extend(points.iter().map(|&(x, y)| Shape::label((x, y - 6.0), Anchor::Middle, "(!)")))
        }
        Mark::Rings => shapes.extend(points.iter().map(|&point| Shape::ring(point, 4.0, GREY))),
        Mark::Cells(shift) => {
            let (width, height) = chart.cell.unwrap_or_default();
            for &(x, y) in stroke {
                let (left, top) = plot.place((x - width / 2.0, y + height / 2.0));
                let (right, bottom) = plot.place((x + width / 2.0, y - height / 2.0));
                shapes.push(Shape::rectangle(
                    (left + 0.3, top + 0.3),
                    (right - 0.3, bottom - 0.3),
                    shade(shift),
                ));
            }
        }
        Mark::Bars => {
            let pitch = points.windows(2).next().map_or(20.0, |pair| pair[1].0 - pair[0].0);
            let count = chart.series.len() as f64;
            let width = 0.8 * pitch / count;
            let offset = width * (position as f64 - count / 2.0);
            let bar = |&(x, y): &Point| {
                Shape::rectangle(
                    (x + offset, y),
                    (x + offset + width, plot.bottom),
                    shapes::colour_index(colour_index),
                )
            };
            shapes.extend(points.iter().map(bar));
        }
        Mark::Scatter => shapes.extend(dots()),
        Mark::Line if points.len() == 1 => shapes.extend(dots()),
        Mark::Dots => {
            shapes.push(line(series.mark, colour_index, points.clone()));
            shapes.extend(dots());
        }
        Mark::Goal => {
            let colour = shapes::colour_index(colour_index);
            shapes.extend(points.last().map(|&due| Shape::ring(due, 2.6, colour)));
            shapes.push(line(series.mark, colour_index, points));
        }
        Mark::Line | Mark::Guide => shapes.push(line(series.mark, colour_index, points)),
    }
}
