//! The one figure of slowing: how far a line through the whole effort falls, for the centre of the packet energies.
//!
//! The model is asked about the same kind of line through each of its features, so no single second decides.

use std::collections::BTreeMap;

use super::change::{self, FeatureChange};
use crate::analysis::efforts::series::Pace;
use crate::analysis::{ChannelWindow, WindowRecord};
use crate::signal::stats::{self, Line};

/// A trend from fewer seconds is mostly chance.
pub(crate) const FEWEST_WINDOWS: usize = 8;

/// The EMG slows for as long as a hold lasts, so its figures compare only between holds within a tenth of each other.
pub(crate) fn same_length(one_s: f64, other_s: f64) -> bool {
    (one_s - other_s).abs() <= 0.1 * one_s.max(other_s)
}

/// The fall of a logarithm from the start of its first second to the end of its last, with its 95 % margin.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Decline {
    pub nats: f64,
    pub margin_nats: f64,
    pub span_s: f64,
}

impl Decline {
    /// `points` are whole seconds in order, each with its logarithm.
    pub(crate) fn through(points: &[(f64, f64)]) -> Option<Self> {
        if points.len() < FEWEST_WINDOWS {
            return None;
        }
        let line = Line::fit(points)?;
        let span_s = points.last()?.0 - points.first()?.0 + 1.0;
        Some(Self { nats: -line.slope * span_s, margin_nats: line.slope_margin * span_s, span_s })
    }

    /// The same line over another length of time.
    pub(super) fn over(self, span_s: f64) -> Self {
        let stretch = span_s / self.span_s;
        Self { nats: self.nats * stretch, margin_nats: self.margin_nats * stretch, span_s }
    }

    /// As a share of where the line starts. A rise is negative.
    pub(crate) fn pct(self) -> f64 {
        100.0 * (1.0 - (-self.nats).exp())
    }

    /// The largest fall that chance could be hiding.
    pub(crate) fn most_pct(self) -> f64 {
        Self { nats: self.nats + self.margin_nats, ..self }.pct()
    }
}

/// The seconds of one muscle that a trend is fitted to.
pub(super) struct MuscleSeconds<'a> {
    pub kept: Vec<&'a WindowRecord>,
    pub rate_hz: f64,
    pub noise_correction_nats: f64,
    pub pace: Pace,
}

impl MuscleSeconds<'_> {
    fn points(&self, value: impl Fn(&ChannelWindow) -> f64) -> Vec<(f64, f64)> {
        self.kept.iter().map(|record| (f64::from(record.start_s), value(&record.window))).collect()
    }

    pub(super) fn ln_sizes(&self) -> Trace {
        Trace { points: self.points(|window| window.rms.ln()), doubt_nats: 0.0 }
    }

    pub(super) fn ln_centroids(&self) -> Trace {
        self.trace(|window| window.ln_centroid(self.rate_hz))
    }

    pub(super) fn feature_slopes(&self) -> Option<FeatureSlopes> {
        let fall =
            |position| Decline::through(&self.trace(|window| change::feature(window, position)).points);
        let falls = (0..FeatureChange::default().len()).map(fall).collect::<Option<_>>()?;
        Some(FeatureSlopes { rate_hz: self.rate_hz, falls })
    }

    fn trace(&self, value: impl Fn(&ChannelWindow) -> f64) -> Trace {
        let points = self.points(value);
        let adjusted = match self.pace {
            Pace::Brief => self.at_equal_amplitude(&points),
            Pace::Steady => None,
        };
        adjusted.unwrap_or(Trace { points, doubt_nats: 0.0 })
    }

    /// The strong part of a lift is faster than the weak part, so a series that grows would hide its own slowing.
    fn at_equal_amplitude(&self, points: &[(f64, f64)]) -> Option<Trace> {
        let sizes = self.ln_sizes().points;
        let growth = Decline::through(&sizes)?;
        let against_size: Vec<(f64, f64)> = residuals(&sizes)?
            .into_iter()
            .zip(residuals(points)?)
            .map(|(size, point)| (size.1, point.1))
            .collect();
        let link = Line::fit(&against_size)?;
        let adjusted =
            points.iter().zip(&sizes).map(|(&(at_s, value), &(_, size))| (at_s, value - link.slope * size));
        Some(Trace { points: adjusted.collect(), doubt_nats: link.slope_margin * growth.nats.abs() })
    }
}

/// The line through each of one muscle's features.
pub(super) struct FeatureSlopes {
    pub rate_hz: f64,
    falls: Vec<Decline>,
}

impl FeatureSlopes {
    /// What a model expects: the last seconds less the first. Here both are read from each feature's line.
    pub(super) fn change(&self, ends_left_out_s: f64) -> FeatureChange {
        let mut changes = FeatureChange::default();
        for (change, fall) in changes.iter_mut().zip(&self.falls) {
            *change = -fall.over(fall.span_s - ends_left_out_s).nats as f32;
        }
        changes
    }
}

/// A logarithm for each second.
pub(super) struct Trace {
    points: Vec<(f64, f64)>,
    /// What an adjustment of those points adds to the margin of their fall.
    doubt_nats: f64,
}

fn residuals(points: &[(f64, f64)]) -> Option<Vec<(f64, f64)>> {
    let line = Line::fit(points)?;
    Some(points.iter().map(|&(at_s, value)| (at_s, value - line.intercept - line.slope * at_s)).collect())
}

/// The mean of the muscles' own lines. Its margin comes from how they scatter together, since they are not independent.
pub(super) fn mean_fall(muscles: &[Trace]) -> Option<Decline> {
    let mut slopes = Vec::new();
    let mut scatter = BTreeMap::<u64, Vec<f64>>::new();
    for muscle in muscles {
        slopes.push(Line::fit(&muscle.points)?.slope);
        for (at_s, residual) in residuals(&muscle.points)? {
            scatter.entry(at_s as u64).or_default().push(residual);
        }
    }
    let slope = stats::mean(slopes)?;
    let point = |(second, residuals): (u64, Vec<f64>)| {
        Some((second as f64, slope * second as f64 + stats::mean(residuals)?))
    };
    let fall = Decline::through(&scatter.into_iter().filter_map(point).collect::<Vec<_>>())?;
    let doubt_nats = stats::mean(muscles.iter().map(|muscle| muscle.doubt_nats))?;
    Some(Decline { margin_nats: fall.margin_nats + doubt_nats, ..fall })
}
