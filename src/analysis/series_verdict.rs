//! What force and EMG say of a series of brief efforts. All of these limits are the project's own.

use super::case::Case;
use super::emg_fatigue::{EmgCourse, FEWEST_WINDOWS};
use super::hold::DROP_LINE;
use super::measures::Measures;
use super::opinion::{CLEAR_FALL_PCT, MOST_MIMICKED_FALL_PCT, Opinion, inconclusive, tenths_down};
use super::quality::Fault;
use super::series::{Efforts, Pace};
use super::{ChannelWindow, Task, Verdict, WindowRecord};
use crate::signal::stats::{self, Line};

/// Uncued efforts whose peaks differ by more than this, about their trend, were not meant to be alike.
const MOST_UNEVENNESS: f64 = 0.15;
const MOST_RISE_PCT: f64 = 20.0;
/// A tiring muscle needs more drive for the same load. More load alone would not slow it.
const CLEAR_GROWTH_PCT: f64 = 25.0;
/// Efforts that fade further slow the EMG by that alone.
const MOST_FADING_PCT: f64 = 50.0;
/// With nothing else to go by, a fall must be this many 95 % margins, which chance gives once in 200 times.
const MARGINS_ON_ITS_OWN: f64 = 1.35;
/// To be not fatigued, a fall of this size must be ruled out.
const FALL_TO_RULE_OUT_PCT: f64 = 12.0;

/// How far a fitted line falls from its first point to its last, against its mean, with its 95 % margin.
#[derive(Clone, Copy)]
struct Fall {
    pct: f64,
    margin_pct: f64,
}

impl Fall {
    fn of(points: &[(f64, f64)]) -> Option<Self> {
        let line = Line::fit(points)?;
        let span = points.last()?.0 - points.first()?.0;
        let to_pct = 100.0 * span / stats::mean(points.iter().map(|point| point.1))?;
        Some(Self { pct: -line.slope * to_pct, margin_pct: line.slope_margin * to_pct })
    }

    fn is_sure(self, is_corroborated: bool) -> bool {
        let margins = if is_corroborated { 1.0 } else { MARGINS_ON_ITS_OWN };
        self.pct > margins * self.margin_pct
    }

    fn is_surely_a_rise(self) -> bool {
        self.pct < -self.margin_pct
    }
}

/// `None` leaves the verdict to the EMG.
pub(super) fn by_force(case: &Case<'_>, by_emg: Option<Verdict>) -> Option<Opinion> {
    let holds = case.screened.judged_holds();
    if *case.brief.task != Task::Repeated {
        return of_uncued(&holds.iter().map(|hold| (hold.peak_at_s, hold.peak)).collect::<Vec<_>>(), by_emg);
    }
    let asked = case.brief.squeezes().count();
    let index_pct = Measures::default().with_series(holds).dynamic_fatigue_index_pct;
    let fall_pct = match index_pct {
        Some(fall_pct) if holds.len() >= asked => fall_pct,
        _ => return Some(inconclusive(format!("Not all {asked} squeezes were found."))),
    };
    let has_fallen = fall_pct >= 100.0 * (1.0 - DROP_LINE);
    if (has_fallen && case.zero_shift() < 0.0) || (!has_fallen && case.zero_shift() > 0.0) {
        return Some(inconclusive(
            "The dynamometer's zero moved, which could account for the result.".into(),
        ));
    }
    Some(if has_fallen {
        let words = format!("The last squeezes were {:.1} % weaker than the first.", tenths_down(fall_pct));
        Opinion { verdict: Verdict::Fatigued, words }
    } else if fall_pct < -MOST_RISE_PCT {
        inconclusive(format!(
            "The last squeezes were {:.0} % stronger, so the first were not maximal.",
            -fall_pct
        ))
    } else {
        let words = "The last squeezes were less than 10 % weaker than the first.".into();
        Opinion { verdict: Verdict::NotFatigued, words }
    })
}

/// Only cued squeezes are known to be maximal, so in a file force decides nothing alone.
fn of_uncued(peaks: &[(f64, f64)], by_emg: Option<Verdict>) -> Option<Opinion> {
    let line = Line::fit(peaks)?;
    let residuals = peaks.iter().map(|(at_s, peak)| peak - line.intercept - line.slope * at_s);
    let unevenness = stats::deviation(residuals)? / stats::mean(peaks.iter().map(|point| point.1))?;
    let [first, last] = [peaks.first()?, peaks.last()?].map(|(at_s, _)| line.intercept + line.slope * at_s);
    let fall_pct = 100.0 * (1.0 - last / first);
    let efforts = format!("The {} efforts", peaks.len());
    if unevenness > MOST_UNEVENNESS || fall_pct < -MOST_RISE_PCT {
        return Some(inconclusive(format!(
            "{efforts} were at different forces, so they cannot be compared."
        )));
    }
    if last > DROP_LINE * first {
        let words = format!("{efforts} kept their force, but are not known to have been maximal.");
        return match by_emg {
            Some(_) => None,
            None => Some(inconclusive(words)),
        };
    }
    let weaker = format!("{efforts} grew {fall_pct:.0} % weaker");
    Some(match by_emg {
        Some(Verdict::Fatigued) if fall_pct < MOST_FADING_PCT => {
            Opinion { verdict: Verdict::Fatigued, words: format!("{weaker}.") }
        }
        _ => inconclusive(format!("{weaker}, which may have been fatigue or intended.")),
    })
}

/// One muscle's kept seconds, each as a share of their mean.
struct Course {
    points: Vec<(f64, f64)>,
    /// What an adjustment of those points adds to the margin of their fall.
    doubt_pct: f64,
}

