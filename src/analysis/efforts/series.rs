//! Recognises a series of brief efforts, such as squeezes or lifts, and picks the seconds to judge it by.

use std::ops::Range;

use super::contraction;
use crate::analysis::{Contraction, Instructions, MeasuredTrial, Pattern, Series, SessionContext};
use crate::signal::{ChannelKind, stats};

pub(crate) const FEWEST_EFFORTS: usize = 6;
/// An effort this long can be judged alone. It is, unless it is a small part of all the effort made.
const SHORTEST_HOLD_S: f64 = 8.0;
const MOST_SHARE_OF_ONE: f64 = 0.25;
/// An effort this long always holds a whole second, clear of its edges.
const SHORTEST_STEADY_S: f64 = 2.2;
/// A rest parts two sets if it is this long, and this many times the usual one.
const SHORTEST_BREAK_S: f64 = 15.0;
const BREAK_IN_USUAL_RESTS: f64 = 3.0;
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

pub(crate) struct EffortSeries {
    pub series: Series,
    pub pace: Pace,
    pub seconds: Vec<usize>,
    /// The recording has later sets, which were not judged.
    pub has_later_sets: bool,
}

pub(crate) fn find(
    measured: &MeasuredTrial,
    contractions: &[Contraction],
    instructions: &Instructions<'_>,
    context: &SessionContext,
) -> Option<EffortSeries> {
    let is_timed_by_force = contractions.first()?.found_from == ChannelKind::Force;
    let spans: Vec<Range<f64>> = match instructions.requirements.pattern {
        Pattern::Uncued if !is_timed_by_force => contraction::bursts(measured, context),
        Pattern::Uncued | Pattern::Series => {
            contractions.iter().map(|contraction| contraction.start_s..contraction.end_s).collect()
        }
        _ => return None,
    };
    let durations_s = || spans.iter().map(|span| span.end - span.start);
    let usual_s = stats::median(durations_s())?;
    let longest_s = durations_s().fold(0.0, f64::max);
    let has_a_hold = usual_s >= SHORTEST_HOLD_S
        || (longest_s >= SHORTEST_HOLD_S && longest_s > MOST_SHARE_OF_ONE * durations_s().sum::<f64>());
    if !instructions.is_cued() && has_a_hold {
        return None;
    }
    // The muscle recovers between sets, so no one trend runs through them.
    let mut sets = sets(&spans).filter(|set| set.len() >= FEWEST_EFFORTS);
    let set = if instructions.is_cued() { &spans[..] } else { sets.next()? };
    let has_later_sets = !instructions.is_cued() && sets.next().is_some();
    let series = Series { efforts: set.len(), start_s: set.first()?.start, end_s: set.last()?.end };
    // A cued effort is cut off at RELAX, before its release.
    let release_s = if instructions.is_cued() { -EDGE_S } else { EDGE_S };
    let inside = |span: &Range<f64>| (span.start + EDGE_S).ceil() as usize..(span.end - release_s) as usize;
    let (pace, seconds) = if usual_s < SHORTEST_STEADY_S {
        (Pace::Brief, covered_seconds(set))
    } else {
        (Pace::Steady, set.iter().flat_map(inside).collect())
    };
    Some(EffortSeries { series, pace, seconds, has_later_sets })
}

fn sets(spans: &[Range<f64>]) -> impl Iterator<Item = &[Range<f64>]> {
    let usual_rest_s = stats::median(spans.windows(2).map(|pair| pair[1].start - pair[0].end)).unwrap_or(0.0);
    let break_s = SHORTEST_BREAK_S.max(BREAK_IN_USUAL_RESTS * usual_rest_s);
    spans.chunk_by(move |one, next| next.start - one.end < break_s)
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
