//! The stretches that force spends under a line, and which of them lasted.

use std::ops::Range;

/// A fall is undone by as long a stay above the line as it took below to make it.
const RECOVERY_S: f64 = 3.0;

/// The stretches that force spends at or under a line.
#[derive(Default)]
pub(super) struct Dips {
    pub spans: Vec<Range<f64>>,
    pub is_open: bool,
}

impl Dips {
    pub(super) fn note(&mut self, time_s: f64, is_below: bool) {
        match self.spans.last_mut() {
            Some(span) if is_below && self.is_open => span.end = time_s,
            _ if is_below => self.spans.push(time_s..time_s),
            _ => {}
        }
        self.is_open = is_below;
    }

    pub(super) fn before(&self, end_s: f64) -> Vec<Range<f64>> {
        self.spans
            .iter()
            .filter(|span| span.start < end_s)
            .map(|span| span.start..span.end.min(end_s))
            .collect()
    }

    pub(super) fn longest_s(&self, end_s: f64) -> f64 {
        self.before(end_s).iter().map(|dip| dip.end - dip.start).fold(0.0, f64::max)
    }

    /// The start of the first dip over `least_s` long from which force had not recovered by `end_s`.
    pub(super) fn lasting(&self, least_s: f64, end_s: f64) -> Option<f64> {
        let mut onset_s = None;
        let mut above_since_s = end_s;
        for dip in self.before(end_s) {
            if dip.start - above_since_s >= RECOVERY_S {
                onset_s = None;
            }
            if onset_s.is_none() && dip.end - dip.start > least_s {
                onset_s = Some(dip.start);
            }
            above_since_s = dip.end;
        }
        if end_s - above_since_s < RECOVERY_S { onset_s } else { None }
    }
}
