//! Recognises a series of brief efforts, such as squeezes or lifts, and picks the seconds to judge it by.

use std::ops::Range;

use super::brief::Brief;
use super::meter::Measured;
use super::{Context, Contraction, Series, Task, contraction};
use crate::signal::{ChannelKind, stats};

pub(crate) const FEWEST_EFFORTS: usize = 6;
/// An effort this long can be judged alone. It is, unless it is a small part of all the effort made.
const SHORTEST_HOLD_S: f64 = 8.0;
const MOST_SHARE_OF_ONE: f64 = 0.25;
/// An effort this long always holds a whole second, clear of its edges.
const SHORTEST_STEADY_S: f64 = 2.2;
const EDGE_S: f64 = 0.1;
/// A second of brief efforts counts when this much of it is effort.
const LEAST_COVER: f64 = 0.3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pace {
    /// Its seconds lie wholly within efforts.
    Steady,
    /// Its seconds hold some rest too.
    Brief,
}

pub(crate) struct Efforts {
    pub series: Series,
    pub pace: Pace,
    pub seconds: Vec<usize>,
}

pub(crate) fn find(
    measured: &Measured,
    contractions: &[Contraction],
    brief: &Brief<'_>,
    context: &Context,
) -> Option<Efforts> {
    let is_timed_by_force = contractions.first()?.found_from == ChannelKind::Force;
    let spans: Vec<Range<f64>> = match brief.task {
        Task::Free if !is_timed_by_force => contraction::bursts(measured, context),
        Task::Free | Task::Repeated => contractions.iter().map(|own| own.start_s..own.end_s).collect(),
        _ => return None,
    };
    let durations_s = || spans.iter().map(|span| span.end - span.start);
    let usual_s = stats::median(durations_s())?;
    let longest_s = durations_s().fold(0.0, f64::max);
    let has_a_hold = usual_s >= SHORTEST_HOLD_S
        || (longest_s >= SHORTEST_HOLD_S && longest_s > MOST_SHARE_OF_ONE * durations_s().sum::<f64>());
    if *brief.task == Task::Free && (spans.len() < FEWEST_EFFORTS || has_a_hold) {
        return None;
    }
    let series = Series { efforts: spans.len(), start_s: spans.first()?.start, end_s: spans.last()?.end };
    if usual_s < SHORTEST_STEADY_S {
        return Some(Efforts { series, pace: Pace::Brief, seconds: covered_seconds(&spans) });
    }
    // A cued effort is cut off at RELAX, before its release.
    let release_s = if brief.is_guided() { -EDGE_S } else { EDGE_S };
    let inside = |span: &Range<f64>| (span.start + EDGE_S).ceil() as usize..(span.end - release_s) as usize;
    Some(Efforts { series, pace: Pace::Steady, seconds: spans.iter().flat_map(inside).collect() })
}

fn covered_seconds(spans: &[Range<f64>]) -> Vec<usize> {
    let mut cover = vec![0.0; spans.last().map_or(0, |last| last.end.ceil() as usize)];
    for span in spans {
        for (second, share) in
            cover.iter_mut().enumerate().take(span.end.ceil() as usize).skip(span.start as usize)
        {
            *share += span.end.min(second as f64 + 1.0) - span.start.max(second as f64);
        }
    }
    (0..cover.len()).filter(|&second| cover[second] >= LEAST_COVER).collect()
}
