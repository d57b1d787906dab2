//! What the fatigue SVM is given for one muscle at one moment: features, then SVR rejection, then their change.
//!
//! It sees only the hold's first three seconds and its last three, so a live screen, a stored trial and
//! `evaluate` all get the same answer.

use std::ops::Range;

use crate::analysis::ChannelWindow;
use crate::features::FatigueSigns;
use crate::learn::Rows;
use crate::learn::outliers::Trend;
use crate::signal::stats;

pub(crate) const BASELINE_WINDOWS: usize = 3;
pub(crate) const RECENT_WINDOWS: usize = 3;
/// At 1000 Hz these reach 250 Hz. Above that is mostly noise.
pub(crate) const MUSCLE_BANDS: usize = 8;

/// Where each family lies in a [`FeatureChange`]. The wavelet part is the log packet shares, then the WCE.
pub(crate) const SIGNS: Range<usize> = 0..FatigueSigns::COUNT;
pub(crate) const TREMOR: usize = SIGNS.end - 1;
pub(crate) const WAVELETS: Range<usize> = SIGNS.end..SIGNS.end + 2 * MUSCLE_BANDS;

/// Each feature's recent mean, less its baseline mean.
pub(crate) type FeatureChange = [f32; WAVELETS.end];

/// The SVR's unit, in nats of a band ratio. A clean second seldom strays by 0.82 of it.
const RATIO_UNIT: f64 = 1.5;
const AT_BASELINE: f64 = 0.0;
const AT_PRESENT: f64 = 1.0;

pub(super) fn feature(window: &ChannelWindow, position: usize) -> f64 {
    match position.checked_sub(WAVELETS.start) {
        None => window.signs[position].into(),
        Some(band) if band < MUSCLE_BANDS => window.log_share(band),
        Some(past_shares) => window.wce[past_shares - MUSCLE_BANDS].into(),
    }
}

fn watched(window: &ChannelWindow) -> Vec<f64> {
    window.log_ratios().into_iter().map(|ratio| ratio / RATIO_UNIT).collect()
}

fn kept<'a>(windows: &'a [ChannelWindow], verdicts: &'a [bool]) -> impl Iterator<Item = &'a ChannelWindow> {
    windows.iter().zip(verdicts).filter(|(_, is_kept)| **is_kept).map(|(window, _)| window)
}

/// The fresh muscle: the first usable seconds of the effort itself.
pub(crate) struct Baseline {
    /// For each window that was offered.
    pub is_kept: Vec<bool>,
    windows: Vec<ChannelWindow>,
}

pub(crate) struct Comparison {
    /// For each recent window: false if it was set aside, or SVR rejected it.
    pub is_kept: Vec<bool>,
    /// `None` if no window is left to compare.
    pub change: Option<FeatureChange>,
}

impl Baseline {
    pub(crate) fn of(windows: &[ChannelWindow]) -> Self {
        let is_kept = Self { is_kept: Vec::new(), windows: Vec::new() }.screen(windows, AT_BASELINE);
        Self { windows: kept(windows, &is_kept).copied().collect(), is_kept }
    }

    /// A window is rejected if its band ratios stray from an SVR through the baseline and these windows.
    fn screen(&self, windows: &[ChannelWindow], position: f64) -> Vec<bool> {
        let measured = windows.iter().filter(|window| window.is_measured());
        let rows: Rows = self.windows.iter().chain(measured).map(watched).collect();
        let mut positions = vec![AT_BASELINE; self.windows.len()];
        positions.resize(rows.len(), position);
        let trend = Trend::fit(&positions, &rows);
        let is_kept: Vec<bool> = windows
            .iter()
            .map(|window| window.is_measured() && !trend.rejects(position, &watched(window)))
            .collect();
        // Where every window strays, none is the odd one out.
        if is_kept.contains(&true) {
            is_kept
        } else {
            windows.iter().map(ChannelWindow::is_measured).collect()
        }
    }

    pub(crate) fn compare(&self, recent: &[ChannelWindow]) -> Comparison {
        let is_kept = self.screen(recent, AT_PRESENT);
        let change_of = |position: usize| {
            let now = stats::mean(kept(recent, &is_kept).map(|window| feature(window, position)))?;
            let fresh = stats::mean(self.windows.iter().map(|window| feature(window, position)))?;
            Some((now - fresh) as f32)
        };
        let changes: Option<Vec<f32>> = (0..WAVELETS.end).map(change_of).collect();
        Comparison { change: changes.and_then(|changes| changes.try_into().ok()), is_kept }
    }
}
