//! The fatigue verdict and its reason. Force decides; EMG corroborates, or stands in for it.
//!
//! "Not fatigued" is a finding, and needs a valid, full effort. A reason prints the figure that decided
//! it, rounded towards the side of the limit that it lies on.

use super::brief::Brief;
use super::emg_fatigue::{EmgCourse, FEWEST_WINDOWS};
use super::hold::{DROP_DURATION_S, DROP_LINE, End, Hold, LONGEST_GAP_S};
use super::quality::{Effect, Fault, Finding};
use super::screening::Screened;
use super::{ChannelWindow, Contraction, Fatigue, Task, Verdict, series_verdict};
use crate::signal::ChannelKind;
use crate::signal::stats::{self, Line};

/// A shorter grip says nothing about endurance, unless the protocol itself ended it.
const SHORTEST_TEST_S: f64 = 8.0;
/// People let go a little before a countdown ends. A live test takes longer than this to answer a release.
const EARLY_RELEASE_S: f64 = 0.9;
/// A dip this long at the very end may have been the start of fatigue.
const DOUBTFUL_DIP_S: f64 = 1.0;
/// A hold that spends more of its time under the line was not a steady effort.
const MOST_TIME_DIPPED: f64 = 0.25;
/// Among this many contractions, one that is under this share of them all says nothing of the set.
const FEWEST_IN_A_SERIES: usize = 4;
const LEAST_SHARE_OF_A_SERIES: f64 = 0.7;
/// Without the model's agreement, the EMG must slow this far to count.
pub(super) const CLEAR_FALL_PCT: f64 = 8.0;
pub(super) const MOST_MIMICKED_FALL_PCT: f64 = 12.0;
const LEAST_LASTING_FALL_PCT: f64 = 1.5;

/// What a verdict is reached on.
pub(crate) struct Case<'a> {
    pub screened: &'a Screened,
    pub brief: &'a Brief<'a>,
    pub mvc: Option<f64>,
}

pub(super) struct Opinion {
    pub verdict: Verdict,
    pub words: String,
}

pub(super) fn inconclusive(words: String) -> Opinion {
    Opinion { verdict: Verdict::Inconclusive, words }
}

/// Rounded down to tenths, so that a figure under a limit never prints as the limit.
pub(super) fn tenths_down(value: f64) -> f64 {
    (10.0 * value).floor() / 10.0
}

