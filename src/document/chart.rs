//! A chart as data, and its axes. Reports and screens each draw it their own way.

use crate::signal::stats;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mark {
    Line,
    /// A line with a dot at each point.
    Dots,
    /// Dots alone.
    Scatter,
    /// A ring round each point, over another series' dot.
    Rings,
    /// A `!` at each point, over another series' dot.
    Flags,
    /// A dashed reference line.
    Guide,
    /// A thin dashed line in a series' colour, which ends in a ring.
    Goal,
    Bars,
    /// A filled cell round each point, of the chart's `cell` size.
    Cells(Shift),
}

/// A band's share of the energy, against its share at the start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::EnumIter)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum Shift {
    #[strum(to_string = "much less")]
    MuchLess,
    Less,
    Same,
    More,
    #[strum(to_string = "much more")]
    MuchMore,
}

impl Shift {
    pub(crate) fn glyph(self) -> char {
        match self {
            Self::MuchLess => '=',
            Self::Less => '-',
            Self::Same => '.',
            Self::More => '+',
            Self::MuchMore => '#',
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Series {
    pub name: String,
    pub mark: Mark,
    /// A `NaN` breaks the line.
    pub points: Vec<(f64, f64)>,
    /// Which colour it has, if not that of its position.
    pub colour_index: Option<usize>,
}

impl Series {
    pub(crate) fn new(name: impl Into<String>, mark: Mark, points: Vec<(f64, f64)>) -> Self {
        Self { name: name.into(), mark, points, colour_index: None }
    }

    /// The stretches between gaps.
    pub(crate) fn strokes(&self) -> impl Iterator<Item = &[(f64, f64)]> {
        self.points.split(|point| point.1.is_nan()).filter(|stroke| !stroke.is_empty())
    }
}

/// What a chart's x values count.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum XAxis {
    #[default]
    Seconds,
    /// Days since the common era, shown as dates.
    Days,
    Labelled(String),
}

impl XAxis {
    pub(crate) fn label(&self) -> &str {
        match self {
            Self::Seconds => "seconds",
            Self::Days => "",
            Self::Labelled(label) => label,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Chart {
    pub title: String,
    pub x_axis: XAxis,
    pub series: Vec<Series>,
    pub from_zero: bool,
    /// The width and height of [`Mark::Cells`].
    pub cell: Option<(f64, f64)>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Axis {
    pub low: f64,
    pub high: f64,
    pub ticks: Vec<(f64, String)>,
}

impl Axis {
    /// Round, evenly spaced ticks that enclose the values, at most `most_steps + 2` of them.
    pub(crate) fn enclosing(values: impl IntoIterator<Item = f64>, most_steps: usize) -> Self {
        let finite = values.into_iter().filter(|value| value.is_finite());
        let (mut low, mut high) = stats::extent(finite).unwrap_or((0.0, 1.0));
        if high == low {
            let pad = (0.1 * high.abs()).max(1e-3);
            low -= pad;
            high += pad;
        }
        let rough = (high - low) / most_steps.max(1) as f64;
        let decade = 10f64.powf(rough.log10().floor());
        let round_steps = [1.0, 2.0, 5.0].map(|factor| factor * decade);
        let step = round_steps.into_iter().find(|&step| step >= rough).unwrap_or(10.0 * decade);
        let first = (low / step + 1e-9).floor();
        let last = (high / step - 1e-9).ceil();
        let decimals = (-step.log10().floor()).clamp(0.0, 9.0) as usize;
        let count = ((last - first) as usize).clamp(1, most_steps + 2);
        // Adding zero turns a negative zero into a plain one.
        let ticks = (0..=count)
            .map(|index| (first + index as f64) * step + 0.0)
            .map(|at| (at, format!("{at:.decimals$}")));
        Self { low: first * step, high: (first + count as f64) * step, ticks: ticks.collect() }
    }

    /// From the first day to the last and no further, with at most `most_steps` between its dates.
    fn of_days(days: impl IntoIterator<Item = f64>, most_steps: usize) -> Self {
        let (first, high) = stats::extent(days).unwrap_or((Chart::LEAST_DAYS, Chart::LEAST_DAYS));
        let low = first.min(high - Chart::LEAST_DAYS);
        let tick = |step: usize| {
            let day = (low + (high - low) * step as f64 / most_steps.max(1) as f64).round();
            let date = chrono::NaiveDate::from_num_days_from_ce_opt(day as i32);
            (day, date.map_or(String::new(), |date| date.format("%-d %b %y").to_string()))
        };
        Self { low, high, ticks: (0..=most_steps).map(tick).collect() }
    }

    /// Where a value lies, from 0 at the low end to 1 at the high.
    pub(crate) fn share(&self, value: f64) -> f64 {
        ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0)
    }
}

impl Chart {
    /// A date axis spans at least this long.
    pub(crate) const LEAST_DAYS: f64 = 7.0;

    pub(crate) fn new(title: impl Into<String>, x_axis: XAxis, series: Vec<Series>) -> Self {
        Self { title: title.into(), x_axis, series, ..Self::default() }
    }

    pub(crate) fn has_points(&self) -> bool {
        self.series.iter().any(|series| {
            !matches!(series.mark, Mark::Guide | Mark::Goal) && series.strokes().next().is_some()
        })
    }

    pub(crate) fn axes(&self, x_steps: usize, y_steps: usize) -> (Axis, Axis) {
        let points = || self.series.iter().flat_map(|series| &series.points);
        let half_width = self.cell.map_or(0.0, |(width, _)| width / 2.0);
        let x = if self.x_axis == XAxis::Days {
            Axis::of_days(points().map(|point| point.0), x_steps)
        } else {
            Axis::enclosing(points().flat_map(|point| [point.0 - half_width, point.0 + half_width]), x_steps)
        };
        if let Some((_, height)) = self.cell {
            let rows = points().map(|point| (point.1 / height).ceil() as u32).max().unwrap_or(1);
            let edges = (0..=rows).step_by(2).map(|row| f64::from(row) * height);
            let ticks = edges.map(|at| (at, at.round().to_string())).collect();
            return (x, Axis { low: 0.0, high: f64::from(rows) * height, ticks });
        }
        // Noise just under zero is not worth a whole step of the axis.
        let top = points().map(|point| point.1).fold(0.0, f64::max);
        let heights =
            points().map(|point| point.1).filter(|&y| !self.from_zero || y >= 0.0 || y < -0.05 * top);
        (x, Axis::enclosing(heights.chain(self.from_zero.then_some(0.0)), y_steps))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_date_axis_ends_on_the_last_day_with_a_figure() {
        for days in [vec![739_000.0], vec![738_917.0, 739_000.0]] {
            let axis = Axis::of_days(days, 3);
            assert_eq!((axis.high, axis.ticks.last().unwrap().1.as_str()), (739_000.0, "24 Apr 24"));
        }
    }

    #[test]
    fn ticks_are_round_and_enclose_the_data() {
        let labels = |values: [f64; 2]| {
            Axis::enclosing(values, 4).ticks.into_iter().map(|tick| tick.1).collect::<Vec<_>>().join(" ")
        };
        assert_eq!(labels([0.0, 312.0]), "0 100 200 300 400");
        assert_eq!(labels([-0.31, 0.12]), "-0.4 -0.2 0.0 0.2");
        assert_eq!(labels([100.0, 100.0]), "90 95 100 105 110");
    }
}
