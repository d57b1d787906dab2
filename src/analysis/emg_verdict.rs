//! What the EMG says of fatigue. Start at [`by_emg`].

use super::emg_fatigue::{EmgCourse, FEWEST_WINDOWS};
use super::opinion::{CLEAR_FALL_PCT, MOST_MIMICKED_FALL_PCT, Opinion, inconclusive, tenths_down};
use super::quality::{Effect, Fault, Finding};
use super::screening::Screened;
use super::{ChannelWindow, Outliers, Verdict, series_verdict};
use crate::signal::ChannelKind;
use crate::signal::stats::{self, Line};

const LEAST_LASTING_FALL_PCT: f64 = 1.5;

/// `None` without EMG, or without a contraction.
pub(super) fn by_emg(screened: &Screened, course: &EmgCourse) -> Option<Opinion> {
    if let Some(fault) = fault_that_spoils_every_muscle(screened) {
        return Some(inconclusive(format!("The EMG cannot be used ({fault}).")));
    }
    if screened.measured.emg.is_empty() || screened.main_contraction().is_none() {
        return None;
    }
    let clean_s = course.relative_pct(ChannelWindow::pace, Outliers::LeftOut).len();
    if clean_s < FEWEST_WINDOWS {
        return Some(inconclusive(format!(
            "EMG needs {FEWEST_WINDOWS} s of clean contraction to be judged, and has {clean_s} s."
        )));
    }
    let mimic = fault_that_mimics_slowing(screened);
    Some(match &screened.series {
        Some(efforts) => series_verdict::by_emg(course, efforts, mimic),
        None => by_slowing(course, mimic),
    })
}

fn fault_that_spoils_every_muscle(screened: &Screened) -> Option<Fault> {
    let withheld: Vec<&Finding> = screened
        .findings
        .iter()
        .filter(|finding| finding.kind == ChannelKind::Emg && finding.effect == Effect::Withheld)
        .collect();
    for track in &screened.measured.emg {
        let name = &screened.measured.infos[track.channel].name;
        if !withheld.iter().any(|finding| finding.channel == *name) {
            return None;
        }
    }
    Some(withheld.first()?.fault)
}

/// Only the muscles that have a say in the verdict count.
fn fault_that_mimics_slowing(screened: &Screened) -> Option<Fault> {
    let mut judged_names = Vec::new();
    for (track, &has_a_say) in screened.measured.emg.iter().zip(&screened.has_a_say) {
        if has_a_say {
            judged_names.push(&screened.measured.infos[track.channel].name);
        }
    }
    let mimics_slowing = |finding: &Finding| match finding.fault {
        Fault::Motion | Fault::Heartbeat | Fault::Noise => finding.effect != Effect::Withheld,
        Fault::Mains => finding.effect == Effect::Caution,
        _ => false,
    };
    let mimic = screened
        .findings
        .iter()
        .find(|finding| judged_names.contains(&&finding.channel) && mimics_slowing(finding))?;
    Some(mimic.fault)
}

/// The EMG must slow steadily, and either slow far or leave the last quarter looking fatigued.
/// `mimic` is a fault that was found in it, traces of which can pass for a little slowing.
fn by_slowing(course: &EmgCourse, mimic: Option<Fault>) -> Opinion {
    let points = course.relative_pct(ChannelWindow::pace, Outliers::LeftOut);
    let Some(line) = Line::fit(&points) else { return inconclusive("The EMG has no trend to judge.".into()) };
    let first_s = points[0].0;
    let last_s = points[points.len() - 1].0;
    let fall_pct = -100.0 * line.slope * (last_s - first_s) / (line.intercept + line.slope * first_s);
    let is_clear = fall_pct >= CLEAR_FALL_PCT;
    let falls = line.slope + line.slope_margin < 0.0
        && stays_down(&course.relative_pct(ChannelWindow::pace, Outliers::Counted));
    let trend = if falls {
        format!("The EMG slowed steadily, by {:.1} %", tenths_down(fall_pct))
    } else {
        "The EMG did not slow steadily".into()
    };
    if let Some(fault) = mimic
        && falls
        && fall_pct < MOST_MIMICKED_FALL_PCT
    {
        return inconclusive(format!("{trend}, which its fault ({fault}) could account for."));
    }
    let (verdict, ending) = match (falls, course.ends_fatigued()) {
        (true, None) if is_clear => {
            (Verdict::Fatigued, "; the fatigue model does not apply at this sample rate")
        }
        (_, None) => (Verdict::Inconclusive, "; the fatigue model does not apply at this sample rate"),
        (true, Some(true)) => (Verdict::Fatigued, ", and at the end looks fatigued"),
        (true, Some(false)) if is_clear => (Verdict::Fatigued, ", though the model does not see exhaustion"),
        (true, Some(false)) => (Verdict::Inconclusive, ", but at the end still looks fresh"),
        (false, Some(true)) => (Verdict::Inconclusive, ", but at the end differs from the fresh baseline"),
        (false, Some(false)) => (Verdict::NotFatigued, ", and at the end looks fresh"),
    };
    Opinion { verdict, words: format!("{trend}{ending}.") }
}

/// Fatigue does not undo itself during a hold, so the second half must never regain the first half's best.
/// Outliers count here: a return to fresh is just what they would hide.
fn stays_down(points: &[(f64, f64)]) -> bool {
    let best = |half: &[(f64, f64)]| {
        let span = (points.len() / 10).clamp(2, 5);
        half.windows(span).filter_map(|run| stats::mean(run.iter().map(|point| point.1))).fold(0.0, f64::max)
    };
    let (first, second) = points.split_at(points.len() / 2);
    best(second) < best(first) - LEAST_LASTING_FALL_PCT
}