impl Course {
    fn of(kept: &[&WindowRecord], measure: impl Fn(&ChannelWindow) -> f64) -> Self {
        let mean = stats::mean(kept.iter().map(|record| measure(&record.window))).unwrap_or(1.0);
        let point = |record: &&WindowRecord| (f64::from(record.start_s), measure(&record.window) / mean);
        Self { points: kept.iter().map(point).collect(), doubt_pct: 0.0 }
    }

    /// The strong part of a lift is faster than the weak part, so a series that grows would hide its own slowing.
    fn at_equal_amplitude(kept: &[&WindowRecord]) -> Option<Self> {
        let sizes: Vec<(f64, f64)> =
            kept.iter().map(|record| (f64::from(record.start_s), record.window.rms.ln())).collect();
        let growth = Line::fit(&sizes)?;
        let against_size = |(record, (at_s, size)): (&&WindowRecord, &(f64, f64))| {
            (size - growth.intercept - growth.slope * at_s, record.window.indices.mdf_hz.ln())
        };
        let link = Line::fit(&kept.iter().zip(&sizes).map(against_size).collect::<Vec<_>>())?;
        if link.slope <= 0.0 {
            return None;
        }
        let whole_growth = growth.slope * (sizes.last()?.0 - sizes.first()?.0);
        let course = Self::of(kept, |window| window.indices.mdf_hz / window.rms.powf(link.slope));
        Some(Self { doubt_pct: 100.0 * link.slope_margin * whole_growth.abs(), ..course })
    }

    fn of_speed(kept: &[&WindowRecord], pace: Pace) -> Self {
        match pace {
            Pace::Steady => Self::of(kept, ChannelWindow::pace),
            Pace::Brief => Self::at_equal_amplitude(kept)
                .unwrap_or_else(|| Self::of(kept, |window| window.indices.mdf_hz)),
        }
    }

    fn mean_of(muscles: &[Self]) -> Self {
        let mut all: Vec<(f64, f64)> = muscles.iter().flat_map(|muscle| muscle.points.clone()).collect();
        all.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mean_at =
            |second: &[(f64, f64)]| Some((second[0].0, stats::mean(second.iter().map(|point| point.1))?));
        Self {
            points: all.chunk_by(|a, b| a.0 == b.0).filter_map(mean_at).collect(),
            doubt_pct: stats::mean(muscles.iter().map(|muscle| muscle.doubt_pct)).unwrap_or(0.0),
        }
    }

    fn fall(&self) -> Option<Fall> {
        let fall = Fall::of(&self.points)?;
        Some(Fall { margin_pct: fall.margin_pct.hypot(self.doubt_pct), ..fall })
    }
}

/// `mimic` is a fault that was found, traces of which can pass for a little slowing.
pub(super) fn by_emg(course: &EmgCourse, efforts: &Efforts, mimic: Option<Fault>) -> Opinion {
    let long_enough = || course.kept().filter(|kept| kept.len() >= FEWEST_WINDOWS);
    let speeds: Vec<Course> = long_enough().map(|kept| Course::of_speed(&kept, efforts.pace)).collect();
    let sizes: Vec<Course> = long_enough().map(|kept| Course::of(&kept, |window| window.rms)).collect();
    let (Some(slowing), Some(fading)) = (Course::mean_of(&speeds).fall(), Course::mean_of(&sizes).fall())
    else {
        return inconclusive("No muscle has enough clean EMG to be judged.".into());
    };
    // One lift may give two bursts, so those are not counted aloud.
    let over = match efforts.pace {
        Pace::Steady => format!("Over {} efforts", efforts.series.efforts),
        Pace::Brief => {
            format!("Over {:.0} s of brief efforts", efforts.series.end_s - efforts.series.start_s)
        }
    };
    let has_grown = fading.is_surely_a_rise() && -fading.pct >= CLEAR_GROWTH_PCT;
    if !slowing.is_sure(has_grown) {
        return if has_grown {
            inconclusive(format!("{over} the EMG did not slow, but grew by {:.0} %.", -fading.pct))
        } else if fading.is_sure(true) && fading.pct >= CLEAR_GROWTH_PCT {
            inconclusive(format!("{over} the EMG did not slow, but faded by {:.0} %.", fading.pct))
        } else if slowing.pct + slowing.margin_pct > FALL_TO_RULE_OUT_PCT {
            inconclusive(format!("{over} the EMG varied too much to show a trend."))
        } else {
            Opinion { verdict: Verdict::NotFatigued, words: format!("{over} the EMG did not slow.") }
        };
    }
    let trend = format!("{over} the EMG slowed by {:.1} %", tenths_down(slowing.pct));
    if let Some(fault) = mimic
        && slowing.pct < MOST_MIMICKED_FALL_PCT
    {
        return inconclusive(format!("{trend}, which its fault ({fault}) could account for."));
    }
    let (verdict, ending) = if fading.pct > MOST_FADING_PCT {
        (Verdict::Inconclusive, ", but the efforts faded, which slows it too".into())
    } else if has_grown {
        (
            Verdict::Fatigued,
            format!(" and grew by {:.0} %, as it does when the same load gets harder", -fading.pct),
        )
    } else if course.ends_fatigued() == Some(true) {
        (Verdict::Fatigued, ", and at the end looks fatigued".into())
    } else if slowing.pct >= CLEAR_FALL_PCT {
        (Verdict::Fatigued, String::new())
    } else {
        (Verdict::Inconclusive, ", which is too little to be sure of".into())
    };
    Opinion { verdict, words: format!("{trend}{ending}.") }
}