impl Case<'_> {
    /// The main hold, unless force is withheld.
    pub(crate) fn sound_hold(&self) -> Option<&Hold> {
        self.screened.sound_force().and(self.screened.main_hold())
    }

    /// The main hold and the onset of its fatigue, if force says that it fatigued.
    pub(crate) fn fatigued_hold(&self) -> Option<(&Hold, f64)> {
        let hold = self.sound_hold().filter(|_| {
            self.brief.task.is_a_hold() && self.screened.series.is_none() && self.shortfall().is_none()
        })?;
        let is_a_test = self.brief.is_guided() || hold.duration_s() >= SHORTEST_TEST_S;
        Some((hold, hold.fatigue_onset_s.filter(|_| is_a_test && self.zero_shift() >= 0.0)?))
    }

    pub(super) fn zero_shift(&self) -> f64 {
        self.screened.force.as_ref().map_or(0.0, |force| force.zero_shift)
    }

    /// Why the effort was not the one asked for, if it was not. It then gives no figure to a session.
    pub(crate) fn shortfall(&self) -> Option<String> {
        if let Some(how) = self.brief.broken_off() {
            // A free recording has no planned end, so only an effort that was cut short is spoilt.
            let is_cut_off = self.screened.main_contraction().is_none_or(|contraction| contraction.cut_off);
            if *self.brief.task != Task::Free || is_cut_off {
                return Some(format!("it was {how} before its end"));
            }
        }
        if let Some(hold) = self.sound_hold().filter(|hold| hold.longest_gap_s > LONGEST_GAP_S) {
            return Some(format!(
                "force is missing for {:.1} s of it",
                tenths_down(hold.longest_gap_s) + 0.1
            ));
        }
        if !matches!(self.brief.task, Task::Hold { target_share: Some(_), .. }) {
            return None;
        }
        match (self.brief.task.target(), self.sound_hold()) {
            (None, _) => Some("there was no maximal grip to set its target by".into()),
            (Some(_), None) => Some("force does not show that its target was reached".into()),
            (Some(target), Some(hold)) if hold.reference.is_none() => Some(format!(
                "it never reached its target: its best second was {:.0} % of it, and {:.0} % is needed",
                (100.0 * hold.best_second / target).floor(),
                100.0 * DROP_LINE
            )),
            (Some(_), Some(_)) => None,
        }
    }

    /// What a maximal hold reached, as a percentage of MVC, if that is too little.
    pub(crate) fn half_hearted_pct(&self) -> Option<f64> {
        let hold =
            self.sound_hold().filter(|_| matches!(self.brief.task, Task::Hold { target_share: None, .. }))?;
        let share = if hold.overshot { hold.best_second } else { hold.peak } / self.mvc?;
        (share < DROP_LINE).then(|| (100.0 * share).floor())
    }

    fn by_force(&self, hold: &Hold) -> Opinion {
        let reference = match (self.brief.task.target(), hold.overshot) {
            (Some(_), _) => "its target",
            (None, true) => "its settled best",
            (None, false) => "its best",
        };
        if let Some((_, onset_s)) = self.fatigued_hold() {
            let after_s = onset_s - hold.start_s;
            let words = format!(
                "Force fell 10 % under {reference} after {after_s:.1} s, and stayed down for over 3 s."
            );
            return Opinion { verdict: Verdict::Fatigued, words };
        }
        if hold.duration_s() < SHORTEST_TEST_S {
            let duration_s = tenths_down(hold.duration_s());
            return inconclusive(format!("The grip lasted {duration_s:.1} s, too short to show fatigue."));
        }
        if hold.fatigue_onset_s.is_some() && self.zero_shift() < 0.0 {
            return inconclusive("Force fell, but so did its zero, which could account for it.".into());
        }
        if let Some(onset_s) = hold.drop_onset_s {
            return inconclusive(format!(
                "Force fell 10 % under {reference} after {:.1} s but then recovered, which a tired muscle cannot do.",
                onset_s - hold.start_s
            ));
        }
        let held_s = hold.held_until_s - hold.start_s;
        if let Some(since_s) =
            hold.below_since_s.filter(|since_s| hold.held_until_s - since_s > DOUBTFUL_DIP_S)
        {
            return inconclusive(format!(
                "Force fell 10 % under {reference} after {:.1} s, but the hold ended before it had stayed down for 3 s.",
                since_s - hold.start_s
            ));
        }
        let longest_release_s = if hold.end == End::Held { DOUBTFUL_DIP_S } else { DROP_DURATION_S };
        if hold.letting_go_for_s > longest_release_s {
            return inconclusive(format!(
                "Force fell away over its last {:.1} s, which may have been fatigue or letting go.",
                hold.letting_go_for_s
            ));
        }
        if self.zero_shift() > 0.0 {
            return inconclusive("Force held, but its zero rose meanwhile, which could hide a fall.".into());
        }
        if hold.dipped_for_s > DROP_DURATION_S.max(MOST_TIME_DIPPED * held_s) {
            return inconclusive(format!(
                "Force was too unsteady to judge: 10 % under {reference} for {:.0} s of {held_s:.0}, but never for 3 s on end.",
                hold.dipped_for_s
            ));
        }
        if self.was_let_go_early(hold) {
            return inconclusive(format!(
                "The grip was let go after {held_s:.1} s, before RELAX and with no lasting drop."
            ));
        }
        if let Some(pct) = self.half_hearted_pct() {
            return inconclusive(format!(
                "Force held, but at only {pct:.0} % of MVC, which is not a full effort."
            ));
        }
        let ending = match hold.end {
            _ if self.brief.is_guided() => "RELAX",
            End::Held => "the recording ended",
            End::LetGo | End::Slipping => "it was let go",
        };
        let words = format!(
            "Force showed no lasting 10 % drop from {reference} in the {held_s:.0} s before {ending}."
        );
        Opinion { verdict: Verdict::NotFatigued, words }
    }

    fn was_let_go_early(&self, hold: &Hold) -> bool {
        self.brief.squeezes().last().is_some_and(|cue| cue.end - hold.held_until_s > EARLY_RELEASE_S)
    }

    fn is_one_of_a_series(&self) -> bool {
        let all = &self.screened.contractions;
        let total_s: f64 = all.iter().map(Contraction::duration_s).sum();
        let main_s = self.screened.main_contraction().map_or(0.0, |main| main.duration_s());
        all.len() >= FEWEST_IN_A_SERIES && main_s < LEAST_SHARE_OF_A_SERIES * total_s
    }

    /// Why force says nothing although there is a force channel.
    fn force_is_withheld(&self) -> Option<Opinion> {
        let fault = self.screened.force.as_ref()?.withheld_for()?;
        Some(inconclusive(format!("Force cannot be used ({fault}).")))
    }

    fn by_emg(&self, course: &EmgCourse) -> Option<Opinion> {
        let muscles = self.screened.measured.emg.len();
        let withheld: Vec<_> = (self.screened.findings.iter())
            .filter(|finding| finding.kind == ChannelKind::Emg && finding.effect == Effect::Withheld)
            .collect();
        let is_withheld = |track: &super::EmgTrack| {
            withheld.iter().any(|finding| finding.channel == self.screened.measured.infos[track.channel].name)
        };
        if muscles > 0 && self.screened.measured.emg.iter().all(is_withheld) {
            return Some(inconclusive(format!("The EMG cannot be used ({}).", withheld[0].fault)));
        }
        let mimics_slowing = |finding: &&Finding| match finding.fault {
            Fault::Motion | Fault::Heartbeat | Fault::Noise => finding.effect != Effect::Withheld,
            Fault::Mains => finding.effect == Effect::Caution,
            _ => false,
        };
        let has_a_say = |finding: &&Finding| {
            let mut tracks = self.screened.measured.emg.iter().zip(&self.screened.has_a_say);
            tracks.any(|(track, has_a_say)| {
                *has_a_say && self.screened.measured.infos[track.channel].name == finding.channel
            })
        };
        let mimic =
            self.screened.findings.iter().filter(has_a_say).find(mimics_slowing).map(|finding| finding.fault);
        if muscles == 0 || self.screened.main_contraction().is_none() {
            return None;
        }
        let clean_s = course.relative_pct(ChannelWindow::pace, false).len();
        Some(match &self.screened.series {
            _ if clean_s < FEWEST_WINDOWS => inconclusive(format!(
                "EMG needs {FEWEST_WINDOWS} s of clean contraction to be judged, and has {clean_s} s."
            )),
            Some(efforts) => series_verdict::by_emg(course, efforts, mimic),
            None => by_slowing(course, mimic),
        })
    }
}

