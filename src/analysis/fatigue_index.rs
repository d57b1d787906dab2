//! The EMG fatigue index: how far the signal has slowed by the last quarter of an effort, in per cent.
//!
//! It is a fall and not a slope, so that it does not depend on how long the effort lasted. Of the measures
//! tried, the rate of turns and the centre of the packet energies repeat best from hold to hold.

use super::WindowRecord;
use super::change::BASELINE_WINDOWS;
use super::emg_fatigue::{EmgCourse, FEWEST_WINDOWS};
use super::series::{Efforts, Pace};
use crate::signal::stats;

pub(crate) fn index_pct(course: &EmgCourse, series: Option<&Efforts>) -> Option<f64> {
    let log_speed = |record: &&WindowRecord| match series.map(|series| series.pace) {
        // The rest within a second adds turns, but hardly any energy.
        Some(Pace::Brief) => record.window.centroid().ln(),
        _ => (record.window.centroid() * record.window.turn_rate()).ln() / 2.0,
    };
    let of_muscle = |kept: Vec<&WindowRecord>| {
        if kept.len() < FEWEST_WINDOWS {
            return None;
        }
        let quarter = (kept.len() / 4).max(BASELINE_WINDOWS);
        // No two efforts of a series are alike, so its start takes more of them.
        let opening = if series.is_some() { quarter } else { BASELINE_WINDOWS };
        let start = stats::mean(kept[..opening].iter().map(log_speed))?;
        let end = stats::mean(kept[kept.len() - quarter..].iter().map(log_speed))?;
        Some(100.0 * (1.0 - (end - start).exp())).filter(|index| index.is_finite())
    };
    stats::mean(course.kept().filter_map(of_muscle))
}
