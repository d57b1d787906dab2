//! Lays a chart out as plain shapes, which SVG and PDF both draw. y runs downwards, in points.

use super::bands::Shift;
use super::chart::{Axis, Chart, Mark, Series};

pub(crate) const WIDTH: f64 = 255.0;
pub(crate) const HEIGHT: f64 = 170.0;
const TEXT_SIZE: f64 = 7.0;
const LEGEND_ROW: f64 = 9.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Colour(pub [u8; 3]);

impl std::fmt::Display for Colour {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "#{:02x}{:02x}{:02x}", self.0[0], self.0[1], self.0[2])
    }
}

pub(crate) const INK: Colour = Colour([0x22, 0x26, 0x2B]);
pub(crate) const GREY: Colour = Colour([0x66, 0x6D, 0x75]);
pub(crate) const RULE: Colour = Colour([0xDD, 0xE1, 0xE5]);
/// Okabe and Ito's colours, which stay apart in every kind of colour blindness.
const SERIES_COLOURS: [[u8; 3]; 6] =
    [[0, 114, 178], [213, 94, 0], [0, 158, 115], [204, 121, 167], [230, 159, 0], [86, 180, 233]];
/// So that a black-and-white print tells series apart too.
const DASHES: [&[f32]; 3] = [&[], &[5.0, 1.5], &[1.2, 1.2]];

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Clone, Debug)]
pub(crate) enum Shape {
    Stroke { points: Vec<(f64, f64)>, colour: Colour, width: f64, dashes: &'static [f32] },
    Area { points: Vec<(f64, f64)>, colour: Colour },
    Text { x: f64, y: f64, size: f64, anchor: Anchor, bold: bool, colour: Colour, text: String },
}

impl Shape {
    pub(crate) fn moved(mut self, right: f64, down: f64) -> Self {
        match &mut self {
            Self::Stroke { points, .. } | Self::Area { points, .. } => {
                points.iter_mut().for_each(|(x, y)| (*x, *y) = (*x + right, *y + down))
            }
            Self::Text { x, y, .. } => (*x, *y) = (*x + right, *y + down),
        }
        self
    }
}

fn label(x: f64, y: f64, anchor: Anchor, text: &str) -> Shape {
    Shape::Text { x, y, size: TEXT_SIZE, anchor, bold: false, colour: GREY, text: text.into() }
}

fn rectangle(left: f64, top: f64, right: f64, bottom: f64, colour: Colour) -> Shape {
    Shape::Area { points: vec![(left, top), (right, top), (right, bottom), (left, bottom)], colour }
}

/// A disc, a diamond or a triangle, by series.
fn dot((x, y): (f64, f64), index: usize, colour: Colour) -> Shape {
    let corners = [8, 4, 3][index % 3];
    let corner = |step: u8| (f64::from(step) / f64::from(corners) * std::f64::consts::TAU).sin_cos();
    Shape::Area {
        points: (0..corners).map(corner).map(|(sin, cos)| (x + 2.3 * sin, y - 2.3 * cos)).collect(),
        colour,
    }
}

struct Plot {
    left: f64,
    top: f64,
    right: f64,
    bottom: f64,
    x: Axis,
    y: Axis,
}

impl Plot {
    fn place(&self, (x, y): (f64, f64)) -> (f64, f64) {
        (
            self.left + self.x.share(x) * (self.right - self.left),
            self.bottom - self.y.share(y) * (self.bottom - self.top),
        )
    }
}

pub(crate) fn lay_out(chart: &Chart) -> Vec<Shape> {
    let mut shapes = vec![Shape::Text {
        x: 0.0,
        y: 10.0,
        size: 9.0,
        anchor: Anchor::Start,
        bold: true,
        colour: INK,
        text: chart.title.clone(),
    }];
    let legend_bottom = legend(chart, &mut shapes);
    let (x, y) = chart.axes(if chart.x_is_date { 3 } else { 6 }, 5);
    let plot =
        Plot { left: 28.0, top: legend_bottom + 7.0, right: WIDTH - 20.0, bottom: HEIGHT - 24.0, x, y };
    for (at, text) in &plot.y.ticks {
        let y = plot.place((0.0, *at)).1;
        shapes.push(Shape::Stroke {
            points: vec![(plot.left, y), (plot.right, y)],
            colour: RULE,
            width: 0.5,
            dashes: &[],
        });
        shapes.push(label(plot.left - 3.0, y + 2.5, Anchor::End, text));
    }
    shapes.extend(
        plot.x
            .ticks
            .iter()
            .map(|(at, text)| label(plot.place((*at, 0.0)).0, plot.bottom + 10.0, Anchor::Middle, text)),
    );
    shapes.push(label((plot.left + plot.right) / 2.0, HEIGHT - 4.0, Anchor::Middle, &chart.x_label));
    for (index, series) in chart.series.iter().enumerate() {
        match (series.mark, chart.cell) {
            (Mark::Cells(shift), Some(size)) => {
                shapes.extend(series.points.iter().map(|&centre| cell(centre, size, shift, &plot)))
            }
            _ => draw(series, (index, chart.series.len()), &plot, &mut shapes),
        }
    }
    shapes
}

fn line(mark: Mark, index: usize, points: Vec<(f64, f64)>) -> Shape {
    match mark {
        Mark::Guide => Shape::Stroke { points, colour: GREY, width: 0.7, dashes: &[3.0, 2.0] },
        _ => {
            Shape::Stroke { points, colour: colour(index), width: 1.1, dashes: DASHES[index % DASHES.len()] }
        }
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

fn cell((x, y): (f64, f64), (width, height): (f64, f64), shift: Shift, plot: &Plot) -> Shape {
    let (left, top) = plot.place((x - width / 2.0, y + height / 2.0));
    let (right, bottom) = plot.place((x + width / 2.0, y - height / 2.0));
    rectangle(left + 0.3, top + 0.3, right - 0.3, bottom - 0.3, shade(shift))
}

fn colour(index: usize) -> Colour {
    Colour(SERIES_COLOURS[index % SERIES_COLOURS.len()])
}

/// Returns where the legend ends.
fn legend(chart: &Chart, shapes: &mut Vec<Shape>) -> f64 {
    let (mut x, mut y) = (0.0, 21.0);
    for (index, series) in
        chart.series.iter().enumerate().filter(|(_, series)| !series.name.is_empty()).take(12)
    {
        let name: String = series.name.chars().take(40).collect();
        let width = 24.0 + 0.56 * TEXT_SIZE * name.chars().count() as f64;
        if x + width > WIDTH {
            (x, y) = (0.0, y + LEGEND_ROW);
        }
        shapes.push(match series.mark {
            Mark::Bars => rectangle(x + 5.0, y - 5.5, x + 13.0, y + 0.5, colour(index)),
            Mark::Cells(shift) => rectangle(x + 5.0, y - 5.5, x + 13.0, y + 0.5, shade(shift)),
            Mark::Scatter | Mark::Dots => dot((x + 10.0, y - 2.5), index, colour(index)),
            Mark::Flags => label(x + 10.0, y, Anchor::Middle, "(!)"),
            mark => line(mark, index, vec![(x, y - 2.5), (x + 13.0, y - 2.5)]),
        });
        shapes.push(label(x + 16.0, y, Anchor::Start, &name));
        x += width;
    }
    y
}

fn draw(series: &Series, (index, count): (usize, usize), plot: &Plot, shapes: &mut Vec<Shape>) {
    for stroke in series.strokes() {
        let points: Vec<(f64, f64)> = stroke.iter().map(|&point| plot.place(point)).collect();
        if series.mark == Mark::Flags {
            shapes.extend(points.iter().map(|&(x, y)| label(x, y - 5.0, Anchor::Middle, "(!)")));
            continue;
        }
        if series.mark == Mark::Bars {
            let pitch = points.windows(2).next().map_or(20.0, |pair| pair[1].0 - pair[0].0);
            let width = 0.8 * pitch / count as f64;
            let offset = width * (index as f64 - count as f64 / 2.0);
            shapes.extend(
                points
                    .iter()
                    .map(|&(x, y)| rectangle(x + offset, y, x + offset + width, plot.bottom, colour(index))),
            );
            continue;
        }
        if matches!(series.mark, Mark::Dots | Mark::Scatter)
            || (points.len() == 1 && series.mark == Mark::Line)
        {
            shapes.extend(points.iter().map(|&point| dot(point, index, colour(index))));
        }
        if series.mark != Mark::Scatter && points.len() > 1 {
            shapes.push(line(series.mark, index, points));
        }
    }
}