/// The EMG must slow steadily, and either slow far or leave the last quarter looking fatigued.
/// `mimic` is a fault that was found in it, traces of which can pass for a little slowing.
fn by_slowing(course: &EmgCourse, mimic: Option<Fault>) -> Opinion {
    let points = course.relative_pct(ChannelWindow::pace, false);
    let Some(line) = Line::fit(&points) else { return inconclusive("The EMG has no trend to judge.".into()) };
    let first_s = points[0].0;
    let last_s = points[points.len() - 1].0;
    let fall_pct = -100.0 * line.slope * (last_s - first_s) / (line.intercept + line.slope * first_s);
    let is_clear = fall_pct >= CLEAR_FALL_PCT;
    let falls =
        line.slope + line.slope_margin < 0.0 && stays_down(&course.relative_pct(ChannelWindow::pace, true));
    let trend = if falls {
        format!("The EMG slowed steadily, by {:.1} %", tenths_down(fall_pct))
    } else {
        "The EMG did not slow steadily".into()
    };
    if let Some(fault) = mimic.filter(|_| falls && fall_pct < MOST_MIMICKED_FALL_PCT) {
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

pub(crate) fn judge(case: &Case<'_>, course: &EmgCourse) -> Fatigue {
    if let Some(shortfall) = case.shortfall() {
        let effort = if case.screened.series.is_some() { "set" } else { "hold" };
        return Fatigue {
            reason: format!("The {effort} cannot be judged: {shortfall}."),
            ..Fatigue::default()
        };
    }
    let emg = case.by_emg(course);
    let by_emg = emg.as_ref().map(|opinion| opinion.verdict);
    let force = match (case.sound_hold(), &case.screened.series) {
        (None, _) => None,
        (Some(_), Some(_)) => series_verdict::by_force(case, by_emg),
        (Some(hold), None) => Some(case.by_force(hold)),
    };
    let unusable_force = case.force_is_withheld();
    let by_force = force.as_ref().map(|opinion| opinion.verdict);
    let (verdict, remark) = match (by_force, by_emg) {
        (Some(Verdict::Fatigued), Some(Verdict::NotFatigued)) => {
            (Verdict::Fatigued, "EMG does not confirm the drop, so effort or pain may have played a part.")
        }
        (Some(Verdict::NotFatigued), Some(Verdict::Fatigued)) => {
            (Verdict::Inconclusive, "The muscle shows signs of tiring but still held the force.")
        }
        (Some(verdict), _) => (verdict, ""),
        (None, Some(Verdict::NotFatigued)) if unusable_force.is_some() => {
            (Verdict::Inconclusive, "Without force there is no knowing that the effort was kept up.")
        }
        (None, Some(Verdict::NotFatigued)) if case.screened.series.is_none() && case.is_one_of_a_series() => {
            (
                Verdict::Inconclusive,
                "That is only the longest of a series of efforts, which may have tired the muscle.",
            )
        }
        (None, Some(Verdict::Inconclusive)) => (Verdict::Inconclusive, ""),
        (None, Some(verdict)) => (verdict, "This rests on EMG alone."),
        (None, None) if case.screened.main_contraction().is_some() => (Verdict::Inconclusive, ""),
        (None, None) => (Verdict::Inconclusive, "No contraction was found."),
    };
    let opinions = force.into_iter().chain(unusable_force).chain(emg);
    let sentences: Vec<String> = opinions.map(|opinion| opinion.words).chain([remark.into()]).collect();
    Fatigue { verdict, reason: sentences.join(" ").trim().into(), by_force, by_emg, ..Fatigue::default() }
}
